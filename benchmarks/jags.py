"""Models 1–3 in JAGS, in both of the usual ways to state a rounded reading.

"censored" samples each unrounded reading; "probit" integrates it out, as the paper does.
"""

import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import worst_ess

DEPTHS = """
  mu ~ dnorm(0, 1 / 1000)
  sigma_b ~ dunif(0, 10)
  sigma_eps ~ dunif(0, 10)
  for (e in 1:examiners) { sigma[e] ~ dunif(0, 10); precision[e] <- 1 / sigma[e]^2 }
  for (i in 1:subjects) { mouth[i] ~ dnorm(mu, 1 / sigma_b^2) }
  for (j in 1:sites) { depth[j] ~ dnorm(mouth[subject[j]], 1 / sigma_eps^2) }
"""
BIASES = {
    1: "for (k in 1:readings) { centre[k] <- depth[site[k]] }",
    2: """
  for (e in 1:(examiners - 1)) { beta[e] ~ dnorm(0, 1 / 1000) }
  beta[examiners] <- 0
  for (k in 1:readings) { centre[k] <- depth[site[k]] + beta[reader[k]] }
""",
    3: """
  for (e in 1:(examiners - 1)) {
    for (c in 1:6) { atom[6 * (e - 1) + c] ~ dnorm(0, 1 / 1000) }
    for (c in 1:5) { stick[e, c] ~ dbeta(1, 8) }
    weight[e, 1] <- stick[e, 1]
    for (c in 2:5) { weight[e, c] <- stick[e, c] * prod(1 - stick[e, 1:(c - 1)]) }
    weight[e, 6] <- prod(1 - stick[e, 1:5])
  }
  for (s in 1:slots) { label[s] ~ dcat(weight[owner[s], ]); beta[s] <- atom[6 * (owner[s] - 1) + label[s]] }
  beta[slots + 1] <- 0
  for (k in 1:readings) { centre[k] <- depth[site[k]] + beta[slot[k]] }
""",
}
READINGS = {
    "censored": """
    seen[k] ~ dnorm(centre[k], precision[reader[k]])
    limits[k, 1] <- low[k]; limits[k, 2] <- high[k]
    inside[k] ~ dinterval(seen[k], limits[k, ])
""",
    "probit": (
        "inside[k] ~ dbern(phi((high[k] - centre[k]) / sigma[reader[k]]) - phi((low[k] - centre[k]) / "
        "sigma[reader[k]]))"
    ),
}


def _inputs(study, model, form):
    """Data and starting values. The standard must sort last."""
    codes, examiners, edges = study.codes, len(study.examiners), study.scale.log_edges().clip(-50, 50)
    middle = np.log(study.scale.middle(codes.level))
    data = {"site": codes.site + 1, "reader": codes.examiner + 1, "subject": codes.subject_of_site + 1}
    data |= {
        "low": edges[codes.level],
        "high": edges[codes.level + 1],
        "inside": np.ones(len(middle), dtype=int),
    }
    data |= {
        "examiners": examiners,
        "subjects": len(study.subjects),
        "sites": len(study.sites),
        "readings": len(middle),
    }
    start = {
        "mu": 1,
        "sigma_b": 0.2,
        "sigma_eps": 0.3,
        "sigma": [0.3] * examiners,
        "depth": np.bincount(codes.site, middle) / np.bincount(codes.site),
    }
    start |= {"seen": middle} if form == "censored" else {}
    start |= {"beta": [0] * (examiners - 1) + ["NA"]} if model == 2 else {}
    if model == 3:
        keys = np.where(codes.examiner < examiners - 1, codes.site * examiners + codes.examiner, 10**9)
        slots, slot = np.unique(keys, return_inverse=True)
        data |= {"slot": slot + 1, "slots": len(slots) - 1, "owner": slots[:-1] % examiners + 1}
        start |= {
            "label": [6] * (len(slots) - 1),
            "atom": np.tile([-0.8, -0.4, -0.2, 0.2, 0.5, 0], examiners - 1),
        }
    return data, start | {".RNG.name": '"base::Mersenne-Twister"', ".RNG.seed": 1}


def _as_r(values):
    return (
        "\n".join(
            f'"{name}" <- ' + (f"c({', '.join(map(str, v))})" if np.ndim(v) else str(v))
            for name, v in values.items()
        )
        + "\n"
    )


def jags_run(study, model, form, iterations):
    """CPU seconds and worst ESS of one chain, after a warm-up of a sixth of its length."""
    data, start = _inputs(study, model, form)
    script = [
        "model in model.bug",
        "data in data.R",
        "compile",
        "parameters in start.R",
        "initialize",
        f"adapt {iterations // 6}",
    ]
    script += [
        *(f"monitor {name}" for name in ("mu", "sigma_b", "sigma_eps", "sigma")),
        f"update {iterations}",
        "coda *",
        "exit\n",
    ]
    source = f"model {{{DEPTHS}{BIASES[model]}\nfor (k in 1:readings) {{{READINGS[form]}}}\n}}\n"
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {
            "model.bug": source,
            "data.R": _as_r(data),
            "start.R": _as_r(start),
            "script": "\n".join(script),
        }.items():
            Path(folder, name).write_text(text)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        if not Path(folder, "CODAchain1.txt").exists():
            raise RuntimeError(done.stdout + done.stderr)
        names = Path(folder, "CODAindex.txt").read_text().split()[::3]
        draws = np.loadtxt(Path(folder, "CODAchain1.txt"))[:, 1].reshape(len(names), 1, -1)
    return seconds, worst_ess(dict(zip(names, draws, strict=True)))
