"""A class against its key: a grid of students by sites."""

import math

import altair as alt
import numpy as np
import pandas as pd

from perio_dash.arrays import Ints
from perio_dash.charts.style import NEUTRAL, PAIR_OF_TONES, Chart, Colours, by, tip
from perio_dash.study.measures import RECESSION
from perio_dash.training.grades import Grades

MOST_SITES = 54  # in one grid
LOW, HIGH, EXACT, BLANK = "#1f6fc9", "#e0600e", "#8a8f9824", "#8a8f98b0"
FAINT = "59"  # an opacity, after a colour
DOUBT = "#d6336c"
# Pixels above the grid
SITE_AT, TOOTH_AT, KEY_AT, BARS_FROM, BARS_TO = -4, -30, -45, -55, -95


def grid_parts(grades: Grades) -> dict[str, Ints]:
    """The sites of each grid, by its title: a typodont, or some whole teeth of a large one."""
    parts = {}
    by_subject = grades.places.groupby("subject", sort=False)
    for subject, sites in by_subject:
        teeth = [own.index.to_numpy() for _, own in sites.groupby("tooth", sort=False)]
        if max(map(len, teeth)) > MOST_SITES:
            teeth = list(sites.index.to_numpy()[:, None])
        pieces = np.array_split(np.arange(len(teeth)), min(math.ceil(len(sites) / MOST_SITES), len(teeth)))
        for piece in pieces:
            own = np.concatenate([teeth[k] for k in piece])
            first, last = grades.places.iloc[own[[0, -1]]].to_dict("records")
            words = [f"Subject {subject}"] if len(by_subject) > 1 else []
            if len(pieces) > 1:
                noun, column = ("teeth", "tooth") if first["tooth"] != last["tooth"] else ("sites", "site")
                words.append(f"{noun if words else noun.capitalize()} {first[column]} to {last[column]}")
            parts[", ".join(words)] = own
    if len(grades.places) <= MOST_SITES and len(by_subject) > 1 and not grades.places["tooth"].any():
        return {"": np.arange(len(grades.places))}
    return parts


def _kinds(grades: Grades) -> list[tuple[str, str]]:
    """Each kind of cell and its colour: far too low, a little, exact, a little too high, far, and blank."""
    measure = grades.study.measure
    low, high = measure.ways if measure.in_mm else ("scored too low", "scored too high")
    if grades.study.scale.levels == 2:
        low, high = "missed", "not in the key"
    elif measure == RECESSION:
        low, high = f"margin {low}", f"margin {high}"
    names = (low, f"slightly {measure.way(-1)}", "exact", f"slightly {measure.way(1)}", high, "blank")
    return list(
        zip(map(str.capitalize, names), (LOW, LOW + FAINT, EXACT, HIGH + FAINT, HIGH, BLANK), strict=True)
    )


def _cells(grades: Grades, sites: Ints, columns: pd.DataFrame) -> tuple[pd.DataFrame, Colours]:
    errors, blank, kinds = grades.errors[:, sites], grades.blank[:, sites], _kinds(grades)
    kind = np.where(blank, 5, 2 + np.sign(errors) * (1 + grades.wrong[:, sites]))
    student, column = np.nonzero(~np.isnan(kind))
    cells = columns.iloc[column][["left", "right", "place", "key"]].assign(
        student=[grades.names[k] for k in student],
        kind=[kinds[int(k)][0] for k in kind[student, column]],
        reading=columns["key"].to_numpy()[column] + grades.study.scale.step * errors[student, column],
    )
    shown = [0, *([1, 2, 3] if grades.reach else [2]), 4, *([5] if blank.any() else [])]
    return cells, dict(kinds[k] for k in shown)


def _columns(grades: Grades, sites: Ints) -> pd.DataFrame:
    """Each site's row of `grades.sites`, and where it is drawn, with a gap after each tooth."""
    table = grades.sites.iloc[sites].reset_index(drop=True)
    tooth = table.groupby(["subject", "tooth"], sort=False).ngroup()
    left = np.arange(len(table)) + 0.35 * tooth
    places = [grades.place(row) for row in table.to_dict("records")]
    return table.assign(left=left, right=left + 0.9, middle=left + 0.45, place=places)


def _headings(columns: pd.DataFrame, x: alt.Scale) -> list[Chart]:
    """From the top: how much of the class is wrong, the key, the tooth and the site."""

    def text(table: pd.DataFrame, field: str, at: int, **style: object) -> Chart:
        words = alt.Chart(table).mark_text(**{"color": NEUTRAL, "fontSize": 10, **style})  # type: ignore[arg-type]
        return words.encode(x=alt.X("middle:Q", scale=x, axis=None), y=alt.value(at), text=f"{field}:N")

    tips = [
        tip("place", "Site"),
        tip("key", "Key", "g"),
        tip("usual", "Usual reading", "g"),
        tip("wrong", "Class wrong (%)", ".0f"),
    ]
    height = alt.Scale(domain=[0, 100], range=[BARS_FROM, BARS_TO])
    column = alt.Chart(columns).encode(x=alt.X("left:Q", scale=x, axis=None), x2="right:Q", tooltip=tips)
    teeth = columns.groupby(["subject", "tooth"])["middle"].mean().reset_index()
    labels = alt.Chart(
        pd.DataFrame(
            {"label": ["Class wrong", "0 to 100%", "Key", "Tooth"], "at": [-81, -69, KEY_AT, TOOTH_AT]}
        ).head(4 if columns["tooth"].any() else 3)
    )
    values = columns.assign(value=columns["key"].map("{:g}".format).str.replace("-", "−"))
    is_wide = len(columns) > 24 and values["value"].str.len().max() > 2
    return [
        column.mark_rect(color=EXACT).encode(y=alt.value(BARS_FROM), y2=alt.value(BARS_TO)),
        column.mark_rect(color=PAIR_OF_TONES[0]).encode(
            y=alt.Y("wrong:Q", scale=height, axis=None), y2=alt.value(BARS_FROM)
        ),
        text(
            columns.query("doubtful").assign(sign="?"),
            "sign",
            BARS_TO - 8,
            color=DOUBT,
            fontSize=15,
            fontWeight="bold",
        ),
        text(values, "value", KEY_AT, fontWeight="bold", angle=270 if is_wide else 0),
        text(teeth, "tooth", TOOTH_AT, fontSize=11),
        text(columns, "site", SITE_AT, angle=270, align="left", fontSize=9, limit=22),
        labels.mark_text(color=NEUTRAL, fontSize=10, align="right").encode(
            x=alt.value(-6), y=alt.Y("at:Q", scale=None), text="label:N"
        ),
    ]


def class_grid(grades: Grades, sites: Ints) -> Chart:
    """Each student's error at these sites, with the lowest grade first."""
    columns = _columns(grades, sites)
    cells, colours = _cells(grades, sites, columns)
    percent = dict(zip(grades.names, grades.students["percent"].fillna(-1), strict=True))
    order = sorted(cells["student"].unique(), key=lambda name: percent[name])
    x = alt.Scale(domain=[0, float(columns["right"].max())], nice=False)
    is_tall = len(order) > 40
    axis = alt.Axis(
        title=None,
        ticks=False,
        domain=False,
        labelFontSize=9 if is_tall else 11,
        labelLimit=110,
        labelOverlap=False,
        labelFlush=False,
        labelBaseline="middle",
        labelPadding=6,
    )
    grid = (
        alt.Chart(cells)
        .mark_rect()
        .encode(
            x=alt.X("left:Q", scale=x, axis=None),
            x2="right:Q",
            y=alt.Y("student:N", scale=alt.Scale(domain=order, paddingInner=0.1), axis=axis),
            color=by("kind", colours).legend(
                orient="top",
                title=None,
                columns=3,
                offset=18 - BARS_TO,
                symbolType="square",
                labelLimit=220,
                symbolStrokeWidth=0,
            ),
            tooltip=[
                tip("student", "Student"),
                tip("place", "Site"),
                tip("reading", "Reading", "g"),
                tip("key", "Key", "g"),
            ],
        )
    )
    layers = alt.layer(grid, *_headings(columns, x)).resolve_scale(y="independent")
    return layers.properties(
        height=len(order) * (11 if is_tall else 16), autosize="fit-x", view={"stroke": None}
    )


def class_grids(grades: Grades) -> list[Chart]:
    """A grid for each of `grid_parts`, under its title."""
    return [class_grid(grades, sites).properties(title=title) for title, sites in grid_parts(grades).items()]


def grid_key(grades: Grades) -> str:
    """How to read a grid."""
    pale = " Faint ones are off, but within the tolerance." if grades.reach else ""
    doubt = " A question mark is a doubtful value of the key." if grades.sites["doubtful"].any() else ""
    return (
        f"Each row is a student, with the lowest grade first. Strong colours are wrong readings.{pale} "
        f"The bars show how much of the class got each site wrong.{doubt}"
    )
