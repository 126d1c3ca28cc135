"""Reasons to read a card with care."""

import pandas as pd

from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.posterior.diagnostics.cautions import FEW_SITES
from perio_dash.posterior.diagnostics.checks import misfit_for
from perio_dash.posterior.fit import Fit
from perio_dash.study.study import Study
from perio_dash.training.evidence import Evidence
from perio_dash.training.marks import PassMarks, against_words
from perio_dash.words import beside, listed


def _blind_spot(fit: Fit, marks: PassMarks) -> list[str]:
    model = fit.spec.model
    if not model.blind_spot:
        return []
    unjudged = " The marks for bias are not judged." if marks.bias and not model.has_bias else ""
    return [f"{model.blind_spot}{unjudged} Model {FOR_CARDS} is safer for verdicts."]


def _marks_beyond_the_standard(study: Study, table: pd.DataFrame) -> list[str]:
    found = []
    for row in table[table["mark"] > table["standard_own"]].to_dict("records"):
        standards_own = beside(row["standard_own"], [row["mark"]], 2 if row["index"] == "kappa_w" else 0)
        found.append(
            f"{study.index_labels[row['index']]}: the mark of {row['mark']:g} "
            f"{against_words(study, row['against'])} is beyond the standard examiner's agreement with their "
            f"own repeat ({standards_own})."
        )
    return found


def card_cautions(fit: Fit, name: str, marks: PassMarks, table: pd.DataFrame, seen: Evidence) -> list[str]:
    """In words that name no other trainee. `table` has a row for each of the examiner's marks."""
    found = []
    if misfit := misfit_for(fit.checks, name, str(fit.study.standard), fit.study.measure):
        found.append(f"The model does not fit the readings well, so treat this card with care. {misfit}")
    found += _blind_spot(fit, marks)
    found += fit.doubts
    found += _marks_beyond_the_standard(fit.study, table)
    if (table["against"] == "own").any() and not seen.repeated:
        found.append(
            "They never repeated a site, so agreement with their own repeat is inferred by the model."
        )
    if seen.repeated >= FEW_SITES and not seen.repeats_differ:
        found.append(
            f"None of their {seen.repeated:,} repeats differs from the first reading. Check that the repeats "
            "were taken blind, not copied."
        )
    if seen.avoided:
        found.append(
            f"They never wrote {listed((f'{depth:g}' for depth in seen.avoided), 'or')} mm, which others "
            "often read at the same sites. Check how they read the probe; findings by depth may misdescribe "
            "this."
        )
    return found
