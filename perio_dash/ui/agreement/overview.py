"""The main result: observed agreement, and the model's beside it."""

import pandas as pd
import streamlit as st

from perio_dash.agreement.observed import low_kappa_notes, observed_agreement
from perio_dash.charts.agreement import KEY, MODEL, OBSERVED, TRUTH, agreement_panels
from perio_dash.posterior.agreement.predictive import data_sets
from perio_dash.posterior.fit import Fit
from perio_dash.report import wording
from perio_dash.report.tables import Shown, agreement_shown, coverage_note, truth_note
from perio_dash.simulation.exact import study_truth
from perio_dash.ui import gates, widgets
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace

REPEAT, LONG_RUN = "A repeat of the study", "The long run"
MOST_FOR_ALL_PAIRS = 6  # examiners
MOST_NOTES = 10
GLOSSARY = (
    "Weighted kappa is 1 for perfect agreement and 0 for no better than chance; large differences "
    "count most. "
    "True {0} is the model's estimate of the real {0}, rounded like a reading."
)


def _observed(work: Workspace) -> pd.DataFrame:
    return work.memo("observed", lambda: observed_agreement(work.study))


def _sources(work: Workspace, fit: Fit | None, source: str, whose: str | None) -> dict[str, pd.DataFrame]:
    sources = {OBSERVED: _observed(work)}
    if fit is not None:
        sources[MODEL] = fit.predicted if source == REPEAT else fit.long_run
    mix = fit.long_run_sites if fit is not None and source == LONG_RUN else None
    if (truth := work.memo(("truth", mix), lambda: study_truth(work.study, mix))) is not None:
        sources[TRUTH] = truth
    return {
        name: t if whose is None else t[(t["first"] == whose) | (t["second"] == whose)]
        for name, t in sources.items()
    }


def _table(work: Workspace, fit: Fit | None, source: str, sources: dict[str, pd.DataFrame]) -> Shown:
    shown = agreement_shown(work.study, sources)
    shown.footnotes.append(GLOSSARY.format(work.study.measure.noun))
    if fit is not None and source == REPEAT:
        error = fit.predicted.groupby(fit.predicted["index"] == "kappa_w")["mcse"].max()
        shown.footnotes.append(
            f"Model rows are medians and 95% intervals over {data_sets(work.study):,} predictive data sets. "
            "Their Monte Carlo error is at "
            f"most {error[True]:.3f} in kappa and {error[False]:.1f} points."
        )
    return shown


def overview(work: Workspace) -> None:
    """The sentence, the chart and the paper's Table 3."""
    study = work.study
    lead, notes = work.memo(
        "lead",
        lambda: (
            wording.agreement_sentence(study, _observed(work)),
            low_kappa_notes(_observed(work), study.measure)[:MOST_NOTES],
        ),
    )
    widgets.lead(lead)
    if study.truth is not None and study.notes:
        st.info(md(" ".join(study.notes)))
    if notes:
        st.info(md("\n".join(notes)))
    fit = gates.current_fit(
        work,
        f"the model's intervals beside the observed values, and agreement with true {study.measure.noun}",
    )
    source = REPEAT
    whose = None
    if fit is not None:
        source = st.radio(
            "The model's intervals are for",
            [REPEAT, LONG_RUN],
            horizontal=True,
            key="source",
            persist_state="session",
            help=wording.LONG_RUN,
        )
        if source == LONG_RUN:
            st.caption(f"{wording.LONG_RUN} {wording.long_run_sites(fit)}")
    if len(study.examiners) > MOST_FOR_ALL_PAIRS:
        met = work.memo(
            "met",
            lambda: sorted(
                {*_observed(work)["first"], *_observed(work)["second"]},
                key=lambda n: (n != study.standard, n),
            ),
        )
        whose = st.selectbox("Show the pairs of", met, width=260, help=HELP["pairs"])
    key = (fit and (fit.key, fit.mix), source, whose)
    sources = work.memo(("sources", key), lambda: _sources(work, fit, source, whose))
    panels = work.memo(
        ("panels", key),
        lambda: agreement_panels(sources, study.index_labels, work.colours, study.standard, study.measure),
    )
    st.caption(" &emsp; ".join(KEY[name] for name in (MODEL, OBSERVED, TRUTH) if name in sources))
    for k, column in enumerate(st.columns([1.45, 1, 1], gap="small")):
        with column:
            widgets.chart(lambda k=k: panels[k], ("panel", k, key))  # type: ignore[misc]
    if TRUTH in sources:
        if fit is not None and source == LONG_RUN:
            st.caption(coverage_note(fit, sources[MODEL], sources[TRUTH]))
        else:
            st.caption(truth_note(study, None))
    widgets.table(lambda: _table(work, fit, source, sources), "agreement", key, fit is None or fit.converged)
    if fit is not None:
        widgets.link("cards", "See who is ready")
