"""Roughly how long fits will take, so that a long wait is announced and never begins unasked."""

from collections.abc import Iterable

from perio_dash.models.catalogue import FOR_CARDS, MODELS
from perio_dash.storage.project import Task
from perio_dash.study.study import MOST_IN_A_TEAM

SECONDS_AN_EXAMINER, SECONDS_A_READING = 0.6, 0.0015  # of Model 5, on two cores
SECONDS_BEYOND_A_TEAM = 4.0  # for each further examiner, since the slowest to settle holds up the rest
LONG = 60.0


def _seconds(task: Task) -> float:
    study, (spec, _) = task
    if study.has_key:
        return 1.0
    usual = SECONDS_AN_EXAMINER * len(study.examiners) + SECONDS_A_READING * len(study.readings)
    if len(study.slots[0]) <= MOST_IN_A_TEAM * len(study.sites):  # each has few sites
        usual += SECONDS_BEYOND_A_TEAM * max(len(study.examiners) - MOST_IN_A_TEAM, 0)
    # The paper's models update one examiner at a time, and each update visits every other's readings.
    crowding = max(len(study.examiners) / MOST_IN_A_TEAM, 1) ** 2 if spec.model.errs_in_proportion else 1
    return usual * crowding * spec.model.effort / MODELS[FOR_CARDS].effort


def long_wait(tasks: Iterable[Task]) -> str:
    """A warning when these fits will take a minute or more; otherwise empty."""
    tasks = list(tasks)
    if (seconds := sum(map(_seconds, tasks))) < LONG:
        return ""
    minutes = max(round(seconds / 60), 1)
    warning = f"This study is large: the analysis may take {minutes} to {3 * minutes} minutes."
    study = tasks[0][0]
    if study.is_large and len(study.subjects) == 1:
        warning += (
            f" If {study.standard} is a typodont's answer key, say so (--key NAME), and it takes seconds."
        )
    return warning
