"""A report's sections on one measure: its agreement, its biases and its model."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from perio_dash.agreement.observed import low_kappa_notes, observed_table
from perio_dash.agreement.pairs import is_central, pairings
from perio_dash.charts import agreement, bias
from perio_dash.charts.classroom import class_grids, grid_key
from perio_dash.charts.scores import panels_key, score_panels
from perio_dash.charts.style import Chart
from perio_dash.posterior.bias.by_depth import bias_by_depth
from perio_dash.posterior.bias.combinations import HOW_SEARCHED, what_a_class_shares
from perio_dash.posterior.fit import Fit
from perio_dash.report import tables, wording
from perio_dash.report.blocks import WIDTH, Block
from perio_dash.report.class_tables import class_tables
from perio_dash.report.privacy import colours_shown, rows_shown
from perio_dash.report.score_tables import score_tables
from perio_dash.simulation.exact import study_truth
from perio_dash.storage.project import Project
from perio_dash.study.study import MOST_IN_A_TEAM, Study
from perio_dash.training.cards import Card
from perio_dash.training.findings import Finding
from perio_dash.training.grades import Grades

MOST_CHARTED_PAIRS = 25  # more do not fit a page


def anchor_of(study: Study, finding: Finding) -> str:
    """That of the chart which shows a finding, if the report has it."""
    if not study.measure.in_mm or finding.kind == "noise":
        return f"{study.measure.name}-agreement"
    if finding.kind == "site":
        return f"{study.measure.name}-sites-{study.examiners.index(finding.examiner)}"
    return "" if finding.kind == "slips" else f"{study.measure.name}-bias"


def _pairs_shown(study: Study, table: pd.DataFrame, examiner: str | None) -> pd.DataFrame:
    if study.is_large:
        table = table[[is_central(study, *pair) for pair in table[["first", "second"]].to_numpy()]]
    return rows_shown(table, examiner, study.standard)


def _observed(study: Study, examiner: str | None) -> pd.DataFrame:
    return _pairs_shown(study, observed_table(study, pairings(study, central=study.is_large)), examiner)


def _pairs_in(table: pd.DataFrame) -> int:
    return len(table.drop_duplicates(["first", "second"]))


def _with_the_standard(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["first"] == study.standard) | (table["second"] == study.standard)]


def _side_by_side(study: Study, caption: str, panels: list[Chart]) -> Block:
    chart = alt.hconcat(*(panel.properties(width=WIDTH // 3 - 20) for panel in panels))
    return Block("chart", caption, chart=chart, anchor=f"{study.measure.name}-agreement")


def class_section(grades: Grades, cards: list[Card]) -> Iterator[Block]:
    """Who passed, and which sites the class gets wrong."""
    tables = [Block("table", title, shown) for title, shown in class_tables(grades, cards).items()]
    yield from tables[:1]
    if grades.key_warning:
        yield Block("warning", grades.key_warning)
    for k, grid in enumerate(class_grids(grades)):
        anchor = f"{grades.study.measure.name}-grid-{k}"
        yield Block("chart", grid_key(grades), chart=grid.properties(width=WIDTH), anchor=anchor)
    yield from tables[1:]


def score_section(study: Study, examiner: str | None) -> Iterator[Block]:
    """Observed agreement on a yes-or-no or graded measure."""
    if (observed := _observed(study, examiner)).empty:
        return
    charted = observed if _pairs_in(observed) <= MOST_CHARTED_PAIRS else _with_the_standard(study, observed)
    if 0 < _pairs_in(charted) <= MOST_CHARTED_PAIRS:
        panels = score_panels(charted, study, colours_shown(study, examiner))
        yield _side_by_side(study, panels_key(charted), panels)
    yield from (Block("table", title, shown) for title, shown in score_tables(study, observed).items())
    yield from (Block("note", note) for note in low_kappa_notes(observed, study.measure))


def agreement_section(fit: Fit, examiner: str | None) -> Iterator[Block]:
    """Observed, predicted and long-run agreement."""
    study = fit.study
    sources = {agreement.OBSERVED: _observed(study, examiner), agreement.MODEL: fit.predicted}
    if (truth := study_truth(study)) is not None:
        sources[agreement.TRUTH] = truth
    sources = {name: _pairs_shown(study, table, examiner) for name, table in sources.items()}
    charted = sources
    if _pairs_in(sources[agreement.MODEL]) > MOST_CHARTED_PAIRS:
        charted = {name: _with_the_standard(study, table) for name, table in sources.items()}
    if _pairs_in(charted[agreement.MODEL]) <= MOST_CHARTED_PAIRS:
        colours, key = colours_shown(study, examiner), "; ".join(agreement.KEY[name] for name in sources)
        panels = agreement.agreement_panels(
            charted, study.index_labels, colours, study.standard, study.measure
        )
        yield _side_by_side(study, f"Agreement in a repeat of the study: {key}.", panels)
    shown = tables.agreement_shown(study, sources)
    if truth is not None:
        shown.footnotes.append(tables.truth_note(study, None))
    yield Block("table", "Agreement, observed and predicted", shown)
    if len(own := sources[agreement.OBSERVED]):
        yield from (Block("note", note) for note in low_kappa_notes(own, study.measure))
    yield from _long_run_section(fit, examiner)


def _long_run_section(fit: Fit, examiner: str | None) -> Iterator[Block]:
    """Its truth is on its own sites, which need not be those of a repeat of the study."""
    study, long_run = fit.study, _pairs_shown(fit.study, fit.long_run, examiner)
    sources, notes = {"Long run": long_run}, [wording.long_run_sites(fit)]
    if (truth := study_truth(study, fit.long_run_sites)) is not None:
        sources[agreement.TRUTH] = truth
        notes.append(tables.coverage_note(fit, long_run, truth))
    yield Block("table", "Long-run agreement", tables.agreement_shown(study, sources))
    yield Block("note", " ".join(notes))


def bias_section(project: Project, fit: Fit, shown: list[Card]) -> Iterator[Block]:
    """Of a large team, only those with a finding are charted, and only if they are few."""
    study, posterior = fit.study, fit.posterior
    names = [card.examiner for card in shown if card.examiner in fit.biased]
    charted = names
    if len(names) > MOST_IN_A_TEAM:
        charted = [card.examiner for card in shown if card.examiner in names and card.findings]
    if 0 < len(charted) <= MOST_IN_A_TEAM:
        by_depth = bias_by_depth(posterior)
        own = by_depth[by_depth["examiner"].isin(charted)]
        chart = bias.depth_bias_chart(own, colours_shown(study, None), study.measure)
        caption = f"Bias by true {study.measure.noun}, with 95% bands."
        if "truth" in by_depth:
            caption += " Dashed lines are the truth."
        chart = chart.properties(width=WIDTH, height=220)
        yield Block("chart", caption, chart=chart, anchor=f"{study.measure.name}-bias")

    where = f", at true depths of {posterior.reference_depths}" if posterior.reference_depths else ""
    for card in shown:
        if finding := next((finding for finding in card.findings if finding.kind == "site"), None):
            zones = posterior.zones()
            chart = bias.zone_chart(
                zones[zones["examiner"] == card.examiner], fit.spec.model.errs_in_proportion, study.unit
            )
            yield Block(
                "chart",
                f"{card.examiner}: bias by kind of site{where}.",
                chart=chart.properties(width=WIDTH - 120, height=150),
                anchor=anchor_of(study, finding),
            )

    classes = fit.classes(project.merges_of(fit))
    classes = classes[classes["examiner"].isin(names)]
    if len(classes):
        yield Block("table", "Bias classes", tables.classes_shown(fit, classes))
        owns = [fit.classes_of(name, project.merges_of(fit)) for name in charted]
        shared = [what_a_class_shares(posterior, own, n) for own in owns for n in own.proper[1:]]
        if shared and fit.converged:
            yield from (Block("text", sentence) for sentence in shared)
            yield Block("note", HOW_SEARCHED)
    if classes["singleton"].any():
        yield Block("note", wording.SINGLETONS)


def model_section(project: Project, fit: Fit) -> Iterator[Block]:
    """Any comparison of models, and the parameters."""
    if comparison := project.whole_comparison():
        yield Block("text", " ".join(comparison.explanation))
        yield Block("table", "Model comparison", tables.comparison_shown(comparison))
    yield Block("table", "Parameters", tables.parameters_shown(fit))
