"""The ways in which people write the other measures: the same readings come out, or a question."""

import numpy as np
import pandas as pd
import pytest

from perio_dash import InputError
from perio_dash.study.teeth import SITES
from tests.helpers import read

PLACES = pd.DataFrame(
    [
        (subject, tooth, site, examiner)
        for subject in (1, 2, 3)
        for tooth in (11, 16, 36, 46)
        for site in SITES
        for examiner in ("Ana", "S")
    ],
    columns=["subject", "tooth", "site", "examiner"],
)
ANA = (PLACES["examiner"] == "Ana").to_numpy()
RECESSION = np.resize(np.repeat([0, 2, 0, -1, 3], 2), len(PLACES))
FOUND = (RECESSION > 0).astype(int)
DEPTHS = np.resize(np.repeat([2, 3, 5, 3, 4, 2, 6], 2), len(PLACES))


def chart(columns, depths=DEPTHS, **options):
    return read(PLACES.assign(depth=depths, **columns).to_csv(index=False), others="required", **options)


def values(study, measure):
    return study.of(measure).readings["depth"].tolist()


def written(numbers, where, text):
    return np.where(where, text, numbers.astype(str))


def stray(numbers, value):
    return np.array([value, *numbers[1:]])


@pytest.mark.parametrize(
    ("header", "cells", "question", "answer", "measure", "meant"),
    [
        (
            "BOP",
            written(FOUND, ANA & (FOUND == 0), ""),
            "never 0 for 'Ana'",
            "blank:bleeding=zero",
            "bleeding",
            FOUND,
        ),
        (
            "GI",
            written(2 * FOUND, FOUND == 0, "-"),
            "never 0, and",
            "blank:gingival_index=zero",
            "gingival_index",
            2 * FOUND,
        ),
        (
            "Rec",
            written(RECESSION, RECESSION == 0, "none"),
            "never 0",
            "blank:recession=zero",
            "recession",
            RECESSION,
        ),
        ("Rec", written(RECESSION, RECESSION == -1, "+1"), "plus sign", "plus=above", "recession", RECESSION),
        (
            "Rec",
            stray(written(RECESSION, RECESSION == -1, "+1"), "-2"),
            "plus sign",
            "plus=above",
            "recession",
            stray(RECESSION, -2),
        ),
        ("BOP", stray(FOUND, 2), "such as '2' in .*row 2", "yes:bleeding=any", "bleeding", stray(FOUND, 1)),
    ],
    ids=["one leaves 0 blank", "dashes", "none", "plus", "plus and a minus", "a stray grade"],
)
def test_a_question_and_then_what_was_meant(header, cells, question, answer, measure, meant):
    with pytest.raises(InputError, match=question):
        chart({header: cells})
    assert values(chart({header: cells}, answers=(tuple(answer.split("=")),)), measure) == meant.tolist()


@pytest.mark.parametrize(("yes", "no"), [("Y", "-"), ("✓", "x"), ("1", "")])
def test_where_only_findings_are_marked_the_rest_are_no(yes, no):
    cells = stray(np.where(FOUND, yes, no).astype(object), "0" if yes == "1" else no)
    assert values(chart({"BOP": cells}), "bleeding") == FOUND.tolist()


def test_someone_who_marked_nothing_did_not_record_it():
    study = chart({"BOP": written(FOUND, ANA | (FOUND == 0), "")})
    assert study.of("bleeding").examiners == ["S"] and "Nothing is written for 'Ana'" in " ".join(study.notes)


def test_a_zero_for_no_depth_is_a_reading_of_the_other_measures():
    study = chart({"BOP": FOUND}, stray(DEPTHS, 0), missing=("0",))
    assert values(study, "bleeding") == FOUND[1:].tolist()


@pytest.mark.parametrize(
    ("header", "cells", "error"),
    [
        ("Recession", -np.maximum(RECESSION, 0), "hardly ever above 0"),
        ("Recession (negative)", -RECESSION, "Which sign"),
        ("Recession", np.where(ANA, -RECESSION, RECESSION), "'Ana' gives recession the opposite sign to 'S'"),
        ("BOP", stray(2 - FOUND, 3), "nearly always 1 or 2"),
    ],
)
def test_a_sign_or_a_code_is_not_guessed(header, cells, error):
    with pytest.raises(InputError, match=error):
        chart({header: cells})


@pytest.mark.parametrize(
    "header",
    [
        *("Rec no", "Miller recession", "Recession present", "Recesión (0=no, 1=sí)"),
        *("Plaque free", "Plaque (0=present/1=absent)", "Plaque free/clean", "No bleeding", "LA"),
    ],
)
def test_a_column_that_is_only_about_a_measure_is_not_read_as_it(header):
    study = chart({header: PLACES["subject"] % 2 if header == "LA" else FOUND})
    assert study.measures == ["depth"] and f"not used: {header!r}" in " ".join(study.notes)


def test_calculated_attachment_is_no_calculus():
    assert chart({"CAL (calc)": DEPTHS + RECESSION}).measures == ["depth", "attachment"]


@pytest.mark.parametrize(
    ("header", "measure"),
    [
        ("Plaque (0=absent, 1=present)", "plaque"),
        ("Placa (presencia/ausencia)", "plaque"),
        ("Recession (mm, 0 if no recession)", "recession"),
    ],
)
def test_a_header_may_explain_its_values(header, measure):
    assert values(chart({header: FOUND}), measure) == FOUND.tolist()


def test_an_examiner_may_be_called_miller():
    study = read(
        "subject,tooth,site,Miller,S,Miller recession,S recession\n1,46,MB,3,4,1,2\n1,46,DB,5,5,0,0",
        others="required",
    )
    assert study.of("recession").examiners == ["Miller", "S"]


def test_one_examiners_blanks_may_be_zeros_while_anothers_were_not_examined():
    skipped = ~ANA & (PLACES["subject"] == 3).to_numpy()
    columns = {"Rec": written(RECESSION, skipped | (ANA & (RECESSION == 0)), "")}
    with pytest.raises(InputError, match="It is 0 for 'Ana', and not examined for 'S'"):
        chart(columns)
    study = chart(columns, answers=(("blank:recession", "omitted"),))
    assert values(study, "recession") == RECESSION[~skipped].tolist()


def test_a_patient_left_empty_is_not_free_of_plaque():
    skipped = ANA & (PLACES["subject"] == 3).to_numpy()
    study = chart({"Plaque": written(np.where(FOUND, "1", "-"), skipped, "")})
    assert values(study, "plaque") == FOUND[~skipped].tolist()
    nearly_all = (np.arange(len(PLACES)) >= 4).astype(int)
    with pytest.raises(InputError, match="seldom 0, and has 24 blanks"):
        chart({"Plaque": written(nearly_all, skipped, "")})


def test_three_values_in_a_cell_have_the_same_habits():
    study = read(
        "subject,tooth,examiner,buccal,lingual,BOP buccal,BOP lingual,Rec buccal,Rec lingual\n"
        "1,46,A,3 2 4,3 3 3,1 - -,,+1 2 0,0 0 0\n1,46,S,3 2 5,3 2 3,- - 1,-,+1 1 0,0 0 0",
        others="required",
        answers=(("plus", "above"),),
    )
    found = {
        name: study.of(name).readings.query("depth != 0").set_index(["examiner", "site"])["depth"].to_dict()
        for name in ("bleeding", "recession")
    }
    assert len(values(study, "bleeding")) == 12 and found["bleeding"] == {("A", "DB"): 1, ("S", "MB"): 1}
    assert found["recession"] == {("A", "DB"): -1, ("A", "B"): 2, ("S", "DB"): -1, ("S", "B"): 1}


def test_a_side_with_no_bleeding_may_be_left_blank():
    study = read(
        "subject,tooth,examiner,buccal,lingual,BOP buccal,BOP lingual\n"
        "1,46,A,3 2 4,3 3 3,1 0 0,\n1,46,S,3 2 5,3 2 3,0 0 1,",
        others="required",
    )
    assert sorted(values(study, "bleeding")) == [0] * 10 + [1] * 2


@pytest.mark.parametrize(("none", "absent"), [("", "-"), ("0", "x")])
def test_a_sign_on_an_absent_tooth_says_nothing_of_the_others(none, absent):
    is_absent = ((PLACES["subject"] == 1) & (PLACES["tooth"] > 11)).to_numpy()
    found = (np.arange(len(PLACES)) < 2) & (none == "")
    cells = written(np.where(found, "1", none), is_absent, absent)
    study = chart({"Suppuration": cells}, written(DEPTHS, is_absent, ""))
    assert values(study, "suppuration") == found[~is_absent].tolist()
    assert ("36 marks of x beside no depth skipped" in " ".join(study.notes)) == (absent == "x")


def test_a_cross_beside_zeros_is_a_finding_where_no_depth_was_taken():
    unprobed = ANA & (PLACES["subject"] == 3).to_numpy()
    study = chart({"Calculus": np.where(FOUND, "x", "0")}, written(DEPTHS, unprobed, ""))
    assert values(study, "calculus") == FOUND.tolist()


def test_omitted_zeros_are_asked_about_where_most_margins_have_receded():
    recession = np.resize(np.repeat([0, 1, 2, 1, 3, 2, 1, 1], 2), len(PLACES))
    with pytest.raises(InputError, match="never 0 for 'Ana', and has 9 blanks"):
        chart({"Rec": written(recession, ANA & (recession == 0), "")})
