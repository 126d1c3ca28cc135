"""How well the examiners agree."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.agreement import further, overview

shell.begin("Agreement")
work = gates.study()
view, tab = widgets.tabs(
    "agreement view", {"overview": "Overview", "pair": "One pair up close", "other": "Other figures"}
)
with tab:
    {"overview": overview.overview, "pair": further.one_pair, "other": further.other_figures}[view](work)
