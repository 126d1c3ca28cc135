"""Which model, and which priors."""

import math
from dataclasses import dataclass, field

from perio_dash.errors import require

MODELS = {
    0: ("One noise level", "Every examiner is equally noisy, and nobody is biased."),
    1: ("Own noise", "Each examiner has their own noise, and nobody is biased."),
    2: (
        "Constant bias",
        "Each examiner has their own noise, and reads every site too deep or too shallow by the "
        "same percentage.",
    ),
    3: (
        "Bias classes",
        "Each examiner has their own noise, and their sites fall into classes with a bias each. "
        "This is the paper's main model.",
    ),
    4: (
        "Bias by depth",
        "Model 3 plus a bias that changes with true depth, so that missed deep pockets show. "
        "This is our extension, not part of the paper.",
    ),
}
PAPER_SD = math.sqrt(1000)
MOST_ATOMS = 20


def model_label(number: int) -> str:
    """A model's number and short name."""
    extension = " (our extension)" if number == 4 else ""
    return f"Model {number}: {MODELS[number][0].lower()}{extension}"


@dataclass(frozen=True)
class Priors:
    """The priors, all on the log scale. The defaults are the paper's.

    μ and the biases are normal. Each `sigma…` is the range of a uniform prior. Each examiner's
    mixture has `atoms` classes and Beta(1, `alpha`) sticks. Model 4's steps in bias are Student's t
    with `depth_df` degrees of freedom and scale `depth_scale`.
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
            require(
                0 <= low < high <= 100,
                f"The prior for {name} runs from {low:g} to {high:g}. Give it a lower limit of 0 "
                "or more, and a larger upper limit of at most 100.",
            )
        for name in ("mu_sd", "bias_sd", "alpha", "depth_scale", "depth_df"):
            object.__setattr__(self, name, float(getattr(self, name)))
            require(0.001 <= getattr(self, name) <= 1000, f"Set {name} between 0.001 and 1000.")
        for name in ("mu_mean", "bias_mean"):
            object.__setattr__(self, name, float(getattr(self, name)))
            require(abs(getattr(self, name)) <= 100, f"Set {name} between −100 and 100.")
        require(self.alpha >= 0.1, "Set alpha to 0.1 or more.")
        require(self.atoms in range(2, MOST_ATOMS + 1), f"Choose from 2 to {MOST_ATOMS} atoms.")
        object.__setattr__(self, "atoms", int(self.atoms))


@dataclass(frozen=True)
class ModelSpec:
    """A model with its priors."""

    number: int = 3
    priors: Priors = field(default_factory=Priors)
    tooth_effect: bool = False

    def __post_init__(self) -> None:
        require(self.number in MODELS, f"There is no Model {self.number}. Choose 0, 1, 2, 3 or 4.")
        object.__setattr__(self, "number", int(self.number))
