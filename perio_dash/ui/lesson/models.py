"""The lesson's last three steps, on the paper's models of its simulated study."""

from collections.abc import Mapping

import pandas as pd

from perio_dash.charts import lesson as charts
from perio_dash.charts.mouth import summary_chart
from perio_dash.models.catalogue import papers_main_model
from perio_dash.posterior.bias.mouths import site_table, summary_map
from perio_dash.posterior.fit import Fit
from perio_dash.study.scenario import Examiner, Scenario
from perio_dash.training import lesson
from perio_dash.ui.lesson.slide import Slide
from perio_dash.words import count, listed, percent_bias

B, C = Scenario().examiner("B"), Scenario().examiner("C")
MAIN = papers_main_model().number


def _sliders(examiner: Examiner) -> dict[str, float]:
    biases = {"bias": examiner.bias, "deep": examiner.deep_bias, "site": examiner.site_bias}
    return {"noise": round(100 * examiner.noise)} | {
        name: round(percent_bias(b)) for name, b in biases.items()
    }


def _which_hold(table: pd.DataFrame) -> str:
    held = lesson.holding(table)["model"].tolist()
    if len(held) in (0, len(table)):
        return "every model's interval holds" if held else "no model's interval holds"
    return f"the interval of Model {listed(held, 'and of Model')} holds"


def side_by_side(fits: Mapping[int, Fit]) -> Slide:
    """Models 0–3 on examiner B."""
    table = lesson.models_on(B.name, fits).assign(source="95% interval")
    table["row"] = [f"{n}: {fits[n].spec.model.title}; DIC₃ {fits[n].dic3:,.0f}" for n in table["model"]]
    exact, kappa = (table[table["index"] == index] for index in ("exact", "kappa_w"))
    best = min(fits, key=lambda number: fits[number].dic3)
    return Slide(
        f"DIC₃ is lowest, and so best, for Model {best}. For examiner B, {_which_hold(exact)} the true exact "
        f"agreement of {exact['truth'].iloc[0]:.0f}%, and {_which_hold(kappa)} the true kappa of "
        f"{kappa['truth'].iloc[0]:.2f}.",
        [
            charts.models_chart(exact, "B with the standard: exact (%)", 100),
            charts.models_chart(kappa, "B with the standard: kappa", 1),
        ],
        "B reads only deep pockets too shallow, and kappa feels that most. None of these four models lets "
        "bias depend on depth, so even the best of them can flatter B.",
        {"What if B had no bias in deep pockets?": _sliders(B)},
        "Missed deep pockets",
    )


def classes(fits: Mapping[int, Fit]) -> Slide:
    """Examiner C's bias classes on the mouth."""
    fit = fits[MAIN]
    own = fit.classes_of(C.name)
    sites = site_table(fit.posterior, own)
    main, apart = percent_bias(own.table["estimate"].iloc[0]), sites[sites["class"] != own.main]
    at_kind = C.site_kind.matches(fit.study.sites.iloc[own.sites])[apart.index].sum()
    return Slide(
        f"C reads most sites {abs(main):.0f}% too {'deep' if main > 0 else 'shallow'}, but "
        f"{count(len(apart), 'site')} of {len(sites)} fall into other classes. Of those, {at_kind} are "
        "distolingual on lower molars.",
        [summary_chart(summary_map(sites, own.main), "fdi").properties(height=charts.HEIGHT + 30)],
        f"Model {MAIN} puts sites with a like bias into one class, and is never told where they are. C was "
        f"simulated to read those awkward sites {-percent_bias(C.bias + C.site_bias):.0f}% too shallow.",
        {"What if C mastered those sites?": _sliders(C)},
        "The paper's study",
    )


def both_intervals(fits: Mapping[int, Fit]) -> Slide:
    """Predictive intervals beside Cochran's."""
    table = lesson.both_intervals(fits[MAIN])
    table["pair"] = table["first"] + "–" + table["second"]
    table["source"] = table["method"].map({"cochran": "Cochran's", "model": f"Model {MAIN}, predictive"})
    cochran, model = (table[table["method"] == method] for method in ("cochran", "model"))
    widths = [(each["upper"] - each["lower"]).mean() for each in (cochran, model)]
    return Slide(
        f"The model's intervals are {widths[1]:.0f} points wide on average, and Cochran's {widths[0]:.0f}. "
        f"The model's hold the truth for {len(lesson.holding(model))} of these {len(model)} pairs, and "
        f"Cochran's for {len(lesson.holding(cochran))}.",
        [charts.both_intervals_chart(table)],
        f"Cochran's interval sees only the {table['subjects'].min()} to {table['subjects'].max()} patients "
        "whom a pair shared. The model learns from all readings, and says what a repeat of the study would "
        "show. It is only as good as its assumptions.",
        {"What if: examiner A": _sliders(Scenario().examiner("A"))},
        "When the paper's model misleads",
    )
