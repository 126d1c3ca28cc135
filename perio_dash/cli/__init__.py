"""The command line. Results go to standard output, notes to standard error; bad input exits with 2."""

import ctypes
import sys
from collections.abc import Sequence
from importlib import import_module

from perio_dash.cli.arguments import parser
from perio_dash.cli.streams import guarded_streams
from perio_dash.errors import InputError
from perio_dash.models.pymc_engine import forbid_c_compiler

HOMES = {"simulate": "planning", "plan": "planning", "rounds": "rounds"}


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


def _run(arguments: Sequence[str] | None) -> int:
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
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    with guarded_streams() as is_lost:
        try:
            code = _run(arguments)
        except SystemExit as ending:  # as after --help
            if ending.code or not is_lost():
                raise
            return 2
        return code or (2 if is_lost() else 0)
