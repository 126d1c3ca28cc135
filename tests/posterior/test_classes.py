import numpy as np
import pytest

from perio_dash.charts.bias import class_density_chart
from perio_dash.posterior.bias import dahl
from perio_dash.posterior.bias.associations import SEPARATED, associations, class_recovery, gee_contrast
from perio_dash.posterior.bias.classes import ALIKE, ExaminerClasses, Merge
from perio_dash.posterior.bias.mouths import NOT_EXAMINED, site_table, subject_map, summary_map


@pytest.mark.parametrize("by_sites", [True, False])
def test_dahls_loss_matches_its_definition(by_sites):
    labels = np.random.default_rng(1).choice(4, (40, 25), p=[0.6, 0.3, 0.08, 0.02]).astype(np.int8)
    together = labels[:, :, None] == labels[:, None, :]
    direct = ((together - together.mean(axis=0)) ** 2).sum(axis=(1, 2))
    assert np.ptp(dahl.losses(labels, by_sites) - direct) < 1e-9
    classes = dahl.least_squares_classes(labels)
    assert ((classes[:, None] == classes) == together[direct.argmin()]).all()
    assert np.all(np.diff(np.bincount(classes)[1:]) <= 0)


def test_cs_classes_are_the_simulated_ones(fitted):
    own = fitted(3).classes_of("C")
    assert own.table["estimate"][0] == pytest.approx(0.25, abs=0.04)
    sensitivity = np.mean(
        own.classes[fitted(3).study.sites.iloc[own.sites].eval("site == 'DL' and fdi in [36, 37, 46, 47]")]
        > 1
    )
    assert sensitivity > 0.6 and own.sizes[1] > 560
    assert own.table["singleton"].tolist() == [size == 1 for size in own.sizes.values()]
    assert np.isnan(class_recovery(fitted(3).study, own)).all()  # a file carries no truth


def test_merges_reach_every_view(fitted):
    made, merges = fitted(3), [Merge("C", (1, 2))]
    before, after = made.classes_of("C"), made.classes_of("C", merges)
    assert after.sizes[1] == before.sizes[1] + before.sizes[2] and 2 not in after.sizes
    assert made.classes_of("B", merges).sizes == made.classes_of("B").sizes
    assert "Class 2" not in set(site_table(made.posterior, after)["label"]) and 2 not in set(
        associations(made.posterior, after)["class"]
    )
    assert [row["sites"] for row in made.to_dict(merges)["classes"] if row["examiner"] == "C"] == list(
        after.sizes.values()
    )


def test_alike_classes_are_suggested():
    atoms = np.random.default_rng(1).normal([0, -0.8, -0.78], 0.05, (2000, 3))
    own = ExaminerClasses(
        "A", np.arange(9), np.repeat([1, 2, 3], 3), atoms, np.tile(np.repeat([0, 1, 2], 3), (2000, 1))
    )
    merge, overlap = own.closest_pair()
    assert merge == Merge("A", (2, 3)) and overlap > ALIKE
    assert own.class_density(2).sum() * (own.axis[1] - own.axis[0]) == pytest.approx(1, abs=0.01)


def test_the_densities_of_many_large_classes_can_be_drawn():
    atoms = np.random.default_rng(1).normal([0, -0.3, 0.3, 0.6], 0.05, (200, 4))
    labels = np.repeat(np.arange(4), 15)
    own = ExaminerClasses("A", np.arange(60), labels + 1, atoms, np.tile(labels, (200, 1)))
    datasets = class_density_chart(own, own.proper).to_dict()["datasets"].values()
    assert max(map(len, datasets)) > 5000


def test_gee_matches_r(study):
    """Estimates and robust errors from geepack's geeglm; corrected errors from clubSandwich's CR3."""
    rows = study.readings.query("examiner == 'B'")
    tooth, group, subject = (
        rows["tooth"].to_numpy(dtype=float),
        rows["depth"].to_numpy() >= 4,
        rows["subject"].factorize()[0],
    )
    assert gee_contrast(1.0 * (tooth > 30), group, subject, True, corrected=False) == pytest.approx(
        (-0.2602692738, 0.4026866177), rel=1e-5
    )
    assert gee_contrast(1.0 * (tooth > 30), group, subject, True)[1] == pytest.approx(0.6418252091, rel=1e-5)
    assert gee_contrast(tooth, group, subject, False, corrected=False) == pytest.approx(
        (-1.690124591, 2.119211678), rel=1e-5
    )
    assert gee_contrast(tooth, group, subject, False)[1] == pytest.approx(3.17936075, rel=1e-5)


def test_separation_gets_proportions_and_a_note(fitted):
    own = fitted(3).classes_of("C")
    lingual = fitted(3).study.sites.iloc[own.sites]["site"].isin(["DL"]).to_numpy()
    table = associations(
        fitted(3).posterior, ExaminerClasses("C", own.sites, 1 + lingual, own.atoms, own.labels)
    ).set_index("trait")
    assert table.loc["Lingual (%)", ["in_class", "in_main", "note"]].tolist() == [
        100,
        pytest.approx(40),
        SEPARATED,
    ]
    assert np.isnan(table.loc["Lingual (%)", ["p", "p_adjusted"]].tolist()).all()


def test_p_values_are_adjusted_by_holms_rule(fitted, monkeypatch):
    """By hand: the four p in order, times 4, 3, 2 and 1, never falling."""
    raw = iter([0.04, 0.01, np.nan, 0.3, 0.035])
    monkeypatch.setattr("perio_dash.posterior.bias.associations._test", lambda *_: (next(raw), ""))
    own = fitted(3).classes_of("C")
    halves = ExaminerClasses("C", own.sites, 1 + np.arange(len(own.sites)) % 2, own.atoms, own.labels)
    adjusted = associations(fitted(3).posterior, halves)["p_adjusted"].tolist()
    assert adjusted == pytest.approx([0.105, 0.04, np.nan, 0.3, 0.105], nan_ok=True)


def test_the_mouth_map_shows_every_site(fitted):
    sites = site_table(fitted(3).posterior, fitted(3).classes_of("A"))
    mouth = subject_map(sites, "P01")
    assert len(mouth) == 168 and (mouth["label"] != NOT_EXAMINED).sum() == (sites["subject"] == "P01").sum()
    assert mouth.query("fdi == 11 and site == 'DB'")["readings"].item() == "A 3, B 3"
    assert summary_map(sites, 1)["examined"].sum() == 588
