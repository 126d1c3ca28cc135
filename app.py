"""The dashboard's entry point: `streamlit run app.py`."""

from perio_dash.ui.shell import run_dashboard

run_dashboard()
