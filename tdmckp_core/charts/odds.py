"""The cumulative curve of a total: the chance that it comes to no more than each amount."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.odds.odds import Odds, Spread
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import dots
from tdmckp_core.charts.theme import escape, new_figure, number_axis
from tdmckp_core.formatting import short_number

_RIVAL_COLOURS = [colour for colour in theme.PALETTE if colour not in ("#e69f00", "#d55e00")]
"""None that could be taken for the chosen plan's."""


def cumulative_figure(all_odds: Sequence[Odds], name: str) -> go.Figure:
    """Of the budget or criterion with this name, for each plan. The first is the chosen one."""
    spreads = [next(spread for spread in odds.spreads if spread.name == name) for odds in all_odds]
    traces = [
        _curve(odds.plan.name, spread, number)
        for number, (odds, spread) in enumerate(zip(all_odds, spreads, strict=True))
    ]
    limits = [b.limit for b in all_odds[0].budgets if b.spending is spreads[0] and b.limit is not None]
    ends = [*limits, *(end for spread in spreads for end in spread.curve[[0, -1]].tolist())]
    unit, line = spreads[0].unit, {"color": theme.INK, "width": 1.5, "dash": "dash"}
    label = {"y": 1, "yref": "paper", "showarrow": False, "yanchor": "bottom"}
    return new_figure(
        traces[::-1],
        dragmode=False,
        showlegend=len(traces) > 1,
        legend={"y": 1.07, "traceorder": "reversed"},
        xaxis=number_axis(name, unit, ends),
        yaxis={"title": {"text": "chance of this much or less"}, "tickformat": ".0%", "range": [-0.01, 1.01]},
        shapes=[
            {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}
            for x in limits
        ],
        annotations=[{"x": x, "text": escape(f"budget {short_number(x, unit)}"), **label} for x in limits],
    )


def _curve(plan: str, spread: Spread, number: int) -> go.Scatter:
    colour = _RIVAL_COLOURS[(number - 1) % len(_RIVAL_COLOURS)] if number else theme.HIGHLIGHT
    # The least and the greatest draw say nothing that another seed would repeat.
    chances = np.clip(np.arange(101), 1, 99)
    hovers = [
        escape(
            f"{plan}: {chance}% chance of {short_number(spread.rounded(amount), spread.unit)} or less", 120
        )
        for chance, amount in zip(chances.tolist(), spread.curve[chances].tolist(), strict=True)
    ]
    points = np.column_stack([spread.curve, np.arange(101) / 100])
    line = {"color": colour, "width": 1.5 if number else 3.5}
    return dots(points, {}, mode="lines", line=line, name=escape(plan, 30), hovertext=hovers)
