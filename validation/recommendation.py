"""When nobody is biased: which model is recommended, and who is given a fault?"""

import pandas as pd

from perio_dash import Examiner, Scenario, simulate
from perio_dash.posterior.site_kinds import site_kind_bias
from perio_dash.training.findings import findings, findings_from
from validation.common import options, show, spread
from validation.selection import recommended_fit

UNBIASED = Scenario(examiners=tuple(Examiner(e.name, e.noise) for e in Scenario().examiners))


def one_study(seed: int) -> dict[str, float]:
    """All five models on one study."""
    chosen, (*_, last) = recommended_fit(simulate(UNBIASED, seed=seed), seed)
    by_model_4 = findings_from(last.study, last.structure, last.draws, site_kind_bias(last)[1])
    blamed = [{f.examiner for f in said if f.kind != "noise"} for said in (findings(chosen), by_model_4)]
    return {
        "Model 0 or 1 recommended": chosen.model <= 1,
        "trainees given a fault by the recommended model": len(blamed[0]) / 3,
        "trainees given a fault by Model 4": len(blamed[1]) / 3,
        "misfit reported for the recommended model": bool(chosen.misfits),
        "recommended model converged": chosen.converged,
    }


def main() -> None:
    told = options(__doc__, 100).parse_args()
    runs = pd.DataFrame(spread(one_study, [(6000 + k,) for k in range(told.runs)], told.jobs))
    show("Nobody biased", (100 * runs.mean()).rename_axis("outcome").to_frame("%"))


if __name__ == "__main__":
    main()
