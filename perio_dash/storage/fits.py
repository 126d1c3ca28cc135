"""A fit as a folder of an archive: its draws, and whichever results have been worked out.

Nothing here knows a model's unknowns or a result's meaning, so neither can change the format.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray

from perio_dash.agreement.as_json import records
from perio_dash.models.catalogue import MODELS
from perio_dash.models.model import ModelSpec
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws, Settings
from perio_dash.posterior.fit import Fit
from perio_dash.storage.archive import Reader, TooNew, array_bytes, expect, json_bytes, shaped
from perio_dash.study.study import Study

ABOUT, CONTENTS = "fit.json", "contents.json"


@dataclass(frozen=True)
class Table:
    """A data frame in JSON, with null for NaN."""

    columns: list[str]
    rows: list[list[Any]]

    def frame(self) -> pd.DataFrame:
        """The data frame."""
        expect(
            all(len(row) == len(self.columns) for row in self.rows), "a table's rows do not fit its columns"
        )
        rows = [[np.nan if value is None else value for value in row] for row in self.rows]
        return pd.DataFrame(rows, columns=self.columns)


@dataclass(frozen=True)
class Seconds:
    """How long a fit took."""

    sampling: float
    total: float


@dataclass(frozen=True)
class _Arrays:
    """A Dataset: each variable's dimensions, and the labels of the dimensions that have any."""

    variables: dict[str, list[str]]
    coordinates: dict[str, list[Any]]


@dataclass(frozen=True)
class _Contents:
    draws: _Arrays
    failures: tuple[str, ...]
    arrays: dict[str, _Arrays] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)

    def members(self) -> list[str]:
        folders = {"draws": self.draws, **{f"results/{name}": arrays for name, arrays in self.arrays.items()}}
        return [
            CONTENTS,
            *(f"{folder}/{name}.npy" for folder in folders for name in folders[folder].variables),
        ]


@dataclass(frozen=True)
class _About:
    model: int
    priors: dict[str, Any]
    tooth_effect: bool
    settings: dict[str, Any]
    version: str
    seconds: Seconds
    digest: str
    checksum: str = ""


def _checksum(about: _About, members: Mapping[str, bytes]) -> str:
    """Ties the draws and results to the readings, the model and its settings, and shows any change."""
    made_by = [about.digest, about.model, about.priors, about.tooth_effect, about.settings]
    checksum = hashlib.sha256(json.dumps(made_by, sort_keys=True).encode())
    for name in sorted(members):
        checksum.update(members[name])
    return checksum.hexdigest()


def _add_dataset(members: dict[str, bytes], folder: str, dataset: Any) -> _Arrays:
    members |= {f"{folder}/{name}.npy": array_bytes(variable.values) for name, variable in dataset.items()}
    return _Arrays(
        {name: list(variable.dims) for name, variable in dataset.items()},
        {name: labels.values.tolist() for name, labels in dataset.coords.items()},
    )


def _read_dataset(archive: Reader, folder: str, arrays: _Arrays) -> Any:
    variables = {
        name: (dims, archive.array(f"{folder}/{name}.npy")) for name, dims in arrays.variables.items()
    }
    return xarray.Dataset(variables, arrays.coordinates)


def fit_members(fit: Fit, folder: str) -> dict[str, bytes]:
    """The members that hold a fit, without its study."""
    draws = fit.posterior.draws
    members: dict[str, bytes] = {}
    contents = _Contents(_add_dataset(members, "draws", draws.values), draws.failures)
    for name, result in fit.posterior.results.known.items():
        if isinstance(result, pd.DataFrame):
            contents.tables[name] = Table(
                list(result.columns), [list(row.values()) for row in records(result)]
            )
        else:
            contents.arrays[name] = _add_dataset(members, f"results/{name}", result)
    members[CONTENTS] = json_bytes(asdict(contents))
    about = _About(
        model=fit.model,
        priors=asdict(fit.spec.priors),
        tooth_effect=fit.spec.tooth_effect,
        settings=asdict(fit.settings),
        version=fit.version,
        seconds=Seconds(**fit.seconds),
        digest=fit.study.digest,
    )
    members[ABOUT] = json_bytes(asdict(replace(about, checksum=_checksum(about, members))))
    return {f"{folder}/{name}": content for name, content in members.items()}


def require_known(model: int) -> None:
    """A model that is not in the catalogue comes from a later version."""
    if model not in MODELS:
        raise TooNew(f"Model {model}")


def read_fit(archive: Reader, folder: str, study: Study) -> Fit:
    """The fit of this study in a folder."""
    about = archive.json(f"{folder}/{ABOUT}", _About)
    expect(about.digest == study.digest, f"{folder} is a fit of other readings")
    require_known(about.model)
    model = MODELS[about.model]
    spec = ModelSpec(
        model, shaped(about.priors, model.priors_type, f"{folder}/{ABOUT}, priors"), about.tooth_effect
    )
    settings = shaped(about.settings, Settings, f"{folder}/{ABOUT}, settings")
    contents = archive.json(f"{folder}/{CONTENTS}", _Contents)
    members = {name: archive.read(f"{folder}/{name}") for name in contents.members()}
    expect(_checksum(about, members) == about.checksum, f"{folder} has changed since it was saved")

    draws = Draws(_read_dataset(archive, f"{folder}/draws", contents.draws), contents.failures)
    known = {name: table.frame() for name, table in contents.tables.items()}
    for name, arrays in contents.arrays.items():
        known[name] = _read_dataset(archive, f"{folder}/results/{name}", arrays)
    results = Results(settings.seed, asdict(about.seconds), known)
    return Fit(model.posterior(study, spec, draws, results), settings, about.version)
