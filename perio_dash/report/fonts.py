"""Names that a PDF would print as empty boxes, because this computer has no font for their script."""

from collections.abc import Iterable
from functools import cache

from perio_dash.study.study import PLACE, Study
from perio_dash.words import listed

MOST_NAMED = 5
PROBE = b"#sys.inputs.text"


@cache
def _lacking(characters: str) -> frozenset[str]:
    """Typst prints a box without a word, but refuses to put one in an archival PDF."""
    import typst

    compiler = typst.Compiler()

    def prints(text: str) -> bool:
        try:
            compiler.compile(PROBE, sys_inputs={"text": f"x{text}"}, pdf_standards=["a-2b"])
        except typst.TypstError:
            return False
        return True

    return frozenset() if prints(characters) else frozenset(each for each in characters if not prints(each))


def font_warning(names: Iterable[str]) -> str:
    """What to tell the user, or "" when every one of these can be printed."""
    unusual = [name for name in dict.fromkeys(names) if not name.isascii()]
    if not unusual:
        return ""
    lacking = _lacking("".join(sorted({each for name in unusual for each in name if not each.isascii()})))
    if not (boxed := [name for name in unusual if lacking.intersection(name)]):
        return ""
    more = [f"{len(boxed) - MOST_NAMED} more"] if len(boxed) > MOST_NAMED else []
    return (
        f"This computer has no font for some letters of {listed([*boxed[:MOST_NAMED], *more])}, so a PDF "
        "shows empty boxes for them. Install a font for that script, such as one of the free Noto fonts, and "
        "start Perio Dash again; or write the names in other letters."
    )


def names_in(*studies: Study) -> list[str]:
    """The user's own words that their reports print."""
    names = []
    for study in studies:
        places = (own.sites[column].unique() for own in study.chart.values() for column in PLACE)
        names += [*study.everyone, study.name, *(name for place in places for name in place)]
    return names
