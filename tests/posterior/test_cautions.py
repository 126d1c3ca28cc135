from math import inf

import pytest

from perio_dash.posterior.diagnostics.cautions import evidence, linked_to_standard, study_cautions
from tests.by_hand import POCKETS, study_of, twice

CHAIN = {
    "A": [2, 3, 4, None, None, None],
    "B": [None, None, 5, (3, 3), None, None],
    "C": [None, None, None, None, (2, 4), 3],
    "S": [2, 4, None, None, None, None],
}


def cautions(depths, nameable="ABCS", **options):
    return study_cautions(study_of(depths, **options), nameable)


def test_evidence_counts_shared_sites_repeated_sites_and_links_to_the_standard():
    assert evidence(study_of(CHAIN)).to_dict("list") == {
        "shared": [3, 1, 0, 2],
        "repeated": [3, 2, 1, 2],
        "links": [1, 2, inf, 0],
    }
    assert linked_to_standard(study_of(CHAIN)) == {"A", "B", "S"}


def test_examiners_cut_off_from_the_standard_are_told_from_those_linked_through_others():
    cut_off, indirect, *_ = cautions(CHAIN)
    assert cut_off.startswith("C shared no site") and indirect.startswith("B never met the standard")


def test_only_those_who_may_be_named_are():
    assert cautions(CHAIN, ["A"]) == ["A has only 3 sites read twice, too few to judge an examiner by."]


@pytest.mark.parametrize(("subjects", "warned"), [(1, False), (2, True), (3, True), (4, False)])
def test_two_or_three_subjects_are_few(subjects, warned):
    """One subject has the model's own note."""
    found = cautions({"A": twice(POCKETS), "S": POCKETS}, subjects=subjects)
    assert any(text.startswith(f"With only {subjects} subject") for text in found) == warned


def test_thirty_sites_read_twice_are_enough():
    (caution,) = cautions({"A": POCKETS[:29], "B": twice(POCKETS[:30]), "S": POCKETS})
    assert caution.startswith("A has only 29 sites")


def test_readings_that_never_vary_or_never_differ():
    (flat,) = cautions({"A": [3] * 40, "S": [3] * 40})
    (copied,) = cautions({"A": POCKETS, "S": POCKETS})
    assert flat.startswith("Every reading is the same") and copied.startswith("No two readings")
    assert cautions({"A": [4] + [3] * 39, "S": [3] * 40}) == []


@pytest.mark.parametrize(("end", "words"), [(0, "0."), (15, "15, the top of the scale.")])
def test_over_a_tenth_of_readings_at_an_end_of_the_scale(end, words):
    assert cautions({"A": [end] * 10 + [3] * 40, "S": [4] * 50}) == []
    (caution,) = cautions({"A": [end] * 11 + [3] * 39, "S": [4] * 50})
    assert caution.startswith(f"11% of readings are {words}")
