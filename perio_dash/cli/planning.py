"""The commands that make a study or its sheets, and read none."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from perio_dash.cli import inputs, outputs
from perio_dash.cli.printing import say
from perio_dash.errors import require
from perio_dash.simulation.teams import CHART_EXAMINERS, USUAL_CLASS, class_scenario
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.study.measures import DEPTH, MEASURES
from perio_dash.study.scenario import CLASS, Scenario
from perio_dash.study.schedule import KEY, numbered_students
from perio_dash.study.study import usual_standard
from perio_dash.study.templates import in_layout
from perio_dash.words import count, listed

if TYPE_CHECKING:
    from perio_dash.training.day_plan import DayPlan

USUAL_TEAM = ["S", "A", "B", "C"]


def _subjects(options: Namespace) -> int:
    if options.subjects is not None:
        return int(options.subjects)
    return 1 if options.design == CLASS else Scenario.subjects


def _students(options: Namespace) -> int:
    return USUAL_CLASS if options.students is None else int(options.students)


def _only_for_a_class(options: Namespace, *flags: str) -> None:
    for flag in flags:
        require(
            options.design == CLASS or getattr(options, flag) is None,
            f"--{flag} is for a class on a typodont. Add --design class, or leave it out.",
        )


def _scenario(options: Namespace) -> Scenario:
    _only_for_a_class(options, "students")
    if options.design == CLASS:
        scenario = class_scenario(_students(options), options.measure)
    else:
        scenario = Scenario(measures=tuple(options.measure), design=options.design)
        if len(scenario.measures) > 1:
            scenario = replace(scenario, examiners=CHART_EXAMINERS)
    return replace(scenario, subjects=_subjects(options), scale=inputs.scale_from(options))


def simulate(options: Namespace) -> None:
    """Write a simulated study."""
    from perio_dash.simulation import simulator

    form = outputs.form_of(options.output, ("csv", "xlsx", "perio")) if Path(options.output).suffix else "csv"
    outputs.check_output(options.output, options.mouths or ())
    require(
        options.mouths or not (options.key or options.recession or options.recession_rounding),
        "--key, --recession and --recession-rounding only say how to read --mouths. For an answer key use "
        "--design class, and for recession --measure recession.",
    )
    scenario = _scenario(options)
    of_depth = Namespace(**{**vars(options), "measure": [DEPTH.name]})
    mouths = inputs.study_from(of_depth, options.mouths) if options.mouths else None
    study = simulator.simulate(scenario, seed=options.seed, mouths=mouths)
    if form == "perio":
        from perio_dash.storage.perio_file import to_bytes
        from perio_dash.storage.project import Project

        content = to_bytes(Project(study))
    elif form == "xlsx":
        content = to_xlsx({"Simulated readings": in_layout(study, "long")})
    else:
        content = to_csv(in_layout(study, "long"))
    outputs.write(options.output, content, options.command)
    say(f"Wrote a simulated study to {options.output}: {study.describe()}.")
    if study.others:
        say(f"It has {listed(MEASURES[name].noun for name in study.measures)}.")


def _day_plan(options: Namespace) -> "DayPlan":
    from perio_dash.training.day_plan import plan_class, plan_day

    _only_for_a_class(options, "students", "teeth")
    subjects, measures = _subjects(options), options.measure or [DEPTH.name]
    if options.design != CLASS:
        team = options.examiners or USUAL_TEAM
        standard = options.standard or usual_standard(team) or team[0]
        return plan_day(subjects, team, standard, options.seed, options.numbering, options.design, measures)
    require(
        options.standard in (None, KEY),
        f"A class's standard is its answer key, which the sheets call {KEY}. Leave out --standard.",
    )
    require(
        not options.examiners or options.students is None,
        "Give the students' names (--examiners) or their number (--students), not both.",
    )
    students = options.examiners or numbered_students(_students(options))
    teeth = " ".join(options.teeth or ()).replace(",", " ").split()
    return plan_class(students, teeth, subjects, options.numbering, measures)


def plan(options: Namespace) -> None:
    """Write a schedule."""
    from perio_dash.report.sheets import SHEET_FORMATS, is_blank_plan, plan_file

    form = outputs.form_of(options.output, SHEET_FORMATS)
    outputs.check_output(options.output)
    require(
        not Path(options.output).is_file() or is_blank_plan(Path(options.output)),
        f"{options.output} already holds readings, or something else that is not a blank plan. Nothing was "
        "overwritten. Choose another name, or delete the file first.",
    )
    made = _day_plan(options)
    outputs.write(options.output, plan_file(made, form), options.command)
    subjects = count(len(made.subjects), "typodont" if made.design == CLASS else "subject")
    standard = (
        f"Its known values go under {KEY}" if made.design == CLASS else f"The standard is {made.standard}"
    )
    say(f"Wrote {options.output}: {subjects}, {made.describe()}. {standard}.")
    if made.measures != (DEPTH,):
        say(f"The examiners write down {listed(measure.noun for measure in made.measures)}.")
    if made.caution:
        say(f"Note: {made.caution}")
    outputs.warn_of_fonts(form, [*made.examiners, *made.subjects])
