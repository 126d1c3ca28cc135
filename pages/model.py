"""The model, its priors, and sampling."""

import streamlit as st

from perio_dash.ui import earlier_fits, gates, shell, widgets
from perio_dash.ui.statistics import model

shell.begin("Model")
work = gates.study()
if work.study.beyond_the_paper:
    gates.papers_models(work)
top = st.container()  # filled last, so that its button knows of any value that was refused
view, tab = widgets.tabs(
    "model view", {"model": "Model", "priors": "Priors", "sampling": "Sampling", "earlier": "Earlier fits"}
)
with tab:
    {
        "model": model.choose_model,
        "priors": model.edit_priors,
        "sampling": model.edit_sampling,
        "earlier": earlier_fits.all_of_them,
    }[view](work)
with top:
    model.fit_or_results(work)
