"""Starting the server, on loopback only."""

import socket
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from perio_dash.errors import require

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "dashboard" if (PACKAGE / "dashboard").is_dir() else PACKAGE.parent
"""Where app.py and pages/ are: inside an installed package, or beside a checkout's."""


def stay_local() -> None:
    """Streamlit looks up this machine's public address when a foreign page tries to connect."""
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def _flags(settings: dict[str, Any], prefix: str = "--") -> Iterator[str]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flags(value, f"{prefix}{name}.")
        else:
            yield from (f"{prefix}{name}={each}" for each in (value if isinstance(value, list) else [value]))


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def launch(port: int | None, browser: bool) -> None:
    """Serve the dashboard until interrupted. Flags outrank any Streamlit settings of the user's."""
    require(port is None or 0 < port < 2**16, "Choose a port from 1 to 65535.")
    require(port is None or _is_free(port), f"Port {port} is in use. Choose another, or leave out --port.")
    from streamlit.web.cli import main

    from perio_dash.analysis.warm_up import WHY, start_compiling

    stay_local()
    if start_compiling():
        print(WHY, flush=True)
    flags = [*_flags(tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8")))]
    if port is not None:
        flags.append(f"--server.port={port}")
    if not browser:
        flags.append("--server.headless=true")
    main(["run", str(ROOT / "app.py"), *flags], prog_name="perio-dash")
