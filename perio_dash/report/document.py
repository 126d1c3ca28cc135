"""A report's content, whatever its format."""

from collections.abc import Iterator
from dataclasses import replace

from perio_dash.analysis.verdicts import ReportCards, judged_measures
from perio_dash.charts.marks import KEY
from perio_dash.errors import require
from perio_dash.progress import Progress, part, silent
from perio_dash.report import privacy, sections, wording
from perio_dash.report.blocks import Block, Document
from perio_dash.report.card_tables import marks_shown, noise_sentence, slips_shown, team_view
from perio_dash.report.feedback import grade_sentence
from perio_dash.report.score_tables import score_methods
from perio_dash.report.tables import Shown
from perio_dash.storage.project import Project
from perio_dash.study.study import Study
from perio_dash.training.cards import Card, headline
from perio_dash.words import count, listed


def _theirs(cards: list[Card], examiner: str | None) -> list[Card]:
    return [card for card in cards if examiner in (None, card.examiner)]


def _cards(made: ReportCards, shown: list[Card], anchors: set[str]) -> Iterator[Block]:
    study = made.project.study
    team = team_view(study, shown)
    if len(shown) > 1:
        yield Block("team", team=team, cards=shown)
    yield Block("note", f"{KEY} {made.marks_sentence} {wording.LONG_RUN}")
    yield Block("heading", "Report cards" if len(shown) > 1 else "Report card")
    for card in shown:
        charts = [
            sections.anchor_of(study.of(finding.measure.name) if card.lines else study, finding)
            for finding in card.findings
        ]
        links = [anchor if anchor in anchors else "" for anchor in charts]
        yield Block(
            "card", noise_sentence(study, card), marks_shown(study, card), card=card, links=links, team=team
        )
    if any(len(card.slips) for card in shown):
        yield Block("table", "Readings to check", slips_shown(shown))


def _results(
    made: ReportCards, own: Project, shown: list[Card], examiner: str | None
) -> dict[str, list[Block]]:
    """One measure's sections, by heading. A whole class's are its grades, which say more than its pairs."""
    if examiner is None and (grades := made.grades.get(own.study.measure.name)):
        return {"The class": list(sections.class_section(grades, shown))}
    if (fit := own.current()) is None:
        return {"Agreement": list(sections.score_section(own.study, examiner))}
    return {
        "Agreement": list(sections.agreement_section(fit, examiner)),
        "Bias": list(sections.bias_section(own, fit, shown)),
        "The model": [] if examiner else list(sections.model_section(own, fit)),
    }


def _measure(made: ReportCards, own: Project, examiner: str | None) -> Iterator[Block]:
    """A measure that is one of several has one heading, and its tables bear its name."""
    measure, is_alone = own.study.measure, len(made.by_measure) == 1
    if not (shown := _theirs(made.by_measure[measure.name], examiner)):
        return
    if not is_alone:
        yield Block("heading", measure.label)
        yield Block("team", team=team_view(own.study, shown), cards=shown)
    for heading, blocks in _results(made, own, shown, examiner).items():
        if is_alone and blocks:
            yield from (Block("heading", heading), *blocks)
        else:
            yield from (
                replace(b, text=f"{measure.label}: {b.text}") if b.kind == "table" else b for b in blocks
            )


def _grades(made: ReportCards, examiner: str | None) -> Iterator[Block]:
    for grades in made.grades.values():
        text = grades.headline if examiner is None else grade_sentence(grades, examiner)
        yield Block("lead", text if len(made.grades) == 1 else f"{grades.study.measure.label}: {text}")


def _methods(study: Study, measures: list[Project], examiner: str | None) -> Iterator[Block]:
    yield Block("heading", "Methods")
    fits = [own.current() for own in measures]
    for own, fit in zip(measures, fits, strict=True):
        marks = own.marks.of(own.study.measure)
        yield Block("text", wording.methods_paragraph(fit, marks) if fit else score_methods(own.study, marks))
    notes = [note for note in study.notes if not privacy.names_another(study, examiner, note)]
    if withheld := len(study.notes) - len(notes):
        notes.append(f"The report on the whole study has {count(withheld, 'further note')} on the readings.")
    yield from (Block("note", note) for note in notes)
    about = wording.reproduction(measures[0].study, fits[0], privacy.study_name(study, examiner))
    yield Block("table", "To reproduce this report", Shown(about, about))


def with_cards(study: Study) -> list[str]:
    """Those on whom there can be a report."""
    return [name for name in study.everyone if not (study.has_key and name == study.standard)]


def require_examiner(study: Study, examiner: str | None) -> None:
    """Refuse a report on someone who has no card."""
    known = with_cards(study)
    require(examiner in (None, *known), f"There is no card for {examiner!r}. Choose {listed(known, 'or')}.")


def document_of(project: Project, examiner: str | None = None, progress: Progress = silent) -> Document:
    """The report on a project's current fits, for the study or for one examiner."""
    study, made, measures = project.study, ReportCards(project), judged_measures(project)
    require_examiner(study, examiner)
    fits = [fit for own in measures if (fit := own.current())]
    for k, fit in enumerate([] if study.has_key else fits):
        fit.work_out(part(progress, k / len(fits), (k + 1) / len(fits)))

    shown = _theirs(made.each, examiner)
    results = [block for own in measures for block in _measure(made, own, examiner)]
    warnings = [Block("warning", text) for text in made.warnings_for(examiner)]
    cards = list(_cards(made, shown, {block.anchor for block in results}))
    if not study.has_key:
        blocks = [Block("lead", headline(shown)), *warnings, *cards, *results]
    else:
        verdicts = [Block("heading", "In the long run"), Block("lead", headline(shown)), *warnings, *cards]
        blocks = [*_grades(made, examiner), *(verdicts + results if examiner else results + verdicts)]
    blocks += _methods(study, measures, examiner)
    subtitle = f"{privacy.study_name(study, examiner)}: {study.describe()}."
    if study.measures != ["depth"]:
        subtitle += f" {listed(own.study.measure.noun for own in measures).capitalize()}."
    if fits:
        subtitle += f" {fits[0].spec.model.label}."
    if study.truth is not None:
        subtitle += " The data are simulated."
    title = "Calibration report" if examiner is None else f"Calibration report: {examiner}"
    is_sound = all(fit.converged for fit in fits)
    alarm = "" if is_sound else "Not converged: do not rely on the model's numbers."
    return Document(title, subtitle, alarm, blocks)
