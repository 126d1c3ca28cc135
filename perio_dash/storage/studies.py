"""A study as members of an archive. Both format versions store it alike."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from perio_dash.errors import InputError
from perio_dash.storage.archive import Damaged, Reader, csv_bytes, json_bytes
from perio_dash.study.scale import Scale
from perio_dash.study.scenario import Scenario, Truth
from perio_dash.study.study import COLUMN_TYPES, PLACE, Study


@dataclass(frozen=True)
class _Simulation:
    scenario: Scenario
    from_mouths: bool


@dataclass(frozen=True)
class _About:
    name: str
    standard: str | None
    numbering: str | None
    notes: tuple[str, ...]
    scale: Scale
    simulated: _Simulation | None = None


def study_members(study: Study) -> dict[str, bytes]:
    """The members that hold a study."""
    members = {"readings.csv": csv_bytes(study.readings)}
    simulated = None
    if study.truth is not None:
        simulated = _Simulation(study.truth.scenario, study.truth.from_mouths)
        members["true_depths.csv"] = csv_bytes(study.truth.depths)
    about = _About(study.name, study.standard, study.numbering, study.notes, study.scale, simulated)
    return {"study.json": json_bytes(asdict(about)), **members}


def _covers(truth: Truth, study: Study) -> bool:
    """Whether a simulation's truth knows every examiner and site. After an edit it may not."""
    names = {examiner.name for examiner in truth.scenario.examiners}
    depths: Any = study.true_depths()
    return names >= set(study.examiners) and len(depths) == len(study.sites) and not np.isnan(depths).any()


def read_study(archive: Reader) -> Study:
    """The study in an archive."""
    about = archive.json("study.json", _About)
    readings = archive.csv("readings.csv", COLUMN_TYPES)
    try:
        study = Study(readings, about.scale, about.standard, about.numbering, about.name, about.notes)
    except InputError as error:
        raise Damaged(f"study.json and readings.csv: {error.summary.rstrip('.')}") from error
    if about.simulated is None:
        return study
    depths = archive.csv("true_depths.csv", {**dict.fromkeys(PLACE, "str"), "true_depth": "float64"})
    truth = Truth(about.simulated.scenario, depths, about.simulated.from_mouths)
    simulated = replace(study, truth=truth)
    if _covers(truth, simulated):
        return simulated
    note = "The data are simulated, but the stored truth does not match the readings, and is left out."
    return replace(study, notes=(*study.notes, note))
