"""Reading takes time and memory in proportion to a file's size."""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.common import use_one_core
from perio_dash import read_study, simulate
from perio_dash.spreadsheets import to_csv, to_xlsx
from perio_dash.study.templates import in_layout
from validation.common import show


def measure(path):
    """Seconds, and this process's peak allocation in MB. A workbook's parser is another process."""
    began = time.perf_counter()
    read_study(path)
    seconds = time.perf_counter() - began
    tracemalloc.start()
    read_study(path)
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return seconds, peak


def main():
    use_one_core()
    study, rows = simulate(), []
    with tempfile.TemporaryDirectory() as folder:
        for layout, form in (("long", "csv"), ("chart", "xlsx")):
            for times in (1, 10, 100):
                copies = pd.concat(
                    study.readings.assign(subject=study.readings["subject"] + f"-{k}") for k in range(times)
                )
                table, path = (
                    in_layout(replace(study, readings=copies), layout),
                    Path(folder, f"study.{form}"),
                )
                path.write_bytes(to_csv(table) if form == "csv" else to_xlsx({"Readings": table}))
                rows.append((f"{layout} {form}", len(copies), *measure(path)))
    table = pd.DataFrame(rows, columns=["file", "readings", "seconds", "MB"])
    for column in ("seconds", "MB"):
        table[f"{column} ×"] = table[column] / table.groupby("file")[column].transform("first")
    show("Reading, with ratios to the paper's size", table)


if __name__ == "__main__":
    main()
