"""Two rounds side by side: who improved."""

import numpy as np
import pandas as pd

from perio_dash.agreement.indices import INDICES
from perio_dash.arrays import Floats
from perio_dash.errors import require
from perio_dash.posterior.cautions import evidence
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import estimate
from perio_dash.posterior.long_run import agreement_of_draws, occupied, total_spread
from perio_dash.progress import silent
from perio_dash.training.cards import pair_draws
from perio_dash.words import chance

DRAWS = 1000


def _on_patients(fit: Fit, mu: Floats, spread: Floats, rng: np.random.Generator) -> Floats:
    chosen = np.resize(rng.permutation(len(fit.kept_draws)), DRAWS)
    at = occupied(fit.structure, fit.kept_draws[chosen], fit.results.labels[chosen], fit.slots[1], rng)
    at.mu[:, 0], at.sigma_eps[:, 0], at.sigma_b[:], at.sigma_tooth[:] = mu, spread, 0.0, 0.0
    return agreement_of_draws(fit.structure, fit.study.scale, at.flat, silent)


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
    anchored = [
        set(seen.index[np.isfinite(seen["links"])])
        for seen in (evidence(before.study), evidence(after.study))
    ]
    names = [name for name in after.study.trainees if name in anchored[0] & anchored[1]]
    require(
        names, "No trainee was compared with the standard in both rounds. Use the same names in both files."
    )
    rng = np.random.default_rng(after.settings.seed)
    patients = after.structure.view(after.kept_draws[rng.integers(len(after.kept_draws), size=DRAWS)])
    runs = [_on_patients(fit, patients.mu[:, 0], total_spread(patients), rng) for fit in (before, after)]
    size, rows = min(map(len, runs)), []
    for name in names:
        for against, other in (("standard", str(after.study.standard)), ("own", name)):
            was, now = (
                pair_draws(fit.study, run[:size], name, other)
                for fit, run in zip((before, after), runs, strict=True)
            )
            for k, index in enumerate(INDICES):
                medians = [estimate(draws[:, k])["estimate"] for draws in (was, now)]
                change = now[:, k] - was[:, k]
                rows.append(
                    (name, against, index, *medians, *estimate(change).values(), float(np.mean(change > 0)))
                )
    return pd.DataFrame(
        rows,
        columns=[
            "examiner",
            "against",
            "index",
            "before",
            "after",
            "estimate",
            "lower",
            "upper",
            "probability",
        ],
    )


def round_sentences(changes: pd.DataFrame, certainty: float) -> list[str]:
    """Each examiner's change in kappa against the standard."""
    found = []
    for row in changes.query("against == 'standard' and index == 'kappa_w'").to_dict("records"):
        p = row["probability"]
        word = (
            "improved" if p >= certainty else "got worse" if 1 - p >= certainty else "shows no clear change"
        )
        found.append(
            f"{row['examiner']} {word}: kappa with the standard went from {row['before']:.2f} to "
            f"{row['after']:.2f} (change "
            f"{row['estimate']:+.2f}, 95% interval {row['lower']:+.2f} to {row['upper']:+.2f}; chance "
            f"of a real gain {chance(p)})."
        )
    return found
