"""Hamiltonian Monte Carlo for Model 5 (Neal 2011, arXiv:1206.1901), until the chains converge.

The mass matrix is the posterior's mean curvature, from differences of the gradient at the chains' own
points. That takes far fewer draws than a covariance would. Steps and paths vary at random in length.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.compiled.leapfrog import Target, leapfrog
from perio_dash.models.millimetre.compiled.scores import HEAVY, prior_of, walls_of
from perio_dash.models.millimetre.compiled.swaps import Swap, swaps_of
from perio_dash.models.millimetre.compiled.tables import new_work, tabulate
from perio_dash.models.millimetre.priors import MillimetrePriors
from perio_dash.models.millimetre.structure import Structure
from perio_dash.models.millimetre.summaries import reported
from perio_dash.models.sampling import LEAST_LIKELIHOOD, UNDERFLOW, Settings
from perio_dash.numerics import statistics
from perio_dash.progress import Progress
from perio_dash.study.study import MOST_IN_A_TEAM
from perio_dash.threads import usable_cores

MOST_DENSE = 500
FARTHEST_START, NEAREST_START = 12.0, 0.05
LEAST_CURVATURE, MOST_CURVATURE = 0.1, 2e4
NUDGE = 1e-4
WARM_UP = (15, 25, 35)  # paths in each stage
CAUTIOUS_SHARE = 0.08
STRAIGHT_FOR_FEW = 6.0  # where each trainee has few sites, their bias is more like its prior
STRAY = 2.0  # standard deviations of the log density
MOST_STEPS = 200
FIRST_DRAWS = 1400  # over all chains
MOST_KEPT = 2000  # draws a chain; longer runs are thinned
LEAST_BUDGET, MOST_BUDGET, WORK_BUDGET = 1000, 10_000, 2e10  # paths, and rows × nodes, for each chain
WORK_A_REPORT = 5e7
NO_MASS = np.zeros((0, 0), np.float32)


class Stride(NamedTuple):
    """A path's mean length in posterior standard deviations, and the share of paths to be taken."""

    path: float
    acceptance: float


USUAL = Stride(3.0, 0.84)
SHORT = Stride(2.2, 0.8)  # many readers of each site make the posterior nearly normal, and quickly crossed


class Mass(NamedTuple):
    """The inverse mass matrix as `leapfrog` takes it, and a square root of the dense block's own."""

    dense: Any  # in single precision, to stay in the processor's cache
    diagonal: Floats
    root: Floats

    def momentum(self, rng: np.random.Generator) -> Floats:
        """A fresh one."""
        normal = rng.standard_normal(len(self.diagonal))
        momentum = normal / np.sqrt(self.diagonal)
        momentum[: len(self.dense)] = self.root @ normal[: len(self.dense)]
        return np.asarray(momentum)

    def energy(self, momentum: Floats) -> float:
        """The kinetic energy."""
        first, rest = momentum[: len(self.dense)], momentum[len(self.dense) :]
        return float(first @ self.dense @ first + rest**2 @ self.diagonal[len(first) :]) / 2


class Chain:
    """One chain. It has its own generator, so threads cannot change the result."""

    def __init__(
        self, target: Target, rng: np.random.Generator, stride: Stride, swaps: Sequence[Swap] = ()
    ) -> None:
        self.target = target
        self.swaps = swaps
        self.stride = stride
        self.rng = rng
        self.size = int(target.prior.score[-1]) + 1
        self.state = np.zeros((3, self.size))
        self.density = -math.inf
        self.unknowns = target.unknowns.flat.copy()
        self.step = 0.1
        self.visited: list[Floats] = []
        self.height = -math.inf

    def log_posterior(self, scores: Floats) -> tuple[float, Floats]:
        """With its gradient."""
        state = np.zeros((3, self.size))
        state[0] = scores
        return leapfrog(self.target, NO_MASS, state[2], state, 0.0, 1), state[1]

    def start(self) -> None:
        """Climb from a random point of its own, so that chains can show more than one peak."""

        def cost(scores: Floats) -> tuple[float, Floats]:
            density, gradient = self.log_posterior(scores)
            return (-density, -gradient) if np.isfinite([density, *gradient]).all() else (1e300, 0 * scores)

        start = self.rng.uniform(-0.5, 0.5, self.size)
        limits = np.tile([-FARTHEST_START, FARTHEST_START], (self.size, 1))
        limits[self.target.walls, 0] = NEAREST_START
        start[self.target.walls] += 0.5 + NEAREST_START
        found = minimize(
            cost, start, jac=True, method="L-BFGS-B", bounds=limits.tolist(), options={"maxiter": 60}
        )
        density, gradient = self.log_posterior(found.x)
        self.arrive(np.array([found.x, gradient, 0 * gradient]), density)
        self.visited = [self.state[0]]

    def arrive(self, state: Floats, density: float) -> None:
        """Take up the point last visited."""
        self.state, self.density, self.unknowns = state, density, self.target.unknowns.flat.copy()

    def curvature(self, scores: Floats) -> tuple[Floats, Floats]:
        """The negative Hessian of the dense block, and a bound on the rest of its diagonal."""
        dense = min(self.size, MOST_DENSE)
        gradient = self.log_posterior(scores)[1]
        probes = self.rng.choice([-1.0, 1.0], (8 if dense < self.size else 1, self.size))
        moves = np.vstack([np.eye(dense, self.size), probes])
        changes = (
            np.array([gradient - self.log_posterior(scores + NUDGE * move)[1] for move in moves]) / NUDGE
        )
        return changes[:dense, :dense], np.sqrt(np.mean(changes[dense:] ** 2, axis=0))

    def move(self, mass: Mass) -> float:
        """One path, taken or not; returns the chance of taking it."""
        step = self.step * self.rng.uniform(0.5, 1.2)
        if self.rng.random() < CAUTIOUS_SHARE:  # the way out of a narrow place
            step /= 5
        steps = min(math.ceil(self.stride.path / self.step * self.rng.uniform(0.6, 1.4)), MOST_STEPS)
        state = self.state.copy()
        state[2] = mass.momentum(self.rng)
        before = self.density - mass.energy(state[2])
        density = leapfrog(self.target, mass.dense, mass.diagonal, state, step, steps)
        with np.errstate(all="ignore"):
            gain = density - mass.energy(state[2]) - before
        chance = math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0
        if self.rng.random() < chance:
            self.arrive(state, density)
        for swap in self.swaps:
            if proposed := swap.propose(self.state[0], self.rng):
                self.jump(*proposed)
        return chance

    def jump(self, scores: Floats, log_factor: float) -> None:
        """Go straight to a proposed point, or stay."""
        density, gradient = self.log_posterior(scores)
        if density - self.density + log_factor > -self.rng.exponential():
            self.arrive(np.array([scores, gradient, 0 * gradient]), density)

    def tune(self, mass: Mass, paths: int) -> None:
        """Move, and seek the step at which the stride's share of the paths is taken."""
        self.visited, steps, densities = [], [], []
        for k in range(paths):
            self.step *= math.exp((self.move(mass) - self.stride.acceptance) / math.sqrt(k + 3))
            self.step = min(max(self.step, 0.002), 0.8)
            self.visited.append(self.state[0])
            steps.append(self.step)
            densities.append(self.density)
        self.height = float(np.mean(densities[paths // 3 :]))
        self.step = float(np.exp(np.mean(np.log(steps[paths // 3 :]))))

    def underflows(self) -> bool:
        """Whether some site's likelihood is too small to compute, at the chain's present point."""
        self.log_posterior(self.state[0])
        return bool(self.target.work.likelihood.min() < LEAST_LIKELIHOOD)

    def draw(self, mass: Mass, draws: int, thin: int) -> Floats:
        """Draws × flat unknowns."""
        trace = np.empty((draws, len(self.unknowns)))
        for row in trace:
            for _ in range(thin):
                self.move(mass)
            row[:] = self.unknowns
        return trace


class Run:
    """The chains of one fit."""

    def __init__(
        self, structure: Structure, priors: MillimetrePriors, settings: Settings, progress: Progress
    ) -> None:
        self.structure = structure
        self.progress = progress
        self.share = 0.0
        tables, _ = tabulate(structure)
        prior = prior_of(structure, priors)
        is_crowded = len(structure.study.slots[0]) > MOST_IN_A_TEAM * len(structure.study.sites)
        stride = SHORT if is_crowded else USUAL
        swaps = []
        if structure.study.is_large and not is_crowded:
            curved = np.where(prior.form == HEAVY, np.minimum(prior.extra, STRAIGHT_FOR_FEW), prior.extra)
            prior = prior._replace(extra=curved)
            swaps = swaps_of(structure, prior)
        self.chains = []
        for rng in np.random.default_rng([settings.seed, 0]).spawn(settings.chains):
            slopes, velocity = np.zeros((len(prior.form), 2)), np.zeros(prior.score[-1] + 1)
            target = Target(
                tables,
                prior,
                new_work(tables),
                structure.blank(),
                structure.blank(),
                slopes,
                walls_of(prior),
                velocity,
            )
            self.chains.append(Chain(target, rng, stride, swaps))
        self.work = len(structure.nodes) * (
            len(tables.cells.patterns.members) + len(tables.readings.edge_depth)
        )

    def each(self, task: Callable[[Chain], Any]) -> list[Any]:
        """Do something with every chain."""
        with ThreadPoolExecutor(min(len(self.chains), usable_cores())) as pool:
            return list(pool.map(task, self.chains))

    def learn_mass(self) -> Mass:
        """From the curvature at a few of the points just visited."""

        def curvatures(chain: Chain) -> list[tuple[Floats, Floats]]:
            return [chain.curvature(scores) for scores in chain.visited[:: -max(20, chain.size // 8)]]

        dense, rest = zip(*(found for own in self.each(curvatures) for found in own), strict=True)
        mean = np.nan_to_num(np.mean(dense, axis=0))
        sizes, axes = np.linalg.eigh((mean + mean.T) / 2)
        sizes = np.clip(abs(sizes), LEAST_CURVATURE, MOST_CURVATURE)
        diagonal = 1 / np.maximum(np.nan_to_num(np.mean(rest, axis=0)), LEAST_CURVATURE)
        inverse = (axes / sizes) @ axes.T
        inverse = ((inverse + inverse.T) / 2).astype(np.float32)
        return Mass(inverse, diagonal, np.linalg.inv(np.linalg.cholesky(inverse.astype(float))).T)

    def recall_strays(self) -> None:
        """A chain on a peak too low to hold any mass goes on from the best chain's point."""
        best = max(self.chains, key=lambda chain: chain.height)
        for chain in self.chains:
            if chain.height < best.height - STRAY * math.sqrt(chain.size / 2):
                chain.state, chain.density, chain.unknowns = best.state.copy(), best.density, best.unknowns
                chain.visited, chain.step = best.visited, best.step

    def warm_up(self) -> None:
        """Find the posterior, its shape and a step."""
        self.progress(0.0, "Warming up the chains")
        self.each(Chain.start)
        for stage, paths in enumerate(WARM_UP, 1):
            self.share = 0.3 * stage / (len(WARM_UP) + 1)
            self.progress(self.share, "Warming up the chains")
            self.mass = self.learn_mass()
            self.each(lambda chain, paths=paths: chain.tune(self.mass, paths))  # type: ignore[misc]
            self.recall_strays()
            step = float(np.exp(np.mean(np.log([chain.step for chain in self.chains]))))
            for chain in self.chains:
                chain.step = step

    @property
    def work_a_path(self) -> float:
        """Counted and not timed, so that a seed fixes the result."""
        return self.work * min(self.chains[0].stride.path / self.chains[0].step, MOST_STEPS)

    def draw(self, draws: int, thin: int, until: float, message: str) -> Floats:
        """Chains × draws × flat unknowns, reporting progress up to the share `until`."""
        batch = max(1, int(WORK_A_REPORT / self.work_a_path / thin))
        parts = []
        for done in range(0, draws, batch):
            self.progress(self.share + (until - self.share) * done / draws, message)
            size = min(batch, draws - done)
            parts.append(self.each(lambda chain, size=size: chain.draw(self.mass, size, thin)))  # type: ignore[misc]
        self.share = until
        return np.concatenate(parts, axis=1)

    def shortfall(self, values: Floats) -> float:
        """How far these draws are from converged; at most 1 when they are."""
        named = reported(self.structure, self.structure.view(values))
        return statistics.shortfall(np.array(list(named.values())))

    def converge(self) -> Floats:
        """Lengthen the chains until they converge or the budget ends."""
        values = self.draw(max(FIRST_DRAWS // len(self.chains), 200), 1, 0.75, "Sampling")
        budget, thin = min(MOST_BUDGET, max(LEAST_BUDGET, WORK_BUDGET / self.work_a_path)), 1
        while (short := self.shortfall(values)) > 1 and (paths := values.shape[1] * thin) < budget:
            wanted = min(paths * min(max(short, 1.3), 1.7), budget)
            if wanted / thin > MOST_KEPT:
                values, thin = values[:, (values.shape[1] - 1) % 2 :: 2], 2 * thin
            message = f"Sampling until the chains agree ({paths:,} paths so far)"
            more = self.draw(math.ceil((wanted - paths) / thin), thin, 0.4 + 0.6 * self.share, message)
            values = np.concatenate([values, more], axis=1)
        return values


def sample(
    structure: Structure, priors: MillimetrePriors, settings: Settings, progress: Progress
) -> tuple[Floats, tuple[str, ...]]:
    """Chains × draws × flat unknowns, and any failures."""
    run = Run(structure, priors, settings, progress)
    run.warm_up()
    values = run.draw(settings.draws, 1, 1.0, "Sampling") if settings.draws else run.converge()
    return values, (UNDERFLOW,) if any(run.each(Chain.underflows)) else ()
