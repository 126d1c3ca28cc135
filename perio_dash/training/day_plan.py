"""The schedule of a calibration day, and the sheet to fill in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.errors import require
from perio_dash.study.measures import ATTACHMENT, DEPTH, MEASURES, RECESSION, Measure, in_chart_order
from perio_dash.study.reading.headers import examiner_headers
from perio_dash.study.reading.values import tidy
from perio_dash.study.reading.vocabulary import fold, is_a_key, is_a_round, measure_of, role_of_word
from perio_dash.study.scenario import CLASS, EVERYONE, PAIRS
from perio_dash.study.schedule import (
    KEY,
    TURN,
    TYPODONT_TEETH,
    class_turns,
    everyone_turns,
    pair_turns,
    schedule,
)
from perio_dash.study.study import PLACE, usual_standard
from perio_dash.study.teeth import NUMBERINGS, QUADRANTS, SITES, TO_FDI, TOOTH_GROUPS, full_mouth, tooth_label
from perio_dash.words import count, listed

LONG = [*PLACE, "examiner", "replicate"]
WHOLE_MOUTH = tuple(map(int, full_mouth()["tooth"].unique()))


def is_scored(measure: Measure, fdi: int) -> bool:
    """Whether this tooth gets the measure."""
    return measure.name != "furcation" or fdi % 10 in TOOTH_GROUPS["molars"]


def _can_head_columns(names: list[str]) -> bool:
    """Whether these names would be read back as they are. "Ana 2" would be a repeat, and "Rec" recession."""
    mean_more = any(measure_of(name) or is_a_round(name) or role_of_word(fold(name)) for name in names)
    return not mean_more and examiner_headers(names) == [(name, None) for name in names]


@dataclass(frozen=True, eq=False)
class DayPlan:
    """`turns` has a row for each time that an examiner probes a quadrant, in the order of the day.

    The `measures` are those to write down, and the `teeth` are FDI numbers.
    """

    turns: pd.DataFrame
    standard: str
    numbering: str
    seed: int
    design: str = PAIRS
    measures: tuple[Measure, ...] = (DEPTH,)
    teeth: tuple[int, ...] = WHOLE_MOUTH

    def __post_init__(self) -> None:
        require(self.numbering in NUMBERINGS, "Numbering must be fdi or universal.")
        for measure in self.measures:
            require(
                any(is_scored(measure, fdi) for fdi in self.teeth),
                f"{measure.label} is scored on molars. Add a molar to the teeth, or leave it out.",
            )

    @property
    def examiners(self) -> list[str]:
        """In the order of their first turns. A class starts with its key."""
        return list(self.turns["examiner"].unique())

    @property
    def subjects(self) -> list[str]:
        """The patients or typodonts."""
        return list(self.turns["subject"].unique())

    @property
    def has_student_columns(self) -> bool:
        """Whether the sheet has a column for each student, and not one for each measure."""
        return self.design == CLASS and self.measures == (DEPTH,) and _can_head_columns(self.examiners[1:])

    def rows(self) -> pd.DataFrame:
        """A row for each reading of a site, and for each measure whether it is written in that row.

        A tooth's score goes in the row of its first site.
        """
        sites = ("",) if all(measure.by_tooth for measure in self.measures) else SITES
        places = pd.DataFrame(
            {
                "quadrant": fdi // 10,
                "tooth": tooth_label(fdi, self.numbering),
                "site": site,
                **{
                    measure.name: is_scored(measure, fdi) and (site == sites[0] or not measure.by_tooth)
                    for measure in self.measures
                },
            }
            for fdi in self.teeth
            for site in sites
        )
        names = [measure.name for measure in self.measures]
        places = places[places[names].any(axis=1)]
        if self.design == CLASS:  # in the teacher's order of teeth
            return self.turns.drop(columns="quadrant").drop_duplicates().merge(places, "cross")[LONG + names]
        return self.turns.merge(places, on="quadrant")[LONG + names]

    def blank_sheet(self) -> pd.DataFrame:
        """The file to fill in."""
        rows = self.rows()
        if self.has_student_columns:
            places = rows[PLACE].drop_duplicates(ignore_index=True)
            return places.reindex(columns=[*PLACE, *self.examiners])
        return rows[LONG].reindex(columns=rows.columns)

    def describe(self) -> str:
        """What is probed, and how often."""
        sites = count(len(self.subjects) * len(self.teeth) * len(SITES), "site")
        if self.design == CLASS:
            return f"{sites}, each probed once by {count(len(self.examiners) - 1, 'student')}"
        return f"{sites}, each probed " + ("twice" if self.design == PAIRS else "by every examiner")

    @property
    def caution(self) -> str:
        """What the design asks of the patients."""
        most = int(self.turns.groupby(["subject", "quadrant"]).size().max())
        if self.design != EVERYONE or most <= 2:
            return ""
        return (
            f"A site is probed up to {most} times. Many probings tire the patient and the tissue, so later "
            "readings may run deeper and bleed more."
        )

    def schedule(self) -> pd.DataFrame:
        """The turns; for pairs, as a row a quadrant with who is `first` and `second`."""
        if self.design != PAIRS:
            return self.turns
        pairs = self.turns.pivot(index=["subject", "quadrant"], columns="replicate", values="examiner")
        return pairs.set_axis(["first", "second"], axis=1).reset_index()

    def order(self) -> pd.DataFrame:
        """The trainer's schedule for patients: a row a subject, under headings for people."""
        rows = []
        for subject, own in self.turns.groupby("subject"):
            if self.design == PAIRS:
                cells = {
                    name: ", then ".join(own["examiner"][own["quadrant"] == quadrant])
                    for quadrant, name in QUADRANTS.items()
                }
            else:
                again = own[own["replicate"] == 2]
                repeats = again["examiner"] + ": " + again["quadrant"].map(QUADRANTS).astype(str)
                cells = {
                    "Whole mouth, in this order": ", ".join(own["examiner"].unique()),
                    "Then repeats": "; ".join(repeats),
                }
            rows.append({"Subject": subject, **cells})
        return pd.DataFrame(rows)


def _to_write_down(names: Sequence[str]) -> tuple[Measure, ...]:
    """Beside recession, attachment level is worked out from that and the depth."""
    chosen = set(in_chart_order(names))
    require(chosen, "Choose at least one measure to record.")
    if {RECESSION.name, ATTACHMENT.name} <= chosen:
        chosen = chosen - {ATTACHMENT.name} | {DEPTH.name}
    return tuple(MEASURES[name] for name in in_chart_order(chosen))


def plan_day(
    subjects: int,
    examiners: Sequence[str],
    standard: str,
    seed: int = 1,
    numbering: str = "fdi",
    design: str = PAIRS,
    measures: Sequence[str] = (DEPTH.name,),
) -> DayPlan:
    """Randomise pairs to quadrants, or the order in which everyone probes each patient."""
    require(seed >= 0, "The seed must be a whole number, 0 or more.")
    require(design in (PAIRS, EVERYONE), f"A day with patients has the design {PAIRS} or {EVERYONE}.")
    names, standard, rng = [tidy(name) for name in examiners], tidy(standard), np.random.default_rng(seed)
    if design == EVERYONE:
        turns = everyone_turns(subjects, names, standard, rng)
    else:
        turns = pair_turns(schedule(subjects, names, standard, rng))
        turns = turns.sort_values(["subject", "quadrant", "replicate"], ignore_index=True)[TURN]
    missed = sorted(set(names) - set(turns["examiner"]))
    require(not missed, f"There are too few quadrants for {', '.join(missed)} to probe any. Add subjects.")
    return DayPlan(turns, standard, numbering, seed, design, _to_write_down(measures))


def _fdi_of(teeth: Sequence[str], numbering: str) -> tuple[int, ...]:
    known = TO_FDI.get(numbering, {})
    unknown = [repr(tooth) for tooth in teeth if tooth not in known]
    require(
        not unknown,
        f"There is no permanent tooth {listed(unknown, 'or')} in this numbering. Correct the teeth, or "
        "choose the other numbering (--numbering).",
    )
    twice = sorted({tooth for tooth in teeth if teeth.count(tooth) > 1})
    require(not twice, f"Name each tooth once: {listed(twice)} came twice.")
    return tuple(known[tooth] for tooth in teeth)


def plan_class(
    students: Sequence[str],
    teeth: Sequence[str] = (),
    typodonts: int = 1,
    numbering: str = "fdi",
    measures: Sequence[str] = (DEPTH.name,),
) -> DayPlan:
    """Every student probes these teeth of a typodont, by default eight. The standard is its answer key."""
    names = [tidy(name) for name in students]
    taken = [repr(name) for name in names if is_a_key(name) or usual_standard([name])]
    require(
        not taken,
        f"{listed(taken)} would be read back as the key or the standard. Name only the students, since the "
        "sheets have a place for the key.",
    )
    turns = class_turns(typodonts, [KEY, *names], KEY)
    probed = _fdi_of(teeth, numbering) or tuple(map(int, TYPODONT_TEETH))
    return DayPlan(turns, KEY, numbering, 0, CLASS, _to_write_down(measures), probed)
