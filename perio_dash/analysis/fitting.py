"""Fitting one model, or several."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from perio_dash import engines
from perio_dash.engines.contract import Settings
from perio_dash.errors import require
from perio_dash.model.spec import MODELS, ModelSpec, Priors
from perio_dash.model.structure import structure_of
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.derive import derive
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, part, silent
from perio_dash.storage import cache as store
from perio_dash.study.study import Study

EFFORT = {0: 1.0, 1: 1.2, 2: 1.2, 3: 2.5, 4: 3.0}  # for the progress bar


def run_fit(
    study: Study, spec: ModelSpec, settings: Settings, progress: Progress = silent, cache: bool = True
) -> Fit:
    """Recall a fit, or sample it and work out its results."""
    structure_of(study, spec)
    if cache and (known := store.recall(study, spec, settings)):
        return known
    began = time.perf_counter()
    # One BLAS thread: the products are small, and their rounding must not depend on the cores.
    with threadpool_limits(1, "blas"):
        draws = engines.sample(study, spec, settings, part(progress, 0, 0.65))
        sampling = time.perf_counter() - began
        results = derive(study, spec, draws, settings.seed, part(progress, 0.65, 1))
    made = Fit(study, spec, settings, results, {"sampling": sampling, "total": time.perf_counter() - began})
    if cache:
        store.remember(made)
    return made


def run_fits(
    study: Study,
    plans: Sequence[tuple[ModelSpec, Settings]],
    progress: Progress = silent,
    cache: bool = True,
    each: Callable[[Fit], None] = lambda made: None,
) -> list[Fit]:
    """Several fits under one progress report. `each` is given every fit as it is done."""
    fits, done, total = [], 0.0, sum(EFFORT[spec.number] for spec, _ in plans)
    for k, (spec, settings) in enumerate(plans, 1):
        prefix = f"Fit {k} of {len(plans)}, Model {spec.number}. " * (len(plans) > 1)
        fits.append(
            run_fit(
                study,
                spec,
                settings,
                part(progress, done / total, (done + EFFORT[spec.number]) / total, prefix),
                cache,
            )
        )
        each(fits[-1])
        done += EFFORT[spec.number]
    return fits


def compare(
    study: Study,
    models: Sequence[int] = tuple(MODELS),
    *,
    priors: Priors | None = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Comparison:
    """Fit several models and compare them. The options are those of `fit`."""
    require(len(models), "Name at least one model to compare.")
    settings = Settings(engine, seed, chains, draws)
    plans = [
        (ModelSpec(number, priors or Priors(), tooth_effect), settings) for number in sorted(set(models))
    ]
    return Comparison({made.model: made for made in run_fits(study, plans, progress, cache)})


def fit(
    study: Study,
    model: int | None = None,
    *,
    priors: Priors | None = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Fit:
    """Fit Model 0, 1, 2, 3 or 4; without a model, fit them all and return the recommended one.

    `engine` is "compiled" (seconds) or "pymc" (minutes).
    Without `draws` (a chain), sampling runs until it converges.
    `progress` is called with the share done and a sentence, and may raise `Cancelled`.
    """
    models = tuple(MODELS) if model is None else (model,)
    comparison = compare(
        study,
        models,
        priors=priors,
        tooth_effect=tooth_effect,
        engine=engine,
        seed=seed,
        chains=chains,
        draws=draws,
        cache=cache,
        progress=progress,
    )
    return comparison.fits[comparison.recommended]


def pymc_model(
    study: Study, model: int = 3, *, priors: Priors | None = None, tooth_effect: bool = False
) -> Any:
    """The `pm.Model`, with true depth and the classes integrated out, to sample or extend."""
    from perio_dash.engines.pymc.statement import build

    return build(study, ModelSpec(model, priors or Priors(), tooth_effect))


def pymc_notice(models: Sequence[int]) -> str:
    """How long the PyMC engine will take, for a study of the paper's size."""
    if max(models) >= 3:
        return "PyMC takes 5 to 20 minutes for each of Models 3 and 4, and longer on a large study."
    return "PyMC takes a minute or two for each model, most of it to compile."
