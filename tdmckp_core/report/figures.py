"""The report's Plotly charts, for the page and the HTML file."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import named_rows, option_hover, shares_figure
from tdmckp_core.charts.front import front_figure
from tdmckp_core.charts.timeline import timeline_figure
from tdmckp_core.decision.advice import Advice, percent
from tdmckp_core.exploring.measures import Measure, measures_of
from tdmckp_core.exploring.view import view_front
from tdmckp_core.problem import Problem
from tdmckp_core.report.bars import budget_rows, shows_budgets
from tdmckp_core.report.content import Proposal, Share


def plan_figure(proposal: Proposal) -> go.Figure:
    """The timeline or, where there is none to draw, how each budget is spent."""
    problem = proposal.advice.problem
    if not shows_budgets(problem):
        return timeline_figure(problem, proposal.schedule)
    rows = budget_rows(problem, proposal.schedule)
    placed = [(row, bar) for row, (_, bars) in enumerate(rows) for bar in bars]
    colours = [theme.project_colour(bar.project) for _, bar in placed]
    trace = go.Bar(
        orientation="h",
        base=[bar.start for _, bar in placed],
        x=[bar.length for _, bar in placed],
        y=[row for row, _ in placed],
        marker={"color": colours, "line": {"color": theme.PAPER, "width": 1}},
        text=[theme.escape(problem.projects[bar.project].name, 24) for _, bar in placed],
        textposition="inside",
        insidetextanchor="middle",
        textfont={"color": [theme.text_colour_on(colour) for colour in colours]},
        hovertext=[theme.escape(bar.hover) for _, bar in placed],
        hoverinfo="text",
    )
    return theme.new_figure(
        [trace],
        barmode="overlay",
        dragmode=False,
        height=60 + 36 * len(rows),
        margin={"t": 4},
        uniformtext={"mode": "hide", "minsize": 11},
        xaxis={"title": {"text": "share of the budget"}, "range": [0, 1], "tickformat": ".0%"},
        yaxis=named_rows([name for name, _ in rows]),
    )


def firmness_figure(shares: Sequence[Share]) -> go.Figure:
    names = [share.name for share in shares]
    figure = shares_figure(
        names, [share.first for share in shares], "share of the weightings tried", marked=0
    )
    firsts = figure.data[0].update(name="comes first", text=None)
    close = go.Bar(firsts).update(name="first or close to it", x=[share.close for share in shares])
    close.update(marker_opacity=0.3, text=[percent(share.close) for share in shares])
    return figure.add_trace(close).update_layout(barmode="overlay", margin_t=28, height=90 + 34 * len(shares))


def space_figure(advice: Advice) -> go.Figure | None:
    """The front in 3-D, with the plan and its runners-up. None with fewer than three criteria."""
    problem = advice.problem
    if len(problem.criteria) < 3:
        return None
    axes = _space_axes(problem)
    figure = front_figure(view_front(advice.result, advice.filters), axes[:3])
    figure.data = [trace for trace in figure.data if len(trace.x)]
    figure.update_traces(showlegend=True, marker_opacity=0.75, selector={"name": "Efficient plans"})
    # Drawn from their values, because a marked or pinned plan need not be on the front.
    points = np.array([option.values for option in advice.shortlist])[:, [axis.column for axis in axes[:3]]]
    ring = {"symbol": "diamond-open", "color": theme.INK, "size": 8}
    dot = {"color": theme.HIGHLIGHT, "size": 11, "line": {"color": theme.INK, "width": 1.5}}
    for name, part, marker in (("Runners-up", slice(1, None), ring), (advice.chosen.name, slice(1), dot)):
        options = advice.shortlist[part]
        figure.add_scatter3d(
            **dict(zip("xyz", points[part].T.tolist(), strict=True)),
            name=name,
            mode="markers+text" if marker is ring else "markers",
            marker=marker,
            text=[theme.escape(option.name, 28) for option in options],
            hovertext=[option_hover(problem, option) for option in options],
            hoverinfo="text",
        )
    return figure.update_layout(height=500, legend_traceorder="reversed")


def _space_axes(problem: Problem) -> list[Measure]:
    """Where there are criteria enough, time gives way to the others."""
    measures = measures_of(problem)[: len(problem.criteria)]
    return measures[int(problem.minimize_time and len(measures) > 3) :]
