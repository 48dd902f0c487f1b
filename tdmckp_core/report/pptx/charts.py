"""The deck's charts. They are native, and each carries a workbook of its data, so they can be edited."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, cycle, zip_longest
from typing import Any

import numpy as np
from pptx.enum.chart import XL_CHART_TYPE, XL_MARKER_STYLE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from tdmckp_core.charts.plots import Axis, Plot, Trace
from tdmckp_core.formatting import heading
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.parts import Bars, Chart
from tdmckp_core.report.content.wording import largest_and_rest, the_other
from tdmckp_core.report.pptx.canvas import GREY, Box, Canvas, remove, set_fill
from tdmckp_core.report.pptx.chart_base import (
    add_bars,
    add_legend,
    add_scatter,
    label_bars,
    paint,
    style_axis,
)

_MOST_SERIES = 100
_ACCENTS = ("accent1", "accent3", "accent5", "accent4", "accent6", "accent2")
"""The second comes last, as it marks the plan itself."""
_RIVAL_MARKS = (XL_MARKER_STYLE.SQUARE, XL_MARKER_STYLE.DIAMOND, XL_MARKER_STYLE.TRIANGLE)


def add_chart(canvas: Canvas, box: Box, chart: Chart) -> None:
    if isinstance(chart, Bars):
        (_stacks if chart.limits else _bars)(canvas, box, chart)
    elif isinstance(chart, Plot):
        _plot(canvas, box, chart)
    else:
        _timeline(canvas, box, chart.plan)


def _timeline(canvas: Canvas, box: Box, plan: Plan) -> None:
    """Stacked bars, in which an unfilled series carries each project to its start."""
    shown, rest = largest_and_rest(list(plan.runs_of.values()), max(1, int((box.height - 60) / 16) - 1))
    runs = [(plan.problem.project_names[own[0].project], own) for own in shown]
    if rest:
        runs.append((the_other(rest), sorted(chain(*rest), key=lambda run: run.start)))
    rows = [(name, _waits_and_lengths([(r.start, r.finish - r.start) for r in own])) for name, own in runs]
    columns = enumerate(zip_longest(*(lengths for _, lengths in rows)))
    series = [(f"{'Work' if k % 2 else 'Wait'} {k // 2 + 1}", column) for k, column in columns]
    box, names = _for_rows(box, len(rows)), [name for name, _ in rows]
    chart = add_bars(canvas, box, names, series, "Timeline", XL_CHART_TYPE.BAR_STACKED)
    for k, drawn in enumerate(chart.series):
        paint(drawn, "accent1" if k % 2 else None, 0.65 if k % 4 == 3 else 1.0)
    axis = Axis(heading("Time", plan.problem.time_unit))
    style_axis(canvas, chart.value_axis, axis, 0, plan.finish, 0.6 * box.width)


def _bars(canvas: Canvas, box: Box, bars: Bars) -> None:
    box, series = _for_rows(box, len(bars.names)), list(bars.series.items())
    chart = add_bars(canvas, box, bars.names, series, bars.axis.title, XL_CHART_TYPE.BAR_CLUSTERED)
    (drawn,) = chart.series
    drawn.invert_if_negative = False
    paint(drawn, "accent1")
    for point, name in zip(drawn.points, bars.names, strict=True):
        if bars.is_pale(name):
            paint(point, "accent1", 0.4)
    for point in drawn._element.xpath("c:dPt"):  # Or Office would draw a negative one white.
        point.insert(1, parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>'))
    label_bars(canvas, chart, bars.axis, *bars.span)


def _stacks(canvas: Canvas, box: Box, bars: Bars) -> None:
    limited = any(limit is not None for limit in bars.limits)
    series = [*bars.series.items(), *([("Limit", bars.limits)] if limited else ())]
    chart = add_bars(canvas, box, bars.names, series, bars.axis.title, XL_CHART_TYPE.COLUMN_STACKED)
    for drawn, (name, _), accent in zip(chart.series, series, cycle(_ACCENTS)):
        paint(drawn, GREY if bars.is_pale(name) else accent)
        drawn.invert_if_negative = False
    style_axis(canvas, chart.value_axis, bars.axis, bars.span[0], 1.02 * bars.span[1], box.height)
    if limited:
        _last_series_as_line(canvas, chart)
    if len(series) > 1:
        add_legend(chart)


def _last_series_as_line(canvas: Canvas, chart: Any) -> None:
    """python-pptx cannot make a chart of two kinds."""
    (bars,) = chart._chartSpace.xpath(".//c:barChart")
    series = bars.xpath("c:ser")[-1]
    remove(series.xpath("c:invertIfNegative")[0])
    line = parse_xml(
        f'<c:lineChart {nsdecls("c")}><c:grouping val="standard"/><c:varyColors val="0"/></c:lineChart>'
    )
    line.extend(
        [series, parse_xml(f'<c:marker {nsdecls("c")} val="1"/>'), *map(copy.copy, bars.xpath("c:axId"))]
    )
    bars.addnext(line)
    drawn = chart.plots[1].series[0]
    drawn.smooth, drawn.format.line.width = False, canvas.length(1.5)
    set_fill(drawn.format.line.fill, canvas.ink)
    is_level = len(drawn.values) > 1 and len(set(drawn.values)) == 1
    drawn.marker.style, drawn.marker.size = XL_MARKER_STYLE.NONE if is_level else XL_MARKER_STYLE.DASH, 10
    paint(drawn.marker, canvas.ink)


def _plot(canvas: Canvas, box: Box, plot: Plot) -> None:
    traces = _without_hidden_dots(plot)
    series = [(trace.name, trace.points) for trace in traces]
    chart = add_scatter(canvas, box, series, f"{plot.y.title} against {plot.x.title}")
    colours, marks = cycle(_ACCENTS[:-1]), cycle(_RIVAL_MARKS)
    for drawn, trace in zip(chart.series, traces, strict=True):
        marker = drawn.marker
        drawn.format.line.fill.background()
        if trace.look in ("curve", "limit"):
            marker.style, line, is_curve = XL_MARKER_STYLE.NONE, drawn.format.line, trace.look == "curve"
            set_fill(line.fill, "accent2" if is_curve else canvas.ink)
            line.width = canvas.length(2.5 if is_curve else 1.5)
        elif trace.look == "cloud":
            marker.style, marker.size = XL_MARKER_STYLE.CIRCLE, 6 if len(trace.points) < 150 else 4
            paint(marker, GREY)
        else:
            is_plan = not trace.number
            marker.style, marker.size = (XL_MARKER_STYLE.CIRCLE, 14) if is_plan else (next(marks), 11)
            paint(marker, "accent2" if is_plan else next(colours))
    style_axis(canvas, chart.category_axis, plot.x, *plot.span(0), box.width - 70)
    style_axis(canvas, chart.value_axis, plot.y, *plot.span(1), box.height)
    add_legend(chart)


def _without_hidden_dots(plot: Plot) -> list[Trace]:
    """LibreOffice would draw a dot that lies under a plan's mark on top of it."""
    marks = np.reshape([trace.points for trace in plot.traces if trace.look == "mark"], (-1, 2))
    near = 0.025 * np.ptp([plot.span(0), plot.span(1)], axis=1)
    traces = [
        replace(t, points=[xy for xy in t.points if (abs(marks - xy) > near).any(axis=1).all()])
        if t.look == "cloud"
        else t
        for t in plot.traces
    ]
    return [trace for trace in traces if trace.points]


def _for_rows(box: Box, rows: int) -> Box:
    return box._replace(height=min(box.height, 80 + 50 * rows))


def _waits_and_lengths(spans: Sequence[tuple[float, float]]) -> list[float]:
    """Alternately the wait before a run and its length. Very many runs are joined across the least waits."""
    starts = np.array([start for start, _ in spans])
    ends = starts + [length for _, length in spans]
    waits = starts[1:] - ends[:-1]
    breaks = np.arange(len(waits))
    if len(spans) > _MOST_SERIES // 2:
        breaks = np.sort(np.argsort(-waits, kind="stable")[: _MOST_SERIES // 2 - 1])
        breaks = breaks[waits[breaks] > 1e-9 * ends[-1]]
    edges = np.column_stack([starts[[0, *(breaks + 1)]], ends[[*breaks, -1]]]).ravel()
    return [max(0.0, float(f"{length:.12g}")) for length in np.diff(edges, prepend=0.0)]
