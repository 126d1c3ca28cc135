"""Planning the next calibration day."""

from perio_dash.ui import shell, widgets
from perio_dash.ui.lesson import steps
from perio_dash.ui.planning import schedule, subjects, what_if

shell.begin("Plan a day")
view, tab = widgets.tabs(
    "plan view", {"schedule": "Schedule and sheets", "subjects": "How many subjects?", "whatif": "What if?"}
)
with tab:
    if view == "whatif":
        steps.way_back()
    {"schedule": schedule.day_schedule, "subjects": subjects.how_many_subjects, "whatif": what_if.what_if}[
        view
    ]()
