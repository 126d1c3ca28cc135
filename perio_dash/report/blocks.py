"""The parts of which a report is made, whatever its format."""

from dataclasses import dataclass, field

from perio_dash.charts.style import Chart
from perio_dash.report.card_tables import Team
from perio_dash.report.tables import Shown
from perio_dash.training.cards import Card

WIDTH = 560


@dataclass(frozen=True, eq=False)
class Block:
    """`kind` is heading, lead, text, preface (kept with what follows), note, warning, table, chart, card or
    team. A table's or chart's `text` is its name.

    A card's `links` hold the `anchor` of each finding's chart, and its `team` its pictures."""

    kind: str
    text: str = ""
    table: Shown | None = None
    chart: Chart | None = None
    card: Card | None = None
    anchor: str = ""
    links: list[str] = field(default_factory=list)
    team: Team | None = None
    cards: list[Card] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Document:
    """`alarm` is repeated on every page."""

    title: str
    subtitle: str
    alarm: str
    blocks: list[Block]
