"""Studies and fits as members of a ZIP file: JSON, CSV and NumPy arrays. Nothing is pickled."""

import io
import json
import zipfile
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.as_json import records
from perio_dash.engines.contract import Settings
from perio_dash.model.spec import ModelSpec, Priors
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.long_run import long_run_pairs
from perio_dash.posterior.results import Results
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Examiner, Scenario, Truth
from perio_dash.study.study import Study
from perio_dash.study.teeth import SiteKind

DAMAGE = Exception
"""What reading a damaged archive can raise: zipfile, zlib, json, NumPy and pandas each have their own."""


def put_json(archive: zipfile.ZipFile, name: str, value: Any) -> None:
    """Add a JSON member."""
    archive.writestr(name, json.dumps(value, indent=1, allow_nan=False), zipfile.ZIP_DEFLATED)


def _put_csv(archive: zipfile.ZipFile, name: str, table: pd.DataFrame) -> None:
    archive.writestr(name, table.to_csv(index=False, lineterminator="\n"), zipfile.ZIP_DEFLATED, 1)


def _get_csv(archive: zipfile.ZipFile, name: str) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(archive.read(name)), dtype=str, na_filter=False)


def put_study(archive: zipfile.ZipFile, study: Study) -> None:
    """Add a study."""
    about = {name: getattr(study, name) for name in ("name", "standard", "numbering", "notes")}
    if study.truth is not None:
        about["simulated"] = {
            "scenario": asdict(study.truth.scenario),
            "from_mouths": study.truth.from_mouths,
        }
        _put_csv(archive, "true_depths.csv", study.truth.depths)
    put_json(archive, "study.json", {**about, "scale": asdict(study.scale)})
    _put_csv(archive, "readings.csv", study.readings)


def get_study(archive: zipfile.ZipFile) -> Study:
    """Read a study back."""
    about, truth = json.loads(archive.read("study.json")), None
    if simulated := about.get("simulated"):
        told = simulated["scenario"]
        examiners = tuple(
            Examiner(**{**each, "site_kind": SiteKind(**each["site_kind"])}) for each in told["examiners"]
        )
        scenario = Scenario(**{**told, "examiners": examiners, "scale": Scale(**told["scale"])})
        truth = Truth(
            scenario,
            _get_csv(archive, "true_depths.csv").astype({"true_depth": float}),
            simulated["from_mouths"],
        )
    readings, scale = _get_csv(archive, "readings.csv"), Scale(**about["scale"])
    return Study(
        readings, scale, about["standard"], about["numbering"], about["name"], tuple(about["notes"]), truth
    )


def put_fit(archive: zipfile.ZipFile, folder: str, fit: Fit) -> None:
    """Add a fit, without its study."""
    about: dict[str, Any] = {
        "spec": asdict(fit.spec),
        "settings": asdict(fit.settings),
        "seconds": fit.seconds,
    }
    about |= {"version": fit.version, "numbers": {}, "tables": {}}
    for field in fields(Results):
        value = getattr(fit.results, field.name)
        if isinstance(value, np.ndarray):
            buffer = io.BytesIO()
            np.save(buffer, value, allow_pickle=False)
            method = zipfile.ZIP_STORED if value.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            archive.writestr(f"{folder}/{field.name}.npy", buffer.getvalue(), method, 1)
        elif isinstance(value, pd.DataFrame):
            about["tables"][field.name] = {
                "columns": list(value.columns),
                "rows": [list(row.values()) for row in records(value)],
            }
        else:
            about["numbers"][field.name] = value
    put_json(archive, f"{folder}/fit.json", about)


def get_fit(archive: zipfile.ZipFile, folder: str, study: Study) -> Fit:
    """Read a fit of this study back."""
    about = json.loads(archive.read(f"{folder}/fit.json"))
    parts = {**about["numbers"], "faults": tuple(about["numbers"]["faults"])}
    for name, table in about["tables"].items():
        rows = [[np.nan if value is None else value for value in row] for row in table["rows"]]
        parts[name] = pd.DataFrame(rows, columns=table["columns"])
    for name in {field.name for field in fields(Results)} - parts.keys():
        parts[name] = np.load(io.BytesIO(archive.read(f"{folder}/{name}.npy")), allow_pickle=False)
    spec = ModelSpec(**{**about["spec"], "priors": Priors(**about["spec"]["priors"])})
    fit = Fit(
        study, spec, Settings(**about["settings"]), Results(**parts), about["seconds"], about["version"]
    )
    _check_shapes(fit)
    return fit


def _check_shapes(fit: Fit) -> None:
    results, slots, sites = fit.results, len(fit.slots[0]), len(fit.study.sites)
    fitting = (
        fit.kept_draws.shape[1:] == fit.structure.blank().flat.shape
        and results.labels.shape == (len(results.kept), slots)
        and 0 <= results.labels.min() <= results.labels.max() < fit.structure.atoms
        and results.classes.shape == (slots,)
        and results.depths.shape == results.elpd.shape == results.pareto_k.shape == (sites,)
        and results.long_run_draws.shape[1:] == (len(long_run_pairs(fit.study.examiners)), 3)
    )
    if not fitting:
        raise ValueError("the fit does not belong to the study")
