"""The paper's Tables 1 and 2 over many simulated studies, under Model 3."""

import pandas as pd

from perio_dash import Scenario, fit, observed_agreement, simulate, true_agreement
from perio_dash.agreement.pairs import pair_label
from perio_dash.posterior.bias.associations import class_recovery
from validation.common import conclude, script_parser, show, spread


def one_study(seed: int) -> dict[str, pd.DataFrame]:
    """Model 3 and Cochran on one study of the paper's design."""
    study = simulate(seed=seed)
    made = fit(study, 3, seed=seed, cache=False)
    parameters = made.parameters.assign(
        truth=made.parameters["parameter"].map(made.spec.model.true_quantities(study))
    )
    owns = [made.classes_of(name) for name in made.biased]
    classes = [
        (own.examiner, len(own.proper), len(own.sizes) - len(own.proper), *class_recovery(study, own))
        for own in owns
    ]
    return {
        "predicted": made.predicted.assign(converged=made.converged),
        "observed": observed_agreement(study),
        "parameters": parameters.dropna(subset="truth"),
        "classes": pd.DataFrame(
            classes, columns=["examiner", "classes", "singletons", "sensitivity", "specificity"]
        ),
    }


def score(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """Bias, coverage and width. Coverage is among the intervals that could be computed."""
    holds = ((table["lower"] <= table["truth"]) & (table["truth"] <= table["upper"])).where(
        table["lower"].notna()
    )
    measures = {
        "truth": table["truth"],
        "bias": table["estimate"] - table["truth"],
        "cover %": 100 * holds.astype(float),
    }
    measures |= {"width": table["upper"] - table["lower"], "none %": 100.0 * table["lower"].isna()}
    return pd.DataFrame(measures).groupby(table[by], sort=False).mean()


def with_truth(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """Add each row's exact value and its pair's label."""
    table = table.merge(true_agreement(scenario))
    return table.assign(pair=[pair_label(a, b) for a, b in zip(table["first"], table["second"], strict=True)])


def main() -> None:
    options = script_parser(__doc__, 100).parse_args()
    runs = spread(one_study, [(1000 + k,) for k in range(options.runs)], options.jobs)
    tables = {name: pd.concat([run[name] for run in runs], ignore_index=True) for name in runs[0]}
    predicted, observed = (with_truth(tables[name], Scenario()) for name in ("predicted", "observed"))
    for index in ("kappa_w", "exact", "within_1"):
        model, cochran = (score(table[table["index"] == index], "pair") for table in (predicted, observed))
        cochran = cochran[["bias"] if index == "kappa_w" else ["bias", "cover %", "width", "none %"]]
        table = model.drop(columns="none %").join(
            cochran.add_prefix("observed " if index == "kappa_w" else "Cochran ")
        )
        show(f"Table 1: {index}", table.round(3 if index == "kappa_w" else 1))
    show("Table 2", score(tables["parameters"], "parameter").drop(columns="none %").round(3))
    show("Classes", tables["classes"].groupby("examiner").mean())
    errors = predicted["mcse"] / predicted["index"].map({"kappa_w": 1, "exact": 100, "within_1": 100})
    print(
        f"\nConverged: {predicted['converged'].mean():.0%}. Largest Monte Carlo error of a quantile: "
        f"{errors.max():.4f}."
    )
    # Model 3 is known to flatter B, whose bias depends on depth.
    without_b = predicted[(predicted["first"] != "B") & (predicted["second"] != "B")]
    coverage = score(without_b.assign(what=without_b["pair"] + without_b["index"]), "what")["cover %"]
    conclude(
        {
            "every fit converges": predicted["converged"].all(),
            "no Monte Carlo error is over 0.008": errors.max() <= 0.008,
            "for pairs without B, every interval holds the truth at least 90% of the time": coverage.min()
            >= 90,
        }
    )


if __name__ == "__main__":
    main()
