"""A report as HTML, PDF or Excel. Users' text reaches each as data, never as markup."""

import base64
import io
import json
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from perio_dash.report.blocks import Block, Document
from perio_dash.report.card_tables import NO_FINDINGS, data_address
from perio_dash.spreadsheets import add_sheet, new_workbook
from perio_dash.training.cards import summary_table

FORMATS = {
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def template(name: str) -> bytes:
    """A file of the templates folder."""
    return (files("perio_dash.report") / "templates" / name).read_bytes()


def typeset(name: str, data: Any, images: dict[str, bytes] | None = None) -> bytes:
    """Compile a Typst template, which reads `data.json`."""
    import typst

    inputs = {"main.typ": template(name), "data.json": json.dumps(data).encode(), **(images or {})}
    with tempfile.TemporaryDirectory() as folder:
        for file, content in inputs.items():
            Path(folder, file).write_bytes(content)
        return typst.compile(Path(folder, "main.typ"))


def _plain(block: Block) -> dict[str, Any]:
    found: dict[str, Any] = {"kind": block.kind, "text": block.text, "anchor": block.anchor}
    if block.table is not None:
        found |= {
            "columns": list(block.table.text.columns),
            "rows": block.table.text.to_numpy().tolist(),
            "footnotes": block.table.footnotes,
        }
    if (card := block.card) is not None:
        findings = [
            {"sentence": f.sentence, "evidence": f.evidence, "advice": f.advice, "link": link}
            for f, link in zip(card.findings, block.links, strict=True)
        ]
        found |= {
            "name": card.title,
            "verdict": card.verdict,
            "reason": card.reason,
            "findings": findings,
            "cautions": card.cautions,
            "clean": NO_FINDINGS if card.is_clean else "",
            "pictures": block.team.pictures(card.examiner) if block.team else [],
        }
    elif (team := block.team) is not None:
        members = [
            {"name": c.title, "verdict": c.verdict, "marks": [g._asdict() for g in team.glances[c.examiner]]}
            for c in block.cards
        ]
        found |= {"columns": ["Examiner", "Verdict", *team.headings], "members": members}
    return found


def _pictures(document: Document, vector: bool) -> dict[str, bytes]:
    import vl_convert

    specs = {block.anchor: block.chart.to_dict() for block in document.blocks if block.chart is not None}
    if vector:
        return {
            name: vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
            for name, spec in specs.items()
        }
    return {
        name: vl_convert.vegalite_to_png(spec, scale=3, allowed_base_urls=[]) for name, spec in specs.items()
    }


def _data(document: Document) -> dict[str, Any]:
    return {
        "title": document.title,
        "subtitle": document.subtitle,
        "alarm": document.alarm,
        "blocks": list(map(_plain, document.blocks)),
    }


def _html(document: Document) -> bytes:
    import jinja2

    page = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(template("report.html").decode())
    pictures = {name: base64.b64encode(svg).decode() for name, svg in _pictures(document, True).items()}
    return page.render(**_data(document), pictures=pictures, address=data_address).encode()


def _xlsx(document: Document) -> bytes:
    cards = [block.card for block in document.blocks if block.card is not None]
    texts = [
        document.subtitle,
        *(block.text for block in document.blocks if block.kind in ("lead", "text", "note", "warning")),
    ]
    sheets = {
        "Summary": pd.DataFrame({document.title: texts}),
        "Cards": pd.DataFrame(
            [(c.examiner, c.verdict, c.reason, " ".join(c.cautions), c.noise.get("estimate")) for c in cards],
            columns=["examiner", "verdict", "reason", "cautions", "noise_mm"],
        ).dropna(axis="columns", how="all"),
        "Pass marks": summary_table(cards),
        "Findings": pd.DataFrame(
            [(f.examiner, f.kind, f.sentence, f.evidence, f.advice) for card in cards for f in card.findings],
            columns=["examiner", "kind", "finding", "evidence", "advice"],
        ),
        **{
            block.text.split(",")[0].replace(":", ",")[:31]: block.table.numbers
            for block in document.blocks
            if block.kind == "table" and block.table
        },
    }
    target = io.BytesIO()
    pictures = _pictures(document, False)
    with new_workbook(target) as book:
        for name, table in sheets.items():
            add_sheet(book, name, table.assign(warning=document.alarm) if document.alarm else table)
        sheet = book.add_worksheet("Charts")
        row = 0
        for block in document.blocks:
            if picture := pictures.get(block.anchor):
                sheet.write_string(row, 0, f"{block.text} {document.alarm}")
                sheet.insert_image(
                    row + 1,
                    0,
                    "chart.png",
                    {"image_data": io.BytesIO(picture), "x_scale": 0.25, "y_scale": 0.25},
                )
                row += 4 + int.from_bytes(picture[20:24]) // 60  # the PNG's height, in rows
    return target.getvalue()


def render(document: Document, form: str) -> bytes:
    """The report in one of FORMATS."""
    if form == "pdf":
        return typeset(
            "report.typ",
            _data(document),
            {f"{name}.png": png for name, png in _pictures(document, False).items()},
        )
    return _html(document) if form == "html" else _xlsx(document)
