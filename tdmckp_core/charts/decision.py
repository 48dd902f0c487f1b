"""Charts for choosing: a plan's place among the candidates, timelines side by side, and shares."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.ranking import differ, ends
from tdmckp_core.charts import theme
from tdmckp_core.charts.plots import Axis, Plot, distinct_points, place_plot
from tdmckp_core.charts.theme import escape, named_rows, new_figure, number_axis, row_bars
from tdmckp_core.charts.timeline import Bar, timeline_bars
from tdmckp_core.formatting import count_of, heading, percent, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Criterion
from tdmckp_core.model.result import Floats

_RIVAL_COLOURS = ("#2a7ab9", "#009e73", "#cc79a7", "#7b6fd0", "#56b4e9", "#999933")
_RIVAL_SYMBOLS = ("square", "diamond", "triangle-up", "cross", "triangle-down", "x")
_MOST_COLUMNS = 16
_OTHERS = {"name": "Other plans", "legendrank": 1001}


def place_figure(decision: Decision) -> go.Figure:
    """The shortlist among all candidates: a scatter for two criteria, else a line for each criterion."""
    if len(columns := decision.ranked.scale.columns.tolist()) != 2:
        return _profile(decision)
    x, y = sorted(columns, key=lambda column: decision.problem.criteria[column].sense == "max")
    return plot_figure(place_plot(decision, x, y))


def plot_figure(plot: Plot) -> go.Figure:
    traces = []
    for trace in plot.traces:
        hovers = point_hovers(trace.points, plot.x, plot.y)
        if trace.plan is not None:
            traces.append(_marked(trace.plan, trace.number, np.array(trace.points)))
        elif trace.look == "cloud":
            dot = {"color": theme.MUTED, "size": 6, "opacity": 0.6}
            traces.append(dots(trace.points, dot, name=trace.name, legendrank=1001, hovertext=hovers))
        else:
            line = {"color": _colour(trace.number), "width": 1.5 if trace.number else 3.5}
            line = {"color": theme.INK, "width": 1.5, "dash": "dash"} if trace.look == "limit" else line
            named = {"name": escape(trace.name, 30), "legendrank": trace.number}
            hovers = [f"<b>{named['name']}</b><br>{hover}" for hover in hovers]
            traces.append(dots(trace.points, {}, mode="lines", line=line, hovertext=hovers, **named))
    return plane_figure(traces, plot.x, plot.y, dragmode=False, height=340)


def positions(criteria: Sequence[Criterion], span: Floats, values: Floats) -> Floats:
    """Where `values` lie from the worst (0) to the best (1) of `span`; 1 where those are the same."""
    worst, best = ends(criteria, span)
    varies = differ(worst, best)
    return np.where(varies, (values - worst) / np.where(varies, best - worst, 1.0), 1.0)


def rows_figure(traces: Sequence[Any], names: Sequence[str], **layout: Any) -> go.Figure:
    return new_figure(traces, dragmode=False, yaxis=named_rows(names, 46), **layout)


def dots(points: ArrayLike, marker: dict[str, Any], **looks: Any) -> go.Scatter:
    """`points` are pairs of x and y."""
    x, y = np.reshape(points, (-1, 2)).T.tolist()
    return go.Scatter(x=x, y=y, marker=marker, **{"mode": "markers", "hoverinfo": "text", **looks})


def plane_figure(traces: Sequence[Any], x: Axis, y: Axis, **layout: Any) -> go.Figure:
    for name, own in (("x", x), ("y", y)):
        axis = number_axis(own.title, own.unit, (n for trace in traces for n in trace[name]))
        axis["title"]["text"] += own.hint and f", {own.hint}"
        if own.is_share:
            axis |= {"tickformat": ".0%", "range": [-0.01, 1.01]}
        layout[f"{name}axis"] = axis
    return new_figure(traces, **layout)


def point_hovers(points: Iterable[Iterable[float]], x: Axis, y: Axis) -> list[str]:
    return [
        "<br>".join(escape(f"{a.title}: {a.text(v)}", 70) for a, v in zip((x, y), point, strict=True))
        for point in points
    ]


def timelines_figure(plans: Sequence[Plan]) -> go.Figure:
    """A row for each plan, along time. With no clock, each project has a column of its own instead.

    Of many such columns, those that all the plans have are only counted.
    """
    problem, has_time = plans[0].problem, plans[0].problem.timing.has_time
    shared = set.intersection(*(set(plan.projects) for plan in plans))
    if has_time or len({project for plan in plans for project in plan.projects}) <= _MOST_COLUMNS:
        shared = set()
    rows = [(row, bar) for row, plan in enumerate(plans) for bar in _bars(plan, plans, shared)]
    end = max((bar.start + bar.length for _, bar in rows), default=0.0) or 1.0
    colours = [theme.project_colour(bar.project) for _, bar in rows]
    trace = row_bars(
        [bar.length for _, bar in rows],
        base=[bar.start for _, bar in rows],
        y=[row for row, _ in rows],
        width=0.76,
        marker={"color": colours, "line": {"color": theme.PAPER, "width": 1.5}},
        text=[_fitted(problem.projects[bar.project].name, bar.length / end) for _, bar in rows],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": [theme.text_colour_on(colour) for colour in colours], "size": 12},
        hovertext=[bar.hover for _, bar in rows],
    )
    title = heading("time", escape(problem.time_unit, 16))
    axis = {"title": {"text": title}, "visible": has_time, "range": [0, end * 1.01], "fixedrange": True}
    if shared:
        title = f"and {count_of(len(shared), 'project')} in every one of these plans"
        axis |= {"title": {"text": title}, "visible": True, "showticklabels": False, "showgrid": False}
    names, height = [plan.name for plan in plans], (58 if axis["visible"] else 16) + 42 * len(plans)
    return rows_figure([trace], names, barmode="overlay", height=height, margin={"t": 4}, xaxis=axis)


def shares_figure(
    names: Sequence[str], shares: Sequence[float], title: str, marked: int | None = None
) -> go.Figure:
    """A bar from 0 to 100% for each name."""
    trace = row_bars(
        shares,
        width=0.64,
        marker={"color": [theme.HIGHLIGHT if row == marked else theme.ACCENT for row in range(len(names))]},
        text=[percent(share) for share in shares],
        textposition="outside",
        cliponaxis=False,
        hovertext=[escape(name, 200) for name in names],
    )
    axis = {"title": {"text": title}, "range": [0, 1], "tickformat": ".0%", "fixedrange": True}
    return rows_figure([trace], names, height=60 + 28 * len(names), margin={"t": 4, "r": 48}, xaxis=axis)


def plan_hover(plan: Plan) -> str:
    pairs = zip(plan.problem.criteria, plan.vector, strict=True)
    what = count_of(len(plan.runs), "project") if plan.chosen_starts else plan.text
    lines = [what, *(f"{c.name}: {plan.problem.value_text(c, v)}" for c, v in pairs)]
    return "<br>".join([f"<b>{escape(plan.name, 70)}</b>", *(escape(line, 70) for line in lines)])


def _profile(decision: Decision) -> go.Figure:
    criteria, plans = decision.problem.criteria, decision.shortlist
    span = np.vstack([decision.ranked.plans.values, [plan.vector for plan in plans]])
    rows, spots = range(len(criteria)), positions(criteria, span, span)
    others, own = spots[: -len(plans)], spots[-len(plans) :]
    ticks = [(others[k, row], row) for row in rows for k in distinct_points(others[:, [row]], 250)]
    tick = {"symbol": "line-ns", "size": 12, "line": {"color": theme.MUTED, "width": 1}, "opacity": 0.55}
    marks = [_marked(plan, n, np.column_stack([own[n], rows])) for n, plan in enumerate(plans)]
    figure = new_figure(
        [dots(ticks, tick, **_OTHERS, hoverinfo="skip"), *reversed(marks)],
        dragmode=False,
        height=max(300, 100 + 42 * len(criteria)),
        xaxis={"range": [-0.17, 1.17], "tickvals": [0, 1], "ticktext": ["worst", "best"], "zeroline": False},
        xaxis_fixedrange=True,
        yaxis=named_rows([c.name for c in criteria], 22) | {"range": [len(rows) - 0.75, -0.35]},
    )
    label = {"showarrow": False, "font": {"color": theme.MUTED}}
    for x, side, shift, end in zip((0, 1), ("right", "left"), (-12, 12), ends(criteria, span), strict=True):
        for row, criterion in enumerate(criteria):
            text = escape(short_number(end[row], criterion.unit), 16)
            figure.add_annotation(label, x=x, y=row, xanchor=side, xshift=shift, text=text)
    return figure


def _colour(number: int) -> str:
    return _RIVAL_COLOURS[(number - 1) % len(_RIVAL_COLOURS)] if number else theme.HIGHLIGHT


def _marked(plan: Plan, number: int, points: Floats) -> go.Scatter:
    """The plan with this place on the shortlist. The first is the chosen one."""
    colour = _colour(number)
    symbol = _RIVAL_SYMBOLS[(number - 1) % len(_RIVAL_SYMBOLS)] if number else "circle"
    outline = {"color": theme.PAPER, "width": 1}
    return dots(
        points,
        {"color": colour, "size": 12 if number else 17, "symbol": symbol, "line": outline},
        mode="markers" if number or len(points) == 1 else "lines+markers",
        line={"color": colour, "width": 3},
        name=escape(plan.name, 40),
        legendrank=number,
        hovertext=plan_hover(plan),
    )


def _bars(plan: Plan, plans: Sequence[Plan], left_off: set[int]) -> list[Bar]:
    bars = [bar for bar in timeline_bars(plan) if bar.project not in left_off]
    if plan.problem.timing.has_time:
        return bars
    plans_with = Counter(project for other in plans for project in sorted(set(other.projects) - left_off))
    column = {project: k for k, (project, _) in enumerate(plans_with.most_common())}
    runs, placed = Counter(plan.projects), Counter[int]()
    cells = []
    for bar in bars:
        width = 1 / runs[bar.project]
        cells.append(replace(bar, start=column[bar.project] + placed[bar.project] * width, length=width))
        placed[bar.project] += 1
    return cells


def _fitted(name: str, share: float) -> str:
    """As much of a name as fits, on two lines, a bar that takes this share of a wide chart."""
    room = int(share * 165) - 1
    if room < 2:
        return ""
    return "<br>".join(map(escape, textwrap.wrap(name, room, max_lines=2, placeholder="…")))
