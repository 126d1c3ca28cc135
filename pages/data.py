"""Loading or simulating a study."""

from perio_dash.ui import shell, widgets
from perio_dash.ui.data import loading, simulating, study
from perio_dash.ui.session import session

shell.begin("Data")
work = session().work
view, tab = widgets.tabs(
    "data view",
    {"load": "Load readings", "simulate": "Simulate"} | ({"study": "The open study"} if work else {}),
)
with tab:
    if view == "study" and work:
        study.open_study(work)
    elif view == "simulate":
        simulating.simulator()
    else:
        loading.load_files()
