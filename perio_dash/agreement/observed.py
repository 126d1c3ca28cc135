"""Observed agreement, with Cochran's intervals for clustered proportions."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from perio_dash.agreement.indices import EXACT, TOTAL, WITHIN, indices, tally_terms
from perio_dash.agreement.pairs import Pairing, pair_label, pairings
from perio_dash.agreement.scores import COLUMNS, CONSTANT, score_agreement
from perio_dash.arrays import Floats
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.study import Study

CUT_AT_100 = "Upper limit cut at 100."
CUT_AT_0 = "Lower limit cut at 0."
EQUAL_SUBJECTS = "No interval: every subject gave the same percentage."
ONE_SUBJECT = "No interval: there is only one subject."
NO_KAPPA_INTERVAL = "Cochran's interval is for percentages; kappa has none."
MOST_UNLIKE_BY_CHANCE = 20.0  # percent of pairs, for scores that "hardly vary"
MOST_NOTES = 36  # the pairs of eight examiners


class Interval(NamedTuple):
    """95% limits, NaN when they cannot be had, and a note on that or on a cut."""

    lower: float
    upper: float
    note: str = ""


def cochran(hits: Floats, sizes: Floats) -> Interval:
    """Limits in percent, from each subject's agreeing pairs and pairs in all.

    The variance is the ratio estimator's, k/(k − 1) · Σ mᵢ²(pᵢ − p)² / (Σ mᵢ)², with Student's t on
    k − 1 degrees of freedom for k subjects (Cochran 1977, Sampling Techniques).
    """
    k, share = len(sizes), hits.sum() / sizes.sum()
    if k == 1:
        return Interval(np.nan, np.nan, ONE_SUBJECT)
    if np.ptp(hits / sizes) < 1e-12:
        return Interval(np.nan, np.nan, EQUAL_SUBJECTS)
    variance = k / (k - 1) * ((hits - share * sizes) ** 2).sum() / sizes.sum() ** 2
    half = stdtrit(k - 1, 0.975) * np.sqrt(variance)
    cuts = []
    if share - half < 0:
        cuts.append(CUT_AT_0)
    if share + half > 1:
        cuts.append(CUT_AT_100)
    return Interval(100 * max(share - half, 0.0), 100 * min(share + half, 1.0), " ".join(cuts))


def subject_tallies(study: Study, pair: Pairing) -> Floats:
    """One tally for each subject whom the pair examined."""
    codes = study.codes
    terms = tally_terms(codes.level[pair.one], codes.level[pair.other], study.scale.reach)
    subject = codes.subject_of_site[codes.site[pair.one]]
    return np.add.reduceat(terms, np.flatnonzero(np.diff(subject, prepend=-1)))


def observed_agreement(study: Study) -> pd.DataFrame:
    """Agreement as it was on the day, with no model and no sampling.

    Parameters
    ----------
    study
        From `read_study` or `simulate`. Some of its sites must have been read twice.

    Returns
    -------
    DataFrame
        A row for each pair who met (`first`, `second`) and each `index`: kappa_w, and exact and within_1
        in percent. It has the numbers of `subjects` and `sites`, the `estimate`, and for the percentages
        Cochran's 95% `lower` and `upper` limits. The `note` says why a limit is missing or cut.

        A yes-or-no or graded measure has the indices of `study.index_labels`, each with an interval that
        respects clustering. Sensitivity and specificity are given against the standard only.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> table = pdash.observed_agreement(pdash.simulate(seed=1))
    >>> table.query("first == 'A' and second == 'S'")[["index", "sites"]].to_numpy().tolist()
    [['kappa_w', 210], ['exact', 210], ['within_1', 210]]
    """
    study.require_repeats()
    return observed_table(study, pairings(study))


def observed_table(study: Study, pairs: Iterable[Pairing]) -> pd.DataFrame:
    """`observed_agreement` for these pairs alone."""
    if not study.measure.in_mm:
        return score_agreement(study, pairs, study.index_labels)
    rows = []
    for pair in pairs:
        tallies = subject_tallies(study, pair)
        kappa, exact, within = indices(tallies.sum(axis=0))
        sites = 1 + np.count_nonzero(np.diff(study.codes.site[pair.one]))
        who = (pair.first, pair.second, len(tallies), sites)
        note = CONSTANT if np.isnan(kappa) else NO_KAPPA_INTERVAL
        rows += [
            (*who, "kappa_w", kappa, *Interval(np.nan, np.nan, note)),
            (*who, "exact", exact, *cochran(tallies[:, EXACT], tallies[:, TOTAL])),
            (*who, "within_1", within, *cochran(tallies[:, WITHIN], tallies[:, TOTAL])),
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def low_kappa_notes(observed: pd.DataFrame, measure: Measure = DEPTH) -> list[str]:
    """A sentence for each pair whose kappa is low although they mostly agree, or one for many such pairs."""
    if observed.empty:
        return []
    wide = observed.pivot(index=["first", "second"], columns="index", values="estimate").reset_index()
    if measure.in_mm:
        low = wide.query("kappa_w < 0.6 and exact >= 75 and within_1 >= 95")
        values = "the depths" if measure == DEPTH else f"the readings of {measure.noun}"
        advice = "by the percentages."
    else:
        low = wide[(wide["kappa_w"] < 0.6) & (wide["exact"] >= 85)]
        low = low[(100 - low["exact"]) / (1 - low["kappa_w"]) <= MOST_UNLIKE_BY_CHANCE]
        values = f"the {measure.noun} scores"
        advice = "by positive and negative agreement, which show whether they agree on the rarer score too."
    because = f"because {values} hardly vary and chance alone would give much the same agreement."
    if len(low) > (MOST_NOTES if measure.in_mm else 1):
        return [
            f"For {len(low):,} pairs kappa is low although at least {math.floor(low['exact'].min())}% of "
            f"readings agree exactly, {because} Judge these pairs {advice}"
        ]
    return [
        f"{pair_label(row['first'], row['second'])}: kappa is low ({row['kappa_w']:.2f}) although "
        f"{row['exact']:.0f}% of readings agree exactly, {because} Judge this pair {advice}"
        for row in low.to_dict("records")
    ]
