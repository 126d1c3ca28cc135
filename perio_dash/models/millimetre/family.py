"""Model 5, by what it has. Heavy imports wait until it is used."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from perio_dash.errors import require
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.model import Model, ModelSpec, PriorView
from perio_dash.models.sampling import Draws, Settings

if TYPE_CHECKING:
    from perio_dash.models.posterior import Posterior
    from perio_dash.models.results import Results
    from perio_dash.progress import Progress
    from perio_dash.study.study import Study

NO_PYMC = (
    "Beside an answer key, Model 5 is worked out exactly and has no form in PyMC. Use the compiled engine."
)


@dataclass(frozen=True, kw_only=True)
class MillimetreModel(Model):
    """The model of `equations`, or beside an answer key that of `keyed`."""

    family = "millimetre"
    kernels = ("leapfrog",)
    priors_type = MillimetrePriors
    units = (
        "Noise, leans and bias are in millimetres. Where they vary with the true value, noise and a weak "
        "kind's bias are those at 3 mm, or at no recession."
    )
    meanings = {
        "mouth_spread": "Spread between mouths",
        "quadrant_spread": "Spread between quadrants",
        "noise": "Noise",
        "power": "Growth of noise with {}",
        "skew": "Skew of the noise",
        "site_lean": "Part of the noise that repeats share",
        "patient_lean": "Lean by patient",
        "slips": "Share of slips",
        "bias": "Bias",
        "kind_bias": "Further bias",
        "log_likelihood": "Log-likelihood",
    }

    def check(self, study: Study, spec: ModelSpec) -> None:
        if study.has_key:
            from perio_dash.study.key import key_levels

            key_levels(study)
        super().check(study, spec)

    def sample(self, study: Study, spec: ModelSpec, settings: Settings, progress: Progress) -> Draws:
        if study.has_key:
            from perio_dash.models.millimetre.keyed.posterior import planned_draws

            require(settings.engine != "pymc", NO_PYMC)
            return planned_draws(settings)

        from perio_dash.models.millimetre.draws import sample, structure_of

        return sample(structure_of(study), spec, settings, progress)

    def posterior(self, study: Study, spec: ModelSpec, draws: Draws, results: Results) -> Posterior:
        if study.has_key:
            from perio_dash.models.millimetre.keyed.posterior import KeyedPosterior

            return KeyedPosterior(study, spec, draws, results)

        from perio_dash.models.millimetre.posterior import MillimetrePosterior

        return MillimetrePosterior(study, spec, draws, results)

    def pymc_model(self, study: Study, spec: ModelSpec) -> Any:
        require(not study.has_key, NO_PYMC)
        from perio_dash.models.millimetre.pymc.statement import build
        from perio_dash.models.millimetre.structure import Structure
        from perio_dash.models.millimetre.weak_kinds import weak_kinds

        return build(Structure(study, weak_kinds(study), study.examiners), spec.priors)

    def prior_views(self, spec: ModelSpec) -> list[PriorView]:
        from perio_dash.models.millimetre.describing import prior_views

        return prior_views(spec.priors)


MILLIMETRE_MODEL = MillimetreModel(
    number=5,
    title="Real mouths",
    summary=(
        "Errors in millimetres on mouths of any shape, with slips of the pen, leans by patient and by site, "
        "and bias by size of reading and kind of site. The report cards use it. It is ours, not part of "
        "the paper."
    ),
    has_bias=True,
    has_depth_bias=True,
    long_run_is_on_the_day=True,
    is_ours=True,
    effort=3.0,
)
