"""A report's content, whatever its format."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

import altair as alt
import pandas as pd

from perio_dash.agreement.observed import low_kappa_notes, observed_agreement
from perio_dash.charts import agreement, bias
from perio_dash.charts.marks import KEY
from perio_dash.charts.style import Chart, Colours, examiner_colours
from perio_dash.errors import require
from perio_dash.posterior.bias.by_depth import bias_by_depth
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, silent
from perio_dash.report import tables, wording
from perio_dash.report.card_tables import Team, marks_shown, noise_sentence, slips_shown, team_view
from perio_dash.report.tables import Shown
from perio_dash.simulation.exact import study_truth
from perio_dash.storage.project import Project
from perio_dash.study.study import Study
from perio_dash.training.cards import Card, cards, headline
from perio_dash.training.marks import PassMarks, marks_sentence
from perio_dash.words import count, listed

WIDTH = 560
MOST_CHARTED_PAIRS = 26  # more do not fit a page


@dataclass(frozen=True, eq=False)
class Block:
    """`kind` is heading, lead, text, note, warning, table, chart, card or team. A table's or chart's `text`
    is its name. A card's `links` hold the `anchor` of each finding's chart, and its `team` its pictures."""

    kind: str
    text: str = ""
    table: Shown | None = None
    chart: Chart | None = None
    card: Card | None = None
    anchor: str = ""
    links: list[str] = field(default_factory=list)
    team: Team | None = None
    cards: list[Card] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Document:
    """`alarm` is repeated on every page."""

    title: str
    subtitle: str
    alarm: str
    blocks: list[Block]


def _nameable(study: Study, examiner: str | None) -> list[str]:
    """One examiner's report names no other trainee."""
    return [name for name in study.examiners if examiner is None or name in (examiner, study.standard)]


def _colours(study: Study, examiner: str | None) -> Colours:
    colours = examiner_colours(study.examiners, study.standard)
    return {name: colours[name] for name in _nameable(study, examiner)}


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _names_another(study: Study, examiner: str | None, note: str) -> bool:
    """Whether a note on how the files were read has any part of a name that this report must not."""
    letter = r"[^\W\d_]"
    note = _unaccented(note)
    for name in set(study.examiners) - set(_nameable(study, examiner)):
        for word in re.findall(r"[^\W_]+", _unaccented(name)) or [name]:
            pattern = re.escape(word) if len(word) > 2 else f"(?<!{letter}){re.escape(word)}(?!{letter})"
            if re.search(pattern, note, re.IGNORECASE if len(word) > 1 else re.NOFLAG):  # "a" is not A
                return True
    return False


def _study_name(study: Study, examiner: str | None) -> str:
    """A study is named after its file, which may be named after a trainee in any spelling."""
    return study.name if _nameable(study, examiner) == study.examiners else "The study"


def _about(table: pd.DataFrame, examiner: str | None, standard: str | None) -> pd.DataFrame:
    """The rows of an agreement table that a report may show."""
    if examiner is None:
        return table
    ours = table[["first", "second"]]
    return table[ours.isin([examiner, standard, ""]).all(axis=1) & (ours == examiner).any(axis=1)]


def _cards(fit: Fit, shown: list[Card], marks: PassMarks) -> Iterator[Block]:
    study, team = fit.study, team_view(fit.study, shown)
    if len(shown) > 1:
        yield Block("team", team=team, cards=shown)
    yield Block("note", f"{KEY} {marks_sentence(marks)} {wording.LONG_RUN}")
    yield Block("heading", "Report cards" if len(shown) > 1 else "Report card")
    for card in shown:
        anchors = {"noise": "agreement", "site": f"sites-{study.examiners.index(card.examiner)}", "slips": ""}
        links = [anchors.get(finding.kind, "depth") for finding in card.findings]
        yield Block(
            "card", noise_sentence(study, card), marks_shown(study, card), card=card, links=links, team=team
        )
    if any(len(card.slips) for card in shown):
        yield Block("table", "Readings to check", slips_shown(shown))


def _agreement(fit: Fit, examiner: str | None) -> Iterator[Block]:
    study = fit.study
    sources = {agreement.OBSERVED: observed_agreement(study), agreement.MODEL: fit.predicted}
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
        charted, study.index_labels, _colours(study, examiner), study.standard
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
    yield Block("note", wording.long_run_sites(fit))


def _bias(project: Project, fit: Fit, shown: list[Card]) -> Iterator[Block]:
    study, posterior = fit.study, fit.posterior
    names = [card.examiner for card in shown if card.examiner in fit.biased]
    if not names:
        return
    yield Block("heading", "Bias")

    by_depth = bias_by_depth(posterior)
    chart = bias.depth_bias_chart(by_depth[by_depth["examiner"].isin(names)], _colours(study, None))
    caption = "Bias by true depth, with 95% bands."
    if "truth" in by_depth:
        caption += " Dashed lines are the truth."
    yield Block("chart", caption, chart=chart.properties(width=WIDTH, height=220), anchor="depth")

    zones = posterior.zones()
    where = f", at true depths of {posterior.reference_depths}" if posterior.reference_depths else ""
    for card in shown:
        if any(finding.kind == "site" for finding in card.findings):
            chart = bias.zone_chart(
                zones[zones["examiner"] == card.examiner], fit.spec.model.errs_in_proportion, study.unit
            )
            yield Block(
                "chart",
                f"{card.examiner}: bias by kind of site{where}.",
                chart=chart.properties(width=WIDTH - 120, height=150),
                anchor=f"sites-{study.examiners.index(card.examiner)}",
            )

    classes = fit.classes(project.merges_of(fit))
    classes = classes[classes["examiner"].isin(names)]
    if len(classes):
        yield Block("table", "Bias classes", tables.classes_shown(fit, classes))
    if classes["singleton"].any():
        yield Block("note", wording.SINGLETONS)


def _model(project: Project, fit: Fit) -> Iterator[Block]:
    yield Block("heading", "The model")
    if comparison := project.whole_comparison():
        yield Block("text", " ".join(comparison.explanation))
        yield Block("table", "Model comparison", tables.comparison_shown(comparison))
    yield Block("table", "Parameters", tables.parameters_shown(fit))


def _methods(project: Project, fit: Fit, examiner: str | None) -> Iterator[Block]:
    study = fit.study
    yield Block("heading", "Methods")
    yield Block("text", wording.methods_paragraph(fit, project.marks))
    notes = [note for note in study.notes if not _names_another(study, examiner, note)]
    if withheld := len(study.notes) - len(notes):
        notes.append(f"The report on the whole study has {count(withheld, 'further note')} on the readings.")
    yield from (Block("note", note) for note in notes)
    about = wording.reproduction(fit, _study_name(study, examiner))
    yield Block("table", "To reproduce this report", Shown(about, about))


def require_examiner(study: Study, examiner: str | None) -> None:
    """Refuse a report on someone who is not in the study."""
    require(
        examiner in (None, *study.examiners),
        f"There is no examiner {examiner!r}. Choose {listed(study.examiners, 'or')}.",
    )


def document_of(project: Project, examiner: str | None = None, progress: Progress = silent) -> Document:
    """The report on a project's current fit, for the study or for one examiner."""
    study = project.study
    fit = project.current()
    assert fit is not None
    require_examiner(study, examiner)
    fit.work_out(progress)
    shown = [card for card in cards(fit, project.marks) if examiner in (None, card.examiner)]
    if examiner is None:
        title, warnings = "Calibration report", fit.warnings
    else:  # the card itself tells of misfit and of doubts about the model
        title = f"Calibration report: {examiner}"
        warnings = [*fit.failures, *fit.cautions_naming(_nameable(study, examiner))]
    blocks = [
        Block("lead", headline(shown)),
        *(Block("warning", text) for text in warnings),
        *_cards(fit, shown, project.marks),
        *_agreement(fit, examiner),
        *_bias(project, fit, shown),
    ]
    if examiner is None:
        blocks += _model(project, fit)
    blocks += _methods(project, fit, examiner)
    subtitle = f"{_study_name(study, examiner)}: {study.describe()}. {fit.spec.model.label}."
    if study.truth is not None:
        subtitle += " The data are simulated."
    alarm = "" if fit.converged else "Not converged: do not rely on the model's numbers."
    return Document(title, subtitle, alarm, blocks)
