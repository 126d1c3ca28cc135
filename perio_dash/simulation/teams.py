"""The simulated examiners that the command line and the dashboard start from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from perio_dash.study.scenario import CLASS, PAPER_EXAMINERS, Examiner, Scenario
from perio_dash.study.schedule import KEY, numbered_students

USUAL_CLASS = 30
_CHART_FAULTS: dict[str, dict[str, Any]] = {
    "B": {"misses": 0.35, "false_alarms": 0.1},
    "C": {"margin_bias": -0.6},
    "S": {"margin_noise": 0.2, "misses": 0.05, "false_alarms": 0.02},
}
CHART_EXAMINERS = tuple(replace(each, **_CHART_FAULTS.get(each.name, {})) for each in PAPER_EXAMINERS)
"""The paper's, with the same depths. C also places the margin too high, and B misses findings."""

_STUDENT_FAULTS: tuple[dict[str, Any], ...] = (
    {"bias_mm": 1.2, "margin_bias": -0.6},
    {"deep_bias_mm": -1.6, "misses": 0.4},
    {"noise_mm": 1.1, "margin_noise": 0.7, "false_alarms": 0.25},
    {"bias_mm": -1.1, "misses": 0.3},
)


def _student(name: str, number: int) -> Examiner:
    """Their skill depends on their number alone. Every fourth has a clear fault."""
    skill, lean = np.random.default_rng(number).standard_normal(2).tolist()
    unsteadiness = float(np.exp(0.3 * skill))
    student = Examiner(
        name,
        noise=0.04,
        noise_mm=round(0.3 * unsteadiness, 2),
        bias_mm=round(0.12 * lean, 2),
        margin_noise=round(0.25 * unsteadiness, 2),
        misses=round(0.08 * unsteadiness, 2),
    )
    lap, place = divmod(number, 4)
    return replace(student, **_STUDENT_FAULTS[lap % len(_STUDENT_FAULTS)]) if place == 2 else student


def class_scenario(students: int = USUAL_CLASS, measures: Sequence[str] = ("depth",)) -> Scenario:
    """One typodont, its key, and numbered students of varied skill."""
    team = [_student(name, number) for number, name in enumerate(numbered_students(students))]
    return Scenario(1, (*team, Examiner(KEY, noise=0.001)), KEY, measures=tuple(measures), design=CLASS)
