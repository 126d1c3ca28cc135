"""The other figures that calibration papers report."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from perio_dash.agreement.indices import indices
from perio_dash.agreement.observed import Interval, subject_tallies
from perio_dash.agreement.pairs import Pairing, pairings
from perio_dash.arrays import Floats
from perio_dash.study.study import Study

THRESHOLDS = (4.0, 5.0, 6.0)
ENOUGH_SUBJECTS = 10
FEW = f"Fewer than {ENOUGH_SUBJECTS} subjects: the interval is rough and may be too narrow."
TOO_FEW = "No interval: it takes at least 3 subjects whose readings vary."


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


def oriented(study: Study, pair: Pairing) -> Pairing:
    """The pair with its reference first: the standard when it is one of them."""
    flip = pair.second == study.standard != pair.first
    return Pairing(pair.second, pair.first, pair.other, pair.one) if flip else pair


def _depths(study: Study, pair: Pairing) -> tuple[Floats, Floats]:
    return study.scale.depth(study.codes.level[pair.one]), study.scale.depth(study.codes.level[pair.other])


def further_figures(study: Study) -> pd.DataFrame:
    """One row a pair. Differences are the other's reading less the `reference`'s."""
    rows = []
    for pair in pairings(study):
        tallies, (one, other) = subject_tallies(study, pair), _depths(study, oriented(study, pair))
        interval, gap = clustered_kappa_interval(tallies), other - one
        half = 1.96 * gap.std(ddof=1) if len(gap) > 1 else np.nan
        rows.append(
            {
                "first": pair.first,
                "second": pair.second,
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
            }
        )
    return pd.DataFrame(rows)


def threshold_agreement(study: Study) -> pd.DataFrame:
    """Agreement on whether a site is at least 4, 5 and 6 mm deep, in percent.

    Sensitivity and specificity are given against the standard only.
    """
    rows = []
    for pair in pairings(study):
        one, other = _depths(study, oriented(study, pair))
        against_standard = pair.first != pair.second and study.standard in (pair.first, pair.second)
        for threshold in THRESHOLDS:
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
