"""Which fits the present choices show, and the way back to the others."""

from dataclasses import replace

import numpy as np
import pytest

from perio_dash import Priors, compare, fit
from perio_dash.models.catalogue import MODELS, spec_of
from perio_dash.models.sampling import Settings
from perio_dash.storage.project import Choices, Project
from tests.helpers import small_study

STUDY, SHORT = small_study(), Settings(draws=20)
OTHERS = Priors(sigma_tooth=(0.1, 1), bias_mean=0.3, bias_sd=2, atoms=3, alpha=2, depth_scale=0.5, depth_df=9)


@pytest.fixture(scope="module")
def project():
    fits = compare(STUDY, [0, 1, 2, 3], draws=20).fits
    return Project(STUDY, Choices(0, settings=SHORT), tuple(fits.values()))


@pytest.mark.parametrize("number", range(5))
def test_a_prior_that_a_model_is_said_to_lack_changes_none_of_its_draws(number):
    unused = MODELS[number].unused_priors(spec_of(number))
    priors = Priors(**{name: getattr(OTHERS, name) for name in unused})
    usual, changed = (fit(STUDY, number, priors=each, draws=20, cache=False) for each in (None, priors))
    assert unused and usual.draws.keys() == changed.draws.keys()
    assert all(np.array_equal(draws, changed.draws[name]) for name, draws in usual.draws.items())


@pytest.mark.parametrize("tooth_effect", [False, True])
@pytest.mark.parametrize("number", MODELS)
def test_the_priors_that_a_model_has_are_those_that_can_be_edited(number, tooth_effect):
    spec = spec_of(number, tooth_effect=tooth_effect)
    controls = [control for view in spec.model.prior_views(spec) for control in view.controls]
    assert {control.field for control in controls} == set(spec.used_priors)
    assert len(spec.priors_in_words()) == len(controls)


def test_alpha_hides_only_the_model_that_has_it(project):
    changed = replace(project, choices=project.choices.with_priors(Priors(alpha=3)))
    assert [each.model for each in changed.hidden()] == [3]
    assert changed.current() is project.current() and changed.unfitted() == []
    assert list(changed.whole_comparison().fits) == [0, 1, 2]


def test_going_back_changes_only_what_the_fit_needs(project):
    choices = Choices(0, tooth_effect=True, settings=Settings(seed=9)).with_priors(Priors(alpha=3, mu_sd=2))
    assert len(replace(project, choices=choices).hidden()) == 4
    back = choices.back_to(project.current())
    assert back == Choices(0, settings=SHORT).with_priors(Priors(alpha=3))


def test_the_papers_models_are_compared_without_ours(project):
    table = project.whole_comparison().table
    assert table["model"].tolist() == [0, 1, 2, 3] and project.comparison() is None
    assert table["elpd_diff"].tolist() == pytest.approx(
        (table["elpd_loo"] - table["elpd_loo"].max()).tolist()
    )
