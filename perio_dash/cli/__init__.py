"""The command line. Results go to standard output, notes to standard error; bad input exits with 2."""

import ctypes
import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from perio_dash.cli.arguments import parser
from perio_dash.errors import InputError
from perio_dash.models.pymc_engine import forbid_c_compiler

HOMES = {"simulate": "planning", "plan": "planning", "rounds": "rounds"}


def _write_utf8() -> None:
    """To a file or a pipe, Windows would use a code page that lacks the minus sign and most names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def _require_visual_cpp() -> None:
    """Without it, importing Numba fails with a message that names some other file."""
    if sys.platform == "win32":
        try:
            ctypes.WinDLL("msvcp140.dll")
        except OSError:
            raise InputError(
                "Perio Dash needs Microsoft's Visual C++ runtime, which this computer lacks. It is free: "
                "install it from https://aka.ms/vs/17/release/vc_redist.x64.exe and start Perio Dash again."
            ) from None


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    _write_utf8()
    options = parser().parse_args(arguments)
    forbid_c_compiler()
    try:
        _require_visual_cpp()
        if options.command is None:
            from perio_dash.ui.launch import launch

            launch(options.port, not options.no_browser)
        else:
            home = import_module(f"{__name__}.{HOMES.get(options.command, 'commands')}")
            getattr(home, options.command)(options)
            sys.stdout.flush()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(
            "Error: there is not enough memory. Ask for fewer draws, use a coarser step, or split the study.",
            file=sys.stderr,
        )
        return 2
    except KeyboardInterrupt:
        print("Cancelled.", file=sys.stderr)
        return 130
    except OSError as error:
        # The reader, such as `head`, has seen enough. Windows reports that as an invalid argument.
        is_unexplained = error.filename is None and getattr(error, "winerror", None) is None
        is_windows_pipe = os.name == "nt" and error.errno == errno.EINVAL and is_unexplained
        if not (isinstance(error, BrokenPipeError) or is_windows_pipe):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
