"""Which Pythons have wheels of every library. Old ones import this too, so it keeps to the syntax of 2.7."""

import os
import platform
import subprocess
import sys
import sysconfig

VERSIONS = {
    "windows x86_64": ("3.11", "3.12", "3.13", "3.14"),
    "macos arm64": ("3.11", "3.12", "3.13", "3.14"),
    "macos x86_64": ("3.11", "3.12", "3.13"),  # Numba's last wheels for it are for these
    "linux x86_64": ("3.11", "3.12", "3.13", "3.14"),
    "linux arm64": ("3.11", "3.12", "3.13", "3.14"),
}
LEAST_MACOS, LEAST_GLIBC = (12, 0), (2, 28)
PROCESSORS = {"amd64": "x86_64", "aarch64": "arm64"}
DOWNLOADS = "https://www.python.org/downloads/release/python-3139/"  # the main page offers the newest
HOW = {
    "windows": 'from %s with its "Windows installer (64-bit)"' % DOWNLOADS,
    "macos": 'from %s with its "macOS 64-bit universal2 installer"' % DOWNLOADS,
    "linux": "with your package manager",
}
SUITS_ALL = "3.13"


def this_python():
    # type: () -> dict[str, str]
    """Its `system`, the `processor` that it was built for, its `version`, `kind` and system `release`."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform.rstrip("2"))
    # Windows on ARM runs a Python for Intel too, and then names the machine's processor and not Python's.
    processor = (
        sysconfig.get_platform().split("-")[-1] if system == "windows" else platform.machine()
    ).lower()
    kind = platform.python_implementation()
    if sys.maxsize < 2**32:
        kind = "32-bit"
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        kind = "free-threaded"
    release = ""
    if system == "macos":
        release = platform.mac_ver()[0]
    elif system == "linux":
        library, number = platform.libc_ver()
        release = number if library == "glibc" else ""
    return {
        "system": system,
        "processor": PROCESSORS.get(processor, processor),
        "version": "%d.%d" % sys.version_info[:2],
        "kind": kind,
        "release": release,
    }


def _is_before(release, least):
    # type: (str, tuple[int, int]) -> bool
    return tuple(int(part) for part in (release + ".0").split(".")[:2] if part.isdigit()) < least


def obstacle(python):
    # type: (dict[str, str]) -> str
    """Why this Python cannot run Perio Dash and what to do, or "" if it can."""
    system, processor, release = python["system"], python["processor"], python["release"]
    if system not in HOW or (system == "linux" and "linux " + processor not in VERSIONS):
        return "Perio Dash needs Windows, macOS or Linux, on a 64-bit Intel, AMD or ARM processor."
    remedy = "Install Python %s %s, and start Perio Dash again." % (SUITS_ALL, HOW[system])
    if system == "windows" and processor == "arm64":
        return (
            "Perio Dash's libraries are not made for the ARM64 kind of Python, but Windows 11 on ARM runs "
            "the usual kind too. " + remedy
        )
    if python["kind"] != "CPython":
        return "Perio Dash's libraries are not made for this kind of Python (%s). %s" % (
            python["kind"],
            remedy,
        )
    versions = VERSIONS[system + " " + processor]
    if python["version"] not in versions:
        needs = "Perio Dash needs Python %s to %s on this computer, and this is Python %s. "
        return needs % (versions[0], versions[-1], python["version"]) + remedy
    # To a Python that was built for earlier systems, every macOS from 11 calls itself 10.16.
    if system == "macos" and release not in ("", "10.16") and _is_before(release, LEAST_MACOS):
        return "Perio Dash needs macOS %d or later, and this is %s. Update macOS." % (LEAST_MACOS[0], release)
    if system == "linux" and _is_before(release, LEAST_GLIBC):
        return "Perio Dash needs a Linux with glibc %d.%d or later, such as Ubuntu 20.04." % LEAST_GLIBC
    return ""


def _candidates():
    # type: () -> list[str]
    versions = sorted(
        {each for own in VERSIONS.values() for each in own}, key=lambda each: (each != SUITS_ALL, each)
    )
    if os.name == "nt":
        listed = _printed(["py", "-0p"]).splitlines()  # asking for a version by name might download it
        paths = [line[line.index(":\\") - 1 :].strip(' *"') for line in listed if ":\\" in line]
        return paths + ["python"]
    folders = ["", "/usr/local/bin/", "/opt/homebrew/bin/"]
    return [folder + "python" + version for version in versions for folder in folders]


def _printed(command):
    # type: (list[str]) -> str
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    except OSError:
        return ""
    output = process.communicate()[0]
    return output.decode("mbcs" if os.name == "nt" else "utf-8", "replace") if process.returncode == 0 else ""


def suitable_python():
    # type: () -> str | None
    """Another Python on this computer that has no obstacle."""
    script = os.path.splitext(__file__)[0] + ".py"
    for python in _candidates():
        if _printed([python, script]).strip() == "suitable":
            return python
    return None


def hand_over(command, variables):
    # type: (list[str], dict[str, str]) -> int
    """Run a command in place of this process, as far as the system allows."""
    if os.name != "nt":
        os.execvpe(command[0], command, variables)
    process = subprocess.Popen(command, env=variables)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # it has had the Ctrl+C too, and may be finishing a file
            continue


if __name__ == "__main__":
    sys.stdout.write(obstacle(this_python()) or "suitable")
