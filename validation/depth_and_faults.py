"""Model 4 over many simulated studies: does it hold the long-run truth, and name the faults?"""

from dataclasses import replace

import pandas as pd

from perio_dash import Examiner, Scenario, fit, simulate
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from perio_dash.training.findings import findings
from validation.common import conclude, script_parser, show, spread
from validation.paper_tables import score, with_truth


def _with(b: Examiner) -> Scenario:
    return replace(Scenario(), examiners=tuple(b if e.name == "B" else e for e in Scenario().examiners))


SHAPES = {
    "equation (5)": Scenario(),
    "gradual": _with(Examiner("B", 0.25, deep_bias=-0.6, deep_from=2.5, deep_ramp=4.5)),
    "too deep from 4.5 mm": _with(Examiner("B", 0.25, deep_bias=0.3, deep_from=4.5)),
}


def one_study(shape: str, seed: int) -> tuple[pd.DataFrame, dict[str, bool]]:
    """Long-run agreement with the standard, and what the cards say."""
    made = fit(simulate(SHAPES[shape], seed=seed), 4, seed=seed, cache=False)
    bias = [finding for finding in findings(made) if finding.kind != "noise"]
    deep = [
        f
        for f in bias
        if f.examiner == "B" and f.deep_from and f.size * SHAPES[shape].examiner("B").deep_bias > 0
    ]
    site = [f for f in bias if f.examiner == "C" and f.kind == "site" and f.size < 0]
    outcomes = {
        "converged": made.converged,
        "B's deep-pocket fault found": bool(deep),
        "… from 4 mm": any(f.deep_from == 4 for f in deep),
        "C's site fault found": bool(site),
        "… named exactly": any(f.site_kind == DISTOLINGUAL_LOWER_MOLAR for f in site),
        "unbiased A given a fault": any(f.examiner == "A" for f in bias),
        "B given a site fault": any(f.examiner == "B" and f.kind == "site" for f in bias),
        "C given a depth fault": any(f.examiner == "C" and f.kind == "depth" for f in bias),
    }
    return made.long_run.query("second == 'S' and first != 'S'"), outcomes


def main() -> None:
    parser = script_parser(__doc__, 100)
    parser.add_argument(
        "--shapes", type=int, nargs="+", default=range(len(SHAPES)), help="which shapes, from 0"
    )
    options = parser.parse_args()
    rates, aims = {}, {}
    for k in options.shapes:
        shape = list(SHAPES)[k]
        runs = spread(one_study, [(shape, 10_000 + 1000 * k + n) for n in range(options.runs)], options.jobs)
        table = with_truth(pd.concat([run[0] for run in runs]), SHAPES[shape])
        table["what"] = table["pair"] + ", " + table["index"]
        scores = score(table, "what").drop(columns="none %")
        show(f"Long-run agreement: {shape}", scores.round(3))
        rate = rates[shape] = 100 * pd.DataFrame([run[1] for run in runs]).mean()
        found = min(rate["B's deep-pocket fault found"], rate["C's site fault found"])
        aims[f"{shape}: every interval holds the truth at least 90% of the time"] = (
            scores["cover %"].min() >= 90
        )
        aims[f"{shape}: each fault is found at least 80% of the time"] = found >= 80
        aims[f"{shape}: A is given a fault at most 5% of the time"] = rate["unbiased A given a fault"] <= 5
    show("Findings, % of studies", pd.DataFrame(rates).rename_axis("finding"))
    conclude(aims)


if __name__ == "__main__":
    main()
