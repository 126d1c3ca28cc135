"""Kinds of mistake that agreement software makes, with answers worked out as fractions."""

import pytest

from perio_dash.agreement.as_json import observed_json
from perio_dash.agreement.further import further_figures
from tests.helpers import read, workbook


def study_of(first, second):
    rows = [f"{k},{a},{b}" for k, (a, b) in enumerate(zip(first.split(" "), second.split(" "), strict=True))]
    return read("\n".join(["subject,A,B", *rows]))


@pytest.mark.parametrize(
    ("first", "second", "sites", "kappa"),
    [
        ("1 2 2 6 6", "1 1 2 2 6", 5, 142 / 227),
        ("2 3 4 4", "2 3 3 3", 4, 5 / 9),
        ("2 3 2 3    ", "2 3 3 2    ", 4, 0),
        ("0 1 2 3", "0 2 2 3", 4, 0.9),
        ("2 3 2 3 99", "2 3 3 2 99", 4, 0),
        ("2 3 4 5", "3 3 4 7", 4, 13 / 18),
    ],
    ids=["unrecorded depth", "unused value", "blanks", "zero", "missing code", "quadratic"],
)
def test_kappa(first, second, sites, kappa):
    (pair,) = observed_json(study_of(first, second))["observed"]
    assert (pair["sites"], pair["kappa_w"]["estimate"]) == (sites, pytest.approx(kappa, abs=1e-12))


def test_a_missing_code_is_noted():
    assert "(99) skipped" in " ".join(study_of("2 3 99", "2 3 99").notes)


def test_constant_readings():
    (pair,) = observed_json(study_of("3 3 3", "3 3 3"))["observed"]
    assert pair["kappa_w"]["estimate"] is None and "every reading is the same" in pair["kappa_w"]["note"]
    assert pair["exact"]["estimate"] == 100


def test_numbers_stored_as_text():
    rows = [["subject", "A", "B"], [1, "8", "9"], [2, "9", "10"], [3, "10", "11"], [4, "11", "11"]]
    assert observed_json(read(workbook({"Sheet": rows}), "t.xlsx"))["observed"][0]["kappa_w"][
        "estimate"
    ] == pytest.approx(0.7)


def test_high_agreement_and_low_kappa_are_explained():
    found = observed_json(study_of("2 " * 18 + "2 3", "2 " * 18 + "3 2"))
    assert [found["observed"][0][index]["estimate"] for index in ("exact", "kappa_w")] == pytest.approx(
        [90, -1 / 19]
    )
    assert "depths hardly vary" in found["notes"][-1]


def test_consistent_offset():
    study = study_of("1 2 3 4", "2 3 4 5")
    (pair,) = observed_json(study)["observed"]
    assert (pair["exact"]["estimate"], pair["within_1"]["estimate"]) == (0, 100)
    assert further_figures(study)[["mean_difference", "icc"]].iloc[0].tolist() == pytest.approx([1, 10 / 13])


def test_named_weights():
    figures = further_figures(study_of("2 3 4 5", "3 3 4 7")).iloc[0]
    assert [figures["kappa_unweighted"], figures["kappa_linear"]] == pytest.approx([5 / 13, 7 / 13])
