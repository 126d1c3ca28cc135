"""The mouth as a periodontal chart: the patient's right on the left, the upper arch on top."""

import altair as alt
import numpy as np
import pandas as pd

from perio_dash.arrays import Floats
from perio_dash.charts.style import NEUTRAL, SINGLETON_COLOUR, Chart, by, class_colour, legend, tip, wrapped
from perio_dash.posterior.bias.mouths import NOT_EXAMINED, SINGLETON
from perio_dash.study.teeth import tooth_label

UNEXAMINED = "transparent"  # in an outline
SHARES = ("#fde6b0", "#f08c2e", "#9c2706")  # from none to all, with no grey between
ROWS = {"Buccal": 4.6, "Palatal": 1.0, "Lingual": -1.0, "Buccal ": -4.6}
TOOTH_ROW, PITCH = 2.8, 3.4
# Outlines with the roots up, for front teeth, premolars and molars.
OUTLINES = (
    "M-.42,.95L.42,.95Q.5,.4,.26,.05L.08,-1Q0,-1.15,-.08,-1L-.26,.05Q-.5,.4,-.42,.95Z",
    "M-.5,.8Q0,1.15,.5,.8Q.6,.35,.34,.05L.1,-1Q0,-1.12,-.1,-1L-.34,.05Q-.6,.35,-.5,.8Z",
    "M-.66,.8Q-.35,1.1,0,.88Q.35,1.1,.66,.8Q.76,.35,.56,.05L.46,-.9Q.36,-1.05,.26,-.88L0,-.2L-.26,-.88Q-.36,-1.05,-.46,-.9L-.56,.05Q-.76,.35,-.66,.8Z",
)


def along_the_arch(table: pd.DataFrame, inset: float) -> tuple[Floats, Floats]:
    """How far each row's tooth, and its site, lie from the midline. The patient's right is on the left,
    mesial sites are toward the middle, and `inset` draws both halves in."""
    quadrant, tooth = np.divmod(table["fdi"].to_numpy(), 10)
    side = np.where(np.isin(quadrant, (1, 4)), -1, 1)
    centre = side * (PITCH * tooth - inset)
    end = table["site"].map({"DB": 1, "DL": 1, "B": 0, "L": 0, "MB": -1, "ML": -1}).to_numpy()
    return centre, centre + side * end


def _placed(table: pd.DataFrame, numbering: str) -> pd.DataFrame:
    quadrant, tooth = np.divmod(table["fdi"].to_numpy(), 10)
    arch = np.where(quadrant <= 2, 1, -1)
    centre, x = along_the_arch(table, inset=1.3)
    y = arch * np.where(table["site"].str.endswith("B"), ROWS["Buccal"], ROWS["Palatal"])
    return table.assign(
        tooth=[tooth_label(fdi, numbering) for fdi in table["fdi"]],
        left=x - 0.46, right=x + 0.46, top=y + 0.45, bottom=y - 0.45, centre=centre, arch=arch,
        outline=np.digitize(tooth, [4, 6]),
    )  # fmt: skip


def _chart(placed: pd.DataFrame, colour: alt.Color, tips: list[alt.Tooltip]) -> Chart:
    edge = float(placed["right"].max()) + 0.3
    sides = alt.Axis(
        values=[-edge / 2, edge / 2],
        labelExpr="datum.value < 0 ? 'Patient’s right' : 'Patient’s left'",
        grid=False,
        ticks=False,
        domain=False,
    )
    rows = alt.Axis(
        values=list(ROWS.values()),
        labelExpr="abs(datum.value) > 2 ? 'Buccal' : datum.value > 0 ? 'Palatal' : 'Lingual'",
        grid=False,
        ticks=False,
        domain=False,
    )
    x = alt.X("left:Q", title=None, axis=sides, scale=alt.Scale(domain=[-edge, edge], nice=False))
    y = alt.Y("bottom:Q", title=None, axis=rows, scale=alt.Scale(domain=[-5.3, 5.3], nice=False))
    cells = (
        alt.Chart(placed)
        .mark_rect(cornerRadius=2)
        .encode(x, y, x2="right:Q", y2="top:Q", tooltip=[tip("tooth", "Tooth"), tip("site", "Site"), *tips])
    )
    teeth = placed.drop_duplicates("fdi")[["tooth", "centre", "arch", "outline"]]
    teeth = teeth.assign(y=TOOTH_ROW * teeth["arch"], angle=90 - 90 * teeth["arch"])
    drawn = alt.Chart(teeth).encode(x="centre:Q")
    pitch = f"width * {PITCH / (2 * edge):.4f}"  # pixels from one tooth to the next
    outlines = drawn.mark_point(
        size=alt.ExprRef(f"pow(min(50, 1.35 * {pitch}), 2)"),
        stroke=NEUTRAL,
        strokeWidth=1,
        fill="#fbf7ee",
        opacity=1,
        aria=False,
    ).encode(
        y="y:Q",
        shape=alt.Shape("outline:N", scale=alt.Scale(domain=[0, 1, 2], range=list(OUTLINES)), legend=None),
        angle=alt.Angle("angle:Q", scale=None),
    )
    numbers = drawn.mark_text(
        fontSize=alt.ExprRef(f"min(11, 0.62 * {pitch})"),
        color="#1b1f24",
        dy=alt.ExprRef(f"datum.arch * min(12, 0.32 * {pitch})"),
    ).encode(y="y:Q", text="tooth:N")
    cross = alt.Chart(pd.DataFrame({"zero": [0]})).mark_rule(color=NEUTRAL)
    layers = [
        cells.mark_rect(cornerRadius=2, stroke=NEUTRAL, strokeWidth=0.6).encode(color=alt.value(UNEXAMINED)),
        cells.encode(colour),
        outlines,
        numbers,
        cross.encode(x="zero:Q"),
        cross.encode(y="zero:Q"),
    ]
    return alt.layer(*layers).properties(height=370)


def subject_chart(table: pd.DataFrame, classes: list[int], singletons: bool, numbering: str) -> Chart:
    """The paper's Figure 2: one mouth, coloured by class."""
    colours = {f"Class {n}": class_colour(n) for n in classes} | (
        {SINGLETON: SINGLETON_COLOUR} if singletons else {}
    )
    table = table.assign(depth=[f"{depth:.1f} mm" if depth == depth else "–" for depth in table["depth"]])
    tips = [tip("label", "Class"), tip("readings", "Readings (mm)"), tip("depth", "Likely true depth")]
    placed = _placed(table[["fdi", "site", "label", "readings", "depth"]], numbering)
    colours[NOT_EXAMINED] = UNEXAMINED
    outlined = legend(labels=colours)
    outlined.symbolStrokeColor, outlined.symbolStrokeWidth = NEUTRAL, 0.6
    return _chart(placed, by("label", colours).legend(outlined), tips)


def summary_chart(table: pd.DataFrame, numbering: str) -> Chart:
    """All subjects together: how often each site fell outside the main class."""
    scale = alt.Scale(domain=[0, 50, 100], range=list(SHARES), interpolate="rgb")
    key = alt.Legend(
        title=wrapped("Patients in whom the site is outside the main class (%)"), orient="top", titleLimit=400
    )
    tips = [tip("examined", "Subjects examined here", "d"), tip("apart", "Outside the main class", "d")]
    return _chart(_placed(table, numbering), alt.Color("share:Q", scale=scale, legend=key), tips)
