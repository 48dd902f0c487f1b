"""Charts for choosing: a plan's place among the candidates, timelines side by side, and shares."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.ranking import differ, signs
from tdmckp_core.charts import theme
from tdmckp_core.charts.theme import axis_title, escape, named_rows, new_figure
from tdmckp_core.charts.timeline import Bar, timeline_bars
from tdmckp_core.formatting import percent, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Floats, Indices

_RIVAL_COLOURS = ("#2a7ab9", "#009e73", "#cc79a7", "#7b6fd0", "#56b4e9", "#999933")
_RIVAL_SYMBOLS = ("square", "diamond", "triangle-up", "cross", "triangle-down", "x")


def place_figure(advice: Advice) -> go.Figure:
    """The shortlist among all candidates: a scatter for two criteria, else a line for each criterion."""
    columns = advice.ranked.scale.columns.tolist()
    return _scatter(advice, columns) if len(columns) == 2 else _profile(advice)


def positions(criteria: Sequence[Criterion], span: Floats, values: Floats) -> Floats:
    """Where `values` lie from the worst (0) to the best (1) of `span`; 1 where those are the same."""
    worst, best = _ends(criteria, span)
    varies = differ(worst, best)
    return np.where(varies, (values - worst) / np.where(varies, best - worst, 1.0), 1.0)


def distinct_points(points: Floats, cells: int) -> Indices:
    """One row for each occupied cell of a grid: the same picture from far fewer points."""
    low, spread = points.min(axis=0), np.ptp(points, axis=0)
    grid = np.rint((points - low) / np.where(spread > 0, spread, 1.0) * cells).astype(np.int64)
    return np.unique(grid @ (cells + 1) ** np.arange(points.shape[1]), return_index=True)[1]


def timelines_figure(problem: Problem, options: Sequence[Plan]) -> go.Figure:
    """A row for each plan, along time. With no clock, each project has a column of its own instead."""
    rows = [(row, bar) for row, option in enumerate(options) for bar in _bars(problem, option, options)]
    end = max((bar.start + bar.length for _, bar in rows), default=0.0) or 1.0
    colours = [theme.project_colour(bar.project) for _, bar in rows]
    trace = go.Bar(
        orientation="h",
        base=[bar.start for _, bar in rows],
        x=[bar.length for _, bar in rows],
        y=[row for row, _ in rows],
        width=0.76,
        marker={"color": colours, "line": {"color": theme.PAPER, "width": 1.5}},
        text=[_fitted(problem.projects[bar.project].name, bar.length / end) for _, bar in rows],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": [theme.text_colour_on(colour) for colour in colours], "size": 12},
        hovertext=[bar.hover for _, bar in rows],
        hoverinfo="text",
    )
    axis = {
        "title": {"text": axis_title(Criterion("time", "min", problem.time_unit))},
        "visible": problem.timing.has_time,
    }
    return new_figure(
        [trace],
        barmode="overlay",
        dragmode=False,
        height=(58 if problem.timing.has_time else 16) + 42 * len(options),
        margin={"t": 4},
        xaxis={**axis, "range": [0, end * 1.01], "fixedrange": True},
        yaxis=named_rows([option.name for option in options]),
    )


def shares_figure(
    names: Sequence[str], shares: Sequence[float], title: str, marked: int | None = None
) -> go.Figure:
    """A bar from 0 to 100% for each name."""
    trace = go.Bar(
        orientation="h",
        x=list(shares),
        y=list(range(len(names))),
        width=0.64,
        marker={"color": [theme.HIGHLIGHT if row == marked else theme.ACCENT for row in range(len(names))]},
        text=[percent(share) for share in shares],
        textposition="outside",
        cliponaxis=False,
        hovertext=[escape(name, 200) for name in names],
        hoverinfo="text",
    )
    return new_figure(
        [trace],
        dragmode=False,
        height=60 + 28 * len(names),
        margin={"t": 4, "r": 48},
        xaxis={"title": {"text": title}, "range": [0, 1], "tickformat": ".0%", "fixedrange": True},
        yaxis=named_rows(names, 46),
    )


def option_hover(problem: Problem, option: Plan) -> str:
    pairs = zip(problem.criteria, option.vector, strict=True)
    lines = [option.text, *(f"{c.name}: {short_number(v, c.unit)}" for c, v in pairs)]
    return "<br>".join([f"<b>{escape(option.name, 70)}</b>", *(escape(line, 70) for line in lines)])


def _profile(advice: Advice) -> go.Figure:
    criteria, options = advice.problem.criteria, advice.shortlist
    span = np.vstack([advice.ranked.plans.values, [option.vector for option in options]])
    rows = list(range(len(criteria)))
    spots = positions(criteria, span, advice.ranked.plans.values)
    ticks = [(float(spots[k, row]), row) for row in rows for k in distinct_points(spots[:, [row]], 250)]
    traces = [
        go.Scatter(
            x=[x for x, _ in ticks],
            y=[y for _, y in ticks],
            mode="markers",
            marker={
                "symbol": "line-ns",
                "size": 12,
                "line": {"color": theme.MUTED, "width": 1},
                "opacity": 0.55,
            },
            name="Other plans",
            legendrank=1001,
            hoverinfo="skip",
        )
    ]
    for number, option in reversed(list(enumerate(options))):
        spot = positions(criteria, span, np.array([option.vector]))[0].tolist()
        traces.append(_marked(advice, number, spot, rows))
    worst, best = _ends(criteria, span)
    labels = [
        {
            "x": x,
            "y": row,
            "xanchor": side,
            "xshift": shift,
            "text": escape(short_number(end[row], c.unit), 16),
        }
        for row, c in enumerate(criteria)
        for x, side, shift, end in ((0, "right", -12, worst), (1, "left", 12, best))
    ]
    return new_figure(
        traces,
        dragmode=False,
        height=max(300, 100 + 42 * len(criteria)),
        annotations=[{**label, "showarrow": False, "font": {"color": theme.MUTED}} for label in labels],
        xaxis={
            "range": [-0.17, 1.17],
            "tickvals": [0, 1],
            "ticktext": ["worst", "best"],
            "zeroline": False,
            "fixedrange": True,
        },
        yaxis=named_rows([criterion.name for criterion in criteria], 22)
        | {"range": [len(rows) - 0.75, -0.35]},
    )


def _scatter(advice: Advice, columns: list[int]) -> go.Figure:
    criteria = advice.problem.criteria
    x, y = sorted(columns, key=lambda column: criteria[column].sense == "max")
    points = advice.ranked.plans.values[:, [x, y]]
    points = points[distinct_points(points, 300)]
    others = go.Scatter(
        x=points[:, 0].tolist(),
        y=points[:, 1].tolist(),
        mode="markers",
        marker={"color": theme.MUTED, "size": 6, "opacity": 0.6},
        name="Other plans",
        legendrank=1001,
        hoverinfo="x+y",
    )
    marks = [_marked(advice, n, [o.vector[x]], [o.vector[y]]) for n, o in enumerate(advice.shortlist)]
    return new_figure(
        [others, *reversed(marks)],
        dragmode=False,
        height=340,
        xaxis={"title": {"text": directed_title(criteria[x])}},
        yaxis={"title": {"text": directed_title(criteria[y])}},
    )


def directed_title(criterion: Criterion) -> str:
    return f"{axis_title(criterion, 22)}, {'more' if criterion.sense == 'max' else 'less'} is better"


def _marked(advice: Advice, number: int, x: Sequence[float], y: Sequence[float]) -> go.Scatter:
    option, rival = advice.shortlist[number], (number - 1) % len(_RIVAL_COLOURS)
    colour = _RIVAL_COLOURS[rival] if number else theme.HIGHLIGHT
    return go.Scatter(
        x=list(x),
        y=list(y),
        mode="markers" if number or len(x) == 1 else "lines+markers",
        line={"color": colour, "width": 3},
        marker={
            "color": colour,
            "size": 12 if number else 17,
            "symbol": _RIVAL_SYMBOLS[rival] if number else "circle",
            "line": {"color": theme.PAPER, "width": 1},
        },
        name=escape(option.name, 40),
        legendrank=number,
        hovertext=option_hover(advice.problem, option),
        hoverinfo="text",
    )


def _ends(criteria: Sequence[Criterion], values: Floats) -> tuple[Floats, Floats]:
    sign = signs(criteria)
    return sign * (sign * values).max(axis=0), sign * (sign * values).min(axis=0)


def _bars(problem: Problem, option: Plan, options: Sequence[Plan]) -> list[Bar]:
    bars = timeline_bars(option)
    if problem.timing.has_time:
        return bars
    plans_with = Counter(project for other in options for project in sorted(set(other.projects)))
    column = {project: k for k, (project, _) in enumerate(plans_with.most_common())}
    runs, placed = Counter(option.projects), Counter[int]()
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
