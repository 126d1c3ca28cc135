"""Whether the fit can be trusted."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.statistics import diagnostics

shell.begin("Diagnostics")
work = gates.measure(gates.study(), modelled=True)
fit = gates.fit(work, "its parameters and whether it can be trusted")
view, tab = widgets.tabs(
    "diagnostics view", {"chains": "Convergence", "fit": "Does the model fit?", "engines": "Cross-check"}
)
with tab:
    if view == "fit":
        diagnostics.model_fit(fit)
    elif view == "engines":
        diagnostics.cross_check(work, fit)
    else:
        diagnostics.convergence(fit)
