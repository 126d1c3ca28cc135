"""The locks, for maintainers. Run `python -m installer.locking ACTION` in the tests' environment.

update   resolve requirements*.txt again, keeping the pins that still fit (--upgrade takes the newest)
check    that the locks are whole, fit the ranges and have wheels, for every platform and Python
lowest   run the tests on the lowest versions that the ranges allow; further arguments go to pytest
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from installer.commands import ROOT, WORKERS
from installer.environment import BASE, DEV, LOCKS, PYMC, Environment
from installer.pythons import LEAST_GLIBC, LEAST_MACOS, VERSIONS

UV = [sys.executable, "-m", "uv"]
ENGINE = ("arviz", "nutpie", "pymc")
MANYLINUX = "manylinux_{}_{}".format(*LEAST_GLIBC)
TARGETS = {
    "windows x86_64": "x86_64-pc-windows-msvc",
    "macos arm64": "aarch64-apple-darwin",
    "macos x86_64": "x86_64-apple-darwin",
    "linux x86_64": f"x86_64-{MANYLINUX}",
    "linux arm64": f"aarch64-{MANYLINUX}",
}
OLDEST = "--python-version=3.11"
HEADER = "# Written by `python -m installer.locking update`.\n"


class Unresolved(Exception):
    """With uv's explanation."""


def _lines(text: str) -> list[str]:
    return [line for whole in text.splitlines() if (line := whole.partition("#")[0].strip())]


def ranges() -> dict[str, list[str]]:
    """The requirements behind each lock."""
    package, dev = (
        _lines((ROOT / name).read_text()) for name in ("requirements.txt", "requirements-dev.txt")
    )
    engine = [line for line in package if re.split(r"[^\w-]", line)[0] in ENGINE]
    return {BASE: [line for line in package if line not in engine], PYMC: engine, DEV: dev}


def resolve(requirements: list[str], *options: str) -> list[str]:
    """Pins, from wheels only."""
    command = [*UV, "pip", "compile", "-", "--no-header", "--no-annotate", "--only-binary=:all:", *options]
    variables = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": "{}.{}".format(*LEAST_MACOS)}
    done = subprocess.run(
        command, input="\n".join(requirements), capture_output=True, text=True, env=variables
    )
    if done.returncode:
        raise Unresolved(done.stderr)
    return _lines(done.stdout)


def _pins(name: str) -> list[str]:
    return _lines((LOCKS / f"{name}.txt").read_text())


def _locks(preferred: list[str]) -> dict[str, list[str]]:
    """Every Python and platform gets the same versions where it can, so that users run what was tested."""
    options = ["--universal", OLDEST, "--fork-strategy=fewest"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pins.txt").write_text("\n".join(preferred))
        options.append(f"--directory={folder}")
        resolve([line for lines in ranges().values() for line in lines], *options, "--output-file=pins.txt")
        return {
            name: resolve(lines, *options, "--constraint=pins.txt", "--offline")
            for name, lines in ranges().items()
        }


def _all_pins() -> list[str]:
    return [pin for name in ranges() for pin in _pins(name)]


def update(upgrade: bool) -> None:
    """Write the locks."""
    for name, pins in _locks([] if upgrade else _all_pins()).items():
        (LOCKS / f"{name}.txt").write_text(HEADER + "".join(f"{pin}\n" for pin in pins), newline="\n")


def _faults() -> Iterator[str]:
    for name, pins in _locks(_all_pins()).items():
        if odd := sorted(set(pins) ^ set(_pins(name))):
            yield f"{name}.txt does not follow from the ranges. Update it. In question: {', '.join(odd)}"
    for platform, versions in VERSIONS.items():
        for version in versions:
            target = [f"--python-platform={TARGETS[platform]}", f"--python-version={version}"]
            try:
                # Offline, since the lists of files have just been fetched.
                resolve(_all_pins(), *target, "--no-deps", "--offline")
            except Unresolved as error:
                yield f"{platform}, Python {version}:\n{error}"


def check() -> int:
    """Print any faults."""
    faults = list(_faults())
    cases = sum(map(len, VERSIONS.values()))
    print("\n".join(faults) or f"The locks have wheels for all {cases} pairs of a platform and a Python.")
    return 1 if faults else 0


def lowest(arguments: list[str]) -> int:
    """In an environment of its own. It needs Python 3.11."""
    with tempfile.TemporaryDirectory() as folder:
        python = Environment(Path(folder)).python
        subprocess.run([*UV, "venv", "--python=3.11", folder], check=True)
        bounds = [line.replace(">=", "==", 1) for line in ranges()[BASE] + ranges()[PYMC]]
        pins = "\n".join([*bounds, *(line for line in ranges()[DEV] if "stubs" not in line)])
        subprocess.run(
            [*UV, "pip", "install", f"--python={python}", "-r", "-"], input=pins, text=True, check=True
        )
        return subprocess.run(
            [python, "-m", "pytest", *WORKERS, "--thorough", *arguments], cwd=ROOT
        ).returncode


def main() -> int:
    """Do the action."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["update", "check", "lowest"])
    parser.add_argument("--upgrade", action="store_true")
    options, further = parser.parse_known_args()
    try:
        if options.action == "update":
            update(options.upgrade)
        return lowest(further) if options.action == "lowest" else check()
    except Unresolved as error:
        print(error, file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
