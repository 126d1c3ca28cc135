"""The collapsed likelihood against adaptive quadrature of the model's formula."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from perio_dash import Scale
from perio_dash.models.catalogue import spec_of
from perio_dash.models.lognormal.likelihood.cells import terms_of
from perio_dash.models.lognormal.likelihood.grid import TOLERANCE, Extent, choose_extent, grid_error, grid_for
from perio_dash.models.lognormal.likelihood.tables import cell_log_likelihoods
from perio_dash.models.lognormal.priors import Priors
from perio_dash.models.lognormal.structure import structure_of
from perio_dash.study.study import COLUMNS, Study

SITES = [
    "A0 S0",
    "A15 S15",
    "A3 S3",
    "A2 A3",
    "S4 S4",
    "A0 S1",
    "A14 S15",
    "A2 A2 S3 B5",
    "B1",
    "A4 B2",
    "B0 B15",
]
LIKELY = SITES[:-1]


def study_of(sites, scale):
    rows = [
        (f"P{j % 2}", str(j), "", text[0], k, int(text[1:]))
        for j, site in enumerate(sites)
        for k, text in enumerate(site.split())
    ]
    return Study(pd.DataFrame(rows, columns=COLUMNS), scale, "S")


def some_parameters(structure, sigma):
    parameters = structure.blank()
    parameters.group_mean[:], parameters.sigma_eps[:], parameters.sigma[:] = [0.9, 1.4], 0.7, sigma
    if structure.biased.any():
        parameters.atoms[:2] = np.array([[0.1, -0.6, -35], [0.25, 40, -1]])[:, : structure.atoms]
        parameters.weights[:2] = [0.7, 0.2, 0.1] if structure.atoms > 1 else 1
    if len(structure.depth_steps):
        parameters.depth_bias[:2] = [[0.05, 0, 0.1, -0.4, -0.5, -0.3], [-0.1, 0, 0, 0.2, 0.2, 0.3]]
    return parameters


def brute_force(study, parameters, site):
    rows, half = study.readings[study.codes.site == site], 0.5 * (study.scale.rounding == "nearest")
    mean, sd, depths = (
        parameters.group_mean[study.codes.subject_of_site[site]],
        parameters.sigma_eps[0],
        rows.groupby("examiner")["depth"].agg(list).to_dict(),
    )

    def chance(u, centre, sigma):
        low = (math.log(u - half) - centre) / sigma if u else -math.inf
        high = (math.log(u + 1 - half) - centre) / sigma if u < 15 else math.inf
        low, high = (-high, -low) if high < 0 else (low, high)
        return (math.erfc(low / 2**0.5) - math.erfc(high / 2**0.5)) / 2

    def integrand(x):
        total = math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))
        band = (
            sum(math.exp(x) > step for step in (2, 3, 4, 5, 6)) if parameters.depth_bias.shape[1] > 1 else 0
        )
        for name, own in depths.items():
            e = "ABS".index(name)
            centres = x + parameters.atoms[e] + parameters.depth_bias[e, band]
            total *= sum(
                w * math.prod(chance(u, c, parameters.sigma[e]) for u in own)
                for w, c in zip(parameters.weights[e], centres, strict=True)
                if w
            )
        return total

    breaks = np.unique(np.r_[-7, np.log(np.arange(1, 17) / 2), np.log(np.arange(9, 16)), 8])
    return math.log(
        sum(
            quad(integrand, a, b, epsabs=1e-14, epsrel=1e-7, limit=200)[0]
            for a, b in zip(breaks, breaks[1:], strict=False)
        )
    )


@pytest.mark.parametrize(
    ("model", "sigma", "rounding", "sites"),
    [
        (0, 0.4, "down", SITES),
        (1, (0.1, 0.25, 0.004), "down", LIKELY),
        (2, (0.15, 0.3, 0.07), "nearest", LIKELY),
        (3, (0.01, 0.25, 0.07), "down", LIKELY),
        (4, (0.1, 0.25, 0.07), "down", LIKELY),
    ],
)
def test_matches_brute_force_on_the_grid_it_chooses(model, sigma, rounding, sites):
    study = study_of(sites, Scale(rounding))
    structure = structure_of(study, spec_of(model, [Priors(atoms=3)]), study.examiners)
    terms, parameters = terms_of(study, structure), some_parameters(structure, sigma)
    expected = [brute_force(study, parameters, site) for site in range(len(study.sites))]
    chosen, error = choose_extent(terms, structure, parameters.flat[None])
    assert error < TOLERANCE
    for extent, tolerance in ((chosen, 0.01), (Extent(-6, 8, 0.001), 1e-5)):
        cells = cell_log_likelihoods(
            terms, grid_for(extent, terms, structure), parameters.flat[None], structure.blank()
        )[0]
        assert cells[terms.slots.cell_of_site] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("extent", [Extent(-4, 6, 0.4), Extent(0, 3, 0.01)], ids=["coarse", "short"])
def test_the_grid_notices_when_it_falls_short(extent):
    study = study_of(LIKELY, Scale())
    structure = structure_of(study, spec_of(1))
    assert (
        grid_error(extent, terms_of(study, structure), structure, some_parameters(structure, 0.02).flat[None])
        > TOLERANCE
    )
