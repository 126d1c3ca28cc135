"""Report cards: who is ready."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES, index_labels
from perio_dash.arrays import Floats
from perio_dash.posterior.agreement.long_run import long_run_draws, pair_draws
from perio_dash.posterior.diagnostics.cautions import FEW_SITES, evidence
from perio_dash.posterior.diagnostics.checks import misfit_for
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import estimate, shortest
from perio_dash.study.study import Study
from perio_dash.training.findings import Finding, findings
from perio_dash.training.marks import PassMarks
from perio_dash.words import beside, chance, count, listed, percent

READY, NOT_YET, TOO_LITTLE, NO_VERDICT = "ready", "not yet", "too little data", "no verdict"
AGAINST = {"standard": "against the standard", "own": "against their own repeat"}
MARK_COLUMNS = ["against", "index", "mark", "estimate", "lower", "upper", "probability", "standard_own"]


@dataclass(frozen=True, eq=False)
class Card:
    """One examiner's verdict, in words that name no other trainee.

    `marks` has a row for each pass mark. `probability` is that of meeting them all, and `certainty` is
    what a verdict takes.
    """

    examiner: str
    is_standard: bool
    verdict: str
    reason: str
    probability: float
    certainty: float
    marks: pd.DataFrame
    findings: list[Finding]
    cautions: list[str]

    @property
    def title(self) -> str:
        """The examiner's name, and whether they are the standard."""
        return f"{self.examiner} (standard)" if self.is_standard else self.examiner

    @property
    def is_clean(self) -> bool:
        """Whether faults were looked for and none was found."""
        return not (self.findings or self.is_standard or self.verdict == NO_VERDICT)


def against_marks(study: Study, long_run: Floats, name: str, marks: PassMarks) -> tuple[pd.DataFrame, float]:
    """Each mark with the chance of meeting it, and the chance of meeting them all.

    The standard is held to the marks for their own repeat only.
    """
    standard = str(study.standard)
    partners = {"own": name} if name == standard else {"standard": standard, "own": name}
    standards_own = pair_draws(study.examiners, long_run, standard, standard)
    meets_all = np.ones(len(long_run), dtype=bool)
    rows = []
    for against, partner in partners.items():
        agreement = pair_draws(study.examiners, long_run, name, partner)
        for index, mark in getattr(marks, against).items():
            column = INDICES.index(index)
            meets = agreement[:, column] >= mark
            meets_all &= meets
            limits = shortest(agreement[:, column])
            best = estimate(standards_own[:, column])["estimate"]
            rows.append((against, index, mark, *limits, float(meets.mean()), best))
    return pd.DataFrame(rows, columns=MARK_COLUMNS), float(meets_all.mean())


def is_certain(probability: float, certainty: float) -> bool:
    """Whether a probability reaches the certainty, however binary fractions round: 1 − 0.07 < 0.93."""
    return round(probability, 12) >= round(certainty, 12)


def verdict_of(probability: float, certainty: float) -> str:
    """Ready or not yet when that is certain enough."""
    if is_certain(probability, certainty):
        return READY
    if is_certain(1 - probability, certainty):
        return NOT_YET
    return TOO_LITTLE


def _verdict(
    fit: Fit, seen: pd.Series, table: pd.DataFrame, probability: float, certainty: float
) -> tuple[str, str]:
    if not fit.converged:
        return NO_VERDICT, "The fit has not converged, so nothing can rest on it. Fit again with more draws."
    if table.empty:
        return NO_VERDICT, "No pass mark applies to the standard examiner."
    if np.isinf(seen["links"]):
        return (
            TOO_LITTLE,
            "No shared sites lead from this examiner to the standard. Have them probe the same sites.",
        )
    if seen["repeated"] < FEW_SITES:
        sites = count(int(seen["repeated"]), "site")
        return TOO_LITTLE, f"Only {sites} of theirs were read twice; a verdict takes at least {FEW_SITES}."
    if table["estimate"].isna().any() or np.ptp(fit.study.codes.level) == 0:
        return TOO_LITTLE, "Depths vary too little to judge by. Use subjects with a range of depths."
    verdict = verdict_of(probability, certainty)
    reason = (
        f"The chance that their long-run agreement meets every pass mark is {chance(probability, certainty)}."
    )
    if verdict == TOO_LITTLE:
        reason += (
            f" Ready takes {percent(certainty)} or more, and not yet {percent(1 - certainty)} or less; more "
            "subjects would help to settle it."
        )
    return verdict, reason


def _blind_spot(fit: Fit) -> list[str]:
    """A comparison has looked for what the model cannot see, but for differences between examiners."""
    model = fit.spec.model
    if model.blind_spot and not fit.chosen_from:
        return [f"{model.blind_spot} The recommended model is safer for verdicts."]
    if not model.has_own_noise:
        return [f"{model.blind_spot} The readings show no clear difference between them."]
    return []


def _marks_beyond_the_standard(study: Study, table: pd.DataFrame) -> list[str]:
    found = []
    for row in table[table["mark"] > table["standard_own"]].to_dict("records"):
        standards_own = beside(row["standard_own"], [row["mark"]], 2 if row["index"] == "kappa_w" else 0)
        found.append(
            f"{index_labels(study.scale)[row['index']]}: the mark of {row['mark']:g} "
            f"{AGAINST[row['against']]} is beyond the standard examiner's agreement with their own repeat "
            f"({standards_own})."
        )
    return found


def _ever_repeated(study: Study, name: str) -> bool:
    e = study.examiners.index(name)
    return bool(np.sum(study.codes.examiner == e) > np.sum(study.slots[1] == e))


def _cautions(fit: Fit, name: str, table: pd.DataFrame) -> list[str]:
    found = []
    if misfit := misfit_for(fit.checks, name, str(fit.study.standard)):
        found.append(f"The model does not fit the readings well, so treat this card with care. {misfit}")
    found += _blind_spot(fit)
    found += fit.doubts
    found += _marks_beyond_the_standard(fit.study, table)
    if (table["against"] == "own").any() and not _ever_repeated(fit.study, name):
        found.append(
            "They never repeated a site, so agreement with their own repeat is inferred by the model."
        )
    return found


def cards(fit: Fit, marks: PassMarks) -> list[Card]:
    """A card for each trainee, then the standard."""
    study = fit.study
    long_run = long_run_draws(fit.posterior)
    all_evidence = evidence(study)
    all_findings = findings(fit)
    made = []
    for name in [*study.trainees, str(study.standard)]:
        table, probability = against_marks(study, long_run, name, marks)
        seen = all_evidence.iloc[study.examiners.index(name)]
        verdict, reason = _verdict(fit, seen, table, probability, marks.certainty)
        made.append(
            Card(
                examiner=name,
                is_standard=name == study.standard,
                verdict=verdict,
                reason=reason,
                probability=probability,
                certainty=marks.certainty,
                marks=table,
                findings=[finding for finding in all_findings if finding.examiner == name],
                cautions=_cautions(fit, name, table),
            )
        )
    return made


def headline(all_cards: list[Card]) -> str:
    """The trainees' verdicts in a sentence."""
    shown = [card for card in all_cards if not card.is_standard] or all_cards
    sentences = []
    for verdict in (READY, NOT_YET, TOO_LITTLE, NO_VERDICT):
        if names := [card.examiner for card in shown if card.verdict == verdict]:
            sentences.append(f"{verdict.capitalize()}: {listed(names)}.")
    return " ".join(sentences)


def summary_table(all_cards: list[Card]) -> pd.DataFrame:
    """One row for each examiner and pass mark."""
    columns = ["examiner", "verdict", *MARK_COLUMNS]
    tables = [
        card.marks.assign(examiner=card.examiner, verdict=card.verdict)
        for card in all_cards
        if len(card.marks)
    ]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)
