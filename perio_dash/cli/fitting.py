"""From options to a fitted project. Heavy imports wait until they are needed."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from perio_dash.cli import inputs
from perio_dash.cli.options import choices_from, marks_from
from perio_dash.cli.printing import (
    Reporter,
    say,
)
from perio_dash.study.measures import MEASURES
from perio_dash.words import listed

if TYPE_CHECKING:
    from perio_dash.storage.project import Project, Task


def chosen_project(options: Namespace, **choices: Any) -> "Project":
    """The study under its saved or default choices, changed by the options and by these."""
    project = inputs.project_from(options)
    return replace(project, choices=replace(choices_from(options, project.choices), **choices))


def with_marks(project: "Project", options: Namespace) -> "Project":
    """The project with the options' pass marks."""
    if options.mark and inputs.is_saved(options.files):
        say("Note: the marks given with --mark stand in for all the saved ones, this time only.")
    study = project.study
    aimed_at = {name.partition(".")[0] for name, _ in options.mark}
    if absent := [name for name in MEASURES if name in aimed_at and name not in study.measures]:
        say(f"Note: the study has no {listed(absent, 'or')}, so those marks are not used.")
    if options.marks and not any(own.measure.in_mm for own in study.chart.values()):
        say("Note: --marks is for measures in millimetres. Set a score's marks with --mark.")
    return replace(project, marks=marks_from(options, project.marks, study.measure.name))


def say_unused_options(project: "Project", options: Namespace) -> None:
    """Say which options the chosen models have no use for."""
    study = project.study
    specs = [spec for spec, _ in project.choices.plans()]
    used = {name for spec in specs for name in asdict(spec.priors)}
    unused = [f"--prior {name}" for name, _ in options.prior if name not in used or study.has_key]
    if options.tooth_effect and not any(spec.tooth_effect for spec in specs):
        unused.append("--tooth-effect")
    if unused and study.has_key:
        say(f"Note: beside an answer key there is no use for {listed(unused)}.")
    elif unused:
        which = listed((spec.model.number for spec in specs), "or")
        say(f"Note: Model {which} has no use for {listed(unused)}. Choose another with --model.")


def run_tasks(project: "Project", tasks: list["Task"], cache: bool) -> "Project":
    """Make these fits, after saying if they will take long."""
    from perio_dash.analysis import warm_up
    from perio_dash.analysis.effort import long_wait
    from perio_dash.analysis.fitting import pymc_notice, run_fits

    for study, (spec, _) in tasks:
        spec.model.check(study, spec)
    for model in warm_up.uncompiled(warm_up.sampled_models(tasks)):
        say(warm_up.WHY)
        warm_up.tiny_fit(model)  # so that a fit's seconds are those of sampling
    if project.choices.settings.engine == "pymc":
        say(pymc_notice([spec.model for _, (spec, _) in tasks]))
    elif warning := long_wait(tasks):
        say(warning)
    return project.with_fits(run_fits(tasks, Reporter(), cache))


def with_fits(project: "Project", options: Namespace, tasks: list["Task"] | None = None) -> "Project":
    """Make these fits; or else what the project's choices lack, or with --no-cache all that they call for."""
    from perio_dash.posterior.agreement.long_run import check_mix

    check_mix(project.study, getattr(options, "mix", None) or project.marks.of(project.study.measure).mix)
    say_unused_options(project, options)
    if tasks is None:
        plans = project.choices.plans() if options.no_cache else project.unfitted()
        tasks = [(project.study, plan) for plan in plans]
    if not tasks:
        return project
    earlier = project.current()
    fitted = run_tasks(project, tasks, not options.no_cache)
    later = fitted.current()
    if earlier and later and project.merges_of(earlier) != fitted.merges_of(later):
        say("Note: the saved merges were of the earlier fit's classes, and are not applied to the new fit's.")
    return fitted
