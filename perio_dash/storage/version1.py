"""Reading the fits of format version 1, which held flat draws and a fixed set of results.

Every stored number becomes a known result, so that nothing is worked out again.
"""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import xarray

from perio_dash.agreement.pairs import all_pairs, pairings
from perio_dash.errors import InputError
from perio_dash.models.catalogue import spec_of
from perio_dash.models.lognormal.draws import named
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.structure import structure_of
from perio_dash.models.posterior import ESTIMATE, SITE_FAULT_COLUMNS, ZONE, ZONE_COLUMNS
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws, Settings
from perio_dash.posterior.agreement.long_run import long_run_dataset
from perio_dash.posterior.diagnostics.checks import whose
from perio_dash.posterior.fit import Fit
from perio_dash.storage.archive import Damaged, Reader, expect
from perio_dash.storage.fits import Seconds, Table
from perio_dash.study.study import Study

FAMILY = "lognormal"
TEXT = {"parameter", "first", "second", "index", "note", "examiner", "teeth", "check", "who", "bin", *ZONE}
TABLES = {
    "parameters": ["parameter", *ESTIMATE, "mean", "sd", "rhat", "ess", "ess_tail", "mcse", "mcse_mean"],
    "predicted": ["first", "second", "index", *ESTIMATE, "note", "mcse"],
    "zones": ZONE_COLUMNS,
    "site_faults": SITE_FAULT_COLUMNS,
    "checks": ["check", "who", "order", "bin", "observed", "predicted", "lower", "upper", "z", "misfit"],
}


@dataclass(frozen=True)
class _Spec:
    number: int
    priors: Priors
    tooth_effect: bool


@dataclass(frozen=True)
class _Numbers:
    faults: tuple[str, ...]
    dic3: float
    dic3_mcse: float
    marginal_dic3: float


@dataclass(frozen=True)
class _About:
    spec: _Spec
    settings: Settings
    seconds: Seconds
    version: str
    numbers: _Numbers
    tables: dict[str, Table]


def _with_examiners(checks: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Version 1 said whose readings a check was about in words alone."""
    alone = {name: (name, "") for name in study.examiners}
    pairs = {whose(pair.first, pair.second): (pair.first, pair.second) for pair in pairings(study)}
    examiners = []
    for check, who in zip(checks["check"], checks["who"], strict=True):
        known = alone if check == "readings" else pairs
        expect(who in known, f"a model check is about {who!r}, who is not in the study")
        examiners.append(known[who])
    return checks.join(pd.DataFrame(examiners, columns=["first", "second"]))


def _tables(about: _About, study: Study, place: str) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, columns in TABLES.items():
        expect(
            name in about.tables and about.tables[name].columns == columns,
            f"{place} lacks its table of {name}",
        )
        tables[name] = table = about.tables[name].frame()
        for column in columns:
            kind = str if column in TEXT or (name, column) == ("site_faults", "sites") else int | float
            sound = all(isinstance(value, kind) for value in table[column].tolist())
            expect(sound, f"{place}: the table of {name} has a wrong kind of value under {column}")
    return {**tables, "checks": _with_examiners(tables["checks"], study)}


def read_fit(archive: Reader, folder: str, study: Study) -> Fit:
    """A version 1 fit of this study."""

    def array(name: str, kind: str, *shape: int | None) -> Any:
        found = archive.array(f"{folder}/{name}.npy")
        fits = found.ndim == len(shape) and all(
            size in (None, own) for size, own in zip(shape, found.shape, strict=True)
        )
        expect(
            fits and found.size and found.dtype.kind == kind, f"{folder}/{name}.npy does not fit the study"
        )
        return found

    about = archive.json(f"{folder}/fit.json", _About)
    try:
        spec = spec_of(about.spec.number, [about.spec.priors], about.spec.tooth_effect)
        spec.model.check(study, spec)
    except InputError as error:
        raise Damaged(f"{folder}: {error.summary.rstrip('.')}") from error
    structure = structure_of(study, spec, study.examiners)  # version 1 kept examiners sorted by name
    sites, slots = len(study.sites), len(study.slots[0])

    values = array("values", "f", None, None, len(structure.blank().flat))
    kept = array("kept", "i", None)
    labels = array("labels", "i", len(kept), slots)
    expect(
        0 <= kept.min() <= kept.max() < values.shape[0] * values.shape[1],
        f"{folder}/kept.npy is out of range",
    )
    expect(0 <= labels.min() <= labels.max() < structure.atoms, f"{folder}/labels.npy is out of range")
    by_site = {
        "depth": ("site", array("depths", "f", sites)),
        "elpd": ("site", array("elpd", "f", sites)),
        "pareto_k": ("site", array("pareto_k", "f", sites)),
        "labels": (("kept", "slot"), labels),
        "dic3": about.numbers.dic3,
        "dic3_mcse": about.numbers.dic3_mcse,
        "marginal_dic3": about.numbers.marginal_dic3,
    }
    known = {
        **_tables(about, study, f"{folder}/fit.json"),
        "kept": xarray.Dataset({"position": ("kept", kept)}),
        "sites": xarray.Dataset(by_site),
        "classes": xarray.Dataset({"class": ("slot", array("classes", "i", slots))}),
        "long_run": long_run_dataset(array("long_run_draws", "f", None, len(all_pairs(study.examiners)), 3)),
    }
    draws = Draws(named(values, study, structure), about.numbers.faults)
    results = Results(about.settings.seed, asdict(about.seconds), known)
    return Fit(spec.model.posterior(study, spec, draws, results), about.settings, about.version)
