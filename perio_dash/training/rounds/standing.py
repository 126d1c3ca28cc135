"""Where each examiner stood in one round, and what that round cannot say of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.posterior.bias.by_depth import typical_patients
from perio_dash.posterior.diagnostics.cautions import FEW_SITES, linked_to_standard
from perio_dash.posterior.fit import Fit
from perio_dash.study.measures import RECESSION
from perio_dash.study.study import Study
from perio_dash.training.evidence import ENOUGH_POCKETS, FEW_POCKETS, shared_depths
from perio_dash.training.marks import DEEP
from perio_dash.training.rounds.series import Round
from perio_dash.words import count

NOISE, BIAS, DEEP_BIAS = "noise", "bias", "deep_bias"
REPEAT_NOISE = "repeat_noise"
DRAWS = 2000
LEAST_PATIENTS = 3
LEAST_MEETING = 20  # sites


def aspects_of(study: Study) -> list[str]:
    """What is followed of this measure."""
    has_deep_sites = study.measure != RECESSION and study.unit == 1
    return [NOISE, BIAS, DEEP_BIAS] if has_deep_sites else [NOISE, BIAS]


class Footing(NamedTuple):
    """What an examiner's figures rest on.

    Attributes
    ----------
    shared, deep, patients
        Their sites that someone else read too; the deep ones among those; and the subjects.
    read_twice
        Their sites that were read twice by anyone.
    noise_apart, leans_apart
        Whether their noise can be told from their partners', and whether their leans can too.
    """

    shared: int
    deep: int
    patients: int
    read_twice: int
    noise_apart: bool
    leans_apart: bool


def _reaches_odd_ring(met: Bools) -> Bools:
    """Two who meet show only the sum of their variances. The sums give each one's own when meetings lead
    to a ring of odd length (Grubbs's three instruments); a repeat is a ring of one."""
    apart = np.zeros_like(met)
    group = connected_components(np.block([[apart, met], [met, apart]]), directed=False)[1]
    return np.asarray(group[: len(met)] == group[len(met) :])


def footings(study: Study, deep_share: float) -> dict[str, Footing]:
    """By examiner. Noise makes shallow sites look deep, so no more count than the share that truly are."""
    site, examiner, _, subject = study.codes
    times = coo_array((np.ones(len(site)), (examiner, site))).toarray()
    read = times > 0
    met = read.astype(float) @ read.T >= LEAST_MEETING
    np.fill_diagonal(met, False)
    by_partners = _reaches_odd_ring(met) | study.has_key
    by_repeats = _reaches_odd_ring(met | np.diag((times > 1).sum(axis=1) >= LEAST_MEETING))
    shared, twice = read & (read.sum(axis=0) > 1), read & (times.sum(axis=0) > 1)
    return {
        name: Footing(
            shared=int(shared[e].sum()),
            deep=round(min((shared_depths(study, name) >= DEEP - 1e-9).sum(), deep_share * shared[e].sum())),
            patients=len(np.unique(subject[shared[e]])),
            read_twice=int(twice[e].sum()),
            noise_apart=bool(by_repeats[e] or by_partners[e]),
            leans_apart=bool(by_partners[e]),
        )
        for e, name in enumerate(study.examiners)
    }


@dataclass(frozen=True, eq=False)
class FittedRound(Round):
    """One round of a measure in millimetres. The `study` may have been dated since it was fitted."""

    fit: Fit

    def footing(self, who: str) -> Footing:
        """What their figures rest on."""
        return self._footings[self.names[who]]

    def obstacle(self, who: str) -> str:
        """Why nothing can be said of them; empty if something can."""
        if not self.fit.converged:
            return f"The fit of round {self.number} has not converged. Try another seed or more draws."
        if self.names[who] not in self._linked:
            partner = "the key" if self.study.has_key else "the standard, nor with anyone who did"
            return f"In round {self.number} they shared no site with {partner}."
        return ""

    def lack(self, who: str, aspect: str) -> str:
        """Why this round cannot give that figure, as a clause; empty if it can."""
        own, where = self.footing(who), f"in round {self.number}"
        if aspect == NOISE:
            if own.read_twice < FEW_SITES:
                return f"only {count(own.read_twice, 'site')} of theirs had two readings {where}"
            apart = "with no repeats and no three examiners who all met, nobody's own can be told apart"
            return "" if own.noise_apart else f"{where}, {apart}"
        standards = self._footings[str(self.study.standard)]
        if (sites := min(own.shared, standards.shared)) < FEW_SITES:
            return f"it rests on only {count(sites, 'shared site')} {where}"
        if (patients := min(own.patients, standards.patients)) < LEAST_PATIENTS and not self.study.has_key:
            return f"it rests on only {count(patients, 'patient')} {where}, so it may be a passing lean"
        # With fewer, the prior pulls a deep bias to 0, and deeper patients would seem to bring one on.
        deep = min(own.deep, standards.deep)
        if aspect == DEEP_BIAS and deep < (FEW_POCKETS if self.study.has_key else ENOUGH_POCKETS):
            return f"it rests on too few such sites {where} (about {deep})"
        return ""

    def draws(self, who: str, aspect: str, mix: DepthDistribution) -> Floats:
        """In millimetres on this mix, in an order that is unrelated to any other round's.

        Noise is the root mean square over the mix. It includes both leans, and leaves out slips of the pen
        wherever the model can tell them. Bias is against this round's standard.
        """
        posterior, name = self.fit.posterior, self.names[who]
        depths, masses = mix
        if aspect in (NOISE, REPEAT_NOISE):
            variance = posterior.scatter(name, depths, leans=aspect == NOISE) ** 2 @ masses
            return np.asarray(np.sqrt(variance[self._order]))
        if aspect == DEEP_BIAS:
            masses = masses * (depths >= DEEP)
        if not masses.any():
            return np.full(DRAWS, np.nan)
        return np.asarray(posterior.bias(name, depths)[self._order] @ (masses / masses.sum()))

    @cached_property
    def _order(self) -> Ints:
        rng = np.random.default_rng([self.fit.settings.seed, self.number])
        return np.resize(rng.permutation(len(self.fit.posterior.kept)), DRAWS)

    @cached_property
    def _footings(self) -> dict[str, Footing]:
        depths, masses = typical_patients(self.fit.posterior)
        return footings(self.study, float(masses[depths >= DEEP].sum()))

    @cached_property
    def _linked(self) -> set[str]:
        return linked_to_standard(self.study)
