"""The first step of loading readings: files, pasted cells, or a template to fill in."""

from functools import partial

import streamlit as st

from perio_dash.spreadsheets import to_xlsx
from perio_dash.study.measures import DEPTH, MEASURES
from perio_dash.study.reading.columns.layouts import LAYOUTS
from perio_dash.study.reading.files.sheets import Source
from perio_dash.study.templates import TEMPLATES, class_template, template
from perio_dash.ui.data.draft import Draft
from perio_dash.ui.downloads import download
from perio_dash.ui.help import HELP


def _templates() -> None:
    st.caption(HELP["template"])
    measures = st.multiselect(
        "Measures to record",
        list(MEASURES),
        [DEPTH.name],
        lambda name: MEASURES[name].label,
        help=HELP["template_measures"],
        placeholder=DEPTH.label,
    ) or [DEPTH.name]
    tables = {layout: partial(template, layout, measures) for layout in TEMPLATES}
    tables["class"] = partial(class_template, measures)
    shapes = LAYOUTS | {"class": "one site a row, with a column for the answer key and one for each student"}
    for name, table in tables.items():
        make = partial(lambda make_table: to_xlsx({"Readings": make_table()}), table)
        download(f"{name.capitalize()}: {shapes[name]}", make, f"template {name}.xlsx", type="tertiary")


def choose_files(draft: Draft) -> None:
    """The ways to give the draft its files."""
    st.subheader("1. Choose the readings", anchor=False)

    def uploaded() -> None:
        draft.load([Source(file.name, file.getvalue()) for file in st.session_state["files"]])

    def pasted() -> None:
        text = st.session_state["pasted"]
        draft.load([Source("Pasted readings", text.encode("utf-8", "replace"))] if text.strip() else [])

    kinds = ["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "sav", "zsav", "dta", "xpt", "gz"]
    st.file_uploader("One or more files", kinds, True, "files", HELP["files"], uploaded, max_upload_size=50)
    with st.expander("Or paste from a spreadsheet"):
        st.text_area("Pasted cells", key="pasted", on_change=pasted, help=HELP["paste"])
    with st.expander("Or start from a template"):
        _templates()
