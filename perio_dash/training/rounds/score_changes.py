"""Whether an examiner's agreement on a score changed between two rounds.

Patients with more to find lower the share of sites that agree, and raise kappa; healthier ones do the
reverse. So a change must show in both.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaincinv, ndtr, stdtrit

from perio_dash.agreement.pairs import pairing
from perio_dash.agreement.score_indices import from_unit
from perio_dash.agreement.scores import Estimate, clusters_of, cross_tables
from perio_dash.arrays import Floats
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.posterior.intervals import estimate
from perio_dash.training.cards import is_certain
from perio_dash.training.rounds.changes import BETTER, UNCLEAR, WORSE, Change, Shift, unlike
from perio_dash.training.rounds.series import Round
from perio_dash.training.rounds.standing import DRAWS
from perio_dash.training.score_findings import reference_words
from perio_dash.words import count

EXACT, KAPPA = "exact", "kappa_w"
LEAST_KAPPA = 0.1
MARGINS = {EXACT: 0.0, KAPPA: LEAST_KAPPA}
NEW_STANDARD = "The standard changed, and agreement with one says little of agreement with another."


@dataclass(frozen=True, eq=False)
class ScoredRound(Round):
    """One round of a score."""

    @cached_property
    def agreement(self) -> dict[str, dict[str, Estimate]]:
        """Each person's with the standard or key, by index, as on their card."""
        study, found = self.study, {}
        clusters = clusters_of(study)
        for who, name in self.names.items():
            if who == self.standard:
                note = "Agreement is measured against the standard."
            else:
                counted = cross_tables(study, pairing(study, name, str(study.standard)), clusters)
                if counted.sites >= FEW_SITES:
                    found[who] = {index: counted.estimate(index) for index in MARGINS}
                    continue
                note = f"They shared only {count(counted.sites, 'site')} with {reference_words(study)}."
            found[who] = {index: Estimate(index, note=note) for index in MARGINS}
        return found

    def obstacle(self, who: str) -> str:
        """Why they cannot be compared; empty if they can."""
        notes = [own.note for own in self.agreement[who].values() if own.confidence is None]
        return f"In round {self.number}, {notes[0][0].lower()}{notes[0][1:]}" if notes else ""

    def draws(self, who: str, index: str) -> Floats:
        """The index's one-sided limits at evenly spaced levels, in an order unrelated to other rounds'."""
        confidence = self.agreement[who][index].confidence
        assert confidence is not None
        errors = stdtrit(confidence.freedom, (np.arange(DRAWS) + 0.5) / DRAWS)
        tails = ndtr(-abs(errors))
        lower, upper = betaincinv(*confidence.low, tails), 1 - betaincinv(*confidence.high[::-1], tails)
        limits = [from_unit(index, limit) for limit in np.where(errors < 0, lower, upper)]
        return np.random.default_rng(self.number).permutation(limits)


def score_change(who: str, before: ScoredRound, after: ScoredRound, certainty: float) -> Change:
    """Both indices have the same `change`, and the lesser of their chances."""
    obstacle = unlike(before, after) or (NEW_STANDARD if before.standard != after.standard else "")
    if obstacle := obstacle or before.obstacle(who) or after.obstacle(who):
        return Change(who, before, after, [], {}, obstacle)
    gains = {index: after.draws(who, index) - before.draws(who, index) for index in MARGINS}
    better = min(float(np.mean(gains[index] > margin)) for index, margin in MARGINS.items())
    worse = min(float(np.mean(gains[index] < -margin)) for index, margin in MARGINS.items())
    change = UNCLEAR
    if is_certain(max(better, worse), certainty):
        change = BETTER if better > worse else WORSE
    was, now = before.agreement[who], after.agreement[who]
    shifts = [
        Shift(index, change, was[index].estimate, now[index].estimate, estimate(gain), better, worse)
        for index, gain in gains.items()
    ]
    return Change(who, before, after, shifts, {})
