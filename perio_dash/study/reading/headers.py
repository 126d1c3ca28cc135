"""What a header says."""

import re
from dataclasses import dataclass

from perio_dash.study.reading.values import fold, site_of, split_place

# Each role's usual headers, surest first; those in one string rank alike.
USUAL = {
    "subject": (
        "subject subj",
        "patient pat pt participant person volunteer seqn paciente proband",
        "mouth case item record mrn study",
        "id",
    ),
    "tooth": ("tooth teeth inttooth fdi universal zahn diente dent",),
    "site": ("site surface surf side aspect position location point face",),
    "tooth_site": ("toothsite toothsurface toothandsite",),
    "quadrant": ("quadrant quad",),
    "examiner": (
        "examiner",
        "hygienist rater observer obs operator clinician assessor reader dentist trainee student "
        "provider prov examinedby",
        "meth method initials",
    ),
    "replicate": (
        "replicate repl rep repeat repetition",
        "round trial attempt pass",
        "occasion session visit exam order run",
    ),
    "depth": (
        "depth pd ppd probingdepth pocketdepth probingpocketdepth periodontalprobingdepth probing pocket",
        "value mm score result y",
        "reading measurement measure",
    ),
}
FILLERS = {
    "id",
    "no",
    "nr",
    "num",
    "number",
    "name",
    "code",
    "mm",
    "in",
    "of",
    "the",
    "fdi",
    "universal",
    "initials",
    "identifier",
}
OTHER_THINGS = re.compile(
    "age|sex|gender|date|time|year|day|bop|bleeding|bleed|cal|al|la|attachment|recession|rec|gm|cj|cej|"
    "margin|plaque|pi|gi|calculus|mobility|furcation|suppuration|notes|note|comment|comments|remarks|"
    "smoker|bmi|row|index|unnamed|clinic|group|arch|jaw|diff|difference|mean|average|total|agree|"
    "agreement|weight|height"
)
DEPTH_WORDS = {"pd", "ppd", "depth", "probing", "pocket", "value", "mm", "site"}
ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3}
NHANES_SITES = {"d": "DB", "m": "B", "s": "MB", "p": "DL", "l": "L", "a": "ML"}
RANKS = {
    word: (role, rank)
    for role, tiers in USUAL.items()
    for rank, tier in enumerate(tiers)
    for word in tier.split()
}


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


def words(header: str) -> list[str]:
    """The words and numbers of a header."""
    return re.findall(
        r"[0-9](?:st|nd|rd)\b|[^\W\d_]+|[0-9]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    )


def _lookup(parts: list[str]) -> tuple[str, int] | None:
    core = "".join(word for word in parts if word not in FILLERS)
    found = (
        RANKS.get("".join(parts))
        or RANKS.get(core)
        or RANKS.get(re.sub("(id|no|num|number|name|code|mm)$", "", core))
    )
    return found or (RANKS.get(parts[0]) if parts and not core else None)


def role_of(header: str) -> tuple[str, int] | None:
    """A usual header's role and rank. "Examiner 2" and "second depth" give examiner2 and depth2."""
    parts = words(header)
    if found := _lookup(parts) or _lookup(
        words(re.sub(r"[(\[].*", "", header)) if not re.search(r"[(\[][0-9][)\]]", header) else []
    ):
        return found
    turns = [
        word for word in parts if word in ORDINALS or (word.isascii() and word.isdigit() and len(word) == 1)
    ]
    if (
        len(turns) == 1
        and (found := _lookup([word for word in parts if word != turns[0]]))
        and found[0] in ("examiner", "depth")
    ):
        return f"{found[0]}{ORDINALS.get(turns[0], turns[0])}", found[1]
    return None


def names_something_else(header: str) -> bool:
    """Whether a header is blank or names a usual extra column. Two capitals are taken for initials."""
    initials = len(header) == 2 and header.isalpha()
    return not header or header == "#" or (not initials and any(map(OTHER_THINGS.fullmatch, words(header))))


def site_header(header: str) -> SiteHeader | None:
    """Understand "MB", "MBvalue", "pd_16_mb", "16MB", "Ann MB" and NHANES' "OHX16PCD"."""
    text = fold(header)
    if found := re.fullmatch(r"ohx([0-9]{2})pc([dmspla])", text):
        return SiteHeader(found[1], NHANES_SITES[found[2]], nhanes=True)
    text = re.sub(r"^p?pd(?=[0-9])|value$", " ", text)
    parts = [
        word for word in re.split(r"[\s_()\[\]:/-]+|(?<![0-9])\.", text) if word and word not in DEPTH_WORDS
    ]
    for skipped in range(min(len(parts), 3)):
        for rest, own in (
            (parts[:skipped], parts[skipped:]),
            (parts[len(parts) - skipped :], parts[: len(parts) - skipped]),
        ):
            tooth, site = split_place(" ".join(own)) or ("", " ".join(own))
            if name := site_of(site):
                spelled = re.search("[\\W_]+".join(map(re.escape, rest)), header, re.IGNORECASE)
                return SiteHeader(tooth, name, spelled[0] if spelled else " ".join(rest))
    return None


def examiner_headers(headers: list[str]) -> list[tuple[str, int | None]]:
    """The examiner that each header names, and its replicate when it has one: "A_2", "A (2)".

    "A2" is a replicate only beside the likes of "S1" and "S2"; "Rater 2" is never one.
    """
    names = [
        re.sub(r"(?i)^(?:p?pd|depth)[ _.-]+(?=\w)|[ _.-]+(?:p?pd|depth)$| ?[(\[]mm[)\]]$", "", header)
        for header in headers
    ]
    names = [
        re.sub(r"(?i)^(?:examiner|rater|hygienist|observer)[ _.:-]+(?=[^\W\d])", "", name) for name in names
    ]
    form = r"(?i)(.*?[^\s_.(-])([ _.-]+\(?(?:(?:round|rep|r) ?)?|\(|(?<![0-9]))([0-9]{1,2})\)?"
    split = [re.fullmatch(form, name) for name in names]
    split = [
        None if found and (_lookup(words(found[1])) or ("",))[0] == "examiner" else found for found in split
    ]
    stems = [fold(found[1]) for found in split if found]
    systematic = len(set(stems)) > 1 and len(stems) == len(names) > len(set(stems))
    return [
        (found[1], int(found[3])) if found and (found[2] or systematic) else (name, None)
        for name, found in zip(names, split, strict=True)
    ]
