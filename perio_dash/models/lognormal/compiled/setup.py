"""Setting chains up: rough estimates from the data, dispersed starts, and tuning."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from perio_dash.arrays import Floats, Ints
from perio_dash.models.lognormal.compiled.proposals import CENTRE, RATE, STEP, TUNER_SIZE, WIDTH
from perio_dash.models.lognormal.compiled.state import Chain, Design, Learned, Prior, Tuning, make_focus
from perio_dash.models.lognormal.likelihood.cells import Terms, starts
from perio_dash.models.lognormal.likelihood.grid import Extent
from perio_dash.models.lognormal.likelihood.tables import Grid, make_scratch, make_tables
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.structure import REFERENCE_BAND, Parameters, Structure
from perio_dash.models.lognormal.summaries import mean_bias
from perio_dash.study.study import Study


class Rough(NamedTuple):
    """Moment estimates on the log scale, to start from."""

    group_mean: Floats
    spread: float
    bias: Floats
    scatter: Floats
    extent: Extent


def _means(values: Floats, owner: Ints, owners: int = 0) -> Floats:
    return np.bincount(owner, values, owners) / np.maximum(np.bincount(owner, minlength=owners), 1)


def rough_estimates(study: Study, structure: Structure) -> Rough:
    """Treat each reading as the middle of its interval, and take means."""
    codes, examiners = structure.codes, len(structure.examiners)
    seen, bias = np.log(study.scale.middle(codes.level)), np.zeros(examiners)
    for _ in range(10):
        site = _means(seen - bias[codes.examiner], codes.site)
        bias = _means(seen - site[codes.site], codes.examiner) * structure.biased
    repeats = np.bincount(codes.site)[codes.site]
    gaps = ((seen - bias[codes.examiner] - site[codes.site]) * repeats / np.maximum(repeats - 1, 1))[
        repeats > 1
    ]
    scatter = np.sqrt(_means(gaps**2, codes.examiner[repeats > 1], examiners))
    floor = max(0.3 * float(np.sqrt(np.mean(gaps**2))), 0.02)
    scatter = np.maximum(scatter, floor)
    group_mean = _means(site, structure.group_of_site)
    spread = max(float(site.std()), 0.05)
    pad = 3 * spread + 0.3
    spacing = max(min(spread, scatter.min()) / 3, np.ptp(seen) / 150)
    return Rough(group_mean, spread, bias, scatter, Extent(seen.min() - pad, seen.max() + pad, spacing))


def prior_of(priors: Priors, structure: Structure) -> Prior:
    """The priors in the kernels' form."""
    values = {name: getattr(priors, name) for name in Prior._fields[:-2]}
    return Prior(**values, tiers=structure.tiers, shared_noise=structure.shared_noise)


def design_of(study: Study, structure: Structure, rough: Rough) -> Design:
    """Find the islands, among other things."""
    examiners, subjects = len(structure.examiners), int(structure.subject_of_group.max()) + 1
    subject = structure.subject_of_group[structure.group_of_site[structure.codes.site]]
    links = (np.ones(len(subject)), (structure.codes.examiner, examiners + subject))
    islands, island = connected_components(
        coo_array(links, shape=(examiners + subjects,) * 2), directed=False
    )
    island = (island.astype(np.int64) - island[structure.examiners.index(str(study.standard))]) % islands
    subject_start = starts(structure.subject_of_group, subjects)
    return Design(structure.biased, rough.scatter, subject_start, island[:examiners], island[examiners:])


def dispersed_start(structure: Structure, prior: Prior, rough: Rough, rng: np.random.Generator) -> Parameters:
    """A start several posterior standard deviations from the rough estimates."""

    def near(value: Floats | float, limits: tuple[float, float], size: int = 1) -> Floats:
        low, high = limits
        margin = (high - low) * rng.uniform(0.001, 0.01)
        return np.clip(
            value * np.exp(rng.normal(0, 0.5, size)), low + margin if low > 0 else low, high - margin
        )

    state, examiners = structure.blank(), len(structure.biased)
    state.group_mean[:] = rough.group_mean + rng.normal(0, rough.spread / 2, len(rough.group_mean))
    state.subject_mean[:] = _means(state.group_mean, structure.subject_of_group)
    state.mu[:] = state.subject_mean.mean()
    state.sigma_eps[:] = near(rough.spread, prior.sigma_eps)
    if structure.tiers > 1:
        state.sigma_b[:] = near(rough.spread / 2, prior.sigma_b)
    if structure.tiers > 2:
        state.sigma_tooth[:] = near(rough.spread / 3, prior.sigma_tooth)
    state.sigma[:] = near(0.7 * rough.scatter, prior.sigma, examiners)
    if prior.shared_noise:
        state.sigma[:] = state.sigma.mean()
    for e in np.flatnonzero(structure.biased):
        state.atoms[e] = rough.bias[e] + rng.normal(0, rough.scatter[e], structure.atoms)
        state.weights[e] = rng.dirichlet(np.r_[np.ones(structure.atoms - 1), 3.0 * structure.atoms])
    return state


def _tuners(step: float, *shape: int) -> Floats:
    tuners = np.zeros((*shape, TUNER_SIZE))
    tuners[..., STEP] = step
    return tuners


def make_tuning(structure: Structure, design: Design) -> Tuning:
    """Tuners with a first guess at each step."""
    examiners = len(structure.examiners)
    islands = design.examiner_island.max() + 1 if structure.biased.any() else 0
    return Tuning(
        noise=_tuners(0.2, examiners),
        bias=_tuners(0.05, examiners),
        pair=_tuners(0.5, examiners),
        depth=_tuners(0.08, examiners, len(structure.depth_steps) + 1, 2),
        mean=_tuners(0.1, len(structure.subject_of_group)),
        within=_tuners(0.08),
        spread=_tuners(0.2),
        shift=_tuners(0.03, islands),
    )


def make_chain(
    state: Parameters, tuning: Tuning, learned: Learned, terms: Terms, grid: Grid, structure: Structure
) -> Chain:
    """Give a chain its working memory for this grid."""
    entries = int(np.diff(terms.cells.entry_start).max())
    tables = make_tables(terms, grid)
    focus = make_focus(entries, tables, structure.atoms, len(structure.depth_steps) + 1)
    spare = make_tables(terms, grid)._replace(patterns=tables.patterns)
    return Chain(state, structure.blank(), tables, spare, make_scratch(terms, grid), focus, tuning, learned)


def set_rate(tuning: Tuning, rate: float) -> None:
    """Adapt the steps at this rate, by random walks alone; 0 freezes them."""
    for tuners in tuning:
        tuners[..., RATE], tuners[..., WIDTH] = rate, 0.0


def learn_widths(tuning: Tuning, trace: Parameters) -> None:
    """Switch on independence proposals for unknowns that the others do not pin down."""
    for tuners, values in (
        (tuning.noise, np.log(trace.sigma)),
        (tuning.bias, trace.atoms[..., -1]),
        (tuning.mean, trace.group_mean),
        (tuning.within, np.log(trace.sigma_eps[:, 0])),
    ):
        sd = values.std(axis=0)
        tuners[..., CENTRE] = np.median(values, axis=0)
        tuners[..., WIDTH] = np.where(tuners[..., STEP] > sd, 0.62 * sd, 0.0)


def make_learned(structure: Structure) -> Learned:
    """What is assumed before warm-up."""
    examiners, steps = len(structure.biased), len(structure.depth_steps)
    return Learned(np.full(examiners, 2), *np.zeros((2, examiners, steps, steps + 2)))


def learn_rounds(learned: Learned, trace: Parameters) -> None:
    """Spend more class moves on examiners whose noise mixes slowly, and fewer on the rest."""
    sigma, lag = np.log(trace.sigma), 3
    memory = 1 - np.mean((sigma[lag:] - sigma[:-lag]) ** 2, axis=0) / (2 * sigma.var(axis=0) + 1e-12)
    learned.rounds[:] = 1 + np.searchsorted([0.15, 0.22, 0.3, 0.4], memory)


def learn_axes(axes: Learned, trace: Parameters) -> None:
    """Take each examiner's axes from the Cholesky factor of their depth term's covariance."""
    free = np.flatnonzero(np.arange(trace.depth_bias.shape[-1]) != REFERENCE_BAND)
    for e in range(len(axes.gauge)):
        draws = np.column_stack(
            [trace.depth_bias[:, e, free], mean_bias(trace.atoms[:, e], trace.weights[:, e])]
        )
        if len(free) and draws.std(axis=0).min() > 0:
            factor = np.linalg.cholesky(np.cov(draws.T) + 1e-8 * np.eye(len(free) + 1))
            gauge = np.linalg.inv(factor[:-1, :-1])
            axes.direction[e][:, np.r_[free, -1]] = factor[:, :-1].T
            axes.gauge[e][:, np.r_[free, -1]] = np.column_stack([gauge, -gauge @ draws[:, :-1].mean(axis=0)])
