"""Simulation-based calibration of Model 5's compiled engine, under its default priors (Talts et al. 2018).

The truth is drawn from the priors as the PyMC statement has them. Each study has four subjects with half
their teeth. Every other one gives A a weak kind of site, which the model is told: the scan that finds weak
kinds is no part of the posterior, and `real_mouths` tests it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash import Examiner, MillimetrePriors, Scenario, SiteKind, simulate
from perio_dash.arrays import evenly
from perio_dash.models.catalogue import FOR_CARDS, spec_of
from perio_dash.models.millimetre.compiled.likelihood import cell_likelihoods
from perio_dash.models.millimetre.draws import flattened, sample
from perio_dash.models.millimetre.replicates import replicate
from perio_dash.models.millimetre.structure import Structure
from perio_dash.models.millimetre.summaries import reported
from perio_dash.models.millimetre.weak_kinds import WeakKind
from perio_dash.models.sampling import Settings
from perio_dash.study.study import Study
from validation.calibration import RANKED, verdict
from validation.common import conclude, script_parser, show, spread

DESIGN = Scenario(4, (Examiner("A"), Examiner("B"), Examiner("S")), missing_teeth=0.5, mix="periodontitis")
WEAK = (WeakKind("A", SiteKind("lingual", teeth="back teeth")),)


def structure_like(design: Structure, study: Study) -> Structure:
    """For other readings, with the design's nodes, which would otherwise follow the deepest reading."""
    vars(study)["reads_pockets"] = True
    structure = Structure(study, design.weak, design.examiners)
    vars(structure)["cell_edges"] = design.cell_edges
    return structure


def design_of(weak: tuple[WeakKind, ...]) -> Structure:
    """Who reads which site."""
    study = replace(simulate(DESIGN), truth=None)
    return Structure(study, weak, study.examiners)


def prior_draws(design: Structure, count: int, seed: int) -> np.ndarray:
    """Draws × flat unknowns."""
    import pymc as pm

    from perio_dash.models.millimetre.pymc.statement import build

    model, unknowns = build(design, MillimetrePriors()), design.blank(count)
    names = unknowns._fields[1:-1]
    drawn = pm.draw([model[name] for name in names], count, random_seed=seed, mode="FAST_COMPILE")
    for name, values in zip(names, drawn, strict=True):
        getattr(unknowns, name)[:] = values
    return unknowns.flat


def ranks(weak: tuple[WeakKind, ...], flat: np.ndarray, seed: int, draws: int = 700) -> dict[str, int]:
    """Each reported quantity's rank, from 0 to 99."""
    design = design_of(weak)
    levels, _ = replicate(design, design.view(flat[None]), np.random.default_rng(seed))
    readings = design.study.readings.assign(depth=levels[0, np.argsort(design.rows)].astype(float))
    structure = structure_like(design, replace(design.study, readings=readings))
    truth = structure.view(flat.copy())
    likelihoods, cell_of_site = cell_likelihoods(structure, truth.flat[None])
    truth.log_likelihood[:] = np.log(likelihoods[0, cell_of_site]).sum()
    made = sample(structure, spec_of(FOR_CARDS), Settings(seed=seed, chains=2, draws=draws))
    named, thinned = reported(structure, flattened(structure, made.values)), evenly(2 * draws, RANKED)
    return {
        name: int((named[name].ravel()[thinned] < true).sum())
        for name, true in reported(structure, truth).items()
    }


def main() -> None:
    options = script_parser(__doc__, 200).parse_args()
    rows = []
    for k, (name, weak) in enumerate({"5": (), "5 with a weak kind": WEAK}.items()):
        truths = prior_draws(design_of(weak), options.runs // 2, k)
        tasks = [(weak, flat, 1000 * k + seed) for seed, flat in enumerate(truths)]
        rows.append({"model": name, **verdict(spread(ranks, tasks, options.jobs))})
    show("Simulation-based calibration", pd.DataFrame(rows))
    conclude({f"the truth ranks uniformly under Model {row['model']}": row["passes"] for row in rows})


if __name__ == "__main__":
    main()
