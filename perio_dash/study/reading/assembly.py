"""From entries to a study: every value is judged, and all problems are reported together."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from perio_dash.errors import InputError, require
from perio_dash.study.reading import open_dental
from perio_dash.study.reading.entries import entries_of
from perio_dash.study.reading.headers import ORDINALS
from perio_dash.study.reading.ledger import Ledger
from perio_dash.study.reading.options import MOST_PAIRS, MOST_READINGS, ReadOptions
from perio_dash.study.reading.places import settle_sites, settle_teeth
from perio_dash.study.reading.sheets import tidy
from perio_dash.study.reading.understanding import Understanding
from perio_dash.study.reading.values import BAD, CODE, depth_of, fold
from perio_dash.study.scenario import MOST_EXAMINERS
from perio_dash.study.study import PLACE, Study, natural_order, usual_standard
from perio_dash.words import count, listed

READER = [*PLACE, "examiner"]
MOST_UNLABELLED_REPEATS = 5
TOO_MANY = f"The study has more than {MOST_READINGS:,} readings, the limit. Split it, for instance by round."


def _gather(understanding: Understanding) -> Ledger:
    layouts, notes, parts, blanks = understanding.layouts, list(understanding.notes), [], 0
    filled = sum(
        int((layout.table.body[:, [d.column for d in layout.depths]] != "").sum()) for layout in layouts
    )
    require(filled <= 3 * MOST_READINGS, TOO_MANY)  # the rest may be missing-value codes
    for part, layout in enumerate(layouts):
        entries, blank, own_notes = entries_of(layout, len(layouts) > 1)
        parts.append(entries.assign(part=part))
        notes, blanks = notes + own_notes, blanks + blank
    if blanks:
        notes.append(f"{count(blanks, 'blank reading')} skipped")
    return Ledger(layouts, pd.concat(parts, ignore_index=True), notes)


def _settle_depths(ledger: Ledger, options: ReadOptions) -> None:
    if any(layout.name == "Open Dental" for layout in ledger.layouts):
        options = replace(options, missing=(*options.missing, open_dental.MISSING))
    codes, texts = pd.factorize(ledger.entries["depth"])
    judged = [depth_of(text, options) for text in texts]
    level = ledger.entries["level"] = np.array([depth.level for depth in judged], dtype=np.int64)[codes]
    require((level != CODE).sum() <= MOST_READINGS, TOO_MANY)
    bad = [judged[code] for code in codes[level == BAD]]
    ledger.refuse(level == BAD, "depth", [depth.fault for depth in bad], [depth.remedy for depth in bad])
    if skipped := int((level == CODE).sum()):
        used = listed(sorted(text for text, depth in zip(texts, judged, strict=True) if depth.level == CODE))
        ledger.notes.append(f"{count(skipped, 'reading')} with a missing-value code ({used}) skipped")
    if rounded := int(np.array([depth.rounded for depth in judged], dtype=bool)[codes].sum()):
        ledger.notes.append(
            f"{count(rounded, 'depth')} rounded ({options.scale.rounding}) to a step of "
            f"{options.scale.step:g}"
        )
    ledger.keep(level != CODE)


def _settle_names(ledger: Ledger, field: str) -> None:
    """Spellings that differ only in letter case are one name: the commonest."""
    counts = ledger.entries[field].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    usual: dict[str, str] = {}
    spelled = {text: usual.setdefault(fold(text), text) for text in map(str, counts.index)}
    if changed := [f"{text!r} as {name!r}" for text, name in spelled.items() if text != name]:
        ledger.notes.append(
            f"Letter case was ignored in {count(len(changed), field + ' name')}, reading "
            f"{listed(changed[:3])}"
        )
        ledger.entries[field] = ledger.convert(field, spelled.get)


def _settle_replicates(ledger: Ledger) -> None:
    """Whole numbers stay; other labels are ranked; readings with none are numbered in file order."""
    entries = ledger.entries
    label = pd.Series(
        ledger.convert(
            "replicate", lambda t: str(ORDINALS.get(fold(t), re.sub(r"(?<=[0-9])[.,]0+$", "", fold(t))))
        )
    )
    labels = [text for text in natural_order(label.unique()) if text]
    whole = all(re.fullmatch("[0-9]{1,9}", text) for text in labels)
    number = label.map(
        {"": 1, **{text: int(text) if whole else k for k, text in enumerate(labels, 1)}}
    ).astype("int64")
    if labels and entries["turn"].any():
        number = (number * 100 + entries["turn"]).rank(method="dense").astype("int64")
    elif not labels:
        number = entries["turn"].clip(lower=1)
    unnumbered = (label == "") & (entries["turn"] == 0) & ~entries["bad"]
    order = entries[unnumbered].groupby(READER, sort=False).cumcount() + 1
    entries["number"] = number.where(~unnumbered, order).astype("int64")
    if len(order) and order.max() > 1:
        require(
            order.max() <= MOST_UNLABELLED_REPEATS
            or (entries["site"] != "").all()
            and (entries["tooth"] != "").all(),
            f"One examiner has up to {order.max():,} readings of what seems to be one site, and nothing "
            "tells them apart. "
            "If they are different sites or examiners, name those columns (--column tooth=HEADER, "
            "site=HEADER, "
            "examiner=HEADER). If they are repeats, add a replicate column.",
        )
        ledger.notes.append(
            f"There is no replicate column, so {count(int((order > 1).sum()), 'further reading')} of a "
            "site by the same "
            "examiner counted as repeats, in file order"
        )


def _settle_duplicates(ledger: Ledger) -> None:
    entries = ledger.entries
    reading = entries.groupby([*READER, "number", "bad"], sort=False).ngroup().to_numpy()
    first = np.unique(reading, return_index=True)[1][reading]
    again = (first != np.arange(len(first))) & ~entries["bad"].to_numpy()
    differs = again & (entries["level"].to_numpy() != entries["level"].to_numpy()[first])
    earlier = entries.iloc[first[differs]]
    faults = [
        f"differs from {text!r} in row {row}"
        + (f" of {ledger.layouts[part].table.sheet.name}" if len(ledger.layouts) > 1 else "")
        + ", the same reading"
        for part, row, text in earlier[["part", "row", "depth"]].itertuples(index=False)
    ]
    ledger.refuse(differs, "depth", faults, "Keep the right one, or give a repeat its own replicate number.")
    if copies := int((again & ~differs).sum()):
        ledger.notes.append(f"{count(copies, 'exact duplicate')} of a reading counted once")
    ledger.keep(~again)


def _standard(examiners: list[str], given: str | None) -> str | None:
    if given is None:
        return usual_standard(examiners)
    return next((name for name in examiners if fold(name) == fold(tidy(given))), given)


def assemble(understanding: Understanding, options: ReadOptions) -> Study:
    """The study, or an `InputError` with the open questions or with every bad cell."""
    require(not understanding.questions, "\n".join(understanding.questions))
    ledger = _gather(understanding)
    _settle_depths(ledger, options)
    names = list(dict.fromkeys(layout.table.sheet.file for layout in ledger.layouts))
    require(
        len(ledger.entries) or ledger.problems,
        f"{listed(names)}: there are no readings. Fill in the depths and load it again.",
    )
    for field in (*READER, "replicate"):
        blank = (ledger.entries[field] == "") & (ledger.entries[f"{field}_column"] >= 0)
        ledger.refuse(blank, field, "is empty beside a depth", f"Fill in the {field}, or exclude the row.")
    for field in ("subject", "examiner"):
        _settle_names(ledger, field)
    examiners = list(ledger.entries["examiner"].unique())
    require(
        len(examiners) <= MOST_EXAMINERS,
        f"There are {len(examiners):,} examiners; the limit is {MOST_EXAMINERS}. Check the examiner "
        "column (--column examiner=HEADER).",
    )
    numbering = settle_teeth(ledger, options.numbering)
    settle_sites(ledger)
    _settle_replicates(ledger)
    _settle_duplicates(ledger)
    if ledger.problems:
        problems = sorted(ledger.problems, key=lambda problem: (problem.sheet, problem.row, problem.column))
        raise InputError(
            f"{count(len(problems), 'cell')} must be corrected or excluded before the study can be read.",
            problems,
        )
    entries = ledger.entries
    sizes = entries.groupby(PLACE, sort=False).size().to_numpy()
    require(
        (sizes * (sizes - 1) // 2).sum() <= MOST_PAIRS,
        f"A site has {sizes.max():,} readings, and the study more than {MOST_PAIRS:,} pairs of "
        "readings, the limit. "
        "Check that the subject, tooth and site columns tell the sites apart.",
    )
    if 0 < (alone := int((sizes == 1).sum())) < len(sizes):
        ledger.notes.append(
            f"{count(alone, 'site')} read only once: no part of observed agreement, though the models "
            "use them"
        )
    readings = entries[READER].assign(
        replicate=entries["number"], depth=options.scale.depth(entries["level"].to_numpy())
    )
    name = names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")
    return Study(
        readings,
        options.scale,
        _standard(examiners, options.standard),
        numbering,
        name,
        tuple(dict.fromkeys(ledger.notes)),
    )
