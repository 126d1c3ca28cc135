"""Notes on who and what each round had. `parts` has a `Round` for each measure of each round."""

from collections.abc import Sequence

from perio_dash.training.rounds.series import Round, people
from perio_dash.training.rounds.wording import some_of
from perio_dash.words import listed


def _rounds_without(parts: Sequence[Round]) -> list[str]:
    numbers, nouns_by_gap = sorted({part.number for part in parts}), dict[tuple[int, ...], list[str]]()
    for measure in dict.fromkeys(part.study.measure for part in parts):
        having = {part.number for part in parts if part.study.measure == measure}
        if gap := tuple(number for number in numbers if number not in having):
            nouns_by_gap.setdefault(gap, []).append(measure.noun)
    return [
        f"{listed(nouns).capitalize()} {'are' if len(nouns) > 1 else 'is'} not judged in "
        f"{'rounds' if len(gap) > 1 else 'round'} {listed(gap)}, so the verdicts there rest on the other "
        "measures."
        for gap, nouns in nouns_by_gap.items()
    ]


def _people_without(day: Sequence[Round]) -> list[str]:
    names_by_gap: dict[str, list[str]] = {}
    for who, name in people(day).items():
        if nouns := [part.study.measure.noun for part in day if who not in part.names]:
            names_by_gap.setdefault(listed(nouns, "or"), []).append(name)
    return [
        f"In round {day[0].number}, {some_of(names)} recorded no {nouns}, and so cannot be found ready."
        for nouns, names in names_by_gap.items()
    ]


def on_gaps(parts: Sequence[Round]) -> list[str]:
    """The measures that only some rounds have, or only some of a round's examiners."""
    notes = _rounds_without(parts)
    for number in sorted({part.number for part in parts}):
        notes += _people_without([part for part in parts if part.number == number])
    return notes


def on_names(parts: Sequence[Round]) -> list[str]:
    """Who came only once, and whose name was written in several ways."""
    names, notes = people(parts), []
    in_order = sorted(parts, key=lambda part: part.number)
    written = {who: {part.number: part.names[who] for part in in_order if who in part.names} for who in names}
    if once := [names[who] for who, own in written.items() if len(own) == 1]:
        notes.append(
            f"Seen in only one round, and so not compared: {some_of(once)}. If a name was written in two "
            "ways, make them the same."
        )
    spellings = [dict.fromkeys(own.values()) for own in written.values()]
    if several := [listed(map(repr, own)) for own in spellings if len(own) > 1]:
        notes.append(f"Taken to be one person: {'; '.join(several)}.")
    return notes
