"""Which model to believe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.as_json import records
from perio_dash.arrays import Floats
from perio_dash.posterior.fit import Fit
from perio_dash.words import count, listed

CLEAR_ERRORS, CLEAR_GAIN = 2.0, 4.0
WORST_K = 0.7


def gain(better: Floats, worse: Floats) -> tuple[float, float]:
    """The difference of two models' summed per-site scores, and its standard error."""
    gaps = better - worse
    return float(gaps.sum()), float(np.sqrt(len(gaps) * gaps.var()))


def beats(one: Floats, other: Floats) -> bool:
    """Whether the first scores are higher by over two standard errors and over 4."""
    difference, error = gain(one, other)
    return difference > max(CLEAR_ERRORS * error, CLEAR_GAIN)


def simplest_unbeaten(scores: Sequence[Floats]) -> int:
    """The first whom no other beats. The highest scorer is never beaten, so there is one."""
    return next(k for k, own in enumerate(scores) if not any(beats(other, own) for other in scores))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Fits of one study, by model number, simplest first."""

    fits: dict[int, Fit]

    @cached_property
    def _scores(self) -> dict[int, Any]:
        return {number: fit.posterior.sites() for number, fit in self.fits.items()}

    @cached_property
    def recommended(self) -> int:
        """The simplest model that no other beats clearly at predicting a left-out site."""
        return list(self.fits)[simplest_unbeaten([scores["elpd"].values for scores in self._scores.values()])]

    @cached_property
    def chosen(self) -> Fit:
        """The recommended model's fit, which carries this comparison's warnings."""
        return replace(self.fits[self.recommended], chosen_from=tuple(self.fits), doubts=tuple(self.warnings))

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a model. Differences are from the best model by that measure."""
        best = max((scores["elpd"].values for scores in self._scores.values()), key=np.sum)
        lowest = self.fits[self.dic3_choice].dic3
        rows = []
        for number, fit in self.fits.items():
            scores = self._scores[number]
            elpd, elpd_se = gain(scores["elpd"].values, np.zeros_like(best))
            elpd_diff, elpd_diff_se = gain(scores["elpd"].values, best)
            rows.append(
                {
                    "model": number,
                    "dic3": fit.dic3,
                    "dic3_diff": fit.dic3 - lowest,
                    "dic3_mcse": float(scores["dic3_mcse"]),
                    "marginal_dic3": float(scores["marginal_dic3"]),
                    "elpd_loo": elpd,
                    "elpd_se": elpd_se,
                    "elpd_diff": elpd_diff,
                    "elpd_diff_se": elpd_diff_se,
                    "high_pareto_k": int((scores["pareto_k"] > WORST_K).sum()),
                    "converged": fit.converged,
                }
            )
        return pd.DataFrame(rows)

    @property
    def dic3_choice(self) -> int:
        """The model with the lowest DIC₃."""
        return min(self.fits, key=lambda number: self.fits[number].dic3)

    @property
    def explanation(self) -> list[str]:
        """What the comparison means, in words."""
        chosen, lowest = self.recommended, self.dic3_choice
        found = [
            f"Model {chosen} is recommended: it is the simplest that no other clearly beats at "
            "predicting a site it has not seen."
        ]
        if lowest == chosen:
            return [*found, "The paper's measure, DIC₃, chooses the same model."]
        gap = self.fits[chosen].dic3 - self.fits[lowest].dic3
        if gap < 3 * math.hypot(*(float(self._scores[n]["dic3_mcse"]) for n in (chosen, lowest))):
            why = "a gap so small is within its own simulation error"
        elif lowest > chosen:
            why = (
                "it scores each reading with that site's own fitted depth and bias in hand, so it rewards "
                "flexibility even when nobody is biased"
            )
        else:
            why = (
                "it scores readings with each site's own fitted depth in hand, so it favours whichever "
                "model puts the noise lowest"
            )
        return [*found, f"The paper's measure, DIC₃, prefers Model {lowest} by {gap:.0f}, but {why}."]

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the comparison."""
        found = []
        if stuck := [f"Model {number}" for number, fit in self.fits.items() if not fit.converged]:
            found.append(
                f"Not converged: {listed(stuck)}. Do not rely on the comparison's scores there, nor on a "
                "choice of model that turns on them."
            )
        shaky = {n: k for n, k in zip(self.fits, self.table["high_pareto_k"], strict=True) if k}
        if shaky:
            where = listed(f"{count(k, 'site')} in Model {number}" for number, k in shaky.items())
            found.append(
                f"Pareto k is above {WORST_K} for {where}. Such a site sways the fit so much that its "
                "score is too kind; look for typing errors."
            )
            scores = {number: each["elpd"].values for number, each in self._scores.items()}
            if all(beats(scores[self.recommended], scores[number]) for number in shaky):
                found[-1] += f" Model {self.recommended} clearly does better even so."
        return found

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash compare --json` prints; docs/reference.md describes the keys.

        Examples
        --------
        >>> import perio_dash as pdash
        >>> pdash.compare(pdash.simulate(subjects=4), [1, 2]).to_dict()["recommended"]
        2
        """
        notes = [*self.chosen.study.notes, *self.explanation, *self.warnings]
        return {"models": records(self.table), "recommended": self.recommended, "notes": notes}
