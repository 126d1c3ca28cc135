"""Which model to believe."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.statistics import comparison

shell.begin("Comparison")
work = gates.study()
gates.papers_models(work)
view, tab = widgets.tabs(
    "comparison view", {"models": "Models", "alpha": "Sensitivity to α", "tooth": "Tooth effect"}
)
with tab:
    if view == "alpha":
        comparison.alpha(work, gates.fit(work, "whether α matters"))
    elif view == "tooth":
        comparison.tooth_effect(work, gates.fit(work, "whether a tooth effect matters"))
    else:
        comparison.models(work)
