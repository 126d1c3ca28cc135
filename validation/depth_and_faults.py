"""Model 4 over many simulated studies: does it hold the long-run truth, and name the faults?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash import Examiner, Scenario, engines, simulate
from perio_dash.engines import statistics
from perio_dash.engines.contract import Settings
from perio_dash.model.spec import ModelSpec
from perio_dash.model.summaries import reported
from perio_dash.posterior.frame import frame_of
from perio_dash.posterior.intervals import agreement_table, shortest
from perio_dash.posterior.latent import draw_latent
from perio_dash.posterior.long_run import long_run_draws, long_run_pairs
from perio_dash.posterior.site_kinds import site_kind_bias
from perio_dash.progress import silent
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from perio_dash.training.findings import findings_from
from validation.common import options, show, spread
from validation.paper_tables import score, with_truth


def _with(b: Examiner) -> Scenario:
    return replace(Scenario(), examiners=tuple(b if e.name == "B" else e for e in Scenario().examiners))


SHAPES = {
    "equation (5)": Scenario(),
    "gradual": _with(Examiner("B", 0.25, deep_bias=-0.6, deep_from=2.5, deep_ramp=4.5)),
    "too deep from 4.5 mm": _with(Examiner("B", 0.25, deep_bias=0.3, deep_from=4.5)),
}


def one_study(shape: str, seed: int) -> tuple[pd.DataFrame, dict[str, bool]]:
    """Long-run agreement with the standard, and what the cards would say. The steps are `derive`'s."""
    study, spec, rng = simulate(SHAPES[shape], seed=seed), ModelSpec(4), np.random.default_rng(seed)
    draws = engines.sample(study, spec, Settings(seed=seed))
    frame = frame_of(study, spec, draws.values)
    long_run = long_run_draws(frame, draw_latent(frame, rng, silent).labels, rng, silent)
    table = agreement_table(long_run_pairs(study.examiners), long_run, shortest)
    named = reported(frame.structure.view(draws.values), frame.structure, spec, study.examiners)
    found = findings_from(study, frame.structure, frame.draws, site_kind_bias(frame)[1])
    bias = [finding for finding in found if finding.kind != "noise"]
    deep = [
        f
        for f in bias
        if f.examiner == "B" and f.deep_from and f.size * SHAPES[shape].examiner("B").deep_bias > 0
    ]
    site = [f for f in bias if f.examiner == "C" and f.kind == "site" and f.size < 0]
    said = {
        "converged": not draws.faults and statistics.shortfall(np.array(list(named.values()))) <= 1,
        "B's deep-pocket fault found": bool(deep),
        "… from 4 mm": any(f.deep_from == 4 for f in deep),
        "C's site fault found": bool(site),
        "… named exactly": any(f.site_kind == DISTOLINGUAL_LOWER_MOLAR for f in site),
        "unbiased A given a fault": any(f.examiner == "A" for f in bias),
        "B given a site fault": any(f.examiner == "B" and f.kind == "site" for f in bias),
        "C given a depth fault": any(f.examiner == "C" and f.kind == "depth" for f in bias),
    }
    return table.query("second == 'S' and first != 'S'"), said


def main() -> None:
    parser = options(__doc__, 100)
    parser.add_argument(
        "--shapes", type=int, nargs="+", default=range(len(SHAPES)), help="which shapes, from 0"
    )
    told, faults = parser.parse_args(), {}
    for k in told.shapes:
        shape = list(SHAPES)[k]
        runs = spread(one_study, [(shape, 10_000 + 1000 * k + n) for n in range(told.runs)], told.jobs)
        table = with_truth(pd.concat([run[0] for run in runs]), SHAPES[shape])
        table["what"] = table["pair"] + ", " + table["index"]
        show(f"Long-run agreement: {shape}", score(table, "what").drop(columns="none %").round(3))
        faults[shape] = 100 * pd.DataFrame([run[1] for run in runs]).mean()
        show("Findings, % of studies", pd.DataFrame(faults).rename_axis("finding"))


if __name__ == "__main__":
    main()
