"""The sentences that lead a page or a report."""

from dataclasses import replace

import pandas as pd

from perio_dash.agreement.pairs import TRUE_DEPTH, pair_label
from perio_dash.models.model import ModelSpec
from perio_dash.posterior.agreement.predictive import data_sets
from perio_dash.posterior.fit import Fit
from perio_dash.study.measures import ATTACHMENT, DEPTH
from perio_dash.study.mixes import MIXES
from perio_dash.study.study import Study
from perio_dash.training.marks import AGAINST, PassMarks, bias_label, mark_label, marks_sentence
from perio_dash.version import __version__
from perio_dash.words import percent

LONG_RUN = (
    "A repeat of the study would come out a little differently by luck; long-run agreement leaves that "
    "luck out, and is what the examiner would score over endlessly many sites."
)
SINGLETONS = (
    "A singleton is a class of one site, usually a reading of 0 or a slip of the pen. One site shows "
    "no habit, so singletons are set apart and not tested."
)
ROUNDING_WORDS = {"down": "down to", "nearest": "to the nearest", "up": "up to"}


def agreement_sentence(study: Study, table: pd.DataFrame) -> str:
    """The best and the worst pair: against the standard if any, else between examiners, else with self."""
    wide = (
        table[table["second"] != TRUE_DEPTH]
        .pivot(index=["first", "second"], columns="index", values="estimate")
        .reset_index()
    )
    between = wide[wide["first"] != wide["second"]]
    against = between[(between["first"] == study.standard) | (between["second"] == study.standard)]
    shown = next(each for each in (against, between, wide) if len(each)).sort_values(
        ["kappa_w", "exact"], na_position="first"
    )

    def described(row: pd.Series) -> str:
        kappa = "" if pd.isna(row["kappa_w"]) else f"kappa {row['kappa_w']:.2f}, "
        name = row["second"] if row["first"] == study.standard else row["first"]
        who = name if len(against) else pair_label(row["first"], row["second"])
        return (
            f"{who} ({kappa}{row['exact']:.0f}% exact, {row['within_1']:.0f}% within "
            f"{study.scale.tolerance:g} mm)"
        )

    lead = "Agreement" if study.measure == DEPTH else f"Agreement on {study.measure.noun}"
    if len(against):
        lead += " with the key" if study.has_key else f" with the standard, {study.standard},"
    if len(shown) == 1:
        return f"{lead} was measured for {described(shown.iloc[0])}."
    return f"{lead} is highest for {described(shown.iloc[-1])} and lowest for {described(shown.iloc[0])}."


def long_run_sites(fit: Fit) -> str:
    """Which depths a fit's long run is on."""
    mix = fit.long_run_sites
    return f"Here it is on {MIXES[mix] if mix else 'new mouths like those of the day'}."


def _marks_words(study: Study, marks: PassMarks) -> str:
    least = [
        f"{mark_label(study, against, index).lower()} of at least {mark:g}"
        for against in AGAINST
        for index, mark in getattr(marks, against).items()
    ]
    return "; ".join(
        [
            *least,
            *(
                f"{bias_label(study.measure, where).lower()} smaller than {mark:g}"
                for where, mark in marks.bias.items()
            ),
        ]
    )


def protocol_words(study: Study) -> str:
    """How the measure was recorded."""
    if not study.measure.in_mm:
        return "recorded as yes or no" if study.scale.levels == 2 else f"graded 0 to {study.scale.maximum:g}"
    if study.measure == ATTACHMENT:
        return f"taken in steps of {study.scale.step:g} mm"
    return (
        f"rounded {ROUNDING_WORDS[study.scale.rounding]} {study.scale.step:g} mm, at most "
        f"{study.scale.maximum:g} mm"
    )


def methods_paragraph(fit: Fit, marks: PassMarks) -> str:
    """A paragraph for a manuscript."""
    study = fit.study
    methods = fit.posterior.methods(fit.settings.engine)
    chains, draws = fit.chains_and_draws
    kind = "calibration study" if study.truth is None else "simulated calibration study"
    standard = "an answer key as the truth" if study.has_key else f"examiner {study.standard} as the standard"
    sentences = [
        f"The {kind} had {study.describe()}, with {standard}; {study.measure.noun} was "
        f"{protocol_words(study)}.",
        "Agreement was measured by quadratic-weighted kappa and by the percentages of paired readings that "
        f"agreed exactly and within {study.scale.tolerance:g} mm; observed percentages have Cochran's 95% "
        "intervals for proportions clustered by subject.",
        methods.model,
    ]
    if len(fit.chosen_from) > 1:
        sentences.append(
            f"It was the simplest of {len(fit.chosen_from)} models that no other exceeded by more than two "
            "standard errors and four units in leave-one-site-out cross-validation (PSIS-LOO)."
        )
    ending = "." if fit.converged else "; the fit did not converge."
    sentences += [
        methods.priors,
        f"{methods.sampler} gave {chains} chains of {draws:,} draws (largest R-hat "
        f"{fit.parameters['rhat'].max():.3f}, smallest effective sample size "
        f"{fit.parameters['ess'].min():,.0f}){ending}",
        f"Predictive medians and 95% intervals come from {data_sets(study):,} predictive data sets.",
        "An examiner was judged ready when the posterior probability of meeting every pass mark was at "
        f"least {percent(marks.certainty)}: {_marks_words(study, marks)}.",
        marks_sentence(marks),
        f"Analyses used Perio Dash {fit.version}.",
    ]
    return " ".join(sentences)


def _prior_words(spec: ModelSpec) -> str:
    """A default is rounded. One that the user chose has all their digits, since a rerun needs them."""
    own, defaults = spec.priors_in_words(), replace(spec, priors=spec.model.priors_type()).priors_in_words()
    words = "; ".join(
        f"{label} {value:{'.4g' if value == defaults[label] else '.12g'}}" for label, value in own.items()
    )
    return f"The defaults. {words}" if own == defaults else words


def _fitting(fit: Fit) -> dict[str, str]:
    settings, spec = fit.settings, fit.spec
    model = f"{spec.model.label}, with a tooth effect" if spec.tooth_effect else spec.model.label
    rows = {
        "Model": f"{model}. {spec.model.summary}",
        "Priors": _prior_words(spec),
        "Sampling": (
            f"{settings.engine} engine, {settings.chains} chains, draws "
            f"{settings.draws or 'chosen automatically'}"
        ),
        "Seed": str(settings.seed),
    }
    return (
        {"Model": f"Model {fit.model}, with an answer key", "Seed": rows["Seed"]}
        if fit.study.has_key
        else rows
    )


def reproduction(study: Study, fit: Fit | None, study_name: str) -> pd.DataFrame:
    """What is needed to get the same numbers again."""
    tolerance = f"tolerance {study.scale.tolerance:g} mm; " if study.measure.in_mm else ""
    rows = {
        "Data": f"{study_name}: {study.describe()}",
        "Data digest (SHA-256)": study.digest,
        **{f"Digest of {other.measure.noun}": other.digest for other in study.others},
        "Protocol": (
            f"{protocol_words(study)}; {tolerance}{'key' if study.has_key else 'standard'} {study.standard}; "
            f"numbering {study.numbering or 'not given'}"
        ),
        **(_fitting(fit) if fit else {}),
        "Version": f"Perio Dash {fit.version if fit else __version__}",
    }
    return pd.DataFrame({"Item": list(rows), "Value": list(rows.values())})
