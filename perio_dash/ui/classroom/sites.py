"""Which sites the class gets wrong, and one student's card."""

import streamlit as st

from perio_dash.charts.classroom import class_grid, grid_key, grid_parts
from perio_dash.report.class_tables import HARDEST, sites_sentence, sites_shown
from perio_dash.report.feedback import Cards, feedback_pdf, file_names, grade_sentence, missed_shown
from perio_dash.report.render import FORMATS
from perio_dash.training.grades import Grades
from perio_dash.ui import widgets
from perio_dash.ui.cards.report_cards import one_card
from perio_dash.ui.downloads import download
from perio_dash.ui.workspace import Workspace


def site_by_site(grades: Grades) -> None:
    """The grid of students by sites, then the hardest sites."""
    key = (grades.study.measure.name, grades.index)
    widgets.lead(sites_sentence(grades))
    parts = grid_parts(grades)
    part = next(iter(parts))
    if len(parts) > 1:
        part = st.selectbox("Sites shown", list(parts), width=320)
    widgets.chart(lambda: class_grid(grades, parts[part]), ("class grid", *key, part))
    st.caption(grid_key(grades))
    if grades.wrong.any() or grades.key_warning:
        widgets.table(lambda: sites_shown(grades, HARDEST), "sites", key)


def one_student(work: Workspace, grades: Grades, cards: Cards) -> None:
    """A student's grade, card and missed sites, and their sheet."""
    project = work.whole.project
    with st.container(horizontal=True, vertical_alignment="bottom"):
        student = st.selectbox("Student", grades.names, width=260)
        download(
            "Their feedback sheet",
            lambda: feedback_pdf(project.study, project.marks, cards, student),
            file_names([student])[0],
            mime=FORMATS["pdf"],
        )
    result = grades.students["result"].iloc[grades.names.index(student)]
    widgets.lead(f"{result.capitalize()}. {grade_sentence(grades, student)}")
    for card in cards.get(grades.study.measure.name, ()):
        if card.examiner == student:
            one_card(work, card)
    if len((missed := missed_shown(grades, student)).text):
        st.markdown("Sites to look at again" + (", in millimetres:" if work.study.measure.in_mm else ":"))
        widgets.table(lambda: missed, "missed sites")
