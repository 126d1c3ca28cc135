"""The compiled engine beside JAGS and nutpie on the reference study. Needs `jags` on the PATH."""

import argparse
import time

import pandas as pd

from benchmarks.common import compiled_runs, in_fresh_process, use_one_core, worst_ess
from benchmarks.jags import jags_run
from perio_dash import pymc_model, read_study
from validation.common import REFERENCE, show

SEEDS = 3
ITERATIONS = {"censored": {1: 5000, 2: 5000, 3: 5000}, "probit": {1: 600, 2: 600, 3: 240}}


def nutpie_rate(study, model):
    """Effective draws per CPU second, warm-up included and compilation not."""
    import nutpie

    compiled = nutpie.compile_pymc_model(pymc_model(study, model))
    nutpie.sample(compiled, draws=10, tune=10, chains=1, progress_bar=False)
    began = time.process_time()
    posterior = nutpie.sample(compiled, draws=1000, tune=400, chains=4, cores=1, seed=1, progress_bar=False)[
        "posterior"
    ]
    seconds = time.process_time() - began
    named = {name: posterior[name].values for name in ("mu", "sigma_b", "sigma_eps")}
    return (
        worst_ess(
            named | {f"sigma{e}": posterior["sigma"].values[..., e] for e in range(len(study.examiners))}
        )
        / seconds
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, nargs="+", default=range(5))
    parser.add_argument(
        "--longer", type=int, default=1, help="multiply JAGS's iterations, for a steadier ESS"
    )
    options, study, rows = parser.parse_args(), read_study(REFERENCE / "study.csv"), []
    use_one_core()
    for model in options.models:
        ours = in_fresh_process(compiled_runs, [study] * SEEDS, model, SEEDS if model == 3 else 1)
        rate = ours["ess"] / ours["sampling"]
        row = {
            "model": model,
            "sampling s": ours["sampling"],
            "results s": ours["after"],
            "peak MB": round(ours["peak"]),
            "ESS/s": round(rate),
        }
        if model in (1, 2, 3):
            runs = {
                form: jags_run(study, model, form, options.longer * lengths[model])
                for form, lengths in ITERATIONS.items()
            }
            rates = {f"JAGS {form}": ess / seconds for form, (seconds, ess) in runs.items()}
            row |= rates | {"× JAGS": rate / max(rates.values())}
        if model <= 2:
            row["nutpie"] = nutpie_rate(study, model)
            row["× nutpie"] = rate / row["nutpie"]
        rows.append(row)
        print(row, flush=True)
    show("CPU seconds, and effective draws per CPU second", pd.DataFrame(rows), 4)


if __name__ == "__main__":
    main()
