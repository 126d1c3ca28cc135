"""The values for B with S on the reference study come from R; each test names its package."""

import numpy as np
import pytest

from perio_dash import Scale
from perio_dash.agreement import further
from perio_dash.agreement.as_json import further_json
from perio_dash.agreement.breakdown import agreement_by, joint_table
from perio_dash.agreement.pairs import pairing
from perio_dash.report.further_tables import further_shown
from perio_dash.study.measures import RECESSION
from tests.helpers import two_raters


@pytest.fixture(scope="module")
def figures(study):
    return further.further_figures(study).set_index(["first", "second"]).loc["B", "S"]


def test_kappas_match_psych_cohen_kappa(figures):
    assert [figures["kappa_unweighted"], figures["kappa_linear"]] == pytest.approx(
        [0.2325603958, 0.3352979699]
    )


def test_icc_matches_psych_icc2(figures):
    assert figures["icc"] == pytest.approx(0.4502789474)


def test_kappa_interval_matches_survey_jk1_replicates(figures):
    assert [figures["kappa_lower"], figures["kappa_upper"]] == pytest.approx([0.40472378802, 0.49347163348])
    assert figures["note"] == further.FEW


def test_limits_of_agreement_match_base_r(figures):
    assert figures[["mean_difference", "limit_lower", "limit_upper"]].tolist() == pytest.approx(
        [-0.04285714286, -2.06568741173, 1.97997312601]
    )


def test_ac2_matches_irrcac():
    """The example table cont3x3abstractors of R's irrCAC; the value is from its Python port, 0.4.4."""
    counts = np.array([13, 0, 0, 0, 20, 7, 0, 4, 56])
    one, other = (np.repeat(side.ravel(), counts).astype(float) for side in np.indices((3, 3)))
    assert further.gwet_ac2(one, other) == pytest.approx(0.94024, abs=5e-6)


def test_thresholds_match_base_r_tables_and_psych(study):
    table = further.threshold_agreement(study).query("first == 'B' and second == 'S'")
    expected = [
        [86.6666666667, 0.1042047532, 16.6666666667, 93.2291666667],
        [95.2380952381, -0.0233918129, 0, 97.0873786408],
    ]
    np.testing.assert_allclose(
        table[["agreement", "kappa", "sensitivity", "specificity"]][:2], expected, atol=1e-8
    )


def test_breakdowns_go_by_the_standards_reading():
    study = two_raters([2, 2, 3, 3], [2, 2, 2, 5])
    pair = pairing(study, "A", "S")
    assert sorted(joint_table(study, pair).to_numpy().tolist()) == [[2, 2, 2], [3, 2, 1], [3, 5, 1]]
    table = agreement_by(study, pair, "depth")
    assert table[["group", "pairs", "exact"]].to_numpy().tolist() == [
        ["2 mm", 3, pytest.approx(200 / 3)],
        ["5 mm", 1, 0],
    ]
    assert agreement_by(study, pair, "site").empty


def test_a_difference_by_depth_is_given_only_beside_a_key():
    """Each reads 1, 2 and 3 mm alike. By a standard's 1 and 3 mm, A would seem 0.5 deep, then 0.5 shallow."""
    readings = [1, 2, 1, 2, 3, 2, 3], [1, 1, 2, 2, 2, 3, 3]
    study, keyed = two_raters(*readings), two_raters(*readings, has_key=True)
    assert "mean_difference" not in agreement_by(study, pairing(study, "A", "S"), "depth")
    assert agreement_by(keyed, pairing(keyed, "A", "S"), "depth")["mean_difference"].tolist() == [
        0.5,
        0,
        -0.5,
    ]


def test_sem_matches_the_residual_sd_of_statsmodels_anova_by_site(figures):
    assert figures["sem"] == pytest.approx(0.7286647932708022)


def test_beside_a_key_all_the_error_is_the_students():
    keyed = two_raters([2, 3, 4, 7], [2, 4, 4, 5], has_key=True)
    assert further.further_figures(keyed)["sem"].item() == pytest.approx((5 / 4) ** 0.5)


def test_icc_of_mouth_means_matches_pingouin(figures):
    """ICC(A,1) from `intraclass_corr` of pingouin 0.7.0, on the five subjects' means."""
    assert figures[["subjects", "icc_mouth_means"]].tolist() == pytest.approx([5, 0.65622825])


def test_two_mouths_have_no_icc():
    (row,) = further_json(two_raters([2, 3], [2, 4]))["further"]
    assert row["icc_mouth_means"] is None and "3 subjects" in row["mouth_means_note"]


def test_recession_keeps_its_sign_and_its_words():
    signed = {"measure": RECESSION, "scale": RECESSION.scale(Scale())}
    study = two_raters([-2, 0, 1, 3], [-1, 0, 2, 3], **signed)
    table = agreement_by(study, pairing(study, "A", "S"), "depth")
    assert table["group"].tolist() == ["−1 mm", "0 mm", "2 mm", "3 mm"]
    assert table["exact"].tolist() == [0, 100, 0, 100]
    shown = further_shown(study)
    assert shown["Receded or not"].numbers["sensitivity"].tolist() == [100, 50, 100]
    text = " ".join(f"{each.text.to_string()} {each.footnotes}" for each in shown.values()).lower()
    assert "deep" not in text and "depth" not in text


def test_bins_of_a_fine_signed_scale_meet_at_zero():
    values = [-2, -0.1, 0, 0.1, 3]
    study = two_raters(values, values, measure=RECESSION, scale=RECESSION.scale(Scale(step=0.1)))
    table = joint_table(study, pairing(study, "A", "S"))
    assert dict(zip(table["one"], table["count"], strict=True)) == {-2.1: 1, -0.3: 1, 0: 2, 3: 1}
