"""A team over time, as people read it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from perio_dash.report.tables import Shown, with_limits
from perio_dash.training import cards
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.training.rounds.score_changes import EXACT
from perio_dash.training.rounds.series import day_words, person
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS
from perio_dash.training.rounds.wording import change_details
from perio_dash.words import listed

FORMS = {BIAS: "+.2f", DEEP_BIAS: "+.2f", EXACT: ".1f"}
OWN_CARDS = "Verdicts are those of each round's own cards."


class Table(NamedTuple):
    """Its title, how to make it, and the name of its download."""

    title: str
    make: Callable[[], Shown]
    name: str


def _opening(words: str) -> str:
    return words[0].upper() + words[1:]


def latest_verdicts(team: ChartRounds) -> str:
    """The first line of the latest round's cards."""
    day = team.each[-1]
    found = [own[day.number] for own in team.cards.values() if day.number in own]
    lacking = [own.measure.noun for name, own in team.by_measure.items() if name not in day.study.chart]
    without = f", which leave out {listed(lacking)}" if lacking else ""
    return (
        f"Verdicts in {day.words}{without}. {cards.headline(sorted(found, key=lambda card: card.examiner))}"
    )


def _figures_footnote(team: ChartRounds) -> str:
    measure = team.first.measure
    against = "the key" if all(day.study.has_key for day in team.each) else "that round's standard"
    what = f"Agreement is with {against}"
    if measure.in_mm:
        what = f"Bias is against {against}, and + is {measure.way_of_reading(1)}"
    return f"Brackets hold 95% intervals. {what}. A dash is a figure that the round cannot give. {OWN_CARDS}"


def figures_shown(team: ChartRounds, measure: str) -> Shown:
    """A row for each examiner and round of one measure. The numbers' `verdict` is over all measures."""
    own = team.of(measure)
    whose = list(zip(own.figures["examiner"].map(person), own.figures["round"], strict=True))
    numbers = own.figures.assign(verdict=[team.cards[who][k].verdict for who, k in whose])
    if team.is_chart:
        numbers = numbers.assign(
            measure=measure, measure_verdict=[own.cards[who][k].verdict for who, k in whose]
        )
    verdict = f"On {own.first.measure.noun} alone" if team.is_chart else "Verdict"
    lines: dict[tuple[str, int], dict[str, str]] = {}
    for (who, k), row in zip(whose, numbers.to_dict("records"), strict=True):
        line = lines.setdefault(
            (who, k),
            {
                "Examiner": row["examiner"],
                "Round": str(k),
                "Date": day_words(row["date"]) if row["date"] else "",
                "Standard": row["standard"],
                verdict: own.cards[who][k].verdict.capitalize(),
            },
        )
        line[own.first.aspects[row["aspect"]]] = with_limits(row, FORMS.get(row["aspect"], ".2f"))
    text = pd.DataFrame(lines.values())
    idle = [] if text["Date"].any() else ["Date"]
    idle += [] if len({day.standard for day in own.each}) > 1 else ["Standard"]
    return Shown(text.drop(columns=idle), numbers, [_figures_footnote(own)])


def verdicts_shown(team: ChartRounds) -> Shown:
    """A row for each examiner and round, over all measures."""
    rows = [
        (team.names[who], k, card.verdict, card.reason)
        for who, own in team.cards.items()
        for k, card in own.items()
    ]
    text = pd.DataFrame(
        [(name, str(k), verdict.capitalize(), reason) for name, k, verdict, reason in rows],
        columns=["Examiner", "Round", "Verdict", "Why"],
    )
    return Shown(text, pd.DataFrame(rows, columns=["examiner", "round", "verdict", "reason"]), [OWN_CARDS])


def changes_shown(team: ChartRounds) -> Shown:
    """For each measure, a row for each step, and then each span from first to last."""
    measures = [own for own in team.by_measure.values() if own.steps]
    changes = [change for own in measures for change in (*own.steps, *own.spans)]
    numbers = pd.concat([own.table_of([*own.steps, *own.spans]) for own in measures or [team.first]])
    text = pd.DataFrame(
        {
            "Examiner": [team.names[change.who] for change in changes],
            "Rounds": [f"{change.before.number} to {change.after.number}" for change in changes],
            "Change": [change.change.capitalize() for change in changes],
            "What changed": [change_details(change) or "Nothing clear." for change in changes],
        }
    )
    if team.is_chart:
        text.insert(0, "Measure", [change.after.study.measure.label for change in changes])
        numbers = numbers.assign(measure=[change.after.study.measure.name for change in changes])
    return Shown(text, numbers)


def last_ready_words(team: ChartRounds, who: str) -> str:
    """'round 2 (3 Mar 2026)', or 'never'. The standard is not judged on a score."""
    day = team.last_ready_round(who)
    is_judged = any(own.follows(who) for own in team.by_measure.values())
    return day.words if day else "never" if is_judged else "not judged"


def readiness_shown(team: ChartRounds) -> Shown:
    """A row for each examiner."""
    rows = []
    for who, name in team.names.items():
        day = team.attended(who)[-1]
        rows.append((name, day.words, team.cards[who][day.number].verdict, last_ready_words(team, who)))
    numbers = pd.DataFrame(rows, columns=["examiner", "last_seen", "verdict", "last_ready"])
    text = pd.DataFrame(
        [(name, *map(_opening, rest)) for name, *rest in rows],
        columns=["Examiner", "Last seen", "Verdict then", "Last found ready"],
    )
    return Shown(text, numbers)


def round_tables(team: ChartRounds) -> list[Table]:
    """All but that of the changes."""
    tables = [Table("When each was last found ready", partial(readiness_shown, team), "last-ready")]
    if team.is_chart:
        tables.append(Table("Verdicts on the whole chart", partial(verdicts_shown, team), "verdicts"))
    for name, own in team.by_measure.items():
        download = f"rounds-{name}" if team.is_chart else "rounds"
        tables.append(
            Table(f"{own.measure.label}, round by round", partial(figures_shown, team, name), download)
        )
    return tables


def all_tables(team: ChartRounds) -> list[Table]:
    """For the page and the report."""
    return [*round_tables(team), Table("Every change", partial(changes_shown, team), "changes")]
