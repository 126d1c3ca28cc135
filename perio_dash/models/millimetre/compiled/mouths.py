"""The distribution of true depth in each stratum, and the way back from it to its unknowns."""

from perio_dash.arrays import Floats
from perio_dash.models.millimetre.compiled.tables import MouthRows, Mouths
from perio_dash.models.millimetre.structure import Unknowns
from perio_dash.numerics.jit import kernel
from perio_dash.numerics.lanes import WIDTH, add_to, flat, load, repeat, store, total
from perio_dash.numerics.vector_math import add_scaled, copy, decay, dot, fill


@kernel
def _tilt(base: Floats, score: Floats, level: float, width: float, row: Floats) -> None:
    """row = the greatest of base + level t + width t², less each."""
    most = -1e300
    for j in range(len(row)):
        row[j] = base[j] + (level + width * score[j]) * score[j]
        most = max(most, row[j])
    for j in range(0, len(row), WIDTH):
        store(row, j, most - load(row, j))


@kernel
def _decay(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = decay(values[i])


@kernel
def _moments(score: Floats, row: Floats) -> tuple[float, float]:
    first = second = repeat(0.0)
    for j in range(0, len(row), WIDTH):
        weighted = load(row, j) * load(score, j)
        first, second = first + weighted, second + weighted * load(score, j)
    return total(first), total(second)


@kernel
def depth_masses(mouths: Mouths, unknowns: Unknowns, rows: MouthRows) -> None:
    """Fill `rows.stratum`, each row of which is a quadrant's times a kind's, and sums to 1."""
    common = rows.common[0]
    fill(common, 0.0)
    for k in range(len(rows.kind)):
        level, width = dot(mouths.traits[k], unknowns.kind_level), dot(mouths.traits[k], unknowns.kind_width)
        _tilt(common, mouths.score, level, width, rows.kind[k])
    copy(mouths.log_base, common)
    for k in range(len(unknowns.shape)):
        add_scaled(unknowns.shape[k], mouths.ramps[k], common)
    for q in range(len(rows.quadrant)):
        mouth = mouths.mouth_of_quadrant[q]
        level = unknowns.mouth_level[mouth] + unknowns.quadrant_level[q]
        _tilt(common, mouths.score, level, unknowns.mouth_width[mouth], rows.quadrant[q])
    _decay(flat(rows.kind))
    _decay(flat(rows.quadrant))
    for s in range(len(rows.stratum)):
        quadrant, kind = rows.quadrant[mouths.quadrant_of_stratum[s]], rows.kind[mouths.kind_of_stratum[s]]
        mass = repeat(0.0)
        for j in range(0, len(common), WIDTH):
            mass = mass + load(quadrant, j) * load(kind, j)
        share = 1.0 / total(mass)
        for j in range(0, len(common), WIDTH):
            store(rows.stratum[s], j, load(quadrant, j) * load(kind, j) * share)


@kernel
def depth_slopes(mouths: Mouths, rows: MouthRows, slopes: MouthRows, gradient: Unknowns) -> None:
    """Add to the gradient, given in `slopes.stratum` the expected number of sites at each node."""
    common = slopes.common[0]
    fill(common, 0.0)
    fill(flat(slopes.quadrant), 0.0)
    fill(flat(slopes.kind), 0.0)
    for s in range(len(rows.stratum)):
        for j in range(0, len(common), WIDTH):
            excess = load(slopes.stratum[s], j) - mouths.sites_of_stratum[s] * load(rows.stratum[s], j)
            add_to(slopes.quadrant[mouths.quadrant_of_stratum[s]], j, excess)
            add_to(slopes.kind[mouths.kind_of_stratum[s]], j, excess)
    for q in range(len(rows.quadrant)):
        level, width = _moments(mouths.score, slopes.quadrant[q])
        gradient.quadrant_level[q] += level
        gradient.mouth_level[mouths.mouth_of_quadrant[q]] += level
        gradient.mouth_width[mouths.mouth_of_quadrant[q]] += width
    for k in range(len(rows.kind)):
        level, width = _moments(mouths.score, slopes.kind[k])
        add_scaled(level, mouths.traits[k], gradient.kind_level)
        add_scaled(width, mouths.traits[k], gradient.kind_width)
        add_scaled(1.0, slopes.kind[k], common)
    for k in range(len(gradient.shape)):
        gradient.shape[k] += dot(mouths.ramps[k], common)
