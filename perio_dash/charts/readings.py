"""One subject's readings as a periodontal chart, with a line of numbers for each examiner."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from perio_dash.charts.mouth import along_the_arch
from perio_dash.charts.style import NEUTRAL, Chart, tip
from perio_dash.study.measures import RECESSION
from perio_dash.study.study import Study
from perio_dash.study.teeth import SITES, locate, possible_numberings

BANDS = ("Upper teeth, buccal", "Upper teeth, palatal", "Lower teeth, lingual", "Lower teeth, buccal")
WIDTH = 48  # sites in a band
MOST_LINES, MOST_BANDS, LINE_HEIGHT = 8, 4, 19
SHALLOW, DEEP = "#eef3f8", "#f0915a"


def _in_the_mouth(readings: pd.DataFrame) -> pd.DataFrame:
    quadrant = readings["fdi"].to_numpy() // 10
    centre, x = along_the_arch(readings, inset=1.4)
    buccal = readings["site"].str.endswith("B").to_numpy()
    band = np.where(quadrant <= 2, 1 - buccal, 2 + buccal)
    return readings.assign(x=x, centre=centre, band=band, title=np.array(BANDS)[band])


def _in_file_order(readings: pd.DataFrame) -> pd.DataFrame:
    """For sites that have no known place in the mouth."""
    number = readings.groupby(["tooth", "site"], sort=False).ngroup()
    title = (
        "Teeth in order"
        if (readings["site"] == "").all() and (readings["tooth"] != "").all()
        else "Sites in order"
    )
    placed = readings.assign(x=number % WIDTH, band=number // WIDTH, title=title)
    placed = placed[placed["band"] < MOST_BANDS]
    return placed.assign(centre=placed.groupby(["band", "tooth"])["x"].transform("mean"))


def _placed(study: Study, subject: str) -> pd.DataFrame:
    readings = study.readings[study.readings["subject"] == subject]
    numbering = study.numbering or next(iter(possible_numberings(set(readings["tooth"]))), None)
    readings = locate(readings, numbering)
    has_places = (readings["fdi"] > 0).all() and readings["site"].isin(SITES).all()
    placed = _in_the_mouth(readings) if has_places else _in_file_order(readings)
    turn = placed.groupby(["tooth", "site", "examiner"]).cumcount()
    placed = placed.assign(line=placed["examiner"].str[:16] + np.where(turn > 0, " again", ""), turn=turn)
    lines = placed[["band", "examiner", "turn"]].drop_duplicates().sort_values(["band", "examiner", "turn"])
    if study.has_key:
        lines = lines.assign(is_student=lines["examiner"] != study.standard)
        lines = lines.sort_values(["band", "is_student"], kind="stable").drop(columns="is_student")
    lines = lines.groupby("band").head(MOST_LINES)
    lines["y"] = np.arange(len(lines)) + 2.2 * pd.factorize(lines["band"])[0]
    return placed.merge(lines).assign(reading=lambda table: table["depth"].map("{:g}".format))


def _shaded(study: Study) -> list[float]:
    """The readings that get the lightest and the darkest shade."""
    if not study.measure.in_mm:
        return [0, study.scale.maximum]
    return [0, 4] if study.measure == RECESSION else [study.unit, 7 * study.unit]


def mouth_of_readings(study: Study, subject: str) -> Chart:
    """Higher readings are darker."""
    placed = _placed(study, subject)
    left, right = float(placed["x"].min()) - 0.7, float(placed["x"].max()) + 0.7
    right = max(right, left + WIDTH / 2)
    margin, last = 0.14 * (right - left), float(placed["y"].max())
    across = alt.Scale(domain=[left - margin, right], nice=False)
    down = alt.Scale(domain=[last + 0.6, -2.4], nice=False)
    x, y = alt.X("x:Q", axis=None, scale=across), alt.Y("y:Q", axis=None, scale=down)
    cells = placed[["x", "y", "tooth", "site", "line", "depth", "reading"]]
    boxes = cells.assign(x=cells["x"] - 0.47, x2=cells["x"] + 0.47, y=cells["y"] - 0.46, y2=cells["y"] + 0.46)
    shade = alt.Scale(domain=_shaded(study), range=[SHALLOW, DEEP], clamp=True, interpolate="rgb")
    tips = [
        tip("line", "Examiner"),
        tip("tooth", "Tooth"),
        tip("site", "Site"),
        tip("reading", study.measure.label),
    ]
    tops = placed.assign(y=placed.groupby("band")["y"].transform("min"))
    teeth = tops.drop_duplicates(["band", "tooth"]).assign(x=lambda t: t["centre"], y=lambda t: t["y"] - 0.95)
    titles = tops.drop_duplicates("band").assign(x=left - margin, y=lambda t: t["y"] - 1.75)
    names = placed.drop_duplicates("y").assign(x=left - 0.1)

    def words(table: pd.DataFrame, field: str, **style: Any) -> Chart:
        return (
            alt.Chart(table[["x", "y", field]])
            .mark_text(fontSize=11, **style)
            .encode(x, y, text=f"{field}:N")
        )

    return alt.layer(
        alt.Chart(boxes)
        .mark_rect(cornerRadius=2)
        .encode(x, y, alt.Color("depth:Q", scale=shade, legend=None), x2="x2:Q", y2="y2:Q", tooltip=tips),
        words(cells, "reading", color="#1b1f24", aria=False).encode(tooltip=alt.value(None)),
        words(teeth, "tooth", color=NEUTRAL, fontWeight="bold"),
        words(titles, "title", color=NEUTRAL, align="left", fontStyle="italic"),
        words(names, "line", color=NEUTRAL, align="right"),
    ).properties(height=int(LINE_HEIGHT * (last + 3)) + 10)
