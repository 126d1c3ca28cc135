"""Sampling, and the passage between flat arrays and draws by name and dimension."""

from typing import Any

import xarray

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.structure import DIMENSIONS, Structure, Unknowns
from perio_dash.models.millimetre.weak_kinds import WeakKind, weak_kinds
from perio_dash.models.model import ModelSpec
from perio_dash.models.sampling import Draws, Settings
from perio_dash.progress import Progress, silent
from perio_dash.study.study import Study
from perio_dash.study.teeth import SiteKind


def structure_of(study: Study) -> Structure:
    """With the weak kinds that the readings show."""
    return Structure(study, weak_kinds(study), study.examiners_by_readings)


def sample(structure: Structure, spec: ModelSpec, settings: Settings, progress: Progress = silent) -> Draws:
    """Draw with the engine that the settings name."""
    if settings.engine == "pymc":
        from perio_dash.models.millimetre.pymc.sampler import sample as engine
    else:
        from perio_dash.models.millimetre.compiled.sampler import sample as engine

    values, failures = engine(structure, spec.priors, settings, progress)
    return Draws(named(structure, values), failures)


def _label(weak: WeakKind) -> str:
    return "/".join([weak.kind.sites or "", weak.kind.arch or "", weak.kind.teeth or "", weak.examiner])


def named(structure: Structure, values: Floats) -> Any:
    """Chains × draws × flat unknowns as a Dataset, which also records the weak kinds."""
    unknowns = structure.view(values)
    variables = {
        name: (("chain", "draw", axis), getattr(unknowns, name)) for name, axis in DIMENSIONS.items()
    }
    return xarray.Dataset(
        variables, {"examiner": structure.examiners, "weak_kind": [_label(weak) for weak in structure.weak]}
    )


def stored_structure(study: Study, dataset: Any) -> Structure:
    """The structure that these draws were made with, whatever a scan would find now."""
    weak = []
    for label in dataset["weak_kind"].values.tolist():
        *parts, examiner = label.split("/", 3)
        weak.append(WeakKind(examiner, SiteKind(*(part or None for part in parts))))
    return Structure(study, tuple(weak), dataset["examiner"].values.tolist())


def flattened(structure: Structure, dataset: Any) -> Unknowns:
    """The reverse of `named`."""
    unknowns = structure.blank(dataset.sizes["chain"], dataset.sizes["draw"])
    for name, axis in DIMENSIONS.items():
        getattr(unknowns, name)[:] = dataset[name].transpose("chain", "draw", axis).values
    return unknowns
