"""Whether an examiner changed between two rounds.

A change must be large enough to matter, with the trainer's certainty. The margins also absorb what a model
gets wrong on other patients, and that three figures are each looked at in two directions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.arrays import Floats
from perio_dash.posterior.intervals import estimate
from perio_dash.study.measures import DEPTH
from perio_dash.training.cards import is_certain
from perio_dash.training.rounds.series import Round, unlike_protocols
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE, REPEAT_NOISE, FittedRound, aspects_of

BETTER, WORSE, UNCLEAR = "better", "worse", "unclear"
NOISE_TIMES = 1.15
LEAST_MM = {BIAS: 0.15, DEEP_BIAS: 0.25}
OTHER_KIND = "One round was against an answer key and the other was not, so their figures are not alike."


class Shift(NamedTuple):
    """What became of one aspect. `size` is the later figure less the earlier, with its limits.

    A bias has `flipped` when it surely lay on one side of the standard and now lies on the other.
    """

    aspect: str
    change: str
    before: float
    after: float
    size: dict[str, float]
    chance_better: float
    chance_worse: float
    flipped: bool = False


@dataclass(frozen=True, eq=False)
class Change:
    """One person between two rounds. `left_out` says why an aspect has no shift, and `obstacle` why none
    has. The `link` is the round that put two standards on one footing."""

    who: str
    before: Round
    after: Round
    shifts: list[Shift]
    left_out: dict[str, str]
    obstacle: str = ""
    link: Round | None = None

    @property
    def moved(self) -> list[Shift]:
        """The shifts that are clear."""
        return [shift for shift in self.shifts if shift.change != UNCLEAR or shift.flipped]

    @property
    def change(self) -> str:
        """Unclear too when one thing improved and another worsened, or a bias only changed sides."""
        ways = {shift.change for shift in self.moved}
        if ways == {BETTER}:
            return BETTER
        return WORSE if WORSE in ways and BETTER not in ways else UNCLEAR


class Terms(NamedTuple):
    """Figures are on the first of `mixes`, and a change must show on them all."""

    mixes: Sequence[DepthDistribution]
    certainty: float


def unlike(before: Round, after: Round) -> str:
    """Why no figure of one round can be set beside the other's; empty if they can."""
    if before.study.has_key != after.study.has_key:
        return OTHER_KIND
    return unlike_protocols(before.study, after.study)


def links_between(
    rounds: Sequence[FittedRound], before: FittedRound, after: FittedRound
) -> list[FittedRound]:
    """The rounds nearest to these two, latest first, that measured one's standard against the other's."""

    def has(own: FittedRound, who: str | None) -> bool:
        return who is not None and who in own.names and not (own.obstacle(who) or own.lack(who, BIAS))

    def distance(own: FittedRound) -> int:
        return abs(own.number - before.number) + abs(own.number - after.number)

    links = [own for own in rounds if has(own, before.standard) and has(own, after.standard)]
    return [own for own in reversed(links) if distance(own) == min(map(distance, links))]


def _gap(
    link: FittedRound, aspect: str, before: FittedRound, after: FittedRound, mix: DepthDistribution
) -> Floats:
    """The earlier standard's bias against the later."""
    old, new = (link.draws(str(own.standard), aspect, mix) for own in (before, after))
    return old - new


def _lack(
    who: str, aspect: str, before: FittedRound, after: FittedRound, links: list[FittedRound], terms: Terms
) -> str:
    if aspect != NOISE and before.standard != after.standard:
        if who in (before.standard, after.standard):
            return "they were the standard in one of these rounds"
        if not links:
            return "the standard changed, and no round links the two standards"
        for link in links:
            if lack := link.lack(str(before.standard), aspect) or link.lack(str(after.standard), aspect):
                return f"the standard changed, and as for the gap between the two, {lack}"
        last, first = (_gap(link, aspect, before, after, terms.mixes[0]) for link in (links[0], links[-1]))
        if is_certain(
            float(np.mean(abs(last - first) > LEAST_MM[aspect] * after.study.unit)), terms.certainty
        ):
            return "the gap between the two standards changed, so one of them has drifted"
    return before.lack(who, aspect) or after.lack(who, aspect)


def _both(
    who: str,
    aspect: str,
    before: FittedRound,
    after: FittedRound,
    link: FittedRound | None,
    mix: DepthDistribution,
) -> tuple[Floats, Floats]:
    """Draws from the two rounds, with any bias against the later round's standard."""
    was = before.draws(who, aspect, mix)
    if link is not None and aspect in LEAST_MM:
        was = was + _gap(link, aspect, before, after, mix)
    return was, after.draws(who, aspect, mix)


def _chances(aspect: str, was: Floats, now: Floats, unit: float) -> list[float]:
    """That it is better by the margin, that it is worse by it, and that it flipped."""
    if aspect not in LEAST_MM:
        return [float(np.mean(NOISE_TIMES * now < was)), float(np.mean(now > NOISE_TIMES * was)), 0.0]
    least, growth = LEAST_MM[aspect] * unit, abs(now) - abs(was)
    flipped = (was * now < 0) & (np.minimum(abs(was), abs(now)) > least)
    return [float(np.mean(growth < -least)), float(np.mean(growth > least)), float(flipped.mean())]


def _shift(
    who: str, aspect: str, before: FittedRound, after: FittedRound, links: list[FittedRound], terms: Terms
) -> Shift:
    shown_by = [aspect]
    if aspect == NOISE and not (before.footing(who).leans_apart and after.footing(who).leans_apart):
        shown_by.append(REPEAT_NOISE)  # or a partner's lean could pass for theirs
    footings: Sequence[FittedRound | None] = links or (None,)
    ways = product(shown_by, footings, terms.mixes)
    views = [_both(who, each, before, after, link, mix) for each, link, mix in ways]
    better, worse, flipped = np.min([_chances(aspect, *view, after.study.unit) for view in views], axis=0)
    change = UNCLEAR
    if is_certain(max(better, worse), terms.certainty):
        change = BETTER if better > worse else WORSE
    was, now = views[0]
    return Shift(
        aspect=aspect,
        change=change,
        before=float(np.median(was)),
        after=float(np.median(now)),
        size=estimate(now - was),
        chance_better=float(better),
        chance_worse=float(worse),
        flipped=is_certain(float(flipped), terms.certainty),
    )


def _beside_bias(noise: Shift, bias: Shift, mix: DepthDistribution) -> Shift:
    """One who reads 40% short also scatters 40% less, so curing that is no loss of steadiness. When the
    bias has changed, the noise must also have changed as a share of what they read."""
    was, now = (max(float(mix.masses @ mix.depths) + own, 0.0) for own in (bias.before, bias.after))
    was, now = noise.before * now, noise.after * was
    stands = NOISE_TIMES * now < was if noise.change == BETTER else now > NOISE_TIMES * was
    return noise if stands else noise._replace(change=UNCLEAR)


def change_of(
    who: str, before: FittedRound, after: FittedRound, rounds: Sequence[FittedRound], terms: Terms
) -> Change:
    """Whoever was the standard in either round has only their noise compared. Across a change of
    standard, a change in bias must show by every round that links the two."""
    if obstacle := before.obstacle(who) or after.obstacle(who) or unlike(before, after):
        return Change(who, before, after, [], {}, obstacle)
    aspects = [NOISE] if who == before.standard == after.standard else aspects_of(after.study)
    links = links_between(rounds, before, after) if before.standard != after.standard else []
    left_out = {
        aspect: lack for aspect in aspects if (lack := _lack(who, aspect, before, after, links, terms))
    }
    shifts = {
        aspect: _shift(who, aspect, before, after, links, terms)
        for aspect in aspects
        if aspect not in left_out
    }
    if after.study.measure == DEPTH and shifts.keys() >= {NOISE, BIAS} and shifts[BIAS].change != UNCLEAR:
        shifts[NOISE] = _beside_bias(shifts[NOISE], shifts[BIAS], terms.mixes[0])
    return Change(
        who,
        before,
        after,
        [s for s in shifts.values() if math.isfinite(s.after)],
        left_out,
        link=next(iter(links), None),
    )
