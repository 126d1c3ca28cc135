"""Which pairs to show, and which way round."""

from perio_dash.agreement.pairs import Pairing, pairing, pairings
from perio_dash.study.study import Study


def oriented(study: Study, pair: Pairing) -> Pairing:
    """The pair with its reference first: the standard when it is one of them."""
    flip = pair.second == study.standard != pair.first
    return Pairing(pair.second, pair.first, pair.other, pair.one) if flip else pair


def is_with_standard(study: Study, first: str, second: str) -> bool:
    """Whether a pair is the standard and someone else."""
    return first != second and study.standard in (first, second)


def shown_pairings(study: Study, whose: str | None = None) -> list[Pairing]:
    """One examiner's pairs; or else every pair, but only the central ones of a large study.

    A large study without a standard has no centre, and shows its first examiner who has a pair.
    """
    if whose is None and study.is_large and study.standard is None:
        return next(filter(None, (shown_pairings(study, name) for name in study.examiners)), [])
    if whose is None:
        return list(pairings(study, central=study.is_large))
    partners = study.examiners
    if study.has_key and whose != study.standard:
        partners = sorted([whose, str(study.standard)])
    pairs = (pairing(study, *sorted([whose, partner])) for partner in partners)
    return [pair for pair in pairs if len(pair.one)]
