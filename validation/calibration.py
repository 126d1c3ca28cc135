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

from perio_dash import fit
from perio_dash.arrays import evenly
from perio_dash.models.catalogue import COMPARED, spec_of
from perio_dash.models.lognormal.likelihood.cells import terms_of
from perio_dash.models.lognormal.likelihood.grid import Extent, grid_for
from perio_dash.models.lognormal.likelihood.tables import cell_log_likelihoods
from perio_dash.models.lognormal.structure import structure_of
from perio_dash.models.lognormal.summaries import reported
from perio_dash.models.model import ModelSpec
from perio_dash.numerics import jit
from validation.common import conclude, script_parser, show, spread
from validation.prior_studies import NARROW, study_from_prior

RANKED, BINS, LEVEL = 99, 10, 0.01


def ranks(spec: ModelSpec, seed: int, draws: int = 600) -> dict[str, int]:
    """Each reported quantity's rank, from 0 to 99, with ties broken at random."""
    rng = np.random.default_rng([spec.model.number, spec.tooth_effect, seed])
    study, truth = study_from_prior(spec, rng)
    structure = structure_of(study, spec, study.examiners)
    terms = terms_of(study, structure)
    grid = grid_for(Extent(-4, 6, 0.01), terms, structure)
    truth.log_likelihood[:] = (
        cell_log_likelihoods(terms, grid, truth.flat[None], structure.blank()) @ terms.cells.sites
    )
    made = fit(
        study,
        spec.model.number,
        priors=spec.priors,
        tooth_effect=spec.tooth_effect,
        seed=seed,
        chains=2,
        draws=draws,
        cache=False,
    )
    thinned = evenly(2 * draws, RANKED)
    gaps = {
        name: (made.draws[name].ravel()[thinned] - true).round(12)
        for name, true in reported(truth, structure).items()
    }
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
    from perio_dash.models.lognormal.compiled import proposals

    sound = proposals.propose
    proposals.propose = jit.kernel(lambda dial, x, rng: (sound(dial, x, rng)[0], 0.0))


def main() -> None:
    parser = script_parser(__doc__, 200)
    parser.add_argument(
        "--fault", action="store_true", help="plant a fault in the sampler; the check must fail"
    )
    options = parser.parse_args()
    specs = [*(spec_of(number, [NARROW]) for number in COMPARED), spec_of(2, [NARROW], tooth_effect=True)]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        if options.fault:
            plant_fault(folder)
            specs = [spec_of(2, [NARROW])]
            options.jobs = 1
        for spec in specs:
            name = f"{spec.model.number} with teeth" if spec.tooth_effect else str(spec.model.number)
            all_ranks = spread(ranks, [(spec, seed) for seed in range(options.runs)], options.jobs)
            rows.append({"model": name, **verdict(all_ranks)})
    show("Simulation-based calibration", pd.DataFrame(rows))
    conclude({f"the truth ranks uniformly under Model {row['model']}": row["passes"] for row in rows})


if __name__ == "__main__":
    main()
