"""A guided lesson."""

from perio_dash.ui import shell
from perio_dash.ui.lesson import steps

shell.begin("Lesson")
steps.lesson()
