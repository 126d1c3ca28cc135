"""Report cards from a study: the Python twin of `perio-dash cards`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from perio_dash.analysis import fitting
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.models.sampling import Settings
from perio_dash.posterior.agreement.long_run import check_mix
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, silent
from perio_dash.storage.project import Choices, Project, Task
from perio_dash.study.mixes import DAY
from perio_dash.study.study import Study
from perio_dash.training import cards as training
from perio_dash.training.grades import Grades, all_grades
from perio_dash.training.marks import OUR_MARKS, PassMarks, marks_sentence
from perio_dash.training.score_cards import score_cards
from perio_dash.training.whole_cards import whole_cards


def no_verdict_sentence(study: Study) -> str:
    """Why one of the chart's measures can have no cards; empty if it can."""
    if study.standard is not None and study.has_repeats:
        return ""
    why = "the standard did not record it" if study.standard is None else "no site was read twice"
    return f"{study.measure.label} gets no verdict: {why}."


def judged_measures(project: Project) -> list[Project]:
    """The project as it stands for each measure that gets cards."""
    others = [other for other in project.study.others if not no_verdict_sentence(other)]
    return [project.about(study) for study in (project.study, *others)]


def unfitted(project: Project, afresh: bool = False) -> list[Task]:
    """The fits that the cards of all measures still lack, or all that they need."""
    return [
        (own.study, plan)
        for own in judged_measures(project)
        if own.study.measure.in_mm
        for plan in (own.choices.plans() if afresh else own.unfitted())
    ]


def is_fitted(project: Project) -> bool:
    """Whether every measure that needs a fit has one, though it may be old."""
    return all(own.current() or not own.study.measure.in_mm for own in judged_measures(project))


def all_cards(project: Project) -> dict[str, list[training.Card]]:
    """By measure, the cards of each that is a score or has its fit."""
    made = {}
    for own in judged_measures(project):
        study, measure = own.study, own.study.measure
        if not measure.in_mm:
            study.require_repeats()
            study.require_standard()
            found = score_cards(study, own.marks.of(measure))
            made[measure.name] = [card for card in found if card.examiner in study.judged]
        elif fit := own.current():
            made[measure.name] = training.cards(fit, own.marks)
    return made


@dataclass(frozen=True, eq=False)
class ReportCards:
    """What `perio_dash.cards` returns. docs/reference.md lists the members that are public."""

    project: Project

    def __repr__(self) -> str:
        return f"<Report cards. {training.headline(self.each)}>"

    @cached_property
    def by_measure(self) -> dict[str, list[training.Card]]:
        """Each measure's cards."""
        return all_cards(self.project)

    @cached_property
    def each(self) -> list[training.Card]:
        """The trainees' cards, then the standard's, with a line for each measure."""
        return whole_cards(self.by_measure)

    @cached_property
    def grades(self) -> dict[str, Grades]:
        """By measure, the plain percentages against an answer key; empty without one."""
        study = self.project.study
        return all_grades(study, self.project.marks) if study.has_key else {}

    @property
    def fit(self) -> Fit | None:
        """That of the study's first measure; None for a score."""
        return self.project.current()

    @property
    def marks(self) -> PassMarks:
        """Those of the first measure."""
        return self.project.marks.of(self.project.study.measure)

    @property
    def verdicts(self) -> dict[str, str]:
        """Each examiner's verdict on the first measure."""
        return {card.examiner: card.verdict for card in self.by_measure[self.marks.measure]}

    @property
    def table(self) -> pd.DataFrame:
        """One row for each examiner and pass mark of the first measure."""
        return training.summary_table(self.by_measure[self.marks.measure]).reset_index(drop=True)

    def of(self, measure: str) -> "ReportCards":
        """The cards of one measure."""
        study = self.project.study.only([measure])
        return ReportCards(self.project.about(study))

    def warnings_for(self, examiner: str | None = None) -> list[str]:
        """The measures that have no cards, and the fits' warnings, which on a chart name their measure.

        One examiner's name no other trainee, and leave misfit and doubts about the model to their card.
        """
        study = self.project.study
        found = [text for other in study.others if (text := no_verdict_sentence(other))]
        for own in judged_measures(self.project):
            if fit := own.current():
                texts = fit.warnings
                if examiner is not None:
                    texts = [*fit.failures, *fit.cautions_naming([examiner, str(study.standard)])]
                found += [f"{own.study.measure.label}: {text}" if study.others else text for text in texts]
        return found

    @property
    def marks_sentence(self) -> str:
        """Whose the marks are, and what they refer to."""
        return marks_sentence(
            *(self.project.marks.of(own.study.measure) for own in judged_measures(self.project))
        )

    def to_dict(self) -> dict[str, Any]:
        """What `perio-dash cards --json` prints; docs/reference.md describes the keys.

        Examples
        --------
        >>> import perio_dash as pdash
        >>> found = pdash.cards(pdash.simulate(subjects=4)).to_dict()
        >>> found["model"], [card["examiner"] for card in found["cards"]]
        (5, ['A', 'B', 'C', 'S'])
        """
        found = {
            "cards": [card.to_dict() for cards in self.by_measure.values() for card in cards],
            "notes": [*self.project.study.notes, self.marks_sentence, *self.warnings_for()],
            "model": self.fit.model if self.fit else None,
            "mix": self.marks.mix,
            "certainty": self.marks.certainty,
        }
        if self.grades:
            found["grades"] = [grades.to_dict() for grades in self.grades.values()]
        if len(self.by_measure) > 1:
            found["overall"] = [
                {"examiner": card.examiner, "verdict": card.verdict, "reason": card.reason}
                for card in self.each
            ]
        return found


def cards(
    study: Study,
    model: int = FOR_CARDS,
    *,
    marks: str | Mapping[str, float] = "perio-dash",
    certainty: float = OUR_MARKS.certainty,
    mix: str = DAY,
    priors: Any = None,
    tooth_effect: bool = False,
    engine: str = "compiled",
    seed: int = 1,
    chains: int = 4,
    draws: int | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> ReportCards:
    """Say who is ready, and what each examiner does wrong.

    Parameters
    ----------
    study
        From `read_study` or `simulate`. It needs a standard examiner or an answer key. Each of its
        measures gets cards.
    model
        Cards from any model but 5 state its blind spot. Recession and attachment always take Model 5.
    marks
        "perio-dash" is our own: 90% within 1 mm of the standard and of one's own repeat, and a bias under
        0.5 mm overall and in pockets of 4 mm or more. "andrade" and "fitzgerald" are published. Or give
        your own, such as ``{"standard.kappa_w": 0.7, "own.within_1": 95, "bias.deep": 0.5}``; a further
        measure's are named like ``"plaque.standard.exact"``.
    certainty
        The posterior probability that a verdict takes.
    mix, priors, tooth_effect, engine, seed, chains, draws, cache, progress
        As for `fit`.

    Returns
    -------
    ReportCards
        The `verdicts` by examiner, a `table` of every mark and the `fit`, all for the study's first measure;
        `of(measure)` for another; and `to_dict()`, with every measure and the findings.

    Examples
    --------
    >>> import perio_dash as pdash
    >>> pdash.cards(pdash.simulate(subjects=4)).verdicts["B"]
    'not yet'
    """
    check_mix(study, mix)
    chosen = replace(OUR_MARKS, certainty=certainty, mix=mix)
    if isinstance(marks, str):
        chosen = chosen.with_preset(marks)
    else:
        chosen = chosen.with_only(marks, study.measure.name)
    (spec,) = fitting.specs_of([model], priors, tooth_effect)
    choices = Choices(model, (spec.priors,), tooth_effect, Settings(engine, seed, chains, draws))
    project = Project(study, choices, marks=chosen)
    project = project.with_fits(fitting.run_fits(unfitted(project), progress, cache))
    progress(1.0, "Done")
    return ReportCards(project)
