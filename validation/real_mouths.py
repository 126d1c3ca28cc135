"""Model 5's intervals, findings and verdicts on realistic simulated days, and under equation (5).

No team errs quite as Model 5 assumes, and the mouths are not of its form. The truth is exact, on each day's
own sites. The rival calls a trainee ready when Cochran's lower limits reach the marks for agreement.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from perio_dash import Examiner, Scenario, cards, observed_agreement, simulate
from perio_dash.agreement.indices import INDICES
from perio_dash.simulation.exact import study_truth
from perio_dash.study.mixes import DAY, shares_by_depth
from perio_dash.study.study import Study
from perio_dash.training.cards import NO_VERDICT, NOT_YET, READY, TOO_LITTLE
from perio_dash.training.findings import BIAS_KINDS
from perio_dash.training.marks import DEEP, OUR_MARKS
from validation.common import conclude, limits, script_parser, show, spread

MIXES: dict[str, Any] = {
    "survey": "survey",
    "periodontitis": "periodontitis",
    "between": tuple(np.add(shares_by_depth("survey"), shares_by_depth("periodontitis"))),
}
MARGIN_POINTS, MARGIN_MM = 3.0, 0.25
PAPER = "equation (5)"


def team(noise: tuple[float, ...], noise_mm: tuple[float, ...], **habits: float) -> tuple[Examiner, ...]:
    """A, B, C and the standard."""
    return tuple(
        Examiner(name, share, noise_mm=mm, **habits)
        for name, share, mm in zip("ABCS", noise, noise_mm, strict=True)
    )


MIXED = (0.07, 0.14, 0.09, 0.06), (0.3, 0.55, 0.35, 0.25)
HUMAN = team(*MIXED, slips=0.005, patient_lean=0.15, site_lean=0.2)
TEAMS = {
    "proportional": team((0.1, 0.24, 0.15, 0.07), (0, 0, 0, 0)),
    "millimetres": team((0, 0, 0, 0), (0.35, 0.8, 0.5, 0.3)),
    "slips": team(*MIXED, slips=0.01),
    "patients": team(*MIXED, patient_lean=0.25),
    "habits": team(*MIXED, site_lean=0.3),
    "human": HUMAN,
    "faulty": (
        HUMAN[0],
        replace(HUMAN[0], name="B", deep_bias_mm=-1.2),
        replace(HUMAN[0], name="C", bias_mm=0.7),
        HUMAN[3],
    ),
    "borderline": (
        replace(HUMAN[0], deep_bias_mm=-0.6),
        replace(HUMAN[0], name="B", noise=0.1, noise_mm=0.58),
        replace(HUMAN[3], name="C", bias_mm=0.55),
        HUMAN[3],
    ),
}


def true_margins(study: Study, truth: pd.Series, name: str) -> tuple[float, float]:
    """By how many points a trainee clears the marks for agreement, and by how many mm those for bias."""
    examiner, depths = study.truth.scenario.examiner(name), study.true_depths()
    bias = examiner.whole_bias(depths, examiner.site_kind.matches(study.sites))
    deep = bias[depths >= DEEP].mean() if (depths >= DEEP).any() else 0.0
    points = min(
        truth[name, "S", "within_1"] - OUR_MARKS.standard["within_1"],
        truth[name, name, "within_1"] - OUR_MARKS.own["within_1"],
    )
    return points, min(OUR_MARKS.bias["overall"] - abs(bias.mean()), OUR_MARKS.bias["deep"] - abs(deep))


def one_day(name: str, mouths: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each of seven pairs and three indices, and one for each trainee."""
    scenario = (
        Scenario() if name == PAPER else Scenario(examiners=TEAMS[name], mix=MIXES[mouths], missing_teeth=0.1)
    )
    study = simulate(scenario, seed=seed)
    made = cards(study, cache=False)
    key = ["first", "second", "index"]
    truth, observed = study_truth(study, DAY), observed_agreement(study)
    pairs = made.fit.long_run.merge(truth).merge(
        observed[[*key, "estimate"]], on=key, suffixes=("", "_observed")
    )
    pairs = pairs[(pairs["second"] == "S") | (pairs["first"] == pairs["second"])]
    lower = observed.set_index(key)["lower"]
    rows = []
    for card in made.each[:-1]:
        who, examiner = card.examiner, scenario.examiner(card.examiner)
        points, mm = true_margins(study, truth.set_index(key)["truth"], who)
        rival = lower[who, "S", "within_1"] >= 90 and lower[who, who, "within_1"] >= 90
        rows.append(
            {
                "examiner": who,
                "fails": points < 0 or mm <= 0,
                "clear": points >= MARGIN_POINTS and mm >= MARGIN_MM,
                "unbiased": not (examiner.bias or examiner.bias_mm or examiner.has_deep_fault),
                "card": card.verdict,
                "rival": READY if rival else NOT_YET,
                **{kind: any(finding.kind == kind for finding in card.findings) for kind in BIAS_KINDS},
            }
        )
    about = {"team": name, "mouths": mouths, "seed": seed, "misfit": bool(made.fit.misfits)}
    return pairs.assign(**about), pd.DataFrame(rows).assign(**about)


def _root_mean_square(errors: pd.Series) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def intervals(pairs: pd.DataFrame) -> dict[str, bool]:
    """Print coverage and error."""
    pairs = pairs.assign(
        holds=100.0 * ((pairs["lower"] <= pairs["truth"]) & (pairs["truth"] <= pairs["upper"])),
        error=pairs["estimate"] - pairs["truth"],
        observed_error=pairs["estimate_observed"] - pairs["truth"],
    )
    by_team = pairs.pivot_table("holds", "team", "index", sort=False)[list(INDICES)]
    show("Long-run intervals that hold the truth (%)", by_team)
    overall = pairs.groupby("index", sort=False).agg(
        holds=("holds", "mean"),
        error=("error", _root_mean_square),
        observed=("observed_error", _root_mean_square),
    )
    overall["ratio"] = overall["error"] / overall["observed"]
    show("Over all days: coverage (%), and root mean square error", overall)
    return {
        "intervals hold the truth at least 92% of the time for each index": (overall["holds"] >= 92).all(),
        "and at least 87% of the time for each team and index": (by_team >= 87).all(axis=None),
        "each index's error is under 70% of the observed value's": (overall["ratio"] < 0.7).all(),
    }


def findings(trainees: pd.DataFrame) -> dict[str, bool]:
    """Print how often faults are found, and misfit reported."""
    faulty = trainees[(trainees["team"] == "faulty") & (trainees["mouths"] == "periodontitis")]
    paper = trainees[trainees["team"] == PAPER]
    found = {
        "a bias finding for an unbiased trainee": trainees[trainees["unbiased"]][list(BIAS_KINDS)].any(
            axis=1
        ),
        "faulty B's deep pockets, in periodontitis": faulty[faulty["examiner"] == "B"]["depth"],
        "faulty C's constant bias, in periodontitis": faulty[faulty["examiner"] == "C"]["constant"],
        "B's deep pockets under equation (5)": paper[paper["examiner"] == "B"]["depth"],
        "C's site fault under equation (5)": paper[paper["examiner"] == "C"]["site"],
        "a day with misfit": trainees.drop_duplicates(["team", "seed"])["misfit"],
    }
    table = pd.DataFrame({"what": list(found), "times": [int(own.sum()) for own in found.values()]})
    table["of"] = [len(own) for own in found.values()]
    show("Findings", table.assign(**{"95% limits": list(map(limits, table["times"], table["of"]))}))
    false, deep, constant, _, site, misfit = (own.mean() for own in found.values())
    return {
        "at most 5% of unbiased trainees get a bias finding": false <= 0.05,
        "both faults are found at least 90% of the time in periodontitis": min(deep, constant) >= 0.9,
        "C's site fault is found at least 80% of the time": site >= 0.8,
        "misfit is reported on at most 10% of days": misfit <= 0.1,
    }


def verdicts(trainees: pd.DataFrame) -> dict[str, bool]:
    """Print the cards beside the rival."""
    failing, passing = trainees[trainees["fails"]], trainees[~trainees["fails"]]
    clear = trainees[trainees["clear"] & (trainees["mouths"] == "periodontitis")]
    groups = {
        "truly failing": failing,
        "of them, the borderline team": failing[failing["team"] == "borderline"],
        "truly passing": passing,
        f"clear by {MARGIN_POINTS:g} points and {MARGIN_MM:g} mm, in periodontitis": clear,
    }
    rows = [
        {
            "trainees": title,
            "number": len(own),
            **{
                f"{word} %": 100 * (own["card"] == word).mean()
                for word in (READY, NOT_YET, TOO_LITTLE, NO_VERDICT)
            },
            "ready, 95% limits": limits(int((own["card"] == READY).sum()), len(own)),
            "rival: ready %": 100 * (own["rival"] == READY).mean(),
        }
        for title, own in groups.items()
    ]
    show("Verdicts under the default marks", pd.DataFrame(rows))
    return {
        "at most 2% of truly failing trainees are ready": (failing["card"] == READY).mean() <= 0.02,
        "at least 80% of those well clear are ready in periodontitis": (clear["card"] == READY).mean() >= 0.8,
    }


def main() -> None:
    options = script_parser(__doc__, 30).parse_args()
    tasks = [
        (name, "log-normal" if name == PAPER else list(MIXES)[day % len(MIXES)], 10_000 + 1000 * k + day)
        for day in range(options.runs)
        for k, name in enumerate([*TEAMS, PAPER])
    ]
    pairs, trainees = map(pd.concat, zip(*spread(one_day, tasks, options.jobs), strict=True))
    conclude({**intervals(pairs), **findings(trainees), **verdicts(trainees)})


if __name__ == "__main__":
    main()
