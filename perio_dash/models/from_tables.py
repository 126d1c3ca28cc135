"""The likelihood and long-run agreement of any model, in plain NumPy.

These read only `Posterior.true_depths` and `Posterior.reading_table`. They define the results: a
compiled twin is right when it agrees with them.
"""

from typing import TYPE_CHECKING

import numpy as np

from perio_dash.agreement.expected import DepthDistribution, ReadingTable, expected_tallies
from perio_dash.agreement.indices import indices_and_difference
from perio_dash.arrays import SMALLEST, Floats, Ints, safe_log
from perio_dash.models.scores import SiteFit
from perio_dash.progress import Progress

if TYPE_CHECKING:
    from perio_dash.models.posterior import Posterior


def agreement_on(
    posterior: "Posterior", patients: DepthDistribution, draws: Ints, progress: Progress
) -> Floats:
    """Draws × pairs × `indices_and_difference`."""
    study = posterior.study
    tallies: list[Floats] = []
    for draw, masses in zip(draws.tolist(), patients.masses, strict=True):
        progress(len(tallies) / len(draws), "Working out long-run agreement")
        tables = {
            name: posterior.reading_table(draw, None, name, patients.depths) for name in study.examiners
        }
        tallies.append(expected_tallies(DepthDistribution(patients.depths, masses), tables, study.scale))
    return indices_and_difference(np.array(tallies), study.scale)


class _ExaminerReadings:
    """One examiner's readings within a stratum, given each true depth (the last axis of every array)."""

    def __init__(self, table: ReadingTable, rows: Ints, site: Ints, level: Ints) -> None:
        self.rows = rows
        self.site = site
        self.sites, first, slot = np.unique(site, return_index=True, return_inverse=True)
        self.chance = table.chances[:, :, level].transpose(0, 2, 1)  # classes × readings × depths
        with_class = table.weights[:, None, None] * np.multiply.reduceat(self.chance, first, axis=1)
        self.of_sites = with_class.sum(axis=0)
        self.class_given_depth = (with_class / np.maximum(self.of_sites, SMALLEST))[:, slot]


def site_fit(posterior: "Posterior", progress: Progress) -> SiteFit:
    """The paper's likelihood (4), site by site, with true depth and the classes summed out:

    L = Σ_θ P(θ) Π_E Σ_c w_Ec Π_k P(u_k | θ, c).
    """
    study, codes = posterior.study, posterior.study.codes
    draws = np.arange(len(posterior.kept))
    likelihood = np.zeros((len(draws), len(study.sites)))
    conditional = np.zeros(len(draws))
    reading_density = np.zeros(len(study.readings))
    median_depth = np.zeros(len(study.sites))
    strata = posterior.stratum_of_site
    for stratum in range(strata.max() + 1):
        progress(stratum / (strata.max() + 1), "Working out each site's depth")
        sites = np.flatnonzero(strata == stratum)
        in_stratum = strata[codes.site] == stratum
        depths, masses = posterior.true_depths(draws, stratum)
        depth_of_sites = np.zeros((len(sites), len(depths)))
        for draw in draws.tolist():
            examiners = []
            for e in np.unique(codes.examiner[in_stratum]):
                table = posterior.reading_table(draw, stratum, study.examiners[e], depths)
                rows = np.flatnonzero(in_stratum & (codes.examiner == e))
                examiners.append(
                    _ExaminerReadings(
                        table, rows, np.searchsorted(sites, codes.site[rows]), codes.level[rows]
                    )
                )

            joint = np.tile(masses[draw], (len(sites), 1))
            for own in examiners:
                joint[own.sites] *= own.of_sites
            likelihood[draw, sites] = joint.sum(axis=1)

            depth_given_readings = joint / np.maximum(joint.sum(axis=1, keepdims=True), SMALLEST)
            depth_of_sites += depth_given_readings
            for own in examiners:
                depth_and_class = depth_given_readings[own.site] * own.class_given_depth
                conditional[draw] += (depth_and_class * safe_log(own.chance)).sum()
                reading_density[own.rows] += (depth_and_class * own.chance).sum(axis=(0, 2)) / len(draws)
        below = (np.cumsum(depth_of_sites, axis=1) - depth_of_sites / 2) / len(draws)
        median_depth[sites] = [np.interp(0.5, shares, depths) for shares in below]
    return SiteFit(likelihood, np.arange(len(study.sites)), conditional, reading_density, median_depth)
