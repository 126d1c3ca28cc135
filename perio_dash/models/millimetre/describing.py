"""Model 5 and its priors, in words and pictures."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.priors import BIAS_TAIL, MEDIAN_Z, MillimetrePriors
from perio_dash.models.millimetre.structure import Structure
from perio_dash.models.model import PriorControl, PriorView
from perio_dash.models.posterior import Methods
from perio_dash.study.measures import DEPTH, Measure

SCORES, SIZES = np.linspace(-2.2, 2.2, 81), np.linspace(0.1, 2.2, 81)
MEDIAN = "Half of the prior lies below this, and its tail allows far more."


def _curve(axis: str, scores: Floats, value: Callable[[Floats], Floats]) -> pd.DataFrame:
    """The density of a rising function of a standard normal score, or of its size."""
    values = value(scores)
    density = np.exp(-(scores**2) / 2) / np.gradient(values, scores) / np.sqrt(2 * np.pi)
    return pd.DataFrame({axis: values, "Density": density if scores[0] < 0 else 2 * density})


def _bias(title: str, priors: MillimetrePriors, name: str) -> PriorView:
    scale = getattr(priors, name) / np.sinh(BIAS_TAIL * MEDIAN_Z)
    curve = _curve("Millimetres", SCORES, lambda z: scale * np.sinh(BIAS_TAIL * z))
    return PriorView(title, (PriorControl(name, "Median size (mm)", MEDIAN, 0.01),), curve)


def _lean(title: str, priors: MillimetrePriors, name: str) -> PriorView:
    curve = _curve("Millimetres", SIZES, lambda z: getattr(priors, name) * np.sinh(z) / np.sinh(MEDIAN_Z))
    return PriorView(title, (PriorControl(name, "Median sd (mm)", MEDIAN, 0.01),), curve)


def prior_views(priors: MillimetrePriors) -> list[PriorView]:
    """Every prior that can be edited."""
    noise = (
        PriorControl("noise_median", "Median (mm)", "An examiner's usual scatter in a 3 mm pocket.", 0.05),
        PriorControl("noise_spread", "Spread", "The sd of its logarithm: 0.6 allows a third to triple.", 0.1),
    )
    power = (
        PriorControl(
            "power_mean", "Mean", "0 is the same noise at any depth; 1 is in proportion to it.", 0.1
        ),
        PriorControl("power_sd", "Standard deviation", "How far the team may be from that.", 0.1),
    )
    shape = PriorControl("depth_shape", "Standard deviation", "More allows a bumpier spread of depths.", 0.1)
    return [
        PriorView(
            "Noise at 3 mm",
            noise,
            _curve("Millimetres", SCORES, lambda z: priors.noise_median * np.exp(priors.noise_spread * z)),
        ),
        PriorView(
            "How noise grows with depth",
            power,
            _curve("Power", SCORES, lambda z: priors.power_mean + priors.power_sd * z),
        ),
        _bias("Constant bias", priors, "constant_bias"),
        _bias("Change in bias for each millimetre", priors, "slope_bias"),
        _bias("A step in bias with depth", priors, "step_bias"),
        _bias("Bias at a kind of site that stands out", priors, "kind_bias"),
        _lean("Lean by patient", priors, "patient_lean"),
        _lean("Lean by site", priors, "site_lean"),
        PriorView(
            "Slips of the pen",
            (PriorControl("slips", "Median odds", MEDIAN, 0.001),),
            _curve("Odds of a slip", SIZES, lambda z: priors.slips * (z / MEDIAN_Z) ** 2),
        ),
        PriorView(
            "Shape of the distribution of depths",
            (shape,),
            _curve("Change in log density", SCORES, lambda z: priors.depth_shape * z),
        ),
    ]


def cautions(structure: Structure) -> list[str]:
    """What the model had to do without."""
    found = []
    if len(structure.study.subjects) == 1:
        found.append(
            "With one subject, an examiner's bias cannot be told from a lean with this one patient, and the "
            "intervals lean on the prior. Add subjects."
        )
    if structure.study.measure == DEPTH and not structure.study.reads_pockets:
        found.append(
            "These readings are not on the scale of pocket depths, so the priors take "
            f"{structure.study.unit:g} for a millimetre. Set a tolerance and pass marks that suit them."
        )
    return found


def methods(measure: Measure, priors: MillimetrePriors, engine: str) -> Methods:
    """For a manuscript."""
    model = (
        "We fitted Model 5 of Perio Dash, an extension of Hill & Slate (2014) on the millimetre scale: true "
        f"{measure.noun} has a flexible distribution that varies by subject, quadrant and kind of site, and "
        f"each examiner has noise that may be skewed and grow with {measure.noun}, leans by patient and by "
        "site, and a rate of recording slips. Trainees have a bias that may change with "
        f"{measure.noun}, and a further one at any kind of site that stood out in a scan of the paired "
        "differences."
    )
    whose = "The default priors" if priors == MillimetrePriors() else "Edited priors"
    sampler = "NUTS (PyMC with nutpie)" if engine == "pymc" else "Hamiltonian Monte Carlo"
    return Methods(
        model,
        f"{whose} were used, which favour small biases, leans and rates of slips but have heavy tails.",
        f"{sampler}, with true {measure.noun} summed out,",
    )
