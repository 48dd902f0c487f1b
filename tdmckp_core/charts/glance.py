"""The front at a glance, beside the one from before the last edit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.charts import theme
from tdmckp_core.formatting import short_number
from tdmckp_core.model.problem import Criterion
from tdmckp_core.model.result import Floats, SearchResult

_MOST_POINTS = 600


@dataclass(frozen=True, eq=False)
class Glance:
    """As much of a front as is worth keeping for a comparison."""

    plans: int
    axes: tuple[Criterion, Criterion]
    points: Floats
    """x and y; of a large front, an even sample with the extremes."""
    best: dict[Criterion, float]
    """Of the criteria to maximise, if any: the least time or risk is mostly that of doing nothing."""


def glance_at(result: SearchResult) -> Glance:
    """The first criterion against time, or else against the second, or else against spending."""
    problem, values = result.problem, result.plans.values
    criteria = problem.criteria
    y = int(problem.minimize_time)
    if len(criteria) > 1:
        x_axis, xs = criteria[1 - y], values[:, 1 - y]
    else:
        x_axis, xs = Criterion(f"{problem.budgets[0].column} spent", "min"), result.plans.spent[:, 0]
    points = np.column_stack([xs, values[:, y]])
    even = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS)).round().astype(np.int64)
    rows = np.union1d(even, np.concatenate([points.argmin(axis=0), points.argmax(axis=0)]))
    best = {c: c.sign * float((c.sign * values[:, k]).min()) for k, c in enumerate(criteria)}
    benefits = {criterion: value for criterion, value in best.items() if criterion.sense == "max"}
    return Glance(len(result), (x_axis, criteria[y]), points[rows], benefits or best)


def best_values(now: Glance, before: Glance | None) -> list[str]:
    """Such as "Best NPV $4.2 M (was $3.9 M)"."""
    phrases = []
    for criterion, value in now.best.items():
        text = short_number(value, criterion.unit)
        was = short_number(before.best.get(criterion, value) if before else value, criterion.unit)
        phrases.append(f"Best {criterion.name} {text}" + ("" if was == text else f" (was {was})"))
    return phrases


def glance_figure(now: Glance, before: Glance | None) -> go.Figure:
    size = 7 if now.plans <= 100 else 5
    traces = [_dots(now, "Now", {"color": theme.ACCENT, "size": size, "opacity": 0.85})]
    if before is not None and before.axes == now.axes and not np.array_equal(before.points, now.points):
        ring = {"color": theme.MUTED, "size": size + 2, "symbol": "circle-open", "opacity": 0.7}
        traces.insert(0, _dots(before, "Before the last edit", ring))
    return theme.new_figure(
        traces,
        xaxis={"title": {"text": theme.axis_title(now.axes[0])}, "fixedrange": True},
        yaxis={"title": {"text": theme.axis_title(now.axes[1], 20)}, "fixedrange": True},
        legend={"x": 1, "xanchor": "right", "font": {"size": 12}},
        margin={"l": 8, "r": 12, "t": 22, "b": 8},
        height=210,
    )


def _dots(glance: Glance, name: str, marker: dict[str, object]) -> go.Scatter:
    x_name, y_name = (theme.escape(axis.name, 40) for axis in glance.axes)
    return go.Scatter(
        x=glance.points[:, 0].tolist(),
        y=glance.points[:, 1].tolist(),
        name=name,
        mode="markers",
        marker=marker,
        hovertemplate=f"{x_name}: %{{x:,.6~r}}<br>{y_name}: %{{y:,.6~r}}<extra></extra>",
    )
