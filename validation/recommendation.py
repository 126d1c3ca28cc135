"""When nobody is biased: which model is recommended, and who is given a fault?"""

import pandas as pd

from perio_dash import Examiner, Scenario, compare, simulate
from perio_dash.training.findings import findings
from validation.common import options, show, spread

UNBIASED = Scenario(examiners=tuple(Examiner(e.name, e.noise) for e in Scenario().examiners))


def one_study(seed: int) -> dict[str, float]:
    """All five models on one study."""
    comparison = compare(simulate(UNBIASED, seed=seed), seed=seed, cache=False)
    chosen = comparison.fits[comparison.recommended]
    blamed = [
        {f.examiner for f in findings(fit) if f.kind != "noise"} for fit in (chosen, comparison.fits[4])
    ]
    return {
        "Model 0 or 1 recommended": comparison.recommended <= 1,
        "Model 0 or 1 has the lowest DIC₃": comparison.dic3_choice <= 1,
        "trainees given a fault by the recommended model": len(blamed[0]) / 3,
        "trainees given a fault by Model 4": len(blamed[1]) / 3,
        "misfit reported for the recommended model": bool(chosen.misfits),
        "all five converged": all(fit.converged for fit in comparison.fits.values()),
    }


def main() -> None:
    told = options(__doc__, 100).parse_args()
    runs = pd.DataFrame(spread(one_study, [(6000 + k,) for k in range(told.runs)], told.jobs))
    show("Nobody biased", (100 * runs.mean()).rename_axis("outcome").to_frame("%"))


if __name__ == "__main__":
    main()
