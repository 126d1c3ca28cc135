"""Agreement on a yes-or-no or graded measure, by pair."""

import pandas as pd

from perio_dash.charts.agreement import OBSERVED, agreement_panels
from perio_dash.charts.style import Chart, Colours
from perio_dash.study.study import Study

DRAWN = ("kappa_w", "exact", "positive")
MOST_PAIRS = 36
KEY = "◇ observed, with its 95% interval"


def _lowest(observed: pd.DataFrame) -> pd.DataFrame:
    kappas = observed[observed["index"] == "kappa_w"].sort_values("estimate", kind="stable")
    return observed.merge(kappas[["first", "second"]].head(MOST_PAIRS))


def panels_key(observed: pd.DataFrame) -> str:
    """What the panels show."""
    pairs = int((observed["index"] == "kappa_w").sum())
    return (
        KEY
        if pairs <= MOST_PAIRS
        else f"{KEY}. Of {pairs:,} pairs, these {MOST_PAIRS} have the lowest kappa."
    )


def score_panels(observed: pd.DataFrame, study: Study, colours: Colours) -> list[Chart]:
    """Three panels, to be set side by side. Of very many pairs, those who agree least are drawn."""
    labels = {name: study.index_labels[name] for name in DRAWN}
    return agreement_panels({OBSERVED: _lowest(observed)}, labels, colours, study.standard)
