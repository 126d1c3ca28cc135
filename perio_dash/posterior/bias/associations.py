"""What the sites of a bias class have in common, by GEE clustered by subject."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import stdtr

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.study.study import Study
from perio_dash.study.teeth import SITES, SiteKind

DEPTH = "Median true depth (mm)"
TRAITS = {
    "Posterior teeth (%)": SiteKind(teeth="back teeth"),
    "Mandibular (%)": SiteKind(arch="lower"),
    "Proximal (%)": SiteKind("proximal"),
    "Lingual (%)": SiteKind("lingual"),
}
LEAST_SUBJECTS = 3
SEPARATED, TOO_FEW, UNSTABLE = "Separation", "Few subjects", "Unstable"
NO_TEST = {
    SEPARATED: "all or none of one class's sites are like this, so no test applies; go by the proportions.",
    TOO_FEW: f"there is no test, since the class occurs in fewer than {LEAST_SUBJECTS} subjects.",
    UNSTABLE: "there is no test, since the difference rests on one subject.",
}
COLUMNS = ["examiner", "class", "sites", "trait", "in_class", "in_main", "p", "note"]


def gee_contrast(
    outcome: Floats, in_class: Bools, subject: Ints, binary: bool, corrected: bool = True
) -> tuple[float, float]:
    """The class's coefficient and its standard error, with an independence working correlation.

    The correction for few clusters is Mancl and DeRouen's (2001).
    """
    from statsmodels.genmod.families import Binomial, Gaussian
    from statsmodels.genmod.generalized_estimating_equations import GEE

    design = np.column_stack([np.ones(len(outcome)), in_class])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # failure shows as a result that is not finite
        model = GEE(outcome, design, subject, family=Binomial() if binary else Gaussian())
        try:
            result = model.fit(cov_type="bias_reduced" if corrected else "robust")
        except (np.linalg.LinAlgError, ValueError):
            return np.nan, np.nan
        return float(result.params[1]), float(result.bse[1])


def _test(outcome: Floats, in_class: Bools, subject: Ints, binary: bool) -> tuple[float, str]:
    subjects = min(len(np.unique(subject[side])) for side in (in_class, ~in_class))
    if binary and min(np.ptp(outcome[in_class]), np.ptp(outcome[~in_class])) == 0:
        return np.nan, SEPARATED
    if subjects < LEAST_SUBJECTS:
        return np.nan, TOO_FEW
    coefficient, error = gee_contrast(outcome, in_class, subject, binary)
    if not 1e-9 < error < np.inf:
        return np.nan, UNSTABLE
    return float(2 * stdtr(subjects - 1, -abs(coefficient / error))), ""


def _traits(posterior: Posterior, own: ExaminerClasses) -> dict[str, Floats]:
    """Each trait at each of the examiner's sites; NaN where the file does not say."""
    sites = posterior.study.sites.iloc[own.sites]
    traits = {}
    for name, kind in TRAITS.items():
        known = sites["site"].isin(SITES) if kind.sites else sites["fdi"] > 0
        traits[name] = np.where(known, kind.matches(sites), np.nan)
    return {**traits, DEPTH: posterior.site_depths[own.sites]}


def associations(posterior: Posterior, own: ExaminerClasses) -> pd.DataFrame:
    """Each proper class against the main one. `p_adjusted` is Holm's, over the examiner's tests."""
    subject = posterior.study.codes.subject_of_site[own.sites]
    traits = _traits(posterior, own)
    rows = []
    for number in own.proper[1:]:
        for name, outcome in traits.items():
            used = ~np.isnan(outcome) & np.isin(own.classes, [number, own.main])
            in_class = own.classes[used] == number
            if in_class.all() or not in_class.any():
                continue
            binary = name != DEPTH
            shown = 100 * outcome[used] if binary else outcome[used]
            p, note = _test(outcome[used], in_class, subject[used], binary)
            rows.append(
                (
                    own.examiner,
                    number,
                    int(in_class.sum()),
                    name,
                    shown[in_class].mean(),
                    shown[~in_class].mean(),
                    p,
                    note,
                )
            )
    table = pd.DataFrame(rows, columns=COLUMNS).assign(p_adjusted=np.nan)
    if (tested := table["p"].notna()).any():
        from statsmodels.stats.multitest import multipletests

        table.loc[tested, "p_adjusted"] = multipletests(table["p"][tested].to_numpy(), method="holm")[1]
    return table


def class_recovery(study: Study, own: ExaminerClasses) -> tuple[float, float]:
    """On data simulated as in the paper, the classes' sensitivity and specificity in percent; otherwise NaN.

    A site is truly apart when its bias differs from the examiner's median one, and is found when
    it is outside the main class.
    """
    depths = study.true_depths()
    if study.truth is None or depths is None or not study.truth.scenario.is_log_normal:
        return np.nan, np.nan
    examiner = study.truth.scenario.examiner(own.examiner)
    bias = examiner.log_bias(depths[own.sites], examiner.site_kind.matches(study.sites.iloc[own.sites]))
    apart = abs(bias - np.median(bias)) > 0.05
    found = own.classes != own.main
    sensitivity, specificity = (
        100 * float(np.mean((found == apart)[side])) if side.any() else np.nan for side in (apart, ~apart)
    )
    return sensitivity, specificity
