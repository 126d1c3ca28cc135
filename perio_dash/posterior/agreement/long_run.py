"""Agreement over endlessly many sites, for each posterior draw."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xarray

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.pairs import pairs_of
from perio_dash.arrays import Floats, Ints, evenly
from perio_dash.errors import require
from perio_dash.models.posterior import Posterior
from perio_dash.progress import Progress, silent
from perio_dash.study.mixes import DAY, require_mix, shares_by_depth
from perio_dash.study.study import Study

WORK = 1.5e9  # nodes × levels × tables, over all draws
LEAST_DRAWS = 400


def affordable_draws(posterior: Posterior, central: bool = False) -> int:
    """How many draws long-run agreement is worked out for: fewer on a fine scale or with many examiners."""
    examiners, levels = posterior.study.examiners, posterior.study.scale.levels
    nodes = len(posterior.true_depths(np.arange(1), None).depths)
    classes = 3 if posterior.spec.model.has_classes else 1
    work = (
        nodes
        * min(levels, 16 + levels / 3)
        * (len(pairs_of(posterior.study, central)) + 4 * len(examiners) * classes)
    )
    return max(LEAST_DRAWS, int(WORK / work / posterior.long_run_effort))


def check_mix(study: Study, mix: str) -> None:
    """Refuse a mix that does not suit the study."""
    require_mix(mix)
    require(
        mix == DAY or study.reads_pockets,
        f"The {mix} mix is one of pocket depths in millimetres, which these readings are not. Use the "
        "day's own sites (--mix day).",
    )


def patients_of(posterior: Posterior, mix: str, draws: Ints) -> DepthDistribution:
    """A mix's true depths, with a row of masses for each draw."""
    check_mix(posterior.study, mix)
    if mix == DAY:
        return posterior.true_depths(draws, None)
    shares = shares_by_depth(mix)
    edges = posterior.depth_cells[posterior.depth_cells <= len(shares) + 1e-9]
    masses = np.diff(np.interp(edges, np.arange(len(shares) + 1), np.cumsum([0, *shares])))
    return DepthDistribution((edges[1:] + edges[:-1]) / 2, np.tile(masses, (len(draws), 1)))


def long_run_dataset(agreement: Floats) -> Any:
    """The result as it is stored. After the indices there may be the mean difference."""
    variables: dict[str, Any] = {
        "agreement": (("long_run_draw", "pair", "index"), agreement[..., : len(INDICES)])
    }
    if agreement.shape[-1] > len(INDICES):
        variables["difference"] = (("long_run_draw", "pair"), agreement[..., -1])
    return xarray.Dataset(variables, {"index": list(INDICES)})


def _long_run(posterior: Posterior, mix: str, progress: Progress) -> Any:
    def work_out() -> Any:
        draws = evenly(len(posterior.kept), affordable_draws(posterior))
        return long_run_dataset(posterior.agreement_on(patients_of(posterior, mix, draws), draws, progress))

    return posterior.results.get("long_run" if mix == DAY else f"long_run_{mix}", work_out)


def long_run_draws(posterior: Posterior, mix: str = DAY, progress: Progress = silent) -> Floats:
    """Draws × `pairs_of` the study × indices. The draws are evenly spaced among those kept."""
    return np.asarray(_long_run(posterior, mix, progress)["agreement"].values)


def difference_draws(posterior: Posterior, mix: str = DAY) -> Floats | None:
    """Draws × `pairs_of` the study: the first's reading less the second's, in mm. Old fits have none."""
    found = _long_run(posterior, mix, silent)
    return np.asarray(found["difference"].values) if "difference" in found else None


_POSITIONS: WeakKeyDictionary[Study, dict[bool, dict[tuple[str, ...], int]]] = WeakKeyDictionary()


def _position(study: Study, one: str, other: str, central: bool = False) -> int:
    """A pair's place among `pairs_of` the study, which for a class are too many to list for every card."""
    known = _POSITIONS.setdefault(study, {})
    if central not in known:
        known[central] = {pair: k for k, pair in enumerate(pairs_of(study, central))}
    return known[central][tuple(sorted([one, other]))]


def central_draws(posterior: Posterior, mix: str, one: str, other: str) -> Floats:
    """Draws × indices of a pair that bears on a verdict. A large team's other pairs are not worked out."""
    study = posterior.study
    if not study.is_large or study.has_key:
        return pair_draws(study, long_run_draws(posterior, mix), one, other)

    def work_out() -> Any:
        draws = evenly(len(posterior.kept), affordable_draws(posterior, central=True))
        return long_run_dataset(posterior.central_agreement_on(patients_of(posterior, mix, draws), draws))

    found = posterior.results.get(f"central_long_run_{mix}", work_out)["agreement"].values
    return np.asarray(found[:, _position(study, one, other, central=True)])


def pair_draws(study: Study, long_run: Floats, one: str, other: str) -> Floats:
    """Draws × indices of one pair's long-run agreement."""
    return long_run[:, _position(study, one, other)]
