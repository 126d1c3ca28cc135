"""Report cards as people read them: the same in the dashboard, the reports and the terminal."""

import base64
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from perio_dash.charts.marks import axis_for, mark_picture
from perio_dash.report.tables import Shown, figure, form_of, plain_shown, with_limits
from perio_dash.study.measures import COEFFICIENTS
from perio_dash.study.study import Study
from perio_dash.training.cards import NO_VERDICT, Card, summary_table
from perio_dash.training.findings import where_noise_is
from perio_dash.training.marks import DEEP, mark_label
from perio_dash.training.whole_cards import weakest_mark
from perio_dash.words import beside, chance

NO_FINDINGS = "No fault stands out clearly."


class Glance(NamedTuple):
    """One examiner at one mark: an SVG picture, and the estimate."""

    picture: str = ""
    figure: str = ""


class Team(NamedTuple):
    """The heading of each mark, or of each measure on cards for a whole chart; and by examiner a `Glance`
    for each, an empty one where it does not apply."""

    headings: list[str]
    glances: dict[str, list[Glance]]

    def pictures(self, examiner: str) -> list[str]:
        """One for each row of the examiner's marks."""
        return [glance.picture for glance in self.glances[examiner] if glance.picture]


def data_address(picture: str) -> str:
    """An SVG picture as the address of an image."""
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.encode()).decode()}"


def _heading(study: Study, against: str, index: str) -> str:
    if against == "bias":
        return "Bias overall" if index == "overall" else f"Bias from {DEEP:g} mm"
    if not study.measure.in_mm:
        return mark_label(study, against, index).replace(" (%)", "")
    standard = "the key" if study.has_key else "the standard"
    what = {
        "kappa_w": "Kappa with",
        "exact": "Exactly as",
        "within_1": f"Within {study.scale.tolerance:g} mm of",
    }
    return f"{what[index]} {standard if against == 'standard' else 'own repeat'}"


def _figure(row: dict[Any, Any]) -> str:
    """Never rounded across the mark."""
    if pd.isna(row["estimate"]):
        return "–"
    if row["against"] == "bias":
        decimals = len(beside(row["estimate"], [-row["mark"], row["mark"]], 1).partition(".")[2])
        return f"{figure(row['estimate'], f'+.{decimals}f')} mm"
    if row["index"] in COEFFICIENTS:
        return beside(row["estimate"], [row["mark"]], 2)
    return f"{beside(row['estimate'], [row['mark']])}%"


def _chart_view(study: Study, all_cards: list[Card]) -> Team:
    """Each measure's verdict, beside the picture of the mark that decides it."""
    team = Team([], {card.examiner: [] for card in all_cards})
    for name, own in study.chart.items():
        lines = {
            line.examiner: line for card in all_cards for line in card.lines if line.measure.name == name
        }
        if not lines:
            continue
        team.headings.append(own.measure.label)
        by_mark = team_view(own, list(lines.values()))
        for card in all_cards:
            glance = Glance()
            if (line := lines.get(card.examiner)) and len(line.marks):
                picture = by_mark.pictures(card.examiner)[weakest_mark(line).index[0]]
                glance = Glance(picture, line.verdict.capitalize())
            team.glances[card.examiner].append(glance)
    return team


def team_view(study: Study, all_cards: list[Card]) -> Team:
    """These examiners side by side. Each mark has one axis for all."""
    if any(card.lines for card in all_cards):
        return _chart_view(study, all_cards)
    marks = list(summary_table(all_cards).groupby(["against", "index"], sort=False))
    team = Team([], {card.examiner: [] for card in all_cards})
    for _, rows in marks:
        team.headings.append(_heading(study, *rows[["against", "index"]].iloc[0]))
        by_examiner, axis = {row["examiner"]: row for row in rows.to_dict("records")}, axis_for(rows)
        for card in all_cards:
            glance = Glance()
            if row := by_examiner.get(card.examiner):
                glance = Glance(
                    mark_picture(row, axis, card.certainty, card.verdict != NO_VERDICT), _figure(row)
                )
            team.glances[card.examiner].append(glance)
    return team


def _chance(row: dict[Any, Any], card: Card) -> str:
    if card.verdict == NO_VERDICT:
        return "not converged" if card.measure.in_mm else "–"
    return chance(row["probability"], card.certainty) if row["enough_data"] else "too few sites"


def _lines_shown(study: Study, card: Card) -> Shown:
    rows = []
    for line in card.lines:
        weakest = replace(line, marks=weakest_mark(line))
        for label, mark, long_run, _ in marks_shown(study.of(line.measure.name), weakest).text.to_numpy():
            rows.append((f"{line.measure.label}: {label}", mark, long_run, line.verdict.capitalize()))
    columns = ["Measure, and its weakest mark", "Pass mark", "Long run (95% interval)", "Verdict"]
    return Shown(pd.DataFrame(rows, columns=columns), summary_table([card]))


def marks_shown(study: Study, card: Card) -> Shown:
    """A card's pass marks; for a whole chart, a line for each measure with its weakest."""
    if card.lines:
        return _lines_shown(study, card)
    rows = [
        {
            "Measure": mark_label(study, row["against"], row["index"]),
            "Pass mark": f"within ±{row['mark']:g}" if row["against"] == "bias" else f"{row['mark']:g}",
            "Long run (95% interval)": with_limits(
                row, "+.2f" if row["against"] == "bias" else form_of(row["index"])
            ),
            "Chance of meeting it": _chance(row, card),
        }
        for row in card.marks.to_dict("records")
    ]
    return Shown(pd.DataFrame(rows), card.marks.assign(examiner=card.examiner))


def noise_sentence(study: Study, card: Card) -> str:
    """A card's noise, unless a finding gives it or the fit cannot."""
    if (
        not card.noise
        or card.verdict == NO_VERDICT
        or any(finding.kind == "noise" for finding in card.findings)
    ):
        return ""
    noise = card.noise
    return (
        f"Noise is about ±{noise['estimate']:.1f} mm {where_noise_is(study)} (95% interval "
        f"{noise['lower']:.1f} to {noise['upper']:.1f})."
    )


def slips_shown(all_cards: list[Card]) -> Shown:
    """The readings to check against the paper sheets."""
    slips = pd.concat([card.slips for card in all_cards if len(card.slips)]).sort_index()
    named = []
    if "measure" in slips:
        slips, named = slips.sort_values("measure", kind="stable"), ["measure"]
    columns = {name: (name.capitalize(), "") for name in (*named, "subject", "tooth", "site", "examiner")}
    columns |= {
        "reading": ("Reading (mm)", "g"),
        "others": ("Other readings", ""),
        "percent": ("Chance of a slip (%)", ".0f"),
    }
    shown = plain_shown(slips.assign(percent=(100 * slips["probability"]).clip(upper=99)), columns)
    note = (
        "Teeth are numbered as in the file. These readings count against agreement until they are corrected."
    )
    return Shown(shown.text, slips, [note])
