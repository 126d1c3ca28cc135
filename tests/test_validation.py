"""A validation script's exit code follows its aim."""

import sys
from dataclasses import replace

import pytest

from perio_dash import fit
from validation import two_engines, verdicts


def exit_code(script, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["script", "--jobs", "1", *arguments])
    try:
        script.main()
    except SystemExit as ending:
        return ending.code
    return 0


@pytest.mark.parametrize(("card", "code"), [("not yet", 0), ("ready", 1)])
def test_verdicts(monkeypatch, capsys, card, code):
    monkeypatch.setattr(verdicts, "one_study", lambda seed: [("truly failing", card, "ready")])
    assert exit_code(verdicts, monkeypatch, "--runs", "3") == code
    assert ("MISSED" in capsys.readouterr().out) == bool(code)


@pytest.mark.parametrize(("standard", "code"), [("S", 0), ("A", 1)])
def test_two_engines(monkeypatch, standard, code):
    """The second engine is played by the first under another seed, and perhaps with the wrong standard."""

    def stand_in(study, model, engine, cache):
        if engine == "compiled":
            return fit(study, model)
        return fit(replace(study, standard=standard), model, seed=2)

    monkeypatch.setattr(two_engines, "fit", stand_in)
    assert exit_code(two_engines, monkeypatch, "--models", "2") == code
