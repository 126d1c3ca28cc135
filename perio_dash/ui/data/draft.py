"""Files on their way to becoming a study."""

from dataclasses import dataclass, field

from perio_dash.errors import InputError
from perio_dash.storage import answers
from perio_dash.study.reading.columns.layouts import Layout
from perio_dash.study.reading.files.sheets import Sheet, Source, sheets_of
from perio_dash.study.reading.options import ReadOptions
from perio_dash.study.reading.parts.understanding import understand
from perio_dash.study.reading.questions import Answer, Question
from perio_dash.study.reading.studies.assembly import assemble
from perio_dash.study.study import Study


@dataclass
class Draft:
    """The files, what the user has said about them, and how far they can be read.

    `edition` changes whenever the files do, so that widgets start afresh. `recalled` says whether the
    options began with the answers given for an earlier file. `left_out` says why the study lacks a measure.
    """

    sources: list[Source] = field(default_factory=list)
    encoding: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    sheets: list[Sheet] = field(default_factory=list)
    study: Study | None = None
    assumptions: list[Question] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    left_out: dict[str, InputError] = field(default_factory=dict)
    error: InputError | None = None
    recalled: bool = False
    edition: int = 0

    def load(self, sources: list[Source], encoding: str | None = None) -> None:
        """Take other files. Only the recording protocol carries over, and answers for the same headers."""
        self.sources, self.encoding, self.edition = sources, encoding, self.edition + 1
        self.sheets, self.recalled = [], False
        self.read(ReadOptions(self.options.scale))

    def read(self, options: ReadOptions) -> None:
        """Read the files with these options."""
        self.options, self.study, self.error = options, None, None
        self.layouts, self.left_out = [], {}
        if not self.sources:
            return
        try:
            if not self.sheets:
                self.sheets = sheets_of(self.sources, self.encoding)
                if earlier := answers.recall(self.sheets, options):
                    self.options, self.recalled = earlier.added_to(options), True
            understanding = understand(self.sheets, self.options)
            self.layouts = understanding.layouts
            self.study, self.assumptions, self.left_out, self.layouts = assemble(understanding, self.options)
        except InputError as error:
            self.error = error

    def answer(self, answer: Answer) -> None:
        """Read the files again with this answer."""
        self.read(answer.added_to(self.options))

    def uncorrected(self) -> ReadOptions:
        """The options without anything that the user said about these files."""
        own = self.options
        return ReadOptions(
            own.scale,
            missing=own.missing,
            round_values=own.round_values,
            recession_rounding=own.recession_rounding,
        )

    def undo(self) -> None:
        """Take back all corrections and answers, and forget them."""
        self.recalled = False
        self.read(self.uncorrected())
        self.remember()

    def remember(self) -> None:
        """Keep the answers for the next file with these headers."""
        answers.remember(self.sheets, self.options)
