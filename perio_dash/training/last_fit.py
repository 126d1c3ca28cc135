"""Simulated patients and examiners like those of a fit, to plan the next day with."""

from dataclasses import replace

import numpy as np

from perio_dash.agreement.indices import index_labels
from perio_dash.agreement.pairs import pair_label
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.by_depth import mean_bias
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.exact import true_agreement
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.training.findings import Finding, clearest_step, findings
from perio_dash.words import listed

MOST_BIAS = 2.0
CLOSE_ENOUGH = {"kappa_w": 0.02, "exact": 2.0, "within_1": 2.0}


def _rounded(value: float | np.floating, low: float, high: float) -> float:
    return round(float(np.clip(value, low, high)), 3)


def _examiner(posterior: Posterior, name: str, site_findings: list[Finding]) -> Examiner:
    """Keeps a clear step with depth, whichever side of it is at fault, and the first weak kind of site."""
    examiner = Examiner(name, _rounded(np.median(posterior.noise(name)), 0.01, 5))
    if name not in posterior.biased:
        return examiner
    overall = bias = np.median(mean_bias(posterior, name).log)
    if (step := clearest_step(posterior, name)) is not None:
        bias = np.median(mean_bias(posterior, name, high=step).log)
        deep = np.median(mean_bias(posterior, name, low=step).log)
        examiner = replace(examiner, deep_bias=_rounded(deep - bias, -5, 5), deep_from=step)
    if site_findings:
        finding = site_findings[0]
        assert finding.site_kind is not None and finding.bias_elsewhere is not None
        bias += finding.bias_elsewhere - overall  # the mean bias includes the weak sites' own
        examiner = replace(examiner, site_bias=_rounded(finding.size, -5, 5), site_kind=finding.site_kind)
    return replace(examiner, bias=_rounded(bias, -MOST_BIAS, MOST_BIAS))


def scenario_from_fit(fit: Fit) -> Scenario:
    """The fit's medians, and the faults that it found."""
    study = fit.study
    site_findings = [finding for finding in findings(fit) if finding.kind == "site"]
    team = tuple(
        _examiner(fit.posterior, name, [finding for finding in site_findings if finding.examiner == name])
        for name in study.examiners
    )
    mu, sigma_b, sigma_eps = fit.posterior.log_normal_patients()
    return Scenario(
        subjects=len(study.subjects),
        examiners=team,
        standard=str(study.standard),
        mu=_rounded(mu, -10, 10),
        sigma_b=_rounded(sigma_b, 0, 5),
        sigma_eps=_rounded(sigma_eps, 0.01, 5),
        scale=study.scale,
    )


def unlike_the_fit(fit: Fit, scenario: Scenario) -> list[str]:
    """What the scenario leaves out, since its examiners have one step with depth and one weak kind."""
    found = []
    for finding in findings(fit):
        if finding.kind == "site" and finding.site_kind != scenario.examiner(finding.examiner).site_kind:
            found.append(
                f"{finding.examiner}'s fault at {finding.site_kind} is left out, since a simulated "
                "examiner has one weak kind of site."
            )
    table = fit.long_run.merge(true_agreement(scenario))
    for name in fit.study.trainees:
        first, second = sorted([name, scenario.standard])
        gaps = []
        for row in table[(table["first"] == first) & (table["second"] == second)].to_dict("records"):
            outside = not row["lower"] <= row["truth"] <= row["upper"]
            if outside and abs(row["truth"] - row["estimate"]) > CLOSE_ENOUGH[row["index"]]:
                digits = 2 if row["index"] == "kappa_w" else 0
                label = index_labels(scenario.scale)[row["index"]].lower()
                gaps.append(
                    f"{label} of {row['truth']:.{digits}f}, where the fit gives {row['estimate']:.{digits}f}"
                )
        if gaps:
            found.append(
                f"{pair_label(first, second)}: these settings give {listed(gaps)}. Adjust {name}'s noise "
                "or bias before you rely on the plan."
            )
    return found
