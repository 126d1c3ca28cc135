"""How many subjects? Simulate the day many times at each size, and analyse each as the real one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.observed import observed_agreement
from perio_dash.errors import require
from perio_dash.models.catalogue import simplest_with, spec_of
from perio_dash.models.model import ModelSpec
from perio_dash.models.posterior import ZONE, Posterior
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement.long_run import long_run_draws, pair_draws
from perio_dash.posterior.bias.by_depth import mean_bias
from perio_dash.posterior.fit import sample_fit
from perio_dash.posterior.intervals import quantiles, shortest
from perio_dash.progress import Progress, part, silent
from perio_dash.simulation.simulator import lognormal_mouths, probe
from perio_dash.study.scenario import Scenario
from perio_dash.study.schedule import schedule
from perio_dash.study.study import Study
from perio_dash.study.teeth import locate
from perio_dash.training.cards import TOO_LITTLE, against_marks, verdict_of
from perio_dash.training.findings import apparent_findings
from perio_dash.training.marks import PassMarks

Measure = tuple[str, str, float]  # examiner, what is measured, its value

USUAL, DEEPER, WEAK_SITES = "Usual design", "Deeper pockets", "Weak sites oversampled"
DEEPER_BY = 4 / 3
SHORT_DRAWS = 200  # in each of two chains: averaging over the simulated days evens out their error


def designs_for(scenario: Scenario) -> list[str]:
    """The usual design, and the oversampling that the expected faults call for."""
    trainees = [examiner for examiner in scenario.examiners if examiner.name != scenario.standard]
    designs = [USUAL]
    if any(examiner.deep_bias for examiner in trainees):
        designs.append(DEEPER)
    if any(examiner.site_bias for examiner in trainees):
        designs.append(WEAK_SITES)
    return designs


def _model_for(designs: list[str]) -> ModelSpec:
    """The simplest model that holds the expected faults."""
    if DEEPER in designs:
        return spec_of(simplest_with(lambda model: model.has_depth_bias).number)
    if WEAK_SITES in designs:
        return spec_of(simplest_with(lambda model: model.has_classes).number)
    return spec_of(simplest_with(lambda model: model.has_bias).number)


def simulate_day(scenario: Scenario, design: str, rng: np.random.Generator) -> Study:
    """One day. DEEPER recruits patients whose pockets are a third deeper. WEAK_SITES gives each
    examiner's weak sites, in every mouth, to that examiner and the standard."""
    if design == DEEPER:
        scenario = replace(scenario, mu=scenario.mu + math.log(DEEPER_BY))
    plan = schedule(
        scenario.subjects, [examiner.name for examiner in scenario.examiners], scenario.standard, rng
    )
    sites = lognormal_mouths(plan, scenario, rng)
    if design == WEAK_SITES:
        located = locate(sites, "fdi")
        weak = np.array([e.site_kind.matches(located) & (e.site_bias != 0) for e in scenario.examiners])
        at_stake = np.flatnonzero(weak.any(axis=0))
        # A site that is weak for several examiners goes to one of them at random.
        owner = np.argmax(np.where(weak, rng.random(weak.shape), -1), axis=0)
        sites.loc[sites.index[at_stake], "first"] = [scenario.examiners[e].name for e in owner[at_stake]]
        sites.loc[sites.index[at_stake], "second"] = scenario.standard
    return probe(sites, scenario, rng)


def _agreement_measures(posterior: Posterior, marks: PassMarks) -> Iterator[Measure]:
    study = posterior.study
    long_run = long_run_draws(posterior)
    observed = observed_agreement(study)
    for name in study.trainees:
        _, probability = against_marks(study, long_run, name, marks)
        yield name, "clear verdict", 0.0 if verdict_of(probability, marks.certainty) == TOO_LITTLE else 100.0
        first, second = sorted([name, str(study.standard)])
        limits = shortest(pair_draws(study.examiners, long_run, first, second))
        cochran = observed[(observed["first"] == first) & (observed["second"] == second)].set_index("index")
        for index, (_, lower, upper) in zip(INDICES, limits, strict=True):
            yield name, f"model {index}", upper - lower
            yield name, f"Cochran {index}", (cochran["upper"] - cochran["lower"]).get(index, np.nan)


def _fault_measures(posterior: Posterior, scenario: Scenario) -> Iterator[Measure]:
    study = posterior.study
    found = {(finding.examiner, finding.kind) for finding in apparent_findings(posterior)}
    for name in study.trainees:
        examiner = scenario.examiner(name)
        if examiner.deep_bias:
            step = min(posterior.depth_steps.tolist(), key=lambda step: abs(step - examiner.deep_from))
            _, lower, upper = quantiles(mean_bias(posterior, name, low=step).log)
            yield name, "depth found", 100.0 if (name, "depth") in found else 0.0
            yield name, "depth width", 100 * (upper - lower)
        if examiner.site_bias and (name, "site") in found:
            zones = posterior.zones()
            weak_zones = study.sites[examiner.site_kind.matches(study.sites)][ZONE].drop_duplicates()
            own = zones[zones["examiner"] == name].merge(weak_zones)
            yield name, "site found", 100.0
            yield name, "site width", 100 * (own["upper"] - own["lower"]).mean()
        elif examiner.site_bias:
            yield name, "site found", 0.0
            yield name, "site width", np.nan


def sample_size_curves(
    scenario: Scenario,
    sizes: Sequence[int],
    days: int,
    marks: PassMarks,
    oversample: bool = False,
    seed: int = 1,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The mean of each measure over simulated days, with its standard error and how many days gave it.

    The model is the simplest that holds the expected faults. Oversampling changes which sites
    agreement refers to, so those designs are measured only by how well they expose the faults.
    """
    require(len(scenario.examiners) > 1, "Add at least one trainee beside the standard.")
    require(
        len(sizes) and min(sizes) >= 2 and days >= 2,
        "Choose numbers of subjects from 2 up, and at least 2 simulated days.",
    )
    designs = designs_for(scenario)
    spec = _model_for(designs)
    runs = list(product(range(days), designs if oversample else [USUAL], sizes))
    rows = []
    for k, (day, design, size) in enumerate(runs):
        rng = np.random.default_rng([seed, day, size])
        study = simulate_day(replace(scenario, subjects=size), design, rng)
        if scenario.standard not in study.examiners:
            continue
        settings = Settings(seed=int(rng.integers(2**31)), chains=2, draws=SHORT_DRAWS)
        step = part(progress, k / len(runs), (k + 1) / len(runs), f"Simulated day {k + 1} of {len(runs)}. ")
        posterior = sample_fit(study, spec, settings, step).posterior
        if design == USUAL:
            rows += [(design, size, *measure) for measure in _agreement_measures(posterior, marks)]
        if designs != [USUAL]:
            rows += [(design, size, *measure) for measure in _fault_measures(posterior, scenario)]
    table = pd.DataFrame(rows, columns=["design", "subjects", "examiner", "measure", "value"])
    return (
        table.groupby(list(table.columns[:4]))["value"]
        .agg(value="mean", error="sem", days="count")
        .reset_index()
    )
