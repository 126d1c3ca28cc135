"""Results and progress in a terminal."""

import json
import sys
import time
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from perio_dash.posterior.fit import Fit
    from perio_dash.report.tables import Shown
    from perio_dash.storage.project import Project
    from perio_dash.training.marks import PassMarks

QUIET_SECONDS = 3.0


def say(*notes: str) -> None:
    """Write notes to standard error."""
    for note in notes:
        print(note, file=sys.stderr)


class Reporter:
    """Progress on standard error, a line every few seconds."""

    def __init__(self) -> None:
        self.last = time.monotonic()

    def __call__(self, share: float, message: str) -> None:
        if time.monotonic() - self.last > QUIET_SECONDS:
            print(f"{share:4.0%} {message}", file=sys.stderr)
            self.last = time.monotonic()


def print_json(value: Any) -> None:
    """Strict JSON."""
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(title: str, shown: "Shown") -> None:
    """A table in aligned columns, with its footnotes."""
    rows = [list(shown.text.columns), *shown.text.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows
    ]
    print("", title, *lines, *shown.footnotes, sep="\n")


def print_fit(project: "Project", as_json: bool) -> None:
    """What `fit` and `show` print."""
    from perio_dash.agreement.observed import observed_agreement
    from perio_dash.report import tables
    from perio_dash.report.wording import long_run_sites
    from perio_dash.simulation.exact import study_truth

    study = project.study
    fit = project.current() or project.fits[-1]
    merges = project.merges_of(fit)
    if project.current() is None:
        say(
            "Note: the settings were changed after the last fit. This is that last fit, under its own "
            "settings."
        )
    say(*(f"Warning: {text}" for text in fit.warnings))
    if as_json:
        print_json(fit.to_dict(merges))
        return
    print(f"{study.name}: {study.describe()}\n{fit.spec.model.label}. DIC₃ {fit.dic3:.0f}.")
    print("Converged." if fit.converged else "NOT CONVERGED: do not rely on the model's numbers.")
    sources = {"Observed": observed_agreement(study), "Predicted": fit.predicted, "Long run": fit.long_run}
    if (truth := study_truth(study, fit.long_run_sites)) is not None:
        sources["Truth"] = truth
    print_table("Agreement", tables.agreement_shown(study, sources))
    print(f"The long run is over endlessly many sites. {long_run_sites(fit)}")
    print_table("Parameters", tables.parameters_shown(fit))
    if len(classes := fit.classes(merges)):
        print_table("Bias classes", tables.classes_shown(fit, classes))
    print()
    if fit.chosen_from:
        print("For verdicts and findings, run: perio-dash cards")
    else:
        print_cards(fit, project.marks)


def print_cards(fit: "Fit", marks: "PassMarks") -> None:
    """Each examiner's verdict, marks and findings."""
    from perio_dash.report.card_tables import marks_shown, noise_sentence, slips_shown
    from perio_dash.training.cards import cards, headline
    from perio_dash.training.marks import marks_sentence

    made = cards(fit, marks)
    print(headline(made), marks_sentence(marks), sep="\n")
    for card in made:
        print_table(f"{card.examiner}: {card.verdict}. {card.reason}", marks_shown(fit.study, card))
        findings = [f"{finding.sentence} {finding.evidence}" for finding in card.findings]
        for line in filter(None, [noise_sentence(fit.study, card), *findings, *card.cautions]):
            print(f"  {line}")
    if any(len(card.slips) for card in made):
        print_table("Readings to check against the paper sheets", slips_shown(made))
