"""One function a command. Heavy imports wait until a command needs them."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from perio_dash.cli import inputs
from perio_dash.cli.inputs import say
from perio_dash.cli.printing import Reporter, print_fit, print_json, print_table
from perio_dash.errors import require
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.storage.files import write_atomically
from perio_dash.study.study import usual_standard

if TYPE_CHECKING:
    from perio_dash.storage.project import Project


def _fitted(told: Namespace, model: int | None, compared: Sequence[int] = range(5)) -> "Project":
    """Read the study and fit it. A `.perio` file's own fits, merges and marks are kept and reused."""
    from perio_dash.analysis import warm_up
    from perio_dash.analysis.fitting import pymc_notice, run_fits
    from perio_dash.model.structure import structure_of
    from perio_dash.storage.project import Choices, Project, open_project

    choices = Choices(
        model,
        inputs.priors_from(told),
        told.tooth_effect,
        inputs.settings_from(told),
        tuple(sorted(set(compared))),
    )
    project = Project(inputs.study_from(told, told.files), choices)
    if (
        inputs.is_saved(told.files)
        and (saved := open_project(told.files[0])).study.digest == project.study.digest
    ):
        untold = choices == Choices() and told.command == "report"
        project = saved if untold else replace(saved, choices=choices)
    if plans := project.unfitted():
        structure_of(project.study, plans[0][0])
        if not warm_up.is_compiled():
            say(warm_up.WHY)
            warm_up.compile_kernels()
        if plans[0][1].engine == "pymc":
            say(pymc_notice([spec.number for spec, _ in plans]))
        project = replace(
            project, fits=(*project.fits, *run_fits(project.study, plans, Reporter(), not told.no_cache))
        )
    if (
        model is None
        and told.command != "compare"
        and (comparison := project.comparison())
        and project.choices.model is None
    ):
        say(*comparison.explanation, *comparison.warnings)
    return project


def simulate(told: Namespace) -> None:
    """Write a simulated study."""
    from perio_dash.study import simulator
    from perio_dash.study.scenario import Scenario

    form = inputs.form_of(told.output, ("csv", "xlsx", "perio")) if Path(told.output).suffix else "csv"
    inputs.check_output(told.output, told.mouths or ())
    mouths = inputs.study_from(told, told.mouths) if told.mouths else None
    study = simulator.simulate(
        Scenario(told.subjects, scale=inputs.scale_from(told)), seed=told.seed, mouths=mouths
    )
    if form == "perio":
        from perio_dash.storage.project import Project, to_bytes

        write_atomically(told.output, to_bytes(Project(study)))
    else:
        write_atomically(
            told.output,
            to_csv(study.readings) if form == "csv" else to_xlsx({"Simulated readings": study.readings}),
        )
    say(f"Wrote a simulated study to {told.output}: {study.describe()}.")


def agreement(told: Namespace) -> None:
    """Print observed agreement."""
    from perio_dash.agreement import as_json, further, observed

    study = inputs.study_from(told, told.files)
    if told.json:
        more = (
            {"further": further.further_figures, "thresholds": further.threshold_agreement}
            if told.more
            else {}
        )
        print_json(
            as_json.observed_json(study)
            | {name: as_json.records(table(study)) for name, table in more.items()}
        )
        return
    from perio_dash.report.further_tables import further_shown
    from perio_dash.report.tables import agreement_shown
    from perio_dash.report.wording import agreement_sentence

    table = observed.observed_agreement(study)
    print(
        f"{study.name}: {study.describe()}",
        agreement_sentence(study, table),
        *observed.low_kappa_notes(table),
        sep="\n",
    )
    print_table(
        "Observed agreement, with Cochran's 95% intervals", agreement_shown(study, {"Observed": table})
    )
    for title, shown in (further_shown(study) if told.more else {}).items():
        print_table(title, shown)


def fit(told: Namespace) -> None:
    """Fit a model and print it."""
    from perio_dash.storage.project import to_bytes

    if told.save:
        inputs.check_output(told.save, told.files)
    project = _fitted(told, told.model)
    if told.save:
        write_atomically(told.save, to_bytes(project))
        say(f"Saved {told.save}.")
    print_fit(project, told.json)


def show(told: Namespace) -> None:
    """Print a saved fit."""
    from perio_dash.storage.project import open_project

    project = open_project(told.saved)
    require(project.fits, f"{told.saved} holds a study but no fit. Run: perio-dash fit {told.saved}")
    say(*(f"Note: {note}" for note in project.study.notes))
    print_fit(project, told.json)


def compare(told: Namespace) -> None:
    """Fit several models and compare them."""
    from perio_dash.report.tables import comparison_shown

    comparison = _fitted(told, None, told.models).comparison()
    assert comparison is not None
    say(*(f"Warning: {text}" for text in comparison.warnings))
    if told.json:
        print_json(comparison.to_dict())
    else:
        print(*comparison.explanation, sep="\n")
        print_table("Models", comparison_shown(comparison))


def report(told: Namespace) -> None:
    """Write a report."""
    from perio_dash.posterior.marks import PassMarks
    from perio_dash.report.document import document_of
    from perio_dash.report.render import FORMATS, render

    form = inputs.form_of(told.output, FORMATS)
    inputs.check_output(told.output, told.files)
    inputs.marks_from(told, PassMarks())  # refuse bad marks before the long work
    project = _fitted(told, told.model)
    document = document_of(replace(project, marks=inputs.marks_from(told, project.marks)), told.examiner)
    write_atomically(told.output, render(document, form))
    say(
        *(f"Warning: {block.text}" for block in document.blocks if block.kind == "warning"),
        f"Wrote {told.output}.",
    )


def plan(told: Namespace) -> None:
    """Write a schedule."""
    from perio_dash.report.sheets import SHEET_FORMATS, plan_file
    from perio_dash.training.day_plan import plan_day

    form = inputs.form_of(told.output, SHEET_FORMATS)
    inputs.check_output(told.output)
    inputs.require_unfilled(told.output)
    standard = told.standard or usual_standard(told.examiners) or told.examiners[0]
    made = plan_day(told.subjects, told.examiners, standard, told.seed, told.numbering)
    write_atomically(told.output, plan_file(made, form))
    say(
        f"Wrote {told.output}: {told.subjects} subjects, {len(made.blank_sheet()) // 2:,} sites, each "
        f"probed twice. The standard is {standard}."
    )
