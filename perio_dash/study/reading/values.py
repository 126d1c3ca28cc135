"""What a cell says: a tooth, a site, a number, or nothing."""

import re
import unicodedata
from functools import lru_cache

from perio_dash.study.reading.vocabulary import MEANINGS, fold, means, unaccented

PARTS = {"mesial": "M", "distal": "D", "middle": "middle", "buccal": "B", "lingual": "L"}
SITE_WORDS = {word: part for meaning, part in PARTS.items() for word in MEANINGS[meaning]}
SITE_WORD = re.compile("|".join(sorted(SITE_WORDS, key=len, reverse=True)))
SITE_LETTERS = dict(zip("mdcbfvlpo", ["M", "D", "middle", *"BBBLLL"], strict=True))
PALMER = {"ur": "1", "ul": "2", "ll": "3", "lr": "4"}
TOOTH = (
    r"(?:tooth|t|no\.?)?\s*#?\s*"
    r"(?:(?P<q>[1-8])[.,](?P<t>[1-8])|0*(?P<n>[0-9]{1,2})(?:[.,]0+)?|(?P<p>[ul][rl]) ?(?P<k>[1-8]))"
)
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?")
MISSING_WORDS = {"na", "n/a", "n.a.", "<na>", "nan", "null", "none", ".", "-", "--", "–", "—", "x", "\\n"}
SCORE_SIGNS = {**dict.fromkeys("+*•●✓✔s", 1), "++": 2, "+++": 3, "i": 1, "ii": 2, "iii": 3, "iv": 4}
STATISTICAL_MISSING = re.compile(r"\.[a-z_]")
DEEPEST_POCKET = 20  # mm
MISSING_NUMBERS = (99, 999, 9999, -9, -99, -999)
NOT_CALCULATED, NO_RESULT = "#NOT-CALCULATED", "#NO-RESULT"  # stand for a workbook's formulas
SPREADSHEET_ERROR = re.compile(
    rf"(?i)#(?:n/[ad]|nv|[^\W\d][\w/]*[!?]|[¡¿][\w/]+[!?]|error)|err:[0-9]{{3}}|{NOT_CALCULATED}|{NO_RESULT}"
)
BLEEDING_MARK = re.compile(
    r"(?i)^[*•●] ?(?=[0-9])|(?<=[0-9]) ?(?:[*•●!]+|(?<![0-9]{2})\+|bop|b|\((?:\*|b|bop)\))$"
)
INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff\ufffe\uffff]"
)
KEPT_AS_TEXT = re.compile(r"""^'(?=[-=+@0-9'])|^="(.*)"$""")


def tidy(text: str) -> str:
    """Drop stray spaces, invisible characters, and the marks that keep a spreadsheet cell text."""
    text = " ".join(INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())
    return KEPT_AS_TEXT.sub(lambda found: found[1] or "", text).strip()


def is_no_reading(text: str) -> bool:
    """Whether a cell says in words or signs that it has no value."""
    folded = fold(text)
    if folded in MISSING_WORDS or STATISTICAL_MISSING.fullmatch(folded):
        return True
    if SPREADSHEET_ERROR.fullmatch(text):
        return text != NOT_CALCULATED
    return text[:1].isalpha() and means(text, "no_reading", "absent")


def site_parts(text: str) -> set[str] | None:
    """Which of M, D, middle, B and L the words or letters name; None if they are something else."""
    parts: set[str] = set()
    for word in re.findall(r"[^\W_]+", unaccented(fold(text))):
        letters = {SITE_LETTERS.get(letter, "") for letter in word}
        if re.fullmatch("mid[bfvlp]", word):
            parts |= {"middle", SITE_LETTERS[word[-1]]}
        elif not SITE_WORD.sub("", word):
            parts |= {SITE_WORDS[found] for found in SITE_WORD.findall(word)}
        elif len(letters) == len(word) <= 2 and "" not in letters:
            parts |= letters
        else:
            return None
    return parts or None


def is_a_side(text: str) -> bool:
    """Whether a text names a tooth's buccal or lingual side, and no place along it."""
    return site_parts(text) in ({"B"}, {"L"})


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


@lru_cache(maxsize=20_000)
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


def score_of(text: str) -> int | None:
    """A score in words, signs or Roman numerals: "yes", "+", "Class II". An x or a dash can mean more."""
    bare = re.sub(r"^(?:class|grade|grado|grad|grau|f|m) ?(?=[0-9]|i)", "", fold(text))
    if bare in SCORE_SIGNS:
        return SCORE_SIGNS[bare]
    if re.fullmatch("[0-9]", bare):
        return int(bare)
    if not text[:1].isalpha() or bare == "x":
        return None
    return 1 if means(text, "yes", "present", "seen") else 0 if means(text, "no", "not_seen") else None


def unmarked(text: str) -> str:
    """A depth without its mark for bleeding."""
    return BLEEDING_MARK.sub("", re.sub(r"^\(([0-9]{1,2})\)$", r"\1", text))


def several_depths(text: str) -> list[str] | None:
    """The three or six depths of "3 2 4", "3,2,4" or "3-2-4"."""
    bare = text.strip("[]()")
    for separator in (r" ?[;/|] ?| ", r" ?, ?", " ?- ?", r" ?[,;/|] ?|[ -]"):
        parts = re.split(separator, bare)
        numbers = [number_of(unmarked(part)) is not None for part in parts]
        blanks = [not part or is_no_reading(part) for part in parts]
        if len(parts) in (3, 6) and all(a or b for a, b in zip(numbers, blanks, strict=True)):
            return parts
    return None


@lru_cache(maxsize=20_000)
def value_of(text: str) -> float | None:
    """A cell's number, or the first of its three."""
    if (number := number_of(unmarked(text[:60]))) is not None:
        return number
    numbers = (number_of(unmarked(part)) for part in several_depths(text[:60]) or [])
    return next((number for number in numbers if number is not None), None)
