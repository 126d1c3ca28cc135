"""The posterior of Models 0–4."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.expected import DepthDistribution, ReadingTable
from perio_dash.arrays import Floats, Ints
from perio_dash.models import scores
from perio_dash.models.lognormal import describing, equations, summaries
from perio_dash.models.lognormal.derived import latent, long_run, replicates, site_kinds
from perio_dash.models.lognormal.draws import flattened
from perio_dash.models.lognormal.likelihood.cells import Terms, terms_of
from perio_dash.models.lognormal.likelihood.grid import choose_extent, grid_for
from perio_dash.models.lognormal.likelihood.tables import Grid
from perio_dash.models.lognormal.structure import (
    REFERENCE_BAND,
    Parameters,
    Structure,
    structure_of,
)
from perio_dash.models.posterior import Methods, Posterior
from perio_dash.progress import Progress
from perio_dash.study.teeth import SiteKind


class LogNormalPosterior(Posterior):
    """A stratum is a group: a subject, or a tooth. Arrays within hold examiners in the structure's order."""

    # The two things

    @property
    def stratum_of_site(self) -> Ints:
        return self.structure.group_of_site

    def true_depths(self, draws: Ints, stratum: int | None) -> DepthDistribution:
        parameters = self.parameters
        if stratum is None:
            grid, mean = self.long_run_grid, parameters.mu
            spread = equations.total_spread(parameters.sigma_b, parameters.sigma_tooth, parameters.sigma_eps)
        else:
            grid, mean, spread = self.grid, parameters.group_mean[:, [stratum]], parameters.sigma_eps
        masses = equations.depth_masses(grid.nodes, grid.weights, mean[draws], spread[draws])
        return DepthDistribution(np.exp(grid.nodes), masses)

    def reading_table(self, draw: int, stratum: int | None, examiner: str, depths: Floats) -> ReadingTable:
        parameters = self.long_run_parameters if stratum is None else self.parameters
        e = self.structure.examiners.index(examiner)
        bias = parameters.atoms[draw, e, :, None] + parameters.depth_bias[draw, e, self._band(depths)]
        chances = equations.reading_chances(self.study.scale, np.log(depths), bias, parameters.sigma[draw, e])
        return ReadingTable(parameters.weights[draw, e], chances)

    def replicate(self, draws: Ints, new_mouths: bool, rng: np.random.Generator) -> Ints:
        parameters = self.structure.view(self.parameters.flat[draws])
        labels = self._labels[draws].take(self._slot_of_reading, axis=1)
        return replicates.replicate(self.study.scale, self.structure, parameters, labels, new_mouths, rng)

    # Summaries

    def quantities(self) -> dict[str, Floats]:
        return summaries.reported(
            self.structure.view(flattened(self.draws.values, self.structure)), self.structure
        )

    def bias(self, examiner: str, depths: Floats) -> Floats:
        return summaries.band_bias(self.parameters, self.structure.examiners.index(examiner))[
            :, self._band(depths)
        ]

    def noise(self, examiner: str) -> Floats:
        return self.parameters.sigma[:, self.structure.examiners.index(examiner)]

    @property
    def depth_steps(self) -> Floats:
        return self.structure.depth_steps

    @property
    def reference_depths(self) -> str:
        return self.structure.band_labels()[REFERENCE_BAND] if self.spec.model.has_depth_bias else ""

    def site_biases(self, examiner: str) -> tuple[Floats, Ints]:
        own = self.study.slots[1] == self.study.examiners.index(examiner)
        return self.parameters.atoms[:, self.structure.examiners.index(examiner)], self._labels[:, own]

    def zones(self) -> pd.DataFrame:
        return self.results.get("zones", lambda: self._site_kinds[0])

    def site_faults(self) -> pd.DataFrame:
        """The search gives biases in the reference band, so each side gains its own sites' depth term."""
        faults = self.results.get("site_faults", lambda: self._site_kinds[1])
        site, reader = self.study.slots
        inside, outside = [], []
        remaining = {name: site[reader == e] for e, name in enumerate(self.study.examiners)}
        for fault in faults.to_dict("records"):
            name = fault["examiner"]
            of_kind = SiteKind.from_row(fault).matches(self.study.sites.iloc[remaining[name]])
            inside.append(fault["inside"] + self._depth_term(name, remaining[name][of_kind]))
            remaining[name] = remaining[name][~of_kind]
            outside.append(fault["outside"] + self._depth_term(name, remaining[name]))
        return faults.assign(inside=inside, outside=outside)

    def cautions(self, parameters: pd.DataFrame, nameable: Collection[str]) -> list[str]:
        return [*self.structure.notes, *describing.prior_cautions(self.spec, parameters, nameable)]

    def absent_quantities(self) -> dict[str, str]:
        return {"sigma_b": self.structure.notes[0]} if self.structure.tiers == 1 else {}

    def methods(self, engine: str) -> Methods:
        return describing.methods(self.spec, self.structure, engine)

    # Compiled twins

    def work_out_sites(self, progress: Progress) -> Any:
        """The scores, and beside them each slot's class in each kept draw."""
        rng = self.results.rng("sites")
        sites, labels = latent.draw_latent(
            self.structure, self.terms, self.grid, self.parameters.flat, rng, progress
        )
        in_study_order = np.empty_like(labels)
        in_study_order[:, self._slot_of_reading[self.structure.codes.slot_starts()]] = labels
        return scores.summarise(sites).assign(labels=(("kept", "slot"), in_study_order))

    def agreement_on(self, patients: DepthDistribution, draws: Ints, progress: Progress) -> Floats:
        flat = self.long_run_parameters.flat[draws]
        return long_run.agreement_on(self.structure, self.study.scale, flat, patients, progress)

    # What all of those start from

    @cached_property
    def structure(self) -> Structure:
        """The model's unknowns."""
        return structure_of(self.study, self.spec)

    @cached_property
    def parameters(self) -> Parameters:
        """The kept draws."""
        chains = flattened(self.draws.values, self.structure)
        return self.structure.view(chains.reshape(-1, chains.shape[-1])[self.kept])

    @cached_property
    def long_run_parameters(self) -> Parameters:
        """The kept draws with each class weighted by its share of the sites.

        An empty class has only its diffuse prior, so it gets no weight. The shares are Dirichlet around
        the counts, because the study's sites are themselves a sample.
        """
        parameters = self.structure.view(self.parameters.flat.copy())
        rng = self.results.rng("shares of the classes")
        for e in np.flatnonzero(self.structure.biased):
            _, labels = self.site_biases(self.structure.examiners[e])
            counts = np.column_stack([(labels == c).sum(axis=1) for c in range(self.structure.atoms)])
            shares = rng.standard_gamma(counts)
            parameters.weights[:, e] = shares / shares.sum(axis=1, keepdims=True)
        return parameters

    @cached_property
    def terms(self) -> Terms:
        """The distinct terms of the likelihood."""
        return terms_of(self.study, self.structure)

    @cached_property
    def grid(self) -> Grid:
        """Nodes that suit the study's own sites."""
        extent, _ = choose_extent(self.terms, self.structure, self.parameters.flat)
        return grid_for(extent, self.terms, self.structure)

    @cached_property
    def long_run_grid(self) -> Grid:
        """Nodes that suit any site of any mouth."""
        return long_run.population_grid(self.study, self.parameters)

    @cached_property
    def _labels(self) -> Ints:
        return np.asarray(self.sites()["labels"].values)

    @cached_property
    def _slot_of_reading(self) -> Ints:
        """For each reading in the structure's order, its slot in the study's."""
        return np.searchsorted(self.study.codes.slot_starts(), self.structure.rows, "right") - 1

    @cached_property
    def _site_kinds(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        site, reader = self.study.slots
        depth_terms = {
            name: self._depth_term(name, site[reader == e]) for e, name in enumerate(self.study.examiners)
        }
        return site_kinds.site_kind_bias(
            self.study, self.structure, self.terms, self.grid, self.parameters, depth_terms
        )

    def _band(self, depths: Floats) -> Ints:
        return equations.depth_band(np.log(depths), self.structure.depth_steps)

    def _depth_term(self, examiner: str, sites: Ints) -> float:
        """The mean of an examiner's depth term over these sites, each at its likely depth."""
        by_band = np.median(self.parameters.depth_bias[:, self.structure.examiners.index(examiner)], axis=0)
        return float(by_band[self._band(self.site_depths[sites])].mean())
