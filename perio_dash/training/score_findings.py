"""How an examiner leans on a score, in words, claimed only when it is clear."""

from dataclasses import dataclass

import numpy as np

from perio_dash.agreement.scores import CrossTables, Estimate
from perio_dash.study.study import Study
from perio_dash.training.findings import Finding
from perio_dash.words import count

SURE = 0.99  # one-sided
LEAST_LEAN = 0.15  # net disagreements, as a share of the pairs that are not both the commonest score
LEAST_SENSITIVITY = 80.0  # beside a key, whose every finding is real


@dataclass(frozen=True)
class ScoreFinding(Finding):
    """`size` is the mean of the examiner's score less the standard's, or minus the share that are misses."""

    @property
    def advice(self) -> str:
        """How such a fault is retrained."""
        if self.size < 0:
            return (
                "This is a habit, not chance: go back over the sites that were scored too low, beside "
                "someone experienced, and agree on the least that counts for each score."
            )
        return (
            "This is a habit, not chance: go back over the sites that were scored too high, with the written "
            "criteria at hand, and agree on what does not count."
        )


def reference_words(study: Study) -> str:
    """What trainees are compared with."""
    return "the key" if study.has_key else "the standard"


def _in_ten(percent: float) -> str:
    tenths = round(percent / 10)
    if tenths == 10:
        return "all" if percent == 100 else "nearly all"
    return f"about {tenths} in 10" if tenths else f"about {percent:.0f} in 100"


def _misses(study: Study, sensitivity: Estimate, counted: CrossTables) -> tuple[str, str]:
    places = "teeth" if study.measure.by_tooth else "sites"
    finds = "the key has" if study.has_key else "the standard finds"
    what = study.measure.noun if study.scale.levels == 2 else f"a {study.measure.noun} score above 0"
    found, added = int(counted.total[1:].sum()), int(counted.total[0, 1:].sum())
    return (
        f"Misses {_in_ten(100 - sensitivity.estimate)} of the {places} where {finds} {what}.",
        f"95% interval {100 - sensitivity.upper:.0f} to {100 - sensitivity.lower:.0f}%, from "
        f"{count(found, 'pair')} of readings. In {count(added, 'other pair')} they scored it and "
        f"{reference_words(study)} did not.",
    )


def _leans(study: Study, higher: Estimate, counted: CrossTables, size: float) -> tuple[str, str]:
    total, noun, reference = counted.total, study.measure.noun, reference_words(study)
    way = "higher" if size > 0 else "lower"
    sentence = f"Grades {noun} {way} than {reference}, by about {abs(size):.1g} of a grade on average."
    if abs(size) >= 0.95:
        sentence = f"Grades {noun} {way} than {reference}, by about {abs(size):.1f} grades on average."
    if study.scale.levels == 2:
        theirs, references = 100 * total[:, 1].sum() / total.sum(), 100 * total[1].sum() / total.sum()
        sentence = (
            f"Scores {noun} more often than {reference}: in {theirs:.0f}% of readings against "
            f"{references:.0f}%."
        )
    figures = np.array([higher.estimate, higher.lower, higher.upper])
    share, *limits = figures if size > 0 else 100 - figures
    return sentence, (
        f"They scored {way} in {share:.0f}% of {count(int(total.sum() - total.trace()), 'disagreement')} "
        f"(95% interval {min(limits):.0f} to {max(limits):.0f}%)."
    )


def score_findings(study: Study, name: str, counted: CrossTables) -> list[Finding]:
    """From an examiner's tables with the standard.

    Two examiners who are alike each miss some of what the other finds, so beside a human standard it takes
    disagreements that go mostly one way.
    """
    higher, sensitivity = counted.estimate("higher"), counted.estimate("sensitivity")
    if higher.confidence is None:
        return []
    total = counted.total
    first, second = np.indices(total.shape)
    size = float((total * (second - first)).sum() / total.sum())
    lean = float((total * np.sign(second - first)).sum() / (total.sum() - total.diagonal().max()))
    over = higher.above(50) >= SURE and lean >= LEAST_LEAN and size > 0
    under = higher.above(50) <= 1 - SURE and lean <= -LEAST_LEAN and size < 0
    yes_or_no = study.scale.levels == 2
    found: list[Finding] = []
    if (under and yes_or_no) or (study.has_key and sensitivity.above(LEAST_SENSITIVITY) <= 1 - SURE):
        missed = -float(total[1:, 0].sum() / total.sum())
        found.append(ScoreFinding(name, "constant", *_misses(study, sensitivity, counted), missed))
    if over or (under and not yes_or_no):
        found.append(ScoreFinding(name, "constant", *_leans(study, higher, counted, size), size))
    return found
