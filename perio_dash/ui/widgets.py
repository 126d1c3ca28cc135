"""Small pieces that every page uses."""

import html
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
import streamlit as st

from perio_dash.charts.style import Chart
from perio_dash.report.fonts import font_warning
from perio_dash.report.tables import Shown
from perio_dash.spreadsheets import to_csv
from perio_dash.ui.downloads import download
from perio_dash.ui.session import session

JOINER = "\u2060"
ROW_HEIGHT, MOST_ROWS = 32, 16
LARGE = {"expr": "clamp(0 * width + windowSize()[0] / 70, 11, 22)"}  # pixels: 18 in a window of 1280
LARGE_TYPE = {"labelFontSize": LARGE, "titleFontSize": LARGE, "labelLimit": 400}
MOST_WRAPPED = 80  # rows; a longer table is a grid, which can be sorted and searched


def md(text: object) -> str:
    """Text that Markdown leaves as it is. The joiner breaks up what would become a link, emoji or arrow."""
    apart = re.sub(
        r"(:(?=\S)|(?<=www)(?=\.)|(?=@)|[-<>~](?=[->=]))", rf"\1{JOINER}", str(text), flags=re.IGNORECASE
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", apart).replace("\n", "  \n")


def without_flags(text: object) -> str:
    """A message without its hints for the command line."""
    return re.sub(r" \(--[a-z][^)]*\)", "", str(text)).replace("with --standard NAME, or on", "on")


def lead(text: str) -> None:
    """The page's answer."""
    st.markdown(f"**{md(text)}**")


def link(page: str, label: str, **query: str) -> None:
    """A link to a page of the open study."""
    work = session().work
    st.page_link(
        f"pages/{page}.py",
        label=label,
        icon=":material/arrow_forward:",
        query_params={**query, **({"study": work.id} if work else {})},
    )


def tabs(key: str, labels: Mapping[str, str]) -> tuple[str, Any]:
    """Tabs of which only the open one is drawn: its name and its container.

    A link may name it as `view`. The address keeps it as `tab`, for a reload.
    """
    address, first = st.query_params, next(iter(labels))
    wanted = address.pop("view", None) or (None if key in st.session_state else address.get("tab"))
    if wanted in labels:
        st.session_state[key] = labels[str(wanted)]
    made = dict(zip(labels, st.tabs(list(labels.values()), key=key, on_change="rerun"), strict=True))
    name = next((name for name, tab in made.items() if tab.open), first)
    if name != address.get("tab", first):
        address["tab"] = name
    return name, made[name]


def _remembered(key: Hashable | None, make: Callable[[], Any]) -> Any:
    work = session().work
    return make() if key is None or work is None else work.memo((session().measure, key), make)


def _spec(chart: Chart, projected: bool) -> dict[str, Any]:
    spec = chart.to_dict(validate=False)
    spec["config"] = {"axis": LARGE_TYPE, "legend": LARGE_TYPE} if projected else {}
    spec["datasets"] = {
        name: pa.Table.from_pandas(pd.DataFrame(rows or None), preserve_index=False)
        for name, rows in spec.get("datasets", {}).items()
    }
    return dict(spec)


def chart(make: Callable[[], Chart], key: Hashable | None = None, projected: bool = False) -> None:
    """Draw an Altair chart. With a key it is built once for the open study, since Altair is slow."""
    spec = _remembered(key and ("chart", key), lambda: _spec(make(), projected))
    st.vega_lite_chart(spec=spec, width="stretch")


def warn_of_fonts(names: Iterable[str]) -> None:
    """Beside a button that makes a PDF with these names."""
    if warning := font_warning(names):
        st.warning(md(warning))


def _html(text: pd.DataFrame) -> str:
    """A table whose cells wrap, so that a narrow screen cuts none off. An interval stays on one line."""

    def row(tag: str, cells: Iterable[object]) -> str:
        texts = (re.sub(r"(?<=\d), (?=[−+\d])", ",\u00a0", html.escape(str(cell))) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{each}</{tag}>" for each in texts) + "</tr>"

    body = "".join(row("td", cells) for cells in text.to_numpy())
    table = f"<table><thead>{row('th', text.columns)}</thead><tbody>{body}</tbody></table>"
    return f'<div class="figures" tabindex="0">{table}</div>'


def table(make: Callable[[], Shown], name: str, key: Hashable | None = None, converged: bool = True) -> None:
    """Draw a table with its footnotes, and offer its numbers as `name`.csv."""

    def prepare() -> tuple[Shown, str | pa.Table, str]:
        made = make()
        is_long = len(made.text) > MOST_WRAPPED
        cells = pa.Table.from_pandas(made.text, preserve_index=False) if is_long else _html(made.text)
        return made, cells, md("\n".join(made.footnotes))

    shown, cells, footnotes = _remembered(key and ("table", name, key), prepare)
    if isinstance(cells, str):
        st.html(cells)
    else:
        st.dataframe(cells, hide_index=True, row_height=ROW_HEIGHT, height=ROW_HEIGHT * MOST_ROWS + 38)
    if footnotes:
        st.caption(footnotes)
    numbers = shown.numbers if converged else shown.numbers.assign(warning="not converged")
    download(
        "Download this table", lambda: to_csv(numbers), f"{name}.csv", type="tertiary", key=f"download {name}"
    )
