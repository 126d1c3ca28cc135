"""The command line. Results go to standard output, notes to standard error; bad input exits with 2."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from perio_dash.cli.arguments import parser
from perio_dash.errors import InputError

HOMES = {"simulate": "planning", "plan": "planning", "rounds": "rounds"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = parser().parse_args(arguments)
    try:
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
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
