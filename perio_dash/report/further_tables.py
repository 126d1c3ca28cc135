"""The other figures that calibration papers report, as people read them."""

import pandas as pd

from perio_dash.agreement.cases import CASE_INDICES, CASES, case_agreement, has_cases
from perio_dash.agreement.chosen import shown_pairings
from perio_dash.agreement.further import further_figures, threshold_agreement, thresholds_of
from perio_dash.agreement.pairs import Pairing, pair_label, pair_order
from perio_dash.report.score_tables import indices_shown
from perio_dash.report.tables import Shown, plain_shown, with_limits
from perio_dash.study.study import Study
from perio_dash.training.score_findings import reference_words

PAIR = {"pair": ("Pair", "")}
SUBJECTS = {"subjects": ("Subjects", ",d")}
SIZES = {**SUBJECTS, "pairs": ("Pairs of readings", ",d")}
MOUTH_MEANS = {"icc_mouth_means": ("ICC of mouth means", ".2f")}
CUTS = {
    "depth": ("Deep or not", "Deep"),
    "recession": ("Receded or not", "Receded"),
    "attachment": ("Attachment lost or not", "With loss"),
}
"""By measure: the title of its table of thresholds, and what to call the sites that reach one."""
SCORE_CUT = ("Reaching a grade or not", "Reached")


def _interval(table: pd.DataFrame, *columns: str, form: str) -> list[str]:
    return [
        with_limits(dict(zip(("estimate", "lower", "upper"), row, strict=True)), form)
        for row in table[list(columns)].to_numpy()
    ]


def _directions(figures: pd.DataFrame) -> list[str]:
    return [
        f"{pair_label(a, b)}: repeat less first"
        if a == b
        else f"{b if a == reference else a} less {reference}"
        for a, b, reference in figures[["first", "second", "reference"]].to_numpy()
    ]


def _notes(figures: pd.DataFrame) -> list[str]:
    return [
        "The ICC of mouth means compares each subject's mean over the sites that both read, be that a whole "
        "mouth or a quadrant. It is rough with few subjects.",
        *sorted({*figures["note"], *figures["mouth_means_note"]} - {""}),
    ]


def _lengths(study: Study, figures: pd.DataFrame) -> dict[str, Shown]:
    worded = figures.assign(
        kappa=_interval(figures, "kappa_w", "kappa_lower", "kappa_upper", form=".2f"),
        difference=_interval(figures, "mean_difference", "limit_lower", "limit_upper", form="+.2f"),
        direction=_directions(figures),
    )
    coefficients = plain_shown(
        worded,
        {
            **PAIR,
            **SUBJECTS,
            "kappa": ("Weighted kappa (95%)", ""),
            "kappa_linear": ("Linear kappa", ".2f"),
            "kappa_unweighted": ("Unweighted kappa", ".2f"),
            "ac2": ("Gwet's AC2", ".2f"),
            "icc": ("ICC", ".2f"),
            **MOUTH_MEANS,
        },
        "Kappa's interval leaves out one subject at a time, so it respects clustering. AC2 has quadratic "
        "weights. The ICC is for absolute agreement of single readings. A dash means that the readings vary "
        "too little.",
        *_notes(figures),
    )
    differences = plain_shown(
        worded,
        {
            "direction": ("Difference", ""),
            **SIZES,
            "difference": ("Mean, with limits of agreement (mm)", ""),
            "sem": ("SEM (mm)", ".2f"),
        },
        "The limits are the mean ± 1.96 standard deviations: where most single differences fall.",
        "SEM, the standard error of measurement, is the typical error of one reading: √(Σd² / 2n) for n "
        "differences d (Dahlberg's formula), so a constant difference counts as error."
        + (" The key has no error, so against it the SEM is √(Σd² / n)." if study.has_key else ""),
    )
    return {"Other coefficients": coefficients, "Differences": differences}


def _scores(study: Study, figures: pd.DataFrame) -> dict[str, Shown]:
    yes_or_no = study.scale.levels == 2
    means = ["reference_mean", "other_mean", "mean_difference"]
    limits = ["kappa_unweighted", "kappa_unweighted_lower", "kappa_unweighted_upper"]
    worded = figures.assign(
        kappa=_interval(figures, *limits, form=".2f"),
        direction=_directions(figures),
        **{name: figures[name] * (100 if yes_or_no else 1) for name in means},
    )
    kappas = {"kappa": ("Kappa (95%)", "")}
    if not yes_or_no:
        kappas = {"kappa": ("Unweighted kappa (95%)", ""), "kappa_linear": ("Linear kappa", ".2f")}
    what, unit, form = ("Yes (%)", "points", ".1f") if yes_or_no else ("Mean grade", "grades", ".2f")
    return {
        "Other coefficients": plain_shown(
            worded, {**PAIR, **SUBJECTS, **kappas, **MOUTH_MEANS}, *_notes(figures)
        ),
        "Differences": plain_shown(
            worded,
            {
                "direction": ("Difference", ""),
                **SIZES,
                "other_mean": (what, form),
                "reference_mean": ("Against", form),
                "mean_difference": (f"Difference ({unit})", f"+{form}"),
            },
        ),
    }


def _thresholds(study: Study, pairs: list[Pairing]) -> dict[str, Shown]:
    title, reached = CUTS.get(study.measure.name, SCORE_CUT)
    reference = reference_words(study)
    shown = plain_shown(
        threshold_agreement(study, pairs),
        {
            **PAIR,
            "threshold": ("At least (mm)" if study.measure.in_mm else "At least grade", "g"),
            "pairs": ("Pairs", ",d"),
            "deep": (reached, ",d"),
            "agreement": ("Agreement (%)", ".1f"),
            "kappa": ("Kappa", ".2f"),
            "sensitivity": ("Sensitivity (%)", ".0f"),
            "specificity": ("Specificity (%)", ".0f"),
        },
        f"“{reached}” counts {reference}'s readings that reach the threshold, or the first examiner's. "
        "Sensitivity is the share of those in which the examiner's does too; specificity is the share of the "
        "rest in which it does not.",
    )
    return {title: shown}


def _cases(study: Study, pairs: list[Pairing]) -> dict[str, Shown]:
    in_order = sorted(pairs, key=lambda pair: pair_order(pair[:2], study.standard))
    cases, title = case_agreement(study, in_order), "CDC/AAP case definition"
    if not cases.tables:
        none = pd.DataFrame({"subjects": [0]})
        return {title: plain_shown(none, {"subjects": ("Whole mouths examined twice", "d")}, cases.note)}
    counts = pd.DataFrame(
        [
            (*pair, case, *row)
            for pair, table in cases.tables.items()
            for case, row in zip(CASES, table.astype(int), strict=True)
        ],
        columns=["first", "second", "case", *CASES],
    )
    return {
        title: indices_shown(
            study,
            cases.indices,
            CASE_INDICES,
            "Each examination is classed as no, mild, moderate or severe periodontitis (Eke et al. 2012). "
            "Brackets hold 95% intervals, and the weights are quadratic.",
            cases.note,
        ),
        "Cases by category": plain_shown(
            counts,
            {**PAIR, "case": ("The first found", ""), **{c: (f"Second: {c}", "d") for c in CASES}},
            "Numbers of subjects. An examiner's first whole-mouth examination counts, and with self the "
            "first two.",
        ),
    }


def further_shown(study: Study, whose: str | None = None) -> dict[str, Shown]:
    """Tables by title, for any measure: of one examiner's pairs, or else of the `shown_pairings`."""
    study.require_repeats()
    pairs = shown_pairings(study, whose)
    if not pairs:
        return {}
    figures = further_figures(study, pairs)
    worded = _lengths(study, figures) if study.measure.in_mm else _scores(study, figures)
    tables = {title: Shown(shown.text, figures, shown.footnotes) for title, shown in worded.items()}
    if thresholds_of(study):
        tables |= _thresholds(study, pairs)
    if has_cases(study):
        tables |= _cases(study, pairs)
    if study.is_large and whose is None and not study.has_key:
        tables["Other coefficients"].footnotes.append(
            "With so many examiners, not every pair is shown. The JSON has them all."
        )
    return tables
