"""A validation script's exit code follows its aim."""

import sys
from dataclasses import replace

import pandas as pd
import pytest

from perio_dash import fit
from perio_dash.agreement.indices import INDICES
from validation import model5_calibration, real_mouths, two_engines


def exit_code(script, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["script", "--jobs", "1", *arguments])
    try:
        script.main()
    except SystemExit as ending:
        return ending.code
    return 0


@pytest.mark.parametrize(("card", "code"), [("not yet", 0), ("ready", 1)])
def test_real_mouths(monkeypatch, capsys, card, code):
    """Every day is perfect, but perhaps for the verdict on B, who fails."""

    def one_day(team, mouths, seed):
        about = {"team": team, "mouths": mouths, "seed": seed, "misfit": False}
        pairs = {
            "index": INDICES,
            "estimate": 5.0,
            "lower": 4,
            "upper": 6,
            "truth": 5,
            "estimate_observed": 6,
        }
        faulty = [False, True, True]
        trainees = {"examiner": list("ABC"), "fails": faulty, "clear": [True, False, False], "rival": "ready"}
        trainees |= {"unbiased": [True, False, False], "card": ["ready", card, "not yet"]}
        trainees |= dict.fromkeys(("constant", "depth", "site"), faulty)
        return pd.DataFrame(pairs | about), pd.DataFrame(trainees | about)

    monkeypatch.setattr(real_mouths, "one_day", one_day)
    assert exit_code(real_mouths, monkeypatch, "--runs", "3") == code
    assert ("MISSED" in capsys.readouterr().out) == bool(code)


def test_model_5_ranks_a_truth_from_its_prior_away_from_the_ends():
    """A quick form of the calibration: over four studies, the ranks spread as uniform ones do."""
    weak = model5_calibration.WEAK
    truths = model5_calibration.prior_draws(model5_calibration.design_of(weak), 4, 1)
    ranks = pd.DataFrame([model5_calibration.ranks(weak, flat, k, 100) for k, flat in enumerate(truths)])
    assert ranks.isin(range(5, 95)).mean(axis=None) > 0.75 and 22 < ranks.to_numpy().std() < 36


@pytest.mark.parametrize(("standard", "code"), [("S", 0), ("A", 1)])
def test_two_engines(monkeypatch, standard, code):
    """The second engine is played by the first under another seed, and perhaps with the wrong standard."""

    def stand_in(study, model, engine, cache):
        if engine == "compiled":
            return fit(study, model)
        return fit(replace(study, standard=standard), model, seed=2)

    monkeypatch.setattr(two_engines, "fit", stand_in)
    assert exit_code(two_engines, monkeypatch, "--models", "2") == code
