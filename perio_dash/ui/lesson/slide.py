"""What one step of the lesson shows."""

from dataclasses import dataclass

from perio_dash.charts.style import Chart


@dataclass(frozen=True, eq=False)
class Slide:
    """One idea, its picture in one or two `panels`, and the reason.

    `what_if` has links to What if, each with the sliders that it sets. `scenario` names one to explore.
    """

    idea: str
    panels: list[Chart]
    reason: str
    what_if: dict[str, dict[str, float]]
    scenario: str
