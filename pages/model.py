"""The model, its priors, and sampling."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.statistics import model

shell.begin("Model")
work = gates.study()
if work.study.has_key or not work.study.measure.in_mm:
    gates.papers_models(work)
model.fit_or_results(work)
view, tab = widgets.tabs("model view", {"model": "Model", "priors": "Priors", "sampling": "Sampling"})
with tab:
    {"model": model.choose_model, "priors": model.edit_priors, "sampling": model.edit_sampling}[view](work)
