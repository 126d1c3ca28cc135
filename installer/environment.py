"""Building .venv from the locks, and knowing when it must be built again."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

LOCKS = Path(__file__).resolve().parent / "locks"
BASE, PYMC, DEV = "base", "pymc", "dev"
VENV = ["-m", "venv"]
PIP = ["-m", "pip", "install", "--no-deps", "--only-binary=:all:", "--no-compile", "--no-input", "--no-user"]
PIP += ["--disable-pip-version-check"]
WRITING = "Installing collected"
PROBE = (
    "import json, os, sys, sysconfig; print(json.dumps([[sys.version_info[:2], sys.platform, os.name == 'nt' "
    "or os.uname().machine], os.listdir(sysconfig.get_path('platlib'))]))"
)
REMEDIES = {
    "No space left": "The disk is full. Free 2 GB",
    "Long Path": "The folder's path is too long for Windows. Move it nearer the top, as to C:\\perio-dash,",
    "CERTIFICATE_VERIFY_FAILED": "This network intercepts secure connections. Use another network once,",
    "Retrying": "The libraries could not be downloaded. Connect to the internet,",
    "timed out": "The download was interrupted. Check the connection,",
    "Connection broken": "The download was interrupted. Check the connection,",
    "No matching distribution": "A library has no ready-made version for this computer, or the network hides "
    "it. Install Python 3.13, delete the .venv folder,",
    WRITING: "A file could not be written. Close any other Perio Dash window,",
}
NETWORK = ("CERTIFICATE_VERIFY_FAILED", "Retrying", "timed out", "Connection broken")
LAST_LINES = 4


class NotInstalled(Exception):
    """The message has the cause and the remedy. When it `may_pass`, the next start should try again."""

    def __init__(self, message: str, may_pass: bool = False) -> None:
        super().__init__(message)
        self.may_pass = may_pass


def say(text: str) -> None:
    """Standard output is kept for a command's results."""
    print(text, file=sys.stderr, flush=True)


def _digest(lock: str) -> str:
    return hashlib.sha256((LOCKS / f"{lock}.txt").read_text("utf-8").encode()).hexdigest()


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.lower())


def _wheels(lock: str) -> set[str]:
    """The folders that describe those of a lock's packages which every platform has."""
    pins = re.findall(r"^([\w.-]+)==(\S+)$", (LOCKS / f"{lock}.txt").read_text("utf-8"), re.MULTILINE)
    return {_plain(f"{name}-{version}.dist-info") for name, version in pins}


class Environment:
    """A virtual environment. Its record is removed while anything is being written, so that one which was
    left half built has none."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.record = folder / "installed.json"

    def _probe(self) -> dict[str, Any]:
        """Which Python it runs, and what that has."""
        command = [str(self.python), "-I", "-c", PROBE]
        python, packages = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        return {"python": python, "packages": sorted(name for name in packages if name != "__pycache__")}

    def installed(self) -> dict[str, str]:
        """The digests of the locks that it holds; none unless it is whole and its Python is the same."""
        try:
            then, now = json.loads(self.record.read_bytes()), self._probe()
            is_whole = then["python"] == now["python"] and set(then["packages"]) <= set(now["packages"])
            return dict(then["locks"]) if is_whole else {}
        except (OSError, ValueError, KeyError, TypeError, subprocess.CalledProcessError):
            return {}

    def _note(self, locks: dict[str, str]) -> None:
        self.record.write_text(json.dumps({**self._probe(), "locks": locks}), "utf-8")

    def _create(self) -> None:
        # If this script runs on the environment's own Python, that is about to be deleted.
        python = getattr(sys, "_base_executable", sys.executable)
        try:
            if self.folder.is_dir() and not self.folder.is_symlink():
                shutil.rmtree(self.folder)
            else:
                self.folder.unlink(missing_ok=True)
        except OSError as error:
            raise NotInstalled(
                f"Cannot remove {self.folder} to build it again: {error.strerror}. Close any other Perio "
                "Dash window, or delete that folder yourself, and start again."
            ) from None
        made = subprocess.run([python, *VENV, self.folder], capture_output=True, errors="replace")
        if made.returncode:
            said = (made.stdout + made.stderr).strip()
            remedy = "Unpack Perio Dash into a folder of your own"
            if sys.platform == "linux" and "ensurepip" in said:
                remedy = "On Debian or Ubuntu, install python3-venv"
            raise NotInstalled(f"{said}\nCannot create {self.folder}. {remedy}, and start again.")

    def _pip(self, lock: str) -> None:
        """pip downloads everything before it writes anything, so until then the record still holds."""
        command = [str(self.python), *PIP, "-r", str(LOCKS / f"{lock}.txt")]
        lines = []
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
        ) as pip:
            for line in pip.stdout or ():
                lines.append(line)
                if line.startswith("Collecting"):
                    print(".", end="", file=sys.stderr, flush=True)
                elif line.startswith(WRITING):
                    self.record.unlink(missing_ok=True)
        say("")
        if pip.returncode:
            sign = next((sign for sign in REMEDIES if any(sign in line for line in lines)), "")
            remedy = REMEDIES.get(sign, "Mend what pip names above,")
            cause = "".join(lines[-LAST_LINES:])
            raise NotInstalled(
                f"{cause}\nThe installation failed. {remedy} and start again.", sign in NETWORK
            )
        if not _wheels(lock) <= set(map(_plain, self._probe()["packages"])):
            raise NotInstalled(
                f"pip put the libraries somewhere other than {self.folder}. Take `target` or `prefix` out of "
                "pip's settings, and start again."
            )

    def _add(self, lock: str, held: dict[str, str]) -> None:
        digest = _digest(lock)
        try:
            self._pip(lock)
        except NotInstalled as failure:
            if lock != PYMC:
                raise
            say(f"{failure}\nThat was only PyMC. Everything works but the second opinion of its engine.")
            if failure.may_pass:
                self._note(held)
                return
            say(f"It is not tried again unless you delete {self.folder}.")
        held[lock] = digest
        self._note(held)

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """A second double click must wait, and not delete what the first is building."""
        try:
            file = self.folder.with_name(f"{self.folder.name}.lock").open("ab")
        except OSError as error:
            raise NotInstalled(
                f"Cannot write in {self.folder.parent}: {error.strerror}. Unpack Perio Dash into a folder of "
                "your own, and start again."
            ) from None
        with file:
            if not _try_to_lock(file.fileno()):
                say("Another window is setting Perio Dash up. Waiting for it.")
                while not _try_to_lock(file.fileno()):
                    time.sleep(1)
            yield

    def install(self, *locks: str) -> None:
        """Install whichever of these it lacks. With no PyMC it goes on."""
        if os.pathsep in str(self.folder):  # the Finder stores a slash in a name as a colon
            raise NotInstalled(
                f'Python cannot run from {self.folder.parent}. Take the "{os.pathsep}" or "/" out of the '
                "folder's name, and start again."
            )
        wanted = {lock: _digest(lock) for lock in locks}
        if wanted.items() <= self.installed().items():
            return
        with self._alone():
            held = self.installed()
            if lacking := [lock for lock in locks if held.get(lock) != wanted[lock]]:
                say("Installing what Perio Dash needs. This takes a few minutes, the first time only.")
                if not held:
                    self._create()
                for lock in lacking:
                    self._add(lock, held)


def _try_to_lock(descriptor: int) -> bool:
    """The system lets go when the process ends, however it ends. A disk that has no locks counts as free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return True
