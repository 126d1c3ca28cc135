"""What Model 5's unknowns are for one study: its nodes of true depth, strata, leans and bias terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.millimetre.landmarks import LANDMARKS, Landmarks
from perio_dash.models.millimetre.nodes import cell_edges
from perio_dash.models.millimetre.priors import SPREAD_MEDIANS, MillimetrePriors
from perio_dash.models.millimetre.weak_kinds import WeakKind
from perio_dash.study.measures import DEPTH
from perio_dash.study.study import Codes, Study
from perio_dash.study.teeth import SiteKind

USUAL_DEPTH = 3  # in the study's units, which for pockets are millimetres
MOST_SKEW = 0.4
LEAST_STRETCH = 0.05  # beyond which a skewed tail has ended
LEAST_SITES_A_MOUTH = 4
ANATOMY = (SiteKind("proximal"), SiteKind(teeth="molars"))


class Unknowns(NamedTuple):
    """Model 5's unknowns, as views of one array whose last axis is `flat`. Lengths are in millimetres."""

    flat: Floats
    shape: Floats
    kind_level: Floats
    kind_width: Floats
    spreads: Floats
    noise: Floats
    power: Floats
    skew: Floats
    site_lean: Floats
    patient_lean: Floats
    slips: Floats
    bias: Floats
    mouth_level: Floats
    mouth_width: Floats
    quadrant_level: Floats
    lean: Floats
    log_likelihood: Floats


DIMENSIONS = {
    "shape": "knot",
    "kind_level": "trait",
    "kind_width": "trait",
    "spreads": "spread",
    "noise": "examiner",
    "power": "examiner",
    "skew": "whole",
    "site_lean": "examiner",
    "patient_lean": "examiner",
    "slips": "examiner",
    "bias": "term",
    "mouth_level": "mouth",
    "mouth_width": "mouth",
    "quadrant_level": "quadrant",
    "lean": "visit",
    "log_likelihood": "whole",
}


class Terms(NamedTuple):
    """Each term of the trainees' bias: whose it is, its row of `bias_shapes`, and its weak kind or −1."""

    examiner: Ints
    shape: Ints
    weak: Ints


def distinct(*columns: Ints | Bools) -> tuple[Ints, Ints]:
    """The distinct rows of these columns, sorted; and which of them each row is."""
    rows, which = np.unique(np.column_stack(columns).astype(np.int64), axis=0, return_inverse=True)
    return rows, which


def normal_points(count: int) -> tuple[Floats, Floats]:
    """Gauss–Hermite points and weights for a standard normal."""
    points, weights = np.polynomial.hermite_e.hermegauss(count)
    return points, weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Structure:
    """Examiners are in the order of `examiners`, and readings in that of `codes`."""

    study: Study
    weak: tuple[WeakKind, ...]
    examiners: list[str]

    @cached_property
    def _ordered(self) -> tuple[Codes, Ints]:
        return self.study.codes_for(self.examiners)

    @property
    def codes(self) -> Codes:
        """The study as integers."""
        return self._ordered[0]

    @property
    def rows(self) -> Ints:
        """Each reading's row in the study."""
        return self._ordered[1]

    @cached_property
    def slot_of_reading(self) -> Ints:
        """Each reading's slot: one examiner at one site."""
        return np.searchsorted(self.codes.slot_starts(), np.arange(len(self.rows)), "right") - 1

    # True depth

    @property
    def landmarks(self) -> Landmarks:
        """Those of the study's measure."""
        return LANDMARKS[self.study.measure]

    @property
    def lift(self) -> float:
        """Added to a value, this puts the measure's usual one at the usual depth, from which noise grows."""
        return (USUAL_DEPTH - self.landmarks.usual) * self.study.unit

    @cached_property
    def cell_edges(self) -> Floats:
        """True depth is summed over these cells."""
        return cell_edges(self.study, self.codes)

    @cached_property
    def nodes(self) -> Floats:
        """The middles of the cells."""
        return (self.cell_edges[1:] + self.cell_edges[:-1]) / 2

    @cached_property
    def score(self) -> Floats:
        """Each node on a scale t where mouths are roughly standard normal."""
        return self.landmarks.score(self.nodes / self.study.unit)

    @cached_property
    def ramps(self) -> Floats:
        """Knots × nodes: each rises from 0 between one knot and the next, by the measure's `bumpiness`."""
        knots = np.array(self.landmarks.knots)[:, None] * self.study.unit
        rises = np.clip((self.nodes - knots[:-1]) / np.diff(knots, axis=0), 0, 1)
        return np.asarray(self.landmarks.bumpiness * rises)

    def ripple(self, depths: Floats) -> Floats:
        """The factor on the noise at these true values, greatest where one millimetre meets the next."""
        scale = self.study.scale
        wave = np.cos(2 * np.pi * (depths + scale.offset * scale.step))
        return np.asarray(np.exp(self.landmarks.ripple * wave))

    # Mouths

    @property
    def has_mouths(self) -> bool:
        """With hardly more sites than subjects, a subject cannot be told from a site, and all are pooled."""
        return len(self.study.sites) >= LEAST_SITES_A_MOUTH * len(self.study.subjects)

    @cached_property
    def mouth_of_site(self) -> Ints:
        """Each site's subject, or 0 when they are pooled."""
        subject = self.codes.subject_of_site
        return subject if self.has_mouths else np.zeros_like(subject)

    @cached_property
    def _quadrants(self) -> tuple[Ints, Ints]:
        """Where the teeth are unknown, the sites that one set of examiners read stand for a quadrant."""
        quadrant = self.study.sites["fdi"].to_numpy() // 10
        return distinct(self.mouth_of_site, np.where(quadrant > 0, quadrant, -1 - self.study.team_of_site))

    @property
    def mouth_of_quadrant(self) -> Ints:
        """Each quadrant's mouth."""
        return self._quadrants[0][:, 0]

    @cached_property
    def weak_sites(self) -> Bools:
        """Sites × weak kinds: whether the site is of that kind."""
        members = [weak.kind.matches(self.study.sites) for weak in self.weak]
        return np.array(members, dtype=bool).reshape(len(self.weak), len(self.study.sites)).T

    @cached_property
    def weak_readings(self) -> Bools:
        """Readings × weak kinds: whether that bias applies."""
        whose = np.array([self.examiners.index(weak.examiner) for weak in self.weak])
        return np.asarray(self.weak_sites[self.codes.site] & (self.codes.examiner[:, None] == whose))

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        """Sites where a weak kind's bias applies have their own depths, which so tell nothing of it."""
        applies = np.zeros_like(self.weak_sites)
        np.logical_or.at(applies, self.codes.site, self.weak_readings)
        anatomy = [kind.matches(self.study.sites) for kind in ANATOMY]
        return distinct(np.ones(len(applies), dtype=bool), *anatomy, *applies.T)

    @cached_property
    def traits(self) -> Floats:
        """Kinds × traits: a constant, ± for proximal sites and molars, and 0 or 2 for each weak kind."""
        traits = 2.0 * self._kinds[0]
        traits[:, : 1 + len(ANATOMY)] -= 1
        return traits.astype(float)

    @property
    def spread_medians(self) -> Floats:
        """The prior medians of the spreads; 0 for those that a study of one mouth or quadrant cannot have."""
        mouths, quadrants = self.sizes["mouth"], self.sizes["quadrant"]
        return np.where([mouths > 1, mouths > 1, quadrants > mouths], SPREAD_MEDIANS, 0.0)

    @property
    def width_sds(self) -> Floats:
        """The prior sd of each trait's term in t². Those of its term in t are all 1."""
        return np.array([0.6, *[0.15] * (self.traits.shape[1] - 1)])

    @cached_property
    def _strata(self) -> tuple[Ints, Ints]:
        return distinct(self._quadrants[1], self._kinds[1])

    @property
    def strata(self) -> Ints:
        """Each stratum's quadrant and kind. Its sites share a distribution of true depth."""
        return self._strata[0]

    @property
    def stratum_of_site(self) -> Ints:
        """Each site's stratum."""
        return self._strata[1]

    # Examiners

    @cached_property
    def _visits(self) -> tuple[Ints, Ints]:
        return distinct(self.codes.examiner, self.mouth_of_site[self.codes.site])

    @property
    def visits(self) -> Ints:
        """Each visit's examiner and mouth. The examiner keeps one lean throughout it."""
        return self._visits[0]

    @property
    def visit_of_reading(self) -> Ints:
        """Each reading's visit."""
        return self._visits[1]

    @cached_property
    def circle_of_visit(self) -> Ints:
        """Visits that shared sites link form a circle, and leans count from their circle's mean.

        What a circle shares cannot be told from the mouth's depth, and must not be learnt from it.
        """
        read = coo_array((np.ones(len(self.rows)), (self.visit_of_reading, self.codes.site))).tocsr()
        return np.asarray(connected_components(read @ read.T, directed=False)[1])

    @cached_property
    def terms(self) -> Terms:
        """Every trainee has each shape of bias. A weak kind has a constant and a slope."""
        trainees = [e for e, name in enumerate(self.examiners) if name != self.study.standard]
        rows = [(e, shape, -1) for e in trainees for shape in range(2 + len(self.landmarks.steps))]
        for k, weak in enumerate(self.weak):
            rows += [(self.examiners.index(weak.examiner), shape, k) for shape in (0, 1)]
        return Terms(*np.array(rows, dtype=np.int64).reshape(-1, 3).T)

    @cached_property
    def curves(self) -> tuple[Ints, Ints]:
        """Curves of bias, as rows of an examiner and the weak kinds that apply; and each reading's."""
        return distinct(self.codes.examiner, *self.weak_readings.T)

    def term_medians(self, priors: MillimetrePriors) -> Floats:
        """The prior's median size of each term."""
        usual = np.array(
            [priors.constant_bias, priors.slope_bias, *[priors.step_bias] * len(self.landmarks.steps)]
        )
        of_a_kind = np.where(self.terms.shape == 0, priors.kind_bias, priors.kind_bias / 1.5)
        usual[1:] *= self.landmarks.growth
        return self.study.unit * np.where(self.terms.weak < 0, usual[self.terms.shape], of_a_kind)

    def bias_shapes(self, depths: Floats) -> Floats:
        """Shapes × depths: a constant, a slope, and each of the steps, away from the usual value."""
        depths, usual = depths / self.study.unit, self.landmarks.usual
        steps = [depths >= step if step >= usual else depths < step for step in self.landmarks.steps]
        return np.array([np.ones(len(depths)), depths - usual, *steps])

    @cached_property
    def slip_chances(self) -> Floats:
        """Of each level, given a slip: any plausible reading alike, and halving with each unit beyond."""
        study = self.study
        depths = study.scale.depth(np.arange(study.scale.levels))
        low, high = self.landmarks.plausible
        if study.measure == DEPTH and not study.reads_pockets:
            low, high = np.quantile(study.readings["depth"], [0, 1])
        chances = 0.5 ** np.minimum(abs(depths - np.clip(depths, low, high)) / study.unit, 30)
        return np.asarray(chances / chances.sum())

    @cached_property
    def lean_points(self) -> tuple[Floats, Floats]:
        """Points and weights for the lean that repeats of a site share.

        Unless someone else read the site too, the lean only blurs its depth, and three points suffice.
        """
        sizes = np.diff(self.codes.slot_starts(), append=len(self.rows))
        site = self.study.slots[0]
        shared_repeats = np.mean((sizes > 1) & (np.bincount(site)[site] > 1))
        return normal_points(7 if shared_repeats > 0.02 else 3)

    # The unknowns

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each of DIMENSIONS."""
        return {
            "knot": len(self.ramps),
            "trait": self.traits.shape[1],
            "spread": 3,
            "examiner": len(self.examiners),
            "term": len(self.terms.shape),
            "mouth": int(self.mouth_of_site.max()) + 1,
            "quadrant": len(self.mouth_of_quadrant),
            "visit": len(self.visits),
            "whole": 1,
        }

    def view(self, flat: Floats) -> Unknowns:
        """Name the parts of the last axis."""
        ends = np.cumsum([self.sizes[dimension] for dimension in DIMENSIONS.values()])
        return Unknowns(flat, *np.split(flat, ends[:-1], axis=-1))

    def blank(self, *shape: int) -> Unknowns:
        """Zeros, with these leading axes."""
        return self.view(np.zeros((*shape, sum(self.sizes[dimension] for dimension in DIMENSIONS.values()))))
