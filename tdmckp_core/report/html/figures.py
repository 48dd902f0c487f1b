"""The report's charts in Plotly, for the page and the HTML file."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import plan_hover, plot_figure
from tdmckp_core.charts.front import front_figure
from tdmckp_core.charts.plots import Axis, Plot
from tdmckp_core.charts.timeline import timeline_figure
from tdmckp_core.report.content.parts import Bars, Chart
from tdmckp_core.report.ticks import round_ticks

_CLOUD = "#9db4c8"
_COLOURS = [theme.PALETTE[k] for k in (0, 2, 1, 3, 7, 5, 4, 6, 8, 9, 10, 11)]
_RIVAL_MARKS = ("square", "diamond", "cross")


def figure_of(chart: Chart) -> go.Figure:
    if isinstance(chart, Bars):
        return _bars(chart)
    return plot_figure(chart) if isinstance(chart, Plot) else timeline_figure(chart.plan)


def space_figure(decision: Decision) -> tuple[go.Figure, str] | None:
    """The options in 3-D with the plan and its alternatives, and the caption. None below three criteria."""
    problem = decision.problem
    if len(problem.criteria) < 3 or len(decision.result) < 2:
        return None
    # Where there are criteria enough, time gives way to the others.
    axes = measures_of(problem)[int(problem.minimize_time and len(problem.criteria) > 3) :][:3]
    view = view_front(decision.result, decision.filters)
    figure = front_figure(view, axes)
    figure.data = [trace for trace in figure.data if len(trace.x)]
    cloud = {"name": "Options", "showlegend": True, "marker_color": _CLOUD}
    figure.update_traces(**cloud, selector={"name": "Efficient plans"})
    looks = [(theme.HIGHLIGHT, "circle"), *zip(_COLOURS, _RIVAL_MARKS, strict=False)]
    # Drawn from their values, because a marked or pinned plan need not be among the options.
    for rank, (option, (colour, symbol)) in enumerate(zip(decision.shortlist, looks, strict=False)):
        figure.add_scatter3d(
            **{letter: [option.vector[axis.column]] for letter, axis in zip("xyz", axes, strict=True)},
            name=theme.escape(option.name, 34),
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 8 if rank else 12},
            hovertext=[plan_hover(option)],
            hoverinfo="text",
            legendrank=rank,
        )
    caption = "Each dot is an option."
    if len(view.drawn) < len(decision.result):
        caption += f" A fair sample of {len(view.drawn):,} is drawn, with the extremes."
    if len(problem.criteria) > 3:
        caption += f" Three of the {len(problem.criteria)} criteria are on the axes."
    return figure.update_layout(height=480), caption


def _bars(bars: Bars) -> go.Figure:
    upright, places = bool(bars.limits), list(range(len(bars.names)))
    across, along = ("x", "y") if upright else ("y", "x")

    def drawn(name: str, values: Any) -> dict[str, Any]:
        hovers = [f"{own}, {name}: {bars.axis.text(v)}" for own, v in zip(bars.names, values, strict=False)]
        hover = {"hovertext": list(map(theme.escape, hovers)), "hoverinfo": "text"}
        return {across: places, along: list(values), "name": theme.escape(name, 30), **hover}

    traces = [
        go.Bar(**drawn(name, values), orientation="v" if upright else "h", marker_color=colour, width=0.7)
        for (name, values), colour in zip(bars.series.items(), cycle(_COLOURS))
    ]
    for trace, name in zip(traces, bars.series, strict=True):
        if upright and bars.is_pale(name):
            trace.update(marker_color=_CLOUD)
    names, numbers = theme.named_rows(bars.names), _axis(bars.axis, bars.span[0], 1.02 * bars.span[1])
    if not upright:
        (values,), (low, high) = bars.series.values(), bars.span
        traces[0].update(
            text=[theme.escape(bars.axis.text(value)) for value in values],
            textposition="outside",
            cliponaxis=False,
            marker_opacity=[0.4 if bars.is_pale(name) else 1 for name in bars.names],
        )
        room = 0.3 * (high - low)
        numbers |= {"tickvals": [], "ticktext": [], "range": [low - room * (low < 0), high + room or 1]}
    else:
        line = {"color": theme.INK, "width": 2, "shape": "hvh"}
        if limits := [limit for limit in bars.limits if limit is not None]:
            traces.append(go.Scatter(**drawn("Limit", limits), line=line, marker_size=5))
        names["range"] = [-0.5, len(places) - 0.5]
    return theme.new_figure(
        traces,
        barmode="relative",
        dragmode=False,
        legend={"traceorder": "normal"},
        height=320 if upright else 80 + 30 * len(places),
        **{f"{across}axis": names, f"{along}axis": numbers},
    )


def _axis(axis: Axis, low: float, high: float) -> dict[str, Any]:
    ticks = round_ticks(low, high)
    return {
        "title": {"text": theme.escape(axis.title, 44)},
        "tickvals": ticks,
        "ticklabelstandoff": 5,
        "ticktext": [theme.escape(axis.text(tick)) for tick in ticks],
        "range": [ticks[0], ticks[-1]],
        "fixedrange": True,
    }
