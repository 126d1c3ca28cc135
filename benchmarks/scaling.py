"""How Model 3's cost grows with subjects and examiners, on simulated studies."""

from dataclasses import replace

import pandas as pd

from benchmarks.common import compiled_runs, in_fresh_process, use_one_core
from perio_dash import Scenario, simulate
from validation.common import show

*TRAINEES, STANDARD = Scenario().examiners
TWENTY = (*(replace(TRAINEES[k % 3], name=f"E{k + 1}") for k in range(19)), STANDARD)
CASES = {
    "9 subjects, 4 examiners": (Scenario(), 5),
    "90 subjects, 4 examiners": (Scenario(90), 2),
    "9 subjects, 20 examiners": (Scenario(9, TWENTY), 1),
    "45 subjects, 20 examiners": (Scenario(45, TWENTY), 1),
}


def main():
    use_one_core()
    runs = {
        name: in_fresh_process(
            compiled_runs, [simulate(scenario, seed=seed) for seed in range(1, studies + 1)], 3
        )
        for name, (scenario, studies) in CASES.items()
    }
    table = pd.DataFrame(runs).T.rename_axis("study")
    cost = table["sampling"] / table["ess"]
    table = table.assign(
        **{
            "time ×": table["sampling"] / table["sampling"].iloc[0],
            "time per effective draw ×": cost / cost.iloc[0],
        }
    )
    show("CPU seconds, ESS and peak MB, with ratios to the first row", table.round(1), 4)


if __name__ == "__main__":
    main()
