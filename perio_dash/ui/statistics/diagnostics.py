"""Convergence, whether the model fits, and the second opinion."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from perio_dash.analysis.robustness import NOTABLE_Z, engine_gaps
from perio_dash.charts.model import check_chart, engine_gap_chart, rank_chart, trace_chart
from perio_dash.models.sampling import ENGINE_NAMES, ENGINES
from perio_dash.numerics.statistics import LEAST_ESS, MOST_RHAT
from perio_dash.posterior.diagnostics.checks import CHECKS
from perio_dash.posterior.fit import Fit
from perio_dash.report.tables import parameters_shown, plain_shown
from perio_dash.ui import gates, widgets
from perio_dash.ui.downloads import download
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import beside


def _meaning(fit: Fit, quantity: str) -> str:
    return fit.spec.model.meaning(quantity, fit.study.measure.noun)


def convergence(fit: Fit) -> None:
    """The chains and the paper's Table 2."""
    table = fit.parameters
    chains, draws = fit.chains_and_draws
    widgets.lead(
        f"The {chains} chains of {draws:,} draws {'have' if fit.converged else 'have not'} converged: "
        f"R-hat is at most {beside(table['rhat'].max(), [MOST_RHAT], 3)} ({MOST_RHAT} is allowed), "
        f"with at least {beside(table['ess'].min(), [LEAST_ESS])} effective draws ({LEAST_ESS} are needed)."
    )
    names = table["parameter"].tolist()
    name = st.selectbox(
        "Quantity",
        names,
        int(table["ess"].argmin()),
        format_func=partial(_meaning, fit),
        width=420,
        help=HELP["parameter"],
    )
    left, right = st.columns(2)
    with left:
        widgets.chart(lambda: trace_chart(fit.draws[name], _meaning(fit, name)), ("trace", fit.key, name))
    with right:
        widgets.chart(lambda: rank_chart(fit.draws[name]), ("rank", fit.key, name))
    st.caption(
        "Chains that agree overlap like one fuzzy band on the left, and stay near the dashed line on "
        "the right. ESS is the number of effective draws; MCSE is the error due to sampling."
    )
    widgets.table(lambda: parameters_shown(fit), "parameters", fit.key, fit.converged)
    download(
        "Download the draws for ArviZ",
        fit.to_netcdf,
        f"model {fit.model} draws.nc",
        help="Open it with arviz.from_netcdf.",
    )


def model_fit(fit: Fit) -> None:
    """Posterior predictive pictures."""
    if fit.study.has_key:
        st.info("Beside an answer key each student's errors are counted as they are, so nothing can misfit.")
        return
    checks = fit.checks
    if not fit.converged:
        widgets.lead("We cannot tell whether the model fits until its chains have converged.")
    elif fit.misfits:
        widgets.lead("\n".join(["The model misses something.", *fit.misfits]))
    else:
        widgets.lead("The readings look like what the model would produce.")
    worst = checks.iloc[int((checks["z"].abs() * checks["misfit"]).argmax())]
    left, right = st.columns(2)
    kinds = [kind for kind in CHECKS if kind in set(checks["check"])]
    titles = {kind: CHECKS[kind].format(fit.study.measure.noun) for kind in kinds}
    check = left.selectbox(
        "View", kinds, kinds.index(str(worst["check"])), format_func=titles.__getitem__, help=HELP["check"]
    )
    whose = checks[checks["check"] == check]["who"].unique().tolist()
    who = right.selectbox(
        "For", whose, whose.index(worst["who"]) if worst["who"] in whose else 0, help=HELP["examiner"]
    )
    table = checks[(checks["check"] == check) & (checks["who"] == who)]
    widgets.chart(lambda: check_chart(table, check), ("check", fit.key, check, who))
    st.caption(
        "About one point in twenty falls outside its range by chance. A misfit is a point further out "
        "than chance explains."
    )
    columns = {
        "bin": ("mm", ""),
        "observed": ("Observed", ".2f"),
        "predicted": ("Predicted", ".2f"),
        "lower": ("Lower 95%", ".2f"),
        "upper": ("Upper 95%", ".2f"),
    }
    widgets.table(lambda: plain_shown(table, columns), "model check", (fit.key, check, who), fit.converged)


def _second_opinion(gaps: pd.DataFrame, converged: bool) -> str:
    if not converged:
        return "We cannot tell whether the engines agree until both fits have converged."
    if len(apart := gaps[~(gaps["gap_in_mcse"].abs() <= NOTABLE_Z)]):
        return f"The engines differ by more than Monte Carlo error explains: {'; '.join(apart['quantity'])}."
    return (
        f"The engines agree: no mean differs by more than {gaps['gap_in_mcse'].abs().max():.1f} Monte Carlo "
        "standard errors."
    )


def cross_check(work: Workspace, fit: Fit) -> None:
    """The same model by both engines."""
    if fit.study.has_key:
        st.info("Beside an answer key the posterior is exact, so there is no sampler to cross-check.")
        return
    plans = [(fit.spec, replace(fit.settings, engine=engine)) for engine in ENGINES]
    compiled, pymc = (work.project.find_even_if_old(*plan) for plan in plans)
    if compiled is None or pymc is None:
        st.markdown("The two engines share no likelihood code, so their agreement is a real second opinion.")
        missing = [plan for plan in plans if work.project.find_even_if_old(*plan) is None]
        gates.fit_button(work, missing, "Cross-check", "Cross-check")
        return
    gaps = engine_gaps(compiled.parameters, pymc.parameters)
    gaps["quantity"] = [_meaning(fit, name) for name in gaps["parameter"]]
    converged, key = compiled.converged and pymc.converged, (compiled.key, pymc.key)
    widgets.lead(_second_opinion(gaps, converged))
    for other in (compiled, pymc):
        whose = f"The {ENGINE_NAMES[other.settings.engine]} engine's fit"
        if other.is_old:
            st.warning(f"{whose} is an old one, made by Perio Dash {md(other.version)}.")
        if not other.converged:
            st.error(md(f"{whose} has not converged. " + " ".join(other.failures)))
    widgets.chart(lambda: engine_gap_chart(gaps, NOTABLE_Z), ("engines", key))
    columns = {
        "quantity": ("Quantity", ""),
        "compiled": ("Compiled mean", ".4f"),
        "pymc": ("PyMC mean", ".4f"),
        "gap_in_mcse": ("Gap in MCSE", "+.1f"),
        "gap_in_sd": ("Gap in posterior sd", "+.2f"),
    }
    widgets.table(lambda: plain_shown(gaps, columns), "cross-check", key, converged)
