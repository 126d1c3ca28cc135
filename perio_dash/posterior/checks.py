"""Does the model fit? Observed summaries beside those of predictive sets for the same mouths."""

import math

import numpy as np
import pandas as pd
from numpy.random import Generator

from perio_dash.agreement.pairs import Pairing, pair_label, pairings
from perio_dash.arrays import Floats, Ints
from perio_dash.posterior.frame import Frame, evenly
from perio_dash.posterior.replicates import replicate
from perio_dash.study.study import Study

CHECKS = {
    "readings": "Distribution of readings",
    "differences": "Differences within each pair",
    "by_depth": "Differences by depth",
}
SETS, MOST_LEVELS_HELD = 400, 30_000_000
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
    inner = ["about " * (width > 1) + label for label in labels[1:-1]]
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
    return [*labels, f"{study.scale.depth(starts)[-1]:g}+"], means, slack


def _summaries(study: Study, pairs: list[Pairing], levels: Ints) -> list[tuple[str, str, Summary]]:
    found = [
        ("readings", name, _readings(study, levels[:, study.codes.examiner == e]))
        for e, name in enumerate(study.examiners)
    ]
    starts = np.unique(np.r_[0, np.quantile(levels[0], [0.25, 0.5, 0.75, 0.9], method="higher")])
    for pair in pairs:
        one, other, who = levels[:, pair.one], levels[:, pair.other], pair_label(pair.first, pair.second)
        found.append(("differences", who, _differences(study, one - other)))
        if pair.first != pair.second:
            # The standard's reading is the best guide to depth; without it, the mean of the two.
            doubled = {pair.first: 2 * one, pair.second: 2 * other}.get(str(study.standard), one + other)
            found.append(("by_depth", who, _by_depth(study, starts, doubled, one - other)))
    return found


def predictive_checks(frame: Frame, labels: Ints, rng: Generator) -> pd.DataFrame:
    """One row a bin: observed, and the predictive mean and 95% range.

    A bin is a `misfit` when it is further out than the worst bin of its check in all but one set
    in 200, so the number of bins does not raise false alarms.
    """
    study, size = frame.study, len(frame.study.readings)
    which = evenly(len(frame.draws), min(SETS, max(MOST_LEVELS_HELD // size, 60)))
    levels = np.vstack(
        [study.codes.level.astype(np.int32), replicate(frame, labels, which, False, rng)[:, :size]]
    )
    rows, worst = [], {check: np.zeros(len(which)) for check in CHECKS}
    for check, who, (bins, values, slack) in _summaries(study, list(pairings(study)), levels):
        mean, (lower, upper) = values[1:].mean(axis=0), np.quantile(values[1:], [0.025, 0.975], axis=0)
        z = (values - mean) / np.hypot(values[1:].std(axis=0), slack)
        shown = np.flatnonzero(~np.isnan(values[0]))
        worst[check] = np.maximum(worst[check], abs(z[1:, shown]).max(axis=1, initial=0))
        rows += [
            (check, who, int(k), bins[k], values[0, k], mean[k], lower[k], upper[k], z[0, k]) for k in shown
        ]
    table = pd.DataFrame(
        rows, columns=["check", "who", "order", "bin", "observed", "predicted", "lower", "upper", "z"]
    )
    limit = {check: max(LEAST_Z, float(np.quantile(z, 1 - RARE))) for check, z in worst.items()}
    return table.assign(misfit=table["z"].abs() > table["check"].map(limit))


def misfit_sentences(checks: pd.DataFrame) -> list[str]:
    """The worst misfit of each check, in words."""
    bad = checks[checks["misfit"]].sort_values("z", key=abs, ascending=False).drop_duplicates("check")
    forms = {
        "readings": (
            "{observed:.1f}% of {who}'s readings are {bin} mm, where the model expects {predicted:.1f}%."
        ),
        "differences": (
            "{who}: {observed:.1f}% of differences are {bin} mm, where the model expects {predicted:.1f}%."
        ),
        "by_depth": (
            "{who}: at depths of {bin} mm the mean difference is {observed:+.2f} mm, where the model "
            "expects {predicted:+.2f} mm."
        ),
    }
    return [forms[row["check"]].format_map(row) for row in bad.to_dict("records")]
