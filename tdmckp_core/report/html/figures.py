"""The report's Plotly charts, for the page and the HTML file."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import option_hover, place_figure, shares_figure
from tdmckp_core.charts.front import front_figure
from tdmckp_core.charts.theme import named_rows
from tdmckp_core.charts.timeline import shows_budgets, timeline_figure
from tdmckp_core.formatting import percent
from tdmckp_core.report.content.bars import budget_rows
from tdmckp_core.report.content.parts import Proposal, Share
from tdmckp_core.report.text import width

_CLOUD = "#9db4c8"
_RIVALS = ((theme.ACCENT, "square", 8), (theme.GOOD, "diamond", 8), (theme.PALETTE[3], "circle", 9))


def plan_figure(proposal: Proposal) -> go.Figure:
    """The timeline or, where there is none to draw, how each budget is spent."""
    problem = proposal.advice.problem
    if not shows_budgets(problem):
        return timeline_figure(proposal.plan)
    rows = budget_rows(problem, proposal.plan)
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


def acceptability_figure(shares: Sequence[Share]) -> go.Figure:
    names = [share.name for share in shares]
    figure = shares_figure(
        names, [share.first for share in shares], "share of the weightings tried", marked=0
    )
    firsts = figure.data[0].update(name="comes first", text=None)
    close = go.Bar(firsts).update(name="first or close to it", x=[share.close for share in shares])
    close.update(opacity=0.35, text=None)
    for row, share in enumerate(shares):
        label = f" {percent(share.first)} / {percent(share.close)}".replace("less than ", "&lt;").replace(
            "more than ", "&gt;"
        )
        figure.add_annotation(x=share.close, y=row, text=label, xanchor="left", showarrow=False)
    figure.update_layout(margin_r=90)
    return figure.add_trace(close).update_layout(barmode="overlay", margin_t=28, height=90 + 34 * len(shares))


def options_figure(advice: Advice, pixels: int) -> go.Figure:
    """Decide's chart of the shortlist, with room for its end labels at about this width."""
    figure = place_figure(advice)
    if labels := [width(note.text) for note in figure.layout.annotations]:
        share = min(0.3, (13 * max(labels) + 18) / (pixels - 130))
        margin = share / (1 - 2 * share)
        figure.update_xaxes(range=[-margin, 1 + margin])
    return figure


def space_figure(advice: Advice) -> tuple[go.Figure, str] | None:
    """The front in 3-D with the plan and its runners-up, and its caption. None below three criteria."""
    problem = advice.problem
    if len(problem.criteria) < 3:
        return None
    # Where there are criteria enough, time gives way to the others.
    axes = measures_of(problem)[int(problem.minimize_time and len(problem.criteria) > 3) :][:3]
    view = view_front(advice.result, advice.filters)
    figure = front_figure(view, axes)
    figure.data = [trace for trace in figure.data if len(trace.x)]
    figure.update_traces(showlegend=True, marker_color=_CLOUD, selector={"name": "Efficient plans"})
    looks = [(theme.HIGHLIGHT, "circle", 12), *_RIVALS]
    # Drawn from their values, because a marked or pinned plan need not be on the front.
    for rank, (option, (colour, symbol, size)) in enumerate(zip(advice.shortlist, looks, strict=False)):
        figure.add_scatter3d(
            **{letter: [option.vector[axis.column]] for letter, axis in zip("xyz", axes, strict=True)},
            name=theme.escape(option.name, 34),
            mode="markers",
            marker={
                "color": colour,
                "symbol": symbol,
                "size": size,
                "line": {"color": theme.INK, "width": 1},
            },
            hovertext=[option_hover(problem, option)],
            hoverinfo="text",
            legendrank=rank,
        )
    caption = "Each dot is an efficient plan."
    if len(view.drawn) < len(advice.result):
        caption += f" A fair sample of {len(view.drawn):,} is drawn, with the extremes."
    if len(problem.criteria) > 3:
        caption += f" Three of the {len(problem.criteria)} criteria are on the axes."
    return figure.update_layout(height=480), caption
