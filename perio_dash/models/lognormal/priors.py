"""The priors of Models 0–4."""

import math
from dataclasses import dataclass

from perio_dash.errors import require
from perio_dash.limits import BadSetting, Limits, require_within

PAPER_SD = math.sqrt(1000)
MOST_ATOMS = 20
A_RANGE = "Give it a lower limit of 0 or more, and a larger upper limit of at most 100."
LIMITS = {
    **dict.fromkeys(("mu_sd", "bias_sd", "depth_scale", "depth_df"), Limits(0.001, 1000)),
    **dict.fromkeys(("mu_mean", "bias_mean"), Limits(-100, 100)),
    "alpha": Limits(0.1, 1000),
}


@dataclass(frozen=True)
class Priors:
    """The priors of Models 0–4, all on the log scale. The defaults are those of Hill & Slate (2014).

    Parameters
    ----------
    mu_mean, mu_sd
        The normal prior of μ, the mean log depth.
    sigma_b, sigma_eps, sigma_tooth
        The ranges of the uniform priors of the spread between mouths, sites and teeth.
    sigma
        The range of the uniform prior of each examiner's noise.
    bias_mean, bias_sd
        The normal prior of a constant bias, and of each class's.
    atoms, alpha
        Each examiner's mixture has this many classes, and Beta(1, α) sticks.
    depth_scale, depth_df
        Student's t prior of each of Model 4's steps in bias, which is not in the paper.

    Examples
    --------
    >>> from perio_dash import Priors
    >>> Priors(sigma=(0, 1), alpha=4).sigma
    (0.0, 1.0)
    """

    mu_mean: float = 0.0
    mu_sd: float = PAPER_SD
    sigma_b: tuple[float, float] = (0.0, 10.0)
    sigma_eps: tuple[float, float] = (0.0, 10.0)
    sigma: tuple[float, float] = (0.0, 10.0)
    sigma_tooth: tuple[float, float] = (0.0, 10.0)
    bias_mean: float = 0.0
    bias_sd: float = PAPER_SD
    atoms: int = 6
    alpha: float = 8.0
    depth_scale: float = 0.06
    depth_df: float = 3.0

    def __post_init__(self) -> None:
        for name in ("sigma_b", "sigma_eps", "sigma", "sigma_tooth"):
            low, high = (float(limit) for limit in getattr(self, name))
            object.__setattr__(self, name, (low, high))
            if not 0 <= low < high <= 100:
                message = f"The prior for {name} runs from {low:g} to {high:g}. {A_RANGE}"
                raise BadSetting(message, name, A_RANGE)
        for name, limits in LIMITS.items():
            object.__setattr__(self, name, float(getattr(self, name)))
            message = f"Set {name} between {limits.low:g} and {limits.high:g}.".replace("-", "−")
            require_within(name, getattr(self, name), limits, message)
        require(self.atoms in range(2, MOST_ATOMS + 1), f"Choose from 2 to {MOST_ATOMS} atoms.")
        object.__setattr__(self, "atoms", int(self.atoms))
