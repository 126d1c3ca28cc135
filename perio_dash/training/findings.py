"""What each examiner does wrong, in words, claimed only as far as the intervals go."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.by_depth import mean_bias, steps_among_the_sites, typical_patients
from perio_dash.posterior.bias.slips import likely_slips
from perio_dash.posterior.diagnostics.cautions import linked_to_standard
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import quantiles
from perio_dash.study.measures import ATTACHMENT, DEPTH, RECESSION, Measure
from perio_dash.study.study import Study
from perio_dash.study.teeth import SiteKind, place_words
from perio_dash.training.evidence import shared_depths
from perio_dash.words import count, percent_bias

SURE = 0.995  # each examiner is tried for several faults, so each must be this sure
LEAST_BIAS = 0.05  # on the log scale, or 0.2 mm; less is not worth retraining
LEAST_CONTRAST = 0.1
FEW_ON_A_SIDE = 5  # shared sites
MOST_SLIPS_NAMED = 6
NOISIER = 1.5  # times the standard's noise
NOISY = 0.7  # mm: beside an answer key, which has no noise to compare with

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
    "slips": "Check them against the paper sheets, correct any that were mistyped, and load the file again.",
}
_MARGIN = (
    "This is bias, not noise: find the cemento-enamel junction together with the standard. A margin that is "
    "placed too high, towards the crown, gives too little recession."
)
_ATTACHMENT = (
    "This is bias, not noise. Attachment is depth plus recession, so correct any fault in those two first."
)
OTHER_ADVICE = {
    RECESSION: {
        "noise": "This is noise, not bias: practise finding the cemento-enamel junction on repeated sites.",
        "constant": _MARGIN,
        "depth": _MARGIN,
    },
    ATTACHMENT: {"constant": _ATTACHMENT, "depth": _ATTACHMENT},
}
BIAS_KINDS = ("constant", "depth", "site")


@dataclass(frozen=True)
class Finding:
    """`kind` is a key of ADVICE; `size` is on the model's own scale, or a number of slips.

    A depth finding holds from `deep_from` upward, or for the shallower sites when that is None. A site
    finding is about `site_kind`. Those two have `at_least`: the lower limit of the bias's size, in mm.
    """

    examiner: str
    kind: str
    sentence: str
    evidence: str
    size: float
    deep_from: float | None = None
    site_kind: SiteKind | None = None
    at_least: float = 0.0
    measure: Measure = DEPTH

    @property
    def advice(self) -> str:
        """How such a fault is retrained."""
        return OTHER_ADVICE.get(self.measure, {}).get(self.kind, ADVICE[self.kind])


def _is_clear(draws: Floats, least: float) -> bool:
    return bool(max(np.mean(draws > 0), np.mean(draws < 0)) >= SURE and abs(np.median(draws)) >= least)


def _least(posterior: Posterior, share: float) -> float:
    """A share of a 4 mm pocket, on the model's own scale."""
    return share if posterior.spec.model.errs_in_proportion else share * 4 * posterior.study.unit


def _bias_words(measure: Measure, mm: float, where: str = "") -> str:
    """'Reads pockets under 4 mm about 0.5 mm too deep'."""
    amount = f"about {abs(mm):.1f} mm {measure.way(mm)}"
    if measure == DEPTH or not where:
        return " ".join(filter(None, [measure.verb, where, amount]))
    return f"{measure.verb} {amount} at {where}"


def _off(measure: Measure, bias: float) -> str:
    return measure.way(bias) if measure == DEPTH else "too large" if bias > 0 else "too small"


def _span(lower: float, upper: float, form: str) -> str:
    low, high = sorted([abs(lower), abs(upper)])
    return f"95% interval {low:{form}} to {high:{form}}"


def _noise(posterior: Posterior, name: str) -> list[Finding]:
    study, own = posterior.study, posterior.noise(name)
    noise, least, most = quantiles(posterior.noise_in_mm(name))
    sentence = f"Readings scatter by about ±{noise:.1f} mm {where_noise_is(study)}"
    evidence = f"{_span(least, most, '.1f')} mm"
    if study.has_key:
        is_noisy = least >= NOISY * study.unit
    else:
        ratio, lower, upper = quantiles(own / posterior.noise(str(study.standard)))
        is_noisy = lower >= NOISIER and quantiles(own)[1] >= _least(posterior, LEAST_BIAS)
        sentence += f", {ratio:.1f} times as much as the standard's"
        evidence += f", and {lower:.1f} to {upper:.1f} times the standard's"
    return [Finding(name, "noise", f"{sentence}.", f"{evidence}.", float(np.median(own)))] if is_noisy else []


def where_noise_is(study: Study) -> str:
    """The sites to which a figure for noise refers."""
    return "around the key" if study.has_key else study.measure.at.format(study.typical_depth)


def clearest_step(posterior: Posterior, name: str) -> float | None:
    """Of the true depths at which an examiner's bias clearly changes, the one that explains most of how it
    varies over the sites; None when there is none."""
    depths, masses = typical_patients(posterior)
    explained = {}
    for step in steps_among_the_sites(posterior):
        shallow = mean_bias(posterior, name, high=step, usual=True)
        contrast = mean_bias(posterior, name, low=step, usual=True).own - shallow.own
        if _is_clear(contrast, _least(posterior, LEAST_CONTRAST)):
            deep_share = masses[depths >= step].sum()
            explained[step] = np.median(contrast) ** 2 * deep_share * (1 - deep_share)
    return max(explained, key=lambda step: explained[step], default=None)


def _holds_elsewhere(posterior: Posterior, bias: Floats, from_weak_sites: float) -> bool:
    """Whether a mean bias is clear, and is more than what weak kinds of site add to it."""
    size, least = np.median(bias), _least(posterior, LEAST_BIAS)
    return _is_clear(bias, least) and bool((size - from_weak_sites) * np.sign(size) >= least)


def _by_depth(posterior: Posterior, name: str, step: float, from_weak_sites: float) -> list[Finding]:
    """Findings on either side of a step in bias. A side takes some shared sites."""
    shared, measure = shared_depths(posterior.study, name), posterior.study.measure
    sides = [
        (
            f"of {step:g} mm or more".replace("-", "−"),
            mean_bias(posterior, name, low=step, usual=True),
            step,
            shared >= step,
        ),
        (
            f"under {step:g} mm".replace("-", "−"),
            mean_bias(posterior, name, high=step, usual=True),
            None,
            shared < step,
        ),
    ]
    found = []
    for pockets, bias, deep_from, on_this_side in sides:
        if on_this_side.sum() >= FEW_ON_A_SIDE and _holds_elsewhere(posterior, bias.own, from_weak_sites):
            mm, lower, upper = quantiles(bias.mm)
            sentence = _bias_words(measure, mm, f"{measure.sites} {pockets}") + "."
            evidence = f"{_span(lower, upper, '.1f')} mm, from {count(on_this_side.sum(), 'shared site')}."
            found.append(
                Finding(
                    name,
                    "depth",
                    sentence,
                    evidence,
                    float(np.median(bias.own)),
                    deep_from,
                    at_least=min(abs(lower), abs(upper)),
                )
            )
    return found


def _constant(posterior: Posterior, name: str, from_weak_sites: float) -> list[Finding]:
    """A bias on average, in the model's own terms."""
    bias = mean_bias(posterior, name, usual=True)
    if not _holds_elsewhere(posterior, bias.own, from_weak_sites):
        return []
    size, lower, upper = quantiles(bias.own)
    if posterior.spec.model.errs_in_proportion:
        depth = posterior.study.typical_depth
        sentence = (
            f"Reads about {abs(percent_bias(size)):.0f}% {DEPTH.way(size)} on average: "
            f"{abs(depth * np.expm1(size)):.1f} mm in a {depth:g} mm pocket."
        )
        evidence = f"{_span(percent_bias(lower), percent_bias(upper), '.0f')}%."
    else:
        mm, lower, upper = quantiles(bias.mm)
        elsewhere = ", away from their weak sites" if name in set(posterior.site_faults()["examiner"]) else ""
        sentence = f"{_bias_words(posterior.study.measure, mm)} on average{elsewhere}."
        shared = len(shared_depths(posterior.study, name))
        evidence = f"{_span(lower, upper, '.1f')} mm, from {count(shared, 'shared site')}."
    return [Finding(name, "constant", sentence, evidence, float(size))]


def _by_site(posterior: Posterior, name: str, site_faults: pd.DataFrame) -> list[Finding]:
    def amount(bias: float) -> float:
        return percent_bias(bias) if posterior.spec.model.errs_in_proportion else bias

    form, unit = (".0f", "%") if posterior.spec.model.errs_in_proportion else (".1f", " mm")
    measure, found = posterior.study.measure, []
    for fault in site_faults.to_dict("records"):
        size = fault["estimate"]
        if abs(size) < _least(posterior, LEAST_CONTRAST) or fault["lower"] <= 0 <= fault["upper"]:
            continue
        kind = SiteKind.from_row(fault)
        by = f"about {abs(amount(size)):{form}}{unit}"
        if measure == DEPTH:
            sentence = f"Reads {kind} {by} {'deeper' if size > 0 else 'shallower'} than their other sites."
        else:
            sentence = (
                f"Records {by} {'more' if size > 0 else 'less'} {measure.amount} at {kind} than elsewhere."
            )
        evidence = (
            f"{_span(amount(fault['lower']), amount(fault['upper']), form)}{unit}, from "
            f"{count(fault['size'], 'site')}. Against true {measure.noun} these sites are about "
            f"{abs(amount(fault['inside'])):{form}}{unit} {_off(measure, fault['inside'])}."
        )
        limits = fault["inside"] + np.array([fault["lower"], fault["upper"]]) - size
        in_mm = posterior.in_mm(limits, posterior.study.typical_depth)
        at_least = float(abs(in_mm).min()) if in_mm.prod() > 0 else 0.0
        found.append(Finding(name, "site", sentence, evidence, size, site_kind=kind, at_least=at_least))
    return found


def _bias(posterior: Posterior, name: str) -> list[Finding]:
    """In millimetres, a bias that goes one way on both sides of a step is constant, and worse on one."""
    site_faults = posterior.site_faults().query("examiner == @name")
    from_weak_sites = 0.0
    if len(site_faults):
        from_weak_sites = (
            np.median(mean_bias(posterior, name, usual=True).own) - site_faults["outside"].iloc[-1]
        )
    if (step := clearest_step(posterior, name)) is None:
        found = _constant(posterior, name, from_weak_sites)
    else:
        found = _by_depth(posterior, name, step, from_weak_sites)
    if len(found) == 2 and found[0].size * found[1].size > 0 and not posterior.spec.model.errs_in_proportion:
        found = [*_constant(posterior, name, from_weak_sites), max(found, key=lambda side: abs(side.size))]
    return [*found, *_by_site(posterior, name, site_faults)]


def _slips(name: str, slips: pd.DataFrame) -> list[Finding]:
    if slips.empty:
        return []
    places = [
        f"{place_words(row)} ({row['reading']:g} mm beside {row['others']})"
        for row in slips.head(MOST_SLIPS_NAMED).to_dict("records")
    ]
    if len(slips) > MOST_SLIPS_NAMED:
        places.append(f"and {len(slips) - MOST_SLIPS_NAMED:,} more in the list")
    what = "may be a slip" if len(slips) == 1 else "may be slips"
    sentence = f"{count(len(slips), 'reading')} {what} of the pen: {'; '.join(places)}."
    evidence = "Where two readings clash, the slip may be the other examiner's."
    return [Finding(name, "slips", sentence, evidence, len(slips))]


def findings(fit: Fit) -> list[Finding]:
    """A fit's findings; none when it has not converged.

    Evidence of bias is counted in shared sites, which must also lead to the standard.
    """
    if not fit.converged:
        return []
    study, posterior = fit.study, fit.posterior
    anchored, slips = linked_to_standard(study), likely_slips(posterior)
    found = []
    for name in study.judged:
        if name in posterior.biased and name in anchored and len(shared_depths(study, name)) >= FEW_ON_A_SIDE:
            found += _bias(posterior, name)
        if name != study.standard:
            found += _noise(posterior, name)
        found += _slips(name, slips[slips["examiner"] == name])
    return [replace(finding, measure=study.measure) for finding in found]
