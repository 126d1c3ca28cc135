"""Sampling, and the passage between the samplers' flat arrays and draws by name and dimension."""

from typing import Any

import numpy as np
import xarray

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.structure import DIMENSIONS, Structure, structure_of
from perio_dash.models.model import ModelSpec
from perio_dash.models.sampling import LEAST_LIKELIHOOD, UNDERFLOW, Draws, Settings
from perio_dash.progress import Progress
from perio_dash.study.study import Study

UNDERFLOW_DRAWS = 200


def sample(study: Study, spec: ModelSpec, settings: Settings, progress: Progress) -> Draws:
    """Draw with the engine that the settings name."""
    if settings.engine == "pymc":
        from perio_dash.models.lognormal.pymc.sampler import sample as engine
    else:
        from perio_dash.models.lognormal.compiled.sampler import sample as engine

    structure = structure_of(study, spec)
    values, failures = engine(study, structure, spec.priors, settings, progress)
    if _underflows(study, structure, values):
        failures = (*failures, UNDERFLOW)
    return Draws(named(values, study, structure), failures)


def _underflows(study: Study, structure: Structure, values: Floats) -> bool:
    from perio_dash.models.lognormal.likelihood.cells import terms_of
    from perio_dash.models.lognormal.likelihood.grid import choose_extent, grid_for, spread_out
    from perio_dash.models.lognormal.likelihood.tables import cell_log_likelihoods

    terms = terms_of(study, structure)
    grid = grid_for(choose_extent(terms, structure, values)[0], terms, structure)
    cells = cell_log_likelihoods(terms, grid, spread_out(values, UNDERFLOW_DRAWS), structure.blank())
    return bool(cells.min() < np.log(LEAST_LIKELIHOOD))


def named(values: Floats, study: Study, structure: Structure) -> Any:
    """Chains × draws × flat parameters as a Dataset."""
    parameters = structure.view(values)
    variables = {}
    for name, dimensions in DIMENSIONS.items():
        draws = getattr(parameters, name)
        variables[name] = (("chain", "draw", *dimensions), draws if dimensions else draws[..., 0])
    coordinates = {"examiner": structure.examiners, "band": structure.band_labels()}
    if structure.tiers > 1:
        coordinates["subject"] = study.subjects
    return xarray.Dataset(variables, coordinates)


def flattened(dataset: Any, structure: Structure) -> Floats:
    """The reverse of `named`. Examiners are found by name, in whatever order they were stored."""
    dataset = dataset.sel(examiner=structure.examiners)
    parameters = structure.blank(dataset.sizes["chain"], dataset.sizes["draw"])
    for name, dimensions in DIMENSIONS.items():
        draws = dataset[name].transpose("chain", "draw", *dimensions).values
        getattr(parameters, name)[:] = draws if dimensions else np.expand_dims(draws, -1)
    return parameters.flat
