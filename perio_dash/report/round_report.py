"""The report on a team over time."""

from collections.abc import Iterator

import altair as alt

from perio_dash.charts.style import examiner_colours
from perio_dash.report.blocks import WIDTH, Block, Document
from perio_dash.report.round_examiners import OverTime, chart_key, colours_by_person, most_pressing_first
from perio_dash.report.round_tables import all_tables, latest_verdicts
from perio_dash.study.study import MOST_IN_A_TEAM
from perio_dash.training.rounds.chart import ChartRounds
from perio_dash.version import __version__
from perio_dash.words import count, listed


def _examiner(own: OverTime, anchor: str) -> Iterator[Block]:
    yield Block("heading", own.title)
    lines = [*own.news, own.ready]
    yield from (Block("preface", line) for line in (lines if own.team.is_chart else [" ".join(lines)]))
    for panels in own.panels:
        if not panels.charts:
            yield Block("note", panels.note)
            continue
        is_paired = len(panels.charts) > 1 and own.fits_side_by_side
        join, width = (alt.hconcat, WIDTH // 2 - 40) if is_paired else (alt.vconcat, WIDTH)
        chart = join(*(make().properties(width=width, height=130) for make in panels.charts))
        if own.team.is_chart:
            chart = chart.properties(title=alt.Title(panels.measure.label, anchor="start"))
        caption = f"{own.title}, round by round. {panels.caption}".strip()
        yield Block("chart", caption, chart=chart, anchor=f"{anchor}-{panels.measure.name}")


def _examiners(team: ChartRounds) -> Iterator[Block]:
    """Of a large team, only those who have changed."""
    latest, shown = team.each[-1].study, list(most_pressing_first(team))
    colours = colours_by_person(team, examiner_colours(latest.everyone, latest.standard))
    if len(shown) > MOST_IN_A_TEAM:
        changed = {change.who for change in team.steps + team.spans if change.moved}
        shown = [who for who in shown if who in changed]
        yield Block("note", "Only those who have changed are charted. The tables have everyone.")
    if shown:
        yield Block("note", chart_key(team))
    for k, who in enumerate(shown):
        yield from _examiner(OverTime(team, who, colours[who]), f"rounds-{k}")


def rounds_document(team: ChartRounds) -> Document:
    """Who has drifted and who improved."""
    blocks = [Block("lead", team.headline), Block("text", latest_verdicts(team))]
    blocks += [Block("warning", text) for text in dict.fromkeys([*team.warnings, *team.notes])]
    blocks += [
        Block("note", f"R{day.words[1:]}: {day.study.name}: {day.study.describe()}.") for day in team.each
    ]
    blocks += [*_examiners(team), Block("heading", "The figures")]
    blocks += [Block("table", table.title, table.make()) for table in all_tables(team)]
    methods = f"{team.method} {team.marks_sentence} Perio Dash {__version__}."
    blocks += [Block("heading", "Methods"), Block("text", methods)]
    nouns = listed(own.measure.noun for own in team.by_measure.values())
    subtitle = f"{nouns.capitalize()} over {count(len(team.each), 'round')}."
    if any(day.study.truth is not None for day in team.each):
        subtitle += " The data are simulated."
    is_sound = all(part.fit.converged for part in team.fitted)
    alarm = "" if is_sound else "Not converged: do not rely on that round's numbers."
    return Document("Calibration over time", subtitle, alarm, blocks)
