"""The lesson's first four steps, which need no fit."""

import pandas as pd

from perio_dash.charts import lesson as charts
from perio_dash.charts.training import intervals_chart
from perio_dash.report.tables import figure
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.training import lesson, teaching
from perio_dash.training.lesson import MOSTLY_THREES, SCALE, STANDARD, agreement_of, joint_readings
from perio_dash.ui.lesson.slide import Slide
from perio_dash.ui.planning.what_if import sliders_for
from perio_dash.words import percent, percent_bias

NEARLY_PERFECT, NOISY = Examiner("Nearly perfect", 0.01), Examiner("Noisy", 0.25)
CAREFUL = Scenario().examiner("A")
PATIENTS, SPREAD_OF_MOUTHS = 5, 0.35


def rounding() -> Slide:
    """Rounding limits exact agreement."""
    own = agreement_of(joint_readings(STANDARD, STANDARD))
    curves = {
        f"{name} ({percent(examiner.noise)} noise)": lesson.repeats_by_depth(examiner.noise)
        for name, examiner in (("The standard", STANDARD), (NEARLY_PERFECT.name, NEARLY_PERFECT))
    }
    table = pd.concat([curve.assign(examiner=name) for name, curve in curves.items()])
    worst = lesson.repeats_by_depth(NEARLY_PERFECT.noise)["exact"].min()
    return Slide(
        f"Even the standard examiner repeats a reading exactly only {own['exact']:.0f}% of the time, "
        f"though {own['within_1']:.1f}% of their repeats are within 1 mm.",
        [charts.repeats_chart(table)],
        "Depths are written in whole millimetres, rounded down. When a pocket ends on a mark of the probe, "
        f"the least wobble changes the number: a nearly perfect examiner then repeats it {worst:.0f}% of the "
        "time.",
        {"What if: an examiner as steady as the standard": sliders_for(STANDARD)},
        "A well-calibrated team",
    )


def always_three() -> Slide:
    """Agreement by chance, and kappa."""
    lazy = lesson.always_three(MOSTLY_THREES)
    careful = agreement_of(joint_readings(CAREFUL, STANDARD, MOSTLY_THREES))
    labels = DEPTH.index_labels(SCALE)
    rows = [
        {
            "examiner": name,
            "label": labels[index].removesuffix(" (%)"),
            "share": scores[index] / (1 if index == "kappa_w" else 100),
            "text": figure(scores[index], ".2f") if index == "kappa_w" else f"{scores[index]:.0f}%",
        }
        for index in ("exact", "within_1", "kappa_w")
        for name, scores in (("Probes carefully", careful), (f"Always writes {lesson.ALWAYS}", lazy))
    ]
    patients = {"depth": MOSTLY_THREES.depth, "spread": MOSTLY_THREES.spread}
    return Slide(
        f"Someone who always writes {lesson.ALWAYS} is within 1 mm of the standard at "
        f"{lazy['within_1']:.0f}% of sites. Their kappa is {figure(lazy['kappa_w'], '.2f')}.",
        [charts.scores_chart(pd.DataFrame(rows))],
        f"Most of these patients' pockets are near {lesson.ALWAYS} mm, so a guess is often right. Kappa "
        "counts only the agreement beyond such luck: 0 is none, and 1 is perfect.",
        {"What if: the careful examiner": sliders_for(CAREFUL) | patients},
        "The paper's study",
    )


def mouths() -> Slide:
    """Sites of one mouth are not independent."""
    days, truth = teaching.repeated_intervals(PATIENTS, SPREAD_OF_MOUTHS, CAREFUL.noise)
    cochran, naive = (days[days["method"] == method] for method in days["method"].unique())
    _, effect = teaching.clustered_mouths(SPREAD_OF_MOUTHS, CAREFUL.noise)
    sites = teaching.SITES_A_QUADRANT
    return Slide(
        "A 95% interval that treats sites as independent holds the truth on only "
        f"{naive['holds'].mean():.0%} of days. Cochran's, which allows for mouths, holds it on "
        f"{cochran['holds'].mean():.0%}.",
        [
            intervals_chart(own.head(teaching.SHOWN_DAYS), truth, title).properties(height=charts.HEIGHT)
            for own, title in ((naive, "ignoring mouths"), (cochran, "Cochran's"))
        ],
        f"Deep pockets are harder to agree on, and gather in the same mouths. So a quadrant's {sites} sites "
        f"tell as much as {sites / effect:.0f} independent ones. These are {teaching.SHOWN_DAYS} of "
        f"{teaching.DAYS} days with {PATIENTS} patients; the dashed line is the truth.",
        {"What if: deeper pockets": sliders_for(CAREFUL) | {"depth": 5.0}},
        "Too few subjects",
    )


def noise_and_bias() -> Slide:
    """The same agreement for two different reasons."""
    biased = lesson.as_far_off_by_bias(NOISY)
    names = {
        f"Noisy ({percent(NOISY.noise)} noise)": NOISY,
        f"Biased ({percent_bias(biased.bias):.0f}% too deep)": biased,
    }
    table = pd.concat([lesson.differences(each).assign(examiner=name) for name, each in names.items()])
    exact, repeated = (
        [agreement_of(joint_readings(each, other or each))["exact"] for each in (NOISY, biased)]
        for other in (STANDARD, None)
    )
    return Slide(
        f"These two match the standard about equally often, at {exact[0]:.0f}% and {exact[1]:.0f}% of sites. "
        "One errs both ways, and the other one way.",
        [charts.differences_chart(table[table["difference"].abs() <= 3])],
        f"The noisy examiner repeats their own reading {repeated[0]:.0f}% of the time, and needs a steadier "
        f"hand. The biased one repeats it {repeated[1]:.0f}% of the time, and needs to change a habit. Being "
        "repeatable is not being right.",
        {"What if: the noisy one": sliders_for(NOISY), "What if: the biased one": sliders_for(biased)},
        "A constant bias",
    )
