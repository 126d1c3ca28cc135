"""What each examiner does wrong, in words, claimed only as far as the intervals go."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.model.structure import Parameters, Structure
from perio_dash.posterior.depth_bias import over_bands, typical_depth
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import quantiles
from perio_dash.study.study import Study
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
    """`kind` is a key of ADVICE; `size` is on the log scale. A depth finding holds from `deep_from`
    upward, or for the shallower sites when that is None."""

    examiner: str
    kind: str
    sentence: str
    evidence: str
    size: float
    deep_from: float | None = None
    site_kind: SiteKind | None = None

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


def _noise(study: Study, at: Parameters, name: str) -> list[Finding]:
    own, standard = (at.sigma[:, study.examiners.index(str(each))] for each in (name, study.standard))
    ratio, lower, upper = quantiles(own / standard)
    if lower < NOISIER or np.quantile(own, 0.025) < LEAST_BIAS:
        return []
    depth, (noise, least, most) = typical_depth(study), quantiles(own)
    sentence = (
        f"Readings scatter by about ±{depth * noise:.1f} mm in a {depth:g} mm pocket, {ratio:.1f} times as "
        "much as the standard's."
    )
    evidence = (
        f"Noise σ {noise:.2f} ({least:.2f} to {most:.2f}); {_span(lower, upper, '.1f')} times the standard's."
    )
    return [Finding(name, "noise", sentence, evidence, float(noise))]


def _by_depth(structure: Structure, at: Parameters, name: str, e: int) -> list[Finding] | None:
    """Findings on either side of the clearest step in bias; None when no step is clear."""
    sides = [
        [over_bands(at, structure, e, bands) for bands in (slice(k), slice(k, None))]
        for k in range(1, len(structure.depth_steps) + 1)
    ]
    contrasts = [deep[0] - shallow[0] for shallow, deep in sides]
    clear = [k for k, contrast in enumerate(contrasts) if _is_clear(contrast, LEAST_CONTRAST)]
    if not clear:
        return None
    best = max(clear, key=lambda k: abs(contrasts[k].mean()) / contrasts[k].std())
    step = float(structure.depth_steps[best])
    found: list[Finding] = []
    for (bias, mm), which, start in zip(
        sides[best], (f"under {step:g} mm", f"of {step:g} mm or more"), (None, step), strict=True
    ):
        if _is_clear(bias, LEAST_BIAS):
            (size, lower, upper), log_size = quantiles(mm), float(np.median(bias))
            sentence = f"Reads pockets {which} about {abs(size):.1f} mm {_way(size)}."
            evidence = (
                f"{_span(lower, upper, '.1f')} mm; about {abs(percent_bias(log_size)):.0f}% of the depth."
            )
            found.insert(0, Finding(name, "depth", sentence, evidence, log_size, start))
    return found


def _constant(
    study: Study, structure: Structure, at: Parameters, name: str, elsewhere: Floats
) -> list[Finding]:
    bias = over_bands(at, structure, study.examiners.index(name), slice(None))[0]
    (size, lower, upper), depth = quantiles(bias), typical_depth(study)
    if not _is_clear(bias, LEAST_BIAS) or (elsewhere[-1:] * np.sign(size) < LEAST_BIAS).any():
        return []
    sentence = (
        f"Reads about {abs(percent_bias(size)):.0f}% {_way(size)} on average: "
        f"{abs(depth * np.expm1(size)):.1f} mm in a {depth:g} mm pocket."
    )
    return [
        Finding(
            name,
            "constant",
            sentence,
            f"{_span(percent_bias(lower), percent_bias(upper), '.0f')}%.",
            float(size),
        )
    ]


def _by_site(name: str, faults: pd.DataFrame) -> list[Finding]:
    found = []
    for row in faults.to_dict("records"):
        kind, size = SiteKind(*(row[part] or None for part in ("sites", "arch", "teeth"))), row["estimate"]
        if abs(size) >= LEAST_CONTRAST and row["lower"] * row["upper"] > 0:
            sentence = (
                f"Reads {kind} about {abs(percent_bias(size)):.0f}% {'deeper' if size > 0 else 'shallower'} "
                "than their other sites."
            )
            evidence = (
                f"{_span(percent_bias(row['lower']), percent_bias(row['upper']), '.0f')}%, from "
                f"{count(row['size'], 'site')}. "
                f"Against true depth these sites are about {abs(percent_bias(row['inside'])):.0f}% "
                f"{_way(row['inside'])}."
            )
            found.append(Finding(name, "site", sentence, evidence, size, site_kind=kind))
    return found


def findings_from(
    study: Study, structure: Structure, draws: Floats, site_faults: pd.DataFrame
) -> list[Finding]:
    """Every trainee's findings, from flat draws."""
    at, found = structure.view(draws), []
    for name in study.trainees:
        e, faults = study.examiners.index(name), site_faults[site_faults["examiner"] == name]
        if structure.biased[e]:
            by_depth = _by_depth(structure, at, name, e)
            found += by_depth or _constant(
                study, structure, at, name, faults["outside"].to_numpy(dtype=float)
            )
            found += _by_site(name, faults)
        found += _noise(study, at, name)
    return found


def findings(fit: Fit) -> list[Finding]:
    """A fit's findings; none when it has not converged."""
    return (
        findings_from(fit.study, fit.structure, fit.kept_draws, fit.results.site_faults)
        if fit.converged
        else []
    )
