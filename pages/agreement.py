"""How well the examiners agree."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.agreement import further, overview, scores

shell.begin("Agreement")
work = gates.measure(gates.study())
view, tab = widgets.tabs(
    "agreement view", {"overview": "Overview", "pair": "One pair up close", "other": "Other figures"}
)
main = overview.overview if work.study.measure.in_mm else scores.overview
with tab:
    {"overview": main, "pair": further.one_pair, "other": further.other_figures}[view](work)
