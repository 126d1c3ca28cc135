"""Planning the next calibration day."""

from perio_dash.ui import planner, schedule, shell, what_if, widgets

shell.begin("Plan a day")
view, tab = widgets.tabs(
    "plan view", {"schedule": "Schedule and sheets", "subjects": "How many subjects?", "whatif": "What if?"}
)
with tab:
    {"schedule": schedule.day_schedule, "subjects": planner.how_many_subjects, "whatif": what_if.what_if}[
        view
    ]()
