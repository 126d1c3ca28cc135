"""The settings of the simulator: patients, examiners and their faults."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats
from perio_dash.errors import require
from perio_dash.limits import Limits, require_within
from perio_dash.study.measures import in_chart_order
from perio_dash.study.mixes import shares_by_depth
from perio_dash.study.scale import Scale
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR, SiteKind
from perio_dash.words import listed

MOST_EXAMINERS = 150
MOST_MM = 1000
MOST_SUBJECTS = 2_900  # a million readings
PAIRS, EVERYONE, CLASS = "pairs", "everyone", "class"
DESIGNS = {
    PAIRS: "Each quadrant goes to one pair",
    EVERYONE: "Everyone probes the same patients",
    CLASS: "A class probes a typodont with an answer key",
}
EXAMINER_LIMITS = {
    "noise": Limits(0, 5),
    **dict.fromkeys(("bias", "deep_bias", "site_bias"), Limits(-5, 5)),
    **dict.fromkeys(("noise_mm", "patient_lean", "site_lean", "margin_noise"), Limits(0, MOST_MM)),
    **dict.fromkeys(("bias_mm", "deep_bias_mm", "site_bias_mm", "margin_bias"), Limits(-MOST_MM, MOST_MM)),
    **dict.fromkeys(("misses", "false_alarms"), Limits(0, 1)),
    "slips": Limits(0, 0.5),
    "deep_from": Limits(0, above=True),
    "deep_ramp": Limits(0),
}


@dataclass(frozen=True)
class Examiner:
    """A simulated examiner. Noise and biases are on the log scale (−0.5 is 39% too shallow), but for
    those in millimetres, which add to them.

    Parameters
    ----------
    name
        Any text.
    noise
        The standard deviation σ of what they see; 0.1 is about ±10% of the depth.
    bias
        At every site.
    deep_bias, deep_from, deep_ramp
        A further bias from a true depth of `deep_from` mm. With a `deep_ramp` it grows evenly over that
        many further millimetres.
    site_bias, site_kind
        A further bias at one kind of site.
    noise_mm, bias_mm, deep_bias_mm, site_bias_mm
        The same four errors in millimetres, whatever the depth.
    patient_lean, site_lean
        The standard deviations, in millimetres, of a lean that holds for one patient, and of one that
        holds for one site. The examiner's own repeat shares both.
    slips
        The share of readings that are written down as any number from 1 to 9 mm.
    margin_noise, margin_bias
        The sd and the bias of the recession that they see, in millimetres. A margin that is placed too
        high has a negative bias.
    misses, false_alarms
        For a score such as bleeding or mobility: the chance of giving one grade too few where there is
        something to find, and one too many where there can be more.

    Examples
    --------
    >>> from perio_dash import Examiner
    >>> misses_deep_pockets = Examiner("B", noise=0.25, deep_bias=-0.5, deep_from=4)
    >>> heavy_handed = Examiner("C", noise=0.05, noise_mm=0.3, bias_mm=0.7, slips=0.005)
    """

    name: str
    noise: float = 0.1
    bias: float = 0.0
    deep_bias: float = 0.0
    deep_from: float = 4.0
    deep_ramp: float = 0.0
    site_bias: float = 0.0
    site_kind: SiteKind = DISTOLINGUAL_LOWER_MOLAR
    noise_mm: float = 0.0
    bias_mm: float = 0.0
    deep_bias_mm: float = 0.0
    site_bias_mm: float = 0.0
    patient_lean: float = 0.0
    site_lean: float = 0.0
    slips: float = 0.0
    margin_noise: float = 0.25
    margin_bias: float = 0.0
    misses: float = 0.1
    false_alarms: float = 0.03

    def __post_init__(self) -> None:
        require(self.name.strip(), "Give every examiner a name.")
        for name, limits in EXAMINER_LIMITS.items():
            message = f"Examiner {self.name}: {name} is {getattr(self, name):g}. {limits}"
            require_within(name, getattr(self, name), limits, message)
        require(
            max(self.noise, self.noise_mm) >= 0.001,
            f"Examiner {self.name} needs some noise: at least 0.1% of the depth, or 0.001 mm.",
        )

    @property
    def has_deep_fault(self) -> bool:
        """Whether they are further biased in deep pockets."""
        return bool(self.deep_bias or self.deep_bias_mm)

    @property
    def has_site_fault(self) -> bool:
        """Whether they are further biased at their kind of site."""
        return bool(self.site_bias or self.site_bias_mm)

    def deep_share(self, depth: Floats) -> Floats:
        """How much of the bias in deep pockets applies at these true depths."""
        if self.deep_ramp:
            return np.clip((depth - self.deep_from) / self.deep_ramp, 0, 1)
        return (depth >= self.deep_from).astype(float)

    def log_bias(self, depth: Floats, at_kind: Bools | float) -> Floats:
        """The bias on the log scale at sites of these true depths."""
        return np.asarray(self.bias + self.deep_bias * self.deep_share(depth) + self.site_bias * at_kind)

    def added_bias(self, depth: Floats, at_kind: Bools | float) -> Floats:
        """The millimetres that are added to that."""
        deep = self.deep_bias_mm * self.deep_share(depth)
        return np.asarray(self.bias_mm + deep + self.site_bias_mm * at_kind)

    def whole_bias(self, depth: Floats, at_kind: Bools | float) -> Floats:
        """Both together, in millimetres."""
        return depth * np.expm1(self.log_bias(depth, at_kind)) + self.added_bias(depth, at_kind)


PAPER_EXAMINERS = (
    Examiner("A", noise=0.1),
    Examiner("B", noise=0.25, deep_bias=-0.5),
    Examiner("C", noise=0.15, bias=0.25, site_bias=-1.0),
    Examiner("S", noise=0.07),
)


@dataclass(frozen=True)
class Scenario:
    """What to simulate. The default is the design and equation (5) of Hill & Slate (2014).

    Parameters
    ----------
    subjects
        Each has 168 sites, and each site is read twice.
    examiners, standard
        The team, and the name of its standard examiner.
    mu, sigma_b, sigma_eps
        The mean of log true depth, and its spread between mouths and within one: equation (1).
    missing_teeth
        The chance that any one tooth is missing.
    scale
        The recording protocol.
    mix
        For realistic mouths in place of equation (1): "survey", "periodontitis", or the shares of
        sites at 0, 1, 2, … mm. Their depths differ by subject, quadrant, tooth and kind of site.
    measures
        What is recorded, such as ``("depth", "recession", "attachment", "bleeding")``. Depth always is.
    design
        "pairs" gives each quadrant to one pair. With "everyone", each examiner reads every site, and repeats
        two quadrants. In a "class" each reads a typodont once, `subjects` counts typodonts, and the standard
        is their answer key.

    Examples
    --------
    >>> from perio_dash import Examiner, Scenario, simulate
    >>> team = (Examiner("A", noise=0.15, bias=0.2), Examiner("S", noise=0.07))
    >>> simulate(Scenario(subjects=5, examiners=team)).examiners
    ['A', 'S']
    """

    subjects: int = 9
    examiners: tuple[Examiner, ...] = PAPER_EXAMINERS
    standard: str = "S"
    mu: float = 1.0
    sigma_b: float = 0.2
    sigma_eps: float = 0.3
    missing_teeth: float = 0.0
    scale: Scale = field(default_factory=Scale)
    mix: str | tuple[float, ...] | None = None
    measures: tuple[str, ...] = ("depth",)
    design: str = PAIRS

    def __post_init__(self) -> None:
        object.__setattr__(self, "examiners", tuple(self.examiners))
        check_team([examiner.name for examiner in self.examiners], self.standard, self.subjects)
        object.__setattr__(self, "measures", in_chart_order(["depth", *self.measures]))
        require(self.design in DESIGNS, f"There is no design {self.design!r}. Use {listed(DESIGNS, 'or')}.")
        require(not self.scale.minimum, "Depths start at 0. Leave out the scale's minimum.")
        require(abs(self.mu) <= 10, "Set mu, the mean log depth, between −10 and 10.")
        require(0 <= self.sigma_b <= 5, "Set the spread between mouths from 0 to 5.")
        require(0.001 <= self.sigma_eps <= 5, "Set the spread within a mouth from 0.001 to 5.")
        require(0 <= self.missing_teeth <= 0.9, "Set the share of missing teeth from 0 to 0.9.")
        if self.mix is not None:
            if not isinstance(self.mix, str):
                object.__setattr__(self, "mix", tuple(map(float, self.mix)))
            shares_by_depth(self.mix)

    @property
    def is_log_normal(self) -> bool:
        """Whether the patients and every error are of the paper's kind."""
        in_mm = ("noise_mm", "bias_mm", "deep_bias_mm", "site_bias_mm", "patient_lean", "site_lean", "slips")
        return self.mix is None and not any(getattr(each, name) for each in self.examiners for name in in_mm)

    def examiner(self, name: str) -> Examiner:
        """The examiner of this name."""
        return next(examiner for examiner in self.examiners if examiner.name == name)


def check_team(names: list[str], standard: str, subjects: int) -> None:
    """Refuse a team or a number of subjects that cannot be scheduled."""
    require(1 <= subjects <= MOST_SUBJECTS, f"Choose from 1 to {MOST_SUBJECTS:,} subjects.")
    require(1 <= len(names) <= MOST_EXAMINERS, f"Name from 1 to {MOST_EXAMINERS} examiners.")
    require(all(name.strip() for name in names), "Give every examiner a name.")
    require(
        len({" ".join(name.casefold().split()) for name in names}) == len(names),
        "Two examiners have the same name. Give each their own.",
    )
    require(standard in names, f"The standard examiner {standard!r} must be one of the examiners.")


@dataclass(frozen=True, eq=False)
class Truth:
    """What lies behind a simulated study.

    `depths` has subject, tooth, site and true_depth. When `from_mouths`, the depths came from a
    file, and the scenario's depth distribution played no part.
    """

    scenario: Scenario
    depths: pd.DataFrame
    from_mouths: bool = False
