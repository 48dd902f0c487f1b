"""What one project takes and yields, against the time at which it starts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.charts import theme
from tdmckp_core.draft.equations import Equation
from tdmckp_core.formatting import short_number
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import latest_start
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.timing import Calendar

_STEPS = 240
_PER_ROW = 3
_ROW_HEIGHT = 150
_USUAL_SPAN = 12.0


@dataclass(frozen=True)
class Curve:
    name: str
    unit: str
    starts: list[float]
    values: list[float | None]
    """None where the formula has no value."""
    start_names: Sequence[str] = ()
    """With a calendar, where only these starts exist."""


def span_of_starts(problem: Problem | None, front: SearchResult | None) -> float:
    """How far to draw: as late as a run can start, but not far past the longest efficient plan."""
    span = math.inf if problem is None else latest_start(problem)
    if front is not None and len(front) and front.problem.minimize_time:
        span = min(span, float(front.plans.values[:, 0].max()) or math.inf)
    return float(f"{span:.3g}") if 0 < span < 1e9 else _USUAL_SPAN


def curves(equations: Sequence[Equation], span: float, calendar: Calendar | None = None) -> list[Curve]:
    """The duration and the criteria. Flat lines are left out if all are, or if they need another row."""
    drawn = [(r, r.bound) for r in equations if r.bound is not None and not r.is_input]
    varying = [pair for pair in drawn if not isinstance(pair[1], Number)]
    if len(drawn) > _PER_ROW or not varying:
        drawn = varying
    # Whole times are added because that is where a formula such as if(t = 6, …) tends to jump.
    whole = np.arange(math.floor(span) + 1 if span <= _STEPS else 0)
    starts = np.union1d(np.linspace(0, span, _STEPS + 1), whole).tolist()
    names = []
    if calendar is not None and (steps := calendar.steps_between(0, calendar.end)):
        starts = [float(step * calendar.step) for step in steps[:: steps.stop // _STEPS + 1]]
        names = list(map(calendar.start_text, starts))
    return [Curve(r.name, r.unit, starts, [_value(bound, t) for t in starts], names) for r, bound in drawn]


def curves_figure(drawn: Sequence[Curve], project: int, time_unit: str = "") -> go.Figure:
    """Small charts side by side, since each curve has a unit of its own."""
    columns = min(len(drawn), _PER_ROW)
    rows = math.ceil(len(drawn) / columns)
    height = _ROW_HEIGHT * rows + 10
    x_title = f"start time t ({theme.escape(time_unit, 10)})" if time_unit else "start time t"
    traces, titles, axes = [], [], {}
    for place, curve in enumerate(drawn):
        suffix = str(place + 1) if place else ""
        starts = curve.start_names or [f"t = {short_number(t)}" for t in curve.starts]
        values = ["" if value is None else short_number(value, curve.unit) for value in curve.values]
        traces.append(
            go.Scatter(
                x=curve.starts,
                y=curve.values,
                xaxis=f"x{suffix}",
                yaxis=f"y{suffix}",
                mode="lines+markers" if 0 < len(curve.start_names) <= 24 else "lines",
                line={"color": theme.project_colour(project), "width": 2},
                hovertext=["<br>".join(map(theme.escape, pair)) for pair in zip(starts, values, strict=True)],
                hoverinfo="text",
            )
        )
        title = theme.title_of(curve.name, curve.unit)
        titles.append(
            {"text": theme.escape(title, 66 // columns), "xref": f"x{suffix} domain", "x": 0.5}
            | {"yref": f"y{suffix} domain", "y": 1, "yanchor": "bottom", "showarrow": False}
        )
        is_lowest = place + columns >= len(drawn)
        fixed = {"fixedrange": True, "nticks": 5, "tickfont": {"size": 11}}
        axes[f"xaxis{suffix}"] = fixed | {
            "title": {"text": x_title if is_lowest else "", "font": {"size": 12}}
        }
        if curve.start_names:
            every = -(-len(starts) * columns // 9)
            labels = [theme.escape(name, 8) for name in starts[::every]]
            axes[f"xaxis{suffix}"] = fixed | {"tickvals": curve.starts[::every], "ticktext": labels}
            axes[f"xaxis{suffix}"]["title"] = {
                "text": "if it starts in" if is_lowest else "",
                "font": {"size": 12},
            }
        ticks = theme.money_ticks(curve.unit, [0, *filter(None, curve.values)], 4)
        axes[f"yaxis{suffix}"] = fixed | {"rangemode": "tozero"} | ticks
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.32, "ygap": 0.45}
    margin = {"l": 8, "r": 12, "t": 22, "b": 8}
    return theme.new_figure(
        traces, grid=grid, annotations=titles, showlegend=False, height=height, margin=margin, **axes
    )


def _value(bound: Node, t: float) -> float | None:
    try:
        return evaluate(bound, t)
    except Undefined:
        return None
