"""What users said about a file, kept for the next one with the same headers."""

import contextlib
import hashlib
import json
from dataclasses import replace
from pathlib import Path

from perio_dash.errors import InputError
from perio_dash.storage.files import write_atomically
from perio_dash.storage.home import folder
from perio_dash.study.reading.columns.roles import is_depth
from perio_dash.study.reading.files.sheets import Sheet
from perio_dash.study.reading.headers import key
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.questions import Answer
from perio_dash.study.reading.tables.table import headers_of

ABOUT_FORM = ("header", "rows", "sheet", "examiners", "twins", "order")


def _path(sheets: list[Sheet]) -> Path:
    headers = {tuple(sorted(filter(None, map(key, headers_of(sheet))))) for sheet in sheets}
    return folder("answers") / f"{hashlib.sha256(json.dumps(sorted(headers)).encode()).hexdigest()[:32]}.json"


def _lasts(topic: str, answer: str) -> bool:
    """Whether an answer is about a file's form, and so says something of the next file."""
    kind, _, name = key(topic).partition(":")
    if kind == "name":
        return key(answer) in (name, "")
    return kind in ABOUT_FORM or (kind, answer) in (("zeros", "absent"), ("subject", "rows"))


def remember(sheets: list[Sheet], options: ReadOptions) -> None:
    """Keep the options' roles and answers, in place of earlier ones. A failure costs only a question."""
    answers = [pair for pair in options.answers if _lasts(*pair)]
    with contextlib.suppress(OSError, InputError):
        if (options.columns or answers) and options.answer("header") != "none":
            write_atomically(
                _path(sheets), json.dumps({"columns": options.columns, "answers": answers}).encode()
            )
        else:
            _path(sheets).unlink(missing_ok=True)


def recall(sheets: list[Sheet], options: ReadOptions) -> Answer | None:
    """The earlier answers for these headers, on what the options leave unsaid."""
    try:
        stored = json.loads(_path(sheets).read_bytes())
        columns, answers = (
            tuple((str(a), str(b)) for a, b in stored[name]) for name in ("columns", "answers")
        )
        replace(options, columns=columns, answers=answers)  # refuses what a later version wrote
    except (OSError, ValueError, KeyError, TypeError):
        return None
    roles, headers = {role for role, _ in options.columns}, {key(header) for _, header in options.columns}
    if any(map(is_depth, roles)):
        roles |= {role for role, _ in columns if is_depth(role)}
    columns = tuple(
        (role, header) for role, header in columns if role not in roles and key(header) not in headers
    )
    answers = tuple(pair for pair in answers if options.answer(pair[0]) is None)
    return Answer("Your earlier answers", columns, answers) if columns or answers else None
