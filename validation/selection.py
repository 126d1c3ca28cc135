"""`perio_dash.fit` without a model, but sparing the results of the models that lose."""

import numpy as np
from perio_dash.posterior.derive import derive
from perio_dash.posterior.frame import Frame, frame_of

from perio_dash import engines
from perio_dash.models.lognormal.likelihood.tables import cell_log_likelihoods
from perio_dash.models.lognormal.priors import MODELS, ModelSpec
from perio_dash.models.sampling import Settings
from perio_dash.numerics import statistics
from perio_dash.posterior.comparison import simplest_unbeaten
from perio_dash.posterior.fit import Fit
from perio_dash.progress import silent
from perio_dash.study.study import Study


def _scores(frame: Frame) -> np.ndarray:
    cells = cell_log_likelihoods(frame.terms, frame.grid, frame.draws, frame.structure.blank())
    return statistics.leave_one_out(cells.T)[0][frame.terms.slots.cell_of_site]


def recommended_fit(study: Study, seed: int) -> tuple[Fit, list[Frame]]:
    """The recommended model's fit, and every model's draws."""
    specs, settings = [ModelSpec(number) for number in MODELS], Settings(seed=seed)
    draws = [engines.sample(study, spec, settings) for spec in specs]
    frames = [frame_of(study, spec, own.values) for spec, own in zip(specs, draws, strict=True)]
    k = simplest_unbeaten([_scores(frame) for frame in frames])
    return Fit(study, specs[k], settings, derive(study, specs[k], draws[k], seed, silent), {}), frames
