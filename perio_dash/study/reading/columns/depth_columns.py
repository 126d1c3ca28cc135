"""What the header of each depth column fixes about its readings."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from perio_dash.study.reading.columns.contents import FEWEST
from perio_dash.study.reading.columns.roles import Roles
from perio_dash.study.reading.columns.site_columns import site_headers
from perio_dash.study.reading.headers import (
    SiteHeader,
    end_header,
    examiner_headers,
    key,
    tooth_and_label,
    tooth_header,
)
from perio_dash.study.reading.questions import Answer, quoted, says
from perio_dash.study.reading.tables import open_dental
from perio_dash.study.reading.values import is_a_side, site_parts
from perio_dash.study.reading.vocabulary import fold, means, without_depth

ONE_SITE_A_ROW = ("paired", "examiner columns")
MOST_REPEATS = 4  # of one student


@dataclass(frozen=True)
class DepthColumn:
    """A column of depths, and whatever its header fixes."""

    column: int
    examiner: str = ""
    examiner_column: int | None = None
    replicate: int | None = None
    tooth: str = ""
    site: str = ""
    is_key: bool = False


def _numbered(depths: list[DepthColumn]) -> list[DepthColumn]:
    """Number an examiner's columns from the left where their headers do not."""
    seen: Counter[str] = Counter()
    sizes = Counter(fold(depth.examiner) for depth in depths)
    unclear = {fold(d.examiner) for d in depths if d.replicate is None and sizes[fold(d.examiner)] > 1}
    for k, depth in enumerate(depths):
        seen[fold(depth.examiner)] += 1
        if fold(depth.examiner) in unclear:
            depths[k] = replace(depth, replicate=seen[fold(depth.examiner)])
    return depths


def _in_own_words(header: str) -> SiteHeader:
    if parts := tooth_and_label(header):
        return SiteHeader(parts[1], parts[2])
    return SiteHeader("", end_header(header) or header)


def _sites_of(roles: Roles, columns: list[int]) -> tuple[dict[int, SiteHeader], bool]:
    """Each column's site, and whether any is one that we know. Among a to f, b and f are no buccal sites."""
    known, own = site_headers(roles, columns), {c: _in_own_words(roles.table.name_of(c)) for c in columns}
    has_strangers = any(site_parts(own[c].site) is None for c in columns if c not in known)
    if has_strangers and len(set(known.values())) < len(known):
        known = {}
    sites = own | known
    if len(set(own.values())) < len({key(roles.table.name_of(c)) for c in columns}) and not known:
        sites = {c: SiteHeader("", roles.table.name_of(c)) for c in columns}  # x_16_a and y_16_a stay apart
    return sites, bool(known)


def _settle_twins(roles: Roles, depths: list[DepthColumn]) -> list[DepthColumn]:
    """Two columns for one site, with nothing to say who read them."""
    seen: Counter[tuple[str, str, str]] = Counter()
    turns = []
    for depth in depths:
        seen[fold(depth.examiner), depth.tooth, depth.site] += 1
        turns.append(seen[fold(depth.examiner), depth.tooth, depth.site])
    unnamed = not (roles.columns("examiner") or roles.several or depths[0].examiner)
    unnumbered = any(turn > 1 and depth.replicate is None for turn, depth in zip(turns, depths, strict=True))
    if max(turns) == 1 or not (unnumbered or unnamed):
        return depths
    said = roles.options.answer("twins")
    if said == "first":
        for turn, depth in zip(turns, depths, strict=True):
            if turn > 1:
                del roles.role[depth.column]
        return [depth for turn, depth in zip(turns, depths, strict=True) if turn == 1]
    if said == "examiners":
        return [
            replace(depth, examiner=f"Examiner {depth.replicate or turn}", replicate=None)
            for turn, depth in zip(turns, depths, strict=True)
        ]
    if said is None:
        answers = [
            says("The later columns hold another measure", "twins", "first"),
            says("They are one examiner's repeats", "twins", "repeats"),
            says("They are different examiners", "twins", "examiners"),
        ]
        again = [depth.column for turn, depth in zip(turns, depths, strict=True) if turn > 1]
        roles.ask(
            f"Sites have several columns, such as {roles.quoted(again[:1])}. What do the later ones hold?",
            *(reversed(answers) if unnamed else answers),
        )
    return depths


def _site_depths(roles: Roles) -> tuple[str, list[DepthColumn]]:
    sites, known = _sites_of(roles, roles.columns("site_depth"))
    only_depth = all(not site.rest or means(site.rest, "depth") for site in sites.values())
    only_depth &= len({site.rest for site in sites.values()} - {""}) < 2
    depths = []
    for c, site in sites.items():
        examiner, replicate = ("", None) if only_depth else examiner_headers([site.rest])[0]
        examiner = "" if means(examiner, "depth") and (replicate or len(examiner) > 2) else examiner
        if re.fullmatch("[0-9]", examiner):
            examiner, replicate = "", int(examiner)
        depths.append(DepthColumn(c, examiner, None, replicate, site.tooth, site.site))
    if roles.columns("examiner"):
        families: dict[str, list[int]] = {}
        for depth in depths:
            families.setdefault(fold(depth.examiner), []).append(depth.column)
        if len(families) > 1:
            roles.ask(
                f"The site columns hold several measures: {quoted(families)}. Which is probing depth?",
                *(
                    Answer(repr(name), roles.pairs("site_depth", own))
                    for name, own in list(families.items())[:6]
                ),
            )
        depths = [replace(depth, examiner="") for depth in depths]
    if open_dental.is_measures(roles.table):
        name = "Open Dental"
    elif any(site.nhanes for site in sites.values()):
        name = "NHANES"
    else:
        has_teeth = any(site.tooth for site in sites.values())
        name = "wide" if has_teeth or not (known or roles.columns("tooth")) else "chart"
    return name, _settle_twins(roles, depths)


def _doubt_turns(roles: Roles, columns: list[int]) -> None:
    """PD1 to PD6 are as likely six sites as six repeats, unless a column says which site a row is."""
    sites = [text for c in roles.columns("site", "tooth_site") for text in roles.contents.sample(c)]
    only_sides = all(map(is_a_side, sites))
    if not only_sides or columns[0] in roles.given or roles.options.answer("twins"):
        return
    numbers = [int(roles.role[c].removeprefix("depth") or 1) for c in columns]
    if max(numbers) - min(numbers) >= len(numbers) and min(numbers) > 1 and not roles.columns("tooth"):
        teeth = Answer("Teeth", roles.pairs("tooth_depth", columns))
        roles.ask(
            f"Are {roles.quoted(columns)} teeth, or repeats?", teeth, says("Repeats", "twins", "repeats")
        )
    like = [roles.contents.likeness(a, b) for a, b in pairwise(columns)]
    agree = all(each.rows < FEWEST or each.concordance >= 0.75 or each.exact >= 0.7 for each in like)
    if (len(columns) in (4, 6) and roles.columns("tooth")) or (len(columns) > 2 and not agree):
        roles.ask(
            f"Are {roles.quoted(columns)} different sites, or repeats of one?",
            Answer("Different sites", roles.pairs("site_depth", columns)),
            says("Repeats of one site", "twins", "repeats"),
        )


def _examiner_depths(roles: Roles, columns: list[int]) -> list[DepthColumn]:
    """Beside an answer key, S_01 to S_30 are a class and not one examiner's repeats."""
    headers, keys = [roles.table.name_of(c) for c in columns], roles.keys_among(columns)
    named = examiner_headers(headers)
    sizes, depths = Counter(name for name, _ in named), []
    for c, header, (name, replicate) in zip(columns, headers, named, strict=True):
        if (keys or roles.beside_key) and replicate and sizes[name] > MOST_REPEATS:
            name, replicate = without_depth(header), None
        is_half_a_name = c in keys and means(name, "yes")  # the "True" of "True depth"
        depths.append(DepthColumn(c, header if is_half_a_name else name, None, replicate))
    return _numbered(depths)


def depth_columns(roles: Roles) -> tuple[str, list[DepthColumn]]:
    """The layout's name, and its depth columns."""
    headers = roles.table.headers
    if roles.columns("site_depth"):
        return _site_depths(roles)
    if columns := roles.columns("tooth_depth"):
        teeth = [DepthColumn(c, tooth=tooth_header(headers[c]) or roles.table.name_of(c)) for c in columns]
        return "teeth", _settle_twins(roles, teeth)
    if columns := roles.columns("examiner_depth"):
        return "examiner columns", _examiner_depths(roles, columns)
    turns = [(k, c, roles.columns(f"examiner{k}")) for k in range(10) for c in roles.columns(f"depth{k}")]
    if len(turns) == 1 == len(roles.columns("depth")) and turns[0][0] == 2:  # "depth" beside "depth2"
        turns.insert(0, (1, roles.columns("depth")[0], roles.columns("examiner")))
    if not turns or (roles.columns("depth") and roles.columns("depth")[0] in roles.given and len(turns) != 2):
        return "long", [DepthColumn(c) for c in roles.columns("depth")]
    if not any(who for _, _, who in turns):
        _doubt_turns(roles, [c for _, c, _ in turns])
    if roles.options.answer("twins") == "examiners":
        return "examiner columns", [DepthColumn(c, headers[c]) for _, c, _ in turns]
    return "paired", [DepthColumn(c, "", who[0] if who else None, k) for k, c, who in turns]
