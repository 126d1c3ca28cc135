"""Simulation-based calibration of the compiled engine (Talts et al. 2018).

If the sampler is right, the truth behind a study drawn from the prior ranks uniformly among the
posterior draws.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from perio_dash import engines
from perio_dash.engines.contract import Settings
from perio_dash.model import jit
from perio_dash.model.cells import terms_of
from perio_dash.model.grid import Extent, grid_for
from perio_dash.model.likelihood import cell_log_likelihoods
from perio_dash.model.spec import ModelSpec
from perio_dash.model.structure import structure_of
from perio_dash.model.summaries import reported
from validation.common import options, show, spread
from validation.prior_studies import NARROW, study_from_prior

RANKED, BINS, LEVEL = 99, 10, 0.01


def ranks(spec: ModelSpec, seed: int, draws: int = 600) -> dict[str, int]:
    """Each reported quantity's rank, from 0 to 99, with ties broken at random."""
    rng = np.random.default_rng([spec.number, spec.tooth_effect, seed])
    study, truth = study_from_prior(spec, rng)
    structure = structure_of(study, spec)
    terms = terms_of(study, structure)
    grid = grid_for(Extent(-4, 6, 0.01), terms, structure)
    truth.log_likelihood[:] = (
        cell_log_likelihoods(terms, grid, truth.flat[None], structure.blank()) @ terms.cells.sites
    )
    values = np.concatenate(
        list(engines.sample(study, spec, Settings(seed=seed, chains=2, draws=draws)).values)
    )
    thinned = structure.view(values[np.linspace(0, len(values) - 1, RANKED).astype(int)])
    drawn, true = (reported(at, structure, spec, study.examiners) for at in (thinned, truth))
    gaps = {name: (drawn[name] - true[name]).round(12) for name in drawn}
    return {name: int((gap < 0).sum() + rng.integers((gap == 0).sum() + 1)) for name, gap in gaps.items()}


def verdict(all_ranks: list[dict[str, int]]) -> dict[str, Any]:
    """χ² on ten bins for each quantity; the least p, times the number of quantities, must exceed 0.01."""
    table = pd.DataFrame(all_ranks).T.drop_duplicates().T
    p = table.apply(
        lambda column: stats.chisquare(np.bincount(column * BINS // (RANKED + 1), minlength=BINS)).pvalue
    )
    return {
        "studies": len(table),
        "quantities": len(p),
        "in central 90%": 100 * float(((table >= 5) & (table < 95)).mean(axis=None)),
        "least p": p.min(),
        "of": p.idxmin(),
        "passes": bool(p.min() * len(p) > LEVEL),
    }


def plant_fault(folder: str) -> None:
    """Make the sampler forget the Hastings ratio of its independence proposals."""
    jit.COMPILED_FOLDER = Path(folder)  # the faulty code must not reach the real cache
    from perio_dash.engines.compiled import proposals

    sound = proposals.propose
    proposals.propose = jit.kernel(lambda dial, x, rng: (sound(dial, x, rng)[0], 0.0))


def main() -> None:
    parser = options(__doc__, 200)
    parser.add_argument(
        "--fault", action="store_true", help="plant a fault in the sampler; the check must fail"
    )
    told = parser.parse_args()
    specs = [*(ModelSpec(n, NARROW) for n in range(5)), ModelSpec(2, NARROW, tooth_effect=True)]
    with tempfile.TemporaryDirectory() as folder:
        if told.fault:
            plant_fault(folder)
            specs, told.jobs = [specs[2]], 1
        rows = [
            {
                "model": f"{spec.number}" + " with teeth" * spec.tooth_effect,
                **verdict(spread(ranks, [(spec, s) for s in range(told.runs)], told.jobs)),
            }
            for spec in specs
        ]
    show("Simulation-based calibration" + ", with a planted fault" * told.fault, pd.DataFrame(rows))


if __name__ == "__main__":
    main()
