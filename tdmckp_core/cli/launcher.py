"""Starts the dashboard, from a checkout or from an installed wheel."""

from __future__ import annotations

import errno
import gc
import importlib
import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from tdmckp_core.errors import ProblemError

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)
_SECONDS_FOR_FIRST_PAGE = 4


def launch(port: int | None, open_browser: bool) -> None:
    """Serve the dashboard until interrupted. With no `port`, take the first free one from 8501."""
    port = _free_port() if port is None else _checked(port)
    gc.set_threshold(50_000)  # At its usual pace, the collector takes a fifth of the time spent on imports.
    # Each reply takes Python's lock many times, and would wait 5 ms each time for the solver to hand it over.
    sys.setswitchinterval(0.0005)
    threading.Thread(target=_once_served, args=(port, open_browser), daemon=True).start()
    stop_address_lookups()
    # Unless it is headless, Streamlit also rewrites files for coding agents in the user's home folder.
    options = {"server.address": _ADDRESS, "server.port": port, "server.headless": True}
    flags = [f"--{name}={value}" for name, value in options.items()]
    # As `python -m streamlit` would, but in this process, so that the pages find the solver loaded.
    sys.argv = ["streamlit", "run", str(app_script()), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def stop_address_lookups() -> None:
    """No setting keeps Streamlit from asking a web service for this machine's public address.

    It does so when a page of another site tries to connect, to see whether that site is this machine.
    """
    lookups = vars(importlib.import_module("streamlit.net_util"))
    lookups.update(get_external_ip=lambda: None, get_internal_ip=lambda: None)


def app_script() -> Path:
    """app.py. Streamlit reads the .streamlit folder beside it, whatever the working folder is."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_dashboard" / "app.py"
    return in_wheel if in_wheel.exists() else package.parent / "app.py"


def _once_served(port: int, open_browser: bool) -> None:
    while not _is_served(port):
        time.sleep(0.02)
    url = f"http://{_ADDRESS}:{port}"
    print(f"The dashboard is at {url} (Ctrl+C stops it)", flush=True)
    if open_browser:  # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    with suppress(Exception):  # The first search meets the same fault, and shows it on the page.
        _load_ahead()


def _load_ahead() -> None:
    """In the pauses of a start: the core while the browser loads, the kernels while the user reads."""
    from tdmckp_core.charts.theme import new_figure
    from tdmckp_core.formulas.parser import parse_formula
    from tdmckp_core.solver.compiling import compile_in_background, warm_up

    compile_in_background()
    importlib.import_module("tdmckp_core.api")
    parse_formula("t")
    new_figure().to_json()
    time.sleep(_SECONDS_FOR_FIRST_PAGE)  # A search that starts sooner loads only its own engine.
    warm_up()


def _is_served(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_ADDRESS, port)) == 0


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
