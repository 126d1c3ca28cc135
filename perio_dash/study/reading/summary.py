"""How files were understood, in words."""

from perio_dash.study.measures import DEPTH, Measure
from perio_dash.study.reading.columns.depth_columns import DepthColumn
from perio_dash.study.reading.columns.layouts import LAYOUTS, TELLS_REPEATS, TELLS_SITES, Layout
from perio_dash.study.reading.columns.roles import is_depth
from perio_dash.study.reading.options import ROLES
from perio_dash.study.reading.questions import MOST_QUOTED, quoted
from perio_dash.study.reading.vocabulary import OTHER_MEASURES
from perio_dash.study.study import Study
from perio_dash.words import count, listed

MOST_NAMED = 6


def _in_words(what: str, depth: DepthColumn) -> str:
    place = " ".join(filter(None, [depth.tooth, depth.site])) if len(depth.site) <= 8 else "a site"
    return what + (f" by {depth.examiner}" if depth.examiner else "") + (f" at {place}" if place else "")


def mark_as_read(layouts: list[Layout], measure: Measure) -> None:
    """Record on each table's columns that this measure was read from them."""
    for layout in layouts:
        what = "Readings" if layout.columns("measure") and layout.rows_of != "depth" else measure.label
        for depth in layout.depths if measure != DEPTH else []:
            is_shared = layout.name == "Open Dental" and depth.column in layout.roles
            layout.also_read[depth.column] = _in_words("Readings" if is_shared else what, depth)


def role_words(layout: Layout) -> list[str]:
    """What each column was taken for."""
    depths = {depth.column: depth for depth in layout.depths}
    found = []
    for c in range(len(layout.table.headers)):
        role, what = layout.roles.get(c, "ignore"), layout.unused.get(c, "")
        if c in layout.also_read:
            found.append(layout.also_read[c])
        elif role.endswith("_depth") and c in depths:
            found.append(_in_words("Depth", depths[c]))
        elif role != "ignore":
            found.append(ROLES.get(role, role.capitalize()).partition(" (")[0].partition(",")[0])
        elif what in (TELLS_REPEATS, TELLS_SITES):
            found.append(what.capitalize())
        else:
            found.append(f"Not used: {what}" if what and what != "no header" else "Not used")
    return found


def column_notes(layout: Layout) -> list[str]:
    """The layout unless it is the plain one, and every column that holds something but was not read."""
    table, notes = layout.table, []
    if layout.name != "long":
        named = dict.fromkeys(depth.examiner for depth in layout.depths if depth.examiner)
        shown = [*list(named)[:MOST_QUOTED], f"{len(named) - MOST_QUOTED} more"] if len(named) > 12 else named
        notes.append(
            f"{table.sheet.name} was read as {LAYOUTS[layout.name]}"
            + (f" (examiners {listed(shown)})" if named else "")
        )
    groups: dict[str, list[str]] = {}
    for c in range(len(table.headers)):
        is_read = layout.roles.get(c, "ignore") != "ignore" or c in layout.also_read
        if not is_read and (table.body[:, c] != "").any():
            groups.setdefault(layout.unused.get(c, ""), []).append(table.name_of(c))
    for what in [what for what in groups if what in (TELLS_REPEATS, TELLS_SITES)]:
        notes.append(f"{table.sheet.name}: {quoted(groups.pop(what))} {what}")
    if groups:
        described = [
            quoted(names, most=MOST_NAMED if what not in OTHER_MEASURES else 2)
            + (f" ({what})" if what else "")
            for what, names in groups.items()
        ]
        unused = count(sum(map(len, groups.values())), "column")
        notes.append(f"{table.sheet.name}: {unused} not used: {'; '.join(described)}")
    return notes


def one_line(layouts: list[Layout], measure: str, study: Study) -> str:
    """The layout, the columns that were read, and what came of it. The layouts hold `measure`."""
    first = layouts[0]
    roles: dict[str, list[str]] = {}
    for c, role in sorted(first.roles.items()):
        if role != "ignore":
            what = measure.replace("_", " ") if is_depth(role) else role.replace("_", " and ")
            roles.setdefault(what, []).append(first.table.name_of(c))
    columns = ", ".join(f"{role} from {quoted(names, most=3)}" for role, names in roles.items())
    shapes = listed(dict.fromkeys(LAYOUTS[layout.name] for layout in layouts))
    nouns = listed(each.measure.noun for each in study.chart.values())
    measures = "" if study.measures == [measure] else f" Read for {nouns}."
    return (
        f"Read {study.name} as {shapes}: {columns}. That gives {study.describe()}; examined by "
        f"{quoted(study.examiners)}.{measures}"
    )
