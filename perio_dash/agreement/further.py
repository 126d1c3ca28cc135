"""The other figures that calibration papers report."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from perio_dash.agreement.chosen import is_with_standard, oriented
from perio_dash.agreement.indices import indices
from perio_dash.agreement.observed import Interval, subject_tallies
from perio_dash.agreement.pairs import Pairing, pairings
from perio_dash.agreement.scores import Clusters, clusters_of, cross_tables
from perio_dash.arrays import Floats
from perio_dash.study.study import Study

THRESHOLDS = {"depth": (4.0, 5.0, 6.0), "recession": (1.0, 2.0, 3.0), "attachment": (3.0, 4.0, 6.0)}
ENOUGH_SUBJECTS = 10
FEW = f"Fewer than {ENOUGH_SUBJECTS} subjects: the interval is rough and may be too narrow."
TOO_FEW = "No interval: it takes at least 3 subjects whose readings vary."
FEW_MOUTHS = "No ICC of mouth means: it takes at least 3 subjects."
EQUAL_MOUTHS = "No ICC of mouth means: every mouth has the same mean."


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if abs(bottom) > 1e-12 else np.nan


def _margins(one: Floats, other: Floats) -> tuple[Floats, Floats, Floats]:
    values, which = np.unique(np.r_[one, other], return_inverse=True)
    first, second = (np.bincount(half, minlength=len(values)) / len(one) for half in np.split(which, 2))
    return values, first, second


def unweighted_kappa(one: Floats, other: Floats) -> float:
    """Cohen (1960)."""
    _, first, second = _margins(one, other)
    return 1 - _ratio(float(np.mean(one != other)), float(1 - first @ second))


def linear_kappa(one: Floats, other: Floats) -> float:
    """Cohen (1968), with weights linear in the readings' values."""
    values, first, second = _margins(one, other)
    a, b = np.cumsum(first)[:-1], np.cumsum(second)[:-1]
    return 1 - _ratio(float(abs(one - other).mean()), float(np.diff(values) @ (a + b - 2 * a * b)))


def gwet_ac2(one: Floats, other: Floats) -> float:
    """Gwet's AC2 with quadratic weights. Its categories are the values that the pair recorded."""
    values, first, second = _margins(one, other)
    q, span, shares = len(values), np.ptp(values), (first + second) / 2
    if q < 2:
        return np.nan
    weights = q * q * (1 - 2 * values.var() / span**2)
    chance = weights / (q * (q - 1)) * (shares @ (1 - shares))
    return 1 - _ratio(np.mean((one - other) ** 2) / span**2, 1 - chance)


def absolute_icc(one: Floats, other: Floats) -> float:
    """The two-way, absolute-agreement ICC of a single reading: Shrout and Fleiss's ICC(2,1)."""
    if (n := len(one)) < 2:
        return np.nan
    rows, error = np.var(one + other, ddof=1) / 2, np.var(one - other, ddof=1) / 2
    columns = n * np.mean(one - other) ** 2 / 2
    return _ratio(float(rows - error), float(rows + error + 2 * (columns - error) / n))


def clustered_kappa_interval(tallies: Floats) -> Interval:
    """95% limits for weighted kappa by the delete-one-subject jackknife, with t on k − 1 df."""
    k, total = len(tallies), tallies.sum(axis=0)
    if k < 3 or np.isnan(without := indices(total - tallies)[:, 0]).any() or np.ptp(without) < 1e-12:
        return Interval(np.nan, np.nan, TOO_FEW)
    kappa, half = indices(total)[0], stdtrit(k - 1, 0.975) * np.sqrt((k - 1) * without.var())
    return Interval(max(kappa - half, -1.0), min(kappa + half, 1.0), FEW if k < ENOUGH_SUBJECTS else "")


def measurement_error(one: Floats, other: Floats, noisy: int = 2) -> float:
    """The standard error of measurement, √(Σd² / 2n): Dahlberg's, or the within-site standard deviation.

    A constant difference counts as error. Beside a key only one of the two readings is `noisy`.
    """
    return float(np.sqrt(np.mean((one - other) ** 2) / noisy))


def _values(study: Study, pair: Pairing) -> tuple[Floats, Floats]:
    """The reference's readings, and the other's."""
    pair = oriented(study, pair)
    return study.scale.depth(study.codes.level[pair.one]), study.scale.depth(study.codes.level[pair.other])


def _mouth_means(study: Study, pair: Pairing) -> dict[str, Any]:
    """The ICC of each subject's mean over the sites that both read. Every site counts once."""
    site = study.codes.site[pair.one]
    _, subject = np.unique(study.codes.subject_of_site[site], return_inverse=True)
    weight = 1 / np.bincount(site)[site]
    one, other = (
        np.bincount(subject, weight * values) / np.bincount(subject, weight)
        for values in _values(study, pair)
    )
    if len(one) < 3:
        return {"icc_mouth_means": np.nan, "mouth_means_note": FEW_MOUTHS}
    icc = absolute_icc(one, other)
    return {"icc_mouth_means": icc, "mouth_means_note": EQUAL_MOUTHS if np.isnan(icc) else ""}


def _length_figures(study: Study, pair: Pairing) -> dict[str, Any]:
    tallies, (one, other) = subject_tallies(study, pair), _values(study, pair)
    interval, gap = clustered_kappa_interval(tallies), other - one
    half = 1.96 * gap.std(ddof=1) if len(gap) > 1 else np.nan
    beside_key = study.has_key and pair.first != pair.second
    return {
        "subjects": len(tallies),
        "pairs": len(gap),
        "kappa_w": indices(tallies.sum(axis=0))[0],
        "kappa_lower": interval.lower,
        "kappa_upper": interval.upper,
        "kappa_unweighted": unweighted_kappa(one, other),
        "kappa_linear": linear_kappa(one, other),
        "ac2": gwet_ac2(one, other),
        "icc": absolute_icc(one, other),
        "reference": oriented(study, pair).first,
        "mean_difference": gap.mean(),
        "limit_lower": gap.mean() - half,
        "limit_upper": gap.mean() + half,
        "note": interval.note,
        "sem": measurement_error(one, other, 1 if beside_key else 2),
    }


def _score_figures(study: Study, pair: Pairing, clusters: Clusters) -> dict[str, Any]:
    counted, (one, other) = cross_tables(study, pair, clusters), _values(study, pair)
    kappa = counted.estimate("kappa")
    return {
        "subjects": counted.subjects,
        "pairs": len(one),
        "kappa_unweighted": kappa.estimate,
        "kappa_unweighted_lower": kappa.lower,
        "kappa_unweighted_upper": kappa.upper,
        "kappa_linear": linear_kappa(one, other),
        "reference": oriented(study, pair).first,
        "reference_mean": one.mean(),
        "other_mean": other.mean(),
        "mean_difference": (other - one).mean(),
        "note": kappa.note,
    }


def further_figures(study: Study, pairs: Iterable[Pairing] | None = None) -> pd.DataFrame:
    """One row a pair, of all or of those given. Differences are the other's less the `reference`'s."""
    clusters, rows = clusters_of(study), []
    for pair in pairings(study) if pairs is None else pairs:
        figures = (
            _length_figures(study, pair) if study.measure.in_mm else _score_figures(study, pair, clusters)
        )
        rows.append({"first": pair.first, "second": pair.second, **figures, **_mouth_means(study, pair)})
    return pd.DataFrame(rows)


def thresholds_of(study: Study) -> tuple[float, ...]:
    """Where a measure is usually cut in two. Yes or no is cut already."""
    if study.measure.in_mm:
        return THRESHOLDS[study.measure.name]
    return tuple(map(float, range(1, study.scale.levels))) if study.scale.levels > 2 else ()


def threshold_agreement(study: Study, pairs: Iterable[Pairing] | None = None) -> pd.DataFrame:
    """Agreement on whether a site reaches each of `thresholds_of` the study, in percent.

    `deep` counts the reference's readings that do. Sensitivity and specificity are given against the
    standard only.
    """
    rows = []
    for pair in pairings(study) if pairs is None else pairs:
        one, other = _values(study, pair)
        against_standard = is_with_standard(study, pair.first, pair.second)
        for threshold in thresholds_of(study):
            deep, called = one >= threshold, other >= threshold
            rates = [
                100 * _ratio((side & (deep == called)).sum(), side.sum()) if against_standard else np.nan
                for side in (deep, ~deep)
            ]
            kappa = unweighted_kappa(deep.astype(float), called.astype(float))
            rows.append(
                (
                    pair.first,
                    pair.second,
                    threshold,
                    len(deep),
                    int(deep.sum()),
                    100 * np.mean(deep == called),
                    kappa,
                    *rates,
                )
            )
    return pd.DataFrame(
        rows,
        columns=[
            "first",
            "second",
            "threshold",
            "pairs",
            "deep",
            "agreement",
            "kappa",
            "sensitivity",
            "specificity",
        ],
    )
