"""The other figures that calibration papers report, as people read them."""

import pandas as pd

from perio_dash.agreement.further import further_figures, threshold_agreement
from perio_dash.agreement.pairs import pair_label
from perio_dash.report.tables import Shown, plain_shown, with_limits
from perio_dash.study.study import Study


def _interval(table: pd.DataFrame, *columns: str, form: str) -> list[str]:
    return [
        with_limits(dict(zip(("estimate", "lower", "upper"), row, strict=True)), form)
        for row in table[list(columns)].to_numpy()
    ]


def further_shown(study: Study) -> dict[str, Shown]:
    """Three tables, by title."""
    figures = further_figures(study)
    worded = figures.assign(
        kappa=_interval(figures, "kappa_w", "kappa_lower", "kappa_upper", form=".2f"),
        difference=_interval(figures, "mean_difference", "limit_lower", "limit_upper", form="+.2f"),
        direction=[
            f"{pair_label(a, b)}: repeat less first"
            if a == b
            else f"{b if a == reference else a} less {reference}"
            for a, b, reference in figures[["first", "second", "reference"]].to_numpy()
        ],
    )
    sizes = {"subjects": ("Subjects", ",d"), "pairs": ("Pairs of readings", ",d")}
    coefficients = plain_shown(
        worded,
        {
            "pair": ("Pair", ""),
            "subjects": sizes["subjects"],
            "kappa": ("Weighted kappa (95%)", ""),
            "kappa_linear": ("Linear kappa", ".2f"),
            "kappa_unweighted": ("Unweighted kappa", ".2f"),
            "ac2": ("Gwet's AC2", ".2f"),
            "icc": ("ICC", ".2f"),
        },
        "Kappa's interval leaves out one subject at a time, so it respects clustering. AC2 has "
        "quadratic weights. The ICC "
        "is for absolute agreement of single readings. A dash means that the readings vary too little.",
        *sorted(set(figures["note"]) - {""}),
    )
    differences = plain_shown(
        worded,
        {"direction": ("Difference", ""), **sizes, "difference": ("Mean, with limits of agreement (mm)", "")},
        "The limits are the mean ± 1.96 standard deviations: where most single differences fall.",
    )
    thresholds = plain_shown(
        threshold_agreement(study),
        {
            "pair": ("Pair", ""),
            "threshold": ("At least (mm)", "g"),
            "pairs": ("Pairs", ",d"),
            "deep": ("Deep", ",d"),
            "agreement": ("Agreement (%)", ".1f"),
            "kappa": ("Kappa", ".2f"),
            "sensitivity": ("Sensitivity (%)", ".0f"),
            "specificity": ("Specificity (%)", ".0f"),
        },
        "Sensitivity is the share of the standard's deep sites that the examiner also calls deep; "
        "specificity is the same "
        "for the other sites. Deep counts the standard's deep readings, or the first examiner's.",
    )
    return {
        "Other coefficients": Shown(coefficients.text, figures, coefficients.footnotes),
        "Differences": Shown(differences.text, figures, differences.footnotes),
        "Deep or not": thresholds,
    }
