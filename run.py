"""Set Perio Dash up in .venv, then run it. This needs nothing but Python.

python run.py               open the dashboard
python run.py test          run the tests; further arguments go to pytest
python run.py fit FILE …    any other perio-dash command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON = (3, 11)


def has_environment() -> bool:
    """Whether .venv exists and still works."""
    try:
        return subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
    except OSError:
        return False


def install(*names: str) -> None:
    """Install requirement files, unless they are installed as they now stand."""
    stamps = {
        name: ENVIRONMENT / f"installed-{hashlib.sha256((ROOT / name).read_bytes()).hexdigest()[:16]}"
        for name in names
    }
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps.values()):
        return
    print(
        "Installing what Perio Dash needs. This takes a few minutes, the first time only.",
        file=sys.stderr,
        flush=True,
    )
    if not has_environment():
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(
                f"Cannot create {ENVIRONMENT}: {error}\nOn Debian or Ubuntu, install python3-venv and "
                "try again."
            )
    files = [part for name in names for part in ("-r", str(ROOT / name))]
    if subprocess.run(
        [PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check", *files],
        stdout=sys.stderr,
    ).returncode:
        sys.exit("The installation failed; pip's message is above. Check the network and run this again.")
    for stamp in stamps.values():
        stamp.touch()


def main(arguments: list[str]) -> int:
    """Run the command that the arguments name."""
    if sys.version_info < LEAST_PYTHON:
        sys.exit("Perio Dash needs Python 3.11 or later: https://www.python.org/downloads/")
    if arguments[:1] == ["test"]:
        install("requirements.txt", "requirements-dev.txt")
        workers = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
        return subprocess.run([PYTHON, "-m", "pytest", *workers, *arguments[1:]], cwd=ROOT).returncode
    install("requirements.txt")
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command, variables = (
        [str(PYTHON), "-P", "-m", "perio_dash", *arguments],
        {**os.environ, "PYTHONPATH": path},
    )
    if os.name != "nt":
        os.execve(PYTHON, command, variables)
    return subprocess.run(command, env=variables).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
