"""Results and progress in a terminal."""

import json
import sys
import time
from typing import TYPE_CHECKING, Any

from perio_dash.cli.inputs import say

if TYPE_CHECKING:
    from perio_dash.report.tables import Shown
    from perio_dash.storage.project import Project

QUIET_SECONDS = 3.0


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
    from perio_dash.agreement.exact import study_truth
    from perio_dash.agreement.observed import observed_agreement
    from perio_dash.model.spec import model_label
    from perio_dash.report import tables
    from perio_dash.training.cards import cards

    fit, study = project.current() or project.fits[-1], project.study
    merges = project.merges.get(fit.key, ())
    if project.current() is None:
        say(
            "Note: the settings were changed after the last fit. This is that last fit, under its own "
            "settings."
        )
    say(*(f"Warning: {text}" for text in fit.warnings))
    if as_json:
        print_json(fit.to_dict(merges))
        return
    print(f"{study.name}: {study.describe()}\n{model_label(fit.model)}. DIC₃ {fit.dic3:.0f}.")
    print("Converged." if fit.converged else "NOT CONVERGED: do not rely on the model's numbers.")
    truth = {} if (exact := study_truth(study)) is None else {"Truth": exact}
    print_table(
        "Agreement",
        tables.agreement_shown(
            study,
            {
                "Observed": observed_agreement(study),
                "Predicted": fit.predicted,
                "Long run": fit.long_run,
                **truth,
            },
        ),
    )
    print_table("Parameters", tables.parameters_shown(fit))
    if fit.biased:
        print_table("Bias classes", tables.classes_shown(fit, fit.classes(merges)))
    for card in cards(fit, project.marks, project.choices.model is None):
        print(f"\n{card.examiner}: {card.verdict}. {card.reason}")
        for line in [
            *(f"{finding.sentence} {finding.evidence}" for finding in card.findings),
            *card.cautions,
        ]:
            print(f"  {line}")
