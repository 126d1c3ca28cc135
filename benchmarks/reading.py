"""Reading takes time and memory in proportion to a file's size; one over a limit is refused quickly."""

import contextlib
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from benchmarks.common import use_one_core
from perio_dash import InputError, read_study, simulate
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.study.teeth import SITES
from perio_dash.study.templates import in_layout
from validation.common import show

STATISTICAL = {"xpt": pyreadstat.write_xport, "sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta}


def seconds_for(path, measure="depth"):
    began = time.perf_counter()
    with contextlib.suppress(InputError) if "over" in path.stem else contextlib.nullcontext():
        read_study(path, measure=measure)
    return time.perf_counter() - began


def measure(path):
    """Seconds, and this process's peak allocation in MB. A binary file's parser is another process."""
    seconds = seconds_for(path)
    tracemalloc.start()
    readings = len(read_study(path, measure="depth").readings)
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return readings, seconds, peak


def write(table, path):
    if (form := path.suffix[1:]) in STATISTICAL:
        STATISTICAL[form](table, str(path))
    else:
        path.write_bytes(to_csv(table) if form == "csv" else to_xlsx({"Readings": table}))
    return path


def days(layout, times):
    study = simulate()
    copies = (study.readings.assign(subject=study.readings["subject"] + f"-{k}") for k in range(times))
    return in_layout(replace(study, readings=pd.concat(copies)), layout)


def survey(people):
    """Simulated mouths under NHANES's 505 headers."""
    rng, teeth = np.random.default_rng(1), [*range(2, 16), *range(18, 32)]
    names = [
        f"OHX{tooth:02}{measure}{site}"
        for tooth in teeth
        for measure in ("CJ", "PC", "LA")
        for site in "DMSPLA"
    ]
    margin, depth = rng.poisson(2, (2, people, len(teeth), 6))
    values = np.stack([margin, depth, depth - margin], axis=2).reshape(people, -1)
    table = pd.DataFrame(values.clip(-10, 10), columns=names, dtype=float)
    return table.mask(rng.random(table.shape) < 0.1).assign(SEQN=np.arange(people) + 50_000.0).copy()


def a_class(students):
    """A simulated class on 48 sites, one column a student."""
    rng, table = (
        np.random.default_rng(1),
        pd.MultiIndex.from_product([range(41, 49), SITES], names=["tooth", "site"]),
    )
    key = rng.integers(2, 9, len(table))
    columns = {f"Student {k + 1}": key + rng.integers(-1, 2, len(key)) for k in range(students)}
    return pd.DataFrame({"Key": key, **columns}, table).reset_index()


def main():
    use_one_core()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for layout, form in (("long", "csv"), ("chart", "xlsx")):
            for times in (1, 10, 100):
                rows.append(
                    (f"{layout} {form}", *measure(write(days(layout, times), Path(folder, f"day.{form}"))))
                )
        for form in ("csv", *STATISTICAL):
            for people in (500, 5000):
                rows.append(
                    (f"NHANES {form}", *measure(write(survey(people), Path(folder, f"survey.{form}"))))
                )
        for students in (10, 40, 100):
            rows.append(("class csv", *measure(write(a_class(students), Path(folder, "class.csv")))))
        chart = Path(folder, "survey.csv")
        whole_chart = seconds_for(chart, None) / seconds_for(chart)
        over = Path(folder, "over.sav")
        pyreadstat.write_sav(pd.DataFrame(1.0, range(41_000), list(survey(1))), str(over), compress=True)
        refusal = seconds_for(over)
    table = pd.DataFrame(rows, columns=["file", "readings", "seconds", "MB"])
    for column in ("readings", "seconds", "MB"):
        table[f"{column} ×"] = table[column] / table.groupby("file")[column].transform("first")
    show("Reading, with ratios to the smallest file of each kind", table)
    print(f"NHANES's three measures take {whole_chart:.1f} times as long as its depths alone.")
    largest = table.query("file == 'NHANES sav'")["seconds"].max()
    print(
        f"An SPSS file over the limit on cells is refused in {refusal / largest:.2f} of the largest's time."
    )


if __name__ == "__main__":
    main()
