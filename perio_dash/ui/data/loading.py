"""Loading readings in three steps: choose, check, analyse."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from perio_dash.storage.project import Project
from perio_dash.study.measures import DEPTH, MEASURES, RECESSION, in_chart_order
from perio_dash.study.reading.cells.ledger import UnsteadyKey
from perio_dash.study.reading.questions import Doubt
from perio_dash.study.reading.studies.chart import left_out_note
from perio_dash.study.reading.vocabulary import is_a_key
from perio_dash.study.scale import ROUNDINGS, Scale
from perio_dash.study.study import Study, usual_standard
from perio_dash.study.teeth import NUMBERINGS, possible_numberings
from perio_dash.ui.data import corrections, preview
from perio_dash.ui.data.choosing import choose_files
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.fields import bound, go_button, number
from perio_dash.ui.gates import first_page
from perio_dash.ui.help import HELP
from perio_dash.ui.session import open_project, session
from perio_dash.ui.widgets import md, without_flags
from perio_dash.words import listed

NUMBERING_NAMES = {"fdi": "FDI (11–48)", "universal": "Universal (1–32)"}
ENCODINGS = {
    None: "Automatic",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Mac Roman",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}


def scale_controls(scale: Callable[[], Scale], apply: Callable[[Scale], None], key: str) -> None:
    """The recording protocol. `scale` gives it as it now is, and `apply` takes the changed one."""

    def change(name: str, value: Any) -> None:
        apply(replace(scale(), **{name: value}))

    columns = st.columns(4)
    bound(
        columns[0].selectbox,
        "Depths were rounded",
        scale().rounding,
        partial(change, "rounding"),
        f"{key} rounding",
        options=ROUNDINGS,
        help=HELP["rounding"],
    )
    for column, name in zip(columns[1:], ("step", "maximum", "tolerance"), strict=True):
        number(
            column,
            f"{name.capitalize()} (mm)",
            getattr(scale(), name),
            getattr(Scale(), name),
            partial(change, name),
            f"{key} {name}",
            step=0.5,
            format="%g",
            help=HELP[name],
        )


def _protocol(draft: Draft) -> None:
    options = draft.options
    if draft.study is None or any(each.measure.in_mm for each in draft.study.chart.values()):
        scale_controls(
            lambda: draft.options.scale, lambda scale: draft.read(replace(draft.options, scale=scale)), "file"
        )
    if draft.study is not None and RECESSION.name in draft.study.measures:
        bound(
            st.columns(4)[0].selectbox,
            "Recession was rounded",
            options.recession_rounding,
            lambda v: draft.read(replace(draft.options, recession_rounding=v)),
            "file recession rounding",
            options=ROUNDINGS,
            help=HELP["recession_rounding"],
        )
    with st.expander("Missing-value codes, in-between depths, encoding"):
        bound(
            st.text_input,
            "Further missing-value codes",
            " ".join(options.missing),
            lambda v: draft.read(replace(draft.options, missing=tuple(v.split()))),
            help=HELP["missing"],
        )
        bound(
            st.checkbox,
            "Round depths that fall between steps",
            options.round_values,
            lambda v: draft.read(replace(draft.options, round_values=v)),
            help=HELP["round_values"],
        )
        codes = {name: code for code, name in ENCODINGS.items()}
        bound(
            st.selectbox,
            "Text encoding",
            ENCODINGS[draft.encoding],
            lambda v: draft.load(draft.sources, codes[v]),
            options=list(codes),
            help=HELP["encoding"],
        )


def _numbering(draft: Draft, place: Any, numbering: str | None) -> None:
    bound(
        place.selectbox,
        "Tooth numbering",
        numbering,
        lambda v: draft.read(replace(draft.options, numbering=v)),
        options=NUMBERINGS,
        index=None,
        format_func=NUMBERING_NAMES.get,
        help=HELP["numbering"],
    )


def _could_have_a_key(study: Study) -> bool:
    """A key has one value for every site, and serves a class or a typodont or two."""
    own = study.readings["examiner"] == study.standard
    is_complete = own.sum() == len(study.sites) and usual_standard(study.examiners) is None
    is_a_class = study.is_large or (len(study.examiners) > 2 and (is_complete or len(study.subjects) == 1))
    return study.standard is not None and (study.has_key or is_a_class or is_a_key(study.standard))


def _standard(draft: Draft, place: Any, study: Study) -> None:
    def choose(name: str | None, is_key: bool = False) -> None:
        draft.read(replace(draft.options, standard=None if is_key else name, key=name if is_key else None))

    bound(
        place.selectbox,
        "Standard examiner",
        study.standard,
        choose,
        options=study.examiners,
        index=None,
        help=HELP["standard"],
    )
    if _could_have_a_key(study):
        bound(
            place.checkbox,
            "The standard is an answer key",
            study.has_key,
            partial(choose, study.standard),
            help=HELP["is_key"],
        )


def _what_was_read(study: Study) -> str:
    text = f"Read {study.describe()}."
    if study.measures != [DEPTH.name]:
        nouns = listed(each.measure.noun for each in study.chart.values())
        text += f" The measures are {nouns}." if study.others else f" The measure is {nouns}."
    return text + (f" That is the latest of {len(study.earlier) + 1} rounds." if study.earlier else "")


def _confirm(draft: Draft, study: Study) -> None:
    st.subheader("3. Analyse", anchor=False)
    st.success(md(_what_was_read(study)))
    assumed = {assumption.as_note() for assumption in draft.assumptions}
    assumed |= {left_out_note(measure, error) for measure, error in draft.left_out.items()}
    if draft.left_out:
        nouns = listed(MEASURES[measure].noun for measure in draft.left_out)
        st.warning(f"The study is without {nouns} until that is settled in step 2.")
    if notes := [note for note in study.notes if note not in assumed]:
        st.info("\n".join(f"- {md(without_flags(note))}" for note in notes))
    preview.assumptions(draft)
    preview.one_mouth(draft, study)
    left, right = st.columns(2)
    if study.has_repeats:
        _standard(draft, left, study)
    if possible_numberings(set(study.sites["tooth"])):
        _numbering(draft, right, study.numbering)
    if not study.has_repeats:
        st.warning(
            "Each site was read only once, so this file cannot show agreement. Its mouths can serve as "
            "true depths for simulated examiners."
        )
    elif study.standard is None:
        st.caption("Without a standard examiner you get the observed agreement only.")
    if go_button("Analyse this study" if study.has_repeats else "Simulate examiners on these mouths"):
        draft.remember()
        work = open_project(Project(study), analyse=True)
        draft.load([])
        if study.has_repeats:
            st.switch_page(first_page(work.project))
        st.switch_page("pages/data.py", query_params={"view": "simulate"})


def load_files() -> None:
    """The three steps. The open study stays open until the last."""
    draft = session().draft
    choose_files(draft)
    if not draft.sources:
        return
    st.subheader("2. Check how they were understood", anchor=False)
    if isinstance(draft.error, Doubt):
        preview.ask(draft, draft.error.question)
    elif draft.error is not None:
        kept = f" {work.study.name} stays open meanwhile." if (work := session().work) else ""
        st.error(md(without_flags(draft.error.summary) + kept))
        corrections.problem_editor(draft, draft.error)
        if isinstance(draft.error, UnsteadyKey):
            st.button(
                "The standard is not an answer key",
                on_click=draft.read,
                args=(replace(draft.options, key=None, standard=draft.error.key),),
            )
        if "--numbering" in str(draft.error):
            _numbering(draft, st, draft.options.numbering)
    elif draft.left_out:
        corrections.left_out_measure(draft, in_chart_order(draft.left_out)[0])
    corrections.columns_and_roles(draft)
    _protocol(draft)
    if draft.study is not None:
        _confirm(draft, draft.study)


def depth_shares(study: Study) -> pd.DataFrame:
    """Each examiner's share of readings at each depth, in at most 40 bins."""
    width = 1 + int(study.codes.level.max()) // 40
    depth = pd.Series(study.scale.depth(study.codes.level // width * width), name="depth")
    shares = 100 * pd.crosstab(study.readings["examiner"], depth, normalize="index")
    return shares.reset_index().melt("examiner", value_name="share").astype({"depth": float})
