"""`perio-dash cards` with no compiled code on disk, beside the same command again, on one core."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.cards import studies
from benchmarks.common import use_one_core
from perio_dash import simulate
from validation.common import conclude, show

MOST_RATIO = 4


def cpu_seconds(file: Path) -> float:
    """Of the whole command. Windows does not count a child's time."""
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(file.parent), "PERIO_DASH_HOME": str(file.parent)}
    before = os.times()
    command = [sys.executable, "-m", "perio_dash", "cards", file, "--no-cache"]
    subprocess.run(command, env=variables, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main():
    use_one_core()
    rows = []
    for name, study in {**studies(), "three subjects": simulate(subjects=3)}.items():
        with tempfile.TemporaryDirectory() as folder:
            study.readings.to_csv(file := Path(folder, "day.csv"), index=False)
            first, later = cpu_seconds(file), cpu_seconds(file)
        rows.append({"study": name, "first": first, "later": later, "ratio": first / later})
    show("CPU seconds", table := pd.DataFrame(rows))
    conclude({f"the first cards take at most {MOST_RATIO} times as long": table["ratio"].max() <= MOST_RATIO})


if __name__ == "__main__":
    main()
