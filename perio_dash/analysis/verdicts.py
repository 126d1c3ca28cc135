"""Report cards from a study: the Python twin of `perio-dash cards`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from perio_dash.analysis import fitting
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, silent
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.training import cards as training
from perio_dash.training.marks import OUR_MARKS, PassMarks, marks_sentence


@dataclass(frozen=True, eq=False)
class ReportCards:
    """What `perio_dash.cards` returns. docs/reference.md lists the members that are public."""

    fit: Fit
    marks: PassMarks

    def __repr__(self) -> str:
        return f"<Report cards. {training.headline(self.each)}>"

    @cached_property
    def each(self) -> list[training.Card]:
        """The trainees' cards, then the standard's."""
        return training.cards(self.fit, self.marks)

    @property
    def verdicts(self) -> dict[str, str]:
        """Each examiner's verdict."""
        return {card.examiner: card.verdict for card in self.each}

    @property
    def table(self) -> pd.DataFrame:
        """One row for each examiner and pass mark."""
        return training.summary_table(self.each).reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash cards --json` prints; docs/reference.md describes the keys.

        Examples
        --------
        >>> import perio_dash as pdash
        >>> found = pdash.cards(pdash.simulate(subjects=4)).to_dict()
        >>> found["model"], [card["examiner"] for card in found["cards"]]
        (5, ['A', 'B', 'C', 'S'])
        """
        return {
            "cards": [card.to_dict() for card in self.each],
            "notes": [*self.fit.study.notes, marks_sentence(self.marks), *self.fit.warnings],
            "model": self.fit.model,
            "mix": self.marks.mix,
            "certainty": self.marks.certainty,
        }


def cards(
    study: Study,
    model: int = FOR_CARDS,
    *,
    marks: str | Mapping[str, float] = "perio-dash",
    certainty: float = OUR_MARKS.certainty,
    mix: str = DAY,
    priors: Any = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> ReportCards:
    """Say who is ready, and what each examiner does wrong.

    Parameters
    ----------
    study
        From `read_study` or `simulate`. It needs a standard examiner.
    model
        Cards from any model but 5 state its blind spot.
    marks
        "perio-dash" is our own: 90% within 1 mm of the standard and of one's own repeat, and a bias under
        0.5 mm overall and in pockets of 4 mm or more. "andrade" and "fitzgerald" are published. Or give
        your own, such as ``{"standard.kappa_w": 0.7, "own.within_1": 95, "bias.deep": 0.5}``.
    certainty
        The posterior probability that a verdict takes.
    mix, priors, tooth_effect, engine, seed, chains, draws, cache, progress
        As for `fit`.

    Returns
    -------
    ReportCards
        Its `verdicts` by examiner, a `table` of every mark, `to_dict()` with the findings, and the `fit`.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> pdash.cards(pdash.simulate(subjects=4)).verdicts["B"]
    'not yet'
    """
    chosen = replace(OUR_MARKS, certainty=certainty, mix=mix)
    chosen = chosen.with_preset(marks) if isinstance(marks, str) else chosen.with_only(marks)
    made = fitting.fit(
        study,
        model,
        mix=mix,
        priors=priors,
        tooth_effect=tooth_effect,
        engine=engine,
        seed=seed,
        chains=chains,
        draws=draws,
        cache=cache,
        progress=progress,
    )
    return ReportCards(made, chosen)
