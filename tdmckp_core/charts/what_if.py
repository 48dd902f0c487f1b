"""Charts for what-ifs: the budget curve, the tornado, a sweep, and the fronts of scenarios."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go

from tdmckp_core.analysis.decision.tradeoffs import signed_change
from tdmckp_core.analysis.sensitivity.budget_curve import BudgetCurve, BudgetCurves, staircase
from tdmckp_core.analysis.sensitivity.regret import Comparison
from tdmckp_core.analysis.sensitivity.sweep import Sweep
from tdmckp_core.analysis.sensitivity.tornado import Tornado
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import directed_title, distinct_points, option_hover
from tdmckp_core.charts.theme import axis_title, escape, named_rows, new_figure
from tdmckp_core.formatting import short_number
from tdmckp_core.model.problem import Criterion, Problem

TORNADO_BARS = 12
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "triangle-down")


def budget_figure(problem: Problem, curves: BudgetCurves, curve: BudgetCurve) -> go.Figure:
    amounts, values = curve.amounts.tolist(), curve.values.tolist()
    hovers = [
        f"<b>{escape(short_number(value, curve.criterion.unit))}</b> from a budget of {short_number(amount)}"
        f"<br>{escape(plan, 70)}"
        for amount, value, plan in zip(amounts, values, curve.plans, strict=True)
    ]
    stairs = go.Scatter(
        x=[*amounts, curves.top],
        y=[*values, *values[-1:]],
        mode="lines",
        line={"shape": "hv", "color": theme.ACCENT, "width": 2},
        hoverinfo="skip",
    )
    marker = {"color": theme.ACCENT, "size": 7 if len(amounts) < 40 else 3}
    steps = go.Scatter(x=amounts, y=values, mode="markers", marker=marker, hovertext=hovers, hoverinfo="text")
    traces = [stairs, steps]
    if (now := curve.step_at(curves.today)) >= 0:
        marker = {"color": theme.HIGHLIGHT, "size": 12}
        traces.append(go.Scatter(x=[curves.today], y=[values[now]], marker=marker, hoverinfo="skip"))
    top = curves.top or 1.0
    return new_figure(
        traces,
        showlegend=False,
        xaxis={
            "title": {"text": f"budget for {escape(curves.column, 32)}"},
            "range": [-0.02 * top, 1.02 * top],
        },
        yaxis={"title": {"text": f"best {axis_title(curve.criterion, 24)}"}},
        **_today_line(curves.today),
    )


def tornado_figure(tornado: Tornado, criterion: Criterion, column: int) -> go.Figure:
    swings = tornado.movers(column)[:TORNADO_BARS]
    traces = []
    for side, (sign, colour) in enumerate((("−", theme.PALETTE[1]), ("+", theme.ACCENT))):
        changes = [tornado.changes(swing, column)[side] for swing in swings]
        broken = [(swing.smaller, swing.larger)[side].broken for swing in swings]
        texts = [signed_change(criterion, 0.0, change) if change else "" for change in changes]
        traces.append(
            go.Bar(
                orientation="h",
                x=changes,
                y=list(range(len(swings))),
                name=f"input {sign}{tornado.percent:g}%",
                marker={"color": colour, "pattern": {"shape": ["/" if rules else "" for rules in broken]}},
                text=[escape(t) + " ⚠" * bool(rules) for t, rules in zip(texts, broken, strict=True)],
                textposition="outside",
                constraintext="none",
                cliponaxis=False,
                hovertext=[
                    "<br>".join(
                        escape(line, 110) for line in (f"{s.label} {sign}{tornado.percent:g}%", t, *r)
                    )
                    for s, t, r in zip(swings, texts, broken, strict=True)
                ],
                hoverinfo="text",
            )
        )
    # Where both sides move the criterion the same way, one bar would hide the other.
    overlap = any(a * b > 0 for a, b in (tornado.changes(swing, column) for swing in swings))
    reach = 1.3 * max((tornado.reach(swing, column) for swing in swings), default=1.0)
    return new_figure(
        traces,
        barmode="group" if overlap else "overlay",
        bargap=0.3,
        dragmode=False,
        height=90 + 32 * len(swings),
        xaxis={"title": {"text": f"change in {axis_title(criterion)}"}, "range": [-reach, reach]},
        yaxis=named_rows([f"{_cut(s.project, 26)}: {s.name}" if s.project else s.name for s in swings], 46),
    )


def sweep_figure(
    problem: Problem, sweep: Sweep, names: Sequence[str], followed: str, column: int
) -> go.Figure:
    """`names` has one for each stretch; stretches with the same plan share a name and a colour."""
    points, distinct = sweep.points, list(dict.fromkeys(names))
    traces = [
        go.Scatter(
            x=[point.value for point in points],
            y=[point.followed[column] if point.followed else None for point in points],
            mode="lines",
            line={"color": theme.MUTED, "dash": "dot", "width": 1.5},
            name=f"keeping “{escape(followed, 24)}”",
            legendrank=1001,
            hoverinfo="skip",
        )
    ]
    for number, (name, stretch) in enumerate(zip(names, sweep.stretches, strict=True)):
        options = [point.recommended for point in stretch.points if point.recommended]
        if options:
            look = distinct.index(name)
            traces.append(
                go.Scatter(
                    x=[point.value for point in stretch.points],
                    y=[option.vector[column] for option in options],
                    mode="lines+markers",
                    marker={"size": 10, "symbol": _SYMBOLS[look % len(_SYMBOLS)]},
                    line={"color": theme.PALETTE[look % len(theme.PALETTE)], "width": 3},
                    name=escape(name, 30),
                    legendgroup=name,
                    showlegend=name not in names[:number],
                    hovertext=[option_hover(problem, option) for option in options],
                    hoverinfo="text",
                )
            )
    in_range = points[0].value <= sweep.today <= points[-1].value
    return new_figure(
        traces,
        legend={"y": 1.07},
        xaxis={"title": {"text": escape(sweep.parameter, 32)}, "exponentformat": "none"},
        yaxis={"title": {"text": axis_title(problem.criteria[column], 24)}},
        **(_today_line(sweep.today) if in_range else {}),
    )


def scenarios_figure(comparison: Comparison, x: int, y: int) -> go.Figure:
    """Every scenario's efficient plans on the same axes, with their outer edge and its best plan."""
    criteria, clouds, edges, bests = comparison.fronts[0].problem.criteria, [], [], []
    for number, front in enumerate(comparison.fronts):
        if front.best is None:
            continue
        colour = theme.PALETTE[(number - 1) % len(theme.PALETTE)] if number else theme.MUTED
        look = {"color": colour, "symbol": _SYMBOLS[number % len(_SYMBOLS)]}
        points = front.values[:, [x, y]]
        edge = points[staircase(criteria[x].sign * points[:, 0], criteria[y].sign * points[:, 1])]
        points = points[distinct_points(points, 60 if len(points) > 1500 else 1000)]
        name = escape(front.name, 30) + ("" if front.is_exact else " (approximate)")
        clouds.append(
            go.Scatter(
                x=points[:, 0].tolist(),
                y=points[:, 1].tolist(),
                mode="markers",
                marker={**look, "size": 5, "opacity": 0.35},
                name=name,
                legendgroup=str(number),
                showlegend=False,
                hoverinfo="x+y+name",
            )
        )
        edges.append(
            go.Scatter(
                x=edge[:, 0].tolist(),
                y=edge[:, 1].tolist(),
                mode="lines+markers" if len(edge) < 60 else "lines",
                marker={**look, "size": 7},
                # Today's line is wide, so that it still shows where a scenario lies on it.
                line={
                    "color": colour if number else theme.FAINT,
                    "width": 1.5 if number else 7,
                    "shape": "hv",
                },
                name=name,
                legendgroup=str(number),
                hoverinfo="x+y+name",
            )
        )
        bests.append(
            go.Scatter(
                x=[front.best.vector[x]],
                y=[front.best.vector[y]],
                mode="markers",
                marker={**look, "size": 15 if number else 21, "line": {"color": theme.INK, "width": 1.5}},
                legendgroup=str(number),
                showlegend=False,
                hovertext=option_hover(front.problem, front.best),
                hoverinfo="text",
            )
        )
    return new_figure(
        [*clouds, *edges, *bests],
        showlegend=True,
        xaxis={"title": {"text": directed_title(criteria[x])}},
        yaxis={"title": {"text": directed_title(criteria[y])}},
    )


def scenario_bars_figure(comparison: Comparison) -> go.Figure:
    """With one criterion a front is one plan, so each scenario is a bar."""
    criterion = comparison.fronts[0].problem.criteria[0]
    values = [front.best.vector[0] if front.best else None for front in comparison.fronts]
    trace = go.Bar(
        orientation="h",
        x=values,
        y=list(range(len(values))),
        width=0.6,
        marker={"color": [theme.MUTED, *[theme.ACCENT] * (len(values) - 1)]},
        text=["" if value is None else escape(short_number(value, criterion.unit)) for value in values],
        hoverinfo="skip",
    )
    return new_figure(
        [trace],
        dragmode=False,
        xaxis={"title": {"text": f"best {axis_title(criterion)}"}},
        yaxis=named_rows([front.name for front in comparison.fronts]),
    )


def _today_line(x: float) -> dict[str, object]:
    line = {"color": theme.HIGHLIGHT, "width": 1, "dash": "dash"}
    label = {"text": "today", "showarrow": False, "yanchor": "bottom", "font": {"color": theme.HIGHLIGHT}}
    return {
        "shapes": [{"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}],
        "annotations": [{"x": x, "y": 1, "yref": "paper", **label}],
    }


def _cut(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"
