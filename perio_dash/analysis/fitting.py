"""Fitting one model, or several."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from perio_dash.errors import require
from perio_dash.models.catalogue import COMPARED, spec_of
from perio_dash.models.model import Model, ModelSpec
from perio_dash.models.pymc_engine import require_pymc
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.diagnostics.parameters import parameter_table
from perio_dash.posterior.fit import Fit, sample_fit
from perio_dash.progress import Progress, part, silent
from perio_dash.storage import cache as store
from perio_dash.storage.project import Task
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.words import listed

SAMPLING_SHARE = 0.8  # of the progress of a fit that is also scored


def run_fit(
    study: Study,
    spec: ModelSpec,
    settings: Settings,
    progress: Progress = silent,
    cache: bool = True,
    scored: bool = False,
) -> Fit:
    """Recall a fit, or sample it. When `scored`, work out at once what a comparison needs."""
    spec.model.check(study, spec)
    known = store.recall(study, spec, settings) if cache else None
    made = known or sample_fit(study, spec, settings, part(progress, 0, SAMPLING_SHARE if scored else 1))
    with made.posterior.results.together():
        if scored:
            made.posterior.sites(part(progress, SAMPLING_SHARE, 1))
        parameter_table(made.posterior)  # every use of a fit asks whether it has converged
    if cache and known is None:
        store.remember(made)
    return made


def run_fits(
    tasks: Sequence[Task],
    progress: Progress = silent,
    cache: bool = True,
    each: Callable[[Fit], None] = lambda made: None,
) -> list[Fit]:
    """Several fits under one progress report. `each` is given every fit as it is done."""
    total = sum(spec.model.effort for _, (spec, _) in tasks)
    compared = len({spec.model for study, (spec, _) in tasks if study is tasks[0][0]}) > 1
    done = 0.0
    fits = []
    for k, (study, (spec, settings)) in enumerate(tasks, 1):
        which = f"Model {spec.model.number}" if compared else study.measure.noun
        prefix = f"Fit {k} of {len(tasks)}, {which}. " if len(tasks) > 1 else ""
        step = part(progress, done / total, (done + spec.model.effort) / total, prefix)
        fits.append(run_fit(study, spec, settings, step, cache, scored=compared))
        each(fits[-1])
        done += spec.model.effort
    return fits


def specs_of(models: Sequence[int], priors: Any, tooth_effect: bool) -> list[ModelSpec]:
    """These models, if the priors and the tooth effect suit any of them."""
    require(len(models), "Name at least one model to compare.")
    specs = [spec_of(number, [priors], tooth_effect) for number in sorted(set(models))]
    require(
        priors is None or any(spec.priors is priors for spec in specs),
        f"These priors are not for Model {listed(sorted(set(models)), 'or')}. Give an instance of "
        f"{specs[0].model.priors_type.__name__}.",
    )
    require(
        not tooth_effect or any(spec.tooth_effect for spec in specs),
        f"Model {specs[0].model.number} has no tooth effect. Leave it out, or name another model.",
    )
    return specs


def compare(
    study: Study,
    models: Sequence[int] = COMPARED,
    *,
    priors: Any = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Comparison:
    """Fit several models, and compare them by cross-validation and by the paper's DIC₃.

    Parameters
    ----------
    study
        From `read_study` or `simulate`.
    models
        Their numbers; by default, Models 0–4.
    priors, tooth_effect, engine, seed, chains, draws, cache, progress
        As for `fit`.

    Returns
    -------
    Comparison
        Its `fits` by number, their `table` of scores, the `recommended` model, an `explanation` and any
        `warnings`. The recommended model is the simplest that no other clearly beats at predicting a
        left-out site (PSIS-LOO; Vehtari et al. 2017, doi 10.1007/s11222-016-9696-4).

    Examples
    --------
    >>> import perio_dash as pdash
    >>> pdash.compare(pdash.simulate(subjects=4), [1, 2]).recommended
    2
    """
    settings = Settings(engine, seed, chains, draws)
    tasks = [(study, (spec, settings)) for spec in specs_of(models, priors, tooth_effect)]
    fits = run_fits(tasks, progress, cache)
    progress(1.0, "Done")
    return Comparison({made.model: made for made in fits})


def fit(
    study: Study,
    model: int | None = None,
    *,
    mix: str = DAY,
    priors: Any = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Fit:
    """Fit a model of Hill & Slate (2014, doi 10.1214/13-AOAS688), or our extension of it.

    Parameters
    ----------
    study
        From `read_study` or `simulate`. It needs a standard examiner, and sites that were read twice.
    model
        From 0 to 5. Without it, Models 0–4 are fitted and the recommended one is returned, with the
        comparison's warnings among its own. Model 5 is the one for real mouths and for `cards`, and the
        only one for recession, attachment and an answer key.
    mix
        The depths that long-run agreement refers to: "day", "survey" or "periodontitis".
    priors
        `Priors` for Models 0–4, by default the paper's; `MillimetrePriors` for Model 5.
    tooth_effect
        Let the sites of one tooth be more alike than other sites of the mouth (Models 0–4).
    engine
        "compiled" takes seconds. "pymc" is a second opinion from separate code, and takes minutes.
    seed
        The same seed gives the same numbers, on any number of cores.
    chains
        From 2 to 16.
    draws
        For each chain. Without it, sampling goes on until the chains converge.
    cache
        Whether to read and write the cache of fits in the data folder.
    progress
        Called with the share done and a sentence. It may raise `Cancelled`.

    Returns
    -------
    Fit
        Read its `converged` and `warnings` first. Its results, such as `predicted` and `long_run`, are
        worked out when first wanted.

    Raises
    ------
    InputError
        When the study or an option will not do. The message gives the remedy.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> fit = pdash.fit(pdash.simulate(subjects=4), 2)
    >>> fit.converged
    True
    >>> list(fit.long_run.columns)
    ['first', 'second', 'index', 'estimate', 'lower', 'upper', 'note']
    """
    check_mix(study, mix)
    comparison = compare(
        study,
        COMPARED if model is None else (model,),
        priors=priors,
        tooth_effect=tooth_effect,
        engine=engine,
        seed=seed,
        chains=chains,
        draws=draws,
        cache=cache,
        progress=progress,
    )
    return replace(comparison.chosen if model is None else comparison.fits[model], mix=mix)


def pymc_model(study: Study, model: int = 3, *, priors: Any = None, tooth_effect: bool = False) -> Any:
    """State a model in PyMC, to sample or extend.

    Parameters
    ----------
    study, model, priors, tooth_effect
        As for `fit`.

    Returns
    -------
    pymc.Model
        True depth and the classes are integrated out. `sigma` has the examiners in sorted order, and
        the rows of `atoms`, `weights` and `depth_bias` are the trainees, sorted. Model 5's
        unknowns are deterministics with named dimensions.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> model = pdash.pymc_model(pdash.simulate(subjects=4), 1)
    >>> sorted(variable.name for variable in model.free_RVs)
    ['mu', 'sigma', 'sigma_b', 'sigma_eps', 'subject_mean']
    """
    (spec,) = specs_of([model], priors, tooth_effect)
    spec.model.check(study, spec)
    require_pymc("pymc")
    return spec.model.pymc_model(study, spec)


def pymc_notice(models: Sequence[Model]) -> str:
    """How long the PyMC engine will take, for a study of the paper's size."""
    if slow := sorted({model.number for model in models if model.has_classes or model.has_depth_bias}):
        which = listed(f"Model {number}" for number in slow)
        each = " each" if len(slow) > 1 else ""
        return f"PyMC takes 5 to 20 minutes{each} for {which}, and longer on a large study."
    return "PyMC takes a minute or two for each model, most of it to compile."
