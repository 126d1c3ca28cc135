"""Verdicts, intervals, findings and doubts about the key, on simulated classes with one 48-site typodont.

The first kind of class is the simulator's. The others are drawn here, with skills spread around the pass
marks, and err in ways that the simulator does not. A student's truth is their long run on the same typodont.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash import cards, simulate
from perio_dash.agreement.indices import INDICES, indices, tally_terms
from perio_dash.simulation.examiners import reading_table
from perio_dash.simulation.teams import class_scenario
from perio_dash.study.key import key_levels
from perio_dash.study.study import Study
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY
from perio_dash.training.findings import BIAS_KINDS
from perio_dash.training.grades import PASSED, grades_of
from perio_dash.training.marks import DEEP, OUR_MARKS
from validation.common import conclude, limits, script_parser, show, spread

KINDS = ("simulator", "near the marks", "heavy tails", "slips", "habits by tooth", "hard sites")
STUDENTS, SMALL_CLASS = 16, 6
SITTINGS = 2000  # behind each truth
MARGIN_POINTS, MARGIN_MM = 7.0, 0.25


def sittings(kind, true, tooth, rng):
    """What one student sees in many sittings (rows), and whether they are free of bias."""
    shape = (SITTINGS, len(true))
    is_unbiased = rng.random() < 0.5
    bias = 0 if is_unbiased else rng.uniform(-0.6, 0.6) + rng.uniform(-0.5, 0.2) * (true >= DEEP)
    if kind == "heavy tails":
        errors = rng.uniform(0.2, 0.85) * rng.standard_t(3, shape)
    else:
        errors = rng.uniform(0.3, 1.15 if kind == "near the marks" else 0.9) * rng.standard_normal(shape)
    if kind == "habits by tooth":
        errors += 0.4 * rng.standard_normal((SITTINGS, tooth.max() + 1))[:, tooth]
    seen = true + bias + errors
    if kind == "slips":
        seen = np.where(rng.random(shape) < rng.uniform(0, 0.15), rng.uniform(1, 10, shape), seen)
    return seen, is_unbiased and kind not in ("slips", "hard sites")


def draw_class(kind, seed):
    """The study; and by student, sites × levels of their chances, and whether they are free of bias."""
    study, rng = (
        simulate(class_scenario(STUDENTS), seed=seed),
        np.random.default_rng([seed, KINDS.index(kind)]),
    )
    scale, true, truths = study.scale, study.true_depths(), {}
    if kind == "simulator":
        for name in study.trainees:
            own = study.truth.scenario.examiner(name)
            chances = reading_table(own, scale, true, own.site_kind.matches(study.sites)).mixed
            truths[name] = chances, abs(own.bias_mm) + abs(own.deep_bias_mm) < 0.05
        return study, truths
    if kind == "hard sites":  # anywhere between two markings, and misleading to everyone alike
        true = true + rng.uniform(-0.5, 0.5, len(true)) + 0.2 * rng.standard_normal(len(true))
    readings, tooth = study.readings.copy(), pd.factorize(study.sites["tooth"])[0]
    for name in study.trainees:
        seen, is_unbiased = sittings(kind, true, tooth, rng)
        levels = scale.record(seen)
        readings.loc[readings["examiner"] == name, "depth"] = scale.depth(levels[0])
        truths[name] = (
            np.array([np.bincount(own, None, scale.levels) for own in levels.T]) / SITTINGS,
            is_unbiased,
        )
    return replace(study, readings=readings, truth=None), truths


def true_figures(study, chances):
    """Agreement with the key, and bias overall and in deep pockets."""
    key, level = key_levels(study), np.arange(study.scale.levels)
    tally = np.tensordot(chances, tally_terms(level, key[:, None], study.scale.reach))
    bias = study.scale.step * (chances @ level - key)
    deep = study.scale.middle(key) >= DEEP
    return dict(zip(INDICES, indices(tally), strict=True)) | {
        "overall": bias.mean(),
        "deep": bias[deep].mean(),
    }


def students_of(study, truths):
    """A row a student."""
    made = cards(study, cache=False)
    long_run = made.fit.long_run.query("first == @study.standard").set_index(["second", "index"])
    results = grades_of(study, OUR_MARKS).students.set_index("student")["result"]
    rows = []
    for card in made.each:
        chances, is_unbiased = truths[card.examiner]
        truth = true_figures(study, chances)
        limits = pd.concat(
            [long_run.loc[card.examiner], card.marks.query("against == 'bias'").set_index("index")]
        )
        short = OUR_MARKS.standard["within_1"] - truth["within_1"]
        over = max(abs(truth[where]) - mark for where, mark in OUR_MARKS.bias.items())
        rows.append(
            {
                "card": card.verdict,
                "passed": results[card.examiner] == PASSED,
                "fails": short > 0 or over >= 0,
                "clear": short < -MARGIN_POINTS and over < -MARGIN_MM,
                "unbiased": is_unbiased,
                "bias found": any(finding.kind in BIAS_KINDS for finding in card.findings),
                **{
                    name: limits["lower"][name] <= truth[name] <= limits["upper"][name] + 1e-3
                    for name in truth
                },
            }
        )
    return pd.DataFrame(rows)


def doubts_of(study: Study, rng):
    """For the class and a small part of it: is a correct key doubted, and is one wrong value found?"""
    rows = []
    for size in (SMALL_CLASS, STUDENTS):
        readings = study.readings[study.readings["examiner"].isin([study.standard, *study.trainees[:size]])]
        row = {"students": size}
        for off in (0, 1, 2, 3):
            site, edited = rng.integers(len(study.sites)), readings.copy()
            place = edited.index[edited["examiner"] == study.standard][site]
            edited.loc[place, "depth"] += off * (
                rng.choice([-1, 1]) if edited.loc[place, "depth"] > off else 1
            )
            doubtful = grades_of(replace(study, readings=edited), OUR_MARKS).sites["doubtful"]
            row[f"found, {off} mm off" if off else "correct key doubted"] = (
                doubtful[site] if off else doubtful.any()
            )
        rows.append(row)
    return pd.DataFrame(rows)


def one_class(kind, seed):
    study, truths = draw_class(kind, seed)
    doubts = doubts_of(study, np.random.default_rng(seed))
    return students_of(study, truths).assign(kind=kind), doubts.assign(kind=kind)


def verdict_figures(students):
    failing, passing = students[students["fails"]], students[~students["fails"]]
    return {
        "failing": len(failing),
        "of them ready (%)": 100 * (failing["card"] == READY).mean(),
        "95% limits": limits(int((failing["card"] == READY).sum()), len(failing)),
        "of them passed on the grade (%)": 100 * failing["passed"].mean(),
        "passing": len(passing),
        "ready (%)": 100 * (passing["card"] == READY).mean(),
        "not yet (%)": 100 * (passing["card"] == NOT_YET).mean(),
        "clear passes ready (%)": 100 * (students[students["clear"]]["card"] == READY).mean(),
        "false bias findings (%)": 100 * students[students["unbiased"]]["bias found"].mean(),
    }


def main():
    options = script_parser(__doc__, 102).parse_args()
    done = spread(one_class, [(KINDS[seed % len(KINDS)], seed) for seed in range(options.runs)], options.jobs)
    students, doubts = (pd.concat(tables, ignore_index=True) for tables in zip(*done, strict=True))
    groups = {**dict(list(students.groupby("kind", sort=False))), "all": students}
    verdicts = pd.DataFrame([{"class": kind, **verdict_figures(own)} for kind, own in groups.items()])
    show(f"{options.runs} classes of {STUDENTS}, by whether students truly meet every pass mark", verdicts)
    held = [*INDICES, "overall", "deep"]
    coverage = pd.DataFrame([{"class": kind, **(100 * own[held].mean())} for kind, own in groups.items()])
    show("95% intervals that hold the truth (%)", coverage)
    hard = doubts["kind"] == "hard sites"
    by_size = doubts.drop(columns="kind").assign(hard_sites=hard).groupby(["hard_sites", "students"]).mean()
    show("Doubts about the key (% of classes)", 100 * by_size)
    overall = verdicts.iloc[-1]
    conclude(
        {
            "at most 2% of truly failing students are ready": overall["of them ready (%)"] <= 2,
            "intervals hold the truth at least 90% of the time": coverage.iloc[-1][held].min() >= 90,
            "at most 5% of unbiased students are found biased": overall["false bias findings (%)"] <= 5,
            "every student has a verdict": (students["card"] != NO_VERDICT).all(),
        }
    )


if __name__ == "__main__":
    main()
