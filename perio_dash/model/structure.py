"""What a model's unknowns are for one study."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.errors import require
from perio_dash.model.spec import ModelSpec
from perio_dash.study.study import Study
from perio_dash.words import listed

DEPTH_STEPS_MM = (2.0, 3.0, 4.0, 5.0, 6.0)
REFERENCE_BAND = 1  # between the first two steps, where the depth term is zero


class Parameters(NamedTuple):
    """Named views of `flat`, which holds one draw, or many along leading axes.

    A *group* is a set of sites with one mean log depth: a subject, or a tooth when the model has
    that effect. `atoms` and `weights` are examiners × classes; Models 0–2 have one class.
    `depth_bias` is examiners × bands of true depth; Models 0–3 have one band. Single numbers have
    an axis of length one, so that compiled code can write to them.
    """

    flat: Floats
    mu: Floats
    sigma_b: Floats
    sigma_tooth: Floats
    sigma_eps: Floats
    log_likelihood: Floats
    subject_mean: Floats
    group_mean: Floats
    sigma: Floats
    atoms: Floats
    weights: Floats
    depth_bias: Floats


@dataclass(frozen=True, eq=False)
class Structure:
    """`tiers` counts the levels of variation in depth: sites; and subjects; and teeth."""

    tiers: int
    group_of_site: Ints
    subject_of_group: Ints
    biased: Bools
    atoms: int
    depth_steps: Floats
    notes: tuple[str, ...]

    def shapes(self) -> list[tuple[int, ...]]:
        """The shape of each of `Parameters`' fields after `flat`."""
        examiners, bands = len(self.biased), len(self.depth_steps) + 1
        means = [(int(self.subject_of_group.max()) + 1,), (len(self.subject_of_group),)]
        classes = (examiners, self.atoms)
        return [*[(1,)] * 5, *means, (examiners,), classes, classes, (examiners, bands)]

    def view(self, flat: Floats) -> Parameters:
        """Name the parts of an array's last axis."""
        ends = np.cumsum([np.prod(shape) for shape in self.shapes()])
        parts = zip(np.split(flat, ends[:-1], axis=-1), self.shapes(), strict=True)
        return Parameters(flat, *(part.reshape(flat.shape[:-1] + shape) for part, shape in parts))

    def blank(self, *leading: int) -> Parameters:
        """Parameters with every examiner unbiased and everything else zero."""
        size = sum(int(np.prod(shape)) for shape in self.shapes())
        parameters = self.view(np.zeros((*leading, size)))
        parameters.weights[..., -1] = 1.0
        return parameters

    def band_labels(self) -> list[str]:
        """Model 4's bands of true depth, in words."""
        steps = [f"{step:g}" for step in self.depth_steps]
        inner = [f"{low}–{high} mm" for low, high in zip(steps, steps[1:], strict=False)]
        return [f"under {steps[0]} mm", *inner, f"{steps[-1]} mm or more"] if steps else ["any"]


def structure_of(study: Study, spec: ModelSpec) -> Structure:
    """Lay a model over a study, or say why it cannot be fitted."""
    study.require_repeats()
    require(
        study.standard is not None,
        "No examiner is called S or standard. Say who the standard examiner is with "
        f"--standard NAME, or on the Data page: {listed(study.examiners, 'or')}.",
    )
    require(
        study.scale.rounding != "up" or study.codes.level.min() > 0,
        "There are readings of 0, but rounding up never gives 0 for a pocket that has any depth. "
        "Choose rounding down or to the nearest (--rounding).",
    )
    tiers, group, subject, notes = _tiers(study, spec.tooth_effect)
    steps, step_notes = _depth_steps(study) if spec.number == 4 else (np.empty(0), [])
    biased = np.array([spec.number >= 2 and name != study.standard for name in study.examiners])
    atoms = spec.priors.atoms if spec.number >= 3 else 1
    return Structure(tiers, group, subject, biased, atoms, steps, (*notes, *step_notes))


def _tiers(study: Study, tooth_effect: bool) -> tuple[int, Ints, Ints, list[str]]:
    subject, subjects = study.codes.subject_of_site, len(study.subjects)
    if tooth_effect:
        tooth = pd.factorize(pd.MultiIndex.from_frame(study.sites[["subject", "tooth"]]))[0]
        require(
            1 < subjects < tooth.max() + 1 < len(tooth),
            "A tooth effect needs several subjects, several teeth a subject and several sites a "
            "tooth. Turn the tooth effect off.",
        )
        return 3, tooth, subject[np.unique(tooth, return_index=True)[1]], []
    if subjects == 1:
        note = (
            "With one subject, the spread between mouths cannot be estimated. One level was "
            "fitted, so the results hold for mouths like this one only."
        )
    elif subjects == len(subject):
        note = (
            "With one site a subject, the spread between and within subjects cannot be told "
            "apart. One level was fitted: sigma_eps is the two together."
        )
    else:
        return 2, subject, np.arange(subjects), []
    return 1, np.zeros_like(subject), np.zeros(1, dtype=np.int64), [note]


def _depth_steps(study: Study) -> tuple[Floats, list[str]]:
    depths = study.scale.middle(study.codes.level)
    if np.median(depths) <= 7 and depths.max() > 2 or np.ptp(depths) == 0:
        return np.array(DEPTH_STEPS_MM), []
    quantiles = np.quantile(depths, [0.2, 0.5, 0.75, 0.9, 0.97])
    steps = np.unique([float(f"{value:.3g}") for value in quantiles])
    if len(steps) < 3:
        return np.array(DEPTH_STEPS_MM), []
    where = listed(f"{step:g}" for step in steps)
    return steps, [f"The readings lie outside 2–6 mm, so Model 4's bias changes at {where}."]
