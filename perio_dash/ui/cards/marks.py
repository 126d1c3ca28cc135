"""Choosing the pass marks."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.study.mixes import MIXES
from perio_dash.training.marks import AGAINST, BIASES, PRESETS, bias_label
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import bound
from perio_dash.ui.workspace import Workspace

OWN_MARKS = "My own"
STEPS = {"kappa_w": 0.05, "overall": 0.1, "deep": 0.1}


def _row_of_marks(work: Workspace, against: str, title: str, labels: Mapping[str, str]) -> None:
    def set_mark(index: str, value: float | None) -> None:
        marks = work.project.marks
        changed = {
            name: mark for name, mark in {**getattr(marks, against), index: value}.items() if mark is not None
        }
        work.change(marks=replace(marks, **{against: changed}))  # type: ignore[arg-type]

    st.markdown(f"**{title}**")
    for column, (index, label) in zip(st.columns(3), labels.items(), strict=False):
        bound(
            column.number_input,
            label,
            getattr(work.project.marks, against).get(index),
            partial(set_mark, index),
            f"mark {against} {index}",
            step=STEPS.get(index, 1.0),
            format="%g",
            placeholder="no mark",
            help=HELP["bias_mark" if against == "bias" else "mark"],
        )


def pass_marks(work: Workspace) -> None:
    """Presets, each mark, the mix of depths and the certainty."""
    marks = work.project.marks

    def use_preset(name: str) -> None:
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
    for against, title in AGAINST.items():
        _row_of_marks(work, against, f"At least, {title}", work.study.index_labels)
    _row_of_marks(
        work, "bias", "Smaller than", {where: bias_label(work.study.measure, where) for where in BIASES}
    )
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
    st.caption(
        "Perio Dash's own marks are not a published standard. Andrade et al. 2012, doi "
        "10.1590/S1806-83242012000100010, and Fitzgerald et al. 2022, doi 10.13188/2377-987X.1000063, are as "
        "their abstracts state them."
    )
