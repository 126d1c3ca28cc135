"""Doubts about a file, put as plain questions with their answers."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from perio_dash.errors import InputError
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.vocabulary import fold
from perio_dash.words import listed

MOST_QUOTED = 8


def quoted(texts: Iterable[str], last: str = "and", most: int = MOST_QUOTED) -> str:
    """Headers or values, for a message."""
    shown = [repr(text if len(text) <= 40 else text[:40] + "…") for text in texts]
    return listed([*shown[:most], f"{len(shown) - most:,} more"] if len(shown) > most else shown, last)


def _argument(text: str) -> str:
    """Double quotes where they are safe, because every shell knows those."""
    if re.fullmatch(r"[\w=:.-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


@dataclass(frozen=True)
class Answer:
    """An answer in words, and what it adds to the options: `columns`, `answers`, and other `settings`."""

    label: str
    columns: tuple[tuple[str, str], ...] = ()
    answers: tuple[tuple[str, str], ...] = ()
    settings: tuple[tuple[str, str], ...] = ()

    @property
    def flags(self) -> str:
        """The same on the command line."""
        pairs = {"--column": self.columns, "--answer": self.answers}
        flags = [f"{flag} {_argument(f'{a}={b}')}" for flag, own in pairs.items() for a, b in own]
        return " ".join([*flags, *(f"--{name} {_argument(value)}" for name, value in self.settings)])

    def added_to(self, options: ReadOptions) -> ReadOptions:
        """The options with this answer, in place of any other on the same column or topic."""
        headers, topics = {fold(h) for _, h in self.columns}, {fold(topic) for topic, _ in self.answers}
        settings: dict[str, Any] = dict(self.settings)
        return replace(
            options,
            **settings,
            columns=(*(pair for pair in options.columns if fold(pair[1]) not in headers), *self.columns),
            answers=(*(pair for pair in options.answers if fold(pair[0]) not in topics), *self.answers),
        )


def says(label: str, topic: str, answer: str) -> Answer:
    """An answer on one of the TOPICS."""
    return Answer(label, answers=((topic, answer),))


@dataclass(frozen=True)
class Question:
    """The likeliest answer comes first, if one is. An assumption has the same shape."""

    text: str
    answers: tuple[Answer, ...] = ()
    has_likely: bool = True

    def about(self, place: str) -> "Question":
        """The question with the file or sheet that it is about."""
        return replace(self, text=f"{place}: {self.text}")

    def as_note(self) -> str:
        """An assumption among a study's notes."""
        return f"{self.text} ({' or '.join(answer.flags for answer in self.answers)} says otherwise)"


class Doubt(InputError):
    """The file cannot be read until a question is answered."""

    def __init__(self, question: Question) -> None:
        self.question = question
        first = "Likely" if question.has_likely else "Either" if len(question.answers) > 1 else "If so"
        lines = [
            f"  {'Or' if k else first}: {answer.label}\n      {answer.flags}"
            for k, answer in enumerate(question.answers)
        ]
        super().__init__("\n".join([question.text, *lines]))

    def __reduce__(self) -> tuple[type["Doubt"], tuple[Question]]:
        return Doubt, (self.question,)


class Caution(str):
    """A note on a doubt that nobody was asked about."""


def ask_or_warn(question: Question, taken: str, options: ReadOptions) -> Caution:
    """Raise a doubt; or, if the file is read as it stands, give its note. `taken` says what came of that."""
    if not options.as_it_stands:
        raise Doubt(question)
    text = f"{question.text} The file was read as it stands, so {taken}"
    answers = ". ".join(f"{answer.label} ({answer.flags})" for answer in question.answers)
    return Caution(f"{text}. You can answer: {answers}" if answers else text)
