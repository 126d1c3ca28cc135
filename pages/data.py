"""Loading or simulating a study."""

from perio_dash.ui import data, loading, shell, widgets
from perio_dash.ui.session import session

shell.begin("Data")
work = session().work
view, tab = widgets.tabs(
    "data view",
    {"load": "Load readings", "simulate": "Simulate"} | ({"study": "The open study"} if work else {}),
)
with tab:
    if view == "study" and work:
        data.open_study(work)
    elif view == "simulate":
        data.simulator()
    else:
        loading.load_files()
