"""The open study."""

import math

import streamlit as st

from perio_dash.charts.agreement import reading_histogram
from perio_dash.charts.style import Chart, examiner_colours
from perio_dash.report.tables import Shown
from perio_dash.report.wording import protocol_words
from perio_dash.study.measures import DEPTH, MEASURES, RECESSION
from perio_dash.study.reading.vocabulary import is_a_key
from perio_dash.study.scenario import CLASS
from perio_dash.study.study import Study
from perio_dash.study.teeth import possible_numberings
from perio_dash.study.templates import in_layout
from perio_dash.ui import widgets
from perio_dash.ui.data.loading import NUMBERING_NAMES, depth_shares
from perio_dash.ui.fields import bound
from perio_dash.ui.gates import change_study
from perio_dash.ui.help import HELP
from perio_dash.ui.session import session
from perio_dash.ui.widgets import md, without_flags
from perio_dash.ui.workspace import Workspace
from perio_dash.words import listed

SHOWN_READINGS = 5000


def _summary(study: Study) -> str:
    depths = study.chart.get(DEPTH.name)
    protocol = "" if depths is None else f"; depths {protocol_words(depths)}"
    sentence = f"{study.name}: {study.describe()}{protocol}."
    if study.measures == [DEPTH.name]:
        return sentence
    return f"{sentence} It has {listed(each.measure.noun for each in study.chart.values())}."


def _could_be_a_key(study: Study) -> bool:
    """Whether the standard has one value for each site, and either a key's name or a class beside it."""
    if study.standard is None or (study.truth is not None and study.truth.scenario.design != CLASS):
        return False
    own = study.codes.site[study.codes.examiner == study.examiners.index(study.standard)]
    is_a_class = len(study.trainees) > max(len(study.subjects), 2) and len(own) == len(study.sites)
    return len(set(own)) == len(own) and (is_a_class or is_a_key(study.standard))


def _settings(work: Workspace) -> None:
    """Another standard is not the key until the user says so."""
    study = work.study
    left, right = st.columns(2)
    bound(
        left.selectbox,
        "Answer key" if study.has_key else "Standard examiner",
        study.standard,
        lambda v: change_study(work, standard=v, has_key=False),
        "open standard",
        options=study.examiners,
        index=None,
        help=HELP["standard"],
    )
    if study.has_key or work.memo("could be a key", lambda: _could_be_a_key(study)):
        bound(
            st.checkbox,
            "These values are an answer key",
            study.has_key,
            lambda v: change_study(work, has_key=v),
            "open key",
            help=HELP["is_key"],
        )
    if (
        len(systems := work.memo("numberings", lambda: possible_numberings(set(study.sites["tooth"])))) > 1
        and study.truth is None
    ):
        bound(
            right.selectbox,
            "Tooth numbering",
            study.numbering,
            lambda v: change_study(work, numbering=v),
            "open numbering",
            options=systems,
            index=None,
            format_func=NUMBERING_NAMES.get,
            help=HELP["numbering"],
        )


def _way_back() -> None:
    """Another standard or numbering makes another study, which has none of the fits."""
    own = session()
    if (earlier := own.left_behind) is None or earlier.deleted:
        return
    numbering = (
        f" and {NUMBERING_NAMES[earlier.study.numbering]} numbering" if earlier.study.numbering else ""
    )
    role = "key" if earlier.study.has_key else "standard"
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            md(
                f"Your earlier fits were made with {earlier.study.standard} as the {role}{numbering}. They "
                "are kept with the study as it was, which Start also lists."
            ),
            width="stretch",
        )
        if st.button("Go back to those settings"):
            own.work, own.left_behind = earlier, None
            st.rerun()


def _histogram(work: Workspace, study: Study) -> Chart:
    """A class, or the trainees of a large study, make one line."""
    shares, colours = depth_shares(study), work.colours
    if study.is_large or (study.has_key and len(study.trainees) > 1):
        everyone = f"Average of {len(study.trainees)} {'students' if study.has_key else 'examiners'}"
        shares["examiner"] = shares["examiner"].where(shares["examiner"] == study.standard, everyone)
        shares = shares.groupby(["examiner", "depth"])["share"].mean().reset_index()
        colours = examiner_colours([everyone], study.standard)
    return reading_histogram(shares, colours, study.measure)


def _readings(study: Study) -> Shown:
    """A column for each measure."""
    table = in_layout(study, "long")
    notes = ["Recession is positive where the margin has receded."] if RECESSION.name in study.chart else []
    if len(table) > SHOWN_READINGS:
        notes.append(f"The first {SHOWN_READINGS:,} readings are shown; the download has all.")
    text = table.head(SHOWN_READINGS)
    gaps = text.columns[text.isna().any()]
    return Shown(text.assign(**{name: text[name].map(_cell) for name in gaps}), table, notes)


def _cell(value: float) -> str:
    return "" if math.isnan(value) else f"{value:g}"


def open_study(work: Workspace) -> None:
    """The study's size, notes, measures and readings."""
    study = work.study
    widgets.lead(_summary(study))
    if study.notes:
        st.info("\n".join(f"- {md(without_flags(note))}" for note in study.notes))
    _settings(work)
    _way_back()
    drawn = study.measure.name
    if study.others:
        drawn = st.selectbox(
            "Measure",
            study.measures,
            format_func=lambda name: MEASURES[name].label,
            width=240,
            help=HELP["shown_measure"],
        )
    widgets.chart(lambda: _histogram(work, study.of(drawn)), ("depths", drawn))
    widgets.table(lambda: _readings(study), "readings", "readings")
    widgets.link("class" if study.has_key else "cards", "See who is ready")
