"""The priors of Model 5. Each unknown is a function of standard normals z, given here in words.

    a bias term       ∝ sinh(1.4 z): mostly near 0, and now and then large
    any sd            ∝ |sinh z|: for a lean that is the team's, times exp(0.4 z) for each examiner
    odds of a slip    ∝ z² for the team, times exp(0.6 z) for each examiner

Each is scaled to have the median that the priors name. The lean by site is a part of the noise: its sd
is to that of the rest as `site_lean` is to the whole.
"""

from dataclasses import dataclass, fields

from perio_dash.limits import Limits, require_within

BIAS_TAIL = 1.4
MEDIAN_Z = 0.6745  # of |z|
OWN_LEAN, OWN_SLIPS = 0.4, 0.6
OWN_POWER = 0.15
SKEW_MEAN, SKEW_SD = 0.3, 0.6
SPREAD_MEDIANS = (0.7, 0.15, 0.3)  # of mouths' levels, mouths' widths, and quadrants' levels
LEAST_SLIPS = 1e-7  # keeps every reading possible


@dataclass(frozen=True)
class MillimetrePriors:
    """The priors of Model 5, which is ours. Lengths are in millimetres; for readings that are not pocket
    depths, a quarter of the median reading stands for a millimetre.

    Parameters
    ----------
    noise_median, noise_spread
        The log-normal prior of each examiner's noise at 3 mm: its median, and its sd on the log scale.
    power_mean, power_sd
        The normal prior of how the team's noise grows with depth: 0 is constant, and 1 proportional.
    constant_bias, slope_bias, step_bias, kind_bias
        The median size of a constant bias, of its change for each millimetre of depth, of a step in it,
        and of the bias at a kind of site that stands out. All have heavy tails.
    patient_lean, site_lean
        The median sd of a lean that holds for one patient, and of one that holds for one site.
    slips
        The median odds that a reading is a slip of the pen.
    depth_shape
        The sd of each change in the log density of true depth, from one knot to the next.

    Examples
    --------
    >>> from perio_dash import MillimetrePriors
    >>> MillimetrePriors(slips=0.01).slips
    0.01
    """

    noise_median: float = 0.4
    noise_spread: float = 0.6
    power_mean: float = 0.5
    power_sd: float = 0.5
    constant_bias: float = 0.07
    slope_bias: float = 0.015
    step_bias: float = 0.03
    kind_bias: float = 0.4
    patient_lean: float = 0.07
    site_lean: float = 0.1
    slips: float = 0.002
    depth_shape: float = 1.5

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, float(getattr(self, name)))
            low, high = {"power_mean": (-1, 2), "slips": (1e-5, 0.1)}.get(name, (0.001, 5))
            message = f"Set {name} between {low:g} and {high:g}."
            require_within(name, getattr(self, name), Limits(low, high), message)
