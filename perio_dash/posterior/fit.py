"""A fitted model."""

import hashlib
import json
import time
from collections.abc import Collection, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from perio_dash.agreement.as_json import estimate_json, number, observed_json, pairs_json
from perio_dash.agreement.pairs import pairs_of
from perio_dash.arrays import Floats
from perio_dash.models.model import ModelSpec
from perio_dash.models.posterior import Posterior
from perio_dash.models.pymc_engine import pymc_engine
from perio_dash.models.results import Results
from perio_dash.models.sampling import Settings
from perio_dash.numerics.statistics import LEAST_ESS, MOST_RHAT
from perio_dash.posterior.agreement.long_run import difference_draws, long_run_draws
from perio_dash.posterior.agreement.predictive import predicted_agreement
from perio_dash.posterior.agreement.reach import reach_cautions
from perio_dash.posterior.bias import classes
from perio_dash.posterior.bias.by_depth import typical_patients
from perio_dash.posterior.bias.classes import ExaminerClasses, Merge
from perio_dash.posterior.diagnostics.cautions import study_cautions
from perio_dash.posterior.diagnostics.checks import misfit_sentences, predictive_checks
from perio_dash.posterior.diagnostics.parameters import parameter_table
from perio_dash.posterior.intervals import agreement_table, estimate, long_run_limits
from perio_dash.progress import Progress, part, silent
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.version import __version__
from perio_dash.words import beside

STATISTICS = ("mean", "sd", "rhat", "ess", "mcse")


def fit_key(study: Study, spec: ModelSpec, settings: Settings, version: str = __version__) -> str:
    """Everything that a fit's numbers depend on, as a digest."""
    parts = [
        study.digest,
        spec.model.number,
        asdict(spec.priors),
        spec.tooth_effect,
        asdict(settings),
        version,
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def sample_fit(study: Study, spec: ModelSpec, settings: Settings, progress: Progress = silent) -> "Fit":
    """Sample a model. Its results are worked out when first wanted."""
    spec.model.check(study, spec)
    began = time.perf_counter()
    uses_pymc = settings.engine == "pymc" and not study.has_key
    # One BLAS thread: the products are small, and their rounding must not depend on the cores.
    with pymc_engine() if uses_pymc else nullcontext(), threadpool_limits(1, "blas"):
        draws = spec.model.sample(study, spec, settings, progress)
    seconds = time.perf_counter() - began
    results = Results(settings.seed, {"sampling": seconds, "total": seconds})
    return Fit(spec.model.posterior(study, spec, draws, results), settings)


@dataclass(frozen=True, eq=False)
class Fit:
    """What `perio_dash.fit` returns. docs/reference.md lists the members that are public.

    When a comparison chose this fit, `chosen_from` lists its models and `doubts` holds its warnings.
    Long-run agreement refers to the `mix` of depths.
    """

    posterior: Posterior
    settings: Settings
    version: str = __version__
    chosen_from: tuple[int, ...] = ()
    doubts: tuple[str, ...] = ()
    mix: str = DAY

    def __repr__(self) -> str:
        return f"<Fit of Model {self.model} to {self.study.describe()}; converged={self.converged}>"

    @property
    def study(self) -> Study:
        """The study that was fitted."""
        return self.posterior.study

    @property
    def spec(self) -> ModelSpec:
        """The model and its priors."""
        return self.posterior.spec

    @property
    def model(self) -> int:
        """The model's number."""
        return self.spec.model.number

    @cached_property
    def key(self) -> str:
        """See `fit_key`."""
        return fit_key(self.study, self.spec, self.settings, self.version)

    @property
    def is_old(self) -> bool:
        """Whether another version of Perio Dash made it."""
        return self.version != __version__

    @property
    def seconds(self) -> dict[str, float]:
        """The time spent on sampling, and in total with the results worked out so far."""
        return dict(self.posterior.results.seconds)

    @property
    def biased(self) -> list[str]:
        """The examiners whom the model allows a bias."""
        return self.posterior.biased

    @property
    def chains_and_draws(self) -> tuple[int, int]:
        """How many chains there are, and how many draws each has."""
        sizes = self.posterior.draws.values.sizes
        return sizes["chain"], sizes["draw"]

    def work_out(self, progress: Progress = silent) -> None:
        """Work out now all that the pages and the report show."""
        posterior = self.posterior
        with posterior.results.together():
            parameter_table(posterior)
            posterior.sites(part(progress, 0, 0.25))
            predicted_agreement(posterior, part(progress, 0.25, 0.6))
            long_run_draws(posterior, self.mix, part(progress, 0.6, 0.75))
            progress(0.75, "Finding the bias classes")
            classes.slot_classes(posterior)
            progress(0.85, "Checking the model")
            posterior.slips()
            posterior.zones()
            posterior.site_faults()
            typical_patients(posterior)
            predictive_checks(posterior)

    # Numbers

    @cached_property
    def draws(self) -> dict[str, Floats]:
        """Chains × draws of each quantity in `parameters`."""
        return self.posterior.quantities()

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Each quantity's median, 95% limits and convergence statistics."""
        return parameter_table(self.posterior).copy()  # so that a caller's edits never reach the cache

    @cached_property
    def predicted(self) -> pd.DataFrame:
        """Agreement in a repeat of the study. `second` is empty for true depth."""
        return predicted_agreement(self.posterior).copy()

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """Agreement over endlessly many sites. `second` is empty for true depth."""
        return agreement_table(
            pairs_of(self.study),
            long_run_draws(self.posterior, self.mix),
            long_run_limits(self.study.measure),
        )

    @property
    def long_run_sites(self) -> str | None:
        """The mix that `long_run` is on; None for new mouths like the day's."""
        return self.mix if self.mix != DAY or self.spec.model.long_run_is_on_the_day else None

    @property
    def dic3(self) -> float:
        """The paper's DIC₃."""
        return float(self.posterior.sites()["dic3"])

    @property
    def checks(self) -> pd.DataFrame:
        """The readings beside what the model would produce."""
        return predictive_checks(self.posterior)

    def classes_of(self, examiner: str, merges: Sequence[Merge] = ()) -> ExaminerClasses:
        """An examiner's least-squares classes."""
        return classes.classes_of(self.posterior, examiner, merges)

    def classes(self, merges: Sequence[Merge] = ()) -> pd.DataFrame:
        """Every trainee's bias classes, largest first.

        Returns
        -------
        DataFrame
            Columns `examiner`, `class`, `sites` and `singleton`, and the class's bias β as `estimate`,
            `lower` and `upper`. It is empty for a model without bias, and for Model 5.

        Examples
        --------
        >>> import perio_dash as pdash
        >>> pdash.fit(pdash.simulate(subjects=4), 2).classes()["examiner"].tolist()
        ['A', 'B', 'C']
        """
        on_the_log_scale = self.spec.model.errs_in_proportion
        tables = [self.classes_of(name, merges).table for name in self.biased if on_the_log_scale]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=classes.COLUMNS)

    # Reasons for doubt

    @cached_property
    def failures(self) -> list[str]:
        """Why the fit has not converged; empty when it has."""
        failures = list(self.posterior.draws.failures)
        rhat = self.parameters["rhat"].max()
        ess = self.parameters["ess"].min(skipna=False)
        if rhat <= MOST_RHAT and ess >= LEAST_ESS:
            return failures
        if self.settings.draws:
            remedy = "Let the draws be chosen automatically, or ask for more"
        else:
            remedy = "Try another seed, more draws or narrower priors"
        disagreement = (
            f"The chains do not agree yet (R-hat up to {beside(rhat, [MOST_RHAT], 3)}, where {MOST_RHAT} is "
            f"allowed; as few as {beside(ess, [LEAST_ESS])} effective draws, where {LEAST_ESS} are needed)."
        )
        return [f"{disagreement} {remedy}.", *failures]

    @property
    def converged(self) -> bool:
        """Whether the numbers can be relied on."""
        return not self.failures

    @cached_property
    def misfits(self) -> list[str]:
        """Where the model does not describe the readings."""
        return misfit_sentences(self.checks, self.study.measure)

    def cautions_naming(self, nameable: Collection[str]) -> list[str]:
        """What limits the answer, apart from convergence and misfit, for these examiners and for all."""
        found = [*self.posterior.cautions(self.parameters, nameable), *study_cautions(self.study, nameable)]
        found += reach_cautions(self.study, nameable)
        if self.is_old:
            found.append(
                f"This is an old fit, made by Perio Dash {self.version}. Fit it again for the numbers of "
                f"version {__version__}."
            )
        return found

    @cached_property
    def cautions(self) -> list[str]:
        """The cautions for every examiner."""
        return self.cautions_naming(self.study.examiners)

    @property
    def warnings(self) -> list[str]:
        """Failures to converge, misfits, cautions, and doubts about the choice of model, in words."""
        return [
            *(f"Not converged: do not rely on these numbers. {text}" for text in self.failures),
            *(f"The model does not fit well. {text}" for text in self.misfits),
            *self.cautions,
            *self.doubts,
        ]

    # Exports

    def to_dict(self, merges: Sequence[Merge] = ()) -> dict[str, Any]:
        """What `perio-dash fit --json` prints; docs/reference.md describes the keys.

        Examples
        --------
        >>> import perio_dash as pdash
        >>> found = pdash.fit(pdash.simulate(subjects=4), 2).to_dict()
        >>> found["model"], found["diagnostics"]["converged"]
        (2, True)
        """
        observed = observed_json(self.study)
        with self.posterior.results.together():
            found = {
                "observed": observed["observed"],
                "notes": [*observed["notes"], *self.warnings],
                "model": self.model,
                "predicted": pairs_json(self.predicted),
                "long_run": self._long_run_json(),
                "parameters": self._parameters_json(),
                "classes": [_class_json(row) for row in self.classes(merges).to_dict("records")],
                "dic3": self.dic3,
                "diagnostics": {
                    "converged": self.converged,
                    "max_rhat": number(self.parameters["rhat"].max()),
                    "min_ess": number(self.parameters["ess"].min()),
                    "fits_well": not self.misfits,
                },
            }
        if self.long_run_sites:
            found["mix"] = self.long_run_sites
        return {**found, "seconds": self.seconds}

    def _long_run_json(self) -> list[dict[str, Any]]:
        pairs = pairs_json(self.long_run)
        if (differences := difference_draws(self.posterior, self.mix)) is not None:
            for pair, draws in zip(pairs, differences.T, strict=True):
                pair["difference"] = estimate_json(estimate(draws))
        return pairs

    def _parameters_json(self) -> dict[str, Any]:
        found = {
            row["parameter"]: estimate_json(row, *STATISTICS) for row in self.parameters.to_dict("records")
        }
        for name, reason in self.posterior.absent_quantities().items():
            found[name] = {**dict.fromkeys(("estimate", "lower", "upper", *STATISTICS)), "note": reason}
        return found

    def to_netcdf(self) -> bytes:
        """The draws as the content of a netCDF file, which `arviz.from_netcdf` opens.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import perio_dash as pdash
        >>> fit = pdash.fit(pdash.simulate(subjects=4), 2)
        >>> _ = pathlib.Path(tempfile.mkdtemp(), "draws.nc").write_bytes(fit.to_netcdf())
        """
        from perio_dash.posterior.diagnostics.netcdf import posterior_netcdf

        about = {
            "model": self.model,
            "engine": self.settings.engine,
            "data_digest": self.study.digest,
            "perio_dash": self.version,
            "converged": str(self.converged),
        }
        return posterior_netcdf(self.study, self.draws, about)


def _class_json(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        **{name: row[name] for name in ("examiner", "class", "sites", "singleton")},
        "beta": estimate_json(row),
    }
