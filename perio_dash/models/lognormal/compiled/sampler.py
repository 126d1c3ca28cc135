"""Running the chains: warm up, settle the grid, and sample until they converge."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.lognormal.compiled import setup
from perio_dash.models.lognormal.compiled.state import Problem
from perio_dash.models.lognormal.compiled.sweep import advance
from perio_dash.models.lognormal.likelihood.cells import terms_of
from perio_dash.models.lognormal.likelihood.grid import TOLERANCE, Extent, choose_extent, grid_error, grid_for
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.structure import Chains, Structure
from perio_dash.models.lognormal.summaries import reported
from perio_dash.models.sampling import Settings, grid_failure
from perio_dash.numerics import statistics
from perio_dash.progress import Progress
from perio_dash.study.study import Study
from perio_dash.threads import usable_cores

FIRST_DRAWS = 1000
MOST_KEPT = 2500  # draws a chain; longer runs are thinned
MOST_SWEEPS = 64_000
LEAST_BUDGET = 4000  # sweeps that even the largest study is allowed
WORK_BUDGET = 6e10  # table cells a chain. Counted, not timed, so that a seed fixes the result.
WORK_A_REPORT = 4e8
REFINEMENTS = 3


class Run:
    """The chains of one fit. Each has its own generator, so threads cannot change the result."""

    def __init__(
        self, study: Study, structure: Structure, priors: Priors, settings: Settings, progress: Progress
    ) -> None:
        self.structure = structure
        self.progress = progress
        self.terms = terms_of(study, self.structure)
        rough = setup.rough_estimates(study, self.structure)
        self.prior = setup.prior_of(priors, self.structure)
        self.design = setup.design_of(study, self.structure, rough)
        self.rngs = np.random.default_rng([settings.seed, 0]).spawn(settings.chains)
        self.states = [setup.dispersed_start(self.structure, self.prior, rough, rng) for rng in self.rngs]
        self.tunings = [setup.make_tuning(self.structure, self.design) for _ in self.rngs]
        self.learned = setup.make_learned(self.structure)
        self.share = 0.0
        self.use(rough.extent)

    def use(self, extent: Extent) -> None:
        """Move the chains to another grid."""
        readings, cells, _ = self.terms
        self.extent = extent
        grid = grid_for(extent, self.terms, self.structure)
        self.problem = Problem(readings, cells, grid, self.prior, self.design)
        self.chains = [
            setup.make_chain(state, tuning, self.learned, self.terms, grid, self.structure)
            for state, tuning in zip(self.states, self.tunings, strict=True)
        ]
        passes = 20 if self.structure.atoms > 1 else 6
        self.work = passes * len(grid.nodes) * (len(cells.entry_cell) + 20 * len(readings.row_low))

    def draw(self, draws: int, thin: int, until: float, message: str) -> Floats:
        """Advance every chain, reporting progress up to the share `until`."""
        trace = np.empty((len(self.chains), draws, len(self.states[0].flat)))
        batch, start = max(1, int(WORK_A_REPORT / self.work / thin)), self.share
        with ThreadPoolExecutor(min(len(self.chains), usable_cores())) as pool:
            for done in range(0, draws, batch):
                self.progress(start + (until - start) * done / draws, message)
                jobs = [
                    pool.submit(advance, self.problem, chain, rng, thin, rows[done : done + batch])
                    for chain, rng, rows in zip(self.chains, self.rngs, trace, strict=True)
                ]
                for job in jobs:
                    job.result()
        self.share = until
        return trace

    def adapt(self, sweeps: int, rate: float) -> Floats:
        """A stage of warm-up."""
        for tuning in self.tunings:
            setup.set_rate(tuning, rate)
        return self.draw(sweeps, 1, self.share + (1 - self.share) * 0.06, "Warming up the chains")

    def warm_up(self) -> None:
        """Find the posterior, fit the grid to it, and tune the moves."""
        length = 2 if self.structure.atoms > 1 else 1
        pilot = self.adapt(80 * length, 0.4)[:, 50 * length :]
        self.use(choose_extent(self.terms, self.structure, pilot)[0])
        self.tune(150 * length)

    def tune(self, sweeps: int) -> None:
        """Settle the moves on the present grid, then freeze them."""
        traces = self.adapt(sweeps, 0.1)
        pooled = self.structure.view(np.concatenate(list(traces)))
        setup.learn_rounds(self.learned, pooled)
        setup.learn_axes(self.learned, pooled)
        for tuning in self.tunings:
            setup.set_rate(tuning, 0.0)
            setup.learn_widths(tuning, pooled)

    def shortfall(self, values: Floats) -> float:
        """How far these draws are from converged; at most 1 when they are."""
        named = reported(self.structure.view(values), self.structure)
        return statistics.shortfall(np.array(list(named.values())))

    def converge(self, values: Floats) -> Floats:
        """Lengthen the chains until they converge or the budget ends."""
        budget, thin = min(MOST_SWEEPS, max(LEAST_BUDGET, WORK_BUDGET / self.work)), 1
        while (short := self.shortfall(values)) > 1 and values.shape[1] * thin < budget:
            sweeps = values.shape[1] * thin
            wanted = min(sweeps * min(max(1.1 * short, 1.3), 2.0), budget)
            if wanted / thin > MOST_KEPT:
                values, thin = values[:, (values.shape[1] - 1) % 2 :: 2], 2 * thin
            until = self.share + (1 - self.share) * 0.4
            message = f"Sampling until the chains agree ({sweeps:,} sweeps so far)"
            more = self.draw(math.ceil((wanted - sweeps) / thin), thin, until, message)
            values = np.concatenate([values, more], axis=1)
        return values


def sample(
    study: Study, structure: Structure, priors: Priors, settings: Settings, progress: Progress
) -> Chains:
    """Draw from the posterior. If the draws show the grid too coarse, refine it and draw again."""
    run = Run(study, structure, priors, settings, progress)
    run.warm_up()
    for refinements in range(REFINEMENTS, -1, -1):
        until = run.share + (1 - run.share) * (0.95 if settings.draws else 0.5)
        values = run.draw(settings.draws or FIRST_DRAWS, 1, until, "Sampling")
        error = grid_error(run.extent, run.terms, run.structure, values)
        if settings.draws is None and error <= TOLERANCE:
            values = run.converge(values)
            error = grid_error(run.extent, run.terms, run.structure, values)
        if error <= TOLERANCE:
            return Chains(values)
        extent, reachable = choose_extent(run.terms, run.structure, values, 0.8 * run.extent.spacing)
        if not refinements or reachable > TOLERANCE:
            break
        run.use(extent)
        run.tune(200)
    return Chains(values, (grid_failure(error),))
