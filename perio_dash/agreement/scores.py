"""Agreement on yes-or-no and graded measures, with intervals that respect clustering."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.agreement.chosen import is_with_standard, oriented
from perio_dash.agreement.confidence import Confidence, coefficient_confidence, share_confidence
from perio_dash.agreement.pairs import Pairing
from perio_dash.agreement.score_indices import (
    AGAINST_THE_STANDARD,
    COEFFICIENT_OF,
    SHARE_OF,
    from_unit,
    index_of,
    to_unit,
)
from perio_dash.arrays import Floats, Ints
from perio_dash.study.study import Study

COLUMNS = ["first", "second", "subjects", "sites", "index", "estimate", "lower", "upper", "note"]
FEW_MODELS = 5  # subjects; beside a key, fewer are clustered by tooth
CONSTANT = "Kappa is undefined: every reading is the same, so chance alone gives full agreement."
UNDEFINED = {
    "kappa": CONSTANT,
    "kappa_w": CONSTANT,
    "positive": "Positive agreement is undefined: every reading is 0.",
    "negative": "Negative agreement is undefined: no reading is 0.",
    "sensitivity": "Sensitivity is undefined: the standard scored 0 at every shared site.",
    "specificity": "Specificity is undefined: the standard scored 0 at no shared site.",
    "higher": "The two never differ.",
}


class Clusters(NamedTuple):
    """Each site's cluster, and what one and several of them are called."""

    of_site: Ints
    noun: str = "subject"
    plural: str = "subjects"


def clusters_of(study: Study) -> Clusters:
    """Subjects; but a typodont or two has no patients to vary, so beside a key they may be teeth."""
    if not study.has_key or len(study.subjects) >= FEW_MODELS:
        return Clusters(study.codes.subject_of_site)
    if (study.sites["tooth"] == "").all():
        return Clusters(np.arange(len(study.sites)), "site", "sites")
    teeth = study.sites.groupby(["subject", "tooth"], sort=False).ngroup()
    return Clusters(teeth.to_numpy(), "tooth", "teeth")


class Estimate(NamedTuple):
    """An index with its 95% limits. The `note` says why any of them is NaN."""

    name: str
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    confidence: Confidence | None = None

    def above(self, mark: float) -> float:
        """The one-sided confidence that the index reaches a mark; one half when nothing is known."""
        return self.confidence.above(to_unit(self.name, mark)) if self.confidence else 0.5


class CrossTables(NamedTuple):
    """A pair's cross table in each cluster that they shared. Rows are the reference's grades."""

    tables: Floats
    subjects: int
    sites: int
    cluster: str = "subject"

    @property
    def total(self) -> Floats:
        """Over all clusters."""
        return np.asarray(self.tables.sum(axis=0))

    def estimate(self, index: str) -> Estimate:
        """One index, with its interval."""
        if not self.sites:
            return Estimate(index, note="No site was shared.")
        if math.isnan(value := index_of(index, self.total)):
            return Estimate(index, note=UNDEFINED[index])
        if len(self.tables) == 1:
            return Estimate(index, value, note=f"No interval: there is only one {self.cluster}.")
        pairs_per_site = float(self.tables.sum()) / self.sites
        if index in COEFFICIENT_OF:
            confidence = coefficient_confidence(COEFFICIENT_OF[index], self.tables, pairs_per_site)
        else:
            confidence = share_confidence(*SHARE_OF[index].of(self.tables), pairs_per_site)
        lower, upper = (from_unit(index, limit) for limit in confidence.limits())
        return Estimate(index, value, min(lower, value), max(upper, value), "", confidence)


def cross_tables(study: Study, pair: Pairing, clusters: Clusters) -> CrossTables:
    """Count a pair's readings. The standard, or else the first reading, gives the rows."""
    pair, codes, levels = oriented(study, pair), study.codes, study.scale.levels
    site = codes.site[pair.one]
    shared, cluster = np.unique(clusters.of_site[site], return_inverse=True)
    tables = np.zeros((len(shared), levels, levels))
    np.add.at(tables, (cluster, codes.level[pair.one], codes.level[pair.other]), 1)
    subjects = len(np.unique(codes.subject_of_site[site]))
    return CrossTables(tables, subjects, len(np.unique(site)), clusters.noun)


def score_agreement(study: Study, pairs: Iterable[Pairing], indices: Iterable[str]) -> pd.DataFrame:
    """A row for each pair and index. Sensitivity and specificity are against the standard only."""
    clusters, indices, rows = clusters_of(study), list(indices), []
    for pair in pairs:
        counted = cross_tables(study, pair, clusters)
        for index in indices:
            if index not in AGAINST_THE_STANDARD or is_with_standard(study, pair.first, pair.second):
                found = counted.estimate(index)
                figures = (found.estimate, found.lower, found.upper, found.note)
                rows.append((pair.first, pair.second, counted.subjects, counted.sites, index, *figures))
    return pd.DataFrame(rows, columns=COLUMNS)
