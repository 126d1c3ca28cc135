"""The `.perio` file, which holds a project. See docs/storage.md."""

import io
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from perio_dash.errors import InputError
from perio_dash.models.catalogue import priors_types
from perio_dash.models.sampling import Settings
from perio_dash.posterior.bias.classes import Merge
from perio_dash.storage import fits, version1
from perio_dash.storage.archive import Damaged, Reader, TooNew, expect, json_bytes, shaped, zipped
from perio_dash.storage.project import Choices, Project
from perio_dash.storage.replaced import stranded_copy_of
from perio_dash.storage.studies import read_study, require_known, study_members
from perio_dash.study.measures import DEPTH
from perio_dash.study.mixes import DAY
from perio_dash.study.scenario import PAIRS
from perio_dash.training.marks import PassMarks
from perio_dash.version import __version__

FORMAT, FORMAT_VERSION = "perio-dash", 2
MANIFEST = "manifest.json"
EDITED = "The readings or their settings were edited inside the saved file. No fit from before then is used."
BIAS_MARKS, REALISTIC = "bias marks and mixes", "realistic simulations"
CHART, KEY, ROUNDS, DESIGNS = "other measures", "answer keys", "dates and rounds", "other designs"
FEATURES = frozenset({BIAS_MARKS, REALISTIC, CHART, KEY, ROUNDS, DESIGNS})
"""What this version understands of the things that a manifest may say it `requires`."""

log = logging.getLogger("perio_dash")


@dataclass(frozen=True)
class _Heading:
    """What any version can read of any manifest."""

    format: str
    version: int
    requires: tuple[str, ...] = ()


@dataclass(frozen=True)
class _StoredChoices:
    model: int | None
    priors: dict[str, Any]
    tooth_effect: bool
    settings: Settings
    compared: tuple[int, ...]


@dataclass(frozen=True)
class _StoredFit:
    folder: str
    model: int
    merges: tuple[tuple[str, tuple[int, ...]], ...]
    measure: str = DEPTH.name
    digest: str = ""  # of the measure and round that was fitted; empty for the study itself


@dataclass(frozen=True)
class Manifest:
    """A file's table of contents."""

    format: str
    version: int
    written_by: str
    name: str
    size: str
    digest: str
    choices: _StoredChoices
    marks: PassMarks
    fits: tuple[_StoredFit, ...]
    requires: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # the digests of the other measures and earlier rounds


def _requirements(project: Project) -> tuple[str, ...]:
    """What a version that passed over it would get wrong."""
    study, truth = project.study, project.study.truth
    needs = {
        BIAS_MARKS: project.marks.bias or project.marks.mix != DAY,
        REALISTIC: truth is not None and not truth.scenario.is_log_normal,
        CHART: project.marks.others or any(part.measure != DEPTH for part in study.parts),
        KEY: any(part.has_key for part in study.parts),
        ROUNDS: study.date or study.earlier,
        DESIGNS: truth is not None and truth.scenario.design != PAIRS,
    }
    return tuple(name for name, needed in needs.items() if needed)


def to_bytes(project: Project) -> bytes:
    """The file's content."""
    study, choices = project.study, project.choices
    members = study_members(study)
    stored_fits = []
    digests = [part.digest for part in study.parts]
    for k, fit in enumerate((fit for fit in project.fits if fit.study.digest in digests), 1):
        members |= fits.fit_members(fit, f"fits/{k}")
        whose = "" if fit.study.digest == study.digest else fit.study.digest
        stored_fits.append(
            _StoredFit(f"fits/{k}", fit.model, project.merges_of(fit), fit.study.measure.name, whose)
        )
    priors = {family: asdict(choices.priors_of(kind)) for family, kind in priors_types().items()}
    manifest = Manifest(
        format=FORMAT,
        version=FORMAT_VERSION,
        written_by=__version__,
        name=study.name,
        size=study.describe(),
        digest=study.digest,
        choices=_StoredChoices(
            choices.model, priors, choices.tooth_effect, choices.settings, choices.compared
        ),
        marks=project.marks,
        fits=tuple(stored_fits),
        requires=_requirements(project),
        parts=tuple(digests[1:]),
    )
    return zipped({MANIFEST: json_bytes(asdict(manifest)), **members})


@contextmanager
def _refusals(name: str) -> Iterator[None]:
    """Put what is wrong with a file into the user's words."""
    try:
        yield
    except Damaged as damage:
        log.info("%s cannot be opened", name, exc_info=True)
        raise InputError(
            f"{name} is damaged, or is not a Perio Dash file: {damage}. Open another copy, or load the "
            "readings and fit them again."
        ) from damage
    except TooNew as novelty:
        raise InputError(
            f"{name} was saved by a newer version of Perio Dash ({novelty}). Upgrade to open it."
        ) from None


def _manifest(archive: Reader) -> Manifest:
    heading = archive.json(MANIFEST, _Heading)
    expect(heading.format == FORMAT and heading.version >= 1, f"{MANIFEST} names another format")
    if heading.version > FORMAT_VERSION:
        raise TooNew(f"file format {heading.version}")
    if unknown := sorted(set(heading.requires) - FEATURES):
        raise TooNew(f"it needs {', '.join(unknown)}")
    return archive.json(MANIFEST, Manifest)


def read_manifest(path: Path) -> Manifest:
    """The manifest of a file that this version can open."""
    with _refusals(path.name), Reader(path) as archive:
        return _manifest(archive)


def _choices(manifest: Manifest) -> Choices:
    stored = manifest.choices
    expect(stored.compared, f"{MANIFEST} compares no models")
    for number in stored.compared if stored.model is None else (stored.model, *stored.compared):
        fits.require_known(number)
    by_family = {version1.FAMILY: stored.priors} if manifest.version == 1 else stored.priors
    priors = tuple(
        shaped(by_family[family], kind, f"{MANIFEST}, priors")
        for family, kind in priors_types().items()
        if family in by_family
    )
    return Choices(stored.model, priors, stored.tooth_effect, stored.settings, stored.compared)


def _project(archive: Reader) -> Project:
    manifest = _manifest(archive)
    study = read_study(archive)
    parts = {part.digest: part for part in study.parts}
    if set(parts) != {manifest.digest, *manifest.parts}:
        notes = study.notes if EDITED in study.notes else (*study.notes, EDITED)
        return Project(replace(study, notes=notes), _choices(manifest), marks=manifest.marks)
    for stored in manifest.fits:
        require_known(stored.measure)
        expect(stored.digest in ("", *parts), f"{stored.folder} is a fit of other readings")
        examiners = parts.get(stored.digest, study).examiners
        sound = all(examiner in examiners and classes for examiner, classes in stored.merges)
        expect(sound, f"{MANIFEST} has a merge of no classes, or of an unknown examiner's")
    read_fit = version1.read_fit if manifest.version == 1 else fits.read_fit
    found = [read_fit(archive, stored.folder, parts.get(stored.digest, study)) for stored in manifest.fits]
    merges = {
        fit.key: tuple(Merge(*merge) for merge in stored.merges)
        for fit, stored in zip(found, manifest.fits, strict=True)
    }
    return Project(study, _choices(manifest), tuple(found), merges, manifest.marks)


def from_bytes(data: bytes, name: str) -> Project:
    """Read a file's content; `name` is for messages."""
    with _refusals(name), Reader(io.BytesIO(data)) as archive:
        return _project(archive)


def open_project(path: str | os.PathLike[str]) -> Project:
    """Read a file."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        copy = stranded_copy_of(path)
        advice = f"An earlier version is kept as {copy}" if copy else "Check the file's name and place."
        raise InputError(f"Cannot read {path}: {error.strerror}. {advice}") from None
    return from_bytes(data, Path(path).name)
