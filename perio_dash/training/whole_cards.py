"""One card for an examiner, with a line for each measure of the chart."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from perio_dash.study.measures import MEASURES
from perio_dash.training.cards import MARK_COLUMNS, NO_VERDICT, NOT_YET, READY, TOO_LITTLE, Card
from perio_dash.words import listed

REASONS = {
    NOT_YET: "Not yet on {}.",
    NO_VERDICT: "No verdict on {}.",
    TOO_LITTLE: "Too little data on {}.",
    READY: "Ready on {}.",
}  # the first that any measure has is the examiner's verdict


def weakest_mark(card: Card) -> pd.DataFrame:
    """The row of a card's marks that decides it, if it has any marks."""
    order = card.marks["probability"].where(card.marks["enough_data"], 0.5)
    return card.marks.iloc[order.argsort(kind="stable")[:1]]


def _verdict(lines: list[Card], unrecorded: list[str]) -> tuple[str, str]:
    """The standard is not held to a measure that has no mark for them."""
    judged = [card for card in lines if len(card.marks) or not card.is_standard]
    nouns = {
        verdict: [card.measure.noun for card in judged if card.verdict == verdict] for verdict in REASONS
    }
    sentences = [REASONS[verdict].format(listed(own)) for verdict, own in nouns.items() if own]
    if unrecorded:
        nouns[TOO_LITTLE] += unrecorded
        sentences.append(f"They recorded no {listed(unrecorded, 'or')}.")
    if not sentences:
        return NO_VERDICT, lines[0].reason
    return next(verdict for verdict in REASONS if nouns[verdict]), " ".join(sentences)


def _cautions(lines: list[Card]) -> list[str]:
    """Each once, after the measures that it is about."""
    about: dict[str, list[str]] = {}
    for card in lines:
        for caution in card.cautions:
            about.setdefault(caution, []).append(card.measure.noun)
    return [f"{listed(nouns).capitalize()}: {caution}" for caution, nouns in about.items()]


def _whole_card(lines: list[Card], measures: list[str]) -> Card:
    recorded = [card.measure.name for card in lines]
    unrecorded = [MEASURES[name].noun for name in measures if name not in recorded]
    verdict, reason = _verdict(lines, unrecorded)
    marks = [weakest_mark(card) for card in lines if len(card.marks)]
    slips = [card.slips.assign(measure=card.measure.noun) for card in lines if len(card.slips)]
    return replace(
        lines[0],
        verdict=verdict,
        reason=reason,
        probability=min(card.probability for card in lines),
        marks=pd.concat(marks, ignore_index=True) if marks else pd.DataFrame(columns=MARK_COLUMNS),
        noise={},
        findings=[
            replace(finding, sentence=f"{card.measure.label}: {finding.sentence}", measure=card.measure)
            for card in lines
            for finding in card.findings
        ],
        slips=pd.concat(slips) if slips else lines[0].slips,
        cautions=_cautions(lines),
        lines=tuple(lines),
    )


def whole_cards(by_measure: Mapping[str, list[Card]]) -> list[Card]:
    """The trainees' cards, then the standard's. They are ready when they are so on every measure."""
    if len(by_measure) == 1:
        return next(iter(by_measure.values()))
    lines: dict[str, list[Card]] = {}
    for cards in by_measure.values():
        for card in cards:
            lines.setdefault(card.examiner, []).append(card)
    made = [_whole_card(own, list(by_measure)) for own in lines.values()]
    return sorted(made, key=lambda card: (card.is_standard, card.examiner))
