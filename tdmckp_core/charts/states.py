"""The states and the transitions between them. A state's `customdata` is its index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.states.recursion import StateNetwork, Transition
from tdmckp_core.charts import theme
from tdmckp_core.charts.theme import ACCENT, FAINT, HIGHLIGHT, INK, MUTED, PALE, PAPER, escape, project_colour
from tdmckp_core.formatting import count_of, is_money, short_number
from tdmckp_core.model.result import Floats, Indices

_MOST_NODES = 9
_MOST_ARCS = 36
_MOST_BARS = 150
MOST_NEIGHBOURS = 7
_ARROWHEAD = {"symbol": "arrow", "angleref": "previous", "opacity": 1, "line": {"width": 0}}
_HIDDEN_AXIS = {"visible": False, "fixedrange": True}


def whole_network(network: StateNetwork) -> list[Transition] | None:
    """All transitions, or None where there are too many to read in one picture."""
    if len(network) > _MOST_NODES or len(network.problem.projects) > _MOST_ARCS:
        return None
    steps = [step for state in range(len(network)) for step in network.into(state)]
    return steps if len(steps) <= _MOST_ARCS else None


def network_figure(network: StateNetwork, steps: Sequence[Transition], chosen: int) -> go.Figure:
    """States in a row, with an arc for each project that leads from one to another.

    The recursion has reached `chosen`: the arcs into it are strong, and all that lies beyond it is pale.
    """
    traces: list[dict[str, Any]] = []
    labels, parallel = [], Counter[tuple[int, int]]()
    along = np.linspace(0, 1, 25)
    for step in steps:
        span, nth = step.target - step.source, parallel[step.source, step.target]
        parallel[step.source, step.target] += 1
        # Steps to the next state bow upwards and longer ones downwards, each further out than the last.
        rise = (nth + 1) if span == 1 else -(1.1 * max(span - 0.5, 1) + 0.8 * nth)
        x = step.source + span * along + (0.15 * np.sin(2 * np.pi * along) if span == 0 else 0)
        y = rise * np.sin(np.pi * along) ** 0.8
        colour = project_colour(step.project) if step.target <= chosen else PALE
        traces.append(_arrow(x, y, colour, 2.5 if step.target == chosen else 1.2, head=17))
        labels.append(
            _tag(network, step, x[12], y[12], INK if step.target <= chosen else MUTED, 60 // len(network))
        )
    states = list(range(len(network)))
    traces.append(_nodes(network, states, states, [0] * len(states), chosen))
    lowest = min([-0.9, *(float(trace["y"].min()) for trace in traces[:-1])])
    highest = max([0.9, *(float(trace["y"].max()) for trace in traces[:-1])])
    return _diagram(traces, labels, [-0.4, len(network) - 0.6], [lowest - 0.4, highest + 0.4])


def neighbours_figure(
    network: StateNetwork, into: Sequence[Transition], out: Sequence[Transition], chosen: int
) -> go.Figure:
    """The chosen state in the middle, the states that lead to it on the left, and those it leads to right."""
    traces, labels, states, across, up = [], [], [chosen], [0.0], [0.0]
    along = np.linspace(0, 1, 25)
    for side, steps in ((-1, into), (1, out)):
        shown = _spread(steps)
        for place, step in enumerate(shown):
            height = (len(shown) - 1) / 2 - place
            x, y = side * along, height * np.minimum(along / 0.4, 1)
            colour = project_colour(step.project)
            traces.append(_arrow(x[::side], y[::side], colour, 1.5, head=12 if side < 0 else 23))
            labels.append(_tag(network, step, side * 0.72, height, INK, 14))
            states.append(step.source if side < 0 else step.target)
            across.append(side)
            up.append(height)
    nodes = _nodes(network, states, across, up, chosen)
    nodes["marker"]["size"] = [22] + [12] * (len(states) - 1)
    nodes["text"] = ["", *(network.name(state) for state in states[1:])]
    nodes["textposition"] = ["middle left" if side < 0 else "middle right" for side in across]
    nodes["textfont"] = {"color": INK}
    reach = MOST_NEIGHBOURS / 2
    return _diagram([*traces, nodes], labels, [-1.55, 1.55], [-reach, reach])


def counted_states(network: StateNetwork) -> tuple[Indices, Indices, Indices]:
    """The states in groups, one to a bar: each group's first state, labels, and labels on the front."""
    firsts = np.arange(len(network))
    if len(network) > _MOST_BARS:
        edges = np.linspace(network.amounts[0], network.amounts[-1], _MOST_BARS, endpoint=False)
        firsts = np.unique(network.amounts.searchsorted(edges))
    labels, efficient = np.add.reduceat([network.label_counts, network.front_counts], firsts, axis=1)
    return firsts, labels, efficient


def counts_figure(network: StateNetwork, chosen: int) -> go.Figure:
    """The number of labels by amount spent. A click on a bar means the fullest of its states."""
    firsts, labels, efficient = counted_states(network)
    groups = list(zip(firsts.tolist(), [*firsts[1:].tolist(), len(network)], strict=True))
    amounts, reached = network.amounts, firsts <= chosen
    hovers = [
        f"<b>{network.name(first)}{f' to {network.name(end - 1)}' if end - first > 1 else ''}</b><br>"
        f"{count_of(int(total), 'label')}, {on_front:,} on the front"
        for (first, end), total, on_front in zip(groups, labels, efficient, strict=True)
    ]
    width = (float(np.ptp(amounts)) or 1.0) / _MOST_BARS
    grouped = len(network) > _MOST_BARS
    bars = {
        "type": "bar",
        "x": amounts[0] + ((amounts[firsts] - amounts[0]) // width + 0.5) * width if grouped else amounts,
        "width": 0.85
        * (width if grouped else max(width, float(np.diff(amounts).min(initial=np.ptp(amounts))))),
        "customdata": [first + int(network.label_counts[first:end].argmax()) for first, end in groups],
        "hovertext": hovers,
        "hoverinfo": "text",
    }
    opacity = np.where(reached, 1.0, 0.35)
    series = ("On the front", efficient, ACCENT), ("Other labels", labels - efficient, MUTED)
    traces = [
        bars | {"name": name, "y": y, "marker": {"color": c, "opacity": opacity}} for name, y, c in series
    ]
    at, budget = float(amounts[chosen]), network.problem.budgets[0]
    line = {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1}
    return theme.new_figure(
        traces,
        barmode="stack",
        dragmode=False,
        legend={"traceorder": "normal"},
        shapes=[{**line, "line": {"color": HIGHLIGHT, "width": 2}}],
        xaxis=theme.number_axis(f"{budget.column} spent", budget.unit, network.amounts[[0, -1]].tolist()),
        yaxis={"title": {"text": "labels"}, "dtick": 1 if max(labels) <= 5 else None},
    )


def _spread(steps: Sequence[Transition]) -> list[Transition]:
    """A few of the steps, from the smallest to the largest."""
    ordered = sorted(steps, key=lambda step: step.target - step.source)
    places = np.linspace(0, len(ordered) - 1, min(len(ordered), MOST_NEIGHBOURS)).round()
    return [ordered[int(place)] for place in places]


def _arrow(x: Floats, y: Floats, colour: str, width: float, head: int) -> dict[str, Any]:
    sizes = [9 + width if point == head else 0 for point in range(len(x))]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "line": {"color": colour, "width": width, "backoff": 0},
        "marker": _ARROWHEAD | {"size": sizes},
        "hoverinfo": "skip",
    }


def _tag(
    network: StateNetwork, step: Transition, x: float, y: float, colour: str, limit: int
) -> dict[str, Any]:
    name = network.problem.projects[step.project].name
    tag = {"x": x, "y": y, "text": escape(name, limit), "hovertext": escape(name), "showarrow": False}
    return tag | {"bgcolor": PAPER, "borderpad": 0, "font": {"size": 12, "color": colour}}


def _nodes(
    network: StateNetwork, states: Sequence[int], x: Sequence[float], y: Sequence[float], chosen: int
) -> dict[str, Any]:
    counts = [count_of(int(network.label_counts[state]), "label") for state in states]
    unit = network.problem.budgets[0].unit
    amounts = [
        short_number(float(network.amounts[state]), unit if is_money(unit) else "") for state in states
    ]
    fills = [HIGHLIGHT if state == chosen else ACCENT if state < chosen else PALE for state in states]
    inks = ["#ffffff" if state <= chosen else INK for state in states]
    size, font = (62, 12) if len(states) < 7 else (52, 10)
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": x,
        "y": y,
        "customdata": states,
        "text": [f"<b>q({amount})</b><br>{count}" for amount, count in zip(amounts, counts, strict=True)],
        "textfont": {"size": font, "color": inks},
        "marker": {"size": size, "opacity": 1, "color": fills, "line": {"color": FAINT, "width": 1}},
        "hovertext": [
            f"<b>{network.name(state)}</b><br>{count}, {network.front_counts[state]:,} on the front"
            for state, count in zip(states, counts, strict=True)
        ],
        "hoverinfo": "text",
    }


def _diagram(
    traces: list[dict[str, Any]], tags: list[dict[str, Any]], x: list[float], y: list[float]
) -> go.Figure:
    return theme.new_figure(
        traces,
        annotations=tags,
        showlegend=False,
        dragmode=False,
        margin={"l": 0, "r": 0, "t": 4, "b": 4},
        xaxis={**_HIDDEN_AXIS, "range": x},
        yaxis={**_HIDDEN_AXIS, "range": y},
    )
