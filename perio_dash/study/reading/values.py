"""What a cell says: a tooth, a site, a depth."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.scale import SLACK

SITE_WORDS = re.compile(
    r"(?P<M>mesi(?:al|o)|mes)|(?P<D>dist(?:al|o)?)|(?P<middle>middle|mid|central|centre|center|direct)"
    r"|(?P<B>buccal|bucco|buc|bukkal|facial|facio|labial|labio|vestibular|vestibulo)"
    r"|(?P<L>lingual|linguo|ling|palatal|palatinal|palato|pal)"
)
SITE_LETTERS = {"m": "M", "d": "D", "b": "B", "f": "B", "v": "B", "l": "L", "p": "L"}
PALMER = {"ur": "1", "ul": "2", "ll": "3", "lr": "4"}
TOOTH = (
    r"(?:tooth|t|no\.?)?\s*#?\s*"
    r"(?:(?P<q>[1-8])[.,](?P<t>[1-8])|0*(?P<n>[0-9]{1,2})(?:[.,]0+)?|(?P<p>[ul][rl]) ?(?P<k>[1-8]))"
)
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?")
MISSING_WORDS = frozenset(
    [
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nan",
        "null",
        "none",
        "missing",
        ".",
        "-",
        "--",
        "–",
        "—",
        "x",
        "\\n",
    ]
)
MISSING_NUMBERS = (99, 999, 9999, -9, -99, -999)
BLANK, CODE, BAD = -1, -2, -3


def fold(text: str) -> str:
    """Text for comparing: no letter case, no special forms of digits."""
    return unicodedata.normalize("NFKC", text).casefold()


def site_parts(text: str) -> set[str] | None:
    """Which of M, D, B and L the words or letters name; None if they are something else."""
    parts: set[str] = set()
    for word in re.findall(r"[^\W_]+", fold(text)):
        if not SITE_WORDS.sub("", word):
            parts |= {str(found.lastgroup) for found in SITE_WORDS.finditer(word)}
        elif (
            len(word) <= 2
            and set(word) <= SITE_LETTERS.keys()
            and len({SITE_LETTERS[c] for c in word}) == len(word)
        ):
            parts |= {SITE_LETTERS[letter] for letter in word}
        else:
            return None
    return parts or None


def site_of(text: str) -> str | None:
    """DB, B, MB, DL, L or ML, from any usual way to write it."""
    parts = site_parts(text) or set()
    side, end = parts & {"B", "L"}, parts & {"M", "D", "middle"}
    return "".join([*(end - {"middle"}), *side]) if len(side) == 1 and len(end) <= 1 else None


def tooth_of(text: str) -> tuple[str, bool] | None:
    """A tooth's number, and whether the way it is written (1.6, UR6) shows that it is FDI."""
    found = re.fullmatch(TOOTH, fold(text))
    if found is None:
        return None
    if found["n"]:
        return str(int(found["n"])), False
    return (found["q"] + found["t"] if found["q"] else PALMER[found["p"]] + found["k"]), True


def split_place(text: str) -> tuple[str, str] | None:
    """The tooth and the site of "16MB", "16-mb" or "MB 16", as written."""
    text = fold(text)
    for form in (
        rf"(?P<tooth>{TOOTH})[\W_]*(?P<site>[^0-9]+)",
        rf"(?P<site>[^0-9#]+?)[ _/-]*(?P<tooth>{TOOTH})",
    ):
        if (found := re.fullmatch(form, text)) and site_of(found["site"]):
            return found["tooth"], found["site"]
    return None


def number_of(text: str) -> float | None:
    """A number, with a decimal point or comma and perhaps "mm"."""
    bare = re.sub(r" ?mm\.?$", "", fold(text)).replace("−", "-").replace(",", ".")
    return float(bare) if NUMBER.fullmatch(bare) and not re.search("[²³¹⁰⁴-⁹]", text) else None


@dataclass(frozen=True)
class Depth:
    """A level of the scale, or BLANK, CODE or BAD."""

    level: int
    rounded: bool = False
    fault: str = ""
    remedy: str = ""


def depth_of(text: str, options: ReadOptions) -> Depth:
    """Judge one depth cell."""
    scale, value = options.scale, number_of(text)
    if not text:
        return Depth(BLANK)
    declared = any(
        fold(text) == fold(code) or (value is not None and value == number_of(code))
        for code in options.missing
    )
    if declared or fold(text) in MISSING_WORDS:
        return Depth(CODE)
    if value is None or not math.isfinite(value):
        return Depth(BAD, fault="is not a number", remedy="Type the depth, or leave the cell blank.")
    if scale.maximum >= 1000 and re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        return Depth(
            BAD, fault="could have a decimal comma or a thousands comma", remedy="Write it without the comma."
        )
    steps = value / scale.step
    if not -SLACK < steps < scale.levels - 1 + SLACK:
        if value in MISSING_NUMBERS:
            return Depth(CODE)
        remedy = "Correct it, raise the maximum (--max)," if value > 0 else "Correct it,"
        return Depth(
            BAD,
            fault=f"is outside 0 to {scale.maximum:g}",
            remedy=f"{remedy} or name it as a missing-value code (--missing).",
        )
    if abs(steps - round(steps)) < SLACK:
        return Depth(round(steps))
    if options.round_values:
        return Depth(int(scale.record(np.array([value]))[0]), rounded=True)
    remedy = "Correct it, set the step (--step), or have such values rounded (--round-values)."
    return Depth(BAD, fault=f"is not a multiple of the step, {scale.step:g}", remedy=remedy)
