"""Each examiner's news and charts, round by round."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from perio_dash.charts import rounds as charts
from perio_dash.charts.style import EXAMINER_COLOURS, Chart, Colours
from perio_dash.report.round_tables import last_ready_words
from perio_dash.study.measures import Measure
from perio_dash.training.rounds.changes import Change
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.training.rounds.one_measure import OneMeasure
from perio_dash.training.rounds.score_changes import EXACT, KAPPA
from perio_dash.training.rounds.series import person
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE
from perio_dash.training.rounds.wording import OUTCOMES, aspect_words, change_details, foremost, outcome
from perio_dash.words import listed


def colours_by_person(team: ChartRounds, latest: Colours) -> Colours:
    """From those of the latest round. Those who have left take the colours that come next."""
    present = {person(name): colour for name, colour in latest.items()}
    left = enumerate((who for who in team.names if who not in present), len(present) - 1)
    return present | {who: EXAMINER_COLOURS[k % len(EXAMINER_COLOURS)] for k, who in left}


def most_pressing_first(team: ChartRounds) -> dict[str, str]:
    """Each person's most pressing outcome in any measure."""
    found = {who: foremost(own) for who, own in team.outcomes.items()}
    return dict(sorted(found.items(), key=lambda item: OUTCOMES.index(item[1])))


def _measure_key(own: OneMeasure[Any]) -> str:
    measure = own.measure
    if not measure.in_mm:
        return "Agreement is with the standard or key."
    deep = f" Hollow points are the {aspect_words(measure, DEEP_BIAS)}." if DEEP_BIAS in own.aspects else ""
    return f"A bias above 0 is {measure.way_of_reading(1)}.{deep}"


def chart_key(team: ChartRounds) -> str:
    """How to read the charts."""
    signs = ", ".join(f"{sign} {verdict}" for verdict, sign in charts.SIGNS.items())
    parts = ["Bars are 95% intervals."]
    if team.is_chart:
        parts.append(
            f"Verdicts: {signs}. The charts are of the measures in which an examiner "
            f"has changed, or else of {team.first.measure.noun}."
        )
    else:
        parts.append(f"Verdicts: {signs}. {_measure_key(team.first)}")
    if any(own.own_marks.bias or not own.measure.in_mm for own in team.by_measure.values()):
        parts.append("Dashed lines are the pass marks.")
    if len({day.standard for day in team.each}) > 1:
        parts.append("An upright line marks a new standard.")
    return " ".join(parts)


def _axis(team: ChartRounds, who: str) -> pd.DataFrame:
    rows, standard, dates = [], team.each[0].standard, [day.study.date for day in team.each]
    for day, date in zip(team.each, dates, strict=True):
        when = f"{date.day} {date:%b}{charts.BREAK}{date.year}" if date else f"Round {day.number}"
        if date and dates.count(date) > 1:
            when += f" ({day.number})"
        new = day.study.standard if day.standard != standard else None
        card = team.cards[who].get(day.number)
        rows.append((day.number, when, card.verdict if card else None, new))
        standard = day.standard
    return pd.DataFrame(rows, columns=["round", "when", "verdict", "new_standard"])


class Panels(NamedTuple):
    """One examiner's charts of one measure. The `note` says why there are fewer than two."""

    measure: Measure
    caption: str
    charts: list[Callable[[], Chart]]
    note: str = ""


class OverTime:
    """One examiner's rounds."""

    def __init__(self, team: ChartRounds, who: str, colour: str) -> None:
        self.team, self.who, self.colour = team, who, colour
        self.rounds = _axis(team, who)

    @property
    def title(self) -> str:
        """Their name, and whether they are the standard."""
        name = self.team.names[self.who]
        return f"{name} (standard)" if self.who == self.team.each[-1].standard else name

    @property
    def ready(self) -> str:
        """When they last were."""
        return f"Last found ready: {last_ready_words(self.team, self.who)}."

    def _told(self, own: OneMeasure[Any]) -> list[Change]:
        moved = [step for step in own.steps if step.who == self.who and step.moved]
        return list(dict.fromkeys([*moved, own.news[self.who]])) if self.who in own.news else []

    @property
    def news(self) -> list[str]:
        """Each clear change, and the latest. On a chart, also the reason for their latest verdict."""
        team = self.team
        told = [change for own in team.by_measure.values() for change in self._told(own)]
        if not team.is_chart:
            return list(map(team.sentence, told))
        told.sort(key=lambda change: OUTCOMES.index(outcome(change)))
        news = [team.sentence(change) for change in told if change_details(change)]
        if steady := [change.after.study.measure.noun for change in told if not change_details(change)]:
            news.append(f"No clear change in {listed(steady, 'or')}.")
        day = team.attended(self.who)[-1]
        card = team.cards[self.who][day.number]
        return [*news, f"Verdict in {day.words}: {card.verdict}. {card.reason}"]

    @property
    def fits_side_by_side(self) -> bool:
        """Whether half the width will do for each chart."""
        return len(self.rounds) <= charts.MANY_ROUNDS

    @property
    def panels(self) -> list[Panels]:
        """Of each measure in which they have changed, or else the first that they recorded."""
        recorded = [own for own in self.team.by_measure.values() if self.who in own.names]
        moved = [own for own in recorded if any(change.moved for change in self._told(own))]
        return [self._panels(own) for own in moved or recorded[:1]]

    def _panels(self, own: OneMeasure[Any]) -> Panels:
        rows = own.figures[own.figures["examiner"] == own.names[self.who]].merge(
            self.rounds[["round", "when"]]
        )
        rows = rows.assign(what=rows["aspect"].map(own.aspects))
        made = self._length_charts(own, rows) if own.measure.in_mm else self._score_charts(own, rows)
        caption = (
            f"{_measure_key(own)} The verdicts are on the whole chart." if self.team.is_chart and made else ""
        )
        return Panels(own.measure, caption, made, rows["note"].iloc[-1] if len(made) < 2 else "")

    def _length_charts(self, own: OneMeasure[Any], rows: pd.DataFrame) -> list[Callable[[], Chart]]:
        """The whole team has one scale."""
        noise, bias, deep = (rows[rows["aspect"] == aspect] for aspect in (NOISE, BIAS, DEEP_BIAS))
        reach = own.figures[["lower", "upper"]].abs().max(axis=1).fillna(0.1)
        is_noise, marks = own.figures["aspect"] == NOISE, own.own_marks.bias.values()
        top = 1.1 * max([reach[~is_noise].max(), *marks])
        made: list[Callable[[], Chart]] = [
            partial(charts.noise_chart, self.rounds, noise, reach[is_noise].max(), self.colour),
            partial(charts.bias_chart, self.rounds, bias, deep, marks, top, self.colour),
        ]
        return made if bias["estimate"].notna().any() else made[:1]

    def _score_charts(self, own: OneMeasure[Any], rows: pd.DataFrame) -> list[Callable[[], Chart]]:
        if rows["estimate"].isna().all():
            return []
        ends = {EXACT: [0, 100.0], KAPPA: [min(0, own.figures[["estimate", "lower"]].min().min()), 1.0]}
        return [
            partial(
                charts.score_chart,
                self.rounds,
                rows[rows["aspect"] == index],
                own.own_marks.standard.get(index),
                ends[index],
                self.colour,
                leads=index == EXACT,
            )
            for index in ends
        ]
