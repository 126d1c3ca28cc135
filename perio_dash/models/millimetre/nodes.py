"""The grid of true depth on which Model 5 lives. Lengths are in the study's units."""

import math

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.study.measures import DEPTH
from perio_dash.study.study import Codes, Study

NODES_A_UNIT = ((2, 5), (5, 4), (6, 3), (math.inf, 2))  # up to this depth, so many
SPARSE_FROM, RARE = 8, 0.01  # beyond this depth and all but this share of readings, one a unit
NODES_BY_SHARE = ((0.1, 5), (0.03, 4), (0.0, 2))  # from this share of readings, so many a unit
MOST_NODES = 400
NODE_BLOCK = 8


def _finest_noise(study: Study, codes: Codes) -> float:
    """Roughly the sd of the steadiest examiner's readings, which the nodes must resolve."""
    site, examiner, level, _ = codes
    again = np.diff(site) == 0
    whose = np.where(np.diff(examiner) == 0, examiner[1:], -1)[again]
    gaps = pd.Series(abs(np.diff(level)[again])).groupby(whose).agg(["mean", "size"])
    trusted = gaps[gaps["size"] >= min(20, gaps["size"].max())]
    return float(0.89 * trusted["mean"].min() * study.scale.step)


def _signed_edges(study: Study, codes: Codes, fineness: int) -> Floats:
    """For recession and attachment, whose cells are finest where the readings crowd."""
    scale = study.scale
    readings = scale.middle(codes.level)
    start = math.floor(readings.min()) - 1 - scale.offset * scale.step
    shares = np.append(np.bincount((readings - start).astype(int)), 0) / len(readings)
    nearby = np.maximum(shares, np.convolve(shares, [0.1, 0, 0.1], "same"))
    nodes = [fineness * next(n for least, n in NODES_BY_SHARE if share >= least) for share in nearby]
    for _ in range(-sum(nodes) % NODE_BLOCK):
        nodes[int(np.argmax((nearby + RARE) / np.array(nodes) ** 2))] += 1
    return np.asarray(start + np.cumsum([0, *(1 / n for n in nodes for _ in range(n))]))


def _edges(study: Study, codes: Codes, fineness: int) -> Floats:
    if study.measure != DEPTH:
        return _signed_edges(study, codes, fineness)
    readings = study.scale.middle(codes.level) / study.unit
    margin = 4.0 if codes.level.max() == study.scale.levels - 1 else 0.5
    low, high = 0.0, max(readings.max() + margin, 10)
    if not study.reads_pockets:
        margin = max(np.ptp(readings) / 4, 0.5)
        low, high = max(readings.min() - margin, 0), readings.max() + margin
    sparse_from = max(SPARSE_FROM, math.ceil(np.quantile(readings, 1 - RARE)))
    edges = [float(math.floor(low))]
    while edges[-1] < high - 1e-9 or (len(edges) - 1) % NODE_BLOCK:
        depth = edges[-1] + 1e-9
        nodes = 1 if depth > sparse_from else next(n for limit, n in NODES_A_UNIT if depth < limit)
        edges.append(edges[-1] + max(depth / 24, 1) ** 2 / (nodes * fineness))
    return np.asarray(np.array(edges) * study.unit)


def cell_edges(study: Study, codes: Codes) -> Floats:
    """True depth is summed over cells, each of which is stood for by its middle.

    They are halved while they are wider than the noise needs and than a quarter of the recording step.
    """
    enough = max(1.2 * _finest_noise(study, codes), study.scale.step / 4)
    fineness = 1
    while study.unit / (4 * fineness) > 1.001 * enough:
        if len(_edges(study, codes, 2 * fineness)) > MOST_NODES:
            break
        fineness *= 2
    return _edges(study, codes, fineness)
