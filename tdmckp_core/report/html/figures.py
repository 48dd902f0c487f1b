"""The report's Plotly charts, for the page and the HTML file."""

from __future__ import annotations

import plotly.graph_objects as go

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import place_figure, plan_hover
from tdmckp_core.charts.front import front_figure
from tdmckp_core.charts.theme import named_rows
from tdmckp_core.report.content.parts import BAR_COLOURS, Bars
from tdmckp_core.report.text import width

_CLOUD = "#9db4c8"
_RIVALS = ((theme.ACCENT, "square", 8), (theme.GOOD, "diamond", 8), (theme.PALETTE[3], "circle", 9))


def bars_figure(bars: Bars) -> go.Figure:
    traces = [
        go.Bar(name=theme.escape(name), x=values, orientation="h", marker_color=colour, hoverinfo="skip")
        for (name, values), colour in zip(bars.series.items(), BAR_COLOURS, strict=False)
    ]
    shown = ".0%" if bars.are_shares else ".3~s"
    return theme.new_figure(
        traces,
        dragmode=False,
        height=90 + 24 * len(bars.names) * len(traces),
        xaxis={"title": {"text": theme.escape(bars.axis)}, "tickformat": shown},
        yaxis=named_rows(bars.names),
    ).update_traces(texttemplate=f"%{{x:{shown}}}")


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
        marker = {"color": colour, "symbol": symbol, "size": size, "line": {"color": theme.INK, "width": 1}}
        figure.add_scatter3d(
            **{letter: [option.vector[axis.column]] for letter, axis in zip("xyz", axes, strict=True)},
            name=theme.escape(option.name, 34),
            mode="markers",
            marker=marker,
            hovertext=[plan_hover(option)],
            hoverinfo="text",
            legendrank=rank,
        )
    caption = "Each dot is an efficient plan."
    if len(view.drawn) < len(advice.result):
        caption += f" A fair sample of {len(view.drawn):,} is drawn, with the extremes."
    if len(problem.criteria) > 3:
        caption += f" Three of the {len(problem.criteria)} criteria are on the axes."
    return figure.update_layout(height=480), caption
