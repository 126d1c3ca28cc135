"""The one mix of true depths on which all rounds are judged."""

from collections.abc import Sequence

import numpy as np

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.arrays import Floats
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.by_depth import typical_patients
from perio_dash.study.mixes import DAY

LEAST_MASS = 1e-5
LEAST_OVERLAP = 0.2  # of a round's sites


def _pooled(mixes: Sequence[DepthDistribution]) -> DepthDistribution:
    """Each counts equally."""
    depths, place = np.unique(np.concatenate([mix.depths for mix in mixes]).round(9), return_inverse=True)
    masses = np.bincount(place, np.concatenate([mix.masses for mix in mixes])).astype(float)
    return _trimmed(depths, masses)


def _trimmed(depths: Floats, masses: Floats) -> DepthDistribution:
    present = masses > LEAST_MASS * masses.sum()
    return DepthDistribution(depths[present], masses[present] / masses[present].sum())


def named_mix(posteriors: Sequence[Posterior], mix: str) -> DepthDistribution:
    """One of MIXES. The day's own sites are those of all the days."""
    return _pooled([typical_patients(own, mix) for own in (posteriors if mix == DAY else posteriors[-1:])])


def shared_mix(posteriors: Sequence[Posterior]) -> DepthDistribution | None:
    """Each step of the scale counts by the least share that any round had of it, so that no round speaks
    for depths that it did not see. None when the rounds have too little in common."""
    scale = posteriors[-1].study.scale

    def by_level(mix: DepthDistribution) -> Floats:
        return np.bincount(scale.record(mix.depths), mix.masses, scale.levels).astype(float)

    days = [typical_patients(own) for own in posteriors]
    least = np.min([by_level(day) for day in days], axis=0)
    if least.sum() < LEAST_OVERLAP:
        return None
    pooled = _pooled(days)
    level = scale.record(pooled.depths)
    return _trimmed(pooled.depths, pooled.masses * least[level] / by_level(pooled)[level])
