"""Every public name has a true example, and whatever an earlier release made public is still there."""

import doctest
import json

import pytest

import perio_dash
from perio_dash.analysis.verdicts import ReportCards
from perio_dash.cli import main
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.fit import Fit
from tests.helpers import REFERENCE
from tests.surface import surface

PUBLIC = [getattr(perio_dash, name) for name in perio_dash.__all__ if name != "__version__"]
METHODS = [Fit.classes, Fit.to_dict, Fit.to_netcdf, Comparison.to_dict, ReportCards.to_dict]


@pytest.mark.parametrize("public", [*PUBLIC, *METHODS], ids=lambda public: public.__qualname__)
def test_the_example(public):
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, public.__qualname__, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 and failed == 0


def test_a_seed_simulates_what_it_did_in_release_1():
    assert (
        perio_dash.simulate(seed=1).digest
        == "065cae2d48232d2e60e914f934c54fae877320d4d9fdb1ead544edd09887277a"
    )


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(params=["1.0.0", "1.4.0"])
def released(request):
    return json.loads((REFERENCE / f"surface_{request.param}.json").read_text())


def test_a_call_to_an_earlier_release_means_the_same(released, today):
    for name, arguments in released["python"].items():
        now = today["python"][name]
        assert {argument: now.get(argument) for argument in arguments} == arguments, name
        assert all(default != "required" for new, (_, default) in now.items() if new not in arguments), name


def test_the_flags_of_an_earlier_release_are_taken(released, today):
    for command, flags in released["commands"].items():
        now = today["commands"][command]
        for flag, (values, _, choices) in flags.items():
            assert now[flag][0] == values and set(choices) <= set(now[flag][2] or choices), (command, flag)
        assert all(flags[flag][1] for flag, (_, required, _) in now.items() if required), command


def test_the_json_keys_of_an_earlier_release_are_printed(released, today):
    for command, keys in released["json"].items():
        assert not set(keys) - set(today["json"][command]), command


def test_results_have_the_members_that_the_releases_named(study, fitted):
    """From the reference pages of 1.0.0 and 1.4.0."""
    comparison = perio_dash.compare(study, (0, 2))
    team = (perio_dash.Examiner("A", 0.1), perio_dash.Examiner("Key"))
    days = [perio_dash.simulate(perio_dash.Scenario(1, team, "Key", design="class"), seed=k) for k in (1, 2)]
    with pytest.raises(perio_dash.InputError) as refused:
        perio_dash.read_study(REFERENCE / "study.csv", maximum=5)
    members = [
        (study, "readings examiners subjects standard scale notes digest measures of"),
        (study.readings, "subject tooth site examiner replicate depth"),
        (fitted(2), "study model converged warnings parameters predicted long_run dic3 draws classes"),
        (fitted(2), "to_dict to_netcdf"),
        (comparison, "fits table recommended explanation warnings to_dict"),
        (perio_dash.cards(days[0]), "verdicts table fit of to_dict"),
        (perio_dash.rounds(days), "headline changes first_to_last figures verdicts last_ready notes"),
        (perio_dash.rounds(days), "warnings to_dict"),
        (refused.value.problems[0], "sheet row header value fault remedy"),
    ]
    assert not [name for result, names in members for name in names.split() if not hasattr(result, name)]


def test_compare_prints_the_keys_that_the_releases_named(capsys):
    assert main(["compare", str(REFERENCE / "study.csv"), "--models", "0", "2", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found.keys() >= {"models", "recommended", "notes"}
    assert found["models"][0].keys() >= {
        *("model", "dic3", "dic3_diff", "dic3_mcse", "marginal_dic3", "elpd_loo", "elpd_se"),
        *("elpd_diff", "elpd_diff_se", "high_pareto_k", "converged"),
    }
