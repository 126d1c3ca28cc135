"""Report cards: who is ready."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES, index_labels
from perio_dash.arrays import Floats
from perio_dash.posterior.cautions import FEW_SITES, evidence
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import estimate, shortest
from perio_dash.posterior.long_run import long_run_pairs
from perio_dash.posterior.marks import PassMarks
from perio_dash.study.study import Study
from perio_dash.training.findings import Finding, findings
from perio_dash.words import chance, count, listed

READY, NOT_YET, TOO_LITTLE, NO_VERDICT = "ready", "not yet", "too little data", "no verdict"
AGAINST = {"standard": "against the standard", "own": "against their own repeat"}
BLIND_SPOTS = {
    0: "Model 0 gives everyone the same noise and no bias, so it cannot tell examiners apart.",
    1: "Model 1 assumes that nobody is biased.",
    2: "Model 2 allows only a constant bias, so it can flatter an examiner who misses deep pockets.",
    3: "Model 3 can flatter an examiner who misses deep pockets.",
}


@dataclass(frozen=True, eq=False)
class Card:
    """One examiner's verdict. `marks` has a row for each pass mark, and `probability` is that of
    meeting them all."""

    examiner: str
    is_standard: bool
    verdict: str
    reason: str
    probability: float
    marks: pd.DataFrame
    findings: list[Finding]
    cautions: list[str]


def pair_draws(study: Study, long_run: Floats, one: str, other: str) -> Floats:
    """Draws × indices of one pair's long-run agreement."""
    first, second = sorted([one, other])
    return long_run[:, long_run_pairs(study.examiners).index((first, second))]


def judge(study: Study, long_run: Floats, name: str, marks: PassMarks) -> tuple[pd.DataFrame, float]:
    """Each mark with the chance of meeting it, and the chance of meeting them all.

    The standard is held to the marks for their own repeat only.
    """
    standard, rows, meets_all = str(study.standard), [], np.ones(len(long_run), dtype=bool)
    best = pair_draws(study, long_run, standard, standard)
    for against, other in [("standard", standard)] * (name != standard) + [("own", name)]:
        for index, mark in getattr(marks, against).items():
            draws = pair_draws(study, long_run, name, other)[:, INDICES.index(index)]
            meets_all &= draws >= mark
            own_best = estimate(best[:, INDICES.index(index)])["estimate"]
            rows.append((against, index, mark, *shortest(draws), float(np.mean(draws >= mark)), own_best))
    columns = ["against", "index", "mark", "estimate", "lower", "upper", "probability", "standard_own"]
    return pd.DataFrame(rows, columns=columns), float(meets_all.mean())


def verdict_of(probability: float, certainty: float) -> str:
    """Ready or not yet when that is certain enough."""
    return READY if probability >= certainty else NOT_YET if 1 - probability >= certainty else TOO_LITTLE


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
        return (
            TOO_LITTLE,
            f"Only {count(int(seen['repeated']), 'site')} of theirs were read twice; a verdict takes at "
            f"least {FEW_SITES}.",
        )
    if table["estimate"].isna().any() or np.ptp(fit.study.codes.level) == 0:
        return (
            TOO_LITTLE,
            "Depths vary too little to judge by. Use subjects with a range of depths.",
        )
    verdict = verdict_of(probability, certainty)
    reason = f"The chance that their long-run agreement meets every pass mark is {chance(probability)}."
    if verdict == TOO_LITTLE:
        reason += (
            f" Ready takes {certainty:.0%} or more, and not yet {1 - certainty:.0%} or less; more subjects "
            "would help to settle it."
        )
    return verdict, reason


def _cautions(fit: Fit, name: str, table: pd.DataFrame, recommended: bool) -> list[str]:
    labels, owner = index_labels(fit.study.scale), fit.slots[1]
    found = [
        f"The model does not fit the readings well, so treat this card with care. {text}"
        for text in fit.misfit_for(name)
    ]
    if fit.model in BLIND_SPOTS and (not recommended or fit.model == 0):
        found.append(
            BLIND_SPOTS[fit.model]
            + (
                " The readings show no clear difference between them."
                if recommended
                else " The recommended model is safer for verdicts."
            )
        )
    for row in table[table["mark"] > table["standard_own"]].to_dict("records"):
        found.append(
            f"{labels[row['index']]}: the mark of {row['mark']:g} {AGAINST[row['against']]} is beyond "
            "the standard examiner's "
            "agreement with their own repeat "
            f"({row['standard_own']:.{2 if row['index'] == 'kappa_w' else 0}f})."
        )
    e = fit.study.examiners.index(name)
    if (table["against"] == "own").any() and (owner == e).sum() == (fit.study.codes.examiner == e).sum():
        found.append(
            "They never repeated a site, so agreement with their own repeat is inferred by the model."
        )
    return found


def cards(fit: Fit, marks: PassMarks, recommended: bool = False) -> list[Card]:
    """A card for each trainee, then the standard. `recommended` says that a comparison chose the model."""
    study, seen, said, made = fit.study, evidence(fit.study), findings(fit), []
    for name in [*study.trainees, str(study.standard)]:
        table, probability = judge(study, fit.results.long_run_draws, name, marks)
        own_seen = seen.iloc[study.examiners.index(name)]
        verdict, reason = _verdict(fit, own_seen, table, probability, marks.certainty)
        anchored = np.isfinite(own_seen["links"])
        own = [
            finding for finding in said if finding.examiner == name and (anchored or finding.kind == "noise")
        ]
        made.append(
            Card(
                name,
                name == study.standard,
                verdict,
                reason,
                probability,
                table,
                own,
                _cautions(fit, name, table, recommended),
            )
        )
    return made


def headline(all_cards: list[Card]) -> str:
    """The trainees' verdicts in a sentence."""
    shown = [card for card in all_cards if not card.is_standard] or all_cards
    names = {
        v: [card.examiner for card in shown if card.verdict == v]
        for v in (READY, NOT_YET, TOO_LITTLE, NO_VERDICT)
    }
    return " ".join(f"{verdict.capitalize()}: {listed(who)}." for verdict, who in names.items() if who)


def summary_table(all_cards: list[Card]) -> pd.DataFrame:
    """One row for each examiner and pass mark."""
    tables = [
        card.marks.assign(examiner=card.examiner, verdict=card.verdict)
        for card in all_cards
        if len(card.marks)
    ]
    columns = ["examiner", "verdict", *all_cards[0].marks]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)
