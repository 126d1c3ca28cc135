"""The lesson's last three steps, on the paper's models of its simulated study."""

from collections.abc import Mapping

import pandas as pd

from perio_dash.charts import lesson as charts
from perio_dash.charts.mouth import summary_chart
from perio_dash.models.catalogue import papers_main_model
from perio_dash.posterior.bias.mouths import site_table, summary_map
from perio_dash.posterior.fit import Fit
from perio_dash.simulation.exact import holding
from perio_dash.study.scenario import Scenario
from perio_dash.training import lesson
from perio_dash.ui.lesson.slide import Slide
from perio_dash.ui.planning.what_if import sliders_for
from perio_dash.words import count, percent_bias

B, C = Scenario().examiner("B"), Scenario().examiner("C")
MAIN = papers_main_model().number


def _how_many_hold(table: pd.DataFrame) -> str:
    held = len(holding(table))
    return {0: "none", len(table): f"all {held}"}.get(held, f"{held} of {len(table)}")


def side_by_side(fits: Mapping[int, Fit]) -> Slide:
    """Models 0–3 on examiner B."""
    table = lesson.models_on(B.name, fits).assign(source="95% interval")
    table["row"] = [f"{n}: {fits[n].spec.model.title}; DIC₃ {fits[n].dic3:,.0f}" for n in table["model"]]
    exact, kappa = (table[table["index"] == index] for index in ("exact", "kappa_w"))
    best = min(fits, key=lambda number: fits[number].dic3)
    return Slide(
        f"Of the models' intervals for examiner B with the standard, {_how_many_hold(exact)} hold the true "
        f"exact agreement of {exact['truth'].iloc[0]:.0f}%, and {_how_many_hold(kappa)} the true kappa of "
        f"{kappa['truth'].iloc[0]:.2f}.",
        [
            charts.models_chart(exact, "Exact agreement (%)", 100),
            charts.models_chart(kappa, "Weighted kappa", 1),
        ],
        "In the paper's simulated study, B is noisy and reads deep pockets too shallow. DIC₃ scores how well "
        f"a model fits, lowest best, and picks Model {best}. But none of these lets bias depend on depth, so "
        "even that one can flatter B.",
        {"What if: an examiner like B": sliders_for(B)},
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
        f"Examiner C reads most sites {abs(main):.0f}% too {'deep' if main > 0 else 'shallow'}, but "
        f"{count(len(apart), 'site')} of {len(sites)} fall into other classes. Of those, {at_kind} are "
        "distolingual on lower molars.",
        [summary_chart(summary_map(sites, own.main), "fdi").properties(height=charts.HEIGHT + 30)],
        f"Model {MAIN} puts sites with a like bias into one class, and is never told where they are. C was "
        f"simulated to read {C.site_kind} {-percent_bias(C.bias + C.site_bias):.0f}% too shallow.",
        {"What if: an examiner like C": sliders_for(C)},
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
        f"The model's intervals are {widths[1]:.0f} points wide on average, and {_how_many_hold(model)} hold "
        f"the truth. Cochran's are {widths[0]:.0f} points wide, and {_how_many_hold(cochran)} hold it.",
        [charts.both_intervals_chart(table)],
        f"Cochran's interval sees only the {table['subjects'].min()} to {table['subjects'].max()} patients "
        "whom a pair shared. The model learns from all readings, and says what a repeat of the study would "
        "show. It is only as good as its assumptions.",
        {"What if: an examiner like A": sliders_for(Scenario().examiner("A"))},
        "When the paper's model misleads",
    )
