"""What a model's unknowns are for one study."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.errors import require
from perio_dash.models.model import ModelSpec
from perio_dash.study.study import Codes, Study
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


DIMENSIONS = {
    "mu": (),
    "sigma_b": (),
    "sigma_tooth": (),
    "sigma_eps": (),
    "log_likelihood": (),
    "subject_mean": ("subject",),
    "group_mean": ("group",),
    "sigma": ("examiner",),
    "atoms": ("examiner", "class"),
    "weights": ("examiner", "class"),
    "depth_bias": ("examiner", "band"),
}


class Chains(NamedTuple):
    """What an engine returns: chains × draws × flat `Parameters`, and any reasons to distrust them."""

    values: Floats
    failures: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Structure:
    """A model laid over a study.

    Attributes
    ----------
    examiners
        The order of every axis of examiners in this family, which need not be the study's.
    codes, rows
        The readings coded and sorted in that order, and each one's row in the study.
    tiers
        The levels of variation in depth: 1 for sites, 2 with subjects, 3 with teeth.
    """

    examiners: list[str]
    codes: Codes
    rows: Ints
    tiers: int
    group_of_site: Ints
    subject_of_group: Ints
    shared_noise: bool
    biased: Bools
    atoms: int
    depth_steps: Floats
    notes: tuple[str, ...]

    def sizes(self) -> dict[str, int]:
        """The size of each of the DIMENSIONS."""
        return {
            "subject": int(self.subject_of_group.max()) + 1,
            "group": len(self.subject_of_group),
            "examiner": len(self.examiners),
            "class": self.atoms,
            "band": len(self.depth_steps) + 1,
        }

    def shapes(self) -> list[tuple[int, ...]]:
        """The shape of each of `Parameters`' fields after `flat`."""
        sizes = self.sizes()
        return [tuple(sizes[each] for each in DIMENSIONS[name]) or (1,) for name in Parameters._fields[1:]]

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


def structure_of(study: Study, spec: ModelSpec, examiners: list[str] | None = None) -> Structure:
    """Lay a model over a study, or say why it cannot be fitted. `examiners` sets their order."""
    require(
        study.scale.rounding != "up" or study.codes.level.min() > 0,
        "There are readings of 0, but rounding up never gives 0 for a pocket that has any depth. "
        "Choose rounding down or to the nearest (--rounding).",
    )
    model = spec.model
    examiners = examiners or study.examiners_by_readings
    codes, rows = study.codes_for(examiners)
    tiers, group_of_site, subject_of_group, notes = _tiers(study, spec.tooth_effect)
    steps, step_notes = depth_steps_for(study) if model.has_depth_bias else (np.empty(0), [])
    return Structure(
        examiners=examiners,
        codes=codes,
        rows=rows,
        tiers=tiers,
        group_of_site=group_of_site,
        subject_of_group=subject_of_group,
        shared_noise=not model.has_own_noise,
        biased=np.array([model.has_bias and name != study.standard for name in examiners]),
        atoms=spec.priors.atoms if model.has_classes else 1,
        depth_steps=steps,
        notes=(*notes, *step_notes),
    )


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
            "apart. One level was fitted: the spread between sites is the two together."
        )
    else:
        return 2, subject, np.arange(subjects), []
    return 1, np.zeros_like(subject), np.zeros(1, dtype=np.int64), [note]


def depth_steps_for(study: Study) -> tuple[Floats, list[str]]:
    """Where a bias by depth changes, with a note if that is not at the usual depths."""
    depths = study.scale.middle(study.codes.level)
    if (np.median(depths) <= 7 and depths.max() > 2) or np.ptp(depths) == 0:
        return np.array(DEPTH_STEPS_MM), []
    quantiles = np.quantile(depths, [0.2, 0.5, 0.75, 0.9, 0.97])
    steps = np.unique([float(f"{value:.3g}") for value in quantiles])
    if len(steps) < 3:
        return np.array(DEPTH_STEPS_MM), []
    where = listed(f"{step:g}" for step in steps)
    return steps, [f"The readings lie outside 2–6 mm, so Model 4's bias changes at {where}."]
