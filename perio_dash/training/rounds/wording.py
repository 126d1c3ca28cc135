"""Changes in words."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from perio_dash.study.measures import DEPTH, MEASURES, Measure
from perio_dash.study.mixes import DAY, MIXES
from perio_dash.study.study import Study
from perio_dash.training.marks import DEEP
from perio_dash.training.rounds.changes import (
    BETTER,
    LEAST_MM,
    NOISE_TIMES,
    UNCLEAR,
    WORSE,
    Change,
    Shift,
    links_between,
)
from perio_dash.training.rounds.score_changes import EXACT, KAPPA, LEAST_KAPPA
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE, FittedRound, aspects_of
from perio_dash.words import listed, percent

DRIFTED, IMPROVED, MIXED, STEADY, UNKNOWN = OUTCOMES = (
    "drifted",
    "improved",
    "changed both ways",
    "no clear change",
    "not compared",
)
MOVED = (DRIFTED, IMPROVED, MIXED)
MOST_NAMED = 10
NO_BIAS = 0.05  # mm


def aspect_words(measure: Measure, aspect: str) -> str:
    """For a sentence."""
    return f"bias in {measure.sites} of {DEEP:g} mm or more" if aspect == DEEP_BIAS else aspect


def some_of(names: Sequence[str]) -> str:
    """A long list is cut short."""
    if len(names) <= MOST_NAMED:
        return listed(names)
    return listed([*names[: MOST_NAMED // 2], f"{len(names) - MOST_NAMED // 2} others"])


def outcome(change: Change) -> str:
    """One of OUTCOMES."""
    if change.change != UNCLEAR:
        return IMPROVED if change.change == BETTER else DRIFTED
    if change.moved:
        return MIXED
    return STEADY if change.shifts else UNKNOWN


def _in_measures(word: str, outcomes: Mapping[str, Mapping[str, str]]) -> list[str]:
    """A sentence for each measure in which some have this outcome; or for several, if they are the same."""
    nouns: dict[str, list[str]] = {}
    for measure in MEASURES.values():
        if names := [name for name, own in outcomes.items() if own.get(measure.name) == word]:
            nouns.setdefault(some_of(names), []).append(measure.noun)
    return [f"{word.capitalize()} in {listed(own)}: {names}." for names, own in nouns.items()]


def foremost(outcomes: Mapping[str, str]) -> str:
    """The most pressing of a person's outcomes."""
    return min(outcomes.values(), key=OUTCOMES.index, default=UNKNOWN)


def headline(outcomes: Mapping[str, Mapping[str, str]], is_chart: bool) -> str:
    """From each name's outcome in each measure. On a chart it names what moved and what was not compared."""
    sentences = []
    for word in OUTCOMES:
        names = [name for name, own in outcomes.items() if own and foremost(own) == word]
        if is_chart and word in MOVED:
            sentences += _in_measures(word, outcomes)
        elif word == STEADY:  # which is said only of the measures that were compared
            in_part = {name: outcomes[name] for name in names if UNKNOWN in outcomes[name].values()}
            if in_all := [name for name in names if name not in in_part]:
                sentences.append(f"{word.capitalize()}: {some_of(in_all)}.")
            sentences += _in_measures(word, in_part)
        elif names:
            sentences.append(f"{word.capitalize()}: {some_of(names)}.")
    partly = {name: own for name, own in outcomes.items() if foremost(own) != UNKNOWN}
    return " ".join(sentences + _in_measures(UNKNOWN, partly))


def _bias_words(measure: Measure, bias: float) -> str:
    return "about none" if abs(bias) < NO_BIAS else f"{abs(bias):.1f} mm {measure.way_of_reading(bias)}"


def _clause(measure: Measure, shift: Shift) -> str:
    if shift.aspect == EXACT:
        verb = "rose" if shift.change == BETTER else "fell"
        return f"their agreement {verb} from {shift.before:.0f}% to {shift.after:.0f}%"
    if shift.aspect == KAPPA:
        return f"their kappa from {shift.before:.2f} to {shift.after:.2f}".replace("-", "−")
    what = f"their {aspect_words(measure, shift.aspect)}"
    verb = {BETTER: "fell", WORSE: "grew"}.get(shift.change, "swung")
    if shift.aspect == NOISE:
        return f"{what} {verb} from {shift.before:.2f} to {shift.after:.2f} mm"
    was, now = (_bias_words(measure, bias) for bias in (shift.before, shift.after))
    return f"{what} {'swung' if shift.flipped else verb} from {was} to {now}"


def _remarks(change: Change) -> list[str]:
    measure, remarks = change.after.study.measure, [change.obstacle]
    for aspect, why in change.left_out.items():
        if not (aspect == DEEP_BIAS and BIAS in change.left_out):
            remarks.append(f"{aspect_words(measure, aspect).capitalize()} is not compared: {why}.")
    if change.link and any(shift.aspect == BIAS for shift in change.shifts):
        remarks.append(f"Both biases are against {change.after.study.standard}.")
    return remarks


def _what_moved(change: Change) -> str:
    """A bias that changed everywhere changed in deep sites too, which goes without saying."""
    overall = [(shift.change, shift.flipped) for shift in change.moved if shift.aspect == BIAS]
    told = [s for s in change.moved if s.aspect != DEEP_BIAS or (s.change, s.flipped) not in overall]
    return listed(_clause(change.after.study.measure, shift) for shift in told)


def change_details(change: Change) -> str:
    """What changed and what could not be compared, for a table that says who and when."""
    moved = _what_moved(change)
    return " ".join(filter(None, [moved and f"{moved[0].upper()}{moved[1:]}.", *_remarks(change)]))


def change_sentence(name: str, change: Change, remarks: bool = True) -> str:
    """What changed; and with `remarks`, what could not be compared."""
    when, found = f"from {change.before.words} to {change.after.words}", outcome(change)
    if change.moved:
        lead = f"{name} {found} {when}: {_what_moved(change)}."
    else:
        lead = f"{name} {'shows no clear change' if found == STEADY else 'cannot be compared'} {when}."
    return " ".join(filter(None, [lead, *_remarks(change)])) if remarks else lead


def method(study: Study, mix: str | None, certainty: float) -> str:
    """What the figures refer to, and what counts as a change."""
    measure = study.measure
    values = "depths" if measure == DEPTH else f"values of {measure.noun}"
    named = {**MIXES, DAY: "the sites of all rounds together"}
    sites = named[mix] if mix else f"the {values} that every round had"
    apart = "about their bias" if study.has_key else "apart from the standard's"
    deep = ""
    if DEEP_BIAS in aspects_of(study):
        deep = f" ({LEAST_MM[DEEP_BIAS]:g} mm in {measure.sites} of {DEEP:g} mm or more)"
    return (
        f"Noise is each examiner's own scatter, {apart}. In all rounds, noise and bias refer to "
        f"{sites}. A change is reported when it is {percent(certainty)} certain that noise changed by "
        f"over {NOISE_TIMES - 1:.0%}, or the size of a bias by over {LEAST_MM[BIAS] * study.unit:.2g} mm"
        f"{deep}."
    )


def score_method(certainty: float) -> str:
    """The same for a score."""
    return (
        "A score is followed by agreement with the standard or key, so a change in the standard's own "
        f"scoring looks like a change in everyone. A change is reported when it is {percent(certainty)} "
        f"certain that kappa changed by over {LEAST_KAPPA:g}, and that agreement went the same way."
    )


def standard_notes(rounds: Sequence[FittedRound]) -> list[str]:
    """What each change of standard does to bias."""
    notes = []
    for before, after in pairwise(own for own in rounds if own.standard):
        if before.standard != after.standard:
            old, new = before.study.standard, after.study.standard
            if links := links_between(rounds, before, after):
                so = (
                    f"Round {links[0].number} had both, so changes in bias put both rounds against {new}. "
                    "That holds only if neither standard drifted."
                )
            else:
                so = "No round links the two, so no such change in bias is called better or worse."
            notes.append(
                f"The standard changed from {old} to {new} in {after.words}. Bias is measured against each "
                f"round's standard, so a difference between {old} and {new} looks like a change in everyone. "
                + so
            )
    return notes
