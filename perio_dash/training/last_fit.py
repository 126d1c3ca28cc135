"""Simulated patients and examiners like those of a fit, to plan the next day with."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import nnls

from perio_dash.agreement.pairs import pair_label
from perio_dash.errors import require
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.by_depth import mean_bias, typical_patients
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.measures import DEPTH
from perio_dash.study.mixes import DAY
from perio_dash.study.scenario import MOST_MM, Examiner, Scenario
from perio_dash.study.study import Study
from perio_dash.training.findings import Finding, clearest_step, findings
from perio_dash.words import listed

RAMP_ERROR = 0.75  # of the step's squared error
CLOSE_ENOUGH = {"kappa_w": 0.04, "exact": 4.0, "within_1": 4.0}
RAMP_STARTS, RAMP_LENGTHS = (0.5, 0.75, 1.0), (0.5, 1.0, 1.5, 2.0)  # times the depth of a step


def _rounded(value: float | np.floating, low: float = -MOST_MM, high: float = MOST_MM) -> float:
    return round(float(np.clip(value, low, high)), 3)


def _along_depth(posterior: Posterior, examiner: Examiner, step: float) -> Examiner:
    """A least-squares fit to the bias along depth: this step, or a ramp if that is much closer."""
    depths, masses = typical_patients(posterior)
    curve = np.median(posterior.in_mm(posterior.usual_bias(examiner.name, depths), depths), axis=0)

    def fitted(deep_from: float, deep_ramp: float) -> tuple[float, Examiner]:
        shape = replace(examiner, deep_from=deep_from, deep_ramp=deep_ramp)
        terms = np.column_stack([np.ones(len(depths)), shape.deep_share(depths)])
        (bias, deep_bias), *_ = np.linalg.lstsq(terms * np.sqrt(masses)[:, None], curve * np.sqrt(masses))
        error = float(masses @ (terms @ [bias, deep_bias] - curve) ** 2)
        return error, replace(shape, bias_mm=_rounded(bias), deep_bias_mm=_rounded(deep_bias))

    step_error, stepped = fitted(step, 0.0)
    ramps = [fitted(start * step, length * step) for start, length in product(RAMP_STARTS, RAMP_LENGTHS)]
    ramp_error, ramped = min(ramps, key=lambda fit: fit[0])
    return ramped if ramp_error < RAMP_ERROR * step_error else stepped


def _scattering(posterior: Posterior, name: str) -> Examiner:
    """Their noise is split into a constant part and one in proportion to depth, by least squares."""
    depths, masses = typical_patients(posterior)
    habits = posterior.habits(name, depths)
    weights = np.sqrt(masses) / habits.noise
    terms = np.column_stack([np.ones(len(depths)), depths**2])
    constant, proportional = np.sqrt(nnls(terms * weights[:, None], habits.noise**2 * weights)[0])
    return Examiner(
        name,
        noise=_rounded(proportional, 0, 5),
        noise_mm=_rounded(constant, 0.001),
        patient_lean=_rounded(habits.patient_lean),
        site_lean=_rounded(habits.site_lean),
        slips=round(min(habits.slips, 0.5), 4),
    )


def _examiner(posterior: Posterior, name: str, site_findings: list[Finding]) -> Examiner:
    """Keeps a clear change with depth, whichever side is at fault, and the first weak kind of site."""
    examiner = _scattering(posterior, name)
    if name not in posterior.biased:
        return examiner
    if (step := clearest_step(posterior, name)) is not None:
        examiner = _along_depth(posterior, examiner, step)
    else:
        examiner = replace(examiner, bias_mm=_rounded(np.median(mean_bias(posterior, name, usual=True).mm)))
    if site_findings:
        finding = site_findings[0]
        assert finding.site_kind is not None
        examiner = replace(examiner, site_bias_mm=_rounded(finding.size), site_kind=finding.site_kind)
    return examiner


def unfit_for_planning(study: Study) -> str:
    """Why this study's fit says nothing of a team's next day in pairs; empty when it does."""
    if study.measure != DEPTH:
        return f"A plan rests on probing depth, and this study is of {study.measure.noun}."
    if study.has_key:
        return "A class with an answer key tells nothing of real patients or of a standard examiner."
    if study.is_large:
        return (
            f"Its {len(study.examiners)} examiners are too many to plan for in pairs. Describe a few of them."
        )
    return ""


def scenario_from_fit(fit: Fit) -> Scenario:
    """The medians of a fit in millimetres, the faults that it found, and its mix of depths."""
    assert not fit.spec.model.errs_in_proportion
    study = fit.study
    require(not unfit_for_planning(study), unfit_for_planning(study))
    site_findings = [finding for finding in findings(fit) if finding.kind == "site"]
    team = tuple(
        _examiner(fit.posterior, name, [finding for finding in site_findings if finding.examiner == name])
        for name in study.examiners
    )
    depths, masses = typical_patients(fit.posterior)
    scenario = Scenario(len(study.subjects), team, str(study.standard), scale=study.scale)
    if study.reads_pockets:
        return replace(
            scenario, mix=tuple(np.trim_zeros(np.bincount(depths.astype(int), masses).round(4), "b"))
        )
    mu = float(masses @ np.log(depths))
    spread = float(np.sqrt(masses @ (np.log(depths) - mu) ** 2))
    return replace(scenario, mu=_rounded(mu, -10, 10), sigma_b=0.0, sigma_eps=_rounded(spread, 0.01, 5))


def unlike_the_fit(fit: Fit, scenario: Scenario) -> list[str]:
    """What the scenario leaves out, since its examiners have one step with depth and one weak kind."""
    found = []
    for finding in findings(fit):
        if finding.kind == "site" and finding.site_kind != scenario.examiner(finding.examiner).site_kind:
            found.append(
                f"{finding.examiner}'s fault at {finding.site_kind} is left out, since a simulated "
                "examiner has one weak kind of site."
            )
    table = replace(fit, mix=DAY).long_run.merge(true_agreement(scenario))
    for name in fit.study.trainees:
        first, second = sorted([name, scenario.standard])
        gaps = []
        for row in table[(table["first"] == first) & (table["second"] == second)].to_dict("records"):
            if abs(row["truth"] - row["estimate"]) > CLOSE_ENOUGH[row["index"]]:
                digits = 2 if row["index"] == "kappa_w" else 0
                label = DEPTH.index_labels(scenario.scale)[row["index"]].lower()
                gaps.append(
                    f"{label} of {row['truth']:.{digits}f}, where the fit gives {row['estimate']:.{digits}f}"
                )
        if gaps:
            found.append(
                f"{pair_label(first, second)}: these settings give {listed(gaps)}. Adjust {name}'s noise "
                "or bias before you rely on the plan."
            )
    return found
