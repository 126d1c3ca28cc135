"""The `.perio` file: a study, its settings, its fits and the user's merges. See docs/storage.md."""

import io
import json
import os
import zipfile
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from perio_dash.engines.contract import Settings
from perio_dash.errors import InputError, require
from perio_dash.model.spec import ModelSpec, Priors
from perio_dash.posterior.classes import Merge
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.marks import PassMarks
from perio_dash.storage.archive import DAMAGE, get_fit, get_study, put_fit, put_json, put_study
from perio_dash.study.study import Study
from perio_dash.version import __version__

FORMAT, FORMAT_VERSION = "perio-dash", 1
MOST_UNPACKED = 4 * 2**30


@dataclass(frozen=True)
class Choices:
    """What to fit. Without a `model`, it is the one recommended among those `compared`."""

    model: int | None = None
    priors: Priors = field(default_factory=Priors)
    tooth_effect: bool = False
    settings: Settings = field(default_factory=Settings)
    compared: tuple[int, ...] = (0, 1, 2, 3, 4)

    def spec(self, model: int) -> ModelSpec:
        """A model under these choices."""
        return ModelSpec(model, self.priors, self.tooth_effect)


@dataclass(frozen=True, eq=False)
class Project:
    """All the work on one study. `merges` is by fit key."""

    study: Study
    choices: Choices = field(default_factory=Choices)
    fits: tuple[Fit, ...] = ()
    merges: dict[str, tuple[Merge, ...]] = field(default_factory=dict)
    marks: PassMarks = field(default_factory=PassMarks)

    def find(self, spec: ModelSpec, settings: Settings) -> Fit | None:
        """The latest fit made in this way."""
        return next(
            (fit for fit in reversed(self.fits) if (fit.spec, fit.settings) == (spec, settings)), None
        )

    def comparison(self) -> Comparison | None:
        """The comparison under the present choices, once all its models are fitted."""
        return self._comparison

    @cached_property
    def _comparison(self) -> Comparison | None:
        found = {
            n: self.find(self.choices.spec(n), self.choices.settings) for n in sorted(self.choices.compared)
        }
        fits = {n: fit for n, fit in found.items() if fit is not None}
        return Comparison(fits) if len(fits) == len(found) else None

    def unfitted(self, compare: bool = False) -> list[tuple[ModelSpec, Settings]]:
        """What must be fitted before there is a current fit, or a comparison."""
        choices = self.choices
        models = choices.compared if compare or choices.model is None else (choices.model,)
        return [
            (choices.spec(n), choices.settings)
            for n in models
            if not self.find(choices.spec(n), choices.settings)
        ]

    def current(self) -> Fit | None:
        """The fit that answers the present choices. A fit made under others is never current."""
        if self.choices.model is not None:
            return self.find(self.choices.spec(self.choices.model), self.choices.settings)
        comparison = self.comparison()
        return None if comparison is None else comparison.fits[comparison.recommended]


def to_bytes(project: Project) -> bytes:
    """The file's content."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        fits = [
            {"folder": f"fits/{k}", "model": fit.model, "merges": project.merges.get(fit.key, ())}
            for k, fit in enumerate(project.fits, 1)
        ]
        about = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": __version__}
        about |= {
            "name": project.study.name,
            "size": project.study.describe(),
            "digest": project.study.digest,
        }
        put_json(
            archive,
            "manifest.json",
            {**about, "choices": asdict(project.choices), "marks": asdict(project.marks), "fits": fits},
        )
        put_study(archive, project.study)
        for k, fit in enumerate(project.fits, 1):
            put_fit(archive, f"fits/{k}", fit)
    return target.getvalue()


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, or is not a Perio Dash file. Open another copy, or load the readings and "
        "fit them again."
    )


def read_manifest(file: Path | IO[bytes], name: str) -> dict[str, Any]:
    """The manifest of a file that this version can open."""
    try:
        with zipfile.ZipFile(file) as archive:
            small = sum(item.file_size for item in archive.infolist()) <= MOST_UNPACKED
            manifest = dict(json.loads(archive.read("manifest.json"))) if small else {}
        ours, newer = manifest["format"] == FORMAT, manifest["version"] > FORMAT_VERSION
    except DAMAGE:
        raise _damaged(name) from None
    if not ours:
        raise _damaged(name)
    require(
        not newer,
        f"{name} was saved by a newer version of Perio Dash (file format {manifest['version']}). "
        "Upgrade to open it.",
    )
    return manifest


def from_bytes(data: bytes, name: str) -> Project:
    """Read a file's content; `name` is for messages."""
    manifest = read_manifest(io.BytesIO(data), name)
    try:
        archive, told = zipfile.ZipFile(io.BytesIO(data)), manifest["choices"]
        study = get_study(archive)
        fits = tuple(get_fit(archive, each["folder"], study) for each in manifest["fits"])
        merges = {
            fit.key: tuple(Merge(examiner, tuple(map(int, classes))) for examiner, classes in each["merges"])
            for fit, each in zip(fits, manifest["fits"], strict=True)
        }
        choices = Choices(
            told["model"],
            Priors(**told["priors"]),
            told["tooth_effect"],
            Settings(**told["settings"]),
            tuple(told["compared"]),
        )
        project = Project(study, choices, fits, merges, PassMarks(**manifest["marks"]))
        project.current()
    except DAMAGE:
        raise _damaged(name) from None
    return project


def open_project(path: str | os.PathLike[str]) -> Project:
    """Read a file."""
    try:
        return from_bytes(Path(path).read_bytes(), Path(path).name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and place.") from None
