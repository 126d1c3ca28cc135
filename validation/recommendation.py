"""When nobody is biased: which model is recommended, and who is given a fault?"""

import pandas as pd

from perio_dash import Examiner, Scenario, compare, simulate
from perio_dash.training.findings import BIAS_KINDS, findings
from validation.common import conclude, script_parser, show, spread

UNBIASED = Scenario(examiners=tuple(Examiner(e.name, e.noise) for e in Scenario().examiners))


def one_study(seed: int) -> dict[str, float]:
    """All five models on one study."""
    comparison = compare(simulate(UNBIASED, seed=seed), seed=seed, cache=False)
    chosen = comparison.chosen
    blamed = [
        {f.examiner for f in findings(made) if f.kind in BIAS_KINDS} for made in (chosen, comparison.fits[4])
    ]
    return {
        "Model 0 or 1 recommended": not chosen.spec.model.has_bias,
        "trainees given a fault by the recommended model": len(blamed[0]) / 3,
        "trainees given a fault by Model 4": len(blamed[1]) / 3,
        "misfit reported for the recommended model": bool(chosen.misfits),
        "recommended model converged": chosen.converged,
    }


def main() -> None:
    options = script_parser(__doc__, 100).parse_args()
    runs = pd.DataFrame(spread(one_study, [(6000 + k,) for k in range(options.runs)], options.jobs))
    rates = 100 * runs.mean()
    show("Nobody biased", rates.rename_axis("outcome").to_frame("%"))
    conclude(
        {
            "Model 0 or 1 is recommended at least 90% of the time": rates["Model 0 or 1 recommended"] >= 90,
            "at most 5% of trainees are given a fault": rates.filter(like="given a fault").max() <= 5,
        }
    )


if __name__ == "__main__":
    main()
