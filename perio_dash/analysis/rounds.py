"""A team over time: the Python twin of `perio-dash rounds`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from perio_dash.analysis import fitting
from perio_dash.analysis.verdicts import all_cards, no_verdict_sentence, unfitted
from perio_dash.errors import InputError, require
from perio_dash.models.catalogue import FOR_CARDS, spec_of
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.progress import Progress, silent
from perio_dash.storage.project import Choices, Project, Task
from perio_dash.study.measures import DEPTH, MEASURES, measure_named
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.training.marks import OUR_MARKS
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.training.rounds.one_measure import OneMeasure
from perio_dash.training.rounds.score_rounds import ScoreRounds
from perio_dash.training.rounds.series import (
    Day,
    Round,
    by_measure,
    check_round,
    check_series,
    rounds_of,
    with_dates,
)
from perio_dash.training.rounds.team import Rounds
from perio_dash.words import listed


class Series(NamedTuple):
    """The rounds, each with the measures that get a verdict in it, and warnings on what was `left_out`."""

    days: list[Round]
    left_out: list[str]

    @property
    def latest(self) -> Study:
        """The last round."""
        return self.days[-1].study


def _unusable(study: Study) -> str:
    """Why one of a round's measures can have no cards; empty if it can."""
    if (sentence := no_verdict_sentence(study)) or not study.measure.in_mm:
        return sentence
    spec = spec_of(FOR_CARDS)
    try:
        spec.model.check(study, spec)
    except InputError as error:
        return f"{study.measure.label} gets no verdict. {error}"
    return ""


def _unread(study: Study) -> list[str]:
    """The reader's notes on measures that had bad cells or an open question."""
    openings = tuple(f"{measure.label} was left out." for measure in MEASURES.values())
    return [
        note if note.endswith((".", "?")) else f"{note}." for note in study.notes if note.startswith(openings)
    ]


def _usable(day: Round, wanted: Sequence[str]) -> Series:
    """A round with those of the wanted measures, by default all, that can have cards."""
    study = day.study
    parts = {name: study.of(name) for name in wanted or study.measures if name in study.chart}
    if any(part.has_repeats for part in parts.values()):
        check_round(day)
    faults = {name: _unusable(part) for name, part in parts.items()}
    usable = [name for name, fault in faults.items() if not fault]
    warnings = [*([] if wanted else _unread(study)), *filter(None, faults.values())]
    if not faults:
        warnings.append(f"It has no readings of {listed((MEASURES[name].noun for name in wanted), 'or')}.")
    if not usable:
        return Series([], [f"Round {day.number} ({study.name}) is left out. {' '.join(warnings)}"])
    kept = day if usable == study.measures else Round(day.number, study.only(usable))
    return Series([kept], [f"Round {day.number}: {text}" for text in warnings])


def checked_rounds(
    studies: Sequence[Study], dates: Sequence[Day] | None, measures: Sequence[str], mix: str | None
) -> Series:
    """The dated rounds, with these measures or else all. Each keeps its number if another is left out."""
    dated = with_dates([day for study in studies for day in rounds_of(study)], dates)
    require(
        len(dated) > 1,
        "It takes two rounds or more to see a change. Give one file for each, earliest first, or one file "
        "with a column of dates.",
    )
    wanted = list(dict.fromkeys(measure_named(name).name for name in measures))
    for name in wanted:
        require(any(name in day.chart for day in dated), f"No round has readings of {MEASURES[name].noun}.")
    days, left_out = [], []
    for day in (Round(number, study) for number, study in enumerate(dated, 1)):
        found = _usable(day, wanted)
        days += found.days
        left_out += found.left_out
    require(len(days) > 1, " ".join([*left_out, "It takes two rounds or more to see a change."]))
    check_series(days)
    parts = by_measure(days)
    for own in (parts.get(DEPTH.name) or next(iter(parts.values()))) if mix else ():
        check_mix(own.study, str(mix))
    return Series(days, left_out)


def _about(project: Project, study: Study) -> Project:
    return project.about(study).under(FOR_CARDS)


def unfitted_rounds(project: Project, series: Series) -> list[Task]:
    """The fits that these rounds lack. All are of the cards' model, under the project's choices."""
    return [task for day in series.days for task in unfitted(_about(project, day.study))]


def _followed(project: Project, rounds: list[Round], mix: str | None) -> OneMeasure[Any]:
    """The mixes of patients are for depth."""
    studies, measure = [own.study for own in rounds], rounds[0].study.measure
    if not measure.in_mm:
        return ScoreRounds(rounds, project.marks)
    fits = [fit for study in studies if (fit := _about(project, study).current())]
    own_mix = mix if measure == DEPTH or mix == DAY else None
    return Rounds(studies, fits, project.marks, own_mix, [own.number for own in rounds])


def fitted_rounds(project: Project, series: Series, mix: str | None) -> ChartRounds:
    """From a project that has every round's fits."""
    project = replace(project, marks=replace(project.marks, mix=mix or DAY))
    studies = {day.number: day.study for day in series.days}
    return ChartRounds(
        series.days,
        {name: _followed(project, own, mix) for name, own in by_measure(series.days).items()},
        lru_cache(None)(lambda number: all_cards(_about(project, studies[number]))),
        series.left_out,
    )


def rounds(
    studies: Sequence[Study] | Study,
    *,
    dates: Sequence[Day] | None = None,
    measure: str | Sequence[str] | None = None,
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
) -> ChartRounds:
    """Follow each examiner from round to round in every measure, and say who has changed.

    Parameters
    ----------
    studies
        One for each round, earliest first; or one whose dates were read as rounds. Model 5 fits each.
    dates
        One for each round, as dates or as text like "2026-03-15". By default, the studies' own.
    measure
        The measures to follow, led by the first. By default all, led by the last round's first.
    mix
        The sites that noise and bias refer to in all rounds. By default, those like every round's; or
        "day" for the sites of all the days; or, for depth, "survey" or "periodontitis".
    marks, certainty
        As for `cards`. A change takes the same certainty as a verdict.
    priors, engine, seed, chains, draws, cache, progress
        As for `fit`.

    Returns
    -------
    ChartRounds
        Over all its `measures`: the `headline`, each round's `verdicts`, `last_ready`, `notes`, `warnings`
        and `to_dict()`. For the first: `changes` from each examiner's round to their next, `first_to_last`,
        and each round's `figures`. `of(measure)` has all of these for one measure alone.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> def typodont(bias, seed):
    ...     team = (pdash.Examiner("A", 0, noise_mm=0.3, bias_mm=bias), pdash.Examiner("Key"))
    ...     return pdash.simulate(pdash.Scenario(1, team, "Key", design="class"), seed=seed)
    >>> pdash.rounds([typodont(0.9, 1), typodont(0, 2)], dates=["2026-03-02", "2026-09-07"])
    <2 rounds. Improved: A.>
    """
    measures = [measure] if isinstance(measure, str) and measure else measure or ()
    series = checked_rounds([studies] if isinstance(studies, Study) else studies, dates, measures, mix)
    chosen = replace(OUR_MARKS, certainty=certainty)
    if isinstance(marks, str):
        chosen = chosen.with_preset(marks)
    else:
        chosen = chosen.with_only(marks, series.latest.measure.name)
    (spec,) = fitting.specs_of([FOR_CARDS], priors, False)
    choices = Choices(FOR_CARDS, (spec.priors,), settings=Settings(engine, seed, chains, draws))
    project = Project(series.latest, choices, marks=chosen)
    project = project.with_fits(fitting.run_fits(unfitted_rounds(project, series), progress, cache))
    progress(1.0, "Done")
    return fitted_rounds(project, series, mix)
