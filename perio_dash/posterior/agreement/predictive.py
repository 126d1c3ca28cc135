"""Agreement in a repeat of the study."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.random import Generator

from perio_dash.agreement.indices import TALLY, indices
from perio_dash.agreement.many_sets import tally_sets
from perio_dash.agreement.pairs import TRUE_DEPTH, Pairing, pairings
from perio_dash.arrays import Floats, Ints
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.intervals import agreement_table, quantiles
from perio_dash.progress import Progress, silent
from perio_dash.study.study import Study
from perio_dash.threads import usable_cores

DATA_SETS, DATA_SETS_OF_A_LARGE_TEAM = 10_000, 2000
BATCHES = 20
READINGS_A_JOB = 100_000


def data_sets(study: Study) -> int:
    """How many times the study is repeated."""
    return DATA_SETS_OF_A_LARGE_TEAM if study.is_large else DATA_SETS


def _against_truth(study: Study) -> list[Pairing]:
    own = [np.flatnonzero(study.codes.examiner == e) for e in range(len(study.examiners))]
    return [
        Pairing(name, TRUE_DEPTH, rows, len(study.readings) + study.codes.site[rows])
        for name, rows in zip(study.examiners, own, strict=True)
    ]


def _agreement_of_sets(posterior: Posterior, pairs: list[Pairing], progress: Progress) -> Floats:
    """Data sets × pairs × indices. Each job has its own generator, so threads cannot change the result."""
    study, sets = posterior.study, data_sets(posterior.study)
    draws = np.arange(sets) * len(posterior.kept) // sets
    jobs = np.array_split(draws, min(sets, 1 + sets * len(study.readings) // READINGS_A_JOB))
    rngs = posterior.results.rng("predicted").spawn(len(jobs))

    def run(job: Ints, rng: Generator) -> Floats:
        levels = posterior.replicate(job, True, rng)
        tallies = np.empty((len(pairs), len(job), TALLY))
        for pair, out in zip(pairs, tallies, strict=True):
            tally_sets(levels, pair.one, pair.other, study.scale.reach, out)
        return indices(tallies).swapaxes(0, 1)

    # The first job runs alone, so that the results on which all rest are worked out once.
    parts = [run(jobs[0], rngs[0])]
    pool = ThreadPoolExecutor(usable_cores())
    try:
        for done in pool.map(run, jobs[1:], rngs[1:]):
            parts.append(done)
            progress(len(parts) / len(jobs), f"Repeating the study {sets:,} times")
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(parts)


def predicted_agreement(posterior: Posterior, progress: Progress = silent) -> pd.DataFrame:
    """Medians and 95% limits over the predictive sets, for pairs who met and against true depth.

    `mcse` is the largest Monte Carlo error of the three, from batches of neighbouring draws.
    """

    def work_out() -> pd.DataFrame:
        pairs = [*pairings(posterior.study), *_against_truth(posterior.study)]
        agreement = _agreement_of_sets(posterior, pairs, progress)
        by_batch = quantiles(agreement.reshape(BATCHES, -1, *agreement.shape[1:]).swapaxes(0, 1))
        mcse = by_batch.std(axis=0, ddof=1).max(axis=-1) / np.sqrt(BATCHES)
        table = agreement_table([(pair.first, pair.second) for pair in pairs], agreement, quantiles)
        return table.assign(mcse=mcse.ravel())

    return posterior.results.get("predicted", work_out)
