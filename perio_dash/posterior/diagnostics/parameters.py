"""The parameter table (the paper's Table 2) with its convergence statistics."""

import numpy as np
import pandas as pd

from perio_dash.models.posterior import Posterior
from perio_dash.numerics import statistics
from perio_dash.posterior.intervals import ESTIMATE, quantiles


def parameter_table(posterior: Posterior) -> pd.DataFrame:
    """A row for each of the model's quantities. `mcse` is that of the median."""

    def work_out() -> pd.DataFrame:
        named = posterior.quantities()
        chains = np.array(list(named.values()))
        pooled = chains.reshape(len(chains), -1)
        table = pd.DataFrame(quantiles(pooled.T), columns=ESTIMATE)
        table.insert(0, "parameter", list(named))
        return table.assign(
            mean=pooled.mean(axis=1),
            sd=pooled.std(axis=1, ddof=1),
            rhat=statistics.rhat(chains),
            ess=statistics.ess(chains),
            ess_tail=statistics.tail_ess(chains),
            mcse=statistics.mcse(chains, "median"),
            mcse_mean=statistics.mcse(chains, "mean"),
        )

    return posterior.results.get("parameters", work_out)
