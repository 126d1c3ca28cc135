"""What a model says once it has been sampled. Every result of a fit is worked out from this."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray

from perio_dash.agreement.expected import DepthDistribution, ReadingTable
from perio_dash.agreement.pairs import is_central, pairs_of
from perio_dash.arrays import Floats, Ints, evenly
from perio_dash.models import from_tables, scores
from perio_dash.models.model import ModelSpec
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws
from perio_dash.progress import Progress, silent
from perio_dash.study.study import Study

MOST_KEPT, LEAST_KEPT = 2000, 200
MOST_LABELS = 40_000_000  # kept draws × slots
ZONE = ["arch", "tooth_type", "site"]
ESTIMATE = ["estimate", "lower", "upper"]
ZONE_COLUMNS = ["examiner", *ZONE, "sites", *ESTIMATE]
SITE_FAULT_COLUMNS = [
    "examiner",
    "sites",
    "arch",
    "teeth",
    "size",
    "probability",
    "inside",
    "outside",
    *ESTIMATE,
]


class Methods(NamedTuple):
    """For a manuscript: a sentence on the model, one on its priors, and the subject of "… gave 4 chains"."""

    model: str
    priors: str
    sampler: str


class Habits(NamedTuple):
    """An examiner's random errors, as posterior medians: the sd of their noise at some depths and of their
    two leans, in millimetres, and their share of slips."""

    noise: Floats
    patient_lean: float = 0.0
    site_lean: float = 0.0
    slips: float = 0.0


class Posterior(ABC):
    """A model is two things: `true_depths` and `reading_table`.

    The likelihood, the scores and long-run agreement follow from those two in `from_tables`. A family
    may override `work_out_sites` and `agreement_on` with quicker twins, which tests hold to that.

    Examiners go by name. A `draw` is a position in `kept`. A *stratum* is a set of the study's sites
    that share both things; None stands for a site of the long run. Noise and bias are on the model's
    *own scale*: millimetres, or if it errs in proportion the log of what is seen over what is true.
    """

    long_run_effort = 1.0  # for a draw and node, relative to a compiled twin's

    def __init__(self, study: Study, spec: ModelSpec, draws: Draws, results: Results) -> None:
        self.study = study
        self.spec = spec
        self.draws = draws
        self.results = results

    # The two things

    @property
    @abstractmethod
    def stratum_of_site(self) -> Ints:
        """Each site's stratum, numbered from 0."""

    @abstractmethod
    def true_depths(self, draws: Ints, stratum: int | None) -> DepthDistribution:
        """The distribution of true depth: a row of masses for each draw, on depths that suit any draw."""

    @abstractmethod
    def reading_table(self, draw: int, stratum: int | None, examiner: str, depths: Floats) -> ReadingTable:
        """An examiner's chance of each reading at these true depths."""

    # What else a model must say

    @abstractmethod
    def replicate(self, draws: Ints, new_mouths: bool, rng: np.random.Generator) -> Ints:
        """A predictive data set (row) for each draw: the levels of the readings, then of the true depths."""

    @abstractmethod
    def quantities(self) -> dict[str, Floats]:
        """Chains × draws of all that is reported, and on which convergence is judged."""

    @abstractmethod
    def bias(self, examiner: str, depths: Floats) -> Floats:
        """Kept draws × depths: the examiner's mean bias at sites of that true depth."""

    @abstractmethod
    def noise(self, examiner: str) -> Floats:
        """Kept draws of the standard deviation of what the examiner sees, at the study's typical depth."""

    @abstractmethod
    def methods(self, engine: str) -> Methods:
        """The model in a manuscript's words."""

    # What a model may say

    @property
    def depth_steps(self) -> Floats:
        """The true depths at which a bias may be said to change."""
        return np.empty(0)

    @property
    def depth_cells(self) -> Floats:
        """The edges of the cells of true depth over which a stated mix is summed."""
        return np.linspace(0, 10, 401)

    @property
    def reference_depths(self) -> str:
        """The true depths, in words, to which classes and zones refer; empty when that is any depth."""
        return ""

    def usual_bias(self, examiner: str, depths: Floats) -> Floats:
        """As `bias`, but away from the examiner's weak kinds of site, if the model can part the two."""
        return self.bias(examiner, depths)

    def scatter(self, examiner: str, depths: Floats, leans: bool = True) -> Floats:
        """Kept draws × depths: `noise` at these true depths. Without `leans`, what a repeat shows of it."""
        return np.outer(self.noise(examiner), np.ones(len(depths)))

    def habits(self, examiner: str, depths: Floats) -> Habits:
        """What a simulated examiner needs in order to scatter like this one."""
        noise = np.full(len(depths), np.median(self.noise(examiner)))
        return Habits(noise * depths if self.spec.model.errs_in_proportion else noise)

    def slips(self) -> Floats:
        """The chance that each of the study's readings is a slip of the pen."""
        return np.zeros(len(self.study.readings))

    def site_biases(self, examiner: str) -> tuple[Floats, Ints]:
        """Kept draws of the biases of an examiner's classes, and of the class of each of their sites.

        A model without classes has one, whose bias is that at the study's typical depth.
        """
        sites = np.count_nonzero(self.study.slots[1] == self.study.examiners.index(examiner))
        return self.bias(examiner, np.array([self.study.typical_depth])), np.zeros(
            (len(self.kept), sites), np.int8
        )

    def zones(self) -> pd.DataFrame:
        """Each trainee's bias by arch, type of tooth and site."""
        return pd.DataFrame(columns=ZONE_COLUMNS)

    def site_faults(self) -> pd.DataFrame:
        """The kinds of site that stand out: the bias against true depth `inside` and `outside` the kind,
        and the estimate of what the kind itself adds."""
        return pd.DataFrame(columns=SITE_FAULT_COLUMNS)

    def cautions(self, parameters: pd.DataFrame, nameable: Collection[str]) -> list[str]:
        """What limits this model's answer, in words that name only `nameable` examiners."""
        return []

    def absent_quantities(self) -> dict[str, str]:
        """What the model usually reports but this study cannot give, with the reason."""
        return {}

    # What follows from the two things

    def work_out_sites(self, progress: Progress) -> Any:
        """The Dataset behind `sites`."""
        return scores.summarise(from_tables.site_fit(self, progress))

    def agreement_on(self, patients: DepthDistribution, draws: Ints, progress: Progress) -> Floats:
        """Draws × `pairs_of` × `indices_and_difference`, on these patients, with a row of masses a draw."""
        return from_tables.agreement_on(self, patients, draws, progress)

    def central_agreement_on(self, patients: DepthDistribution, draws: Ints) -> Floats:
        """The same for the central pairs alone."""
        central = [is_central(self.study, *pair) for pair in pairs_of(self.study)]
        return self.agreement_on(patients, draws, silent)[:, central]

    def in_mm(self, bias: Floats, depths: Floats | float) -> Floats:
        """A bias on the model's own scale, in millimetres at these depths."""
        return depths * np.expm1(np.minimum(bias, 30)) if self.spec.model.errs_in_proportion else bias

    def noise_in_mm(self, examiner: str) -> Floats:
        """`noise`, in millimetres at the study's typical depth."""
        return self.noise(examiner) * (self.study.typical_depth if self.spec.model.errs_in_proportion else 1)

    def sites(self, progress: Progress = silent) -> Any:
        """A Dataset of what needs each site's own posterior; see `scores.summarise`."""
        return self.results.get("sites", lambda: self.work_out_sites(progress))

    @property
    def site_depths(self) -> Floats:
        """Each site's posterior median true depth."""
        return np.asarray(self.sites()["depth"].values)

    @property
    def biased(self) -> list[str]:
        """The examiners whom the model allows a bias."""
        return self.study.trainees if self.spec.model.has_bias else []

    @cached_property
    def kept(self) -> Ints:
        """The draws on which results rest, as positions in the chains laid end to end."""

        def thin() -> Any:
            sizes = self.draws.values.sizes
            most = min(max(MOST_LABELS // len(self.study.slots[0]), LEAST_KEPT), MOST_KEPT)
            return xarray.Dataset({"position": ("kept", evenly(sizes["chain"] * sizes["draw"], most))})

        return np.asarray(self.results.get("kept", thin)["position"].values)
