"""Choosing the pass marks."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import cycle

import streamlit as st

from perio_dash.agreement.score_indices import AGAINST_THE_STANDARD
from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.study.measures import COEFFICIENTS, DEPTH
from perio_dash.study.mixes import MIXES
from perio_dash.training.marks import AGAINST, BIASES, PRESETS, against_words, bias_label, marks_sentence
from perio_dash.ui.fields import bound, forget_refusals, number
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace

OWN_MARKS = "My own"


def _row_of_marks(work: Workspace, against: str, title: str, labels: Mapping[str, str]) -> None:
    measure = work.study.measure

    def set_mark(index: str, value: float | None) -> None:
        marks = work.project.marks
        changed = {**marks.of(measure).by_name, f"{against}.{index}": value}
        work.change(
            marks=marks.with_only({n: mark for n, mark in changed.items() if mark is not None}, measure.name)
        )

    st.markdown(f"**{title}**")
    columns = st.columns(3 if measure.in_mm else 4)
    for column, (index, label) in zip(cycle(columns), labels.items(), strict=False):
        number(
            column,
            label,
            getattr(work.project.marks.of(measure), against).get(index),
            None,
            partial(set_mark, index),
            f"mark {measure.name} {against} {index}",
            step=0.1 if against == "bias" else 0.05 if index in COEFFICIENTS else 1.0,
            format="%g",
            placeholder="no mark",
            help=HELP["bias_mark" if against == "bias" else "mark"],
        )


def _each_mark(work: Workspace) -> None:
    study = work.study
    for against in AGAINST:
        labels = study.index_labels
        if against == "own":
            labels = {index: label for index, label in labels.items() if index not in AGAINST_THE_STANDARD}
        _row_of_marks(work, against, f"At least, {against_words(study, against)}", labels)
    if study.measure.in_mm:
        _row_of_marks(
            work, "bias", "Smaller than", {where: bias_label(study.measure, where) for where in BIASES}
        )


def _for_depth(work: Workspace) -> None:
    """Presets, each mark, and the mix of depths."""
    marks = work.project.marks
    if work.study.others:
        st.caption("These marks are for depth. Recession and attachment follow them until you set their own.")

    def use_preset(name: str) -> None:
        forget_refusals()
        work.change(marks=marks.with_preset(name) if name in PRESETS else marks)

    def use_mix(mix: str) -> None:
        check_mix(work.study, mix)
        work.change(marks=replace(marks, mix=mix))

    bound(
        st.radio,
        "Pass marks",
        marks.preset or OWN_MARKS,
        use_preset,
        "preset",
        options=list(PRESETS) if marks.preset else [*PRESETS, OWN_MARKS],
        format_func=lambda name: PRESETS[name][0] if name in PRESETS else name,
        horizontal=True,
        help=HELP["preset"],
    )
    _each_mark(work)
    bound(
        st.radio,
        "The marks refer to",
        marks.mix,
        use_mix,
        options=list(MIXES),
        format_func=lambda mix: MIXES[mix].capitalize(),
        horizontal=True,
        help=HELP["mix"],
    )


def _for_another_measure(work: Workspace) -> None:
    marks, measure = work.project.marks, work.study.measure
    st.caption(f"These marks are for {measure.noun}. {marks_sentence(marks.of(measure))}")
    _each_mark(work)
    others = {name: own for name, own in marks.others.items() if name != measure.name}
    if st.button("Reset these marks"):
        forget_refusals()
        work.change(marks=replace(marks, others=others))
        st.rerun()


def pass_marks(work: Workspace) -> None:
    """The measure's marks, and the certainty."""
    marks = work.project.marks

    if work.study.measure == DEPTH:
        _for_depth(work)
    else:
        _for_another_measure(work)
    bound(
        st.slider,
        "Certainty needed for a verdict (%)",
        float(round(100 * marks.certainty, 6)),
        lambda v: work.change(marks=replace(marks, certainty=v / 100)),
        min_value=min(51.0, round(100 * marks.certainty, 6)),
        max_value=max(99.0, round(100 * marks.certainty, 6)),
        step=1.0,
        format="%g",
        help=HELP["certainty"],
    )
    if work.study.measure != DEPTH:
        return
    st.caption(
        "Perio Dash's own marks are not a published standard. Andrade et al. 2012, doi "
        "10.1590/S1806-83242012000100010, and Fitzgerald et al. 2022, doi 10.13188/2377-987X.1000063, are as "
        "their abstracts state them."
    )
