"""Reading dates and visits, as repeats or as rounds."""

from datetime import date

import pytest

from perio_dash import InputError
from perio_dash.cli.arguments import parser
from perio_dash.cli.inputs import rounds_from
from perio_dash.study.reading.dates import date_of
from perio_dash.study.reading.questions import Doubt
from tests.helpers import read

ROUNDS = (("dates", "rounds"),)


def days(header, *rows):
    """Each row is a date, a subject and the standard; the depths count the rows."""
    lines = [
        f"{when},{subject},46,B,{name},1,{k + 1}"
        for k, (when, subject, standard) in enumerate(rows)
        for name in ("A", standard)
    ]
    return "\n".join([f"{header},subject,tooth,site,examiner,replicate,depth", *lines])


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-04",
        "2025-03-04T09:30:00",
        "20250304",
        "04.03.25",
        "4-Mar-25",
        "March 4, 2025",
        "4 mars 2025",
        "45720",
    ],
)
def test_ways_to_write_a_date(text):
    assert date_of(text, "mdy") == date(2025, 3, 4)


@pytest.mark.parametrize(
    "file",
    [
        days("Date", ("2025-01-06", 1, "S"), ("2025-01-07", 1, "S")),
        days("Fecha", ("2025-01-06", 1, "S"), ("2025-07-07", 2, "S")),
        days("Visit", (1, 1, "S"), (2, 1, "S")),
    ],
    ids=["the same sites", "months apart", "visits"],
)
def test_repeats_or_rounds_is_asked(file):
    with pytest.raises(Doubt, match="(?s)dates=repeats.*dates=rounds"):
        read(file)
    assert len(read(file, answers=(("dates", "repeats"),)).readings) == 4


def test_one_calibration_is_not_asked_about():
    assert read(days("date", ("2025-01-06", 1, "S"), ("2025-01-08", 2, "S"))).date == date(2025, 1, 6)
    assert read(days("date of birth", ("1970-01-06", 1, "S"), ("1980-01-08", 2, "S"))).date is None


def test_rounds_are_grouped_ordered_and_have_their_own_standards():
    file = days("date", ("20/09/2025", 1, "Bo"), ("03/03/2025", 1, "S"), ("05/03/2025", 2, "S"))
    study = read(file, answers=ROUNDS, standard="Bo")
    (first,) = study.earlier
    assert (first.date, first.standard, first.readings["depth"].tolist()) == (
        date(2025, 3, 3),
        "S",
        [2, 2, 3, 3],
    )
    assert (study.date, study.standard, study.readings["depth"].tolist()) == (date(2025, 9, 20), "Bo", [1, 1])
    assert "latest of 2 rounds" in " ".join(study.notes) and "2025-03-03 to 2025-03-05" in " ".join(
        study.notes
    )


def test_day_and_month_are_never_guessed():
    file = days("date", ("01/06/2025", 1, "S"), ("02/03/2025", 1, "S"))
    with pytest.raises(Doubt, match="(?s)1 June 2025.*6 January 2025"):
        read(file, answers=ROUNDS)
    assert read(file, answers=(*ROUNDS, ("calendar", "mdy"))).date == date(2025, 2, 3)
    with pytest.raises(InputError, match="row 6.*names no round"):
        read(days("visit", (1, 1, "S"), (2, 1, "S"), ("", 2, "S")), answers=ROUNDS)


def test_the_rounds_of_the_command_line(tmp_path):
    def rounds(*arguments):
        return [
            (own.readings["depth"][0], own.standard)
            for own in rounds_from(parser().parse_args(["rounds", *map(str, arguments)]))
        ]

    both, late, early = (tmp_path / f"{name}.csv" for name in ("both", "late", "early"))
    both.write_text(days("visit", ("V10", 1, "S"), ("V2", 1, "S")))
    late.write_text(days("visit", (1, 1, "Bo")))
    early.write_text(days("visit", (1, 1, "S")))
    assert rounds(both) == [(2, "S"), (1, "S")]
    assert rounds(late, early, "--standard", "Bo") == [(1, "Bo"), (1, "S")]
    assert rounds(late, early, "--standard", "Bo,A") == [(1, "Bo"), (1, "A")]


@pytest.mark.parametrize(
    "labels",
    [("11/2024", "03/2025"), ("2024-11", "2025-03"), ("Q4 2024", "Q1 2025"), ("Feb 2025", "April 2025")],
)
def test_visits_named_for_a_part_of_a_year_are_put_in_order(labels):
    study = read(days("Visit", (labels[1], 1, "S"), (labels[0], 1, "S")), answers=ROUNDS)
    assert study.name.endswith(labels[1]) and study.earlier[0].name.endswith(labels[0])


@pytest.mark.parametrize(
    "labels",
    [("pre1", "post1"), ("3 months", "1 year"), ("Week -2", "Week -1"), ("Jan 2025 setup", "Mar 2025")],
)
def test_visits_that_are_not_plainly_numbered_keep_the_files_order(labels):
    study = read(days("Visit", (labels[0], 1, "S"), (labels[1], 1, "S")), answers=ROUNDS)
    assert set(study.readings["depth"]) == {2} and "in the file's order" in " ".join(study.notes)


@pytest.mark.parametrize("dates", [("14/01/25", "15/12/24"), ("06/03/2025", "03/03/2025")])
def test_repeats_are_numbered_by_date_and_not_by_row_or_file(dates):
    header = "date,subject,tooth,site,examiner,depth"
    late, early = (
        "".join(f"\n{when},1,46,B,{name},{depth}" for name in "AS")
        for when, depth in zip(dates, (4, 3), strict=True)
    )
    for files in (header + late + early, {"a.csv": header + late, "b.csv": header + early}):
        study = read(files, answers=(("dates", "repeats"),))
        assert study.readings[["replicate", "depth"]].to_numpy().tolist() == [[1, 3], [2, 4]] * 2


def test_a_measure_with_no_dates_stays_with_its_examination():
    places = [f"1,46,B,{name}" for name in "AS"]
    files = {}
    for name, day, depth, recession in (("a", "2025-03-20", 4, 2), ("b", "2025-03-17", 3, 0)):
        files[f"{name} depth.csv"] = "subject,tooth,site,examiner,date,depth\n" + "\n".join(
            f"{place},{day},{depth}" for place in places
        )
        files[f"{name} recession.csv"] = "subject,tooth,site,examiner,recession\n" + "\n".join(
            f"{place},{recession}" for place in places
        )
    study = read(files, others="required", answers=(("dates", "repeats"),))
    assert set(study.of("attachment").readings["depth"]) == {6, 3} and "in file order" in " ".join(
        study.notes
    )
