"""Looking words up in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

OTHER_MEASURES = (
    "attachment",
    "bleeding",
    "recession",
    "plaque",
    "calculus",
    "suppuration",
    "mobility",
    "furcation",
    "gingival index",
    "width of gingiva",
)
LONGEST_PHRASE = 4
FULL_NAME = re.compile(r"[A-Z][a-zà-ÿ]+(?: [A-Z]?[a-zà-ÿ]+)* [A-Z][a-zà-ÿ]+")
DATE_OR_TIME = re.compile(r"[0-9]{1,4}[-/.][0-9A-Za-z]{1,3}[-/.][0-9]{2,4}.*|[0-9]{1,2}:[0-9]{2}.*")
TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def fold(text: str) -> str:
    """Text for comparing: no letter case, no special forms of digits."""
    return unicodedata.normalize("NFKC", text).casefold()


def unaccented(text: str) -> str:
    """Text without the accents of Latin letters."""
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)))


@lru_cache(maxsize=20_000)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and unaccented. "PdBaseline" has two."""
    text = unaccented(re.sub(r"(?i)\bn[°º]", "no ", text[:200]))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    return tuple(re.findall(r"[0-9](?:st|nd|rd)\b|[^\W\d_]+|[0-9]+", fold(spaced)))


def _entries(languages: dict[str, str]) -> list[tuple[str, ...]]:
    return [words(entry) for entries in languages.values() for entry in entries.split(",")]


FILLERS = frozenset(word for (word,) in _entries(TABLE["filler"]))


def core(parts: Sequence[str]) -> str:
    """Words run together, without the fillers."""
    return "".join(word for word in parts if word not in FILLERS)


def _spellings(languages: dict[str, str]) -> frozenset[str]:
    return frozenset(form for entry in _entries(languages) for form in ("".join(entry), core(entry)) if form)


def _ranks() -> dict[str, tuple[str, int]]:
    """Within a section English comes first, so that a stray foreign word never ties with it."""
    ranks: dict[str, tuple[str, int]] = {}
    for role, sections in TABLE.items():
        if "1" in sections:
            for number, languages in sections.items():
                for language, entries in languages.items():
                    rank = 10 * int(number) + (language != "en")
                    for entry in _entries({language: entries}):
                        ranks.setdefault("".join(entry), (role, rank))
                        if len(entry) > 1:
                            ranks.setdefault(core(entry), (role, rank))
    return ranks


RANKS = _ranks()
FIRST_RANK, SECOND_RANK, THIRD_RANK = 10, 20, 30  # of the English words
MEANINGS = {
    meaning: frozenset("".join(entry) for entry in _entries(languages))
    for meaning, languages in TABLE.items()
    if "1" not in languages
} | {"depth": _spellings(TABLE["depth"]["1"])}
ORDINALS = {word: k for k, name in enumerate(("first", "second", "third"), 1) for word in MEANINGS[name]}


def role_of_word(word: str) -> str:
    """The role of a column headed by this one word, or "" if there is none."""
    return RANKS[word][0] if word in RANKS else ""


def means(text: str, *meanings: str) -> bool:
    """Whether the whole text is an entry under one of these meanings."""
    joined = "".join(words(text))
    return any(joined in MEANINGS[meaning] for meaning in meanings)


@lru_cache(maxsize=20_000)
def _phrases(text: str) -> frozenset[str]:
    parts = words(text)
    ends = range(1, LONGEST_PHRASE + 1)
    return frozenset("".join(parts[k : k + size]) for k in range(len(parts)) for size in ends)


def mentions(text: str, *meanings: str) -> bool:
    """Whether the text has an entry under one of these meanings among its words."""
    return any(_phrases(text) & MEANINGS[meaning] for meaning in meanings)


def is_a_round(text: str) -> bool:
    """Whether a text is like "Visit 2", "second", "retest" or a date."""
    by_role = any(role_of_word(word) == "replicate" or word in ORDINALS for word in words(text))
    return by_role or bool(DATE_OR_TIME.fullmatch(text)) or mentions(text, "again", "date")


def is_a_key(text: str) -> bool:
    """Whether a name is plainly an answer key's, as "Key", "true depth" and "typodont answers" are."""
    parts = [word for word in words(text) if not word.isdigit() and word != "mm"]
    rest = [word for word in parts if not measure_of(word) and not means(word, "typodont")]
    return means(" ".join(parts), "key") or means(" ".join(rest), "key")


def could_be_a_name(text: str) -> bool:
    """Whether an entry could as well be someone's name or initials."""
    return (len(text) == 2 and text.isalpha()) or means(text, "also_a_name")


@lru_cache(maxsize=20_000)
def measure_of(text: str) -> str | None:
    """The measure that a text names. "Bleeding on probing" is bleeding, and "PD GM" is GM's depth."""
    start, _, landmark = text.partition(" from ")  # depth from the margin, but attachment from the CEJ
    if landmark and measure_of(start) == "depth":
        return "attachment" if {"cej", "cj", "junction"} & set(words(landmark)) else "depth"
    if FULL_NAME.fullmatch(text):  # the Al of "Al Smith" is no measure
        text = " ".join(word for word in text.split() if len(word) > 2 or means(word, "depth"))
    found = {name: _phrases(text) & MEANINGS[name] for name in (*OTHER_MEASURES, "depth")}
    if found["calculus"] == {"calc"} and any(len(entry) > 2 for entry in found["attachment"]):
        return "attachment"  # calculated
    sure = [name for name, entries in found.items() if not all(map(could_be_a_name, entries))]
    if sure:
        return sure[0]
    if "pd" in found["depth"]:
        return "depth"
    return next((name for name, entries in found.items() if entries), None)


def without_depth(text: str) -> str:
    """A name without the words for depth before or after it: "Ana" of "PD Ana" and "Ana (mm)"."""
    text = re.sub(r"(?i) ?[(\[]mm[)\]]$", "", text)
    gaps = list(re.finditer(r"[ _.-]+", text))
    cuts = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for label, name in [*reversed(cuts), *((after, before) for before, after in cuts)]:
        is_depth = core(words(label)) in MEANINGS["depth"] or means(label, "depth")
        is_initials = (
            could_be_a_name(label) and fold(label) != "pd" and not re.search(r"[^\W\d]{3}|^[^\W\d]$", name)
        )
        if name and is_depth and not is_initials:
            return name.strip("()[]") if name[0] in "([" else name
    return text
