"""The keyed model in words."""

from collections.abc import Collection, Mapping

from perio_dash.models.millimetre.keyed.errors import PRIOR_BEYOND, Key, Student
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.posterior import Methods
from perio_dash.study.key import BLANK
from perio_dash.study.study import Study
from perio_dash.words import count, listed, percent


def band_labels(key: Key) -> tuple[str, str]:
    """The two bands of true value."""
    return f"under {key.split:g} mm", f"from {key.split:g} mm"


def cautions(
    study: Study,
    key: Key,
    students: Mapping[str, Student],
    priors: MillimetrePriors,
    nameable: Collection[str],
) -> list[str]:
    """What the model had to do without."""
    found = []
    if lacking := int((key.level == BLANK).sum()):
        found.append(f"The key has no {study.measure.noun} for {count(lacking, 'site')}, which are left out.")
    for band, label in enumerate(band_labels(key)):
        if not (key.band[key.level != BLANK] == band).any():
            found.append(f"The key has no values {label}, so errors there are taken to be as elsewhere.")
        elif names := [
            name for name in students if name in nameable and not students[name].errors.has_band[band]
        ]:
            found.append(
                f"{listed(names)} read no site whose key is {label}, so their errors there are taken to "
                "be as elsewhere."
            )
    if priors != MillimetrePriors():
        found.append("The edited priors play no part beside an answer key.")
    return found


def methods(study: Study, key: Key) -> Methods:
    """For a manuscript."""
    return Methods(
        "We fitted Model 5 of Perio Dash in its form for an answer key, whose values are taken as true. Each "
        f"student's errors against the key are multinomial, separately where true {study.measure.noun} is "
        f"{listed(band_labels(key))}, and the repeats of a site share a weight of one. Intervals for "
        "bias also allow for a normal lean by tooth.",
        f"The prior for each was a Dirichlet distribution worth one site, with {percent(PRIOR_BEYOND)} of "
        "its weight beyond the tolerance.",
        "Independent sampling from the exact posterior",
    )
