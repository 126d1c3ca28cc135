"""The ways in."""

import streamlit as st

from perio_dash.ui import shell
from perio_dash.ui.data import start

shell.begin("Perio Dash")
st.markdown(
    "See how well your examiners agree on probing depth, where each goes wrong, and who is ready. Your "
    "data stay on this computer."
)
start.ways_in()
start.earlier_work()
