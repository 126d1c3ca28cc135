"""For a class."""

from perio_dash.ui import shell, widgets
from perio_dash.ui.lesson import steps
from perio_dash.ui.planning import teaching

shell.begin("Teaching")
view, tab = widgets.tabs("teaching view", {"ideas": "The ideas", "scenarios": "Scenarios"})
with tab:
    steps.way_back()
    if view == "scenarios":
        teaching.scenarios()
    else:
        teaching.three_depths()
        teaching.mouths_and_intervals()
