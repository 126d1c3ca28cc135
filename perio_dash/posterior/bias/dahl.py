"""Dahl's (2006) least-squares clustering: the sampled partition nearest the mean co-clustering."""

import numpy as np
from numpy.typing import NDArray

from perio_dash.arrays import Floats, Ints, evenly

MOST_FOR_SITE_MATRIX = 1500
MOST_PAIRED_DRAWS = 600
BLOCK = 2000  # sites at a time


def _one_hot(labels: Ints, draw: Ints, label: Ints) -> NDArray[np.float32]:
    """Occupied classes × sites. Products of these are whole numbers, so threads cannot change them."""
    return np.asarray(labels[draw] == label[:, None], dtype=np.float32)


def losses(labels: Ints, by_sites: bool) -> Floats:
    """Σ (δ − Δ)² for each draw (row), less a constant.

    With `by_sites` it goes through the sites × sites matrix, and otherwise through the overlaps of
    every two sampled classes, which needs no memory in the square of the sites.
    """
    sizes = np.column_stack([(labels == c).sum(axis=1) for c in range(labels.max() + 1)])
    draw, label = np.nonzero(sizes)
    label = label.astype(labels.dtype)
    if by_sites:
        members = _one_hot(labels, draw, label)
        shared = ((members @ (members.T @ members)) * members).sum(axis=1, dtype=np.float64)
    else:
        overlaps = np.zeros((len(draw), len(draw)), dtype=np.float32)
        for first in range(0, labels.shape[1], BLOCK):
            members = _one_hot(labels[:, first : first + BLOCK], draw, label)
            overlaps += members @ members.T
        shared = np.einsum("ij,ij->i", overlaps, overlaps, dtype=np.float64)
    return np.asarray((sizes**2).sum(axis=1) - 2 * np.bincount(draw, shared) / len(labels))


def least_squares_classes(labels: Ints) -> Ints:
    """Each site's (column's) class, numbered from 1, largest first."""
    by_sites = labels.shape[1] <= MOST_FOR_SITE_MATRIX
    if not by_sites:
        labels = labels[evenly(len(labels), MOST_PAIRED_DRAWS)]
    best = labels[np.argmin(losses(labels, by_sites))]
    _, first, member, sizes = np.unique(best, return_index=True, return_inverse=True, return_counts=True)
    return np.asarray(1 + np.argsort(np.lexsort((first, -sizes)))[member])
