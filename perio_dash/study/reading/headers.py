"""What a header says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath

from perio_dash.study.reading.values import site_of, site_parts, split_place, tooth_of
from perio_dash.study.reading.vocabulary import (
    MEANINGS,
    ORDINALS,
    RANKS,
    core,
    could_be_a_name,
    fold,
    is_a_key,
    means,
    measure_of,
    mentions,
    role_of_word,
    without_depth,
    words,
)

EXTRAS = {
    "total": "a summary",
    "share": "a summary",
    "difference": "a comparison",
    "date": "a date or time",
    "remark": "remarks",
    "covariate": "background",
}
BESIDE_SITES = {"value", "mm", "site"}
NHANES = re.compile(r"oh[xd]([0-9]{2})(pc|cj|la|bp)([dmspla])")
NHANES_SITES = {"d": "DB", "m": "B", "s": "MB", "p": "DL", "l": "L", "a": "ML"}
NHANES_MEASURES = {"pc": "", "cj": "recession", "la": "attachment", "bp": "bleeding"}


@dataclass(frozen=True)
class SiteHeader:
    """A header that names a site. `rest` is whatever else it says."""

    tooth: str
    site: str
    rest: str = ""
    nhanes: bool = False


def key(header: str) -> str:
    """A header for comparing with what the user typed."""
    return " ".join(fold(header).split())


def examiner_named(examiners: list[str], given: str) -> str | None:
    """The examiner whom the user means. A key may be named as its header or its file is."""
    for spelling in (given, without_depth(given), PurePath(given).stem):
        if found := [name for name in examiners if key(spelling) in (key(name), key(without_depth(name)))]:
            return found[0]
    plain = [name for name in examiners if is_a_key(name)]
    return plain[0] if is_a_key(given) and len(plain) == 1 else None


def _lookup(parts: Sequence[str]) -> tuple[str, int] | None:
    """Try the words as they are, without fillers, without a filler run into them, and in the singular."""
    bare = core(parts)
    spellings = ["".join(parts), bare, re.sub("^id|(id|no|nr|num|nummer|number|name|code|mm)$", "", bare)]
    if found := next(filter(None, map(RANKS.get, spellings if bare else [*spellings, *parts])), None):
        return found
    role, rank = RANKS.get(bare.removesuffix("s")) or RANKS.get(bare.removesuffix("es")) or ("", 0)
    return (role, rank + 2) if role in ("subject", "examiner") and len(bare) > 5 else None


@lru_cache(maxsize=20_000)
def role_of(header: str) -> tuple[str, int] | None:
    """A usual header's role and rank. "Examiner 2" and "second depth" give examiner2 and depth2."""
    parts = words(header)
    found, aside = _lookup(parts), re.search(r"[(\[](?![0-9][)\]]).*", header)
    if aside and not found:  # "Value (mm)" is a depth, and "Value (recession)" is not
        found = _lookup(words(header[: aside.start()]))
        found = None if found and found[0] == "depth" and other_measure(header) else found
    if found:
        return found
    turns = [word for word in parts if word in ORDINALS or re.fullmatch("[0-9]", word)]
    found = _lookup([word for word in parts if word not in turns]) if len(turns) == 1 else None
    if found and found[0] in ("examiner", "depth"):
        return f"{found[0]}{ORDINALS.get(turns[0], turns[0])}", found[1]
    return None


def usual_role(header: str) -> str:
    """The role of a usual header; empty for any other."""
    return found[0] if (found := role_of(header)) else ""


def rank_of(header: str) -> int:
    """The rank of a usual header; 0 for any other, which has its role on the user's word."""
    return found[1] if (found := role_of(header)) else 0


def is_initials(header: str) -> bool:
    """Whether a header is one or two letters."""
    return len(header) <= 2 and header.isalpha()


def is_written_as_a_name(header: str) -> bool:
    """Whether a header that has a meaning may well be someone, as "GM", "Nic" and "Dr Day" may."""
    is_addressed = len(words(header)) == 2 and means(words(header)[0], "honorific")
    return is_initials(header) or is_addressed or (header.istitle() and could_be_a_name(header))


def other_measure(header: str) -> str | None:
    """The measure that a header names, unless that is depth."""
    if found := NHANES.fullmatch(fold(header)):
        return NHANES_MEASURES[found[2]] or None
    measure = measure_of(header)
    return None if measure == "depth" else measure


def what_else(header: str) -> str | None:
    """What a header says that its column holds, if that is nothing we read."""
    if header in ("", "#"):
        return "no header"
    if "%" in header:
        return other_measure(header) or EXTRAS["share"]
    name, replicate = examiner_headers([header])[0]
    header = name if replicate and not other_measure(header) else header  # "Ana day 2" is no date
    return other_measure(header) or next((what for m, what in EXTRAS.items() if mentions(header, m)), None)


def _is_beside_sites(word: str) -> bool:
    return word in BESIDE_SITES or word == "pd" or (means(word, "depth") and not could_be_a_name(word))


@lru_cache(maxsize=20_000)
def site_header(header: str) -> SiteHeader | None:
    """Understand "MB", "MBvalue", "pd_16_mb", "16MB", "Ann MB" and NHANES' "OHX16PCD"."""
    text = fold(header)
    if found := NHANES.fullmatch(text):
        return SiteHeader(found[1], NHANES_SITES[found[3]], NHANES_MEASURES[found[2]], nhanes=True)
    text = re.sub(r"value$|^x(?=[0-9]{2})", " ", text)  # R puts an X before a header that begins with a digit
    for size in (1, 2):  # PPDDB16
        glued = re.fullmatch(rf"([a-z]+)([a-z]{{{size}}})([0-9]{{2}})", text)
        if glued and measure_of(glued[1]) and site_of(glued[2]) and not measure_of(glued[1] + glued[2]):
            text = " ".join(glued.groups())
    if (glued := re.match(r"[^\W\d_]+(?=[0-9])", text)) and measure_of(glued[0]):
        text = f"{glued[0]} {text[glued.end() :]}"
    parts = [word for word in re.split(r"[\s_()\[\]:/-]+|(?<![0-9])\.|\.(?![0-9])", text) if word]
    if any(map(_is_beside_sites, parts)):
        parts = [word for word in parts if not _is_beside_sites(word) and word not in ("de", "di", "of")]
    parts = [word for word in parts if len(word) < 4 or role_of_word(word) != "tooth"]
    measures = [word for word in parts if measure_of(word)]
    readings = [(measures, [word for word in parts if word not in measures])] if measures else []
    for skipped in range(min(len(parts), 3)):
        readings.append((parts[:skipped], parts[skipped:]))
        readings.append((parts[len(parts) - skipped :], parts[: len(parts) - skipped]))
    for rest, own in readings:
        tooth, site = split_place(" ".join(own)) or ("", " ".join(own))
        if name := site_of(site):
            spelled = re.search("[\\W_]+".join(map(re.escape, rest)), header, re.IGNORECASE)
            return SiteHeader(tooth, name, spelled[0] if spelled else " ".join(rest))
    return None


def end_header(header: str) -> str | None:
    """The part of a site that "Mesial", "PD distal" or "C" names, with no side."""
    text = without_depth(header)
    return text if site_parts(text) in ({"M"}, {"D"}, {"middle"}) else None


def tooth_header(header: str) -> str | None:
    """The tooth of "16", "iso16", "Tooth 16", "pd_16" or "UR6"."""
    parts = words(header)
    if tooth_of(header):
        return header
    numbers = [word for word in parts if word.isdigit()]
    rest = [word for word in parts if not word.isdigit()]
    about_teeth = all(
        word in ("t", "d", "x", "z", "iso") or word in MEANINGS["depth"] or role_of_word(word) == "tooth"
        for word in rest
        if core([word])
    )
    return numbers[0] if about_teeth and len(numbers) == 1 and len(numbers[0]) <= 2 else None


def tooth_and_label(header: str) -> tuple[str, str, str] | None:
    """What comes before a tooth's number, the number, and what follows: pd, 16 and a of "pd_16_a"."""
    found = re.fullmatch(
        r"([^0-9]*?)[ _.-]*([0-9]{2}|[0-9](?=[ _.-]))(?![0-9])[ _.-]*([^\W_][\w .-]*)", header
    )
    return (fold(found[1]), found[2], found[3]) if found else None


def _is_numbered(stem: str) -> bool:
    """Whether a number after this tells people apart, and not repeats."""
    return (_lookup(words(stem)) or ("",))[0] == "examiner" or (
        len(core(words(stem))) > 1 and means(stem, "nameless")
    )


def examiner_headers(headers: list[str]) -> list[tuple[str, int | None]]:
    """The examiner that each header names, and its replicate when it has one: "A_2", "A (2)".

    "A2" is a replicate only beside the likes of "S1" and "S2"; "Rater 2" is never one.
    """
    names = [without_depth(header) for header in headers]
    names = [
        re.sub(r"(?i)^(?:examiner|rater|hygienist|observer)[ _.:-]+(?=[^\W\d])", "", name) for name in names
    ]
    names = [
        re.sub(r"(?<=[ _.-])\w+$", lambda last: str(ORDINALS.get(fold(last[0]), last[0])), name)
        for name in names
    ]
    label = "(?:(?:round|rep|r|day|session|trial|visit)[ _]?)?"
    form = rf"(?i)(.*?[^\s_.(-])([ _.-]+\(?{label}|\(|(?<![0-9]))([0-9]{{1,2}})\)?"
    split = [re.fullmatch(form, name) for name in names]
    split = [None if found and _is_numbered(found[1]) else found for found in split]
    stems = [fold(found[1]) for found in split if found]
    systematic = len(set(stems)) > 1 and len(stems) == len(names) > len(set(stems))
    return [
        (found[1], int(found[3])) if found and (found[2] or systematic) else (name, None)
        for name, found in zip(names, split, strict=True)
    ]
