"""Examiner agreement on periodontal probing depth, after Hill & Slate (2014).

The names in `__all__` are public and stable; every submodule is internal. They load on first use,
so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from perio_dash.version import __version__

if TYPE_CHECKING:
    from perio_dash.agreement.observed import observed_agreement
    from perio_dash.analysis.fitting import compare, fit, pymc_model
    from perio_dash.analysis.rounds import rounds
    from perio_dash.analysis.verdicts import cards
    from perio_dash.errors import InputError
    from perio_dash.models.lognormal.priors import Priors
    from perio_dash.models.millimetre.priors import MillimetrePriors
    from perio_dash.progress import Cancelled
    from perio_dash.simulation.exact import true_agreement
    from perio_dash.simulation.simulator import simulate
    from perio_dash.study.reading import read_study
    from perio_dash.study.scale import Scale
    from perio_dash.study.scenario import Examiner, Scenario
    from perio_dash.study.teeth import SiteKind

__all__ = [
    "Cancelled",
    "Examiner",
    "InputError",
    "MillimetrePriors",
    "Priors",
    "Scale",
    "Scenario",
    "SiteKind",
    "__version__",
    "cards",
    "compare",
    "fit",
    "observed_agreement",
    "pymc_model",
    "read_study",
    "rounds",
    "simulate",
    "true_agreement",
]

_HOMES = {
    "simulation.exact": ("true_agreement",),
    "agreement.observed": ("observed_agreement",),
    "analysis.fitting": ("compare", "fit", "pymc_model"),
    "analysis.rounds": ("rounds",),
    "analysis.verdicts": ("cards",),
    "models.millimetre.priors": ("MillimetrePriors",),
    "errors": ("InputError",),
    "models.lognormal.priors": ("Priors",),
    "progress": ("Cancelled",),
    "study.reading": ("read_study",),
    "study.scale": ("Scale",),
    "study.scenario": ("Examiner", "Scenario"),
    "simulation.simulator": ("simulate",),
    "study.teeth": ("SiteKind",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
