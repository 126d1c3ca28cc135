"""Choosing the pass marks."""

from dataclasses import replace
from functools import partial

import streamlit as st

from perio_dash.agreement.indices import index_labels
from perio_dash.training.cards import AGAINST
from perio_dash.training.marks import PRESETS
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import bound
from perio_dash.ui.workspace import Workspace

OWN_MARKS = "My own"


def pass_marks(work: Workspace) -> None:
    """Presets, each mark, and the certainty."""
    marks = work.project.marks
    presets = dict(PRESETS.values())

    def use_preset(name: str) -> None:
        work.change(marks=replace(presets.get(name, marks), certainty=marks.certainty))

    def set_mark(against: str, index: str, value: float | None) -> None:
        changed = {
            name: mark
            for name, mark in {**getattr(work.project.marks, against), index: value}.items()
            if mark is not None
        }
        work.change(marks=replace(work.project.marks, **{against: changed}))  # type: ignore[arg-type]

    preset = next(
        (name for name, own in presets.items() if (own.standard, own.own) == (marks.standard, marks.own)),
        OWN_MARKS,
    )
    bound(
        st.radio,
        "Published marks",
        preset,
        use_preset,
        options=[*presets, OWN_MARKS] if preset == OWN_MARKS else list(presets),
        horizontal=True,
        help=HELP["preset"],
    )
    for against, title in AGAINST.items():
        st.markdown(f"**{title.capitalize()}**")
        for column, (index, label) in zip(st.columns(3), index_labels(work.study.scale).items(), strict=True):
            step = 0.05 if index == "kappa_w" else 1.0
            bound(
                column.number_input,
                label,
                getattr(marks, against).get(index),
                partial(set_mark, against, index),
                f"mark {against} {index}",
                step=step,
                format="%g",
                placeholder="no mark",
                help=HELP["mark"],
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
        "Andrade et al. 2012, doi 10.1590/S1806-83242012000100010. Fitzgerald et al. 2022, doi "
        "10.13188/2377-987X.1000063. Both as their abstracts state them."
    )
