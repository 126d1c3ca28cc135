"""Draws in ArviZ's file format."""

import io
from typing import Any

import numpy as np
import xarray

from perio_dash.arrays import Floats
from perio_dash.study.study import Study


def _dimension(study: Study, kind: str, members: list[str]) -> str:
    if members == study.examiners:
        return "examiner"
    if members == study.trainees:
        return "trainee"
    return "trainee_and_depth" if kind in ("depth_bias", "bias") else f"{kind}_member"


def posterior_netcdf(study: Study, named: dict[str, Floats], about: dict[str, Any]) -> bytes:
    """`sigma[A]` and its kin become one variable with a labelled dimension, so names stay data."""
    families: dict[str, dict[str, Floats]] = {}
    for name, draws in named.items():
        kind, _, whose = name.partition("[")
        families.setdefault("log_lik" if kind == "log_likelihood" else kind, {})[whose[:-1]] = draws
    chains, draws = next(iter(named.values())).shape
    dataset = xarray.Dataset(coords={"chain": np.arange(chains), "draw": np.arange(draws)}, attrs=about)
    for kind, members in families.items():
        if "" in members:
            dataset[kind] = (("chain", "draw"), members[""])
        else:
            dimension = _dimension(study, kind, list(members))
            dataset.coords[dimension] = list(members)
            dataset[kind] = (("chain", "draw", dimension), np.stack(list(members.values()), axis=-1))
    target = io.BytesIO()
    dataset.to_netcdf(target, group="posterior", engine="h5netcdf")
    return target.getvalue()
