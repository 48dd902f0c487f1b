"""The one way to put a Plotly figure on a page: offline, in the current theme, with picks reported."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st
from plotly.offline import get_plotlyjs

from tdmckp_core.charts import theme

if TYPE_CHECKING:
    import plotly.graph_objects as go

_NO_WEBGL = "browser_has_no_webgl"
_WEBGL_PROBE = """
const context = document.createElement("canvas").getContext("webgl");
window.tdmckpHasWebGL = Boolean(context);
context?.getExtension("WEBGL_lose_context")?.loseContext();
export default function ({ setStateValue }) {
  if (!window.tdmckpHasWebGL) setStateValue("no_webgl", true);
}
"""
_THEME_COLOURS = {
    theme.INK: "--st-text-color",
    theme.PAPER: "--st-background-color",
    theme.PALE: "--st-border-color",
}


@dataclass(frozen=True)
class Gesture:
    """What the user did in a chart. One field is set."""

    point: Any = None
    """The `customdata` of the clicked point."""
    lasso: list[list[float]] | None = None
    """The corners of a lasso, each x and y."""
    brushes: list[list[list[float]]] | None = None
    """For each parallel axis, its brushed spans."""


def show(
    figure: go.Figure,
    key: str,
    height: int | None = None,
    *,
    alt: str = "Chart",
    on_pick: Callable[[Gesture], None] | None = None,
    toolbar: bool = True,
) -> None:
    """Draw `figure`, at its own height unless one is given. `on_pick` runs before the page's next run."""

    def picked() -> None:
        if on_pick is not None and (pick := st.session_state[key].get("pick")):
            on_pick(Gesture(**pick))

    height = height or figure.layout.height or 420
    data = {
        "name": key,
        "figure": figure.to_json(),
        "height": height,
        "alt": alt,
        "picks": on_pick is not None,
        "colours": _THEME_COLOURS,
        "config": theme.CONFIG | {"responsive": False, "displayModeBar": "hover" if toolbar else False},
    }
    component = st.components.v2.component("tdmckp_chart", js=_chart_script(), isolate_styles=False)
    # In anything but bytes Streamlit looks for tables, and importing pandas would delay the first chart.
    component(key=key, data=json.dumps(data).encode(), height=height, on_pick_change=picked)


def load_plotly() -> None:
    """Mount plotly.js apart from the charts: as it never changes, the browser gets its 3 MB only once."""
    loader = st.components.v2.component("tdmckp_plotly", js=_loader_script(), isolate_styles=False)
    loader(key="plotly_loader", on_no_webgl_change=lambda: st.session_state.update({_NO_WEBGL: True}))


def has_webgl() -> bool:
    """True until the browser has said otherwise."""
    return _NO_WEBGL not in st.session_state


@cache
def _chart_script() -> str:
    return (Path(__file__).parent / "chart.js").read_text(encoding="utf-8")


@cache
def _loader_script() -> str:
    library = get_plotlyjs()
    # The first line has Chrome compile it on another thread, which halves the time that the page is frozen.
    return f"//# allFunctionsCalledOnLoad\nif (!window.Plotly) {{\n{library}\n}}\n{_WEBGL_PROBE}"
