"""From draws to results. Both engines' draws come through here."""

import numpy as np

from perio_dash.engines.contract import Draws
from perio_dash.model.spec import ModelSpec
from perio_dash.model.summaries import reported
from perio_dash.posterior import scores
from perio_dash.posterior.checks import predictive_checks
from perio_dash.posterior.dahl import least_squares_classes
from perio_dash.posterior.frame import frame_of
from perio_dash.posterior.latent import draw_latent, median_depths
from perio_dash.posterior.long_run import long_run_draws
from perio_dash.posterior.parameters import parameter_table
from perio_dash.posterior.predictive import predicted_agreement
from perio_dash.posterior.results import Results
from perio_dash.posterior.site_kinds import site_kind_bias
from perio_dash.progress import Progress, part
from perio_dash.study.study import Study

UNDERFLOW = (
    "Some site's readings are too many, or too far apart, for their probability to be computed. Look for "
    "typing errors, use a coarser step, or keep fewer repeats of a site."
)


def derive(study: Study, spec: ModelSpec, draws: Draws, seed: int, progress: Progress) -> Results:
    """Work out every result of a fit."""
    frame, rngs = frame_of(study, spec, draws.values), np.random.default_rng([seed, 1]).spawn(4)
    latent = draw_latent(frame, rngs[0], part(progress, 0, 0.25))
    predicted = predicted_agreement(frame, latent.labels, rngs[1], part(progress, 0.25, 0.55))
    long_run = long_run_draws(frame, latent.labels, rngs[2], part(progress, 0.55, 0.7))
    classes = np.ones(latent.labels.shape[1], dtype=np.int64)
    for e in np.flatnonzero(frame.structure.biased & (frame.structure.atoms > 1)):
        progress(0.75, "Finding the bias classes")
        own = frame.terms.slots.examiner == e
        classes[own] = least_squares_classes(latent.labels[:, own])
    progress(0.85, "Checking the model")
    elpd, pareto_k = scores.leave_one_site_out(frame, latent)
    zones, site_faults = site_kind_bias(frame)
    dic3, dic3_mcse = scores.dic3(latent)
    named = reported(frame.structure.view(draws.values), frame.structure, spec, study.examiners)
    return Results(
        values=draws.values,
        faults=draws.faults + (UNDERFLOW,) * bool((latent.cell_likelihood < 1e-280).any()),
        kept=frame.kept,
        labels=latent.labels,
        classes=classes,
        depths=median_depths(frame, latent),
        elpd=elpd,
        pareto_k=pareto_k,
        long_run_draws=long_run,
        parameters=parameter_table(named),
        predicted=predicted,
        zones=zones,
        site_faults=site_faults,
        checks=predictive_checks(frame, latent.labels, rngs[3]),
        dic3=dic3,
        dic3_mcse=dic3_mcse,
        marginal_dic3=scores.marginal_dic3(frame, latent),
    )
