"""How many subjects? Simulate the day many times at each size, and analyse each as the real one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from perio_dash import engines
from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.observed import observed_agreement
from perio_dash.engines.contract import Settings
from perio_dash.errors import require
from perio_dash.model.spec import ModelSpec
from perio_dash.posterior.depth_bias import over_bands
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.frame import Frame, frame_of
from perio_dash.posterior.intervals import quantiles, shortest
from perio_dash.posterior.latent import draw_latent
from perio_dash.posterior.long_run import long_run_draws
from perio_dash.posterior.marks import PassMarks
from perio_dash.posterior.site_kinds import site_kind_bias
from perio_dash.progress import Progress, part, silent
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.study.schedule import schedule
from perio_dash.study.simulator import lognormal_mouths, probe
from perio_dash.study.study import Study
from perio_dash.study.teeth import locate
from perio_dash.training.cards import TOO_LITTLE, judge, pair_draws, verdict_of
from perio_dash.training.findings import findings, findings_from

USUAL, DEEPER, WEAK_SITES = "Usual design", "Deeper pockets", "Weak sites oversampled"
DEEPER_BY = 4 / 3
SHORT_DRAWS = 200  # in each of two chains: averaging over the simulated days evens out their error


def scenario_from_fit(fit: Fit) -> Scenario:
    """Patients and examiners like those of a fit: its medians, and the faults that it found."""
    study, at, said, team = fit.study, fit.structure.view(fit.kept_draws), findings(fit), []
    for e, name in enumerate(study.examiners):
        own = [finding for finding in said if finding.examiner == name]
        deep = next((finding for finding in own if finding.deep_from), None)
        bands = slice(
            int(np.searchsorted(fit.structure.depth_steps, deep.deep_from or 0)) + 1 if deep else None
        )
        bias = float(np.clip(np.median(over_bands(at, fit.structure, e, bands)[0]), -2, 2))
        examiner = Examiner(
            name, round(float(np.clip(np.median(at.sigma[:, e]), 0.01, 5)), 3), round(bias, 3)
        )
        if deep and deep.deep_from:
            examiner = replace(
                examiner,
                deep_bias=round(float(np.clip(deep.size - bias, -5, 5)), 3),
                deep_from=deep.deep_from,
            )
        if (site := next((finding for finding in own if finding.site_kind), None)) and site.site_kind:
            faults = fit.results.site_faults
            outside = faults[faults["examiner"] == name]["outside"].iloc[0]
            examiner = replace(
                examiner,
                bias=round(float(outside), 3),
                site_bias=round(site.size, 3),
                site_kind=site.site_kind,
            )
        team.append(examiner)
    within = np.clip(np.median(np.hypot(at.sigma_eps, at.sigma_tooth)), 0.01, 5)
    mu, sigma_b, sigma_eps = (
        round(float(x), 3)
        for x in (np.clip(np.median(at.mu), -10, 10), min(np.median(at.sigma_b), 5), within)
    )
    return Scenario(
        len(study.subjects), tuple(team), str(study.standard), mu, sigma_b, sigma_eps, scale=study.scale
    )


def designs_for(scenario: Scenario) -> list[str]:
    """The usual design, and the oversampling that the expected faults call for."""
    trainees = [examiner for examiner in scenario.examiners if examiner.name != scenario.standard]
    return [
        USUAL,
        *[DEEPER] * any(e.deep_bias for e in trainees),
        *[WEAK_SITES] * any(e.site_bias for e in trainees),
    ]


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
        weak = np.array(
            [e.site_kind.matches(locate(sites, "fdi")) & bool(e.site_bias) for e in scenario.examiners]
        )
        owner = np.argmax(weak * (1 + rng.random(weak.shape)), axis=0)[weak.any(axis=0)]
        rows = sites.index[np.flatnonzero(weak.any(axis=0))]
        sites.loc[rows, "first"] = [scenario.examiners[e].name for e in owner]
        sites.loc[rows, "second"] = scenario.standard
    return probe(sites, scenario, rng)


def _agreement_measures(
    frame: Frame, marks: PassMarks, rng: np.random.Generator
) -> Iterator[tuple[Any, ...]]:
    study = frame.study
    long_run, observed = (
        long_run_draws(frame, draw_latent(frame, rng, silent).labels, rng, silent),
        observed_agreement(study),
    )
    for name in study.trainees:
        yield (
            name,
            "clear verdict",
            100.0 * (verdict_of(judge(study, long_run, name, marks)[1], marks.certainty) != TOO_LITTLE),
        )
        limits = shortest(pair_draws(study, long_run, name, str(study.standard)))
        first, second = sorted([name, str(study.standard)])
        own = observed[(observed["first"] == first) & (observed["second"] == second)].set_index("index")
        for k, index in enumerate(INDICES):
            yield name, f"model {index}", limits[k, 2] - limits[k, 1]
            yield name, f"Cochran {index}", (own["upper"] - own["lower"]).get(index, np.nan)


def _fault_measures(frame: Frame, scenario: Scenario) -> Iterator[tuple[Any, ...]]:
    study, structure, (zones, faults) = frame.study, frame.structure, site_kind_bias(frame)
    said = {
        (finding.examiner, finding.kind) for finding in findings_from(study, structure, frame.draws, faults)
    }
    for name in study.trainees:
        examiner = scenario.examiner(name)
        if examiner.deep_bias:
            deep = slice(1 + int(np.argmin(abs(structure.depth_steps - examiner.deep_from))), None)
            _, lower, upper = quantiles(
                over_bands(structure.view(frame.draws), structure, study.examiners.index(name), deep)[0]
            )
            yield from [
                (name, "depth found", 100.0 * ((name, "depth") in said)),
                (name, "depth width", 100 * (upper - lower)),
            ]
        if examiner.site_bias:
            weak = study.sites[examiner.site_kind.matches(study.sites)][
                ["arch", "tooth_type", "site"]
            ].drop_duplicates()
            own = zones[zones["examiner"] == name].merge(weak)
            found = (name, "site") in said
            yield name, "site found", 100.0 * found
            yield name, "site width", 100 * (own["upper"] - own["lower"]).mean() if found else np.nan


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
    spec, rows = ModelSpec(4 if DEEPER in designs else 3 if WEAK_SITES in designs else 2), []
    runs = list(product(range(days), designs if oversample else [USUAL], sizes))
    with threadpool_limits(1, "blas"):
        for k, (day, design, size) in enumerate(runs):
            step = part(
                progress, k / len(runs), (k + 1) / len(runs), f"Simulated day {k + 1} of {len(runs)}. "
            )
            rng = np.random.default_rng([seed, day, size])
            study = simulate_day(replace(scenario, subjects=size), design, rng)
            if scenario.standard not in study.examiners:
                continue
            values = engines.sample(
                study, spec, Settings(seed=int(rng.integers(2**31)), chains=2, draws=SHORT_DRAWS), step
            ).values
            frame = frame_of(study, spec, values)
            measures = [
                *(_agreement_measures(frame, marks, rng) if design == USUAL else ()),
                *(_fault_measures(frame, scenario) if len(designs) > 1 else ()),
            ]
            rows += [(design, size, *measure) for measure in measures]
    table = pd.DataFrame(rows, columns=["design", "subjects", "examiner", "measure", "value"])
    return (
        table.groupby(list(table.columns[:4]))["value"]
        .agg(value="mean", error="sem", days="count")
        .reset_index()
    )
