import socket
import subprocess
import sys
import tomllib
from unittest.mock import Mock

import pytest
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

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
    assert settings["logger"]["hideWelcomeMessage"] is True
    assert "http" not in str(settings["theme"])


def test_another_site_does_not_make_streamlit_look_up_this_machines_address(monkeypatch):
    look_up = Mock(return_value=None)
    monkeypatch.setattr(net_util, "get_external_ip", look_up)
    monkeypatch.setattr(net_util, "get_internal_ip", look_up)
    assert not is_url_from_allowed_origins("https://other.example")
    assert look_up.call_count == 2

    monkeypatch.setattr(launcher, "_once_served", Mock())
    monkeypatch.setattr(launcher, "runpy", Mock())
    monkeypatch.setattr(launcher, "gc", Mock())
    monkeypatch.setattr("sys.argv", [])
    launcher.launch(None, open_browser=True)
    assert not is_url_from_allowed_origins("https://other.example")
    assert look_up.call_count == 2
    assert "--server.headless=True" in launcher.sys.argv  # Streamlit then offers no "skills".


@pytest.mark.parametrize("open_browser", [True, False])
def test_the_address_is_printed_and_opened_once_it_is_served(monkeypatch, capsys, open_browser):
    monkeypatch.setattr(launcher, "_load_ahead", Mock())
    monkeypatch.setattr(launcher, "threading", Mock())
    with socket.create_server(("127.0.0.1", 0)) as served:
        url = f"http://127.0.0.1:{served.getsockname()[1]}"
        launcher._once_served(served.getsockname()[1], open_browser)
    assert url in capsys.readouterr().out
    assert [call.kwargs["args"] for call in launcher.threading.Thread.call_args_list] == [
        (url,)
    ] * open_browser


def test_the_server_starts_without_waiting_for_the_solver_or_numpy():
    code = "import sys, tdmckp_core.cli.launcher; print({'numpy', 'tdmckp_core.api'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
