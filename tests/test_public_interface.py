"""Every public name has an example, and every example is true."""

import doctest

import pytest

import perio_dash
from perio_dash.analysis.verdicts import ReportCards
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.fit import Fit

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
