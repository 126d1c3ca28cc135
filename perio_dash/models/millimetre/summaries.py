"""What is reported of Model 5's unknowns."""

import numpy as np

from perio_dash.arrays import Floats
from perio_dash.models.millimetre import equations
from perio_dash.models.millimetre.structure import Structure, Unknowns
from perio_dash.study.measures import DEPTH
from perio_dash.study.mixes import shares_by_depth

NUMBERS_A_BATCH = 500_000


def day_masses(structure: Structure, unknowns: Unknowns, sites: Floats | None = None) -> Floats:
    """Draws × nodes: the true depths of the day's sites, pooled.

    With `sites`, sets × strata, it is draws × sets × nodes, and each set sums to its share of all sites.
    """
    if sites is None:
        sites = np.bincount(structure.stratum_of_site).astype(float)
    batches = 1 + len(unknowns.flat) * len(structure.strata) * len(structure.nodes) // NUMBERS_A_BATCH
    parts = [
        sites @ equations.depth_masses(structure, structure.view(flat))
        for flat in np.array_split(unknowns.flat, min(batches, len(unknowns.flat)))
    ]
    return np.concatenate(parts) / len(structure.stratum_of_site)


def _bands(structure: Structure) -> tuple[Floats, dict[str, Floats]]:
    """True values, and their weights in each band for which bias is reported.

    Depth's are from the periodontitis mix, and another measure's from its readings.
    """
    study, split = structure.study, structure.landmarks.split
    if study.measure == DEPTH:
        shares = np.array(shares_by_depth("periodontitis"))
        values = np.arange(len(shares)) + 0.5
    else:
        values, shares = np.unique(study.scale.middle(study.codes.level), return_counts=True)
    sides = {"under": values < split, "from": values >= split}
    return values * study.unit, {
        f"{side} {split * study.unit:g} mm": shares * inside / shares[inside].sum()
        for side, inside in sides.items()
        if inside.any()
    }


def site_leans(unknowns: Unknowns) -> Floats:
    """The part of each examiner's noise at 3 mm that their repeat shares, as an sd."""
    return np.asarray(unknowns.noise * unknowns.site_lean / np.hypot(unknowns.noise, unknowns.site_lean))


def reported(structure: Structure, unknowns: Unknowns) -> dict[str, Floats]:
    """Each quantity by name, with the unknowns' leading axes."""
    study = structure.study
    unknowns = unknowns._replace(site_lean=site_leans(unknowns))
    named = {"skew": unknowns.skew[..., 0]}
    if structure.sizes["mouth"] > 1:
        named["mouth_spread"] = unknowns.spreads[..., 0]
    if structure.sizes["quadrant"] > structure.sizes["mouth"]:
        named["quadrant_spread"] = unknowns.spreads[..., 2]
    for kind in ("noise", "power", "site_lean", "patient_lean", "slips"):
        if kind != "patient_lean" or structure.has_mouths:
            for name in study.examiners:
                named[f"{kind}[{name}]"] = getattr(unknowns, kind)[..., structure.examiners.index(name)]
    depths, bands = _bands(structure)
    elsewhere = np.zeros((len(depths), len(structure.weak)))
    for name in study.trainees:
        curve = equations.bias(structure, unknowns, structure.examiners.index(name), depths, elsewhere)
        named |= {f"bias[{name}, {label}]": curve @ weights for label, weights in bands.items()}
    for k, weak in enumerate(structure.weak):
        constant = np.flatnonzero(structure.terms.weak == k)[0]
        named[f"kind_bias[{weak.examiner}, {weak.kind}]"] = unknowns.bias[..., constant]
    return {**named, "log_likelihood": unknowns.log_likelihood[..., 0]}
