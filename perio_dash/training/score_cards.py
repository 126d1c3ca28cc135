"""Report cards for yes-or-no and graded measures. Verdicts rest on the observed intervals, with no model."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from perio_dash.agreement.pairs import pairing
from perio_dash.agreement.score_indices import AGAINST_THE_STANDARD, to_unit
from perio_dash.agreement.scores import Clusters, CrossTables, Estimate, clusters_of, cross_tables
from perio_dash.posterior.bias.slips import COLUMNS as SLIP_COLUMNS
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.study.study import Study
from perio_dash.training.cards import MARK_COLUMNS, NO_VERDICT, NOT_YET, READY, Card, verdict_of
from perio_dash.training.evidence import MOST_TIMES
from perio_dash.training.marks import AGAINST, PassMarks
from perio_dash.training.score_findings import reference_words, score_findings
from perio_dash.words import chance, count, listed, percent

UNKNOWN = 0.5


class Judged(NamedTuple):
    """One examiner at one mark."""

    against: str
    mark: float
    found: Estimate
    counted: CrossTables

    @property
    def probability(self) -> float:
        """The confidence that the mark is met."""
        return self.found.above(self.mark)


def mark_words(study: Study, against: str, index: str) -> str:
    """What a mark measures, for the middle of a sentence."""
    label = "exact agreement" if index == "exact" else study.index_labels.get(index, index)
    label = "agreement within one grade" if index == "within_1" else label.removesuffix(" (%)")
    whom = f"against {reference_words(study)}" if against == "standard" else AGAINST[against]
    return f"{label if label.startswith('Gwet') else label.lower()} {whom}"


def _label(study: Study, judged: Judged) -> str:
    return mark_words(study, judged.against, judged.found.name)


def _indices_against(study: Study, against: str) -> list[str]:
    return [name for name in study.index_labels if against == "standard" or name not in AGAINST_THE_STANDARD]


def _obstacle(study: Study, name: str, wanted: list[tuple[str, str, float]]) -> str:
    """Why no verdict can be given, if none can."""
    if study.has_key and name == study.standard:
        return "This is the answer key, which is taken to be true."
    if not wanted:
        return "No pass mark applies to this examiner."
    for against, index, _ in wanted:
        if index not in (known := _indices_against(study, against)):
            scale = "yes or no" if study.scale.levels == 2 else f"0 to {study.scale.maximum:g}"
            return (
                f"{study.measure.label} is scored {scale} here, which has no {index} {AGAINST[against]}. "
                f"Set that pass mark for {listed(known, 'or')} instead."
            )
        if against == "standard" and study.standard is None:
            return (
                f"No standard examiner recorded {study.measure.noun}, so there is nobody to judge against. "
                "Add the standard's readings, or set pass marks for an examiner's own repeat only."
            )
    return ""


def _clusters_wanted(judged: Judged, certainty: float) -> int | None:
    """How many clusters would settle a mark if its estimate stayed put; None when very many."""
    assert judged.found.confidence is not None
    now = len(judged.counted.tables)
    clear_by = abs(judged.found.confidence.clear_by(to_unit(judged.found.name, judged.mark)))
    more = np.arange(now + 1, MOST_TIMES * now + 1)
    enough = more[clear_by * np.sqrt(more / now) >= stdtrit(more - 1, certainty)]
    return int(enough[0]) if len(enough) else None


def _lack(study: Study, judged: Judged, clusters: Clusters, certainty: float) -> str:
    """What an open mark rests on, and what would settle it."""
    counted, noun = judged.counted, study.measure.noun
    done = "repeated" if judged.against == "own" else f"shared with {reference_words(study)}"
    if not counted.sites:
        return f"Nothing was {done}; scores of {noun} in five or more subjects would show where they stand."
    if math.isnan(judged.found.estimate):
        return f"{judged.found.note} Use subjects in whom {noun} varies from site to site."
    if judged.found.confidence is None:
        return (
            f"Only one {clusters.noun} was {done}, which gives no interval; five or more would show where "
            "they stand."
        )
    stock = f"It rests on {count(len(counted.tables), clusters.noun, clusters.plural)} {done}"
    if (wanted := _clusters_wanted(judged, certainty)) is not None:
        return f"{stock}; about {wanted:,} would settle it."
    if (found := int(counted.total.sum() - counted.total[0, 0])) < FEW_SITES <= counted.total[0, 0]:
        return f"{stock}, with only {count(found, 'score')} above 0. Use subjects who have more to find."
    return f"{stock}, and is too near the mark to call. Four times as many would halve the interval."


def _verdict(study: Study, marks: list[Judged], clusters: Clusters, certainty: float) -> tuple[str, str]:
    """Each mark is met at a confidence, and the least of those is the confidence in them all."""
    weakest = min(marks, key=lambda judged: judged.probability)
    verdict = verdict_of(weakest.probability, certainty)
    overall = f"The confidence that they meet every pass mark is {chance(weakest.probability, certainty)}."
    if verdict == READY:
        return verdict, overall
    if verdict == NOT_YET:
        return verdict, f"{overall} The weakest is {_label(study, weakest)}."
    if unmeasured := [judged for judged in marks if judged.found.confidence is None]:
        return verdict, _lack(study, unmeasured[0], clusters, certainty)
    return verdict, (
        f"{overall} Ready takes {percent(certainty)}, and the open question is {_label(study, weakest)}. "
        f"{_lack(study, weakest, clusters, certainty)}"
    )


def _cautions(study: Study, marks: list[Judged], standards_own: dict[str, Estimate]) -> list[str]:
    found = [study.measure.caution] if study.measure.caution else []
    for judged in marks:
        if (best := standards_own[judged.found.name]).upper < judged.mark:
            found.append(
                f"The mark of {judged.mark:g} for {_label(study, judged)} is beyond the standard examiner's "
                f"agreement with their own repeat ({best.estimate:.3g})."
            )
    return found


def _marks_table(marks: list[Judged], standards_own: dict[str, Estimate]) -> pd.DataFrame:
    rows = [
        (
            judged.against,
            judged.found.name,
            judged.mark,
            judged.found.estimate,
            judged.found.lower,
            judged.found.upper,
            judged.probability,
            standards_own[judged.found.name].estimate,
            judged.found.confidence is not None,
        )
        for judged in marks
    ]
    table = pd.DataFrame(rows, columns=MARK_COLUMNS)
    return table if rows else table.astype(dict.fromkeys(MARK_COLUMNS[2:], float) | {"enough_data": bool})


def _tables(study: Study, name: str | None, partner: str | None, clusters: Clusters) -> CrossTables:
    if name is None or partner is None:
        return CrossTables(np.zeros((0, study.scale.levels, study.scale.levels)), 0, 0)
    return cross_tables(study, pairing(study, name, partner), clusters)


def _card(
    study: Study, name: str, marks: PassMarks, clusters: Clusters, standards_own: dict[str, Estimate]
) -> Card:
    is_standard = name == study.standard
    partners = {"own": name} if is_standard else {"standard": study.standard, "own": name}
    counted = {against: _tables(study, name, partner, clusters) for against, partner in partners.items()}
    wanted = [
        (against, index, mark) for against in partners for index, mark in getattr(marks, against).items()
    ]
    judged = [
        Judged(against, mark, counted[against].estimate(index), counted[against])
        for against, index, mark in wanted
        if index in _indices_against(study, against)
    ]
    if obstacle := _obstacle(study, name, wanted):
        verdict, reason, probability = NO_VERDICT, obstacle, UNKNOWN
    else:
        verdict, reason = _verdict(study, judged, clusters, marks.certainty)
        probability = min(each.probability for each in judged)
    findings = [] if is_standard else score_findings(study, name, counted["standard"])
    if verdict == READY and findings:
        reason += " They still have a habit to correct, which these marks allow."
    return Card(
        examiner=name,
        is_standard=is_standard,
        verdict=verdict,
        reason=reason,
        probability=probability,
        certainty=marks.certainty,
        marks=_marks_table(judged, standards_own),
        noise={},
        findings=findings,
        slips=pd.DataFrame(np.empty((0, len(SLIP_COLUMNS))), columns=SLIP_COLUMNS),
        cautions=_cautions(study, judged, standards_own),
        measure=study.measure,
    )


def score_cards(study: Study, marks: PassMarks) -> list[Card]:
    """A card for each trainee, then the standard, who is held to the marks for their own repeat only."""
    clusters = clusters_of(study)
    repeats = _tables(study, study.standard, study.standard, clusters)
    standards_own = {
        index: Estimate(index) if index in AGAINST_THE_STANDARD else repeats.estimate(index)
        for index in study.index_labels
    }
    names = sorted(study.examiners, key=lambda name: name == study.standard)
    return [_card(study, name, marks, clusters, standards_own) for name in names]
