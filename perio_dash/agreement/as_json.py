"""Agreement tables in the form of the command line's JSON."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from perio_dash.agreement.cases import CASES, CaseAgreement, case_agreement, has_cases
from perio_dash.agreement.further import further_figures, threshold_agreement
from perio_dash.agreement.observed import low_kappa_notes, observed_agreement
from perio_dash.agreement.pairs import pairings
from perio_dash.agreement.scores import score_agreement
from perio_dash.study.measures import DEPTH
from perio_dash.study.study import Study

UNKNOWN = "This cannot be estimated from these readings."


def number(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as plain dictionaries, with null for NaN."""
    return [
        {str(k): number(v) if isinstance(v, float) else v for k, v in row.items()}
        for row in table.to_dict("records")
    ]


def estimate_json(row: Mapping[Any, Any], *more: str) -> dict[str, Any]:
    """An estimate with its limits, and a note whenever something is null."""
    found: dict[str, Any] = {name: number(row[name]) for name in ("estimate", "lower", "upper", *more)}
    if note := row.get("note") or (UNKNOWN if None in found.values() else ""):
        found["note"] = note
    return found


def pairs_json(table: pd.DataFrame) -> list[dict[str, Any]]:
    """One object a pair, from a table with a row for each pair and index."""
    pairs: dict[tuple[str, str], dict[str, Any]] = {}
    for row in table.to_dict("records"):
        sizes: dict[str, Any] = {name: row[name] for name in ("subjects", "sites") if name in row}
        pair = pairs.setdefault(
            (row["first"], row["second"]), {"pair": [row["first"], row["second"] or None], **sizes}
        )
        pair[row["index"]] = estimate_json(row, "mcse") if "mcse" in row else estimate_json(row)
    return list(pairs.values())


def observed_json(study: Study) -> dict[str, Any]:
    """What `perio-dash agreement --json` prints."""
    study.require_repeats()
    if study.measure.in_mm:
        observed = observed_agreement(study)
    else:
        observed = score_agreement(study, pairings(study), [*study.index_labels, "kappa"])
    notes = [*study.notes, *filter(None, [study.measure.caution]), *low_kappa_notes(observed, study.measure)]
    found = {"observed": pairs_json(observed), "notes": notes}
    return found if study.measure == DEPTH else {"measure": study.measure.name, **found}


def _cases_json(cases: CaseAgreement) -> dict[str, Any]:
    pairs = pairs_json(cases.indices)
    for pair, table in zip(pairs, cases.tables.values(), strict=True):
        pair["table"] = table.astype(int).tolist()
    return {"categories": list(CASES), "subjects": cases.subjects, "pairs": pairs, "note": cases.note}


def further_json(study: Study) -> dict[str, Any]:
    """What `--more` adds, for every pair."""
    found: dict[str, Any] = {
        "further": records(further_figures(study)),
        "thresholds": records(threshold_agreement(study)),
    }
    if has_cases(study):
        found["case_definition"] = _cases_json(case_agreement(study, pairings(study)))
    return found
