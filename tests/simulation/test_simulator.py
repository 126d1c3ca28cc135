from collections import Counter

import numpy as np
import pytest

from perio_dash import Examiner, InputError, Scale, Scenario, simulate
from perio_dash.study.schedule import schedule
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from tests.helpers import read


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        (Scale(), [0, 2, 3, 3, 15]),
        (Scale("nearest"), [0, 3, 3, 3, 15]),
        (Scale("up"), [1, 3, 3, 4, 15]),
        (Scale("down", 0.1, 5), [0.3, 2.5, 3.0, 3.4, 5.0]),
    ],
)
def test_recording(scale, expected):
    assert scale.depth(scale.record(np.array([0.3, 2.5, 3.0, 3.49, 40]))).tolist() == expected


@pytest.mark.parametrize("seed", range(4))
def test_the_default_is_the_papers_design(seed):
    plan = schedule(9, list("SABC"), "S", np.random.default_rng(seed))
    plan["pair"] = ["".join(sorted(pair)) for pair in zip(plan["first"], plan["second"], strict=True)]
    assert Counter(plan["pair"]) == {
        **dict.fromkeys(["AS", "BS", "CS"], 5),
        **dict.fromkeys(["AA", "AB", "AC", "BB", "BC", "CC", "SS"], 3),
    }
    assert not plan.duplicated(["subject", "pair"]).any()
    for pair, own in plan.groupby("pair"):
        halves = [own["quadrant"] <= 2, own["quadrant"].isin([1, 4])] + [own["first"] == pair[0]] * (
            pair[0] != pair[1]
        )
        assert [abs(2 * half.sum() - len(own)) for half in halves] == [1] * len(halves)


def test_readings_follow_equation_5():
    study = simulate(Scenario(60, scale=Scale("nearest", 0.001, 60)), seed=2)
    rows, depth = study.readings, study.true_depths()[study.codes.site]
    error, at_kind = (
        np.log(rows["depth"] / depth),
        DISTOLINGUAL_LOWER_MOLAR.matches(study.sites)[study.codes.site],
    )
    a, b, c, s = (rows["examiner"] == name for name in "ABCS")
    for where, bias, noise in [
        (a, 0, 0.1),
        (s, 0, 0.07),
        (b & (depth < 4), 0, 0.25),
        (b & (depth >= 4), -0.5, 0.25),
        (c & ~at_kind, 0.25, 0.15),
        (c & at_kind, -0.75, 0.15),
    ]:
        assert error[where].mean() == pytest.approx(bias, abs=4 * noise / np.sqrt(where.sum()))
        assert error[where].std() == pytest.approx(noise, abs=3 * noise / np.sqrt(where.sum()))
    assert np.log(depth).std() == pytest.approx(np.hypot(0.2, 0.3), abs=0.03)


def test_a_seed_fixes_the_study():
    assert simulate(seed=5).digest == simulate(seed=5).digest != simulate(seed=6).digest
    assert simulate().describe() == "9 subjects, 4 examiners, 1,512 sites, 3,024 readings"


def test_mouths_become_true_depths():
    lines = [
        f"{subject},{tooth},MB,{depth}" for subject in "XYZ" for tooth, depth in ((3, 0), (14, 5), (19, 5))
    ]
    mouths = read("\n".join(["id,tooth,site,PPD", *lines]))
    with pytest.raises(InputError, match="cannot show agreement.*--mouths"):
        mouths.require_repeats()
    study = simulate(subjects=3, mouths=mouths)
    assert dict(zip(study.sites["tooth"], np.floor(study.true_depths()), strict=True)) == {
        "16": 0,
        "26": 5,
        "36": 5,
    }


@pytest.mark.parametrize(
    "make",
    [
        lambda: Scenario(0),
        lambda: Scenario(standard="Z"),
        lambda: Examiner("A", 0),
        lambda: Scale(step=0),
        lambda: Scale(maximum=15.5),
        lambda: simulate(seed=-1),
    ],
)
def test_impossible_settings_are_refused(make):
    with pytest.raises(InputError):
        make()
