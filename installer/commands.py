"""Running the tests or a perio-dash command in .venv."""

import os
from pathlib import Path

from installer.environment import BASE, DEV, PYMC, Environment, NotInstalled, say
from installer.pythons import hand_over

ROOT = Path(__file__).resolve().parents[1]
PROCESSES = min((os.cpu_count() or 1) + 1, 4)  # one more than the cores, since browser tests often wait
WORKERS = [f"--numprocesses={PROCESSES}", "--dist=loadfile", "--no-loadscope-reorder"]


def main(arguments: list[str]) -> int:
    """Run the command that the arguments name."""
    is_test = arguments[:1] == ["test"]
    environment = Environment(ROOT / ".venv")
    try:
        environment.install(BASE, PYMC, *([DEV] if is_test else []))
    except NotInstalled as failure:
        say(str(failure))
        return 1
    python, variables = str(environment.python), dict(os.environ)
    # pip leaves the bytecode to each module's first import. Without it every start takes seconds longer.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    if is_test:
        os.chdir(ROOT)
        variables.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
        return hand_over([python, "-m", "pytest", *WORKERS, *arguments[1:]], variables)
    variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), variables.get("PYTHONPATH")]))
    return hand_over([python, "-P", "-m", "perio_dash", *arguments], variables)
