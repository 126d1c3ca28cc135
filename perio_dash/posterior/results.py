"""Everything that is worked out once after sampling, and stored with a fit."""

from dataclasses import dataclass

import pandas as pd

from perio_dash.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Results:
    """A fit's numbers.

    `labels` is kept draws × slots, and `classes` each slot's least-squares class; a slot is one
    examiner at one site. `depths`, `elpd` and `pareto_k` are by site.
    """

    values: Floats
    faults: tuple[str, ...]
    kept: Ints
    labels: Ints
    classes: Ints
    depths: Floats
    elpd: Floats
    pareto_k: Floats
    long_run_draws: Floats
    parameters: pd.DataFrame
    predicted: pd.DataFrame
    zones: pd.DataFrame
    site_faults: pd.DataFrame
    checks: pd.DataFrame
    dic3: float
    dic3_mcse: float
    marginal_dic3: float
