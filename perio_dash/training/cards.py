"""Report cards: who is ready."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.as_json import number, records
from perio_dash.agreement.indices import INDICES
from perio_dash.arrays import Bools, evenly
from perio_dash.models.posterior import Posterior
from perio_dash.posterior.agreement.long_run import central_draws
from perio_dash.posterior.bias.by_depth import mean_bias
from perio_dash.posterior.bias.slips import likely_slips
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import estimate, long_run_limits, quantiles
from perio_dash.study.measures import DEPTH, Measure
from perio_dash.training.card_cautions import card_cautions
from perio_dash.training.evidence import Evidence, evidence_of, is_lacking, lack_sentence, open_sentence
from perio_dash.training.findings import BIAS_KINDS, Finding, findings
from perio_dash.training.marks import DEEP, PassMarks, mark_label
from perio_dash.words import chance, listed, percent

READY, NOT_YET, TOO_LITTLE, NO_VERDICT = "ready", "not yet", "too little data", "no verdict"
MOST_NAMED = 10
GROSS = 2  # times the limit for bias: what no part of the mouth may be off by
MARK_COLUMNS = [
    "against", "index", "mark", "estimate", "lower", "upper", "probability", "standard_own", "enough_data"
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Card:
    """One examiner's verdict, in words that name no other trainee.

    `marks` has a row for each pass mark. `probability` is that of meeting them all, and `certainty` is
    what a verdict takes. `noise` is in millimetres at the study's typical depth, and empty for a score.
    `slips` lists the readings to check. A card for a whole chart has each measure's as its `lines`.
    """

    examiner: str
    is_standard: bool
    verdict: str
    reason: str
    probability: float
    certainty: float
    marks: pd.DataFrame
    noise: dict[str, float]
    findings: list[Finding]
    slips: pd.DataFrame
    cautions: list[str]
    measure: Measure = DEPTH
    lines: tuple["Card", ...] = ()

    @property
    def title(self) -> str:
        """The examiner's name, and whether they are the standard."""
        return f"{self.examiner} (standard)" if self.is_standard else self.examiner

    @property
    def is_clean(self) -> bool:
        """Whether faults were looked for, in enough sites, and none was found."""
        if self.lines:
            return all(line.is_clean for line in self.lines)
        looked = self.verdict != NO_VERDICT and self.marks["enough_data"].all()
        return bool(looked and not (self.findings or self.is_standard))

    def to_dict(self) -> dict[str, Any]:
        """One of the cards that `perio-dash cards --json` prints."""
        return {
            "examiner": self.examiner,
            "measure": self.measure.name,
            "is_standard": self.is_standard,
            "verdict": self.verdict,
            "reason": self.reason,
            "probability": self.probability,
            "marks": records(self.marks),
            "noise": {name: number(value) for name, value in self.noise.items()},
            "cautions": self.cautions,
            "findings": [
                {
                    "kind": each.kind,
                    "sentence": each.sentence,
                    "evidence": each.evidence,
                    "advice": each.advice,
                }
                for each in self.findings
            ],
            "slips": records(self.slips.drop(columns="examiner")),
        }


def against_marks(
    posterior: Posterior, name: str, marks: PassMarks, seen: Evidence
) -> tuple[pd.DataFrame, Bools]:
    """A row for each mark, and draws × marks: whether it is met.

    The standard is held to the marks for their own repeat only, and a class to those only if it made
    repeats. A model without bias judges none.
    """
    study, limits = posterior.study, long_run_limits(posterior.study.measure)
    standard = str(study.standard)
    partners = {"own": name} if name == standard else {"standard": standard, "own": name}
    if study.has_key and seen.repeated < FEW_SITES:
        del partners["own"]
    standards_own = central_draws(posterior, marks.mix, standard, standard)
    rows: list[tuple[Any, ...]] = []
    met = []
    for against, partner in partners.items():
        agreement = central_draws(posterior, marks.mix, name, partner)
        for index, mark in getattr(marks, against).items():
            column = INDICES.index(index)
            met.append(agreement[:, column] >= mark)
            best = estimate(standards_own[:, column])["estimate"]
            rows.append((against, index, mark, *limits(agreement[:, column]), met[-1].mean(), best))
    for where, mark in marks.bias.items() if name in posterior.biased else ():
        bias = mean_bias(posterior, name, low=DEEP if where == "deep" else -math.inf, mix=marks.mix).mm
        bias = bias[evenly(len(bias), len(standards_own))]
        met.append(abs(bias) < mark)
        rows.append(("bias", where, mark, *quantiles(bias), met[-1].mean(), math.nan))
    table = pd.DataFrame([(*row, not is_lacking(seen, *row[:2])) for row in rows], columns=MARK_COLUMNS)
    return table.astype({"enough_data": bool}), np.array(met, dtype=bool).reshape(
        len(rows), len(standards_own)
    ).T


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


def _verdict(fit: Fit, seen: Evidence, table: pd.DataFrame, met: Bools, certainty: float) -> tuple[str, str]:
    """A mark with too little data can neither pass nor fail anyone; the others can still fail them."""
    if not fit.converged:
        return (
            NO_VERDICT,
            "The fit has not converged, so nothing can rest on it. Try another seed or more draws.",
        )
    if table.empty:
        return NO_VERDICT, "No pass mark applies to this examiner."
    enough = table["enough_data"].to_numpy()
    probability = float(met[:, enough].all(axis=1).mean())
    verdict = verdict_of(probability, certainty)
    varies = np.ptp(fit.study.codes.level) > 0 and table["estimate"].notna().all()
    if not enough.all() and (verdict != NOT_YET or not varies):
        return TOO_LITTLE, lack_sentence(
            seen, list(zip(table["against"][~enough], table["index"][~enough], strict=True))
        )
    if not varies:
        sizes = fit.study.measure.sizes
        return (
            TOO_LITTLE,
            f"{sizes.capitalize()} vary too little to judge by. Use subjects with a range of {sizes}.",
        )

    overall = (
        f"The chance that they meet every pass mark is {chance(float(met.all(axis=1).mean()), certainty)}."
    )
    weakest = table[enough].sort_values("probability", kind="stable").to_dict("records")[0]
    label = mark_label(fit.study, weakest["against"], weakest["index"])
    label = label[0].lower() + label[1:].replace(" (%)", "").replace(" (mm)", "")
    if verdict == READY:
        return READY, overall
    if verdict == NOT_YET:
        return NOT_YET, f"{overall} The weakest is {label}."
    return TOO_LITTLE, (
        f"{overall} Ready takes {percent(certainty)}, and the open question is {label}. "
        f"{open_sentence(seen, weakest, certainty)}"
    )


def _card(fit: Fit, name: str, marks: PassMarks, found: list[Finding], slips: pd.DataFrame) -> Card:
    seen = evidence_of(fit.study, name)
    table, met = against_marks(fit.posterior, name, marks, seen)
    verdict, reason = _verdict(fit, seen, table, met, marks.certainty)
    limit = GROSS * max(marks.bias.values(), default=math.inf)
    judged = verdict == READY or (verdict == TOO_LITTLE and not is_lacking(seen, "bias", "overall"))
    if judged and any(finding.at_least > limit for finding in found):
        verdict = NOT_YET
        reason = f"They surely misread some sites by over {limit:g} mm, which is twice the limit for bias."
    elif verdict == READY and any(finding.kind in BIAS_KINDS for finding in found):
        reason += " They still have a bias to correct, which these marks allow."
    return Card(
        examiner=name,
        is_standard=name == fit.study.standard,
        verdict=verdict,
        reason=reason,
        probability=float(met.all(axis=1).mean()),
        certainty=marks.certainty,
        marks=table,
        noise=estimate(fit.posterior.noise_in_mm(name)),
        findings=found,
        slips=slips,
        cautions=card_cautions(fit, name, marks, table, seen),
        measure=fit.study.measure,
    )


def cards(fit: Fit, marks: PassMarks) -> list[Card]:
    """A card for each trainee, then the standard."""
    marks = marks.of(fit.study.measure)
    with fit.posterior.results.together():
        found, slips = findings(fit), likely_slips(fit.posterior)
        return [
            _card(
                fit,
                name,
                marks,
                [finding for finding in found if finding.examiner == name],
                slips[(slips["examiner"] == name) & fit.converged],
            )
            for name in fit.study.judged
        ]


def headline(all_cards: list[Card]) -> str:
    """The trainees' verdicts in a sentence."""
    shown = [card for card in all_cards if not card.is_standard] or all_cards
    sentences = []
    for verdict in (READY, NOT_YET, TOO_LITTLE, NO_VERDICT):
        if names := [card.examiner for card in shown if card.verdict == verdict]:
            who = listed(names) if len(names) <= MOST_NAMED else f"{len(names)} of {len(shown)}"
            sentences.append(f"{verdict.capitalize()}: {who}.")
    return " ".join(sentences)


def summary_table(all_cards: list[Card]) -> pd.DataFrame:
    """One row for each examiner and pass mark; on cards for a whole chart, with its `measure`."""
    named = ["measure"] if any(card.lines for card in all_cards) else []
    columns = ["examiner", *named, "verdict", *MARK_COLUMNS]
    tables = [
        line.marks.assign(examiner=line.examiner, measure=line.measure.name, verdict=line.verdict)
        for card in all_cards
        for line in card.lines or [card]
        if len(line.marks)
    ]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)
