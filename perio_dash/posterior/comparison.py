"""Which model to believe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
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
    def recommended(self) -> int:
        """The simplest model that no other beats clearly at predicting a left-out site."""
        return list(self.fits)[simplest_unbeaten([fit.results.elpd for fit in self.fits.values()])]

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a model. Differences are from the best model by that measure."""
        results = [fit.results for fit in self.fits.values()]
        best = max((each.elpd for each in results), key=np.sum)
        return pd.DataFrame(
            {
                "model": list(self.fits),
                "dic3": [each.dic3 for each in results],
                "dic3_diff": [each.dic3 - min(r.dic3 for r in results) for each in results],
                "dic3_mcse": [each.dic3_mcse for each in results],
                "marginal_dic3": [each.marginal_dic3 for each in results],
                "elpd_loo": [each.elpd.sum() for each in results],
                "elpd_se": [gain(each.elpd, 0 * each.elpd)[1] for each in results],
                "elpd_diff": [gain(each.elpd, best)[0] for each in results],
                "elpd_diff_se": [gain(each.elpd, best)[1] for each in results],
                "high_pareto_k": [int((each.pareto_k > WORST_K).sum()) for each in results],
                "converged": [fit.converged for fit in self.fits.values()],
            }
        )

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
        if gap < 3 * math.hypot(*(self.fits[n].results.dic3_mcse for n in (chosen, lowest))):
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
                f"Not converged: {listed(stuck)}. Do not rely on those rows, nor on a choice that turns "
                "on them."
            )
        shaky = {n: k for n, k in zip(self.fits, self.table["high_pareto_k"], strict=True) if k}
        if shaky:
            where = listed(f"{count(k, 'site')} in Model {number}" for number, k in shaky.items())
            found.append(
                f"Pareto k is above {WORST_K} for {where}. Such a site sways the fit so much that its "
                "score is too kind; look for typing errors."
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash compare --json` prints."""
        notes = [*self.fits[self.recommended].study.notes, *self.explanation, *self.warnings]
        return {"models": records(self.table), "recommended": self.recommended, "notes": notes}
