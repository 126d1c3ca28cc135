"""Bias by depth and by kind of site."""

import numpy as np
import streamlit as st

from perio_dash.charts.bias import constant_bias_chart, depth_bias_chart, zone_chart
from perio_dash.models.catalogue import FOR_CARDS, MODELS, papers_main_model
from perio_dash.posterior.bias.by_depth import bias_by_depth
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import ESTIMATE
from perio_dash.report.tables import Shown, classes_shown, depth_bias_shown, plain_shown
from perio_dash.training.findings import BIAS_KINDS, Finding, findings
from perio_dash.ui import widgets
from perio_dash.ui.gates import offer_model
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace

MOST_OVERLAID, MOST_LISTED = 5, 12
WITH_CLASSES = papers_main_model()


def _bias_findings(work: Workspace, fit: Fit) -> list[Finding]:
    return work.memo(
        ("findings", fit.key), lambda: [finding for finding in findings(fit) if finding.kind in BIAS_KINDS]
    )


def headline(work: Workspace, fit: Fit) -> None:
    """Every bias that stands out; or, when the model has none, the way to one that has."""
    if not fit.biased:
        chosen = work.project.choices.model is None
        widgets.lead(
            "No model with bias predicts the readings clearly better than one without, so no bias is shown."
            if chosen
            else f"Model {fit.model} assumes that nobody is biased."
        )
        if work.study.trainees:
            offer_model(work, MODELS[FOR_CARDS], f"Look for bias with Model {FOR_CARDS}")
        st.stop()
    sentences = [
        f"{finding.examiner} {finding.sentence[0].lower()}{finding.sentence[1:]}"
        for finding in _bias_findings(work, fit)
    ]
    if len(sentences) > MOST_LISTED:
        biased = {finding.examiner for finding in _bias_findings(work, fit)}
        sentences = [
            f"{len(biased)} of {len(fit.biased)} examiners show a clear bias. Their cards name each."
        ]
    widgets.lead(
        "\n".join(sentences)
        or ("No examiner shows a clear bias." if fit.converged else "No finding rests on an unconverged fit.")
    )


def other_model(work: Workspace, fit: Fit) -> None:
    """One click between the cards' model and the paper's."""
    if work.study.beyond_the_paper:
        return
    if fit.model == FOR_CARDS:
        offer_model(
            work, WITH_CLASSES, f"See the paper's bias classes and mouth map (Model {WITH_CLASSES.number})"
        )
    else:
        offer_model(work, MODELS[FOR_CARDS], f"Back to Model {FOR_CARDS}, which the cards use")


def pick_examiner(work: Workspace, fit: Fit) -> str:
    """The examiner whose bias is browsed. A link may give their position as `examiner`."""
    key = f"biased {work.id} {work.study.measure.name}"
    wanted = dict(enumerate(work.study.examiners))
    linked = st.query_params.pop("examiner", "")
    if linked.isdecimal() and wanted.get(int(linked)) in fit.biased:
        st.session_state[key] = wanted[int(linked)]
    st.session_state.setdefault(
        key, next((finding.examiner for finding in reversed(_bias_findings(work, fit))), fit.biased[0])
    )
    return str(
        st.selectbox(
            "Examiner", fit.biased, key=key, persist_state="session", width=240, help=HELP["examiner"]
        )
    )


def by_depth(work: Workspace, fit: Fit) -> None:
    """Bias in millimetres along true depth."""
    names = fit.biased if len(fit.biased) <= MOST_OVERLAID else [pick_examiner(work, fit)]
    table = work.memo(("by depth", fit.key), lambda: bias_by_depth(fit.posterior))
    key = (fit.key, *names)
    widgets.chart(
        lambda: depth_bias_chart(table[table["examiner"].isin(names)], work.colours, work.study.measure),
        ("depth", key),
    )
    truth = " Dashed lines are the simulation's truth." if "truth" in table else ""
    st.caption(f"Each line is an examiner's bias, with its 95% band.{truth}")
    if not fit.spec.model.has_depth_bias:
        st.info(
            f"Model {fit.model} gives an examiner the same percentage at every depth, so it cannot show "
            "missed deep pockets."
        )

    def shown() -> Shown:
        return depth_bias_shown(work.study, bias_by_depth(fit.posterior, for_a_table=True), names)

    widgets.table(shown, "bias by depth", key, fit.converged)


def by_site(work: Workspace, fit: Fit) -> None:
    """Bias in each zone of the mouth."""
    all_zones = fit.posterior.zones()
    if all_zones.empty:
        st.info(
            "The file does not say where the sites are, so bias by kind of site cannot be shown. It "
            "takes tooth and site columns, and a known numbering."
        )
        widgets.link("data", "Check the study", view="study")
        return
    name = pick_examiner(work, fit)
    zones = all_zones[all_zones["examiner"] == name]
    if zones.empty:
        st.info(md(f"{name} shared no site with another examiner, so their bias by site is unknown."))
        return
    in_percent = fit.spec.model.errs_in_proportion
    widgets.chart(lambda: zone_chart(zones, in_percent, work.study.unit), ("zones", fit.key, name))
    depths = fit.posterior.reference_depths
    st.caption(
        "A kind of site is drawn apart from the others only as far as the readings support it."
        + (f" The figures hold at true depths of {depths}." if depths else "")
    )
    columns = {
        "arch": ("Arch", ""),
        "tooth_type": ("Teeth", ""),
        "site": ("Site", ""),
        "sites": ("Sites read", "d"),
    }
    form = "+.0f" if in_percent else "+.2f"
    columns |= {
        "estimate": ("Bias (%)" if in_percent else "Bias (mm)", form),
        "lower": ("Lower 95% limit", form),
        "upper": ("Upper 95% limit", form),
    }

    def shown() -> Shown:
        table = zones.assign(**{limit: 100 * np.expm1(zones[limit]) for limit in ESTIMATE if in_percent})
        return plain_shown(table.sort_values("estimate", key=abs, ascending=False), columns)

    widgets.table(
        shown, f"bias by site in {'percent' if in_percent else 'mm'}", (fit.key, name), fit.converged
    )


def constant(work: Workspace, fit: Fit) -> None:
    """One density an examiner, for a model without classes."""
    widgets.chart(
        lambda: constant_bias_chart([fit.classes_of(name) for name in fit.biased], work.colours),
        ("constant", fit.key),
    )
    widgets.table(lambda: classes_shown(fit, fit.classes()), "bias", fit.key, fit.converged)
