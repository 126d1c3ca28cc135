"""How many subjects a day needs."""

from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.charts.style import examiner_colours
from perio_dash.charts.training import size_curves
from perio_dash.limits import Limits
from perio_dash.models.catalogue import FOR_CARDS, MODELS
from perio_dash.posterior.fit import Fit
from perio_dash.report.tables import plain_shown
from perio_dash.storage.project import Project
from perio_dash.study.measures import DEPTH
from perio_dash.study.scenario import Scenario
from perio_dash.training import planner
from perio_dash.training.last_fit import scenario_from_fit, unfit_for_planning, unlike_the_fit
from perio_dash.training.marks import OUR_MARKS, PassMarks
from perio_dash.ui import widgets
from perio_dash.ui.fields import forget_refusals, go_button, kept_number
from perio_dash.ui.help import HELP
from perio_dash.ui.jobs import Job
from perio_dash.ui.planning.scenario_editor import editor, scenario_editor
from perio_dash.ui.session import session
from perio_dash.words import count, listed

LIKELY = 80
CLEAR = "Chance of a clear verdict (%)"
FAULTS = {
    "depth found": "Deep-pocket fault found (%)",
    "depth width": "Deep-pocket fault: interval's width (mm)",
    "site found": "Site fault found (%)",
    "site width": "Site fault: interval's width (mm)",
}


def _start(scenario: Scenario, sizes: list[int], days: int, marks: PassMarks, oversample: bool) -> None:
    curves = partial(planner.sample_size_curves, scenario, sorted(sizes), days, marks, oversample, 1)
    session().planning = Job(
        "Planning",
        lambda progress: ((scenario, sorted(sizes), days, marks, oversample), curves(progress)),
        [MODELS[FOR_CARDS]],
    )


def _enough(verdicts: pd.DataFrame) -> str:
    needed = verdicts[verdicts["value"] >= LIKELY].groupby("examiner")["subjects"].min()
    parts = [f"for {name} from {count(int(subjects), 'subject')}" for name, subjects in needed.items()]
    never = sorted(set(verdicts["examiner"]) - set(needed.index))
    sentences = []
    if parts:
        sentences.append(f"A clear verdict is at least {LIKELY}% likely {listed(parts)}.")
    if never:
        sentences.append(
            f"For {listed(never)} it stays below {LIKELY}% at every size tried, as happens when skill lies "
            "near a pass mark, or when the patients have few deep pockets."
        )
    return " ".join(sentences)


def _last_fit(project: Project) -> tuple[Fit | None, str]:
    """The open study's fit of depth, if a plan can start from it; and what to say of the study."""
    study = project.study.chart.get(DEPTH.name, project.study)
    scope = "These curves are for probing depth, with each quadrant going to one pair."
    if reason := unfit_for_planning(study):
        return None, f"{scope} The open study cannot be their starting point. {reason}"
    fit = project.about(study).under(FOR_CARDS).current()
    return fit, scope if project.study.others else ""


def _use_fit(fit: Fit) -> None:
    scenario = scenario_from_fit(fit)
    editor("plan").replace(scenario)
    forget_refusals()
    session().unlike_the_fit = unlike_the_fit(fit, scenario)


def _curves(scenario: Scenario, table: pd.DataFrame) -> None:
    colours = examiner_colours([examiner.name for examiner in scenario.examiners], scenario.standard)
    verdicts, labels = table[table["measure"] == "clear verdict"], DEPTH.index_labels(scenario.scale)
    widgets.lead(_enough(verdicts))
    widgets.chart(lambda: size_curves(verdicts.assign(style="Model"), CLEAR, colours, ["Model"], True))
    index = st.selectbox(
        "Width of the 95% interval against the standard for",
        list(labels),
        1,
        format_func=labels.__getitem__,
        width=380,
        help=HELP["measure"],
    )
    styles = {f"model {index}": "Model, long run", f"Cochran {index}": "Cochran's formula"}
    widths = table[table["measure"].isin(list(styles))]
    widgets.chart(
        lambda: size_curves(
            widths.assign(style=widths["measure"].map(styles)),
            f"Expected width: {labels[index]}",
            colours,
            list(styles.values()),
        )
    )
    st.caption(
        "Bars are one standard error over the simulated days. Cochran's formula gives nothing for "
        "kappa, nor for a pair who met in one subject."
    )
    if table["design"].nunique() > 1:
        st.subheader("What oversampling would gain", anchor=False)
        st.caption(
            "Deeper pockets: patients whose pockets are a third deeper. Weak sites: in every mouth, "
            "the examiner and the standard probe the examiner's weak sites."
        )
        for kind, design in (("depth", planner.DEEPER), ("site", planner.WEAK_SITES)):
            for column, what in zip(st.columns(2), ("found", "width"), strict=True):
                own = table[
                    (table["measure"] == f"{kind} {what}") & table["design"].isin([planner.USUAL, design])
                ]
                if own["value"].notna().any():
                    with column:
                        widgets.chart(
                            partial(
                                size_curves,
                                own.assign(style=own["design"]),
                                FAULTS[f"{kind} {what}"],
                                colours,
                                [planner.USUAL, design],
                                what == "found",
                            )
                        )
    columns = {
        "design": ("Design", ""),
        "subjects": ("Subjects", "d"),
        "examiner": ("Examiner", ""),
        "measure": ("Measure", ""),
    }
    columns |= {"value": ("Mean", ".2f"), "error": ("Standard error", ".2f"), "days": ("Days", "d")}
    names = {"clear verdict": CLEAR, **FAULTS}
    for source, whose in (("model", "The model's"), ("Cochran", "Cochran's")):
        names |= {f"{source} {name}": f"{whose} interval's width: {label}" for name, label in labels.items()}
    worded = table[table["days"] > 0].replace({"measure": names})
    widgets.table(lambda: plain_shown(worded, columns), "planning")


def how_many_subjects() -> None:
    """Simulate the day at several sizes."""
    own = session()
    fit, remark = _last_fit(own.work.project) if own.work else (None, "")
    marks = own.work.project.marks.of(DEPTH) if own.work else OUR_MARKS
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "Describe the patients and the skill you expect. Verdicts use the pass marks of the Report "
            "cards page.",
            width="stretch",
        )
        if fit is not None and fit.converged and st.button("Use the last fit"):
            _use_fit(fit)
    if remark:
        st.caption(widgets.md(remark))
    if own.unlike_the_fit:
        st.warning(widgets.md("\n".join(["As they were taken from the fit:", *own.unlike_the_fit])))
    scenario = scenario_editor("plan", subjects=False)
    left, right = st.columns([2, 1])
    sizes = left.multiselect(
        "Numbers of subjects",
        [2, 3, 4, 5, 6, 9, 12, 15, 18, 24, 30, 45],
        [4, 9, 15],
        key="sizes",
        persist_state="session",
        help=HELP["sizes"],
    )
    days = kept_number(right, "Simulated days at each", 10, "days", Limits(2, 200), help=HELP["days"])
    has_faults = len(planner.designs_for(scenario)) > 1
    oversample = (
        st.checkbox(
            "Also try oversampling",
            disabled=not has_faults,
            key="oversample",
            persist_state="session",
            help=HELP["oversample"],
        )
        and has_faults
    )
    running = own.planning is not None and own.planning.running
    total = len(sizes) * days * (len(planner.designs_for(scenario)) if oversample else 1)
    if go_button("Simulate the days", disabled=running):
        _start(scenario, sizes, days, marks, oversample)
        st.rerun()
    st.caption(f"{total:,} simulated days, each analysed as a real one is; allow a few seconds for each.")
    if own.planning is not None and own.planning.result is not None:
        asked, table = own.planning.result
        if asked != (scenario, sorted(sizes), days, marks, oversample):
            st.warning(
                "The settings have changed since these curves were simulated. Simulate again to update them."
            )
        _curves(asked[0], table)
