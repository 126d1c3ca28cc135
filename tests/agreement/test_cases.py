"""Mouths made by hand, on each side of each limit of Eke et al. (2012)."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.inter_rater import cohens_kappa

from perio_dash import Scale
from perio_dash.agreement.as_json import further_json
from perio_dash.agreement.cases import CASES
from perio_dash.report.further_tables import further_shown
from perio_dash.study.measures import ATTACHMENT
from perio_dash.study.study import Study
from perio_dash.study.teeth import SITES, full_mouth

PLACES = [*full_mouth()[["tooth", "site"]].itertuples(index=False, name=None), *(("18", s) for s in SITES)]
BOUNDARIES = [  # by site: depth and attachment, where they are not 2 and 1
    ("none", {}),
    ("severe", {"16 MB": (5, 6), "26 DL": (2, 6)}),
    ("moderate", {"16 MB": (4, 6), "26 DL": (4, 6)}),
    ("moderate", {"16 MB": (5, 6), "26 DL": (5, 5)}),
    ("mild", {"16 MB": (5, 6), "16 DL": (5, 6)}),
    ("moderate", {"16 MB": (2, 4), "26 DL": (2, 4)}),
    ("none", {"16 MB": (2, 4), "26 DL": (2, 3)}),
    ("moderate", {"16 MB": (5, 1), "26 DL": (5, 1)}),
    ("mild", {"16 MB": (4, 3), "26 DL": (4, 3)}),
    ("none", {"16 MB": (4, 3), "16 DL": (4, 3)}),
    ("none", {"16 MB": (5, 3), "26 DL": (4, 2)}),
    ("none", {"16 B": (9, 9), "26 L": (9, 9)}),
    ("none", {"18 MB": (9, 9), "26 DL": (2, 9)}),
]
MOUTH = dict(BOUNDARIES[:5])


def examination(subject, examiner, sites, replicate=1, keep=lambda tooth: True):
    return [
        (subject, tooth, site, examiner, replicate, *sites.get(f"{tooth} {site}", (2, 1)))
        for tooth, site in PLACES
        if keep(tooth)
    ]


def chart(*examinations):
    columns = ["subject", "tooth", "site", "examiner", "replicate", "depth", "attachment"]
    rows = pd.DataFrame([row for each in examinations for row in each], columns=columns)
    attachment = Study(rows.assign(depth=rows["attachment"]), ATTACHMENT.scale(Scale()), measure=ATTACHMENT)
    return Study(rows, standard="S", numbering="fdi", others=(attachment,))


def cases_of(study):
    return further_json(study)["case_definition"]


def test_each_boundary_mouth_is_in_its_category():
    """Each mouth is one examiner's, beside a standard who finds nothing."""
    mouths = [examination("P", f"E{k:02}", sites) for k, (_, sites) in enumerate(BOUNDARIES)]
    study = replace(chart(examination("P", "S", {}), *mouths), has_key=True)
    found = [CASES[np.argmax(np.array(pair["table"])[:, 0])] for pair in cases_of(study)["pairs"]]
    assert found == [case for case, _ in BOUNDARIES]


def test_the_indices_match_statsmodels():
    table = np.array([[2, 1, 0, 0], [0, 1, 0, 0], [1, 0, 2, 1], [0, 0, 0, 2]])
    calls = [cell for cell, times in np.ndenumerate(table) for _ in range(times)]
    study = chart(
        *(
            examination(f"P{k}", name, MOUTH[CASES[case]])
            for k, call in enumerate(calls)
            for name, case in zip("AS", call, strict=True)
        )
    )
    (pair,) = cases_of(study)["pairs"]
    assert pair["table"] == table.tolist() and pair["subjects"] == 10
    expected = {"exact": 70, "kappa": cohens_kappa(table).kappa}
    expected["kappa_w"] = cohens_kappa(table, wt="quadratic").kappa
    for index, value in expected.items():
        assert pair[index]["lower"] < pair[index]["estimate"] == pytest.approx(value)
    assert (
        further_shown(study)["Cases by category"].numbers[list(CASES)].to_numpy().tolist() == table.tolist()
    )


def test_only_whole_mouths_count():
    def both(subject, keep):
        return [examination(subject, name, {}, keep=keep) for name in "AS"]

    found = cases_of(
        chart(
            *both("no upper teeth", lambda tooth: tooth > "30"),
            *both("half mouth", lambda tooth: tooth[0] in "13"),
            examination("one skips molars", "S", {}),
            examination("one skips molars", "A", {}, keep=lambda tooth: tooth[1] < "6"),
            examination("one skips molars", "S", MOUTH["severe"], replicate=2),
        )
    )
    assert [(pair["pair"], pair["subjects"]) for pair in found["pairs"]] == [(["A", "S"], 1), (["S", "S"], 1)]
    assert found["pairs"][1]["table"][0] == [0, 0, 0, 1] and found["note"].startswith("2 of 3 subjects")


def test_index_teeth_and_unknown_numbering_get_a_reason(study):
    ramfjord = {"16", "21", "24", "36", "41", "44"}
    partial = chart(*(examination("P", name, {}, keep=ramfjord.__contains__) for name in "AS"))
    assert cases_of(partial)["pairs"] == [] and "not whole" in cases_of(partial)["note"]
    (note,) = further_shown(replace(partial, numbering=None))["CDC/AAP case definition"].footnotes
    assert "numbering" in note
    assert "case_definition" not in further_json(study)


def test_a_mouth_is_whole_whoever_went_first_in_each_quadrant():
    halves = [
        examination("P", name, MOUTH["severe"], turn, lambda tooth, arch=arch: tooth[0] in arch)
        for arch, order in (("12", "AS"), ("34", "SA"))
        for turn, name in enumerate(order, 1)
    ]
    molars = [examination("Q", name, {}, keep=lambda tooth: tooth in ("16", "26")) for name in "AS"]
    found = cases_of(chart(*halves, *molars))
    assert np.diag(found["pairs"][0]["table"]).tolist() == [1, 0, 0, 1]
    assert "in 1 subject with fewer than 10 recorded" in found["note"]


def test_a_practice_quadrant_is_no_part_of_the_whole_mouth_after_it():
    practice = examination("P", "A", {"16 MB": (5, 1), "17 MB": (5, 1)}, keep=lambda tooth: tooth[0] == "1")
    found = cases_of(chart(practice, examination("P", "A", {}, 2), examination("P", "S", {})))
    assert np.diag(found["pairs"][0]["table"]).tolist() == [1, 0, 0, 0]


def test_turns_in_each_arch_keep_an_examiners_first_and_second_apart():
    turns = [
        examination("P", name, MOUTH["severe"] if turn == 3 else {}, turn, lambda t, arch=arch: t[0] in arch)
        for arch, order in (("12", "SAA"), ("34", "ASA"))
        for turn, name in enumerate(order, 1)
    ]
    tables = {pair["pair"][1]: pair["table"] for pair in cases_of(chart(*turns))["pairs"]}
    assert tables["S"][0][0] == tables["A"][0][3] == 1
