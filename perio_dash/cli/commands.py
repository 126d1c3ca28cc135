"""One function for each command that analyses a study. Heavy imports wait until a command needs them."""

from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from perio_dash.cli import inputs, outputs
from perio_dash.cli.fitting import chosen_project, with_fits, with_marks
from perio_dash.cli.options import named
from perio_dash.cli.printing import (
    Reporter,
    print_agreement,
    print_cards,
    print_fit,
    print_json,
    print_table,
    say,
)
from perio_dash.errors import require
from perio_dash.models.catalogue import COMPARED, FOR_CARDS

if TYPE_CHECKING:
    from perio_dash.storage.project import Project


def _require_one_measure(options: Namespace) -> None:
    require(
        len(options.measure) <= 1,
        f"{options.command} takes one measure at a time. Run it for each, or use cards or report for all.",
    )


def _explain_choice(project: "Project") -> None:
    if project.choices.model is None and (comparison := project.comparison()):
        say(*comparison.explanation)


def agreement(options: Namespace) -> None:
    """Print observed agreement."""
    from perio_dash.agreement import as_json, observed

    _require_one_measure(options)
    study = inputs.study_from(options, options.files)
    if options.json:
        found = as_json.observed_json(study)
        if options.more:
            found |= as_json.further_json(study)
        print_json(found)
        return
    from perio_dash.report.further_tables import further_shown

    print_agreement(study, observed.observed_agreement(study))
    if options.more:
        for title, shown in further_shown(study).items():
            print_table(title, shown)


def fit(options: Namespace) -> None:
    """Fit a model and print it. Without --model, the models are compared whatever a saved file chose."""
    from perio_dash.storage.perio_file import to_bytes

    _require_one_measure(options)
    if options.save:
        outputs.check_output(options.save, options.files)
    project = chosen_project(options, model=options.model, compared=COMPARED)
    project = with_fits(replace(project, marks=replace(project.marks, **named(options, "mix"))), options)
    _explain_choice(project)
    current = project.current()
    assert current is not None
    current.work_out(Reporter())
    if options.save:
        outputs.write(options.save, to_bytes(project), options.command)
        say(f"Saved {options.save}.")
    print_fit(project, options.json)


def show(options: Namespace) -> None:
    """Print a saved fit."""
    from perio_dash.storage.perio_file import open_project

    project = open_project(options.saved)
    inputs.say_notes(project.study)
    require(
        project.fits, f"{options.saved} holds a study but no fit of it. Run: perio-dash fit {options.saved}"
    )
    print_fit(project, options.json)


def compare(options: Namespace) -> None:
    """Fit several models and compare them."""
    from perio_dash.report.tables import comparison_shown

    _require_one_measure(options)
    project = chosen_project(options, model=None, compared=tuple(sorted(set(options.models))))
    comparison = with_fits(project, options).comparison()
    assert comparison is not None
    say(*(f"Warning: {text}" for text in comparison.warnings))
    if options.json:
        print_json(comparison.to_dict())
    else:
        print(*comparison.explanation, sep="\n")
        print_table("Models", comparison_shown(comparison))


def cards(options: Namespace) -> None:
    """Print the report cards. Only --model takes them from another model, whatever a saved file chose."""
    from perio_dash.analysis.verdicts import ReportCards, unfitted

    model = FOR_CARDS if options.model is None else options.model
    project = with_marks(chosen_project(options, model=model), options)
    made = ReportCards(with_fits(project, options, unfitted(project, options.no_cache)))
    say(*(f"Warning: {text}" for text in made.warnings_for()))
    if options.json:
        print_json(made.to_dict())
    else:
        print(f"{project.study.name}: {project.study.describe()}")
        if made.fit:
            print(f"{made.fit.spec.model.label}.")
        print_cards(made)


def report(options: Namespace) -> None:
    """Write a report. A saved fit that answers the choices is used even if it is old, and marked so."""
    from perio_dash.analysis.verdicts import all_cards, is_fitted, unfitted
    from perio_dash.report.document import document_of, require_examiner
    from perio_dash.report.feedback import feedback_zip
    from perio_dash.report.fonts import names_in
    from perio_dash.report.render import FORMATS, render

    form = outputs.form_of(options.output, [*FORMATS, "zip"])
    outputs.check_output(options.output, options.files)
    project = with_marks(chosen_project(options, **named(options, "model")), options)
    if options.model is None and project.choices.model != FOR_CARDS:
        if (
            project.choices.model is None
            or project.study.beyond_the_paper
            or project.under(FOR_CARDS).current()
        ):
            project = project.under(FOR_CARDS)
        else:
            say(
                f"Note: the file was saved with Model {project.choices.model}, so the report uses that. For "
                f"the verdicts that `cards` gives, add --model {FOR_CARDS}."
            )
    require_examiner(project.study, options.examiner)
    require(
        form != "zip" or (project.study.has_key and options.examiner is None),
        "A .zip holds every student's feedback sheet, so it takes an answer key (--key NAME) and no "
        "--examiner. Otherwise end the name with .pdf, .html or .xlsx.",
    )
    has_all = is_fitted(project) and not options.no_cache
    project = with_fits(project, options, [] if has_all else unfitted(project, options.no_cache))
    if form == "zip":
        content = feedback_zip(project.study, project.marks, all_cards(project))
    else:
        document = document_of(project, options.examiner, Reporter())
        content = render(document, form)
        say(*(f"Warning: {block.text}" for block in document.blocks if block.kind == "warning"))
    outputs.warn_of_fonts(form, names_in(project.study))
    outputs.write(options.output, content, options.command)
    say(f"Wrote {options.output}.")
