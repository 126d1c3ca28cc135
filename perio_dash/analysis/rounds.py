"""A team over time: the Python twin of `perio-dash rounds`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from perio_dash.analysis import fitting
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.progress import Progress, silent
from perio_dash.storage.project import Choices, Project, Task
from perio_dash.study.study import Study
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.rounds.series import Day, check_rounds, rounds_of, with_dates
from perio_dash.training.rounds.team import Rounds


def checked_rounds(
    studies: Sequence[Study], dates: Sequence[Day] | None, measure: str | None, mix: str | None
) -> list[Study]:
    """A dated study of one measure for each round, by default the last round's first measure."""
    days = with_dates([day for study in studies for day in rounds_of(study)], dates)
    days = [day.of(measure or days[-1].measure.name) for day in days]
    check_rounds(days)
    for day in days if mix else ():
        check_mix(day, str(mix))
    return days


def unfitted_rounds(project: Project, days: Sequence[Study]) -> list[Task]:
    """The fits that these rounds lack. All are of the cards' model, under the project's choices."""
    return [(day, plan) for day in days for plan in project.about(day).under(FOR_CARDS).unfitted()]


def fitted_rounds(project: Project, days: Sequence[Study], mix: str | None) -> Rounds:
    """From a project that has every round's fit."""
    fits = [project.about(day).under(FOR_CARDS).current() for day in days]
    return Rounds(days, [fit for fit in fits if fit is not None], project.marks, mix)


def rounds(
    studies: Sequence[Study] | Study,
    *,
    dates: Sequence[Day] | None = None,
    measure: str | None = None,
    mix: str | None = None,
    marks: str | Mapping[str, float] = "perio-dash",
    certainty: float = OUR_MARKS.certainty,
    priors: Any = None,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Rounds:
    """Follow each examiner's own noise and bias from round to round, and say who has changed.

    Parameters
    ----------
    studies
        One for each round, earliest first; or one whose dates were read as rounds. Model 5 fits each.
    dates
        One for each round, as dates or as text like "2026-03-15". By default, the studies' own.
    measure
        "depth", "recession" or "attachment". By default, the first that the last round has.
    mix
        The depths that noise and bias refer to in all rounds. By default, those that every round had;
        or "survey", "periodontitis", or "day" for the sites of all the days.
    marks, certainty
        As for `cards`. A change takes the same certainty as a verdict.
    priors, engine, seed, chains, draws, cache, progress
        As for `fit`.

    Returns
    -------
    Rounds
        Its `headline`; `changes` from each examiner's round to their next, and `first_to_last`; their
        `figures` and `verdicts` in each round; `last_ready`; `notes`, `warnings` and `to_dict()`.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> def typodont(bias, seed):
    ...     team = (pdash.Examiner("A", 0, noise_mm=0.3, bias_mm=bias), pdash.Examiner("Key"))
    ...     return pdash.simulate(pdash.Scenario(1, team, "Key", design="class"), seed=seed)
    >>> pdash.rounds([typodont(0.9, 1), typodont(0, 2)], dates=["2026-03-02", "2026-09-07"])
    <2 rounds. Improved: A.>
    """
    days = checked_rounds([studies] if isinstance(studies, Study) else studies, dates, measure, mix)
    chosen = replace(OUR_MARKS, certainty=certainty)
    if isinstance(marks, str):
        chosen = chosen.with_preset(marks)
    else:
        chosen = chosen.with_only(marks, days[-1].measure.name)
    (spec,) = fitting.specs_of([FOR_CARDS], priors, False)
    choices = Choices(FOR_CARDS, (spec.priors,), settings=Settings(engine, seed, chains, draws))
    project = Project(days[-1], choices, marks=chosen)
    project = project.with_fits(fitting.run_fits(unfitted_rounds(project, days), progress, cache))
    progress(1.0, "Done")
    return fitted_rounds(project, days, mix)
