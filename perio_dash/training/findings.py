"""What each examiner does wrong, in words, claimed only as far as the intervals go."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.by_depth import mean_bias, steps_among_the_sites
from perio_dash.posterior.diagnostics.cautions import linked_to_standard
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import quantiles
from perio_dash.study.teeth import SiteKind
from perio_dash.words import count, percent_bias

SURE = 0.995  # each examiner is tried for several faults, so each must be this sure
LEAST_BIAS = 0.05  # on the log scale; less is not worth retraining
LEAST_CONTRAST = 0.1
NOISIER = 1.5  # times the standard's noise

ADVICE = {
    "noise": (
        "This is noise, not bias: practise steady force, angle and reading of the probe on repeated sites."
    ),
    "constant": (
        "This is bias, not noise: compare probing force and the reading of the markings with the standard."
    ),
    "depth": (
        "This is bias, not noise: probe such pockets beside the standard, and check that the probe reaches "
        "the base."
    ),
    "site": "This is bias, not noise: practise access, angle and sight of the probe at these sites.",
}


@dataclass(frozen=True)
class Finding:
    """`kind` is a key of ADVICE; `size` is on the log scale.

    A depth finding holds from `deep_from` upward, or for the shallower sites when that is None. A site
    finding is about `site_kind`, and `bias_elsewhere` is the bias at the sites that are left.
    """

    examiner: str
    kind: str
    sentence: str
    evidence: str
    size: float
    deep_from: float | None = None
    site_kind: SiteKind | None = None
    bias_elsewhere: float | None = None

    @property
    def advice(self) -> str:
        """How such a fault is retrained."""
        return ADVICE[self.kind]


def _is_clear(draws: Floats, least: float) -> bool:
    return bool(max(np.mean(draws > 0), np.mean(draws < 0)) >= SURE and abs(np.median(draws)) >= least)


def _way(size: float) -> str:
    return "too deep" if size > 0 else "too shallow"


def _span(lower: float, upper: float, form: str) -> str:
    low, high = sorted([abs(lower), abs(upper)])
    return f"95% interval {low:{form}} to {high:{form}}"


def _noise(posterior: Posterior, name: str) -> list[Finding]:
    own = posterior.noise(name)
    noise, least, most = quantiles(own)
    ratio, lower, upper = quantiles(own / posterior.noise(str(posterior.study.standard)))
    if lower < NOISIER or least < LEAST_BIAS:
        return []
    depth = posterior.study.typical_depth
    sentence = (
        f"Readings scatter by about ±{depth * noise:.1f} mm in a {depth:g} mm pocket, {ratio:.1f} times as "
        "much as the standard's."
    )
    evidence = (
        f"Noise σ {noise:.2f} ({least:.2f} to {most:.2f}); {_span(lower, upper, '.1f')} times the standard's."
    )
    return [Finding(name, "noise", sentence, evidence, float(noise))]


def clearest_step(posterior: Posterior, name: str) -> float | None:
    """The true depth at which an examiner's bias most clearly changes; None when it does so nowhere."""
    clarity = {}
    for step in steps_among_the_sites(posterior):
        shallow, deep = mean_bias(posterior, name, high=step), mean_bias(posterior, name, low=step)
        contrast = deep.log - shallow.log
        if _is_clear(contrast, LEAST_CONTRAST):
            clarity[step] = abs(contrast.mean()) / contrast.std()
    return max(clarity, key=lambda step: clarity[step], default=None)


def _holds_elsewhere(bias: Floats, from_weak_sites: float) -> bool:
    """Whether a mean bias is clear, and is more than what weak kinds of site add to it."""
    size = np.median(bias)
    return _is_clear(bias, LEAST_BIAS) and bool((size - from_weak_sites) * np.sign(size) >= LEAST_BIAS)


def _by_depth(posterior: Posterior, name: str, from_weak_sites: float) -> list[Finding]:
    """Findings on either side of the clearest step in bias."""
    step = clearest_step(posterior, name)
    if step is None:
        return []
    sides = [
        (f"of {step:g} mm or more", mean_bias(posterior, name, low=step), step),
        (f"under {step:g} mm", mean_bias(posterior, name, high=step), None),
    ]
    found = []
    for pockets, bias, deep_from in sides:
        if _holds_elsewhere(bias.log, from_weak_sites):
            mm, lower, upper = quantiles(bias.mm)
            size = float(np.median(bias.log))
            sentence = f"Reads pockets {pockets} about {abs(mm):.1f} mm {_way(mm)}."
            evidence = f"{_span(lower, upper, '.1f')} mm; about {abs(percent_bias(size)):.0f}% of the depth."
            found.append(Finding(name, "depth", sentence, evidence, size, deep_from))
    return found


def _constant(posterior: Posterior, name: str, from_weak_sites: float) -> list[Finding]:
    """A bias on average, in the model's own terms."""
    bias = mean_bias(posterior, name)
    if not _holds_elsewhere(bias.log, from_weak_sites):
        return []
    size, lower, upper = quantiles(bias.log)
    if posterior.spec.model.errs_in_proportion:
        depth = posterior.study.typical_depth
        sentence = (
            f"Reads about {abs(percent_bias(size)):.0f}% {_way(size)} on average: "
            f"{abs(depth * np.expm1(size)):.1f} mm in a {depth:g} mm pocket."
        )
        evidence = f"{_span(percent_bias(lower), percent_bias(upper), '.0f')}%."
    else:
        mm, lower, upper = quantiles(bias.mm)
        sentence = f"Reads about {abs(mm):.1f} mm {_way(mm)} on average."
        evidence = f"{_span(lower, upper, '.1f')} mm."
    return [Finding(name, "constant", sentence, evidence, float(size))]


def _by_site(name: str, site_faults: pd.DataFrame) -> list[Finding]:
    found = []
    for fault in site_faults.to_dict("records"):
        size = fault["estimate"]
        if abs(size) < LEAST_CONTRAST or fault["lower"] <= 0 <= fault["upper"]:
            continue
        kind = SiteKind.from_row(fault)
        way = "deeper" if size > 0 else "shallower"
        sentence = f"Reads {kind} about {abs(percent_bias(size)):.0f}% {way} than their other sites."
        evidence = (
            f"{_span(percent_bias(fault['lower']), percent_bias(fault['upper']), '.0f')}%, from "
            f"{count(fault['size'], 'site')}. Against true depth these sites are about "
            f"{abs(percent_bias(fault['inside'])):.0f}% {_way(fault['inside'])}."
        )
        found.append(
            Finding(name, "site", sentence, evidence, size, site_kind=kind, bias_elsewhere=fault["outside"])
        )
    return found


def apparent_findings(posterior: Posterior) -> list[Finding]:
    """Every trainee's findings, whether or not the chains have converged.

    No bias is claimed for an examiner whom no shared sites link to the standard.
    """
    study = posterior.study
    all_faults = posterior.site_faults()
    anchored = linked_to_standard(study)
    found = []
    for name in study.trainees:
        if name in posterior.biased and name in anchored:
            site_faults = all_faults[all_faults["examiner"] == name]
            from_weak_sites = 0.0
            if len(site_faults):
                from_weak_sites = np.median(mean_bias(posterior, name).log) - site_faults["outside"].iloc[-1]
            found += _by_depth(posterior, name, from_weak_sites) or _constant(
                posterior, name, from_weak_sites
            )
            found += _by_site(name, site_faults)
        found += _noise(posterior, name)
    return found


def findings(fit: Fit) -> list[Finding]:
    """A fit's findings; none when it has not converged."""
    return apparent_findings(fit.posterior) if fit.converged else []
