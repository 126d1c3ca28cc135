"""Do the compiled engine and PyMC agree on the reference study?"""

import pandas as pd

from perio_dash import fit, read_study
from perio_dash.analysis.robustness import NOTABLE_Z, engine_gaps
from perio_dash.models.catalogue import COMPARED
from validation.common import REFERENCE, conclude, script_parser, show, spread


def check(model: int) -> dict[str, object]:
    """Both engines at their default settings."""
    study = read_study(REFERENCE / "study.csv")
    compiled, pymc = (fit(study, model, engine=engine, cache=False) for engine in ("compiled", "pymc"))
    gaps = engine_gaps(compiled.parameters, pymc.parameters).set_index("parameter").abs()
    return {
        "model": model,
        "quantities": len(gaps),
        "largest gap in MCSE": gaps["gap_in_mcse"].max(),
        "for": gaps["gap_in_mcse"].idxmax(),
        "root mean square": (gaps["gap_in_mcse"] ** 2).mean() ** 0.5,
        "largest gap in sd": gaps["gap_in_sd"].max(),
        "both converged": compiled.converged and pymc.converged,
    }


def main() -> None:
    parser = script_parser(__doc__, 1)
    parser.add_argument("--models", type=int, nargs="+", default=COMPARED)
    options = parser.parse_args()
    table = pd.DataFrame(spread(check, [(model,) for model in options.models], options.jobs))
    show("Posterior means, compiled against PyMC", table, 2)
    conclude(
        {
            "both engines converge": table["both converged"].all(),
            f"no means are over {NOTABLE_Z} Monte Carlo errors apart": table["largest gap in MCSE"].max()
            <= NOTABLE_Z,
        }
    )


if __name__ == "__main__":
    main()
