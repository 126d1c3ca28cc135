"""What every engine takes and returns."""

import operator
from dataclasses import dataclass
from typing import Any

from perio_dash.errors import require

ENGINE_NAMES = {"compiled": "Compiled", "pymc": "PyMC"}
ENGINES = tuple(ENGINE_NAMES)
MOST_DRAWS = 50_000
MOST_CHAINS = 16
MOST_SEED = 2**32 - 1
LEAST_LIKELIHOOD = 1e-278  # a site's likelihood underflows at 1e-300
UNDERFLOW = (
    "Some site's readings are too many, or too far apart, for their probability to be computed. Look for "
    "typing errors, use a coarser step, or keep fewer repeats of a site."
)


@dataclass(frozen=True)
class Settings:
    """How to sample. Without `draws` (a chain), sampling goes on until the chains converge."""

    engine: str = "compiled"
    seed: int = 1
    chains: int = 4
    draws: int | None = None

    def __post_init__(self) -> None:
        for name in ("seed", "chains", "draws"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, operator.index(value))  # NumPy's integers are not JSON
        require(self.engine in ENGINES, f"There is no engine {self.engine!r}. Use compiled or pymc.")
        require(0 <= self.seed <= MOST_SEED, f"Choose a seed from 0 to {MOST_SEED}.")
        require(2 <= self.chains <= MOST_CHAINS, f"Choose from 2 to {MOST_CHAINS} chains.")
        require(
            self.draws is None or 20 <= self.draws <= MOST_DRAWS,
            f"Choose from 20 to {MOST_DRAWS:,} draws a chain.",
        )


@dataclass(frozen=True, eq=False)
class Draws:
    """A posterior sample. Any `failures` make a fit unconverged.

    `values` is an xarray Dataset with a variable for each unknown. Its dimensions are `chain`, `draw`
    and the model's own; one that runs over examiners or subjects has their names as its coordinate.
    """

    values: Any
    failures: tuple[str, ...] = ()


def grid_failure(error: float) -> str:
    """The failure of a grid that could not be made fine enough."""
    return (
        f"The integration grid could not be made fine enough (log-likelihood error {error:.2g}). "
        "This happens when readings hardly vary or hardly ever differ. Rely on the observed "
        "agreement, or raise the lower limits of the priors for noise and spread."
    )
