"""Simulated calibration studies."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.errors import require
from perio_dash.models.lognormal import equations
from perio_dash.simulation.chart import read_depths, rest_of_chart
from perio_dash.simulation.mouths import draw_depths
from perio_dash.simulation.typodont import as_known, draw_typodonts
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import CLASS, PAIRS, Scenario, Truth
from perio_dash.study.schedule import class_turns, everyone_turns, pair_turns, schedule
from perio_dash.study.study import PLACE, Study
from perio_dash.study.teeth import full_mouth, locate


def simulate(
    scenario: Scenario | None = None,
    *,
    seed: int = 1,
    subjects: int | None = None,
    mouths: Study | None = None,
) -> Study:
    """Simulate a calibration study, which carries its truth.

    Parameters
    ----------
    scenario
        The patients and examiners. The default is the design and equation (5) of Hill & Slate (2014).
    seed
        The same seed gives the same study.
    subjects
        Overrides the scenario's number of subjects. In a class they are typodonts, of 48 sites each.
    mouths
        A study whose subjects are drawn at random to be the patients. Their depths, spread evenly over
        each reading's rounding interval, are the true depths. For a class they stand in for the
        typodonts, with each depth at the middle of its interval.

    Returns
    -------
    Study
        In the usual design, two readings of each site, by the pair to whom its quadrant was assigned. With
        "everyone", each examiner reads every site, and repeats a quadrant in two mouths. In a "class", each
        student reads every site once. Further measures change no depth, and are in `others`.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> study = pdash.simulate(seed=1, subjects=4)
    >>> study.examiners, len(study.readings)
    (['A', 'B', 'C', 'S'], 1344)
    """
    require(seed >= 0, "The seed must be a whole number, 0 or more.")
    scenario = scenario or Scenario()
    if subjects is not None:
        scenario = replace(scenario, subjects=subjects)
    rng = np.random.default_rng(seed)
    names = [examiner.name for examiner in scenario.examiners]
    if scenario.design == PAIRS:
        sites = _patients(schedule(scenario.subjects, names, scenario.standard, rng), scenario, mouths, rng)
        turns = pair_turns(sites)
    else:
        if scenario.design == CLASS:
            plan = class_turns(scenario.subjects, names, scenario.standard)
        else:
            plan = everyone_turns(scenario.subjects, names, scenario.standard, rng)
        sites = _patients(plan[["subject", "quadrant"]].drop_duplicates(), scenario, mouths, rng)
        turns = plan.merge(sites, on=["subject", "quadrant"])
    kind = "class" if scenario.design == CLASS else "study"
    return _examine(sites, turns, scenario, rng, f"Simulated {kind} (seed {seed})", mouths is not None)


def _patients(
    plan: pd.DataFrame, scenario: Scenario, mouths: Study | None, rng: np.random.Generator
) -> pd.DataFrame:
    """The sites of the planned quadrants, with their true depths."""
    if mouths is not None:
        sites = _borrowed_mouths(plan, mouths.of(DEPTH.name), rng)
    elif scenario.design == CLASS:
        sites = draw_typodonts(plan["subject"].unique().tolist(), rng)
    else:
        sites = simulated_mouths(plan, scenario, rng)
    if scenario.design == CLASS:
        return sites.assign(true_depth=as_known(sites["true_depth"].to_numpy(), scenario.scale))
    return sites


def simulated_mouths(plan: pd.DataFrame, scenario: Scenario, rng: np.random.Generator) -> pd.DataFrame:
    """The planned sites with true depths from the scenario's mix or equation (1), less any missing teeth."""
    sites = plan.merge(full_mouth(), on="quadrant")
    if scenario.mix is None:
        subject = pd.factorize(sites["subject"])[0]
        mouths = equations.draw_log_depths(scenario.mu, scenario.sigma_b, (subject.max() + 1,), rng)
        log_depths = equations.draw_log_depths(mouths[subject], scenario.sigma_eps, subject.shape, rng)
        sites["true_depth"] = np.exp(log_depths)
    else:
        sites["true_depth"] = draw_depths(sites, scenario.mix, rng)
    present = rng.random(len(sites) // 6) >= scenario.missing_teeth
    return sites[np.repeat(present, 6)].reset_index(drop=True)


def _borrowed_mouths(plan: pd.DataFrame, mouths: Study, rng: np.random.Generator) -> pd.DataFrame:
    wanted = plan["subject"].unique()
    require(
        len(wanted) <= len(mouths.subjects),
        f"The file has {len(mouths.subjects)} mouths. Simulate that many subjects or fewer.",
    )
    require(
        (mouths.sites["fdi"] > 0).all(),
        "Pairs are assigned by quadrant, so the mouths need permanent teeth in a known numbering. "
        "Choose FDI or Universal (--numbering), and leave out any other teeth.",
    )
    if mouths.has_key:
        mouths = replace(mouths, readings=mouths.readings[mouths.readings["examiner"] == mouths.standard])
    level = mouths.codes.level[np.unique(mouths.codes.site, return_index=True)[1]]
    low = np.maximum(level - mouths.scale.offset, 0.0)
    high = np.maximum(level + 1 - mouths.scale.offset, 0.5)
    chosen = dict(zip(rng.permutation(mouths.subjects), wanted, strict=False))
    sites = pd.DataFrame(
        {
            "subject": mouths.sites["subject"].map(chosen),
            "quadrant": mouths.sites["fdi"] // 10,
            "tooth": mouths.sites["fdi"].astype(str),
            "site": mouths.sites["site"],
            "true_depth": (high - rng.random(len(level)) * (high - low)) * mouths.scale.step,
        }
    )
    return plan.merge(sites.dropna(), on=["subject", "quadrant"])


def probe(sites: pd.DataFrame, scenario: Scenario, rng: np.random.Generator) -> Study:
    """Let each site's `first` and `second` examiner read its `true_depth`."""
    return _examine(sites, pair_turns(sites), scenario, rng)


def _examine(
    sites: pd.DataFrame,
    turns: pd.DataFrame,
    scenario: Scenario,
    rng: np.random.Generator,
    name: str = "Simulated study",
    from_mouths: bool = False,
) -> Study:
    """`turns` has a row for each time that an examiner reads one of the `sites`."""
    readings = locate(turns, "fdi")
    readings["depth"] = read_depths(readings, scenario, rng)
    depths, others = sites[[*PLACE, "true_depth"]], tuple[Study, ...]()
    if len(scenario.measures) > 1:
        depths, others = rest_of_chart(depths, readings, scenario, rng)
    return Study(
        readings,
        scenario.scale,
        scenario.standard,
        "fdi",
        name,
        truth=Truth(scenario, depths, from_mouths),
        others=others,
        has_key=scenario.design == CLASS,
    )
