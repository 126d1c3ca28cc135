"""What the scripts share: options, spreading work over cores, printing tables, and the exit code."""

import argparse
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import binomtest

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"


def script_parser(description: str | None, runs: int) -> argparse.ArgumentParser:
    """A parser with the options that every script has."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=runs, help="simulated studies, or seeds")
    parser.add_argument("--jobs", type=int, default=-1, help="joblib workers; all cores by default")
    return parser


def spread(work: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], jobs: int) -> list[Any]:
    """Run tasks with joblib. Inside `joblib.parallel_config`, any backend serves."""
    return list(Parallel(n_jobs=jobs, verbose=2)(delayed(work)(*task) for task in tasks))


def show(title: str, table: pd.DataFrame, digits: int = 3) -> None:
    """Print a table as Markdown."""
    table = table.reset_index(drop=not any(table.index.names))
    cells = table.map(lambda v: "–" if pd.isna(v) else f"{v:.{digits}g}" if isinstance(v, float) else str(v))
    rows = [list(map(str, table.columns)), ["---"] * table.shape[1], *cells.to_numpy().tolist()]
    print(f"\n{title}\n", *("| " + " | ".join(row) + " |" for row in rows), sep="\n", flush=True)


def limits(times: int, of: int) -> str:
    """The exact 95% interval of a rate, in percent. It takes the trials to be independent."""
    return (
        "{:.1f}–{:.1f}".format(*(100 * limit for limit in binomtest(times, of).proportion_ci()))
        if of
        else "–"
    )


def conclude(aims: Mapping[str, Any]) -> None:
    """Print whether each aim is met, and exit with 1 if any is missed."""
    print()
    for aim, met in aims.items():
        print(f"{'Met' if met else 'MISSED'}: {aim}")
    if not all(aims.values()):
        sys.exit(1)
