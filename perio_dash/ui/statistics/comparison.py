"""Comparing the models, and whether α or a tooth effect matters."""

from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.analysis.robustness import PAPER_ALPHAS, alpha_sensitivity, tooth_effect_sentence
from perio_dash.charts.bias import alpha_chart
from perio_dash.charts.model import comparison_chart
from perio_dash.models.catalogue import FOR_CARDS, MODELS, PAPERS, papers_main_model
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress
from perio_dash.report.tables import comparison_shown, plain_shown
from perio_dash.ui import gates, widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.jobs import Job
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import listed

MEANING = (
    "Further left is better. The leave-one-out (LOO) score asks how well a model predicts a site that it has "
    "not seen; bars are "
    "two standard errors, and a bar that reaches the line means no clear difference. DIC₃ is the "
    "paper's measure: a gap of "
    "10 or more is usually called large, but it rewards flexibility."
)


def _offer_the_rest(work: Workspace) -> None:
    """The paper's models that are still to be fitted, and all that are."""
    project = work.project
    missing = [number for number in MODELS if number not in project.fitted_models()]
    papers = [number for number in missing if number in PAPERS]
    offers = {"Fit the paper's Models 0–3": papers, "Fit and compare all models": missing}
    if papers == missing or work.busy or work.study.standard is None:
        del offers["Fit the paper's Models 0–3"]
    for label, numbers in offers.items():
        if numbers:
            gates.fit_button(work, [plan for n in numbers for plan in project.under(n).unfitted()], label)


def models(work: Workspace) -> None:
    """The models that are fitted, by both measures."""
    comparison = work.project.whole_comparison()
    if comparison is None:
        st.info(
            "Fit two or more models, to see by DIC₃ and by cross-validation which describes these readings "
            "best. Models 0–3 are the paper's, and Models 4 and 5 are ours."
        )
        _offer_the_rest(work)
        return
    with st.spinner("Comparing the models"):
        table = comparison.table
    key = tuple(fit.key for fit in comparison.fits.values())
    if all(fit.converged for fit in comparison.fits.values()):
        widgets.lead(comparison.explanation[0])
        st.markdown(md(" ".join(comparison.explanation[1:])))
    else:
        widgets.lead(f"Model {comparison.recommended} leads, but not every fit has converged.")
    if missing := [number for number in MODELS if number not in comparison.fits]:
        left_out = f"Model {missing[0]} is" if len(missing) == 1 else f"Models {listed(missing)} are"
        st.markdown(
            f"This compares Models {listed(comparison.fits)}. {left_out} not fitted under these settings."
        )
        _offer_the_rest(work)
    for warning in comparison.warnings:
        st.warning(md(warning))
    st.caption(
        f"The report cards use Model {FOR_CARDS} whichever does best here, because a simple model's win is "
        "no proof that nobody is biased."
    )
    is_shown = (shown := work.project.current()) is not None and shown.model == comparison.recommended
    if not is_shown and st.button(f"Show Model {comparison.recommended} on the other pages"):
        work.choose(model=comparison.recommended)
        st.rerun()
    for column, measure in zip(st.columns(2), ("loo", "dic3"), strict=True):
        with column:
            widgets.chart(
                partial(comparison_chart, table, comparison.recommended, measure),
                (measure, key),
            )
    st.caption(MEANING)
    widgets.table(lambda: comparison_shown(comparison), "model comparison", key)


def alpha(work: Workspace, fit: Fit) -> None:
    """The paper's sensitivity analysis."""
    if not (fit.spec.model.has_classes and fit.biased):
        with_classes = papers_main_model()
        st.info(
            f"The concentration α belongs to the bias classes of a model such as Model {with_classes.number}."
        )
        gates.offer_model(work, with_classes, f"Use Model {with_classes.number}")
        return
    if (table := work.results.get(("alpha", fit.key))) is None:
        st.markdown(
            f"Do the classes depend on α? This refits Model {fit.model} at the paper's "
            f"{len(PAPER_ALPHAS)} values with the compiled engine: about a minute for a study of the "
            "paper's size."
        )

        def run(progress: Progress) -> None:
            work.results["alpha", fit.key] = alpha_sensitivity(fit, progress)

        if st.button("Try all twelve values", type="primary", disabled=work.busy):
            work.job = Job("Sensitivity to α", run, [fit.spec.model])
            st.rerun()
        return
    moved = table.groupby("examiner")["kappa_w"].agg(lambda values: values.max() - values.min()).max()
    widgets.lead(
        f"Over these values of α, kappa with the standard moves by at most {moved:.2f}, and examiners "
        f"have {table['classes'].min()} to {table['classes'].max()} classes."
        if table["converged"].all()
        else "We cannot tell whether α matters, since some fits did not converge. The table says which."
    )
    labels = {"classes": "Classes", **work.study.index_labels}
    labels |= {"sensitivity": "Sensitivity (%)", "specificity": "Specificity (%)"} if work.study.truth else {}
    measure = st.selectbox(
        "Measure", list(labels), format_func=labels.__getitem__, width=260, help=HELP["measure"]
    )
    widgets.chart(
        lambda: alpha_chart(table, measure, labels[measure], work.colours), ("alpha", fit.key, measure)
    )
    columns = {
        "alpha": ("α", "g"),
        "examiner": ("Examiner", ""),
        **{n: (label, ".2f" if n == "kappa_w" else ".0f") for n, label in labels.items()},
    }
    columns |= {"singletons": ("Singletons", "d"), "converged": ("Converged", "")}
    note = (
        "Agreement is with the standard. Sensitivity is the share of truly differently biased sites that "
        "fall outside the main class."
    )
    widgets.table(lambda: plain_shown(table, columns, note), "alpha sensitivity", fit.key)


def tooth_effect(work: Workspace, fit: Fit) -> None:
    """The same model with and without the tooth effect."""
    if not fit.spec.model.takes_tooth_effect:
        papers = papers_main_model()
        st.info(f"The tooth effect belongs to the paper's models, such as Model {papers.number}.")
        gates.offer_model(work, papers, f"Use Model {papers.number}")
        return
    spec = replace(work.project.choices.spec(fit.model), tooth_effect=not fit.spec.tooth_effect)
    if (other := work.project.find_even_if_old(spec, fit.settings)) is None:
        st.markdown(
            "Sites of one tooth may be more alike than other sites of the mouth. The paper found that "
            "allowing for this lowered DIC₃ a little and changed no conclusion."
        )
        label = f"Fit Model {fit.model} {'with' if spec.tooth_effect else 'without'} a tooth effect"
        gates.fit_button(work, [(spec, fit.settings)], label)
        return
    widgets.lead(
        tooth_effect_sentence(*((fit, other) if spec.tooth_effect else (other, fit)))
        if fit.converged and other.converged
        else "We cannot tell what a tooth effect changes until both fits have converged."
    )
    if other.is_old:
        st.warning(f"The other fit is an old one, made by Perio Dash {md(other.version)}.")
    if not other.converged:
        st.error(md("The other fit has not converged. " + " ".join(other.failures)))
    widgets.link("model", "Turn the tooth effect on or off")
