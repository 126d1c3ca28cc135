"""The sentences that lead a page or a report."""

from dataclasses import asdict

import pandas as pd

from perio_dash.agreement.pairs import TRUE_DEPTH, pair_label
from perio_dash.model.spec import MODELS, Priors, model_label
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.marks import PassMarks
from perio_dash.posterior.predictive import DATA_SETS
from perio_dash.study.study import Study
from perio_dash.words import listed

LONG_RUN = (
    "A repeat of the study would come out a little differently by luck; long-run agreement leaves that "
    "luck out, and is "
    "what the examiner would score over endlessly many sites."
)
SINGLETONS = (
    "A singleton is a class of one site, usually a reading of 0 or a slip of the pen. One site shows "
    "no habit, so "
    "singletons are set apart and not tested."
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

    def told(row: pd.Series) -> str:
        kappa = "" if pd.isna(row["kappa_w"]) else f"kappa {row['kappa_w']:.2f}, "
        name = row["second"] if row["first"] == study.standard else row["first"]
        who = name if len(against) else pair_label(row["first"], row["second"])
        return (
            f"{who} ({kappa}{row['exact']:.0f}% exact, {row['within_1']:.0f}% within "
            f"{study.scale.tolerance:g} mm)"
        )

    lead = f"Agreement with the standard, {study.standard}," if len(against) else "Agreement"
    if len(shown) == 1:
        return f"{lead} was measured for {told(shown.iloc[0])}."
    return f"{lead} is highest for {told(shown.iloc[-1])} and lowest for {told(shown.iloc[0])}."


def protocol_words(study: Study) -> str:
    """How depths were recorded."""
    return (
        f"rounded {ROUNDING_WORDS[study.scale.rounding]} {study.scale.step:g} mm, at most "
        f"{study.scale.maximum:g} mm"
    )


def _prior_words(fit: Fit) -> str:
    priors = fit.spec.priors
    parts = [f"normal (mean {priors.mu_mean:g}, sd {priors.mu_sd:.3g}) for the mean log depth"]
    limits = {"between-subject": priors.sigma_b, "within-subject": priors.sigma_eps, "examiner": priors.sigma}
    limits |= {"between-tooth": priors.sigma_tooth} if fit.spec.tooth_effect else {}
    for span in dict.fromkeys(limits.values()):
        parts.append(
            f"uniform ({span[0]:g}, {span[1]:g}) for the "
            f"{listed(n for n, own in limits.items() if own == span)} standard deviations"
        )
    parts += [f"normal (mean {priors.bias_mean:g}, sd {priors.bias_sd:.3g}) for biases"] * (fit.model >= 2)
    parts += [f"a stick-breaking mixture of {priors.atoms} atoms with α = {priors.alpha:g}"] * (
        fit.model >= 3
    )
    parts += [f"Student's t ({priors.depth_df:g} df, scale {priors.depth_scale:g}) for each step in bias"] * (
        fit.model == 4
    )
    return "; ".join(parts)


def methods_paragraph(fit: Fit, marks: PassMarks, compared: list[int]) -> str:
    """A paragraph for a manuscript. `compared` lists the models that this one was chosen from."""
    study, chains, draws = fit.study, *fit.results.values.shape[:2]
    forms = {
        0: "one error variance for all examiners and no bias",
        1: "an error variance for each examiner and no bias",
        2: "an error variance and a constant bias for each examiner",
        3: (
            "an error variance for each examiner and site-specific biases from a truncated Dirichlet "
            "process mixture"
        ),
    }
    steps = listed(f"{step:g}" for step in fit.structure.depth_steps)
    form = (
        forms.get(fit.model)
        or f"{forms[3]}, extended here by a bias that changes in steps at true depths of {steps} mm"
    )
    engine = (
        "a Metropolis-within-Gibbs sampler"
        if fit.settings.engine == "compiled"
        else "the No-U-Turn sampler (PyMC and nutpie)"
    )
    sentences = [
        f"The {'simulated ' * (study.truth is not None)}calibration study had {study.describe()}, with "
        f"examiner {study.standard} as the standard; depths were {protocol_words(study)}.",
        "Agreement was measured by quadratic-weighted kappa and by the percentages of paired readings "
        f"that agreed exactly and within {study.scale.tolerance:g} mm; "
        "observed percentages have Cochran's 95% intervals for proportions clustered by subject.",
        "Readings were analysed with the Bayesian hierarchical model of Hill and Slate (2014, doi "
        "10.1214/13-AOAS688), in which a reading is a rounded, "
        "log-normally perturbed true depth, with "
        f"{form}{' and a tooth-level random effect' * fit.spec.tooth_effect}.",
        f"It was the simplest of {len(compared)} models that no other exceeded by more than two "
        "standard errors and four units in leave-one-site-out cross-validation (PSIS-LOO)."
        * (len(compared) > 1),
        f"Priors, on the log scale, were {_prior_words(fit)}.",
        f"With true depths{' and classes' * (fit.model >= 3)} integrated out numerically, {engine} gave "
        f"{chains} chains of {draws:,} draws (largest R-hat "
        f"{fit.parameters['rhat'].max():.3f}, smallest effective sample size "
        f"{fit.parameters['ess'].min():,.0f}){'' if fit.converged else '; the fit did not converge'}.",
        f"Predictive medians and 95% intervals come from {DATA_SETS:,} posterior predictive data sets.",
        "An examiner was judged ready when the posterior probability that their long-run agreement met "
        f"every pass mark was at least {marks.certainty:.0%}.",
        f"Analyses used Perio Dash {fit.version}.",
    ]
    return " ".join(filter(None, sentences))


def reproduction(fit: Fit) -> pd.DataFrame:
    """What is needed to get the same numbers again."""
    study, settings, priors = fit.study, fit.settings, fit.spec.priors
    values = ", ".join(
        f"{name} = {value if isinstance(value, tuple) else f'{value:.15g}'}"
        for name, value in asdict(priors).items()
    )
    rows = {
        "Data": f"{study.name}: {study.describe()}",
        "Data digest (SHA-256)": study.digest,
        "Protocol": (
            f"{protocol_words(study)}; tolerance {study.scale.tolerance:g} mm; standard {study.standard}; "
            f"numbering {study.numbering or 'not given'}"
        ),
        "Model": (
            f"{model_label(fit.model)}{', with a tooth effect' * fit.spec.tooth_effect}. "
            f"{MODELS[fit.model][1]}"
        ),
        "Priors": f"{'The defaults: ' * (priors == Priors())}{values}",
        "Sampling": (
            f"{settings.engine} engine, {settings.chains} chains, draws "
            f"{settings.draws or 'chosen automatically'}"
        ),
        "Seed": str(settings.seed),
        "Version": f"Perio Dash {fit.version}",
    }
    return pd.DataFrame({"Item": list(rows), "Value": list(rows.values())})
