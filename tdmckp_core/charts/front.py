"""The front as points in three dimensions or in two. A point's `customdata` is its row in the front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.exploring.regions import Lasso
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.measures import PlanMeasure, measures_of
from tdmckp_core.charts import theme
from tdmckp_core.charts.theme import ACCENT, HIGHLIGHT, INK, MUTED, PAPER, SCALE, escape
from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.adopted import ADOPTED_PLAN
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan_arrays import plan_texts, plans_of, run_counts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, Plans

_MOST_WITHOUT_WEBGL = 1500
_MOST_DISCS = 800
_HOVER_WIDTH = 70
_COLOUR_BAR: dict[str, Any] = {"thickness": 9, "len": 0.55, "outlinewidth": 0, "exponentformat": "B"}


def front_figure(
    view: FrontView,
    axes: Sequence[PlanMeasure],
    colour: PlanMeasure | None = None,
    selected: int | None = None,
    pinned: Mapping[int, str] | None = None,
) -> go.Figure:
    """A 3-D chart for three axes, a 2-D one for two. `pinned` has the names of plans by row."""
    marked, pinned, deep = view.drawn_of(view.marked), pinned or {}, len(axes) == 3
    numbers = [axis.of(view.plans) for axis in axes]
    size = float(np.interp(np.log10(len(marked) + 1), [1.5, 3.6], [7, 2.5] if deep else [11, 4]))
    many = len(view.drawn) > _MOST_WITHOUT_WEBGL
    # In 3-D a disc is dozens of triangles and a square two. At a few pixels they look alike.
    dot, size = ("square", 0.75 * size) if deep and len(view.drawn) > _MOST_DISCS else ("circle", size)

    def points(name: str, rows: Indices, marker: dict[str, Any], **more: Any) -> dict[str, Any]:
        trace = {
            "type": "scatter3d" if deep else "scattergl" if many else "scatter",
            "name": name,
            "mode": "markers",
            "marker": {"symbol": dot, **marker},
            "showlegend": len(rows) > 0,
            **{letter: column[rows] for letter, column in zip("xyz", numbers, strict=False)},
        }
        if more.get("hoverinfo") != "skip":
            hovers = np.array(hover_texts(view.problem, view.plans.take(rows)), dtype=object)
            trace |= {"customdata": rows.astype(np.int32), "hovertext": hovers, "hoverinfo": "text"}
        return trace | more

    def grey(share: float, opacity: float) -> dict[str, Any]:
        return {"size": size * share, "color": MUTED, "opacity": opacity}

    def ring(symbol: str, extra: float) -> dict[str, Any]:
        return {"symbol": symbol, "color": INK, "size": size + extra, "line": {"width": 2}}

    pins = np.array(list(pinned), dtype=np.int64)
    focus = np.array([] if selected is None else [selected], dtype=np.int64)
    outline = {"color": PAPER, "width": 0 if many or deep else 1}
    main = {"size": size, "line": outline, **_colouring(view, colour, marked)}
    chosen = {"size": max(size, 6) + 5, "color": HIGHLIGHT, "line": {"color": INK, "width": 1.5}}
    chosen["symbol"] = "circle"
    names = [(theme.escape_in_scene if deep else escape)(pinned[row], 24) for row in pins.tolist()]
    tags = {"mode": "markers+text", "text": names, "textposition": "top center"}
    traces = [
        points("Filtered out", view.drawn_of(~view.left), grey(0.7, 0.25), hoverinfo="skip"),
        points("Not marked", view.drawn_of(view.left & ~view.marked), grey(0.8, 0.55)),
        points("Efficient plans", marked, main, showlegend=False),
        points("New", view.drawn_of(view.marked & view.new), ring("square-open", 2 if deep else 5)),
        points("Shortlist", pins, ring("diamond-open", 3 if deep else 7), **tags),
        points("Selected", focus, chosen),
    ]
    if adopted := adopted_plan(view.problem):
        own = plans_of(view.problem, [adopted])
        star = {"symbol": "x", "color": INK, "size": 4 if deep else 11}
        trace = points(ADOPTED_PLAN, pins[:0], star, showlegend=True, hoverinfo="skip")
        traces.append(trace | {letter: axis.of(own) for letter, axis in zip("xyz", axes, strict=False)})
    legend = {"itemclick": False, "itemdoubleclick": False, "itemsizing": "constant"}
    return theme.new_figure(traces, legend=legend, **(_scene(view, axes) if deep else _plane(view, axes)))


def _colouring(view: FrontView, colour: PlanMeasure | None, rows: Indices) -> dict[str, Any]:
    """The scale spans the whole front, so that a plan keeps its colour while filters change."""
    if colour is None:
        return {"color": ACCENT}
    numbers = colour.of(view.plans)
    low, high = float(numbers.min()), float(numbers.max())
    if low == high or not len(rows):
        return {"color": ACCENT}
    title = {"text": measure_title(colour), "side": "right", "font": {"size": 13}}
    is_short_count = high - low <= 6 and (numbers % 1 == 0).all()
    bar = (
        _COLOUR_BAR
        | {"title": title, "dtick": 1 if is_short_count else None}
        | measure_ticks(colour, (low, high))
    )
    return {"color": numbers[rows], "cmin": low, "cmax": high, "colorscale": SCALE, "colorbar": bar}


def hover_texts(problem: Problem, plans: Plans) -> list[str]:
    if problem.periods and not problem.adopted:  # The first few names of a schedule would say little.
        titles = [count_of(count, "project") for count in run_counts(plans).tolist()]
    else:
        titles = plan_texts(problem, plans)
    lines = [[f"<b>{escape(text, _HOVER_WIDTH)}</b>" for text in titles]]
    for measure in measures_of(problem)[: len(problem.criteria) + min(len(problem.budgets), 3)]:
        numbers, places = np.unique(measure.of(plans), return_inverse=True)
        name = escape(measure.name, 40)
        write = partial(short_number, unit=measure.unit)
        if measure.kind == "value":
            write = partial(problem.value_text, problem.criteria[measure.column])
        texts = [f"{name}: {escape(write(number))}" for number in numbers.tolist()]
        lines.append([texts[place] for place in places.tolist()])
    return ["<br>".join(parts) for parts in zip(*lines, strict=True)]


def measure_title(measure: PlanMeasure, limit: int = 28) -> str:
    return escape(theme.title_of(measure.name, measure.unit), limit)


def flat_axis(measure: PlanMeasure, numbers: Floats) -> dict[str, Any]:
    better = {"max": " · more is better", "min": " · less is better", None: ""}[measure.sense]
    return {"title": {"text": measure_title(measure) + better}, **_scale(measure, numbers)}


def _scale(measure: PlanMeasure, numbers: Floats, ticks: int = 6) -> dict[str, Any]:
    ends = single_value_range(numbers)
    span = ends or ([float(numbers.min()), float(numbers.max())] if len(numbers) else [])
    return {"range": ends, **measure_ticks(measure, span, ticks)}


def measure_ticks(measure: PlanMeasure, span: Sequence[float], most: int = 6) -> dict[str, Any]:
    """A finish has the ends of periods, where at least two lie in its span."""
    if (calendar := measure.calendar) and span:
        ends = {float(k * calendar.length): label for k, label in enumerate(calendar.periods, 1)}
        inside = [end for end in ends if min(span) <= end <= max(span)]
        if len(shown := inside[:: len(inside) // most + 1]) > 1:
            return {"tickvals": shown, "ticktext": [escape(f"end of {ends[end]}", 20) for end in shown]}
    return theme.money_ticks(measure.unit, span, most)


def single_value_range(numbers: Floats) -> list[float] | None:
    """An axis range if all numbers are one value. Plotly's own is ±1, with ticks like 2.6639995M."""
    if not len(numbers) or not same(float(numbers.min()), float(numbers.max())):
        return None
    value = float(numbers[0])
    reach = abs(value) / 10 or 1.0
    return [value - reach, value + reach]


def _extent(view: FrontView, axis: PlanMeasure) -> Floats:
    """All that is drawn on an axis."""
    adopted = plans_of(view.problem, list(filter(None, [adopted_plan(view.problem)])))
    return np.append(axis.of(view.plans), axis.of(adopted))


def _scene(view: FrontView, axes: Sequence[PlanMeasure]) -> dict[str, Any]:
    # A front spreads out the most when seen from the best corner or, if that lies below, from the worst.
    across, depth = (1 if (axis.sense == "max") == (axes[2].sense == "max") else -1 for axis in axes[:2])
    camera = {"eye": {"x": 1.2 * across, "y": 1.7 * depth, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.22}}
    scene: dict[str, Any] = {"camera": camera, "aspectratio": {"x": 1.15, "y": 1.15, "z": 0.95}}
    for letter, axis in zip("xyz", axes, strict=True):
        title = {"text": theme.escape_in_scene(theme.title_of(axis.name, axis.unit), 26)}
        scene[f"{letter}axis"] = {"title": title, **_scale(axis, _extent(view, axis), 5)}
    return {"scene": scene, "margin": {"l": 0, "r": 0, "t": 24, "b": 0}}


def _plane(view: FrontView, axes: Sequence[PlanMeasure]) -> dict[str, Any]:
    x, y = axes
    layout: dict[str, Any] = {
        "dragmode": "lasso",
        "uirevision": f"{x.key} {y.key}",
        "xaxis": flat_axis(x, _extent(view, x)),
        "yaxis": flat_axis(y, _extent(view, y)),
    }
    if isinstance(view.region, Lasso) and (view.region.x, view.region.y) == (x, y):
        path = "M" + "L".join(f"{across:f},{up:f}" for across, up in view.region.corners) + "Z"
        layout["shapes"] = [
            {"type": "path", "path": path, "line": {"color": MUTED, "dash": "dot", "width": 1}}
        ]
    return layout
