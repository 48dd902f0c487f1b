"""Starts the dashboard, from a checkout or from an installed wheel."""

from __future__ import annotations

import errno
import importlib
import os
import socket
import threading
from pathlib import Path

from tdmckp_core.errors import ProblemError

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def launch(port: int | None, open_browser: bool) -> None:
    """Serve the dashboard until interrupted. With no `port`, take the first free one from 8501."""
    port = _free_port() if port is None else _checked(port)
    threading.Thread(target=_preload, name="tdmckp preload", daemon=True).start()

    from streamlit.web import cli

    options = {"server.address": _ADDRESS, "server.port": port, "server.headless": not open_browser}
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(app_script()), *flags], prog_name="tdmckp", standalone_mode=False)


def app_script() -> Path:
    """app.py. Streamlit reads the .streamlit folder beside it, whatever the working folder is."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_dashboard" / "app.py"
    return in_wheel if in_wheel.exists() else package.parent / "app.py"


def _preload() -> None:
    """Do the first page's slow imports while the server and the browser start."""
    importlib.import_module("tdmckp_core.solving").warm_up()


def _free_port() -> int:
    for port in _USUAL_PORTS:
        if _refusal(port) is None:
            return port
    raise ProblemError(f"Ports {_USUAL_PORTS[0]} to {_USUAL_PORTS[-1]} are all in use. Name one with --port.")


def _checked(port: int) -> int:
    if not 1 <= port <= 65535:
        raise ProblemError(f"There is no port {port}. Give --port a number from 1024 to 65535.")
    if (refusal := _refusal(port)) is None:
        return port
    cause = "is in use, perhaps by another tdmckp" if refusal.errno == errno.EADDRINUSE else "is not allowed"
    raise ProblemError(f"Port {port} {cause}. Name another with --port, or leave --port out.")


def _refusal(port: int) -> OSError | None:
    with socket.socket() as probe:
        if os.name != "nt":  # As the server does, so that a port just given up counts as free.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_ADDRESS, port))
        except OSError as error:
            return error
    return None
