"""Each budget's use by period, and spending by group.

They have the Gantt chart's margins, so the periods line up when one stands above the other.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from tdmckp_core.charts import theme
from tdmckp_core.charts.period_limits import LimitUse
from tdmckp_core.charts.schedule import (
    budget_uses,
    group_spending,
    money_budget,
    period_labels,
    whole_of_shares,
)
from tdmckp_core.charts.theme import escape, row_bars
from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.model.funding import FundUse
from tdmckp_core.model.plan import Plan

MARGIN = {"l": 160, "r": 8, "autoexpand": False}
NAME_LENGTH = 24
_MOST_LABELLED_PERIODS = 8


def use_figure(plan: Plan, budget: int, by: str | None = None) -> go.Figure:
    """Bars for what a calendar's plan uses in each period, stacked by group, under a line for the limit."""
    use, series = budget_uses(plan)[budget], {}
    if by and not use.budget.at_once:
        series = {group.group: group.by_period for group in group_spending(plan, by, budget)}
    when, none = "at once" if use.budget.at_once else "spent", [None] * len(use.used)
    whole = LimitUse(use.budget.column, "", when, use.budget.unit, use.used, list(none), use.limits)
    return limit_figure(plan, whole, series, theme.MUTED if by else theme.ACCENT, group_colours(plan, by))


def fund_figure(plan: Plan, use: FundUse) -> go.Figure:
    """What a fund pays in each period, under a line for what it has then."""
    floors, has = [None] * len(use.by_period), use.has_by_period
    own = LimitUse(use.fund.column, "", "paid", use.budget.unit, use.by_period, list(floors), list(has))
    return limit_figure(plan, own, colour=theme.ACCENT)


def limit_figure(
    plan: Plan,
    use: LimitUse,
    series: Mapping[str, list[float]] | None = None,
    colour: str = theme.MUTED,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """Bars by period, with a line for each ceiling and a dotted one for each floor. `series` stack them."""
    unit, middles = use.unit, [period + 0.5 for period in range(len(use.used))]
    series, totals = series or {"": use.used}, []
    for label, used, floor, ceiling in zip(
        period_labels(plan), use.used, use.floors, use.ceilings, strict=False
    ):
        of = "" if ceiling is None else f" of {short_number(ceiling, unit)}"
        least = "" if floor is None else f", at least {short_number(floor, unit)}"
        totals.append(f"<b>{escape(f'{label}: {short_number(used, unit)}{of}{least}')}</b>")
    traces: list[Any] = [
        go.Bar(
            x=middles,
            y=amounts,
            width=0.7,
            marker={"color": (colours or {}).get(group, colour)},
            hovertext=[
                f"{total}<br>{escape(f'{group}: {short_number(amount, unit)}')}" if group else total
                for total, amount in zip(totals, amounts, strict=True)
            ],
            hoverinfo="text",
        )
        for group, amounts in series.items()
    ]
    periods = list(zip(*series.values(), strict=True))
    tops = [
        max(sum(max(amount, 0) for amount in amounts), floor or 0, ceiling or 0)
        for amounts, floor, ceiling in zip(periods, use.floors, use.ceilings, strict=True)
    ]
    lowest = [sum(min(amount, 0) for amount in amounts) for amounts in periods]
    bottom = min([*lowest, *filter(None, [*use.floors, *use.ceilings])])
    if len(middles) <= _MOST_LABELLED_PERIODS:
        texts = [escape(short_number(used, unit)) for used in use.used]
        look = {"mode": "text", "textposition": "top center", "hoverinfo": "skip", "textfont": {"size": 12}}
        traces.append(go.Scatter(x=middles, y=tops, text=texts, cliponaxis=False, **look))
    lines, shapes = [f"<b>{escape(use.noun, 16)}</b>", use.when, escape(use.scope, 18)], []
    for limits, key, dash in ((use.ceilings, "— limit", "solid"), (use.floors, "┄ at least", "dot")):
        own = [_mark(p + 0.05, p + 0.95, y, y, dash) for p, y in enumerate(limits) if y is not None]
        shapes += own
        lines.append(key if own else "")
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "xshift": -160}
    top = max(tops) or 1.0
    return theme.new_figure(
        traces,
        barmode="relative",
        dragmode=False,
        showlegend=False,
        height=150,
        margin=MARGIN | {"t": 20, "b": 24},
        shapes=shapes,
        annotations=[
            corner | {"text": "<br>".join(filter(None, lines)), "align": "left", "showarrow": False}
        ],
        xaxis=period_axis(plan),
        yaxis=theme.number_axis("", unit, (bottom, top), 3)
        | {"range": [bottom, top * 1.05], "fixedrange": True},
    )


def group_figure(plan: Plan, by: str) -> go.Figure:
    """With any timing: a bar for what each group gets, with a mark at each floor and ceiling."""
    budget = money_budget(plan.problem) or 0
    groups, (whole, noun) = group_spending(plan, by, budget), whole_of_shares(plan, budget)
    unit, hovers, texts = plan.problem.budgets[budget].unit, [], []
    for group in groups:
        share = f" · {group.amount / whole:.0%}" if whole else ""
        bounds = (("at least", group.floor), ("at most", group.ceiling))
        lines = [f"{short_number(group.amount, unit)}{share}{f' of the {noun}' if whole else ''}"]
        lines += [count_of(group.projects, "project")]
        lines += [f"{word} {short_number(bound, unit)}" for word, bound in bounds if bound is not None]
        hovers.append("<br>".join([f"<b>{escape(group.group)}</b>", *map(escape, lines)]))
        texts.append(" " + escape(short_number(group.amount, unit) + share))
    rows = list(range(len(groups)))
    colours = list(group_colours(plan, by).values())
    amounts = [group.amount for group in groups]
    bars = row_bars(amounts, width=0.6, marker={"color": colours}, hovertext=hovers)
    marks = [(row, b) for row, g in enumerate(groups) for b in (g.floor, g.ceiling) if b is not None]
    ends = [max(0, group.amount, group.floor or 0, group.ceiling or 0) for group in groups]
    figures = go.Scatter(x=ends, y=rows, mode="text", text=texts, textposition="middle right")
    return theme.new_figure(
        [bars, figures.update(hoverinfo="skip", cliponaxis=False)],
        dragmode=False,
        showlegend=False,
        height=8 + 26 * len(groups),
        margin=MARGIN | {"t": 4, "b": 4, "r": 110},
        shapes=[_mark(bound, bound, row - 0.42, row + 0.42) for row, bound in marks],
        xaxis={"visible": False, "fixedrange": True, "range": [min(0, *amounts), max(ends) or 1]},
        yaxis=theme.named_rows([group.group for group in groups], NAME_LENGTH) | {"automargin": False},
    )


def group_colours(plan: Plan, by: str | None) -> dict[str, str]:
    """The same for every plan of a problem."""
    groups: Sequence[str] = [group.group for group in group_spending(plan, by, 0)] if by else ()
    return {group: theme.project_colour(place) for place, group in enumerate(groups)}


def period_axis(plan: Plan) -> dict[str, Any]:
    labels = period_labels(plan)
    shown = range(0, len(labels), -(-len(labels) // _MOST_LABELLED_PERIODS))
    return {
        "range": [0, len(labels)],
        "tickvals": [period + 0.5 for period in shown],
        "ticktext": [escape(labels[period], max(7, 48 // len(shown))) for period in shown],
        "tickangle": 0,
        "tickfont": {"size": 12},
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "minor": {"tickvals": list(range(len(labels) + 1)), "showgrid": True, "gridcolor": theme.FAINT},
    }


def _mark(x0: float, x1: float, y0: float, y1: float, dash: str = "solid") -> dict[str, Any]:
    line = {"color": theme.INK, "width": 2, "dash": dash}
    return {"type": "line", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": line}
