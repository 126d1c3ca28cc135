"""A team over time: each examiner's charts and news, and the report that holds them."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from perio_dash.charts import rounds as charts
from perio_dash.charts.style import EXAMINER_COLOURS, Chart, Colours, examiner_colours
from perio_dash.report import round_tables as tables
from perio_dash.report.blocks import WIDTH, Block, Document
from perio_dash.study.study import MOST_IN_A_TEAM
from perio_dash.training.marks import marks_sentence
from perio_dash.training.rounds.series import person
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE
from perio_dash.training.rounds.team import Rounds
from perio_dash.training.rounds.wording import OUTCOMES, aspect_words, outcome
from perio_dash.version import __version__
from perio_dash.words import count

TABLES = (
    ("When each was last found ready", tables.readiness_shown, "last-ready"),
    ("Round by round", tables.figures_shown, "rounds"),
    ("Every change", tables.changes_shown, "changes"),
)


def colours_by_person(team: Rounds, latest: Colours) -> Colours:
    """From those of the latest round. Those who have left take the colours that come next."""
    present = {person(name): colour for name, colour in latest.items()}
    left = enumerate((who for who in team.names if who not in present), len(present) - 1)
    return present | {who: EXAMINER_COLOURS[k % len(EXAMINER_COLOURS)] for k, who in left}


def _axis(team: Rounds, name: str) -> pd.DataFrame:
    rows, standard = [], team.each[0].standard
    for own in team.each:
        date = own.study.date
        when = f"{date.day} {date:%b}{charts.BREAK}{date.year}" if date else f"Round {own.number}"
        if date and sum(day.date == date for day in team.studies) > 1:
            when += f" ({own.number})"
        new = own.study.standard if own.standard != standard else None
        rows.append((own.number, when, team.verdicts[name].get(own.number), new))
        standard = own.standard
    return pd.DataFrame(rows, columns=["round", "when", "verdict", "new_standard"])


class OverTime:
    """One examiner's rounds."""

    def __init__(self, team: Rounds, who: str, colour: str) -> None:
        name, figures = team.names[who], team.figures
        self.colour = colour
        self.marks = team.own_marks.bias.values()
        self.title = f"{name} (standard)" if who == team.each[-1].standard else name
        self.ready = f"Last found ready: {tables.last_ready_words(team, name)}."
        told = [step for step in team.steps if step.who == who and step.moved]
        self.news = (
            list(map(team.sentence, dict.fromkeys([*told, team.news[who]]))) if who in team.news else []
        )
        self.rounds = _axis(team, name)
        own = figures[figures["examiner"] == name].merge(self.rounds[["round", "when"]])
        own = own.assign(what=own["aspect"].map(tables.aspect_labels(team)))
        self.noise, self.bias, self.deep = (
            own[own["aspect"] == aspect] for aspect in (NOISE, BIAS, DEEP_BIAS)
        )
        reach = figures[["lower", "upper"]].abs().max(axis=1).fillna(0.1)  # one scale for the whole team
        is_noise = figures["aspect"] == NOISE
        self.noise_top = reach[is_noise].max()
        self.bias_top = 1.1 * max([reach[~is_noise].max(), *self.marks])

    @property
    def has_bias(self) -> bool:
        """Whether any round could tell it."""
        return bool(self.bias["estimate"].notna().any())

    @property
    def fits_side_by_side(self) -> bool:
        """Whether half the width will do for each chart."""
        return len(self.rounds) <= charts.MANY_ROUNDS

    def noise_chart(self) -> Chart:
        """With each round's verdict."""
        return charts.noise_chart(self.rounds, self.noise, self.noise_top, self.colour)

    def bias_chart(self) -> Chart:
        """Against the pass marks."""
        return charts.bias_chart(self.rounds, self.bias, self.deep, self.marks, self.bias_top, self.colour)


def chart_key(team: Rounds) -> str:
    """How to read the charts."""
    signs = ", ".join(f"{sign} {verdict}" for verdict, sign in charts.SIGNS.items())
    parts = [f"Bars are 95% intervals. Verdicts: {signs}. A bias above 0 is {team.measure.way(1)}."]
    if DEEP_BIAS in set(team.figures["aspect"]):
        parts.append(f"Hollow points are the {aspect_words(team.measure, DEEP_BIAS)}.")
    if team.own_marks.bias:
        parts.append("Dashed lines are the pass marks.")
    if len({own.standard for own in team.each}) > 1:
        parts.append("An upright line marks a new standard.")
    return " ".join(parts)


def most_pressing_first(team: Rounds) -> dict[str, str]:
    """Each person's outcome."""
    found = {who: outcome(team.news[who]) if who in team.news else OUTCOMES[-1] for who in team.names}
    return dict(sorted(found.items(), key=lambda item: OUTCOMES.index(item[1])))


def _examiners(team: Rounds) -> Iterator[Block]:
    """Of a large team, only those who have changed."""
    latest, shown = team.studies[-1], list(most_pressing_first(team))
    colours = colours_by_person(team, examiner_colours(latest.everyone, latest.standard))
    if len(shown) > MOST_IN_A_TEAM:
        shown = [
            who for who in shown if any(step.who == who and step.moved for step in team.steps + team.spans)
        ]
        yield Block("note", "Only those who have changed are charted. The tables have everyone.")
    if shown:
        yield Block("note", chart_key(team))
    for k, who in enumerate(shown):
        own = OverTime(team, who, colours[who])
        panels = [own.noise_chart(), *([own.bias_chart()] if own.has_bias else [])]
        is_paired = own.has_bias and own.fits_side_by_side
        join, width = (alt.hconcat, WIDTH // 2 - 40) if is_paired else (alt.vconcat, WIDTH)
        yield Block("heading", own.title)
        yield Block("preface", " ".join([*own.news, own.ready]))
        chart = join(*(panel.properties(width=width, height=130) for panel in panels))
        yield Block("chart", f"{own.title}, round by round.", chart=chart, anchor=f"rounds-{k}")


def rounds_document(team: Rounds) -> Document:
    """Who has drifted and who improved."""
    blocks = [Block("lead", team.headline)]
    blocks += [Block("warning", text) for text in dict.fromkeys([*team.warnings, *team.notes])]
    blocks += [
        Block("note", f"R{own.words[1:]}: {own.study.name}: {own.study.describe()}.") for own in team.each
    ]
    blocks += [*_examiners(team), Block("heading", "The figures")]
    blocks += [Block("table", title, make(team)) for title, make, _ in TABLES]
    methods = f"{team.method} {marks_sentence(team.own_marks)} Perio Dash {__version__}."
    blocks += [Block("heading", "Methods"), Block("text", methods)]
    subtitle = f"{team.measure.label} over {count(len(team.each), 'round')}."
    if any(day.truth is not None for day in team.studies):
        subtitle += " The data are simulated."
    is_sound = all(own.fit.converged for own in team.each)
    alarm = "" if is_sound else "Not converged: do not rely on that round's numbers."
    return Document("Calibration over time", subtitle, alarm, blocks)
