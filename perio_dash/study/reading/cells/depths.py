"""Judging the cells that hold readings. For every measure, their field is called `depth`."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from perio_dash.arrays import Floats, Ints
from perio_dash.errors import require
from perio_dash.study.measures import DEPTH, RECESSION, Measure
from perio_dash.study.reading.cells.ledger import Ledger
from perio_dash.study.reading.columns.contents import are_teeth
from perio_dash.study.reading.options import MOST_READINGS, TOO_MANY, ReadOptions
from perio_dash.study.reading.tables import open_dental
from perio_dash.study.reading.values import (
    DEEPEST_POCKET,
    MISSING_NUMBERS,
    NOT_CALCULATED,
    is_no_reading,
    number_of,
    unmarked,
)
from perio_dash.study.reading.vocabulary import fold
from perio_dash.study.scale import SLACK
from perio_dash.words import count, listed

CODE, BAD = -2, -3
NO_SCORE = 9  # a usual code beside grades
USUAL_CODES = {55, 66, 77, 88, 90, 95, 96, 97, 98, 777, 888, 997, 998}
AS_CODE = "name it as a missing-value code (--missing)"


@dataclass(frozen=True)
class Depth:
    """A level of the scale, or CODE or BAD. `too_large` is a value above the maximum."""

    level: int
    rounded: bool = False
    fault: str = ""
    remedy: str = ""
    too_large: float = math.nan


def depth_of(text: str, options: ReadOptions, measure: Measure = DEPTH) -> Depth:
    """Judge one cell, on the scale of the options."""
    scale, value = options.scale, number_of(text if measure == RECESSION else unmarked(text))
    declared = any(
        fold(text) == fold(code) or (value is not None and value == number_of(code))
        for code in options.missing
    )
    if declared or not text or is_no_reading(text):
        return Depth(CODE)
    if text == NOT_CALCULATED:
        remedy = "Open the workbook in a spreadsheet program, recalculate it and save it."
        return Depth(BAD, fault="is a formula that was never calculated", remedy=remedy)
    if value is None or not math.isfinite(value):
        fault, what = (
            ("is not a number", measure.noun) if measure.in_mm else ("is not yes, no or a grade", "score")
        )
        return Depth(BAD, fault=fault, remedy=f"Type the {what}, leave the cell blank, or {AS_CODE}.")
    if scale.maximum >= 1000 and re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        return Depth(
            BAD, fault="could have a decimal comma or a thousands comma", remedy="Write it without the comma."
        )
    sign = -1 if measure == RECESSION and options.recession == "negative" else 1
    steps = (sign * value - scale.minimum) / scale.step
    if not -SLACK < steps < scale.levels - 1 + SLACK:
        if value in MISSING_NUMBERS or (value == NO_SCORE and not measure.in_mm):
            return Depth(CODE)
        low, high = sorted((sign * scale.minimum + 0.0, sign * scale.maximum))
        return Depth(
            BAD,
            fault=f"is outside {low:g} to {high:g}",
            remedy=f"Correct it, or {AS_CODE}.",
            too_large=sign * value if steps > 0 and measure.in_mm else math.nan,
        )
    if abs(steps - round(steps)) < SLACK:
        return Depth(round(steps))
    if not measure.in_mm:
        return Depth(BAD, fault="is not a whole grade", remedy=f"Correct it, or {AS_CODE}.")
    if options.round_values:
        return Depth(int(scale.record(np.array([sign * value]))[0]), rounded=True)
    remedy = "Correct it, set the step (--step), or have such values rounded (--round-values)."
    return Depth(BAD, fault=f"is not a multiple of the step, {scale.step:g}", remedy=remedy)


def _remedy_for_too_large(large: Floats, cells: int, maximum: float) -> str | None:
    """What to do about a column's values above the maximum. Raising it helps only if they are readings.

    None stands for the usual remedy, for slips such as 33 and for codes.
    """
    share, distinct = len(large) / cells, set(large)
    if are_teeth(large) and (share > 0.5 or (share > 0.2 and len(distinct) > 5)):
        return "These look like tooth numbers. Check that each header stands over its own column."
    if distinct <= USUAL_CODES and share < 0.5:
        return None
    is_another_scale = share > 0.2 and Counter(large).most_common(1)[0][1] < 0.8 * len(large)
    if is_another_scale or np.median(large) <= max(DEEPEST_POCKET, 1.3 * maximum):
        return f"Correct it, raise the maximum (--max), or {AS_CODE}."
    return None


def _refuse(ledger: Ledger, judged: list[Depth], codes: Ints, maximum: float) -> None:
    entries = ledger.entries
    bad = (entries["level"] == BAD).to_numpy()
    faults, remedies = (
        np.array([getattr(d, name) for d in judged], object)[codes] for name in ("fault", "remedy")
    )
    too_large = np.array([depth.too_large for depth in judged])[codes]
    for rows in entries.groupby(["part", "depth_column"]).indices.values():
        large = rows[np.isfinite(too_large[rows])]
        if len(large) and (remedy := _remedy_for_too_large(too_large[large], len(rows), maximum)):
            remedies[large] = remedy
    ledger.refuse(bad, "depth", faults[bad], remedies[bad])


def settle_depths(ledger: Ledger, options: ReadOptions, meanings: Mapping[str, str]) -> None:
    """Give each entry its `level`, and drop those with no reading. `meanings` has numbers for some texts.

    An answer key is true depth, so it may lie between the steps.
    """
    measure, is_key = ledger.measure, (ledger.entries["examiner"] == ledger.key).to_numpy()
    if measure == DEPTH and any(layout.name == "Open Dental" for layout in ledger.layouts):
        options = replace(options, missing=(*options.missing, open_dental.MISSING))
    codes, distinct = pd.factorize(ledger.entries["depth"])
    rules = [options, replace(options, round_values=True)] if is_key.any() else [options]
    codes, kinds = pd.factorize(codes + len(distinct) * is_key)
    texts = [distinct[kind % len(distinct)] for kind in kinds]
    judged = [
        depth_of(meanings.get(text, text), rules[kind // len(distinct)], measure)
        for text, kind in zip(texts, kinds, strict=True)
    ]
    level = ledger.entries["level"] = np.array([depth.level for depth in judged], dtype=np.int64)[codes]
    require((level != CODE).sum() <= MOST_READINGS, TOO_MANY)
    if (level == BAD).any():
        _refuse(ledger, judged, codes, options.scale.maximum)
    if skipped := int((level == CODE).sum()):
        used = ledger.codes = sorted(
            {text or "nothing" for text, d in zip(texts, judged, strict=True) if d.level == CODE}
        )
        ledger.notes.append(f"{count(skipped, 'reading')} with a missing-value code ({listed(used)}) skipped")
    rounded = np.array([depth.rounded for depth in judged], dtype=bool)[codes]
    how = f"rounded ({options.scale.rounding}) to a step of {options.scale.step:g}"
    if others := int((rounded & ~is_key).sum()):
        ledger.notes.append(f"{count(others, 'depth' if measure == DEPTH else 'reading')} {how}")
    if (rounded & is_key).any():
        sites = len(ledger.entries.loc[rounded & is_key, ["tooth", "site"]].drop_duplicates())
        ledger.notes.append(f"The key lies between steps at {count(sites, 'site')}, and was {how}")
    has_mark = np.array([measure.in_mm and text != unmarked(text) for text in texts], dtype=bool)
    if marked := int((has_mark[codes] & (level >= 0)).sum()):
        ledger.notes.append(f"{count(marked, 'depth')} had a mark, taken to mean bleeding and left out")
    ledger.keep(level != CODE)
