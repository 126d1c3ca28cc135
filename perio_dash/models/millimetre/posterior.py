"""The posterior of Model 5."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray

from perio_dash.agreement.expected import DepthDistribution, ReadingTable
from perio_dash.agreement.indices import indices_and_difference
from perio_dash.agreement.pairs import pairs_of
from perio_dash.arrays import Bools, Floats, Ints, evenly
from perio_dash.models import scores
from perio_dash.models.millimetre import describing, equations, replicates, summaries
from perio_dash.models.millimetre.compiled.likelihood import cell_likelihoods
from perio_dash.models.millimetre.draws import flattened, stored_structure
from perio_dash.models.millimetre.long_run import Sites, long_run_tallies
from perio_dash.models.millimetre.own_sites import own_sites
from perio_dash.models.millimetre.structure import Structure, Unknowns, distinct, normal_points
from perio_dash.models.millimetre.zones import zone_table
from perio_dash.models.posterior import SITE_FAULT_COLUMNS, Habits, Methods, Posterior
from perio_dash.progress import Progress, silent

SCORED_DRAWS, SLIP_DRAWS, KIND_DRAWS = 300, 24, 100
TABLE_POINTS = 15


class MillimetrePosterior(Posterior):
    """A stratum is one kind of site in one quadrant. Arrays hold examiners in the structure's order."""

    long_run_effort = 50.0

    # The two things

    @property
    def stratum_of_site(self) -> Ints:
        return self.structure.stratum_of_site

    def true_depths(self, draws: Ints, stratum: int | None) -> DepthDistribution:
        structure, unknowns = self.structure, self._drawn(draws)
        if stratum is None:
            return DepthDistribution(structure.nodes, summaries.day_masses(structure, unknowns))
        masses = equations.depth_masses(structure, unknowns, np.array([stratum]))
        return DepthDistribution(structure.nodes, masses[:, 0])

    def reading_table(self, draw: int, stratum: int | None, examiner: str, depths: Floats) -> ReadingTable:
        """The classes are values of the lean. In the long run, each weak kind counts by its share."""
        structure, e = self.structure, self.structure.examiners.index(examiner)
        unknowns = structure.view(self.unknowns.flat[draw])
        if stratum is None:
            sight = equations.sight_of_new_patients(structure, unknowns, e, depths, self._weak_shares(depths))
        else:
            codes = structure.codes
            reading = np.argmax((structure.stratum_of_site[codes.site] == stratum) & (codes.examiner == e))
            weak = np.tile(structure.weak_readings[reading], (len(depths), 1))
            sight = equations.sight(structure, unknowns, e, depths, weak)
            lean = equations.leans(structure, unknowns.lean)[structure.visit_of_reading[reading]]
            sight = sight._replace(mean=sight.mean + lean)
        points, weights = normal_points(TABLE_POINTS)
        return ReadingTable(
            weights, np.array([equations.reading_chances(structure, sight, point) for point in points])
        )

    def replicate(self, draws: Ints, new_mouths: bool, rng: np.random.Generator) -> Ints:
        structure, unknowns = self.structure, self._drawn(draws)
        if new_mouths:
            unknowns = replicates.with_new_mouths(structure, unknowns, rng)
        levels, depths = replicates.replicate(structure, unknowns, rng)
        return np.hstack([levels[:, np.argsort(structure.rows)], self.study.scale.record(depths)])

    # Summaries

    def quantities(self) -> dict[str, Floats]:
        return summaries.reported(self.structure, flattened(self.structure, self.draws.values))

    def bias(self, examiner: str, depths: Floats) -> Floats:
        e = self.structure.examiners.index(examiner)
        return equations.bias(self.structure, self.unknowns, e, depths, self._weak_shares(depths))

    def scatter(self, examiner: str, depths: Floats, leans: bool = True) -> Floats:
        """Any ripple is averaged over the millimetre around each value."""
        e = self.structure.examiners.index(examiner)
        shifts = np.array([-3, -1, 1, 3]) / 8 if self.structure.landmarks.ripple else np.zeros(1)
        sights = [
            equations.sight_of_new_patients(self.structure, self.unknowns, e, own, self._nowhere(own))
            for own in depths + shifts[:, None]
        ]
        return np.asarray(np.sqrt(np.mean([(s.sd if leans else s.unshared) ** 2 for s in sights], axis=0)))

    def usual_bias(self, examiner: str, depths: Floats) -> Floats:
        e = self.structure.examiners.index(examiner)
        return equations.bias(self.structure, self.unknowns, e, depths, self._nowhere(depths))

    def noise(self, examiner: str) -> Floats:
        """With both leans, which to anyone else are noise too."""
        return self.scatter(examiner, np.array([self.study.typical_depth]))[:, 0]

    def habits(self, examiner: str, depths: Floats) -> Habits:
        e, unknowns = self.structure.examiners.index(examiner), self.unknowns
        noise = equations.sight(self.structure, unknowns, e, depths, self._nowhere(depths)).unshared
        traits = (unknowns.patient_lean, summaries.site_leans(unknowns), unknowns.slips)
        return Habits(np.median(noise, axis=0), *(float(np.median(draws[:, e])) for draws in traits))

    @property
    def depth_steps(self) -> Floats:
        return np.asarray(np.array(self.structure.landmarks.steps) * self.study.unit)

    @property
    def depth_cells(self) -> Floats:
        return self.structure.cell_edges

    def slips(self) -> Floats:
        def work_out() -> Any:
            found = own_sites(self.structure, self._drawn(evenly(len(self.kept), SLIP_DRAWS)), silent)
            in_study_order = found.slipped[np.argsort(self.structure.rows)]
            return xarray.Dataset(
                {"slip": ("reading", in_study_order), "depth": ("site", found.median_depth)}
            )

        return np.asarray(self.results.get("slips", work_out)["slip"].values)

    def zones(self) -> pd.DataFrame:
        def work_out() -> pd.DataFrame:
            unknowns, structure = self._drawn(evenly(len(self.kept), KIND_DRAWS)), self.structure
            bias = {}
            for name in self.biased:
                e = structure.examiners.index(name)
                draws = equations.bias(structure, unknowns, e, self._rough_depths, structure.weak_sites)
                bias[name] = draws.mean(axis=0), draws.var(axis=0)
            return zone_table(self.study, bias)

        return self.results.get("zones", work_out)

    def site_faults(self) -> pd.DataFrame:
        def work_out() -> pd.DataFrame:
            rows = [self._site_fault(k) for k in range(len(self.structure.weak))]
            return pd.DataFrame(rows, columns=SITE_FAULT_COLUMNS)

        return self.results.get("site_faults", work_out)

    def cautions(self, parameters: pd.DataFrame, nameable: Collection[str]) -> list[str]:
        return describing.cautions(self.structure)

    def methods(self, engine: str) -> Methods:
        return describing.methods(self.study.measure, self.spec.priors, engine)

    # Quicker twins

    def work_out_sites(self, progress: Progress) -> Any:
        own = own_sites(self.structure, self._drawn(evenly(len(self.kept), SCORED_DRAWS)), progress)
        likelihood, cell_of_site = cell_likelihoods(self.structure, self.unknowns.flat)
        return scores.summarise(
            scores.SiteFit(likelihood, cell_of_site, own.conditional, own.reading_density, own.median_depth)
        )

    def agreement_on(self, patients: DepthDistribution, draws: Ints, progress: Progress) -> Floats:
        return self._agreement(pairs_of(self.study), patients, draws, progress)

    def central_agreement_on(self, patients: DepthDistribution, draws: Ints) -> Floats:
        return self._agreement(pairs_of(self.study, central=True), patients, draws, silent)

    def _agreement(
        self, pairs: list[tuple[str, str]], patients: DepthDistribution, draws: Ints, progress: Progress
    ) -> Floats:
        """Each true depth is split among the weak kinds as on the day."""
        sets, shares = self._weak_sets(patients.depths)
        sites = Sites(
            np.tile(patients.depths, len(sets)),
            np.repeat(sets, len(patients.depths), axis=0),
            np.tile(patients.masses, len(sets)) * shares.ravel(),
        )
        tallies = long_run_tallies(self.structure, self._drawn(draws), sites, pairs, progress)
        return indices_and_difference(tallies, self.study.scale)

    # What all of those start from

    @cached_property
    def structure(self) -> Structure:
        """The model's unknowns."""
        return stored_structure(self.study, self.draws.values)

    @cached_property
    def unknowns(self) -> Unknowns:
        """The kept draws."""
        chains = flattened(self.structure, self.draws.values).flat
        return self.structure.view(chains.reshape(-1, chains.shape[-1])[self.kept])

    def _drawn(self, draws: Ints) -> Unknowns:
        return self.structure.view(self.unknowns.flat[draws])

    @cached_property
    def _rough_depths(self) -> Floats:
        self.slips()
        return np.asarray(self.results.known["slips"]["depth"].values)

    @cached_property
    def _weak_sets_by_node(self) -> tuple[Bools, Floats]:
        structure = self.structure
        sets, of_site = distinct(np.zeros_like(structure.stratum_of_site), *structure.weak_sites.T)
        sites = np.zeros((len(sets), len(structure.strata)))
        np.add.at(sites, (of_site, structure.stratum_of_site), 1)
        some = self._drawn(evenly(len(self.kept), KIND_DRAWS))
        masses = summaries.day_masses(structure, some, sites).mean(axis=0) + 1e-200
        return sets[:, 1:].astype(bool), masses / masses.sum(axis=0)

    def _weak_sets(self, depths: Floats) -> tuple[Bools, Floats]:
        """The sets of weak kinds that a site can be in, and sets × depths: each one's share of the sites."""
        sets, shares = self._weak_sets_by_node
        return sets, np.array([np.interp(depths, self.structure.nodes, own) for own in shares])

    def _nowhere(self, depths: Floats) -> Floats:
        return np.zeros((len(depths), len(self.structure.weak)))

    def _weak_shares(self, depths: Floats) -> Floats:
        sets, shares = self._weak_sets(depths)
        return shares.T @ sets

    def _site_fault(self, k: int) -> tuple[Any, ...]:
        """Over the sites of the kind that the examiner shared, each at its likely depth."""
        structure = self.structure
        name, kind = structure.weak[k]
        e, (site, reader) = structure.examiners.index(name), self.study.slots
        shared = site[(reader == self.study.examiners.index(name)) & (np.bincount(site)[site] > 1)]
        sites = shared[structure.weak_sites[shared, k]]
        weak, depths = structure.weak_sites[sites], self._rough_depths[sites]
        inside = equations.bias(structure, self.unknowns, e, depths, weak).mean(axis=1)
        without = weak & (np.arange(len(structure.weak)) != k)
        added = inside - equations.bias(structure, self.unknowns, e, depths, without).mean(axis=1)
        outside = self.usual_bias(name, self._rough_depths[shared[evenly(len(shared), 200)]]).mean(axis=1)
        sure = max(np.mean(added > 0), np.mean(added < 0))
        place = (kind.sites or "", kind.arch or "", kind.teeth or "")
        limits = np.quantile(added, [0.5, 0.025, 0.975])
        return name, *place, len(sites), sure, np.median(inside), np.median(outside), *limits
