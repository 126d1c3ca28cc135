"""A fitted model."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.as_json import UNKNOWN, estimate_json, number, observed_json, pairs_json
from perio_dash.agreement.pairs import pair_label
from perio_dash.arrays import Floats, Ints
from perio_dash.engines.contract import Settings
from perio_dash.engines.statistics import LEAST_ESS, MOST_RHAT
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import Structure, structure_of
from perio_dash.model.summaries import reported
from perio_dash.posterior import classes
from perio_dash.posterior.cautions import prior_cautions, study_cautions
from perio_dash.posterior.checks import misfit_sentences
from perio_dash.posterior.classes import ExaminerClasses, Merge
from perio_dash.posterior.intervals import agreement_table, shortest
from perio_dash.posterior.long_run import long_run_pairs
from perio_dash.posterior.results import Results
from perio_dash.study.study import Study
from perio_dash.version import __version__


def fit_key(study: Study, spec: ModelSpec, settings: Settings, version: str = __version__) -> str:
    """Everything that a fit's numbers depend on, as a digest."""
    return hashlib.sha256(
        json.dumps([study.digest, asdict(spec), asdict(settings), version]).encode()
    ).hexdigest()


@dataclass(frozen=True, eq=False)
class Fit:
    """What `perio_dash.fit` returns. docs/reference.md lists the members that are public."""

    study: Study
    spec: ModelSpec
    settings: Settings
    results: Results
    seconds: dict[str, float]
    version: str = __version__

    def __repr__(self) -> str:
        return f"<Fit of Model {self.model} to {self.study.describe()}; converged={self.converged}>"

    @cached_property
    def key(self) -> str:
        """See `fit_key`."""
        return fit_key(self.study, self.spec, self.settings, self.version)

    @cached_property
    def structure(self) -> Structure:
        """The model's unknowns."""
        return structure_of(self.study, self.spec)

    @property
    def model(self) -> int:
        """The model's number."""
        return self.spec.number

    @property
    def parameters(self) -> pd.DataFrame:
        """Medians, 95% limits and convergence statistics."""
        return self.results.parameters

    @property
    def predicted(self) -> pd.DataFrame:
        """Agreement in a repeat of the study. `second` is empty for true depth."""
        return self.results.predicted

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """Agreement over endlessly many sites. `second` is empty for true depth."""
        return agreement_table(long_run_pairs(self.study.examiners), self.results.long_run_draws, shortest)

    @property
    def dic3(self) -> float:
        """The paper's DIC₃."""
        return self.results.dic3

    @cached_property
    def failures(self) -> list[str]:
        """Why the fit has not converged; empty when it has."""
        rhat, ess = self.parameters["rhat"].max(), self.parameters["ess"].min(skipna=False)
        if rhat <= MOST_RHAT and ess >= LEAST_ESS:
            return list(self.results.faults)
        remedy = (
            "Let the draws be chosen automatically, or ask for more"
            if self.settings.draws
            else "Ask for more draws, or try a simpler model or narrower priors"
        )
        return [
            f"The chains do not agree yet (R-hat up to {rhat:.3f}, where {MOST_RHAT} is allowed; as few "
            f"as {ess:.0f} "
            f"effective draws, where {LEAST_ESS} are needed). {remedy}.",
            *self.results.faults,
        ]

    @property
    def converged(self) -> bool:
        """Whether the numbers can be relied on."""
        return not self.failures

    @cached_property
    def cautions(self) -> list[str]:
        """What limits the answer, apart from convergence and misfit."""
        return [
            *self.structure.notes,
            *study_cautions(self.study),
            *prior_cautions(self.spec, self.parameters),
        ]

    @cached_property
    def misfits(self) -> list[str]:
        """Where the model does not describe the readings."""
        return misfit_sentences(self.results.checks)

    def misfit_for(self, examiner: str) -> list[str]:
        """The worst misfit in words that name no other trainee; empty when the model fits."""
        checks, standard = self.results.checks, str(self.study.standard)
        own = [examiner, pair_label(examiner, examiner), pair_label(*sorted([examiner, standard]))]
        elsewhere = ["It is other examiners' readings that it misses."] * bool(self.misfits)
        return misfit_sentences(checks[checks["who"].isin(own)])[:1] or elsewhere

    @property
    def warnings(self) -> list[str]:
        """Failures to converge, misfits and cautions, in words."""
        failures = [f"Not converged: do not rely on these numbers. {text}" for text in self.failures]
        return [*failures, *(f"The model does not fit well. {text}" for text in self.misfits), *self.cautions]

    @cached_property
    def draws(self) -> dict[str, Floats]:
        """Chains × draws of each quantity in `parameters`."""
        return reported(
            self.structure.view(self.results.values), self.structure, self.spec, self.study.examiners
        )

    @cached_property
    def kept_draws(self) -> Floats:
        """The flat draws for which the sites' classes were drawn."""
        return np.concatenate(list(self.results.values))[self.results.kept]

    @cached_property
    def slots(self) -> tuple[Ints, Ints]:
        """Each slot's site and examiner."""
        codes, examiners = self.study.codes, len(self.study.examiners)
        return np.divmod(np.unique(codes.site * examiners + codes.examiner), examiners)

    @property
    def biased(self) -> list[str]:
        """The examiners whom the model allows a bias."""
        return self.study.trainees if self.model >= 2 else []

    def classes_of(self, examiner: str, merges: Sequence[Merge] = ()) -> ExaminerClasses:
        """An examiner's least-squares classes."""
        e, (site, owner) = self.study.examiners.index(examiner), self.slots
        found = classes.merged(self.results.classes[owner == e], examiner, merges)
        atoms = self.structure.view(self.kept_draws).atoms[:, e]
        return ExaminerClasses(examiner, site[owner == e], found, atoms, self.results.labels[:, owner == e])

    def classes(self, merges: Sequence[Merge] = ()) -> pd.DataFrame:
        """Every examiner's classes with their bias β, largest first."""
        tables = [self.classes_of(name, merges).table for name in self.biased]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=classes.COLUMNS)

    def to_dict(self, merges: Sequence[Merge] = ()) -> dict[str, Any]:
        """What `perio-dash fit --json` prints."""
        statistics = ("mean", "sd", "rhat", "ess", "mcse")
        parameters = {
            row["parameter"]: estimate_json(row, *statistics) for row in self.parameters.to_dict("records")
        }
        absent = dict.fromkeys(("estimate", "lower", "upper", *statistics))
        parameters.setdefault("sigma_b", {**absent, "note": next(iter(self.structure.notes), UNKNOWN)})
        observed = observed_json(self.study)
        return {
            "observed": observed["observed"],
            "notes": [*observed["notes"], *self.warnings],
            "model": self.model,
            "predicted": pairs_json(self.predicted),
            "long_run": pairs_json(self.long_run),
            "parameters": parameters,
            "classes": [
                {
                    **{name: row[name] for name in ("examiner", "class", "sites", "singleton")},
                    "beta": estimate_json(row),
                }
                for row in self.classes(merges).to_dict("records")
            ],
            "dic3": self.dic3,
            "diagnostics": {
                "converged": self.converged,
                "max_rhat": number(self.parameters["rhat"].max()),
                "min_ess": number(self.parameters["ess"].min()),
                "fits_well": not self.misfits,
            },
            "seconds": self.seconds,
        }

    def to_netcdf(self) -> bytes:
        """The draws as a netCDF file that `arviz.from_netcdf` opens."""
        from perio_dash.posterior.netcdf import posterior_netcdf

        about = {
            "model": self.model,
            "engine": self.settings.engine,
            "data_digest": self.study.digest,
            "perio_dash": self.version,
        }
        return posterior_netcdf(self.draws, {**about, "converged": str(self.converged)})
