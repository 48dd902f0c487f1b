"""The front on parallel axes: a line for each plan, with the best value at the top of every axis."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.exploring.regions import Brushes
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.measures import PlanMeasure
from tdmckp_core.charts.front import measure_ticks, measure_title
from tdmckp_core.charts.theme import ACCENT, HIGHLIGHT, INK, MUTED, PALE, SCALE, new_figure
from tdmckp_core.model.result import Floats

# A line has one number for its colour. The marked plans have those from 0 to 1.
_ASIDE, _NEW = -1.0, 2.0


def parallel_figure(
    view: FrontView,
    axes: Sequence[PlanMeasure],
    colour: PlanMeasure | None = None,
    selected: int | None = None,
) -> go.Figure:
    layers = ~view.left, view.left & ~view.marked, view.marked
    rows = np.concatenate([view.drawn_of(layer) for layer in layers])
    shades = np.zeros(len(view.plans)) if colour is None else _shares(colour.of(view.plans))
    shades[~view.marked], shades[view.marked & view.new] = _ASIDE, _NEW
    numbers = [axis.of(view.plans) for axis in axes]
    ends = [_ends(axis, column) for axis, column in zip(axes, numbers, strict=True)]
    brushed = view.region.spans if isinstance(view.region, Brushes) else {}
    dimensions = [
        {
            "label": measure_title(axis, max(10, 110 // len(axes))),
            "values": column[rows],
            "range": span,
            "tickformat": "~s" if np.abs(column).max() >= 1e4 else "~r",
            **_ticks(axis, span),
            "constraintrange": [sorted(pair) for pair in brushed.get(axis, ())] or None,
        }
        for axis, column, span in zip(axes, numbers, ends, strict=True)
    ]
    trace = {
        "type": "parcoords",
        "dimensions": dimensions,
        "line": {"color": shades[rows], "cmin": _ASIDE, "cmax": _NEW, "colorscale": _scale(colour)},
        "unselected": {"line": {"color": MUTED, "opacity": 0.25 if len(rows) < 500 else 0.04}},
        "labelfont": {"size": 13},
        "tickfont": {"size": 11},
        "rangefont": {"size": 1, "color": "rgba(0,0,0,0)"},
    }
    shapes = [] if selected is None else [_line([column[selected] for column in numbers], ends)]
    return new_figure([trace], shapes=shapes, margin={"l": 70, "r": 70, "t": 56, "b": 16})


def _ticks(axis: PlanMeasure, ends: tuple[float, float]) -> dict[str, Any]:
    """A parallel axis would stretch to take in a tick past its ends."""
    ticks = measure_ticks(axis, ends)
    inside = [min(ends) <= value <= max(ends) for value in ticks.get("tickvals", ())]
    return {key: list(compress(entries, inside)) for key, entries in ticks.items()}


def _shares(numbers: Floats) -> Floats:
    return (numbers - float(numbers.min())) / (float(np.ptp(numbers)) or 1.0)


def _ends(axis: PlanMeasure, numbers: Floats) -> tuple[float, float]:
    """The bottom and top of an axis, with room to brush past the extremes."""
    low, high = float(numbers.min()), float(numbers.max())
    room = 0.02 * (high - low) or 1.0
    return (low - room, high + room) if axis.sense == "max" else (high + room, low - room)


def _scale(colour: PlanMeasure | None) -> list[tuple[float, str]]:
    colours = (ACCENT, ACCENT) if colour is None else SCALE
    ramp = [(step / (len(colours) - 1), shade) for step, shade in enumerate(colours)]
    stops = [(_ASIDE, PALE), (-0.1, colours[0]), *ramp, (1.1, colours[-1]), (_NEW, INK)]
    return [((stop - _ASIDE) / (_NEW - _ASIDE), shade) for stop, shade in stops]


def _line(values: Sequence[float], ends: Sequence[tuple[float, float]]) -> dict[str, Any]:
    """The selected plan, drawn over the rest: the chart's own lines are all one pixel wide."""
    corners = [
        f"{place / (len(values) - 1):f},{(value - bottom) / (top - bottom):f}"
        for place, (value, (bottom, top)) in enumerate(zip(values, ends, strict=True))
    ]
    line = {"color": HIGHLIGHT, "width": 3}
    return {"type": "path", "path": "M" + "L".join(corners), "xref": "paper", "yref": "paper", "line": line}
