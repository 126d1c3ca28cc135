"""Results and progress in a terminal."""

import json
import sys
import time
from dataclasses import replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from perio_dash.analysis.verdicts import ReportCards
    from perio_dash.report.tables import Shown
    from perio_dash.storage.project import Project
    from perio_dash.study.study import Study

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
    from perio_dash.analysis.verdicts import ReportCards
    from perio_dash.report import tables
    from perio_dash.report.wording import long_run_sites
    from perio_dash.simulation.exact import study_truth
    from perio_dash.storage.project import Choices, Project

    fit = project.current() or project.fits[-1]
    study = fit.study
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
        choices = Choices(fit.model, (fit.spec.priors,), fit.spec.tooth_effect, fit.settings)
        print_cards(ReportCards(Project(replace(study, others=()), choices, (fit,), marks=project.marks)))


def print_agreement(study: "Study", observed: "pd.DataFrame") -> None:
    """What `agreement` prints."""
    from perio_dash.agreement.observed import low_kappa_notes
    from perio_dash.report.score_tables import score_sentence, score_tables
    from perio_dash.report.tables import agreement_shown
    from perio_dash.report.wording import agreement_sentence

    if study.measure.in_mm:
        lead = agreement_sentence(study, observed)
        title = "Observed agreement, with Cochran's 95% intervals"
        tables = {title: agreement_shown(study, {"Observed": observed})}
    else:
        lead, tables = score_sentence(study, observed), score_tables(study, observed)
    notes = [study.measure.caution, *low_kappa_notes(observed, study.measure)]
    print(f"{study.name}: {study.describe()}", lead, *filter(None, notes), sep="\n")
    for title, shown in tables.items():
        print_table(title, shown)


def print_cards(made: "ReportCards") -> None:
    """Each examiner's verdict, marks and findings."""
    from perio_dash.report.card_tables import marks_shown, noise_sentence, slips_shown
    from perio_dash.report.class_tables import grades_shown
    from perio_dash.training.cards import headline

    study = made.project.study
    for name, grades in made.grades.items():
        print(
            grades.headline if len(made.grades) == 1 else f"{grades.study.measure.label}: {grades.headline}"
        )
        print_table("Grades", grades_shown(grades, made.by_measure.get(name, [])))
        print(*filter(None, [grades.key_warning]), "", sep="\n")
    print(headline(made.each), made.marks_sentence, sep="\n")
    for card in made.each:
        print_table(f"{card.examiner}: {card.verdict}. {card.reason}", marks_shown(study, card))
        findings = [f"{finding.sentence} {finding.evidence}" for finding in card.findings]
        for line in filter(None, [noise_sentence(study, card), *findings, *card.cautions]):
            print(f"  {line}")
    if any(len(card.slips) for card in made.each):
        print_table("Readings to check against the paper sheets", slips_shown(made.each))
