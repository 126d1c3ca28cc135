"""Agreement in a repeat of the study."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.random import Generator

from perio_dash.agreement.indices import (
    EXACT,
    FIRST,
    SECOND,
    SQUARED_GAP,
    SQUARES,
    TALLY,
    TOTAL,
    WITHIN,
    indices,
)
from perio_dash.agreement.pairs import TRUE_DEPTH, Pairing, pairings
from perio_dash.arrays import Floats, Ints
from perio_dash.model.jit import entry
from perio_dash.posterior.frame import Frame
from perio_dash.posterior.intervals import agreement_table, quantiles
from perio_dash.posterior.replicates import replicate
from perio_dash.progress import Progress
from perio_dash.study.study import Study
from perio_dash.threads import usable_cores

DATA_SETS = 10_000
BATCHES = 20
READINGS_A_JOB = 300_000


@entry
def _tally(levels: Ints, one: Ints, other: Ints, reach: int, out: Floats) -> None:
    """`tally_terms`, summed over one pair's readings in each set."""
    for n in range(len(levels)):
        first = second = squares = gaps = exact = within = 0
        for k in range(len(one)):
            u, v = int(levels[n, one[k]]), int(levels[n, other[k]])
            first, second, squares = first + u, second + v, squares + u * u + v * v
            gaps, exact, within = gaps + (u - v) ** 2, exact + (u == v), within + (abs(u - v) <= reach)
        out[n, TOTAL], out[n, FIRST], out[n, SECOND], out[n, SQUARES] = len(one), first, second, squares
        out[n, SQUARED_GAP], out[n, EXACT], out[n, WITHIN] = gaps, exact, within


def _against_truth(study: Study) -> list[Pairing]:
    own = [np.flatnonzero(study.codes.examiner == e) for e in range(len(study.examiners))]
    return [
        Pairing(name, TRUE_DEPTH, rows, len(study.readings) + study.codes.site[rows])
        for name, rows in zip(study.examiners, own, strict=True)
    ]


def predicted_agreement(frame: Frame, labels: Ints, rng: Generator, progress: Progress) -> pd.DataFrame:
    """Medians and 95% limits over the predictive sets, for pairs who met and against true depth.

    `mcse` is the largest Monte Carlo error of the three, from batches of neighbouring draws.
    """
    study = frame.study
    pairs = [*pairings(study), *_against_truth(study)]
    which = np.arange(DATA_SETS) * len(frame.draws) // DATA_SETS
    jobs = np.array_split(which, min(DATA_SETS, 1 + DATA_SETS * len(study.readings) // READINGS_A_JOB))

    def run(job: Ints, own_rng: Generator) -> Floats:
        levels, tallies = (
            replicate(frame, labels, job, True, own_rng),
            np.empty((len(pairs), len(job), TALLY)),
        )
        for pair, out in zip(pairs, tallies, strict=True):
            _tally(levels, pair.one, pair.other, study.scale.reach, out)
        return indices(tallies).swapaxes(0, 1)

    parts, pool = [], ThreadPoolExecutor(usable_cores())
    try:
        for done in pool.map(run, jobs, rng.spawn(len(jobs))):
            parts.append(done)
            progress(len(parts) / len(jobs), f"Repeating the study {DATA_SETS:,} times")
    finally:
        pool.shutdown(cancel_futures=True)
    draws = np.concatenate(parts)
    by_batch = quantiles(draws.reshape(BATCHES, -1, *draws.shape[1:]).swapaxes(0, 1))
    mcse = by_batch.std(axis=0, ddof=1).max(axis=-1) / np.sqrt(BATCHES)
    return agreement_table([(pair.first, pair.second) for pair in pairs], draws, quantiles).assign(
        mcse=mcse.ravel()
    )
