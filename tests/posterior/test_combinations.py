"""What a class shares, for classes that are planted or dealt at random."""

from math import comb

import numpy as np
import pytest

from perio_dash import InputError, simulate
from perio_dash.posterior.bias.combinations import shared_traits, what_a_class_shares
from tests.by_hand import StatedPosterior, classes_with, scores_of, study_of

STUDY = simulate(subjects=4)
SITES = STUDY.sites.assign(depth=STUDY.true_depths(), quadrant=STUDY.sites["fdi"] // 10)
POSTERIOR = StatedPosterior(STUDY, sites=scores_of(depth=STUDY.true_depths()))
MOLARS = "site == 'DL' and fdi in [36, 37, 46, 47]"


def planted(*parts):
    """A second class with so many sites from each query."""
    members = [k for query, size in parts for k in SITES.query(query).sample(size, random_state=1).index]
    return classes_with(1 + SITES.index.isin(members))


def test_a_combination_is_named_with_its_counts():
    """Four mouths have 672 sites, of which 16 are distolingual on lower molars."""
    assert what_a_class_shares(POSTERIOR, planted((MOLARS, 10), (f"not ({MOLARS})", 5)), 2) == (
        "Of the 15 sites in A's class 2, 10 are distolingual sites of lower molars, against 6 of the 657 in "
        "the main class."
    )


@pytest.mark.parametrize(
    ("parts", "names"),
    [
        ([("depth >= 4", 20)], ["sites that are 4 mm or deeper"]),
        ([("quadrant in [2, 3] and site == 'B'", 20)], ["mid-buccal sites on the patient's left"]),
        ([("quadrant < 3 and depth < 2", 30)], ["sites of upper teeth that are shallower than 2 mm"]),
        (
            [(MOLARS, 14), ("site == 'MB' and fdi in [14, 15, 24, 25]", 9)],
            ["distolingual sites of lower molars", "mesiobuccal sites of upper premolars"],
        ),
    ],
)
def test_any_traits_combine_and_a_class_may_hold_two_faults(parts, names):
    assert [
        each.words for each in shared_traits(STUDY, SITES["depth"].to_numpy(), planted(*parts), 2)
    ] == names


@pytest.mark.parametrize("query", ["subject == 'P01' and quadrant == 3", "subject == 'P02' and fdi == 16"])
def test_one_bad_quadrant_or_tooth_is_no_habit(query):
    assert what_a_class_shares(POSTERIOR, planted((query, 6)), 2).startswith("No place in the mouth or depth")


def test_random_classes_seldom_get_a_finding():
    rng, depths = np.random.default_rng(1), SITES["depth"].to_numpy()
    owns = [classes_with(1 + (rng.permutation(len(SITES)) < size)) for size in (3, 8, 20, 60) * 5]
    assert sum(bool(shared_traits(STUDY, depths, own, 2)) for own in owns) <= 1


def test_p_is_the_exact_chance_where_only_depth_is_known():
    """Three of ten sites are deep. A class of three falls on just those in 1 of 120 ways."""
    study = study_of({"A": [3] * 10, "S": [3] * 10}, subjects=1)
    (found,) = shared_traits(study, np.repeat([4.5, 3.5], [3, 7]), classes_with([2] * 3 + [1] * 7), 2)
    assert found[:5] == ("sites that are 4 mm or deeper", 3, 3, 0, 7)
    assert found.p == pytest.approx(1 / comb(10, 3), abs=0.008)


def test_the_main_class_a_singleton_and_an_unknown_class():
    own = planted((MOLARS, 1))
    assert (
        what_a_class_shares(POSTERIOR, own, 1) == "A's class 1 is the main one, with 671 of their 672 sites."
    )
    assert what_a_class_shares(POSTERIOR, own, 2) == "A's class 2 is a single site, which shows no habit."
    with pytest.raises(InputError, match="no class 3. Choose 1 or 2"):
        what_a_class_shares(POSTERIOR, own, 3)
