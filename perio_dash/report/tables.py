"""Tables as people read them: the same in the dashboard, the reports and the terminal."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from perio_dash.agreement import observed as cochran
from perio_dash.agreement.pairs import pair_label, pair_order
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.exact import holding, truth_sites
from perio_dash.study.measures import COEFFICIENTS
from perio_dash.study.mixes import MIXES
from perio_dash.study.study import Study
from perio_dash.words import percent_bias

MARKS = {
    cochran.CUT_AT_0: "a",
    cochran.CUT_AT_100: "b",
    cochran.ONE_SUBJECT: "c",
    cochran.EQUAL_SUBJECTS: "d",
}
RAISED = str.maketrans("abcdefgh", "ᵃᵇᶜᵈᵉᶠᵍʰ")
BEYOND_THE_SCALE = 3.0


@dataclass(frozen=True, eq=False)
class Shown:
    """A table of text for reading, its footnotes, and the numbers behind it for download."""

    text: pd.DataFrame
    numbers: pd.DataFrame
    footnotes: list[str] = field(default_factory=list)


def figure(value: float, form: str) -> str:
    """A number, or a dash when there is none."""
    if not math.isfinite(value):
        return "–"
    text = f"{value:{form}}"
    return text.lstrip("+-") if float(text.replace(",", "")) == 0 else text.replace("-", "−")


def with_limits(row: Mapping[Any, Any], form: str) -> str:
    """'0.87 (0.80, 0.92)'."""
    estimate, lower, upper = (figure(row.get(name, np.nan), form) for name in ("estimate", "lower", "upper"))
    return estimate if lower == "–" else f"{estimate} ({lower}, {upper})"


def form_of(index: str) -> str:
    """How to print an index."""
    return ".2f" if index in COEFFICIENTS else ".1f"


def agreement_shown(study: Study, sources: dict[str, pd.DataFrame]) -> Shown:
    """The paper's Table 3: a row for each pair and source. A source named Truth has no limits."""
    labels = study.index_labels
    marks = dict(MARKS)
    tables = [
        table.rename(columns={"truth": "estimate"}).assign(source=name) for name, table in sources.items()
    ]
    numbers = pd.concat(tables, ignore_index=True).fillna({"note": ""})
    shown = set(numbers[numbers["source"] != "Truth"][["first", "second"]].itertuples(index=False, name=None))
    numbers = numbers[[pair in shown for pair in zip(numbers["first"], numbers["second"], strict=True)]]
    rows: dict[tuple[str, str, str], dict[str, str]] = {}
    used = set()
    for row in sorted(
        numbers.to_dict("records"), key=lambda r: pair_order((r["first"], r["second"]), study.standard)
    ):
        sizes = {
            name.capitalize(): figure(row.get(name, np.nan), ",.0f").strip("–")
            for name in ("subjects", "sites")
        }
        line = rows.setdefault(
            (row["first"], row["second"], row["source"]),
            {
                "Pair": pair_label(row["first"], row["second"], study.measure),
                "Source": row["source"],
                **sizes,
            },
        )
        note = row.get("note", "").replace(cochran.NO_KAPPA_INTERVAL, "")
        notes = [known for known in MARKS if known in note]
        if note and not notes:
            notes = [note]
        for text in notes:
            used.add(marks.setdefault(text, chr(ord("a") + len(marks))) + " " + text)
        line[labels[row["index"]]] = (
            f"{with_limits(row, form_of(row['index']))} {''.join(marks[n] for n in notes).translate(RAISED)}"
        ).strip()
    text_table = pd.DataFrame(rows.values())
    text_table = text_table.loc[:, (text_table != "").any()]
    numbers = numbers.assign(second=numbers["second"].replace("", f"true {study.measure.noun}"))
    return Shown(text_table, numbers, [note[0].translate(RAISED) + note[1:] for note in sorted(used)])


def truth_note(study: Study, mix: str | None) -> str:
    """Which sites a simulation's truth is for, since the same examiners agree less in deep pockets."""
    sites = truth_sites(study, mix)
    return f"The truth is for {MIXES[sites] if sites else 'endlessly many simulated patients'}."


def coverage_note(fit: Fit, long_run: pd.DataFrame, truth: pd.DataFrame) -> str:
    """How many of these long-run intervals hold a simulation's truth, and what to make of it."""
    note = truth_note(fit.study, fit.long_run_sites)
    if truth_sites(fit.study, fit.long_run_sites) != fit.long_run_sites:
        return f"{note} Model {fit.model}'s intervals are for new mouths, so the two can differ."
    table = long_run.merge(truth).dropna(subset=["lower", "truth"])
    held = len(holding(table))
    note += f" It lies within {held:,} of these {len(table):,} intervals."
    if held >= 0.9 * len(table):
        return note
    return (
        f"{note} That is fewer than 95% intervals should hold. They all rest on the same readings and the "
        "same model, so bad luck, or a habit that the model misses, moves many of them at once."
    )


def parameters_shown(fit: Fit) -> Shown:
    """The paper's Table 2, with the convergence statistics."""
    truth = fit.spec.model.true_quantities(fit.study)
    numbers = fit.parameters.assign(truth=fit.parameters["parameter"].map(truth)) if truth else fit.parameters
    rows = [
        {
            "Quantity": fit.spec.model.meaning(row["parameter"], fit.study.measure.noun),
            "Median (95% interval)": with_limits(
                row, {"log_likelihood": ".1f", "slips": ".4f"}.get(row["parameter"].partition("[")[0], ".3f")
            ),
            **({"Truth": figure(row["truth"], ".3g").strip("–")} if truth else {}),
            "R-hat": figure(row["rhat"], ".3f"),
            "ESS": figure(row["ess"], ",.0f"),
            "MCSE": figure(row["mcse"], ".4f"),
        }
        for row in numbers.to_dict("records")
    ]
    return Shown(
        pd.DataFrame(rows),
        numbers,
        [f"{fit.spec.model.units} MCSE is that of the median.".strip()],
    )


def depth_bias_shown(study: Study, table: pd.DataFrame, names: Sequence[str]) -> Shown:
    """A row for each true depth, and a column for each of these examiners."""
    text = {f"True {study.measure.noun} (mm)": [figure(depth, "g") for depth in table["depth"].unique()]}
    for name in names:
        own = table[table["examiner"] == name].to_dict("records")
        text[f"{name}: bias (mm)"] = [with_limits(row, "+.2f") for row in own]
    return Shown(pd.DataFrame(text), table, ["Medians with 95% intervals."])


def beyond_the_scale(study: Study, beta: float) -> str:
    """Words for a bias that puts every reading at an end of the scale, where its size is unknown; or ""."""
    scale = study.scale
    if beta < -BEYOND_THE_SCALE:
        return f"Reads {scale.depth(np.array(0)):g} mm"
    return f"Reads {scale.depth(np.array(scale.levels - 1)):g} mm" if beta > BEYOND_THE_SCALE else ""


def _class_bias(study: Study, row: Mapping[Any, Any]) -> list[str]:
    """In percent, in millimetres and as β. A limit beyond the scale is no limit."""
    if words := beyond_the_scale(study, row["estimate"]):
        return [f"{words}, whatever the depth", "–", "–"]

    def cell(convert: Callable[[float], float], form: str) -> str:
        estimate, lower, upper = (
            "no limit" if beyond_the_scale(study, row[name]) else figure(convert(row[name]), form)
            for name in ("estimate", "lower", "upper")
        )
        return f"{estimate} ({lower}, {upper})"

    return [
        cell(percent_bias, "+.0f"),
        cell(lambda beta: percent_bias(beta) * study.typical_depth / 100, "+.1f"),
        cell(float, "+.2f"),
    ]


def classes_shown(fit: Fit, classes: pd.DataFrame) -> Shown:
    """Each class's bias as β, in percent and in millimetres."""
    headings = ["Bias (%)", f"At {fit.study.typical_depth:g} mm (mm)", "β (log scale)"]
    rows = [
        {
            "Examiner": row["examiner"],
            "Class": f"{row['class']} (singleton)" if row["singleton"] else str(row["class"]),
            "Sites": f"{row['sites']:,}",
            **dict(zip(headings, _class_bias(fit.study, row), strict=True)),
        }
        for row in classes.to_dict("records")
    ]
    notes = ["Medians with 95% intervals. A class's bias is the median over its sites."]
    if (classes["lower"] < -BEYOND_THE_SCALE).any() or (classes["upper"] > BEYOND_THE_SCALE).any():
        notes.append("A reading at an end of the scale, such as 0, does not show how large the bias is.")
    if depths := fit.posterior.reference_depths:
        notes.append(
            f"Model {fit.model}'s classes give the bias at depths of {depths}; the depth term adds to it."
        )
    return Shown(pd.DataFrame(rows), classes, notes)


def _compared_model(comparison: Comparison, number: int) -> str:
    fit = comparison.fits[number]
    words = [fit.spec.model.label.removeprefix("Model ")]
    if number == comparison.recommended:
        words.append("★")
    if not fit.converged:
        words.append("(not converged)")
    if fit.is_old:
        words.append("(old fit)")
    return " ".join(words)


def comparison_shown(comparison: Comparison) -> Shown:
    """Both measures for every model."""
    rows = [
        {
            "Model": _compared_model(comparison, row["model"]),
            "LOO score": figure(row["elpd_loo"], ".1f"),
            "Behind best (SE)": f"{abs(row['elpd_diff']):.1f} ({row['elpd_diff_se']:.1f})",
            "DIC₃": figure(row["dic3"], ".0f"),
            "Above lowest": figure(row["dic3_diff"], ".0f"),
            "Per-site DIC₃": figure(row["marginal_dic3"], ".0f"),
            "High k": str(row["high_pareto_k"]),
        }
        for row in comparison.table.to_dict("records")
    ]
    notes = [
        "★ recommended. A higher leave-one-out (LOO) score is better, and a lower DIC₃.",
        "Behind best is how far a model's LOO score falls short of the highest. Downloads give it as the "
        "model's score minus the highest: 0 for the best model, and negative for the others.",
        f"DIC₃ has a simulation error of up to {comparison.table['dic3_mcse'].max():.0f}. Per-site DIC₃ "
        "has depth and classes integrated out. High k counts sites whose Pareto k is above 0.7.",
    ]
    return Shown(pd.DataFrame(rows), comparison.table, notes)


def plain_shown(table: pd.DataFrame, columns: Mapping[str, tuple[str, str]], *footnotes: str) -> Shown:
    """Chosen columns, each with a heading and a format ("" for text). "pair" joins first and second."""
    full = (
        table.assign(pair=[pair_label(a, b) for a, b in zip(table["first"], table["second"], strict=True)])
        if "pair" in columns
        else table
    )
    text = {
        heading: [figure(value, form) if form else str(value) for value in full[name]]
        for name, (heading, form) in columns.items()
    }
    return Shown(pd.DataFrame(text), table, list(footnotes))
