"""Does the model fit? Observed summaries beside those of predictive sets for the same mouths."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from perio_dash.agreement.pairs import pair_label, pairings
from perio_dash.arrays import Floats, Ints, evenly
from perio_dash.models.posterior import Posterior
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.study import Study

CHECKS = {
    "readings": "Distribution of readings",
    "differences": "Differences within each pair",
    "by_depth": "Differences by {}",
}
MISFITS = {
    "readings": "{observed:.1f}% of {who}'s readings are {bin} mm, where the model expects {predicted:.1f}%.",
    "differences": (
        "{who}: {observed:.1f}% of differences are {bin} mm, where the model expects {predicted:.1f}%."
    ),
    "by_depth": (
        "{who}: at {sizes} of {bin} mm the mean difference is {observed:+.2f} mm, where the model "
        "expects {predicted:+.2f} mm."
    ),
}
COLUMNS = ["check", "first", "second", "who", "order", "bin", "observed", "predicted", "lower", "upper", "z"]
SETS, LEAST_SETS = 400, 60
MOST_LEVELS_HELD, READINGS_A_BATCH = 30_000_000, 1_000_000
LEAST_Z, RARE = 3.0, 0.005
LEAST_PAIRS = 8  # in a band of depth
WIDEST_GAP = 3

Summary = tuple[list[str], Floats, Floats]
"""Labels of bins; their values in the study (first row) and each set; a slack for each bin."""


def _count(bins: Ints, size: int, weights: Ints | None = None) -> Floats:
    shifted = (bins + size * np.arange(len(bins))[:, None]).ravel()
    totals = np.bincount(shifted, None if weights is None else weights.ravel(), size * len(bins))
    return totals.reshape(len(bins), size).astype(float)


def _shares(labels: list[str], bins: Ints) -> Summary:
    slack = math.hypot(0.3, 100 / bins.shape[1])  # a third of a point, and one reading
    return labels, 100 * _count(bins, len(labels)) / bins.shape[1], np.full(len(labels), slack)


def _bin_labels(study: Study, starts: Ints) -> list[str]:
    low, high = study.scale.depth(starts), study.scale.depth(starts[1:] - 1)
    closed = [f"{a:g}" if a == b else f"{a:g}–{b:g}" for a, b in zip(low, high, strict=False)]
    if len(closed) and study.scale.minimum:
        closed[0] = f"≤{high[0]:g}"
    return [*closed, f"{low[-1]:g}+"]


def _readings(study: Study, levels: Ints) -> Summary:
    low, high = int(levels[0].min()), int(levels[0].max())
    width = 1 + (high - low) // 16
    starts = np.unique(np.r_[0, np.arange(low, min(high + 2, study.scale.levels), width)])
    return _shares(_bin_labels(study, starts), np.searchsorted(starts, levels, "right") - 1)


def _differences(study: Study, gaps: Ints) -> Summary:
    width = 1 + 2 * int(np.median(abs(gaps[0])) // 2)
    bins = np.clip((gaps + width // 2) // width, -WIDEST_GAP, WIDEST_GAP) + WIDEST_GAP
    labels = [f"{k * width * study.scale.step:+g}" if k else "0" for k in range(-WIDEST_GAP, WIDEST_GAP + 1)]
    inner = [f"about {label}" if width > 1 else label for label in labels[1:-1]]
    return _shares([f"≤{labels[0]}", *inner, f"≥{labels[-1]}"], bins)


def _by_depth(study: Study, starts: Ints, sums: Ints, gaps: Ints) -> Summary:
    band = np.searchsorted(2 * starts, sums, "right") - 1
    sizes = _count(band, len(starts))
    means = study.scale.step * _count(band, len(starts), gaps) / np.maximum(sizes, 1)
    means[0, sizes[0] < LEAST_PAIRS] = np.nan
    slack = study.scale.step * (0.05 + 0.5 * gaps[0].std() / np.sqrt(np.maximum(sizes[0], 1)))
    labels = [
        f"{low:g} to <{high:g}"
        for low, high in zip(study.scale.depth(starts), study.scale.depth(starts[1:]), strict=False)
    ]
    if labels and study.scale.minimum:
        labels[0] = f"<{study.scale.depth(starts)[1]:g}"
    return [*labels, f"{study.scale.depth(starts)[-1]:g}+"], means, slack


def _summaries(study: Study, levels: Ints) -> Iterator[tuple[str, str, str, Summary]]:
    """Each check, whose readings it is about (the second is empty for one examiner's), and its summary."""
    for e, name in enumerate(study.examiners):
        yield "readings", name, "", _readings(study, levels[:, study.codes.examiner == e])
    starts = np.unique(np.r_[0, np.quantile(levels[0], [0.25, 0.5, 0.75, 0.9], method="higher")])
    for pair in pairings(study, central=study.is_large):
        one, other = levels[:, pair.one], levels[:, pair.other]
        yield "differences", pair.first, pair.second, _differences(study, one - other)
        if pair.first == pair.second:
            continue
        # The standard's reading is the best guide to depth; without it, the mean of the two.
        if pair.first == study.standard:
            twice_the_depth = 2 * one
        elif pair.second == study.standard:
            twice_the_depth = 2 * other
        else:
            twice_the_depth = one + other
        yield "by_depth", pair.first, pair.second, _by_depth(study, starts, twice_the_depth, one - other)


def whose(first: str, second: str) -> str:
    """The examiner or the pair whom a check is about."""
    return pair_label(first, second) if second else first


def check_table(study: Study, sets: Ints) -> pd.DataFrame:
    """One row a bin: observed, and the mean and 95% range over these predictive sets of levels.

    A bin is a `misfit` when it is further out than the worst bin of its check in all but one set
    in 200, so the number of bins does not raise false alarms.
    """
    worst = {check: np.zeros(len(sets)) for check in CHECKS}
    rows = []
    for check, first, second, (bins, values, slack) in _summaries(
        study, np.vstack([study.codes.level, sets], dtype=np.int32)
    ):
        observed, predicted = values[0], values[1:]
        mean = predicted.mean(axis=0)
        lower, upper = np.quantile(predicted, [0.025, 0.975], axis=0)
        z = (values - mean) / np.hypot(predicted.std(axis=0), slack)
        shown = np.flatnonzero(~np.isnan(observed))
        worst[check] = np.maximum(worst[check], abs(z[1:, shown]).max(axis=1, initial=0))
        about = (check, first, second, whose(first, second))
        rows += [
            (*about, k, bins[k], observed[k], mean[k], lower[k], upper[k], z[0, k]) for k in shown.tolist()
        ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    limit = {check: max(LEAST_Z, float(np.quantile(z, 1 - RARE))) for check, z in worst.items()}
    return table.assign(misfit=table["z"].abs() > table["check"].map(limit))


def predictive_checks(posterior: Posterior) -> pd.DataFrame:
    """The `check_table` of a fit."""
    if posterior.study.has_key:  # errors are counted as they are, so there is no shape to misfit
        return pd.DataFrame(columns=COLUMNS).assign(misfit=np.zeros(0, dtype=bool))

    def work_out() -> pd.DataFrame:
        readings = len(posterior.study.readings)
        draws = evenly(len(posterior.kept), min(SETS, max(MOST_LEVELS_HELD // readings, LEAST_SETS)))
        rng = posterior.results.rng("checks")
        batches = np.array_split(draws, min(len(draws), 1 + len(draws) * readings // READINGS_A_BATCH))
        sets = [posterior.replicate(batch, False, rng)[:, :readings] for batch in batches]
        return check_table(posterior.study, np.vstack(sets))

    return posterior.results.get("checks", work_out)


def misfit_sentences(checks: pd.DataFrame, measure: Measure = DEPTH) -> list[str]:
    """The worst misfit of each check, in words, the worst first."""
    bad = checks[checks["misfit"]].sort_values("z", key=abs, ascending=False).drop_duplicates("check")
    return [
        MISFITS[row["check"]].format_map(row) for row in bad.assign(sizes=measure.sizes).to_dict("records")
    ]


def misfit_for(checks: pd.DataFrame, examiner: str, standard: str, measure: Measure = DEPTH) -> str:
    """The worst misfit of an examiner's readings, naming no other trainee; empty if the model fits."""
    if not checks["misfit"].any():
        return ""
    own = checks[checks["misfit"] & ((checks["first"] == examiner) | (checks["second"] == examiner))]
    if own.empty:
        return "It is other examiners' readings that it misses."

    def veiled(name: str) -> str:
        return name if name in (examiner, standard, "") else "another examiner"

    who = [
        whose(veiled(first), veiled(second))
        for first, second in zip(own["first"], own["second"], strict=True)
    ]
    sentence = misfit_sentences(own.assign(who=who), measure)[0]
    return sentence.replace("another examiner –", "Another examiner –")
