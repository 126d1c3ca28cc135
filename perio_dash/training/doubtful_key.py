"""Where an answer key itself looks wrong."""

import numpy as np
from scipy.special import bdtrc

from perio_dash.arrays import Bools, Floats, Ints
from perio_dash.study.scale import Scale

FEWEST_READERS = 3
LIKE_SITES = 10
FALSE_ALARMS = 0.01  # in a whole key
NEARLY_ALL = 0.75
APART = 4.0  # standard deviations of the sites' mean errors


def usual_errors(errors: Floats) -> Floats:
    """Each site's (column's) median error; of two middle ones, the nearer to the key. NaN is no reading."""
    ordered, readers = np.sort(errors, axis=0), (~np.isnan(errors)).sum(axis=0)
    low, high = (ordered[middle, np.arange(len(readers))] for middle in ((readers - 1) // 2, readers // 2))
    return np.asarray(np.clip(0, low, high))


def _chance_elsewhere(errors: Floats, key: Ints, site: int, usual: float, scale: Scale) -> float:
    """How often this site's readers err as far, and the same way, at the sites most like it in the key."""
    theirs = errors[~np.isnan(errors[:, site])]
    possible = (key + usual >= 0) & (key + usual < scale.levels) & ~np.isnan(theirs).all(axis=0)
    possible[site] = False
    unlike = abs(key - key[site])
    furthest = np.sort(unlike[possible])[:LIKE_SITES].max(initial=0)
    like = theirs[:, possible & (unlike <= furthest)]
    return float(((like / usual >= 1).sum() + 0.5) / ((~np.isnan(like)).sum() + 1))


def _stand_apart(errors: Floats) -> Bools:
    """The sites whose mean error is far from the others'. On some typodonts, many sites are a little off."""
    readers = (~np.isnan(errors)).sum(axis=0)
    means = np.nansum(errors, axis=0) / np.maximum(readers, 1)
    off = abs(means - np.median(means))
    return np.asarray(off > APART * 1.48 * np.median(off))


def doubtful_sites(errors: Floats, key: Ints, scale: Scale, reach: int) -> Bools:
    """The sites where most of the class agree on another value, more than their errors elsewhere explain.

    `errors` is students × sites, in steps. An error of up to `reach` steps is tolerated. A small difference
    takes more evidence, since a site on the edge of two values gives one too.
    """
    usual, doubtful = usual_errors(errors), np.zeros(len(key), dtype=bool)
    is_small = abs(usual) <= max(reach, 1)
    for site in np.flatnonzero((abs(usual) > 0) & (~is_small | _stand_apart(errors))).tolist():
        here = errors[~np.isnan(errors[:, site]), site]
        as_far = here / usual[site] >= 1
        agreeing = np.mean(abs(here - usual[site]) <= reach)
        if len(here) < FEWEST_READERS or agreeing <= 0.5 or (is_small[site] and as_far.mean() < NEARLY_ALL):
            continue
        chance = _chance_elsewhere(errors, key, site, usual[site], scale)
        doubtful[site] = bdtrc(as_far.sum() - 1, len(here), chance) < FALSE_ALARMS / len(key)
    return doubtful
