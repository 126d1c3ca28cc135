"""Agreement on the CDC/AAP case definition (Eke et al. 2012, doi 10.1902/jop.2012.110664)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from perio_dash.agreement.pairs import Pairing
from perio_dash.agreement.scores import COLUMNS, CONSTANT, CrossTables
from perio_dash.arrays import Floats
from perio_dash.study.measures import ATTACHMENT, DEPTH
from perio_dash.study.study import PLACE, Study
from perio_dash.study.teeth import SITE_GROUPS
from perio_dash.words import count

CASES = ("none", "mild", "moderate", "severe")
CASE_INDICES = {"exact": "Same category (%)", "kappa": "Kappa", "kappa_w": "Weighted kappa"}
EXAMINATION = ["examiner", "subject", "replicate"]
INTERPROXIMAL = SITE_GROUPS["proximal"]
LEAST_COVERED = 0.9  # of the interproximal sites that anyone recorded in the subject
LEAST_POSITIONS = 20  # of the 28 teeth, over all subjects; index teeth and half mouths have fewer
FEW_TEETH = 10
WHOLE_MOUTH = (
    f"A whole mouth has depth and attachment at {LEAST_COVERED:.0%} or more of the interproximal sites that "
    "anyone recorded in the subject, on both sides of each arch that it includes. Third molars are left out."
)
ONE_CATEGORY = "Kappa is undefined: every subject is in the same category."


class CaseAgreement(NamedTuple):
    """`indices` has a row for each pair and index. `tables` count each pair's subjects, with the first's
    CASES as rows. `subjects` is how many are in any table, which `note` puts in words."""

    indices: pd.DataFrame
    tables: dict[tuple[str, str], Floats]
    subjects: int
    note: str


def has_cases(study: Study) -> bool:
    """Whether the study is of one of the definition's two measures, and has the other."""
    names = {DEPTH.name, ATTACHMENT.name}
    return study.measure.name in names and names <= study.chart.keys()


def _interproximal(study: Study) -> pd.DataFrame:
    """A row for each reading of such a site, with its `fdi`, `depth` and `attachment`, either maybe NaN."""
    depth, attachment = (study.of(measure.name).readings for measure in (DEPTH, ATTACHMENT))
    both = depth.merge(attachment.rename(columns={"depth": "attachment"}), how="outer")
    located = pd.concat([study.of(measure.name).sites for measure in (DEPTH, ATTACHMENT)])
    both = both.merge(located[[*PLACE, "fdi"]].drop_duplicates())
    return both[both["site"].isin(INTERPROXIMAL) & (both["fdi"] % 10).between(1, 7)]


def classify(readings: pd.DataFrame) -> pd.Series:
    """Each EXAMINATION's place in CASES, from its interproximal readings."""
    reached = {f"depth {mm}": readings["depth"] >= mm for mm in (4, 5)}
    reached |= {f"attachment {mm}": readings["attachment"] >= mm for mm in (3, 4, 6)}
    by_tooth = pd.DataFrame(reached).groupby([readings[name] for name in [*EXAMINATION, "fdi"]]).sum()
    sites, teeth = by_tooth.groupby(EXAMINATION).sum(), (by_tooth > 0).groupby(EXAMINATION).sum()
    severe = (teeth["attachment 6"] >= 2) & (sites["depth 5"] >= 1)
    moderate = (teeth["attachment 4"] >= 2) | (teeth["depth 5"] >= 2)
    mild = (sites["attachment 3"] >= 2) & ((teeth["depth 4"] >= 2) | (sites["depth 5"] >= 1))
    return pd.Series(np.select([severe, moderate, mild], [3, 2, 1], 0), sites.index)


def _is_whole(readings: pd.DataFrame) -> pd.Series:
    """For each EXAMINATION. Nobody records a missing tooth, so a mouth is all that anyone recorded."""
    known = readings.drop_duplicates(PLACE).groupby("subject").size()
    complete = readings.dropna().assign(quadrant=lambda rows: rows["fdi"] // 10)
    sites = pd.crosstab([complete[name] for name in EXAMINATION], complete["quadrant"])
    read = sites.reindex(columns=[1, 2, 3, 4], fill_value=0) > 0
    covered = sites.sum(axis=1).div(known, level="subject") >= LEAST_COVERED
    return covered & (read[1] == read[2]) & (read[3] == read[4])


def _renumbered(readings: pd.DataFrame) -> pd.DataFrame:
    """A replicate may only say whose turn it was in a quadrant. Then counting each examiner's own readings
    of a site gives more whole mouths."""
    whose = ["examiner", "subject"]
    own_count = readings.groupby(["examiner", *PLACE])["replicate"].rank(method="dense").astype(int)
    given, counted = (
        _is_whole(each).groupby(whose).sum() for each in (readings, readings.assign(replicate=own_count))
    )
    are_turns = pd.MultiIndex.from_frame(readings[whose]).isin(counted.index[counted > given])
    return readings.assign(replicate=readings["replicate"].mask(are_turns, own_count))


def _obstacle(study: Study, readings: pd.DataFrame) -> str:
    if study.numbering is None:
        return "The teeth's numbering is not known. Set it on the Data page or with --numbering."
    complete = readings.dropna()
    if complete["fdi"].nunique() < LEAST_POSITIONS or complete["site"].nunique() < len(INTERPROXIMAL):
        return (
            f"The study has depth and attachment on fewer than {LEAST_POSITIONS} of the 28 teeth, or not at "
            "all four interproximal sites, so its mouths are not whole."
        )
    return ""


def whole_mouth_cases(readings: pd.DataFrame) -> dict[str, dict[str, list[int]]]:
    """By examiner and subject, the case that each whole-mouth examination gave, earliest first."""
    whole = _is_whole(readings)
    found: dict[str, dict[str, list[int]]] = {}
    for row in classify(readings)[whole[whole].index].rename("case").reset_index().to_dict("records"):
        found.setdefault(row["examiner"], {}).setdefault(row["subject"], []).append(row["case"])
    return found


def _paired(cases: dict[str, dict[str, list[int]]], first: str, second: str) -> dict[str, tuple[int, int]]:
    """By subject: two examiners' first examinations, or one examiner's first two."""
    ones, others = cases.get(first, {}), cases.get(second, {})
    which = 1 if first == second else 0
    return {
        subject: (own[0], others[subject][which])
        for subject, own in ones.items()
        if len(others.get(subject, [])) > which
    }


def case_agreement(study: Study, pairs: Iterable[Pairing]) -> CaseAgreement:
    """For those of the pairs who both did whole mouths of the same subjects."""
    readings = _interproximal(study)
    obstacle = _obstacle(study, readings)
    cases = {} if obstacle else whole_mouth_cases(_renumbered(readings))
    rows, tables, qualified = [], {}, set[str]()
    for first, second, *_ in pairs:
        if not (paired := _paired(cases, first, second)):
            continue
        qualified |= paired.keys()
        each = np.zeros((len(paired), len(CASES), len(CASES)))
        each[np.arange(len(paired)), *np.transpose(list(paired.values()))] = 1
        counted = CrossTables(each, len(paired), len(paired))
        tables[first, second] = counted.total
        for found in map(counted.estimate, CASE_INDICES):
            figures = (found.estimate, found.lower, found.upper, found.note.replace(CONSTANT, ONE_CATEGORY))
            rows.append((first, second, len(paired), found.name, *figures))
    note = obstacle or (
        f"{len(qualified):,} of {count(len(study.subjects), 'subject')} had the whole mouth examined twice. "
        f"{WHOLE_MOUTH}"
    )
    teeth = readings[readings["subject"].isin(qualified)].groupby("subject")["fdi"].nunique()
    if few := int((teeth < FEW_TEETH).sum()):
        note += (
            f" Check that the other teeth were missing, and not skipped, in {count(few, 'subject')} with "
            f"fewer than {FEW_TEETH} recorded."
        )
    indices = pd.DataFrame(rows, columns=[name for name in COLUMNS if name != "sites"])
    return CaseAgreement(indices, tables, len(qualified), note)
