"""A study as members of an archive. Both format versions store it alike."""

import datetime
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from perio_dash.errors import InputError
from perio_dash.storage.archive import Damaged, Reader, TooNew, csv_bytes, json_bytes
from perio_dash.study.measures import DEPTH, MEASURES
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
    measure: str = DEPTH.name
    others: tuple[str, ...] = ()
    has_key: bool = False
    date: str | None = None
    earlier: int = 0


def require_known(measure: str) -> None:
    """A measure that is not in the catalogue comes from a later version."""
    if measure not in MEASURES:
        raise TooNew(f"the measure {measure}")


def study_members(study: Study, folder: str = "") -> dict[str, bytes]:
    """The members that hold a study. Its other measures and earlier rounds have folders of the same form."""
    members = {"readings.csv": csv_bytes(study.readings.rename(columns={"depth": study.measure.name}))}
    simulated = None
    if study.truth is not None:
        simulated = _Simulation(study.truth.scenario, study.truth.from_mouths)
        members["true_depths.csv"] = csv_bytes(study.truth.depths)
    about = _About(
        study.name,
        study.standard,
        study.numbering,
        study.notes,
        study.scale,
        simulated,
        measure=study.measure.name,
        others=tuple(other.measure.name for other in study.others),
        has_key=study.has_key,
        date=study.date.isoformat() if study.date else None,
        earlier=len(study.earlier),
    )
    members = {"study.json": json_bytes(asdict(about)), **members}
    for other in study.others:
        members |= study_members(other, f"measures/{other.measure.name}/")
    for k, earlier in enumerate(study.earlier, 1):
        members |= study_members(earlier, f"rounds/{k}/")
    return {folder + name: content for name, content in members.items()}


def _covers(truth: Truth, study: Study) -> bool:
    """Whether a simulation's truth knows every examiner and site. After an edit it may not."""
    names = {examiner.name for examiner in truth.scenario.examiners}
    depths: Any = study.true_depths()
    return names >= set(study.examiners) and len(depths) == len(study.sites) and not np.isnan(depths).any()


def read_study(archive: Reader, folder: str = "") -> Study:
    """The study in an archive."""
    about = archive.json(f"{folder}study.json", _About)
    for measure in (about.measure, *about.others):
        require_known(measure)
    types = {about.measure if name == "depth" else name: kind for name, kind in COLUMN_TYPES.items()}
    readings = archive.csv(f"{folder}readings.csv", types).rename(columns={about.measure: "depth"})
    others = tuple(read_study(archive, f"{folder}measures/{name}/") for name in about.others)
    earlier = tuple(read_study(archive, f"{folder}rounds/{k}/") for k in range(1, about.earlier + 1))
    try:
        date = datetime.date.fromisoformat(about.date) if about.date else None
    except ValueError as error:
        raise Damaged(f"{folder}study.json: {about.date!r} is not a date") from error
    try:
        study = Study(
            readings,
            about.scale,
            about.standard,
            about.numbering,
            about.name,
            about.notes,
            measure=MEASURES[about.measure],
            others=others,
            has_key=about.has_key,
            date=date,
            earlier=earlier,
        )
    except InputError as error:
        raise Damaged(f"{folder}study.json and readings.csv: {error.summary.rstrip('.')}") from error
    if about.simulated is None:
        return study
    true = {f"true_{name}": "float64" for name in about.simulated.scenario.measures}
    depths = archive.csv(f"{folder}true_depths.csv", {**dict.fromkeys(PLACE, "str"), **true})
    truth = Truth(about.simulated.scenario, depths, about.simulated.from_mouths)
    simulated = replace(study, truth=truth)
    if _covers(truth, simulated):
        return simulated
    note = "The data are simulated, but the stored truth does not match the readings, and is left out."
    return replace(study, notes=(*study.notes, note))
