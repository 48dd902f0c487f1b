"""A calendar's plan as a Gantt chart: a row for each project or, where they are many, for each group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from tdmckp_core.charts import theme
from tdmckp_core.charts.schedule import GanttBar, gantt_bars, period_labels
from tdmckp_core.charts.schedule_figures import MARGIN, NAME_LENGTH, group_colours, period_axis
from tdmckp_core.charts.theme import escape, row_bars
from tdmckp_core.formatting import count_of, cut_apart, short_number
from tdmckp_core.model.changes import changes_in
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan import Plan

MOST_PROJECT_ROWS = 60
CHANGED = "Changed"
"""With an adopted plan, a first group that repeats the projects that change, the largest first."""
_MOST_KEYS = 5
"""A legend of one line. Past that, hovering and the chart of groups tell the colours."""


@dataclass(frozen=True)
class GroupRow:
    name: str
    bars: list[GanttBar]
    is_open: bool

    @property
    def label(self) -> str:
        return f"{'▾' if self.is_open else '▸'} {self.name} ({len(self.bars):,})"

    def under_way(self, period: int) -> int:
        return sum(bar.left < period + 1 and bar.right > period + 1e-9 for bar in self.bars)


def outline(plan: Plan, by: str | None, opened: str = "", found: str = "") -> list[GanttBar | GroupRow]:
    """The chart's rows. Past `MOST_PROJECT_ROWS` they are groups: those of `by`, or else the starts.

    The group `opened` is followed by its projects, and so is that of the project `found`.
    """
    bars, changes = gantt_bars(plan, by), changes_in(plan)
    places = {bar.run.project: bar for bar in bars}
    places |= {c.project: GanttBar(c.before, c.name, "", 0, 0) for c in changes if c.before and not c.after}
    changed = [places[change.project] for change in changes]
    if len(bars) <= MOST_PROJECT_ROWS:
        return [*bars, *(bar for bar in changed if not bar.right)]
    groups: dict[str, list[GanttBar]] = {CHANGED: changed} if changed else {}
    for bar in bars:
        start = plan.problem.periods[plan.problem.calendar.period_of(bar.run.start)]
        groups.setdefault(bar.group or f"Start in {start}", []).append(bar)
    rows: list[GanttBar | GroupRow] = []
    for name, members in groups.items():
        is_open = name == opened or any(bar.name == found for bar in members)
        rows += [GroupRow(name, members, is_open), *(members if is_open else ())]
    return rows


def gantt_figure(
    plan: Plan, by: str | None = None, rows: Sequence[GanttBar | GroupRow] | None = None, found: str = ""
) -> go.Figure:
    """With `by`, the bars have their groups' colours. The row of the project `found` is highlighted.

    A group's cells have its name as `customdata`. `layout.meta` has the height of the row to scroll to.
    """
    rows, colours = gantt_bars(plan, by) if rows is None else rows, group_colours(plan, by)
    bars = {place: row for place, row in enumerate(rows) if isinstance(row, GanttBar)}
    groups = {place: row for place, row in enumerate(rows) if isinstance(row, GroupRow)}
    trace = _stretches(
        bars,
        width=0.6 if groups else 0.72,
        marker={"color": [colours.get(bar.group, theme.ACCENT) for bar in bars.values()]},
        hovertext=[_hover(plan, bar) for bar in bars.values()],
    )
    named = [name for name in colours if any(bar.group == name for bar in bars.values())]
    keys = [
        go.Bar(x=[None], y=[None], name=escape(short), marker={"color": colours[name]})
        for name, short in zip(named, cut_apart(named, 14), strict=True)
        if len(named) <= _MOST_KEYS
    ]
    top, row_height = 50 if keys else 24, 24 if len(rows) <= 12 or groups else 18
    lit = [place for place, bar in bars.items() if bar.name == found]
    wanted = lit or [place for place, group in groups.items() if group.is_open]
    names = [row.label if isinstance(row, GroupRow) else row.name for row in rows]
    legend = {"xref": "container", "yref": "container", "x": 1, "xanchor": "right", "yanchor": "top"}
    return theme.new_figure(
        [*_old_places(plan, bars), trace, *keys, *([_group_cells(plan, groups, colours)] if groups else [])],
        barmode="overlay",
        dragmode=False,
        height=top + 4 + row_height * max(1, len(rows)),
        legend=legend | {"itemclick": False, "itemdoubleclick": False, "font": {"size": 12}},
        margin=MARGIN | {"t": top, "b": 4},
        meta={"reveal": row_height * wanted[0]} if wanted else {},
        shapes=list(map(_highlight, lit)),
        xaxis=period_axis(plan) | {"side": "top"},
        yaxis=theme.named_rows(names, NAME_LENGTH) | {"automargin": False, "tickfont": {"size": 12}},
    )


def head_and_body(gantt: go.Figure) -> tuple[go.Figure, go.Figure]:
    """The years with the legend, and the rows, so that the first can stay while the second scrolls."""
    top, layout = gantt.layout.margin.t, gantt.layout.to_plotly_json()
    keys = [trace for trace in gantt.data if trace.name] or [go.Bar(x=[None], y=[None], showlegend=False)]
    head = {"height": top + 2, "margin": layout["margin"] | {"b": 0}, "yaxis": {"visible": False}}
    head |= {"shapes": [], "meta": {}}
    body = go.Figure(gantt).update_layout(
        height=layout["height"] - top, margin_t=0, showlegend=False, xaxis_showticklabels=False
    )
    return go.Figure(keys, layout | head), body


def _stretches(bars: dict[int, GanttBar], **looks: Any) -> go.Bar:
    """The bars by row."""
    lefts, lengths = [bar.left for bar in bars.values()], [bar.right - bar.left for bar in bars.values()]
    return row_bars(lengths, base=lefts, y=list(bars), showlegend=False, **looks)


def _old_places(plan: Plan, bars: dict[int, GanttBar]) -> list[go.Bar]:
    """An outline where a project that is moved or dropped stood in the adopted plan."""
    problem, adopted = plan.problem, adopted_plan(plan.problem)
    was = {bar.run.project: bar for bar in gantt_bars(adopted)} if adopted else {}
    pairs = [(place, bar, was.get(bar.run.project, bar)) for place, bar in bars.items()]
    moved = {place: old for place, bar, old in pairs if (old.left, old.right) != (bar.left, bar.right)}
    trace = _stretches(
        moved,
        width=0.8,
        marker={"color": "rgba(0,0,0,0)", "line": {"color": theme.INK, "width": 1}},
        hovertext=[
            escape(f"{bar.name}: adopted for {problem.start_text(bar.run.start)}") for bar in moved.values()
        ],
    )
    return [trace] if moved else []


def _group_cells(plan: Plan, groups: dict[int, GroupRow], colours: dict[str, str]) -> go.Bar:
    """For each group and period, the number of its projects that are under way."""
    labels = period_labels(plan)
    cells = [
        (place, group, period, count)
        for place, group in groups.items()
        for period in range(len(labels))
        if (count := group.under_way(period))
    ]
    fills = [colours.get(group.name, theme.ACCENT) for _, group, _, _ in cells]
    return row_bars(
        [1] * len(cells),
        base=[period for _, _, period, _ in cells],
        y=[place for place, _, _, _ in cells],
        width=0.86,
        marker={"color": fills, "line": {"color": theme.PAPER, "width": 1}},
        text=[f"{count:,}" for _, _, _, count in cells],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": list(map(theme.text_colour_on, fills)), "size": 12},
        customdata=[group.name for _, group, _, _ in cells],
        hovertext=[
            f"<b>{escape(group.name)}</b><br>{escape(labels[period])}: {count_of(count, 'project')} under way"
            for _, group, period, count in cells
        ],
        showlegend=False,
    )


def _highlight(row: int) -> dict[str, Any]:
    """Across the names too."""
    band = {"type": "rect", "xref": "paper", "x0": -5, "x1": 1, "y0": row - 0.5, "y1": row + 0.5}
    return band | {"fillcolor": theme.HIGHLIGHT, "opacity": 0.25, "line": {"width": 0}, "layer": "below"}


def _hover(plan: Plan, bar: GanttBar) -> str:
    problem, run = plan.problem, bar.run
    lines = [bar.group] if bar.group else []
    lines.append(f"from {problem.start_text(run.start)} to {problem.finish_text(run.finish)}")
    amounts = zip(problem.budgets, run.costs, strict=True)
    lines += [f"{budget.column}: {short_number(cost, budget.unit)}" for budget, cost in amounts]
    yields = zip(problem.summed_criteria, run.yields, strict=True)
    lines += [f"{criterion.name}: {short_number(value, criterion.unit)}" for criterion, value in yields]
    return "<br>".join([f"<b>{escape(bar.name)}</b>", *map(escape, lines)])
