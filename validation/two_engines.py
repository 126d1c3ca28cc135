"""Do the compiled engine and PyMC agree on the reference study?"""

import pandas as pd

from perio_dash import read_study
from perio_dash.analysis.robustness import engine_gaps
from perio_dash.engines.contract import Settings
from validation.common import REFERENCE, options, show, spread
from validation.monte_carlo_error import sampled_table


def check(model: int) -> dict[str, object]:
    """Both engines at their default settings."""
    study = read_study(REFERENCE / "study.csv")
    tables = [sampled_table(study, model, Settings(engine)) for engine in ("compiled", "pymc")]
    gaps = engine_gaps(*tables).set_index("parameter").abs()
    return {
        "model": model,
        "quantities": len(gaps),
        "largest gap in MCSE": gaps["gap_in_mcse"].max(),
        "for": gaps["gap_in_mcse"].idxmax(),
        "root mean square": (gaps["gap_in_mcse"] ** 2).mean() ** 0.5,
        "largest gap in sd": gaps["gap_in_sd"].max(),
        "both converged": all(t["rhat"].max() <= 1.01 and t["ess"].min() >= 400 for t in tables),
    }


def main() -> None:
    parser = options(__doc__, 1)
    parser.add_argument("--models", type=int, nargs="+", default=range(5))
    told = parser.parse_args()
    show(
        "Posterior means, compiled against PyMC",
        pd.DataFrame(spread(check, [(m,) for m in told.models], told.jobs)),
        2,
    )


if __name__ == "__main__":
    main()
