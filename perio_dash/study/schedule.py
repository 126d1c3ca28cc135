"""Who probes which quadrant: the randomised design of a calibration day."""

from collections.abc import Sequence
from itertools import permutations, product

import numpy as np
import pandas as pd

from perio_dash.arrays import Ints
from perio_dash.errors import require
from perio_dash.study.scenario import MOST_EXAMINERS, check_team
from perio_dash.study.teeth import QUADRANTS, SITES, full_mouth

ORDERS = np.array(list(permutations(range(4))))
ARCH_AND_SIDE = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])  # of quadrants 1 to 4
ATTEMPTS = 40
TURN = ["subject", "quadrant", "examiner", "replicate"]
REPEATED_QUADRANTS = 2  # by each examiner, when everyone probes the same patients
MOST_READINGS = 1_000_000
KEY, TYPODONT = "Key", "Typodont"
TYPODONT_TEETH = ("16", "14", "21", "26", "36", "34", "41", "46")  # FDI


def schedule(
    subjects: int, examiners: Sequence[str], standard: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Give each quadrant a pair: columns subject, quadrant, first and second.

    A trainee meets the standard in five quadrants for every three that another pair gets. Pairs
    are balanced over arches, sides and who probes first, and appear twice in one subject only
    when there are fewer than four pairs.
    """
    check_team(list(examiners), standard, subjects)
    names = [standard, *sorted(name for name in examiners if name != standard)]
    pairs, quotas = _quotas(len(names), subjects)
    shuffled = rng.permutation(len(pairs))
    dealt = rng.permutation(np.repeat(shuffled, quotas[shuffled]).reshape(4, subjects).T)
    placed = _balance(dealt, pairs, rng).ravel()
    turns = _take_turns(placed, pairs, rng)
    return pd.DataFrame(
        {
            "subject": np.repeat(_numbered("P", subjects), 4),
            "quadrant": np.tile([1, 2, 3, 4], subjects),
            "first": np.array(names)[turns[:, 0]],
            "second": np.array(names)[turns[:, 1]],
        }
    )


def _quotas(examiners: int, subjects: int) -> tuple[Ints, Ints]:
    """Share out the quadrants by highest averages. Examiner 0 is the standard."""
    trainees = examiners - 1
    pairs = [(0, e) for e in range(1, examiners)] + [(e % examiners,) * 2 for e in range(1, examiners + 1)]
    for gap in range(1, trainees // 2 + 1):  # round-robin order keeps the trainees' loads even
        starts = range(trainees if 2 * gap < trainees else gap)
        pairs += [(1 + e, 1 + (e + gap) % trainees) for e in starts]
    weights = np.where(np.arange(len(pairs)) < trainees, 5.0, 3.0)
    quotas = np.zeros(len(pairs), dtype=np.int64)
    for _ in range(4 * subjects):
        room = (quotas < subjects) | (len(pairs) < 4)
        quotas[np.argmax(room * weights / (2 * quotas + 1))] += 1
    return np.array(pairs)[quotas > 0], quotas[quotas > 0]


def _balance(dealt: Ints, pairs: Ints, rng: np.random.Generator) -> Ints:
    """Order each subject's four pairs so that pairs, then examiners, see arches and sides evenly."""
    members = np.zeros((len(pairs), pairs.max() + 1))
    members[np.arange(len(pairs))[:, None], pairs] = 1
    overlap = 8 * np.eye(len(pairs)) + members @ members.T
    placed = rng.permuted(dealt, axis=1)
    lean = np.zeros((len(pairs), 2))
    np.add.at(lean, placed, np.broadcast_to(ARCH_AND_SIDE, (*placed.shape, 2)))
    best, least = placed.copy(), (np.inf, np.inf)
    for attempt in range(ATTEMPTS):
        for i in rng.permutation(len(placed)):
            four, options = placed[i].copy(), ARCH_AND_SIDE[ORDERS]
            np.subtract.at(lean, four, ARCH_AND_SIDE)
            cost = 2 * np.einsum("oqk,qk->o", options, overlap[four] @ lean)
            cost += np.einsum("oqk,qr,ork->o", options, overlap[np.ix_(four, four)], options)
            order = ORDERS[np.argmin(cost + rng.gumbel(size=len(cost)) * (8, 3, 1, 0.01)[attempt % 4])]
            placed[i, order] = four
            np.add.at(lean, placed[i], ARCH_AND_SIDE)
        score = (float((lean**2).sum()), float(((members.T @ lean) ** 2).sum()))
        if score < least:
            best, least = placed.copy(), score
        if attempt % 4 == 3 and abs(lean).max() <= 1 and abs(members.T @ lean).max() <= 2:
            break
    return best


def _take_turns(placed: Ints, pairs: Ints, rng: np.random.Generator) -> Ints:
    """Alternate who probes first; an odd turn goes to whoever has been first less often."""
    turns = pairs[placed]
    lead = np.zeros(pairs.max() + 1)
    for p in rng.permutation(len(pairs)):
        rows = rng.permutation(np.flatnonzero(placed == p))
        one, other = sorted(rng.permutation(pairs[p]), key=lambda e: lead[e])
        turns[rows[0::2]], turns[rows[1::2]] = (one, other), (other, one)
        lead[one] += len(rows) % 2
        lead[other] -= len(rows) % 2
    return turns


def pair_turns(quadrants: pd.DataFrame) -> pd.DataFrame:
    """A table with `first` and `second`, as a row for each `examiner` and `replicate`."""
    turns = [
        quadrants.assign(examiner=quadrants[who], replicate=k) for k, who in ((1, "first"), (2, "second"))
    ]
    return pd.concat(turns, ignore_index=True)


def everyone_turns(
    subjects: int, examiners: Sequence[str], standard: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Everyone probes every mouth: columns subject, quadrant, examiner and replicate, in the day's order.

    The examiners' order comes from Latin squares, so each takes each place about equally often. Each then
    repeats one quadrant in two of the mouths, since a verdict also rests on their own repeat.
    """
    _check_size(subjects, examiners, standard, len(full_mouth()))
    names, labels = rng.permutation(sorted(examiners)).tolist(), _numbered("P", subjects)
    size = len(names)
    # Williams's first row: with an even number of examiners, each also follows each other equally often.
    first_row = np.array([(place + 1) // 2 if place % 2 else -place // 2 for place in range(size)])
    shifts = np.concatenate([rng.permutation(size) for _ in range(0, subjects, size)])
    rows = [
        (subject, quadrant, names[examiner], 1)
        for subject, shift in zip(labels, shifts, strict=False)
        for examiner in (first_row + shift) % size
        for quadrant in QUADRANTS
    ]
    mouths, quadrants = rng.permutation(labels).tolist(), rng.permutation(list(QUADRANTS)).tolist()
    for turn, name in enumerate(np.repeat(names, min(REPEATED_QUADRANTS, subjects)).tolist()):
        lap, mouth = divmod(turn, subjects)
        rows.append((mouths[mouth], quadrants[(lap + mouth) % 4], name, 2))
    return pd.DataFrame(rows, columns=TURN).sort_values("subject", kind="stable", ignore_index=True)


def class_turns(typodonts: int, examiners: Sequence[str], key: str) -> pd.DataFrame:
    """Each student, and the key, has each typodont once. The columns are those of `everyone_turns`."""
    _check_size(typodonts, examiners, key, len(TYPODONT_TEETH) * len(SITES))
    require(len(examiners) > 1, "A class needs at least one student beside the key.")
    labels = [TYPODONT] if typodonts == 1 else _numbered(f"{TYPODONT} ", typodonts)
    return pd.DataFrame(list(product(labels, QUADRANTS, examiners, [1])), columns=TURN)


def numbered_students(students: int) -> list[str]:
    """Names for a class of this size."""
    require(1 <= students < MOST_EXAMINERS, f"Choose from 1 to {MOST_EXAMINERS - 1} students.")
    return _numbered("Student ", students)


def _numbered(prefix: str, many: int) -> list[str]:
    width = max(2, len(str(many)))
    return [f"{prefix}{k + 1:0{width}}" for k in range(many)]


def _check_size(subjects: int, examiners: Sequence[str], standard: str, sites: int) -> None:
    check_team(list(examiners), standard, subjects)
    require(
        subjects * len(examiners) * sites <= MOST_READINGS,
        f"{len(examiners)} examiners on {subjects:,} mouths make over {MOST_READINGS:,} readings. Choose "
        "fewer of either.",
    )
