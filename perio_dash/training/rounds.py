"""Two rounds side by side: who improved."""

from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.arrays import Floats
from perio_dash.errors import require
from perio_dash.posterior.agreement.long_run import affordable_draws, pair_draws
from perio_dash.posterior.diagnostics.cautions import linked_to_standard
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import ESTIMATE, estimate
from perio_dash.progress import silent
from perio_dash.training.cards import is_certain
from perio_dash.words import chance

DRAWS = 1000
COLUMNS = ["examiner", "against", "index", "before", "after", *ESTIMATE, "probability"]


def _on_later_patients(before: Fit, after: Fit) -> list[Floats]:
    """Each round's draws of long-run agreement. The two share each draw of the patients."""
    rng = np.random.default_rng(after.settings.seed)
    size = min(DRAWS, affordable_draws(before.posterior), affordable_draws(after.posterior))
    patients = after.posterior.true_depths(rng.integers(len(after.posterior.kept), size=size), None)
    return [
        posterior.agreement_on(patients, np.resize(rng.permutation(len(posterior.kept)), size), silent)
        for posterior in (before.posterior, after.posterior)
    ]


def _chance_of_gain(change: Floats) -> float:
    """A draw in which kappa is undefined shows neither a gain nor a loss."""
    return float(np.mean(np.where(np.isnan(change), 0.5, change > 0)))


def compare_rounds(before: Fit, after: Fit) -> pd.DataFrame:
    """Each examiner's change in long-run agreement, and the probability that it is a gain.

    Agreement depends on the patients, so both rounds are judged on patients like the later round's.
    """
    require(
        before.converged and after.converged,
        "Both rounds need a converged fit. Fit the other again with more draws.",
    )
    require(
        before.study.scale == after.study.scale,
        "The two rounds use different recording rules. Load both with the same ones.",
    )
    require(before.study.digest != after.study.digest, "These are the same readings. Choose another round.")
    require(
        before.study.standard == after.study.standard,
        f"The rounds have different standards, {before.study.standard} and {after.study.standard}. "
        "Choose the same one on the Data page.",
    )
    in_both = linked_to_standard(before.study) & linked_to_standard(after.study)
    names = [name for name in after.study.trainees if name in in_both]
    require(
        names, "No trainee was compared with the standard in both rounds. Use the same names in both files."
    )
    earlier, later = _on_later_patients(before, after)
    rows = []
    for name in names:
        for against, partner in {"standard": str(after.study.standard), "own": name}.items():
            was = pair_draws(before.study, earlier, name, partner)
            now = pair_draws(after.study, later, name, partner)
            for k, index in enumerate(INDICES):
                medians = [estimate(draws[:, k])["estimate"] for draws in (was, now)]
                change = now[:, k] - was[:, k]
                rows.append(
                    (name, against, index, *medians, *estimate(change).values(), _chance_of_gain(change))
                )
    return pd.DataFrame(rows, columns=COLUMNS)


def _outcome(chance_of_gain: float, certainty: float) -> str:
    if is_certain(chance_of_gain, certainty):
        return "improved"
    if is_certain(1 - chance_of_gain, certainty):
        return "got worse"
    return "shows no clear change"


def _sentence(row: dict[Any, Any], certainty: float) -> str:
    if np.isnan(row["estimate"]):
        return f"{row['examiner']} shows no clear change: the depths vary too little to give a kappa."
    return (
        f"{row['examiner']} {_outcome(row['probability'], certainty)}: kappa with the standard went from "
        f"{row['before']:.2f} to {row['after']:.2f} (change {row['estimate']:+.2f}, 95% interval "
        f"{row['lower']:+.2f} to {row['upper']:+.2f}; chance of a real gain "
        f"{chance(row['probability'], certainty)})."
    )


def round_sentences(changes: pd.DataFrame, certainty: float) -> list[str]:
    """Each examiner's change in kappa against the standard."""
    kappas = changes[(changes["against"] == "standard") & (changes["index"] == "kappa_w")]
    return [_sentence(row, certainty) for row in kappas.to_dict("records")]
