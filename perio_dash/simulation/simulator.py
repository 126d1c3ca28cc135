"""Simulated calibration studies."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.errors import require
from perio_dash.models.lognormal import equations
from perio_dash.simulation.examiners import draw_levels
from perio_dash.simulation.mouths import draw_depths
from perio_dash.study.scenario import Scenario, Truth
from perio_dash.study.schedule import schedule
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
        Overrides the scenario's number of subjects.
    mouths
        A study whose subjects are drawn at random to be the patients. Their depths, spread evenly over
        each reading's rounding interval, are the true depths.

    Returns
    -------
    Study
        Two readings of each site, by the pair of examiners to whom its quadrant was assigned.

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
    plan = schedule(scenario.subjects, names, scenario.standard, rng)
    sites = simulated_mouths(plan, scenario, rng) if mouths is None else _borrowed_mouths(plan, mouths, rng)
    return probe(sites, scenario, rng, f"Simulated study (seed {seed})", mouths is not None)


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


def probe(
    sites: pd.DataFrame,
    scenario: Scenario,
    rng: np.random.Generator,
    name: str = "Simulated study",
    from_mouths: bool = False,
) -> Study:
    """Let each site's `first` and `second` examiner read its `true_depth`."""
    turns = [sites.assign(examiner=sites[turn], replicate=k) for k, turn in ((1, "first"), (2, "second"))]
    readings = locate(pd.concat(turns, ignore_index=True), "fdi")
    readings["depth"] = scenario.scale.depth(draw_levels(readings, scenario, rng))
    truth = Truth(scenario, sites[[*PLACE, "true_depth"]], from_mouths)
    return Study(readings, scenario.scale, scenario.standard, "fdi", name, truth=truth)
