"""Model 5's intervals, findings and verdicts for recession and attachment, on realistic simulated days.

Attachment is the sum of two simulated readings, which is not how Model 5 makes it. The truth is by Monte
Carlo on each day's own sites.
"""

from dataclasses import replace

import pandas as pd

from perio_dash import Scenario, cards, simulate
from perio_dash.posterior.agreement.long_run import difference_draws
from perio_dash.posterior.intervals import ESTIMATE, quantiles
from perio_dash.simulation.chart import true_chart_agreement
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY, TOO_LITTLE
from perio_dash.training.findings import BIAS_KINDS
from perio_dash.training.marks import DEEP, OUR_MARKS
from validation import real_mouths
from validation.common import conclude, script_parser, show, spread

MEASURES = ("recession", "attachment")
MARGINS = {
    "proportional": {},
    "millimetres": {"B": {"margin_noise": 0.5}},
    "habits": {"S": {"margin_noise": 0.15}},
    "human": {"A": {"margin_noise": 0.35}, "B": {"margin_noise": 0.7}},
    "faulty": {"C": {"margin_noise": 0.45, "margin_bias": -0.6}},  # C's two biases cancel in attachment
}
TEAMS = {
    name: tuple(replace(each, **margins.get(each.name, {})) for each in real_mouths.TEAMS[name])
    for name, margins in MARGINS.items()
}


def with_differences(fit):
    """The long run, with the mean difference as a fourth index."""
    pairs = fit.long_run[["first", "second"]].drop_duplicates(ignore_index=True)
    pairs[ESTIMATE] = quantiles(difference_draws(fit.posterior))
    between = pairs[pairs["first"] != pairs["second"]]
    return pd.concat([fit.long_run, between.assign(index="difference")])


def true_bias(study, measure, name):
    """An examiner's mean bias, over all sites and over those of 4 mm or more."""
    examiner, true = study.truth.scenario.examiner(name), study.truth.depths
    if measure == "recession":
        return [examiner.margin_bias]
    bias = examiner.margin_bias + examiner.whole_bias(true["true_depth"].to_numpy(), 0.0)
    deep = true["true_attachment"].to_numpy() >= DEEP
    return [bias.mean(), bias[deep].mean() if deep.any() else 0.0]


def one_day(team, mouths, seed):
    """A row for each measure, pair and index; and one for each measure and trainee."""
    scenario = Scenario(
        examiners=TEAMS[team], mix=real_mouths.MIXES[mouths], missing_teeth=0.1, measures=MEASURES
    )
    study = simulate(scenario, seed=seed)
    made, pairs, trainees = cards(study.only(MEASURES), cache=False), [], []
    for measure in MEASURES:
        own, about = made.of(measure), {"measure": measure, "team": team}
        truth = true_chart_agreement(study, measure)
        pairs.append(with_differences(own.fit).merge(truth).assign(**about))
        within = truth[truth["index"] == "within_1"].set_index(["first", "second"])["truth"]
        for card in own.each[:-1]:
            name, bias = card.examiner, max(map(abs, true_bias(study, measure, card.examiner)))
            agrees = min(within[name, "S"], within[name, name]) >= OUR_MARKS.standard["within_1"]
            trainees.append(
                {
                    **about,
                    "fails": not agrees or bias >= OUR_MARKS.bias["overall"],
                    "bias": bias,
                    "card": card.verdict,
                    "found": any(finding.kind in BIAS_KINDS for finding in card.findings),
                    "misfit": bool(own.fit.misfits),
                }
            )
    return pd.concat(pairs), pd.DataFrame(trainees)


def main():
    options = script_parser(__doc__, runs=100).parse_args()
    teams, mixes = list(TEAMS), list(real_mouths.MIXES)
    tasks = [(teams[k % len(teams)], mixes[k % len(mixes)], k) for k in range(options.runs)]
    pairs, trainees = (
        pd.concat(tables) for tables in zip(*spread(one_day, tasks, options.jobs), strict=True)
    )
    pairs["holds"] = 100.0 * pairs["truth"].between(pairs["lower"], pairs["upper"])
    overall = pairs.pivot_table("holds", "measure", "index")
    show("Intervals that hold the truth (%)", overall)
    show("By team", pairs.pivot_table("holds", ["measure", "team"], "index"))

    verdicts = pd.crosstab([trainees["measure"], trainees["fails"]], trainees["card"])
    show("Verdicts", verdicts.reindex(columns=[READY, NOT_YET, TOO_LITTLE, NO_VERDICT], fill_value=0))
    kinds = pd.cut(trainees["bias"], [-1, 0, 0.5, 9], labels=["none", "under 0.5 mm", "0.5 mm or more"])
    found = trainees.groupby(["measure", kinds], observed=True)["found"].agg(found="sum", of="size")
    show("Findings of bias", found)
    show("Fits with misfit (%)", 100 * trainees.groupby("measure")[["misfit"]].mean())
    failing = trainees[trainees["fails"]]
    conclude(
        {
            "every index of each measure holds the truth 90% of the time": (overall >= 90).all(axis=None),
            "at most 2% of truly failing trainees are ready": (failing["card"] == READY).mean() <= 0.02,
        }
    )


if __name__ == "__main__":
    main()
