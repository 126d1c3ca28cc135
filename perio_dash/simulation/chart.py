"""The measures of a simulated chart, and their true agreement."""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES, indices_and_difference, tally_terms
from perio_dash.arrays import Floats
from perio_dash.errors import require
from perio_dash.simulation.examiners import draw_levels
from perio_dash.simulation.recession import draw_margin_levels, draw_recession
from perio_dash.simulation.scores import draw_grades, draw_scores, scored
from perio_dash.simulation.typodont import as_known
from perio_dash.study.measures import ATTACHMENT, DEPTH, MEASURES, RECESSION, Measure
from perio_dash.study.scenario import CLASS, PAIRS, Scenario
from perio_dash.study.study import PLACE, Study
from perio_dash.study.teeth import locate


def _read(readings: pd.DataFrame, measure: Measure, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """What is written down for any measure but attachment. A key has the truth."""
    scale = measure.scale(scenario.scale)
    if measure == DEPTH:
        values = scale.depth(draw_levels(readings, scenario, rng))
    elif measure == RECESSION:
        values = scale.depth(draw_margin_levels(readings, scenario, rng))
    else:
        values = draw_grades(readings, measure, scenario, rng)
    if scenario.design != CLASS:
        return values
    true = scale.depth(scale.record(readings[f"true_{measure.name}"].to_numpy()))
    return np.where(readings["examiner"] == scenario.standard, true, values)


def read_depths(readings: pd.DataFrame, scenario: Scenario, rng: np.random.Generator) -> Floats:
    """For located sites that have an `examiner` and a `true_depth`."""
    return _read(readings, DEPTH, scenario, rng)


def _true_chart(
    depths: pd.DataFrame, scenario: Scenario, streams: dict[str, np.random.Generator]
) -> pd.DataFrame:
    truth = depths.copy()
    mouths_differ = scenario.design != CLASS  # a typodont is made to be typical
    if {RECESSION.name, ATTACHMENT.name} & set(scenario.measures):
        recession = draw_recession(depths, mouths_differ, streams[RECESSION.name])
        if scenario.design == CLASS:
            step = scenario.scale.step
            recession = np.maximum(
                as_known(recession, RECESSION.scale(scenario.scale)), -(depths["true_depth"] // step) * step
            )
        truth["true_recession"] = recession + 0.0  # never −0
        truth["true_attachment"] = truth["true_depth"] + truth["true_recession"]
    for name in scenario.measures:
        if not MEASURES[name].in_mm:
            truth[f"true_{name}"] = draw_scores(
                locate(depths, "fdi"), MEASURES[name], mouths_differ, streams[name]
            )
    return truth


def rest_of_chart(
    depths: pd.DataFrame, readings: pd.DataFrame, scenario: Scenario, rng: np.random.Generator
) -> tuple[pd.DataFrame, tuple[Study, ...]]:
    """The true `depths` with the other true values, and a study of each other measure by the same turns.

    Each measure has its own random numbers, so that adding one changes no other.
    """
    streams = dict(zip(MEASURES, rng.spawn(len(MEASURES)), strict=True))
    truth = _true_chart(depths, scenario, streams)
    readings = readings.merge(truth.drop(columns="true_depth"), on=PLACE)
    if "true_recession" in truth:
        readings[RECESSION.name] = _read(readings, RECESSION, scenario, streams[RECESSION.name])
        readings[ATTACHMENT.name] = (readings["depth"] + readings[RECESSION.name]).round(10)
    others = []
    for name in scenario.measures[1:]:
        measure = MEASURES[name]
        rows = scored(readings, measure)
        require(len(rows), f"The mouths have no teeth with {measure.noun} to score. Leave that measure out.")
        values = rows[name] if measure.in_mm else _read(rows, measure, scenario, streams[name])
        others.append(Study(rows.assign(depth=values), measure.scale(scenario.scale), measure=measure))
    return truth, tuple(others)


def true_joint_tables(
    study: Study, measure: str, pairs: int = 200_000, seed: int = 1
) -> dict[tuple[str, str], Floats]:
    """The long-run shares of each two levels of a measure, on a simulated study's own sites.

    There is a table for each trainee with the standard, and for everyone with their own repeat. Its rows are
    the levels of the first by name. It counts about this many simulated `pairs` of readings, in copies of the
    mouths with which the examiners' leans are drawn anew.
    """
    require(study.truth is not None, f"{study.name} is not a simulated study of depths, so it has no truth.")
    assert study.truth is not None
    scenario, own, rng = study.truth.scenario, study.of(measure), np.random.default_rng(seed)
    sites = scored(locate(study.truth.depths, "fdi"), own.measure)
    if own.measure == ATTACHMENT:  # a saved study keeps the truth only of the measures that it has
        sites = sites.assign(true_recession=sites["true_attachment"] - sites["true_depth"])
    copies = -(-pairs // len(sites))
    # Numbers and categories are far quicker to group than text.
    subject = pd.factorize(sites["subject"])[0] * copies + np.arange(copies)[:, None]
    sites = sites.astype(dict.fromkeys(["tooth", "site", "arch"], "category")).drop(columns="tooth_type")
    twice = pd.concat([sites.drop(columns="subject")] * (2 * copies), ignore_index=True)
    twice["subject"] = np.tile(subject.ravel(), 2)
    parts = (DEPTH, RECESSION) if own.measure == ATTACHMENT else (own.measure,)
    levels = {}
    for examiner in scenario.examiners:
        turns = twice.assign(examiner=pd.Categorical([examiner.name]).repeat(len(twice)))
        design = CLASS if scenario.design == CLASS and examiner.name == scenario.standard else PAIRS
        alone = replace(scenario, examiners=(examiner,), standard=examiner.name, design=design)
        values = np.sum([_read(turns, part, alone, rng) for part in parts], axis=0)
        levels[examiner.name] = own.scale.record(values).reshape(2, -1)
    size = own.scale.levels
    tables = {}
    for name in levels:
        for first, second in (sorted([name, scenario.standard]), (name, name)):
            cells = levels[first][0] * size + levels[second][1]
            tables[first, second] = np.bincount(cells, minlength=size**2).reshape(size, size) / len(cells)
    return tables


def true_chart_agreement(study: Study, measure: str, pairs: int = 200_000, seed: int = 1) -> pd.DataFrame:
    """The indices of `true_joint_tables`, with the first's reading less the second's as `difference`.

    The columns are `first`, `second`, `index` and `truth`.
    """
    scale = study.of(measure).scale
    level = np.arange(scale.levels)
    terms = tally_terms(level[:, None], level, scale.reach)
    rows = [
        (*pair, index, value)
        for pair, table in true_joint_tables(study, measure, pairs, seed).items()
        for index, value in zip(
            (*INDICES, "difference"), indices_and_difference(np.tensordot(table, terms), scale), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["first", "second", "index", "truth"])
