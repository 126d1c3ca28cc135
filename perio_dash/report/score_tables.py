"""Agreement on a yes-or-no or graded measure, as people read it."""

from collections.abc import Mapping

import pandas as pd

from perio_dash.agreement.chosen import is_with_standard
from perio_dash.agreement.pairs import pair_label, pair_order
from perio_dash.agreement.scores import clusters_of
from perio_dash.report.tables import Shown, figure, with_limits
from perio_dash.study.measures import COEFFICIENTS
from perio_dash.study.study import Study
from perio_dash.training.marks import PassMarks
from perio_dash.training.score_cards import mark_words
from perio_dash.training.score_findings import reference_words
from perio_dash.words import beside, count, listed, percent

BY_KIND = ("positive", "negative", "sensitivity", "specificity")
RAISED = "ᵃᵇᶜᵈᵉᶠᵍʰ"


def indices_shown(study: Study, table: pd.DataFrame, labels: Mapping[str, str], *footnotes: str) -> Shown:
    """A row for each pair and a column for each of these indices, with notes as lettered footnotes."""
    table = table[table["index"].isin(labels)]
    letters = dict(zip(table["note"][table["note"] != ""].unique(), RAISED, strict=False))
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row in table.to_dict("records"):
        pair = row["first"], row["second"]
        sizes = {name.capitalize(): f"{row[name]:,}" for name in ("subjects", "sites") if name in row}
        if "Sites" in sizes and study.measure.by_tooth:
            sizes["Teeth"] = sizes.pop("Sites")
        line = rows.setdefault(pair, {"Pair": pair_label(*pair), **sizes})
        form = ".2f" if row["index"] in ("kappa", *COEFFICIENTS) else ".0f"
        if 99.5 <= row["estimate"] < 100:  # not to be taken for perfect
            form = ".1f"
        line[labels[row["index"]]] = f"{with_limits(row, form)} {letters.get(row['note'], '')}".strip()
    text = pd.DataFrame([rows[pair] for pair in sorted(rows, key=lambda p: pair_order(p, study.standard))])
    notes = [f"{letter} {note}" for note, letter in letters.items()]
    return Shown(text.fillna(""), table, [*notes, *footnotes])


def _clustering(study: Study) -> str:
    clusters = clusters_of(study)
    if clusters.noun == "subject":
        return "Brackets hold 95% intervals, which allow for sites in one mouth being alike."
    return (
        f"Brackets hold 95% intervals. With a key and so few subjects they treat {clusters.plural} as "
        "independent, and say nothing of how an examiner varies from one patient to the next."
    )


def score_tables(study: Study, observed: pd.DataFrame) -> dict[str, Shown]:
    """By title: agreement overall, and on presence and absence apart."""
    labels, reference = study.index_labels, reference_words(study)
    overall = {name: label for name, label in labels.items() if name not in BY_KIND}
    yes_or_no = study.scale.levels == 2
    gwet = "AC1" if yes_or_no else "AC2"
    yes, no = ("a yes", "a no") if yes_or_no else ("a score above 0", "a score of 0")
    return {
        "Agreement": indices_shown(
            study,
            observed,
            overall,
            _clustering(study),
            f"Kappa and {gwet} are 1 for perfect agreement and 0 for no better than chance. When one score "
            f"is rare, kappa turns on the few sites that have it, and {gwet} on the many that do not."
            + ("" if yes_or_no else " Large differences count most in both."),
        ),
        "Present or absent" if yes_or_no else "Any or none": indices_shown(
            study,
            observed.drop(columns=["subjects", "sites"]),
            {name: labels[name] for name in BY_KIND},
            f"Positive agreement is how often {yes} from either is matched by the other, and negative "
            f"agreement the same for {no}.",
            f"Sensitivity is how often the examiner gives {yes} where {reference} does, and specificity the "
            f"same for {no}.",
        ),
    }


def score_sentence(study: Study, observed: pd.DataFrame) -> str:
    """The best and the worst pair: against the standard if any, else between examiners, else with self."""
    if observed.empty:
        return f"No site was scored twice for {study.measure.noun}."
    wide = observed.pivot(index=["first", "second"], columns="index", values="estimate").reset_index()
    between = wide[wide["first"] != wide["second"]]
    against = wide[[is_with_standard(study, *pair) for pair in wide[["first", "second"]].to_numpy()]]
    shown = next(each for each in (against, between, wide) if len(each))
    shown = shown.sort_values(["kappa_w", "exact"])
    if shown["kappa_w"].notna().any():
        shown = shown.dropna(subset="kappa_w")
    shown = shown.assign(alike=shown.groupby(["kappa_w", "exact"], dropna=False)["first"].transform("size"))
    shown = shown.drop_duplicates(["kappa_w", "exact"])

    def described(row: pd.Series) -> str:
        name = row["second"] if row["first"] == study.standard else row["first"]
        who = name if len(against) else pair_label(row["first"], row["second"])
        if row["alike"] > 1:
            who += f" and {count(row['alike'] - 1, 'other')}"
        kappa = "" if pd.isna(row["kappa_w"]) else f"kappa {figure(row['kappa_w'], '.2f')}, "
        return f"{who} ({kappa}the same score {beside(row['exact'], [100])}% of the time)"

    lead = f"Agreement on {study.measure.noun}"
    if len(against):
        lead += " with the key" if study.has_key else f" with the standard, {study.standard},"
    if len(shown) == 1:
        return f"{lead} was measured for {described(shown.iloc[0])}."
    return f"{lead} is highest for {described(shown.iloc[-1])} and lowest for {described(shown.iloc[0])}."


def score_methods(study: Study, marks: PassMarks) -> str:
    """Sentences for a manuscript. `marks` are the measure's own."""
    scored = (
        "as present or absent, and agreement was measured by the percentage of equal scores, Cohen's kappa, "
        "Gwet's AC1, and positive and negative agreement"
    )
    if study.scale.levels > 2:
        scored = (
            f"from 0 to {study.scale.maximum:g}, and agreement was measured by the percentages of scores "
            "that were equal and within one grade, by kappa and Gwet's AC2 with quadratic weights, and, for "
            "any score against none, by positive and negative agreement"
        )
    if study.standard is not None:
        scored += f", with sensitivity and specificity against {reference_words(study)}"
    least = [
        f"{mark:g}{'' if index in COEFFICIENTS else '%'} for {mark_words(study, against, index)}"
        for against in ("standard", "own")
        for index, mark in getattr(marks, against).items()
    ]
    return (
        f"{study.measure.label} was scored {scored}. Percentages have Clopper–Pearson 95% intervals, and "
        "coefficients have Beta intervals by the delta method, on an effective sample size from the "
        f"delete-one-{clusters_of(study).noun} jackknife and with Student's t. An examiner was judged ready "
        f"when the one-sided {percent(marks.certainty)} lower limit reached every pass mark: {listed(least)}."
    )
