"""Is the reported Monte Carlo error honest? Refit one study under many seeds."""

import numpy as np
import pandas as pd

from perio_dash import fit, read_study
from perio_dash.models.catalogue import COMPARED
from perio_dash.study.study import Study
from validation.common import REFERENCE, conclude, script_parser, show, spread

HONEST = (0.75, 1.3)


def parameters_under(study: Study, model: int, seed: int) -> pd.DataFrame:
    """The parameter table under one seed."""
    return fit(study, model, seed=seed, cache=False).parameters


def spread_over_error(tables: list[pd.DataFrame], value: str, error: str) -> pd.Series:
    """For each quantity: the sd of its estimates over seeds, over its typical reported error."""
    runs = pd.concat(tables).groupby("parameter")
    return runs[value].std() / runs[error].agg(lambda errors: np.sqrt(np.mean(errors**2)))


def main() -> None:
    options = script_parser(__doc__, 30).parse_args()
    study = read_study(REFERENCE / "study.csv")
    rows, aims = [], {}
    for model in COMPARED:
        tables = spread(
            parameters_under, [(study, model, seed) for seed in range(options.runs)], options.jobs
        )
        means = spread_over_error(tables, "mean", "mcse_mean")
        medians = spread_over_error(tables, "estimate", "mcse").filter(regex="^(?!share)")
        low, high = HONEST
        aim = f"Model {model}: the typical ratio is between {low} and {high}"
        aims[aim] = all(low < ratios.median() < high for ratios in (means, medians))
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
    conclude(aims)


if __name__ == "__main__":
    main()
