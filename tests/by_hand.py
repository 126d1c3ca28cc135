"""Studies, draws and fits stated by hand, so that every result is known exactly and nothing is sampled."""

import numpy as np
import pandas as pd
import xarray
from scipy import stats

from perio_dash.agreement.expected import DepthDistribution
from perio_dash.agreement.indices import INDICES
from perio_dash.agreement.pairs import all_pairs
from perio_dash.models.catalogue import spec_of
from perio_dash.models.posterior import SITE_FAULT_COLUMNS, Posterior
from perio_dash.models.results import Results
from perio_dash.models.sampling import Draws, Settings
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.posterior.diagnostics import checks
from perio_dash.posterior.fit import Fit
from perio_dash.study.study import COLUMNS, Study
from perio_dash.training.marks import PRESETS

ANDRADE = PRESETS["andrade"][1]
DRAWS = 1000
NORMAL = stats.norm.ppf((np.arange(DRAWS) + 0.5) / DRAWS)  # draws of a standard normal
POCKETS = [2, 3, 4, 5] * 10
PATIENTS = DepthDistribution(np.array([2.0, 4.0, 6.0]), np.array([0.5, 0.3, 0.2]))


def study_of(depths, subjects=4, places=None, standard="S", **options):
    """`depths` has each examiner's readings, site by site: None where not read, a tuple where repeated.

    `places` gives each site's subject, tooth and site; otherwise the subjects share the sites evenly.
    """
    size = max(len(own) for own in depths.values())
    places = places or [(f"P{1 + k * subjects // size}", str(k), "") for k in range(size)]
    rows = [
        (*place, name, replicate, depth)
        for name, own in depths.items()
        for place, readings in zip(places, own, strict=False)
        if readings is not None
        for replicate, depth in enumerate(np.atleast_1d(readings), 1)
    ]
    return Study(pd.DataFrame(rows, columns=COLUMNS), standard=standard, **options)


def twice(depths):
    """Each site read twice, the second time 1 mm deeper."""
    return [(depth, depth + 1) for depth in depths]


PAIR = study_of({"A": twice(POCKETS), "S": twice(POCKETS)})
TRIO = study_of({"A": twice(POCKETS), "B": twice(POCKETS), "S": twice(POCKETS)})


def between(lower, upper):
    """Evenly spread draws with these 2.5% and 97.5% quantiles, and the median midway."""
    return lower + (upper - lower) * (np.linspace(0, 1, DRAWS) - 0.025) / 0.95


def mostly(value, times, otherwise):
    """Draws of which the first `times` are one value, and the rest another."""
    return np.where(np.arange(DRAWS) < times, float(value), float(otherwise))


def long_run_of(study, stated):
    """Draws of agreement, keyed by first, second and index. What is not stated is 0.9, 80% and 99%."""
    pairs = all_pairs(study.examiners)
    draws = np.tile([0.9, 80.0, 99.0], (DRAWS, len(pairs), 1))
    for (first, second, index), values in stated.items():
        draws[:, pairs.index((first, second)), INDICES.index(index)] = values
    return draws


def parameters_of(rhat=(1.0, 1.0), ess=(900.0, 1200.0)):
    """A parameter table of two quantities."""
    return pd.DataFrame(
        {
            "parameter": ["sigma[A]", "log_likelihood"],
            "estimate": [0.1234, -1500.26],
            "lower": [0.1, -1510.0],
            "upper": [0.15, -1490.0],
            "mean": [0.125, -1500.0],
            "sd": [0.01, 5.0],
            "rhat": rhat,
            "ess": ess,
            "mcse": [0.00042, 0.2],
        }
    )


def misfits_of(*misfits):
    """A table of checks from (check, first, second, z), in each of which 30 was seen and 10 expected."""
    rows = [
        (check, first, second, checks.whose(first, second), 0, "3", 30.0, 10.0, 5.0, 15.0, z)
        for check, first, second, z in misfits
    ]
    return pd.DataFrame(rows, columns=checks.COLUMNS).assign(misfit=True)


def scores_of(elpd=(-1.0,), dic3=100.0, dic3_mcse=1.0, marginal_dic3=200.0, pareto_k=0.0, depth=3.0):
    """What `Posterior.sites` gives."""
    by_site = np.broadcast_arrays(elpd, pareto_k, depth)
    columns = {name: ("site", own) for name, own in zip(("elpd", "pareto_k", "depth"), by_site, strict=True)}
    return xarray.Dataset({**columns, "dic3": dic3, "dic3_mcse": dic3_mcse, "marginal_dic3": marginal_dic3})


def site_fault(size, lower, upper, *, outside=0.0, examiner="A", sites="lingual"):
    """A row of `Posterior.site_faults`, about 60 sites."""
    return (examiner, sites, "", "", 60, 1.0, outside + size, outside, size, lower, upper)


def classes_with(classes, *atoms, examiner="A"):
    """Classes of an examiner's first sites. Class n always has the bias of the nth of `atoms`."""
    classes = np.array(classes)
    atoms = np.column_stack([np.broadcast_to(own, DRAWS) for own in atoms or np.zeros(classes.max())])
    return ExaminerClasses(
        examiner, np.arange(len(classes)), classes, atoms, np.tile(classes - 1, (DRAWS, 1))
    )


class StatedPosterior(Posterior):
    """A posterior that says what it is told to.

    `noise` maps examiners to draws, and `bias` to a list of draws, one for each band of depth that `steps`
    make. Both are on the model's own scale. Others have a noise of 0.1 and no bias.
    `known` are results that count as worked out.
    """

    def __init__(self, study=PAIR, model=4, *, noise=(), bias=(), steps=(), faults=(), agreement=(), **known):
        draws = Draws(xarray.Dataset(coords={"chain": range(2), "draw": range(DRAWS // 2)}))
        super().__init__(study, spec_of(model), draws, Results(1, {"sampling": 2.0, "total": 3.0}, known))
        self.kept = np.arange(DRAWS)
        self.noises, self.biases = dict(noise), dict(bias)
        self.steps, self.faults = np.array(steps, dtype=float), list(faults)
        self.agreement = long_run_of(study, dict(agreement))
        self.patients = PATIENTS

    @property
    def stratum_of_site(self):
        return np.zeros(len(self.study.sites), dtype=int)

    @property
    def depth_steps(self):
        return self.steps

    def true_depths(self, draws, stratum):
        depths, masses = self.patients
        return DepthDistribution(depths, np.broadcast_to(masses, (len(self.kept), len(depths)))[draws])

    def bias(self, examiner, depths):
        bands = self.biases.get(examiner, np.zeros(len(self.steps) + 1))
        by_band = np.column_stack([np.broadcast_to(band, DRAWS) for band in bands])
        return by_band[:, np.searchsorted(self.steps, depths, "right")]

    def noise(self, examiner):
        return np.broadcast_to(self.noises.get(examiner, 0.1), DRAWS)

    def site_faults(self):
        return pd.DataFrame(self.faults, columns=SITE_FAULT_COLUMNS)

    def agreement_on(self, patients, draws, progress):
        return self.agreement[draws]

    def reading_table(self, draw, stratum, examiner, depths):
        raise NotImplementedError

    def replicate(self, draws, new_mouths, rng):
        raise NotImplementedError

    def quantities(self):
        raise NotImplementedError

    def methods(self, engine):
        raise NotImplementedError


def fit_of(study=PAIR, model=4, *, converged=True, kind=StatedPosterior, **stated):
    """A fit of a `StatedPosterior`. Unless told otherwise it has converged and fits the readings."""
    stated.setdefault("parameters", parameters_of(rhat=(1.0, 1.0 if converged else 1.2)))
    stated.setdefault("checks", misfits_of())
    return Fit(kind(study, model, **stated), Settings())
