"""`perio-dash rounds`: who has changed."""

from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from perio_dash.cli import inputs, outputs
from perio_dash.cli.fitting import run_tasks, say_unused_options
from perio_dash.cli.options import choices_from, marks_from
from perio_dash.cli.printing import print_json, print_table, say
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.study.mixes import DAY

if TYPE_CHECKING:
    from perio_dash.storage.project import Project
    from perio_dash.study.study import Study
    from perio_dash.training.rounds.chart import ChartRounds


def _project(options: Namespace, latest: "Study") -> "Project":
    """Saved files lend their fits, and the last of them its choices and marks."""
    from perio_dash.storage.perio_file import open_project
    from perio_dash.storage.project import Project

    saved = [open_project(file) for file in options.files if inputs.is_saved([file])]
    last = saved[-1] if saved else Project(latest)
    return Project(
        latest,
        replace(choices_from(options, last.choices), model=FOR_CARDS),
        () if options.no_cache else tuple(fit for project in saved for fit in project.fits),
        marks=marks_from(options, last.marks, latest.measure.name),
    )


def _print(team: "ChartRounds") -> None:
    """On a chart, the steps that have nothing to tell are left to the headline."""
    from perio_dash.report.round_tables import latest_verdicts, round_tables
    from perio_dash.training.rounds.wording import change_details

    for day in team.each:
        print(f"R{day.words[1:]}: {day.study.name}: {day.study.describe()}")
    told = [change for change in (*team.steps, *team.spans) if change_details(change) or not team.is_chart]
    print("", team.headline, latest_verdicts(team), *map(team.sentence, told), sep="\n")
    for table in round_tables(team):
        print_table(table.title, table.make())
    print("", *team.notes, team.method, sep="\n")


def _write(team: "ChartRounds", path: str, form: str) -> None:
    from perio_dash.report.fonts import names_in
    from perio_dash.report.render import render
    from perio_dash.report.round_report import rounds_document

    outputs.warn_of_fonts(form, names_in(*(day.study for day in team.each)))
    outputs.write(path, render(rounds_document(team), form), "rounds")
    say(f"Wrote {path}.")


def rounds(options: Namespace) -> None:
    """Fit each round, and print who has changed."""
    from perio_dash.analysis.rounds import checked_rounds, fitted_rounds, unfitted_rounds

    if options.output:
        form = outputs.form_of(options.output, ("pdf", "html"))
        outputs.check_output(options.output, options.files)
    series = checked_rounds(inputs.rounds_from(options), options.dates, options.measure, options.mix)
    project = _project(options, series.latest)
    say_unused_options(project, options)
    if tasks := unfitted_rounds(project, series):
        project = run_tasks(project, tasks, not options.no_cache)
    saved_mix = project.marks.of(series.latest.measure).mix
    team = fitted_rounds(project, series, options.mix or (None if saved_mix == DAY else saved_mix))
    say(*(f"Warning: {text}" for text in team.warnings))
    if options.output:
        _write(team, options.output, form)
    if options.json:
        print_json(team.to_dict())
    else:
        _print(team)
