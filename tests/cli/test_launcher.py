import socket
import tomllib

import pytest

from tdmckp_core import ProblemError
from tdmckp_core.cli import launcher


def test_a_busy_port_is_refused_with_the_way_out():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ProblemError, match=f"Port {port} is in use.*--port"):
            launcher.launch(port, open_browser=False)


def test_an_installed_package_runs_its_own_copy_of_the_dashboard(tmp_path, monkeypatch):
    script = tmp_path / "tdmckp_core" / "_dashboard" / "app.py"
    script.parent.mkdir(parents=True)
    script.touch()
    monkeypatch.setattr(launcher, "__file__", str(tmp_path / "tdmckp_core" / "cli" / "launcher.py"))
    assert launcher.app_script() == script.resolve()


def test_the_settings_beside_the_app_keep_budgets_on_this_machine():
    settings = tomllib.loads((launcher.app_script().parent / ".streamlit" / "config.toml").read_text("utf-8"))
    assert settings["server"]["address"] == "127.0.0.1"
    assert set(settings["server"]["allowedHosts"]) == {"127.0.0.1", "localhost"}
    assert settings["browser"]["gatherUsageStats"] is False
    assert settings["client"]["showErrorDetails"] == "none"
    assert "http" not in str(settings["theme"])
