from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from perio_dash import Scale, Scenario, observed_agreement, read_study, true_agreement
from perio_dash.agreement import observed
from perio_dash.models.lognormal.equations import reading_chances
from tests.helpers import REFERENCE, read, reference, small_study


@pytest.mark.parametrize("name", ["study", "cochran_cases"])
def test_matches_r(name):
    ours, theirs = (
        observed_agreement(read_study(REFERENCE / f"{name}.csv")).set_index(["first", "second", "index"]),
        reference(f"{name}_observed.csv"),
    )
    assert len(ours) == 3 * len(theirs)
    for row in theirs.to_dict("records"):
        for index in ("kappa_w", "exact", "within_1"):
            expected = [
                row["subjects"],
                row["sites"],
                row[index],
                row.get(f"{index}_lower", np.nan),
                row.get(f"{index}_upper", np.nan),
            ]
            found = ours.loc[row["first"], row["second"], index][
                ["subjects", "sites", "estimate", "lower", "upper"]
            ]
            assert found.tolist() == pytest.approx(expected, abs=0.001, nan_ok=True)


@pytest.mark.parametrize(
    ("hits", "sizes", "note"),
    [
        ([5], [10], observed.ONE_SUBJECT),
        ([5, 10], [10, 20], observed.EQUAL_SUBJECTS),
        ([0, 1], [50, 50], observed.CUT_AT_0),
        ([49, 50], [50, 50], observed.CUT_AT_100),
    ],
)
def test_the_four_footnotes(hits, sizes, note):
    assert observed.cochran(np.array(hits), np.array(sizes)).note == note


def test_every_pair_of_readings_counts_once():
    study = read("subject,A_1,A_2,S_1,S_2,S_3\n1,2,3,2,2,5")
    exact = observed_agreement(study).query("index == 'exact'")
    assert exact["estimate"].tolist() == pytest.approx([0, 100 * 2 / 6, 100 / 3])


@given(seed=st.integers(0, 1000), names=st.permutations(["Z", "m"]))
def test_names_and_row_order_change_nothing(seed, names):
    study, renamed = small_study(seed), dict(zip("AS", names, strict=True))
    rows = study.readings.sample(frac=1, random_state=seed)
    other = replace(
        study, readings=rows.assign(examiner=rows["examiner"].map(renamed)), standard=renamed["S"], truth=None
    )

    def by_pair(table, rename):
        return {
            (frozenset(rename.get(n, n) for n in (r["first"], r["second"])), r["index"]): [
                r["estimate"],
                r["lower"],
                r["upper"],
            ]
            for r in table.to_dict("records")
        }

    before, after = by_pair(observed_agreement(study), renamed), by_pair(observed_agreement(other), {})
    assert before.keys() == after.keys()
    for key, (estimate, lower, upper) in before.items():
        assert after[key] == pytest.approx([estimate, lower, upper], nan_ok=True)
        assert np.isnan(lower) or 0 <= lower <= estimate <= upper <= 100


def test_exact_truth_matches_the_reference():
    ours = true_agreement(Scenario()).set_index(["first", "second", "index"])["truth"].sort_index()
    for row in reference("true_agreement.csv").replace("true", "").to_dict("records"):
        found = ours[row["first"], row["second"]]
        assert found["kappa_w"] == pytest.approx(row["kappa_w"], abs=0.0005)
        assert [found["exact"], found["within_1"]] == pytest.approx([row["exact"], row["within_1"]], abs=0.03)


@given(st.sampled_from(["down", "nearest", "up"]), st.floats(-5, 5), st.floats(0.001, 5))
def test_probabilities_sum_to_one(rounding, centre, noise):
    chances = reading_chances(Scale(rounding, 0.5), np.array([centre]), 0.0, noise)
    assert chances.min() >= 0 and chances.sum() == pytest.approx(1)
