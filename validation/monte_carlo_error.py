"""Is the reported Monte Carlo error honest? Refit one study under many seeds."""

import numpy as np
import pandas as pd

from perio_dash import engines, read_study
from perio_dash.engines.contract import Settings
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import structure_of
from perio_dash.model.summaries import reported
from perio_dash.posterior.parameters import parameter_table
from perio_dash.study.study import Study
from validation.common import REFERENCE, options, show, spread


def sampled_table(study: Study, model: int, settings: Settings) -> pd.DataFrame:
    """The parameter table, without the work that follows sampling."""
    spec = ModelSpec(model)
    structure, values = structure_of(study, spec), engines.sample(study, spec, settings).values
    return parameter_table(reported(structure.view(values), structure, spec, study.examiners))


def spread_over_error(tables: list[pd.DataFrame], value: str, error: str) -> pd.Series:
    """For each quantity: the sd of its estimates over seeds, over its typical reported error."""
    runs = pd.concat(tables).groupby("parameter")
    return runs[value].std() / runs[error].agg(lambda errors: np.sqrt(np.mean(errors**2)))


def main() -> None:
    told, study, rows = options(__doc__, 30).parse_args(), read_study(REFERENCE / "study.csv"), []
    for model in range(5):
        tables = spread(
            sampled_table, [(study, model, Settings(seed=s)) for s in range(told.runs)], told.jobs
        )
        means = spread_over_error(tables, "mean", "mcse_mean")
        medians = spread_over_error(tables, "estimate", "mcse").filter(regex="^(?!share)")
        rows.append(
            {
                "model": model,
                "quantities": len(means),
                "medians: typical": medians.median(),
                "medians: range": f"{medians.min():.2f}–{medians.max():.2f}",
                "means: typical": means.median(),
                "means: range": f"{means.min():.2f}–{means.max():.2f}",
                "largest for": means.idxmax(),
            }
        )
    show("Spread over seeds ÷ reported MCSE", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
