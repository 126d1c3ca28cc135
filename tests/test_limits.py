import math

import pytest

from perio_dash import Examiner, InputError, MillimetrePriors, Priors
from perio_dash.limits import Limits
from perio_dash.training.marks import PassMarks
from perio_dash.ui.fields import remedy
from perio_dash.words import percent_bias


@pytest.mark.parametrize(
    ("make", "for_programs", "for_people"),
    [
        (lambda: Priors(mu_sd=0), "mu_sd", "Use 0.001 to 1,000."),
        (lambda: Priors(bias_mean=math.nan), "bias_mean", "Use −100 to 100."),
        (lambda: Priors(sigma_eps=(2, 1)), "sigma_eps", "Give it a lower limit of 0 or more"),
        (lambda: MillimetrePriors(slips=0), "slips", "Use 0.00001 to 0.1."),
        (lambda: PassMarks({"within_1": 101}, {}), "within_1", "Use a number above 0 and at most 100."),
        (lambda: PassMarks({}, {"kappa_w": 0}), "kappa_w", "Use a number above 0 and at most 1."),
        (lambda: Examiner("A", deep_ramp=math.inf), "deep_ramp", "Use 0 or more."),
    ],
)
def test_a_refusal_has_code_names_for_programs_and_none_for_people(make, for_programs, for_people):
    with pytest.raises(InputError, match=for_programs) as refused:
        make()
    assert remedy(refused.value).startswith(for_people)


def test_limits_in_another_unit_can_be_typed():
    shown = Limits(-5, 5).shown_as(percent_bias)
    assert str(shown) == "Use −99.3 to 14,700."
    assert all(-5 <= math.log1p(limit / 100) <= 5 for limit in shown[:2])
