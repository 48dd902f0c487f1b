"""Charts for what-ifs: the budget curve, the tornado, a sweep, and the fronts of scenarios."""

from __future__ import annotations

import math
from functools import partial

import plotly.graph_objects as go

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import signed_change
from tdmckp_core.analysis.sensitivity.budget_curve import BudgetCurve, BudgetCurves, staircase
from tdmckp_core.analysis.sensitivity.money import YearValues
from tdmckp_core.analysis.sensitivity.regret import Comparison
from tdmckp_core.analysis.sensitivity.sweep import Sweep
from tdmckp_core.analysis.sensitivity.tornado import PERCENT, Tornado
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import (
    dots,
    plan_hover,
    plane_figure,
    point_hovers,
    rows_figure,
)
from tdmckp_core.charts.plots import criterion_axis, distinct_points
from tdmckp_core.charts.theme import escape, new_figure, number_axis, row_bars
from tdmckp_core.formatting import cut, short_number
from tdmckp_core.model.problem import Criterion

TORNADO_BARS = 12
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "triangle-down")


def budget_figure(curves: BudgetCurves, curve: BudgetCurve) -> go.Figure:
    steps = list(zip(curve.amounts.tolist(), curve.values.tolist(), strict=True))
    hovers = [
        f"<b>{escape(short_number(value, curve.criterion.unit))}</b> from a budget of "
        f"{escape(short_number(max(amount, 0), curves.unit))}<br>{escape(plan, 70)}"
        for (amount, value), plan in zip(steps, curve.plans, strict=True)
    ]
    stairs = steps + [(curves.top, value) for _, value in steps[-1:]]
    line = {"shape": "hv", "color": theme.ACCENT, "width": 2}
    traces = [
        dots(stairs, {}, mode="lines", line=line, hoverinfo="skip"),
        dots(steps, {"color": theme.ACCENT, "size": 7 if len(steps) < 40 else 3}, hovertext=hovers),
    ]
    if (now := curve.step_at(curves.today)) >= 0:
        marker = {"color": theme.HIGHLIGHT, "size": 12}
        traces.append(dots([(curves.today, curve.values[now])], marker, hoverinfo="skip"))
    low, top, criterion = curve.amounts.min(initial=0), curves.top or 1.0, curve.criterion
    across = number_axis(f"budget for {curves.column}", curves.unit, (low, top), 4)
    return new_figure(
        traces,
        showlegend=False,
        xaxis=across | {"range": [low - 0.02 * top, 1.02 * top]},
        yaxis=number_axis(f"best {criterion.name}", criterion.unit, curve.values),
        **_today_line(curves.today),
    )


def year_values_figure(years: YearValues) -> go.Figure:
    """A bar for each period. The hover has what is gained and lost, where that is known."""
    criterion, top = years.criterion, max(years.worths)
    worths = years.worths if years.is_proven else [float(f"{worth:.2g}") for worth in years.worths]
    texts = [escape(short_number(worth, criterion.unit)) for worth in worths]
    bars = go.Bar(
        x=list(range(len(worths))),
        y=list(years.worths),
        marker={"color": [theme.HIGHLIGHT if 0 < worth == top else theme.ACCENT for worth in years.worths]},
        text=texts,
        textposition="outside",
        cliponaxis=False,
        hovertext=[escape(case.sentence, 160) for case in years.cases] or texts,
        hoverinfo="text",
    )
    return new_figure(
        [bars],
        dragmode=False,
        bargap=0.45,
        xaxis={"tickvals": bars.x, "ticktext": [escape(period, 16) for period in years.periods]},
        xaxis_title_text=escape(f"another {years.extra}, given to one {years.noun}", 70),
        yaxis=number_axis(f"worth in {criterion.name}", criterion.unit, (0, *years.worths), 4),
    )


def tornado_figure(tornado: Tornado, criterion: Criterion, column: int) -> go.Figure:
    swings = tornado.movers(column)[:TORNADO_BARS]
    traces = []
    for side, (by, colour) in enumerate(
        ((f"−{PERCENT:g}%", theme.PALETTE[1]), (f"+{PERCENT:g}%", theme.ACCENT))
    ):
        changes = [tornado.changes(swing, column)[side] for swing in swings]
        broken = [(swing.smaller, swing.larger)[side].broken for swing in swings]
        texts = [signed_change(criterion, 0.0, change) if change else "" for change in changes]
        hovers = [(f"{s.label} {by}", t, *rules) for s, t, rules in zip(swings, texts, broken, strict=True)]
        bars = row_bars(
            changes,
            name=f"input {by}",
            marker={"color": colour, "pattern": {"shape": ["/" if rules else "" for rules in broken]}},
            text=[f"{escape(t)} ⚠" if rules else escape(t) for t, rules in zip(texts, broken, strict=True)],
            hovertext=["<br>".join(escape(line, 110) for line in lines) for lines in hovers],
        )
        traces.append(bars.update(textposition="outside", constraintext="none", cliponaxis=False))
    # Where both sides move the criterion the same way, one bar would hide the other.
    overlap = any(a * b > 0 for a, b in (tornado.changes(swing, column) for swing in swings))
    reach = 1.3 * max((tornado.reach(swing, column) for swing in swings), default=1.0)
    title = f"change in {cut(criterion.name, 22)}"
    return rows_figure(
        traces,
        [f"{s.project}: {s.name}" if s.project else s.name for s in swings],
        barmode="group" if overlap else "overlay",
        bargap=0.3,
        height=90 + 32 * len(swings),
        xaxis={**theme.number_axis(title, criterion.unit, [-reach, reach]), "range": [-reach, reach]},
    )


def sweep_figure(decision: Decision, sweep: Sweep, column: int) -> go.Figure:
    """Stretches with the same plan share a name and a colour."""
    points, names = sweep.points, sweep.plan_names(decision.chosen)
    kept = [(point.value, point.followed[column] if point.followed else math.nan) for point in points]
    line, title = {"color": theme.MUTED, "dash": "dot", "width": 1.5}, escape(decision.chosen.name, 24)
    traces = [dots(kept, {}, mode="lines", line=line, name=f"keeping “{title}”", legendrank=1001)]
    for number, (name, stretch) in enumerate(zip(names, sweep.stretches, strict=True)):
        if plans := {point.value: point.best for point in stretch if point.best}:
            look = list(dict.fromkeys(names)).index(name)
            trace = dots(
                [(value, plan.vector[column]) for value, plan in plans.items()],
                {"size": 10, "symbol": _SYMBOLS[look % len(_SYMBOLS)]},
                mode="lines+markers",
                line={"color": theme.PALETTE[look % len(theme.PALETTE)], "width": 3},
                name=escape(name, 30),
                hovertext=[plan_hover(plan) for plan in plans.values()],
            )
            traces.append(trace.update(legendgroup=name, showlegend=name not in names[:number]))
    criterion = decision.problem.criteria[column]
    drawn = [value for trace in traces for value in trace.y if not math.isnan(value)]
    in_range = points[0].value <= sweep.today <= points[-1].value
    return new_figure(
        traces,
        legend={"y": 1.07},
        xaxis={"title": {"text": escape(sweep.parameter, 32)}, "exponentformat": "none"},
        yaxis=number_axis(criterion.name, criterion.unit, drawn),
        **(_today_line(sweep.today) if in_range else {}),
    )


def scenarios_figure(comparison: Comparison, x: int, y: int) -> go.Figure:
    """Every scenario's efficient plans on the same axes, with their outer edge and its best plan."""
    criteria, clouds, edges, bests = comparison.fronts[0].problem.criteria, [], [], []
    across, up = (criterion_axis(criteria[column], criteria[column].name) for column in (x, y))
    for number, front in enumerate(comparison.fronts):
        if front.best is None:
            continue
        colour = theme.PALETTE[(number - 1) % len(theme.PALETTE)] if number else theme.MUTED
        look = {"color": colour, "symbol": _SYMBOLS[number % len(_SYMBOLS)]}
        name = escape(front.name, 30) + ("" if front.is_exact else " (approximate)")
        draw = partial(dots, name=name, legendgroup=str(number), showlegend=False, hoverinfo="text+name")
        hovers = partial(point_hovers, x=across, y=up)
        points = front.values[:, [x, y]]
        cloud = points[distinct_points(points, 60 if len(points) > 1500 else 1000)]
        clouds.append(draw(cloud, {**look, "size": 5, "opacity": 0.35}, hovertext=hovers(cloud)))
        edge = points[staircase(criteria[x].sign * points[:, 0], criteria[y].sign * points[:, 1])]
        # Today's line is wide, so that it still shows where a scenario lies on it.
        line = {"color": colour if number else theme.FAINT, "width": 1.5 if number else 7, "shape": "hv"}
        mode = "lines+markers" if len(edge) < 60 else "lines"
        edges.append(
            draw(edge, {**look, "size": 7}, mode=mode, line=line, showlegend=True, hovertext=hovers(edge))
        )
        large = {**look, "size": 15 if number else 21, "line": {"color": theme.INK, "width": 1.5}}
        best = [(front.best.vector[x], front.best.vector[y])]
        bests.append(draw(best, large, hovertext=plan_hover(front.best), hoverinfo="text"))
    return plane_figure([*clouds, *edges, *bests], across, up, showlegend=True)


def scenario_bars_figure(comparison: Comparison) -> go.Figure:
    """With one criterion a front is one plan, so each scenario is a bar."""
    criterion, names = comparison.fronts[0].problem.criteria[0], [front.name for front in comparison.fronts]
    values = [front.best.vector[0] if front.best else None for front in comparison.fronts]
    texts = ["" if value is None else escape(short_number(value, criterion.unit)) for value in values]
    colours = [theme.MUTED, *[theme.ACCENT] * (len(values) - 1)]
    bars = row_bars(values, width=0.6, marker={"color": colours}, text=texts)
    axis = number_axis(f"best {criterion.name}", criterion.unit, (value or 0 for value in (0, *values)))
    return rows_figure([bars], names, xaxis=axis)


def _today_line(x: float) -> dict[str, object]:
    line = {"color": theme.HIGHLIGHT, "width": 1, "dash": "dash"}
    label = {"text": "today", "showarrow": False, "yanchor": "bottom", "font": {"color": theme.HIGHLIGHT}}
    return {
        "shapes": [{"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}],
        "annotations": [{"x": x, "y": 1, "yref": "paper", **label}],
    }
