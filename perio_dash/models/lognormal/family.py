"""Models 0–4, by what each has. Heavy imports wait until a model is used: PyMC alone takes seconds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from perio_dash.errors import require
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.model import Model, ModelSpec, PriorView
from perio_dash.models.sampling import Draws, Settings

if TYPE_CHECKING:
    from perio_dash.models.posterior import Posterior
    from perio_dash.models.results import Results
    from perio_dash.progress import Progress
    from perio_dash.study.study import Study


@dataclass(frozen=True, kw_only=True)
class LogNormalModel(Model):
    """A model of `equations`. Its members differ in what they allow σ_E and β to be."""

    family = "lognormal"
    kernels = ("advance", "_evaluate_draws")
    priors_type = Priors
    units = "All on the log scale: a noise of 0.1 is about ±10% of the depth."
    meanings = {
        "mu": "Mean log depth μ",
        "sigma_b": "Spread between mouths σ_b",
        "sigma_tooth": "Spread between teeth σ_tooth",
        "sigma_eps": "Spread between sites σ_ε",
        "sigma": "Noise σ",
        "beta": "Bias β",
        "mean_bias": "Mean bias β",
        "share_biased": "Share of sites over 20% off",
        "depth_bias": "Further bias at depth",
        "log_likelihood": "Log-likelihood",
    }

    takes_tooth_effect: bool = True
    errs_in_proportion: bool = True
    compared_by_default: bool = True

    def check(self, study: Study, spec: ModelSpec) -> None:
        from perio_dash.models.lognormal.structure import structure_of

        super().check(study, spec)
        require(not study.beyond_the_paper, f"{study.beyond_the_paper} Use Model 5 (--model 5).")
        structure_of(study, spec)

    def sample(self, study: Study, spec: ModelSpec, settings: Settings, progress: Progress) -> Draws:
        from perio_dash.models.lognormal.draws import sample

        return sample(study, spec, settings, progress)

    def posterior(self, study: Study, spec: ModelSpec, draws: Draws, results: Results) -> Posterior:
        from perio_dash.models.lognormal.posterior import LogNormalPosterior

        return LogNormalPosterior(study, spec, draws, results)

    def pymc_model(self, study: Study, spec: ModelSpec) -> Any:
        from perio_dash.models.lognormal.pymc.statement import build
        from perio_dash.models.lognormal.structure import structure_of

        return build(study, structure_of(study, spec, study.examiners), spec.priors)

    def prior_views(self, spec: ModelSpec) -> list[PriorView]:
        from perio_dash.models.lognormal.describing import prior_views

        return prior_views(spec)

    def unused_priors(self, spec: ModelSpec) -> set[str]:
        needs = {
            ("sigma_tooth",): spec.tooth_effect,
            ("bias_mean", "bias_sd"): self.has_bias,
            ("atoms", "alpha"): self.has_classes,
            ("depth_scale", "depth_df"): self.has_depth_bias,
        }
        return {name for names, is_used in needs.items() if not is_used for name in names}

    def true_quantities(self, study: Study) -> dict[str, float]:
        from perio_dash.models.lognormal.summaries import true_quantities

        return true_quantities(study)


LOG_NORMAL_MODELS = (
    LogNormalModel(
        number=0,
        title="One noise level",
        summary="Every examiner is equally noisy, and nobody is biased.",
        blind_spot="Model 0 gives everyone the same noise and no bias, so it cannot tell examiners apart.",
        has_own_noise=False,
    ),
    LogNormalModel(
        number=1,
        title="Own noise",
        summary="Each examiner has their own noise, and nobody is biased.",
        blind_spot="Model 1 assumes that nobody is biased.",
        effort=1.2,
    ),
    LogNormalModel(
        number=2,
        title="Constant bias",
        summary=(
            "Each examiner has their own noise, and reads every site too deep or too shallow by the same "
            "percentage."
        ),
        blind_spot=(
            "Model 2 allows only a constant bias, so it can flatter an examiner who misses deep pockets."
        ),
        has_bias=True,
        effort=1.2,
    ),
    LogNormalModel(
        number=3,
        title="Bias classes",
        summary=(
            "Each examiner has their own noise, and their sites fall into classes with a bias each. "
            "This is the paper's main model."
        ),
        blind_spot="Model 3 can flatter an examiner who misses deep pockets.",
        has_bias=True,
        has_classes=True,
        effort=4.0,
    ),
    LogNormalModel(
        number=4,
        title="Bias by depth",
        summary=(
            "Model 3 plus a bias that changes with true depth, so that missed deep pockets show. "
            "This is our extension, not part of the paper."
        ),
        blind_spot="Model 4 needs log-normal depths and noise in proportion to depth, unlike real mouths.",
        has_bias=True,
        has_classes=True,
        has_depth_bias=True,
        is_ours=True,
        effort=5.0,
    ),
)
