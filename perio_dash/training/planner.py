"""How many subjects? Simulate the day many times at each size, and analyse each as the real one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.observed import observed_agreement
from perio_dash.errors import require
from perio_dash.models.catalogue import FOR_CARDS, spec_of
from perio_dash.models.sampling import Settings
from perio_dash.posterior.bias.by_depth import mean_bias
from perio_dash.posterior.fit import Fit, sample_fit
from perio_dash.posterior.intervals import quantiles
from perio_dash.progress import Progress, part, silent
from perio_dash.simulation.simulator import probe, simulated_mouths
from perio_dash.study.scenario import PAIRS, Scenario
from perio_dash.study.schedule import schedule
from perio_dash.study.study import Study
from perio_dash.study.teeth import locate
from perio_dash.training.cards import NOT_YET, READY, Card, cards
from perio_dash.training.marks import PassMarks

Measure = tuple[str, str, float]  # examiner, what is measured, its value

USUAL, DEEPER, WEAK_SITES = "Usual design", "Deeper pockets", "Weak sites oversampled"
DEEPER_BY = 4 / 3


def designs_for(scenario: Scenario) -> list[str]:
    """The usual design, and the oversampling that the expected faults call for."""
    trainees = [examiner for examiner in scenario.examiners if examiner.name != scenario.standard]
    designs = [USUAL]
    if any(examiner.has_deep_fault for examiner in trainees):
        designs.append(DEEPER)
    if any(examiner.has_site_fault for examiner in trainees):
        designs.append(WEAK_SITES)
    return designs


def simulate_day(scenario: Scenario, design: str, rng: np.random.Generator) -> Study:
    """One day. DEEPER recruits patients whose pockets are a third deeper. WEAK_SITES gives each
    examiner's weak sites, in every mouth, to that examiner and the standard."""
    plan = schedule(
        scenario.subjects, [examiner.name for examiner in scenario.examiners], scenario.standard, rng
    )
    sites = simulated_mouths(plan, scenario, rng)
    if design == DEEPER:
        sites["true_depth"] *= DEEPER_BY
    if design == WEAK_SITES:
        located = locate(sites, "fdi")
        weak = np.array([e.site_kind.matches(located) & e.has_site_fault for e in scenario.examiners])
        at_stake = np.flatnonzero(weak.any(axis=0))
        # A site that is weak for several examiners goes to one of them at random.
        owner = np.argmax(np.where(weak, rng.random(weak.shape), -1), axis=0)
        sites.loc[sites.index[at_stake], "first"] = [scenario.examiners[e].name for e in owner[at_stake]]
        sites.loc[sites.index[at_stake], "second"] = scenario.standard
    return probe(sites, scenario, rng)


def _agreement_measures(fit: Fit, made: list[Card]) -> Iterator[Measure]:
    study = fit.study
    observed = observed_agreement(study)
    for card in made:
        name = card.examiner
        yield name, "clear verdict", 100.0 if card.verdict in (READY, NOT_YET) else 0.0
        first, second = sorted([name, str(study.standard)])
        for source, table in {"model": fit.long_run, "Cochran": observed}.items():
            own = table[(table["first"] == first) & (table["second"] == second)].set_index("index")
            for index in INDICES:
                yield name, f"{source} {index}", (own["upper"] - own["lower"]).get(index, np.nan)


def _fault_measures(fit: Fit, made: list[Card], scenario: Scenario) -> Iterator[Measure]:
    posterior = fit.posterior
    for card in made:
        name, found = card.examiner, {finding.kind for finding in card.findings}
        examiner = scenario.examiner(name)
        if examiner.has_deep_fault:
            step = min(posterior.depth_steps.tolist(), key=lambda step: abs(step - examiner.deep_from))
            _, lower, upper = quantiles(mean_bias(posterior, name, low=step).mm)
            yield name, "depth found", 100.0 if "depth" in found else 0.0
            yield name, "depth width", upper - lower
        if examiner.has_site_fault:
            own = posterior.site_faults().query("examiner == @name")
            yield name, "site found", 100.0 if "site" in found else 0.0
            yield name, "site width", (own["upper"] - own["lower"]).iloc[0] if "site" in found else np.nan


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

    Each day gets the cards that a real one would. Oversampling changes which sites
    agreement refers to, so those designs are measured only by how well they expose the faults.
    """
    require(len(scenario.examiners) > 1, "Add at least one trainee beside the standard.")
    require(scenario.design == PAIRS, "These curves are for days on which each quadrant goes to one pair.")
    require(
        len(sizes) and min(sizes) >= 2 and days >= 2,
        "Choose numbers of subjects from 2 up, and at least 2 simulated days.",
    )
    designs = designs_for(scenario)
    runs = list(product(range(days), designs if oversample else [USUAL], sizes))
    rows = []
    for k, (day, design, size) in enumerate(runs):
        rng = np.random.default_rng([seed, day, size])
        study = simulate_day(replace(scenario, subjects=size), design, rng)
        if scenario.standard not in study.examiners:
            continue
        settings = Settings(seed=int(rng.integers(2**31)))
        step = part(progress, k / len(runs), (k + 1) / len(runs), f"Simulated day {k + 1} of {len(runs)}. ")
        fit = replace(sample_fit(study, spec_of(FOR_CARDS), settings, step), mix=marks.mix)
        made = [card for card in cards(fit, marks) if not card.is_standard]
        if design == USUAL:
            rows += [(design, size, *measure) for measure in _agreement_measures(fit, made)]
        if designs != [USUAL]:
            rows += [(design, size, *measure) for measure in _fault_measures(fit, made, scenario)]
    table = pd.DataFrame(rows, columns=["design", "subjects", "examiner", "measure", "value"])
    return (
        table.groupby(list(table.columns[:4]))["value"]
        .agg(value="mean", error="sem", days="count")
        .reset_index()
    )
