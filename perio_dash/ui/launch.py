"""Starting the server, on loopback only and under our own settings alone."""

import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from perio_dash.errors import require

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "dashboard" if (PACKAGE / "dashboard").is_dir() else PACKAGE.parent
"""Where app.py and pages/ are: inside an installed package, or beside a checkout's."""
SETTINGS = ROOT / ".streamlit" / "config.toml"
HARMLESS = ("STREAMLIT_SERVER_PORT",)


def stay_local() -> None:
    """Streamlit looks up this machine's public address when a foreign page tries to connect."""
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def _ignore_users_settings() -> None:
    """Settings meant for other Streamlit apps could let any web page in, or fetch fonts from the web."""
    from streamlit import config

    for name in list(os.environ):
        if name.startswith("STREAMLIT_") and name not in HARMLESS:
            del os.environ[name]
    config.get_config_files = lambda file_name: [str(SETTINGS.with_name(file_name))]


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def _announce(browser: bool) -> None:
    """Once the server listens, say where, and open the page."""
    from streamlit import config, runtime

    while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
        time.sleep(0.1)
    while _is_free(port := config.get_option("server.port")):
        time.sleep(0.1)
    address = f"http://127.0.0.1:{port}"
    print(f"Perio Dash is at {address}\nKeep this window open while you work. Ctrl+C stops it.", flush=True)
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    if browser and has_screen:
        webbrowser.open(address)


def launch(port: int | None, browser: bool) -> None:
    """Serve the dashboard until interrupted."""
    require(port is None or 0 < port < 2**16, "Choose a port from 1 to 65535.")
    require(port is None or _is_free(port), f"Port {port} is in use. Choose another, or leave out --port.")
    require(
        SETTINGS.is_file(),
        f"{SETTINGS} is missing, and it keeps the dashboard private. Its folder may be hidden, and so "
        "have been left behind: unpack or copy Perio Dash's whole folder again.",
    )
    from perio_dash.analysis.warm_up import WHY, start_compiling

    if start_compiling():
        print(WHY, flush=True)
    from streamlit.web.cli import main

    stay_local()
    _ignore_users_settings()
    threading.Thread(target=_announce, args=(browser,), daemon=True).start()
    # Unless headless, Streamlit also updates files of its own in the user's home folder.
    flags = ["--server.headless=true", "--server.address=127.0.0.1", "--logger.level=warning"]
    if port is not None:
        flags.append(f"--server.port={port}")
    main(["run", str(ROOT / "app.py"), *flags], prog_name="perio-dash")
