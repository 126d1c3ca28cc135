"""The server's guards hold whatever the user has set for other Streamlit apps."""

import http.client

import pytest

from perio_dash import InputError
from perio_dash.numerics.jit import COMPILED_FOLDER
from perio_dash.ui import launch
from tests.browser.driving import COMMAND, Server

CARELESS = """
[server]
address = "127.0.0.2"
enableCORS = false
corsAllowedOrigins = ["http://foreign.example"]
enableXsrfProtection = false
allowedHosts = ["*"]
enableAgentApi = true
baseUrlPath = "elsewhere"
[browser]
serverAddress = "foreign.example"
[client]
allowedOrigins = ["http://foreign.example"]
[logger]
hideWelcomeMessage = false
"""
SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
FOREIGN = "http://foreign.example"


def ask(server, path, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    connection.request(method, f"/_stcore/{path}", headers=headers)
    return connection.getresponse()


@pytest.mark.parametrize("is_ours", [True, False], ids=["perio-dash", "streamlit run"])
def test_a_careless_config_lets_no_page_in(home, tmp_path, is_ours):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(CARELESS)
    plain = ("streamlit", "run", "app.py", "--server.headless=true", "--server.port")
    server = Server(home, COMMAND if is_ours else plain)
    server.variables |= {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}
    server.variables["NUMBA_CACHE_DIR"] = str(COMPILED_FOLDER.parents[1])
    if is_ours:
        server.variables |= {
            "STREAMLIT_SERVER_ENABLE_CORS": "false",
            "STREAMLIT_SERVER_CORS_ALLOWED_ORIGINS": FOREIGN,
        }
    with server:
        assert ask(server, "stream", **SOCKET, Origin=server.url).status == 101
        assert ask(server, "stream", **SOCKET, Origin=FOREIGN).status == 403
        assert ask(server, "stream", **SOCKET, Origin=FOREIGN, Host="foreign.example").status == 403
        assert ask(server, "health", Origin=FOREIGN).getheader("Access-Control-Allow-Origin") is None
        assert ask(server, "upload_file/a/b", "PUT").status == 403
        assert b"foreign" not in ask(server, "host-config").read()
    assert "Streamlit" not in server.output()


def test_without_its_settings_the_dashboard_does_not_start(tmp_path, monkeypatch):
    monkeypatch.setattr(launch, "SETTINGS", tmp_path / "config.toml")
    with pytest.raises(InputError, match="keeps the dashboard private"):
        launch.launch(None, browser=False)
