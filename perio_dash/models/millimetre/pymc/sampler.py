"""Sampling Model 5's PyMC statement with nutpie."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.compiled.likelihood import cell_likelihoods
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.millimetre.pymc.statement import build
from perio_dash.models.millimetre.structure import DIMENSIONS, Structure
from perio_dash.models.millimetre.summaries import reported
from perio_dash.models.nutpie_run import CHECKPOINTS, COMPILING, Run, divergences
from perio_dash.models.sampling import LEAST_LIKELIHOOD, UNDERFLOW, Settings
from perio_dash.numerics import statistics
from perio_dash.progress import Progress


def sample(
    structure: Structure, priors: MillimetrePriors, settings: Settings, progress: Progress
) -> tuple[Floats, tuple[str, ...]]:
    """Chains × draws × flat unknowns, and any failures."""
    lengths = (settings.draws,) if settings.draws else CHECKPOINTS
    progress(0.02, COMPILING)
    with Run(build(structure, priors), settings, lengths[-1], progress) as run:
        for draws in lengths:
            trace = run.reach(draws)
            unknowns = structure.blank(settings.chains, draws)
            for name in DIMENSIONS:
                values = trace["posterior"]["log_lik" if name == "log_likelihood" else name].values[:, :draws]
                getattr(unknowns, name)[:] = values.reshape(getattr(unknowns, name).shape)
            if statistics.shortfall(np.array(list(reported(structure, unknowns).values()))) <= 1:
                break
    least = cell_likelihoods(structure, unknowns.flat[:, -1])[0].min()
    return unknowns.flat, divergences(trace, draws) + ((UNDERFLOW,) if least < LEAST_LIKELIHOOD else ())
