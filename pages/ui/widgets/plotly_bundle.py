"""The plotly.js that the Python package ships, trimmed so that a page need not wait for all of it."""

from __future__ import annotations

import re
from importlib.resources import files

_REGISTRATION = re.compile(r"\.register\(\[((?:[\w$]+\(\),){20,}[\w$]+\(\))\]\)")
_PASSES_ON = re.compile(r'var [\w$]+=[\w$]+\([\w$(),]+=>\{"use strict";[\w$]+\.exports=[\w$]+\(\)\}\);')
TRACES_USED = ("scatter", "bar", "scatter3d", "scattergl", "parcoords")


def plotly_script() -> str:
    return trimmed(files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8"))


def trimmed(bundle: str) -> str:
    """Without the maps and the other kinds of trace that come after ours, which are nearly half of it.

    The bundle defines each module after all that it needs, and ends by registering every kind of trace.
    That is left to chart.js, which finds them in `Plotly.unregistered` and goes only as far as it must.
    A bundle that is built another way stays as it is.
    """
    found = _REGISTRATION.search(bundle, max(0, bundle.rfind(".register([")))
    if found is None:
        return bundle
    modules = found[1].replace("()", "").split(",")
    starts = _definitions(bundle, modules)
    places = [bundle.find(f'moduleType:"trace",name:"{trace}"') for trace in TRACES_USED]
    needed = sum(start < max(places) for start in starts) + 1
    if min(places) < 0 or needed >= len(starts):
        return bundle
    head, last_module = bundle[: starts[needed]], bundle[starts[-1] : found.start()]
    return f"{head}{last_module}.unregistered=[{','.join(modules[:needed])}]{bundle[found.end() :]}"


def _definitions(bundle: str, modules: list[str]) -> list[int]:
    """Where each is defined. Empty unless they follow one another, and only pass on another module."""
    starts, place = [], 0
    for module in modules:
        place = bundle.find(f"var {module}=", place)
        if place < 0 or not _PASSES_ON.match(bundle, place):
            return []
        starts.append(place)
    return starts
