"""A report's content, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import altair as alt
import pandas as pd

from perio_dash.agreement.exact import study_truth
from perio_dash.agreement.indices import index_labels
from perio_dash.agreement.observed import low_kappa_notes, observed_agreement
from perio_dash.charts import agreement, bias
from perio_dash.charts.style import Chart, examiner_colours
from perio_dash.errors import require
from perio_dash.model.spec import model_label
from perio_dash.posterior.depth_bias import bias_by_depth
from perio_dash.posterior.fit import Fit
from perio_dash.report import tables, wording
from perio_dash.report.tables import Shown
from perio_dash.storage.project import Project
from perio_dash.training.cards import Card, cards, headline
from perio_dash.words import listed

WIDTH = 560
MOST_CHARTED_PAIRS = 26  # more do not fit a page
NO_FINDINGS = "No fault stands out clearly."


@dataclass(frozen=True, eq=False)
class Block:
    """`kind` is heading, lead, text, note, warning, table, chart or card. A table's or chart's `text`
    is its name. A card's `links` hold the `anchor` of each finding's chart."""

    kind: str
    text: str = ""
    table: Shown | None = None
    chart: Chart | None = None
    card: Card | None = None
    anchor: str = ""
    links: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Document:
    """`alarm` is repeated on every page."""

    title: str
    subtitle: str
    alarm: str
    blocks: list[Block]


def _about(table: pd.DataFrame, examiner: str | None, standard: str | None) -> pd.DataFrame:
    """One examiner's report shows no other trainee."""
    if examiner is None:
        return table
    ours = table[["first", "second"]]
    return table[ours.isin([examiner, standard, ""]).all(axis=1) & (ours == examiner).any(axis=1)]


def _cards(fit: Fit, shown: list[Card]) -> Iterator[Block]:
    yield Block("heading", "Report cards" if len(shown) > 1 else "Report card")
    yield Block("note", wording.LONG_RUN)
    for card in shown:
        e = fit.study.examiners.index(card.examiner)
        links = [
            {"noise": "agreement", "site": f"sites-{e}"}.get(finding.kind, "depth")
            for finding in card.findings
        ]
        yield Block("card", card=card, table=tables.marks_shown(fit.study, card, fit.converged), links=links)


def _agreement(fit: Fit, examiner: str | None) -> Iterator[Block]:
    study, observed = fit.study, observed_agreement(fit.study)
    sources = {agreement.OBSERVED: observed, agreement.MODEL: fit.predicted}
    if (truth := study_truth(study)) is not None:
        sources[agreement.TRUTH] = truth
    sources = {name: _about(table, examiner, study.standard) for name, table in sources.items()}
    charted = sources
    if len(sources[agreement.MODEL]) > 3 * MOST_CHARTED_PAIRS:
        charted = {
            name: t[(t["first"] == study.standard) | (t["second"] == study.standard)]
            for name, t in sources.items()
        }
    panels = agreement.agreement_panels(
        charted, index_labels(study.scale), examiner_colours(study.examiners, study.standard), study.standard
    )
    yield Block("heading", "Agreement")
    key = "; ".join(agreement.KEY[name] for name in sources)
    yield Block(
        "chart",
        f"Agreement in a repeat of the study: {key}.",
        chart=alt.hconcat(*(panel.properties(width=WIDTH // 3 - 20) for panel in panels)),
        anchor="agreement",
    )
    yield Block("table", "Agreement, observed and predicted", tables.agreement_shown(study, sources))
    if len(own := sources[agreement.OBSERVED]):
        yield from (Block("note", note) for note in low_kappa_notes(own))
    yield Block(
        "table",
        "Long-run agreement",
        tables.agreement_shown(study, {"Long run": _about(fit.long_run, examiner, study.standard)}),
    )


def _bias(project: Project, fit: Fit, shown: list[Card]) -> Iterator[Block]:
    names, colours = (
        [card.examiner for card in shown if card.examiner in fit.biased],
        examiner_colours(fit.study.examiners, fit.study.standard),
    )
    if not names:
        return
    by_depth, zones, classes = (
        bias_by_depth(fit),
        fit.results.zones,
        fit.classes(project.merges.get(fit.key, ())),
    )
    yield Block("heading", "Bias")
    chart = bias.depth_bias_chart(by_depth[by_depth["examiner"].isin(names)], colours).properties(
        width=WIDTH, height=220
    )
    yield Block(
        "chart",
        "Bias by true depth, with 95% bands." + " Dashed lines are the truth." * ("truth" in by_depth),
        chart=chart,
        anchor="depth",
    )
    for card in shown:
        if any(finding.kind == "site" for finding in card.findings):
            chart = bias.zone_chart(zones[zones["examiner"] == card.examiner]).properties(
                width=WIDTH - 120, height=150
            )
            yield Block(
                "chart",
                f"{card.examiner}: bias by kind of site.",
                chart=chart,
                anchor=f"sites-{fit.study.examiners.index(card.examiner)}",
            )
    classes = classes[classes["examiner"].isin(names)]
    yield Block("table", "Bias classes", tables.classes_shown(fit, classes))
    yield from [Block("note", wording.SINGLETONS)] * bool(classes["singleton"].any())


def _methods(project: Project, fit: Fit, whole: bool) -> Iterator[Block]:
    comparison = project.comparison() if project.choices.model is None else None
    if whole:
        yield Block("heading", "The model")
        if comparison is not None:
            yield Block("text", " ".join(comparison.explanation))
            yield from (Block("warning", text) for text in comparison.warnings)
            yield Block("table", "Model comparison", tables.comparison_shown(comparison))
        yield Block("table", "Parameters", tables.parameters_shown(fit))
    yield Block("heading", "Methods")
    yield Block(
        "text", wording.methods_paragraph(fit, project.marks, list(comparison.fits) if comparison else [])
    )
    yield from (Block("note", note) for note in fit.study.notes)
    about = wording.reproduction(fit)
    yield Block("table", "To reproduce this report", Shown(about, about))


def document_of(project: Project, examiner: str | None = None) -> Document:
    """The report on a project's current fit, for the study or for one examiner."""
    fit, study = project.current(), project.study
    assert fit is not None
    require(
        examiner in (None, *study.examiners),
        f"There is no examiner {examiner!r}. Choose {listed(study.examiners, 'or')}.",
    )
    shown = [
        card
        for card in cards(fit, project.marks, project.choices.model is None)
        if examiner in (None, card.examiner)
    ]
    warnings = (
        fit.warnings if examiner is None else [*fit.failures, *fit.cautions]
    )  # the card tells of misfit
    blocks = [Block("lead", headline(shown)), *(Block("warning", text) for text in warnings)]
    blocks += [
        *_cards(fit, shown),
        *_agreement(fit, examiner),
        *_bias(project, fit, shown),
        *_methods(project, fit, examiner is None),
    ]
    simulated = " The data are simulated." * (study.truth is not None)
    return Document(
        "Calibration report" + (f": {examiner}" if examiner else ""),
        f"{study.name}: {study.describe()}. {model_label(fit.model)}.{simulated}",
        "" if fit.converged else "Not converged: do not rely on the model's numbers.",
        blocks,
    )
