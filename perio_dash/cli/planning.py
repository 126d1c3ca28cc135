"""The commands that make a study or its sheets, and read none."""

from argparse import Namespace
from pathlib import Path

from perio_dash.cli import inputs, outputs
from perio_dash.cli.printing import say
from perio_dash.errors import require
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.study.study import usual_standard


def simulate(options: Namespace) -> None:
    """Write a simulated study."""
    from perio_dash.simulation import simulator
    from perio_dash.study.scenario import Scenario

    form = outputs.form_of(options.output, ("csv", "xlsx", "perio")) if Path(options.output).suffix else "csv"
    outputs.check_output(options.output, options.mouths or ())
    mouths = inputs.study_from(options, options.mouths) if options.mouths else None
    scenario = Scenario(options.subjects or 9, scale=inputs.scale_from(options))
    study = simulator.simulate(scenario, seed=options.seed, mouths=mouths)
    if form == "perio":
        from perio_dash.storage.perio_file import to_bytes
        from perio_dash.storage.project import Project

        content = to_bytes(Project(study))
    elif form == "xlsx":
        content = to_xlsx({"Simulated readings": study.readings})
    else:
        content = to_csv(study.readings)
    outputs.write(options.output, content, options.command)
    say(f"Wrote a simulated study to {options.output}: {study.describe()}.")


def plan(options: Namespace) -> None:
    """Write a schedule."""
    from perio_dash.report.sheets import SHEET_FORMATS, is_blank_plan, plan_file
    from perio_dash.training.day_plan import plan_day

    form = outputs.form_of(options.output, SHEET_FORMATS)
    outputs.check_output(options.output)
    require(
        not Path(options.output).is_file() or is_blank_plan(Path(options.output)),
        f"{options.output} already holds readings, or something else that is not a blank plan. Nothing was "
        "overwritten. Choose another name, or delete the file first.",
    )
    standard = options.standard or usual_standard(options.examiners) or options.examiners[0]
    made = plan_day(options.subjects or 9, options.examiners, standard, options.seed, options.numbering)
    outputs.write(options.output, plan_file(made, form), options.command)
    say(
        f"Wrote {options.output}: {options.subjects} subjects, {len(made.blank_sheet()) // 2:,} sites, each "
        f"probed twice. The standard is {standard}."
    )
