"""Agreement over endlessly many sites, for each posterior draw."""

from typing import Any

import numpy as np
import xarray

from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.pairs import all_pairs
from perio_dash.arrays import Floats, evenly
from perio_dash.models.posterior import Posterior
from perio_dash.progress import Progress, silent

WORK = 1.5e9  # nodes × levels × tables, over all draws
LEAST_DRAWS = 400


def affordable_draws(posterior: Posterior) -> int:
    """How many draws long-run agreement is worked out for: fewer on a fine scale or with many examiners."""
    examiners, levels = posterior.study.examiners, posterior.study.scale.levels
    nodes = len(posterior.true_depths(np.arange(1), None).depths)
    classes = 3 if posterior.spec.model.has_classes else 1
    work = nodes * min(levels, 16 + levels / 3) * (len(all_pairs(examiners)) + 4 * len(examiners) * classes)
    return max(LEAST_DRAWS, int(WORK / work))


def long_run_dataset(agreement: Floats) -> Any:
    """The result as it is stored."""
    return xarray.Dataset(
        {"agreement": (("long_run_draw", "pair", "index"), agreement)}, {"index": list(INDICES)}
    )


def long_run_draws(posterior: Posterior, progress: Progress = silent) -> Floats:
    """Draws × `all_pairs` × indices, each draw on its own distribution of true depth."""

    def work_out() -> Any:
        draws = evenly(len(posterior.kept), affordable_draws(posterior))
        return long_run_dataset(posterior.agreement_on(posterior.true_depths(draws, None), draws, progress))

    return np.asarray(posterior.results.get("long_run", work_out)["agreement"].values)


def pair_draws(examiners: list[str], long_run: Floats, one: str, other: str) -> Floats:
    """Draws × indices of one pair's long-run agreement."""
    first, second = sorted([one, other])
    return long_run[:, all_pairs(examiners).index((first, second))]
