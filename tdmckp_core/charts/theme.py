"""The look that all charts share. Backgrounds are clear and lines translucent, to suit light and dark."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

from tdmckp_core.formatting import cut, cut_apart, full_number, heading, is_money, short_number
from tdmckp_core.formulas.operations import same

INK = "#1f2933"
"""Text and strong marks. The dashboard swaps it for the theme's text colour."""
PAPER = "#fffffe"
"""Hover boxes and outlines. The dashboard swaps it for the theme's background."""
ACCENT = "#2a7ab9"
"""Plans in general, and a chart's one series."""
HIGHLIGHT = "#e2621b"
"""The selected, recommended or chosen plan."""
GOOD = "#009e73"
MUTED = "#8793a0"
FAINT = "rgba(135,147,160,0.3)"
"""What a filter has removed."""
PALE = "#d9dfe7"
"""`FAINT` for marks that cannot be translucent. The dashboard swaps it for the theme's border colour."""
GRID = "rgba(135,147,160,0.2)"

# Okabe and Ito's colours, then some of Paul Tol's: both sets were made for colour-blind readers.
PALETTE = (
    "#2a7ab9", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
    "#ddcc77", "#7b6fd0", "#999933", "#aa4466", "#77ccbb", "#8793a0",
)  # fmt: skip
SCALE = ("#5a48a6", "#3a68b8", "#268fb8", "#35b4ac", "#86d39a")
"""From low to high, rising in lightness; both ends show on white and on black."""

FONT = '"Source Sans", "Source Sans Pro", "Segoe UI", system-ui, sans-serif'
CONFIG: dict[str, Any] = {
    "displaylogo": False,
    "showSendToCloud": False,  # That button would upload the chart.
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "autoScale2d", "resetCameraDefault3d", "orbitRotation"],
}

_CLEAR = "rgba(0,0,0,0)"
_AXIS = {"gridcolor": GRID, "zerolinecolor": FAINT, "linecolor": FAINT, "exponentformat": "B"}
_FLAT_AXIS = {**_AXIS, "automargin": True, "title": {"standoff": 8, "font": {"size": 13}}, "zerolinewidth": 1}
# WebGL loses translucent lines.
_SCENE_AXIS = {
    **_AXIS,
    "gridcolor": PALE,
    "zerolinecolor": PALE,
    "linecolor": MUTED,
    "showline": True,
    "title": {"font": {"size": 14}},
    "tickfont": {"size": 11},
    "nticks": 6,
    "showspikes": False,
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": INK},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "colorway": PALETTE,
        "colorscale": {"sequential": [[i / (len(SCALE) - 1), c] for i, c in enumerate(SCALE)]},
        "margin": {"l": 8, "r": 16, "t": 28, "b": 8},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK}, "align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "modebar": {"bgcolor": _CLEAR, "color": MUTED, "activecolor": ACCENT},
        "xaxis": _FLAT_AXIS,
        "yaxis": _FLAT_AXIS,
        "scene": {f"{letter}axis": _SCENE_AXIS for letter in "xyz"},
    }
}


def new_figure(traces: Sequence[Any] = (), **layout: Any) -> go.Figure:
    """A figure in our look. Start every chart here: importing Streamlit spoils Plotly's own defaults."""
    return go.Figure(list(traces), {"template": TEMPLATE, **layout})


def row_bars(lengths: Sequence[float | None], **looks: Any) -> go.Bar:
    """Horizontal bars, one on each row unless `y` says otherwise."""
    looks = {"y": list(range(len(lengths))), "hoverinfo": "text", **looks}
    return go.Bar(orientation="h", x=list(lengths), **looks)


def project_colour(project: int) -> str:
    """The colour of the project with this index, the same in every chart and export.

    Past the palette, its colours come round again, lighter and then darker.
    """
    turn, place = divmod(project % (3 * len(PALETTE)), len(PALETTE))
    towards, share = ((0, 0.0), (255, 0.5), (0, 0.35))[turn]
    return "#" + bytes(round(c + (towards - c) * share) for c in bytes.fromhex(PALETTE[place][1:])).hex()


def text_colour_on(colour: str) -> str:
    """Black or white, whichever reads better on a `#rrggbb` fill."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def escape(text: str, limit: int | None = None) -> str:
    """A user's text for a title, tick or hover, which Plotly would read as HTML or as a template."""
    return html.escape(cut(text, limit), quote=False).replace("%{", "&#37;{")


def escape_in_scene(text: str, limit: int | None = None) -> str:
    """A user's text for a 3-D axis or label, where Plotly reads tags but would print `&lt;` as it is."""
    return cut(text, limit).replace("<", "‹").replace(">", "›").replace("%{", "% {")


def number_axis(name: str, unit: str, numbers: Iterable[float], ticks: int = 6) -> dict[str, Any]:
    """An axis for these numbers, or for their two ends. Money has ticks such as $40M, whatever its scale.

    The data stay in the column's own unit. A blank `name` leaves the axis without a title.
    """
    title = name and escape(title_of(cut(name, 32), cut(unit, 16)))
    return {"title": {"text": title}, "nticks": ticks + 1, **money_ticks(unit, numbers, ticks)}


def title_of(name: str, unit: str) -> str:
    """Above numbers that the formatter writes: money carries its unit itself."""
    return name if is_money(unit) else heading(name, unit)


def money_ticks(unit: str, numbers: Iterable[float], most: int = 6) -> dict[str, Any]:
    """Nothing for any other unit, where Plotly's own ticks do."""
    if not is_money(unit):
        return {}
    values = round_ticks(numbers, most)
    figure = short_number if all(float(f"{value:.3g}") == value for value in values) else full_number
    return {"tickvals": values, "ticktext": [escape(figure(value, unit)) for value in values]}


def round_ticks(numbers: Iterable[float], most: int) -> list[float]:
    """Round numbers that span these in at most about `most` steps, and go one step past each end."""
    ends = list(numbers) or [0.0]
    low, high = float(min(ends)), float(max(ends))
    least = (0.0 if same(low, high) else high - low) / most or abs(high) / 20 or 1.0
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [float(f"{n * step:.12g}") for n in range(math.floor(low / step) - 1, math.ceil(high / step) + 2)]


def named_rows(names: Sequence[str], limit: int = 40) -> dict[str, object]:
    """A vertical axis with a user's text on each of the rows 0, 1, 2 and so on, from the top."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": list(map(escape, cut_apart(names, limit))),
        "ticklabelstandoff": 8,
        "ticklabeloverflow": "allow",  # The margin fits them. Checking each doubles the time to draw.
        "range": [max(len(names), 1) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
