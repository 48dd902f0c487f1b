"""Bars with a project to each: how often it appears, and what it adds to a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import plotly.graph_objects as go

from tdmckp_core.analysis.groups import members_of, usual_grouping
from tdmckp_core.charts.theme import (
    MUTED,
    escape,
    named_rows,
    new_figure,
    number_axis,
    project_colour,
    row_bars,
)
from tdmckp_core.formatting import count_of, listed, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import appearances
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans

_MOST_BARS = 30
_BAR_HEIGHT = 24


def popularity(problem: Problem, plans: Plans) -> list[tuple[int, int]]:
    """Each project with the number of plans that have it, the most popular first."""
    return sorted(enumerate(appearances(plans, len(problem.projects)).tolist()), key=lambda pair: -pair[1])


def contested(problem: Problem, plans: Plans) -> tuple[list[tuple[int, int]], str]:
    """`popularity`, but of many projects only those on which plans differ most. The text counts the rest."""
    counts, total = popularity(problem, plans), len(plans)
    if len(counts) <= _MOST_BARS:
        return counts, ""
    varying = [pair for pair in counts if 0 < pair[1] < total]
    shown = set(sorted(varying, key=lambda pair: abs(2 * pair[1] - total))[:_MOST_BARS])
    rest = {
        "in every plan": sum(count == total for _, count in counts),
        "in none": sum(count == 0 for _, count in counts),
        "on which the plans differ less": len(varying) - len(shown),
    }
    parts = [f"{count_of(count, 'project')} {where}" for where, count in rest.items() if count]
    return [pair for pair in varying if pair in shown], f"Not shown: {listed(parts)}."


def popularity_figure(problem: Problem, counts: Sequence[tuple[int, int]], plans: int) -> go.Figure:
    bars = [(project, count, f"{count:,} of {plans:,}") for project, count in counts]
    return _bars(problem, bars).update_xaxes(range=[0, 1.3 * max(plans, 1)], visible=False)


def contribution_figure(plan: Plan) -> go.Figure:
    """What each project adds to the plan's last criterion, over all its runs."""
    criterion = plan.problem.criteria[-1]
    totals: dict[int, float] = defaultdict(float)
    for run in plan.runs:
        totals[run.project] += run.yields[-1] if run.yields else run.finish - run.start
    ranked = sorted(totals.items(), key=lambda pair: criterion.sign * pair[1])
    ranked, rest = ranked[:_MOST_BARS], [total for _, total in ranked[_MOST_BARS:]]
    bars = [(project, total, short_number(total, criterion.unit)) for project, total in ranked]
    axis = number_axis(criterion.name, criterion.unit, [0, *totals.values()])
    if rest:
        others = f"{count_of(len(rest), 'more project')}: {short_number(sum(rest), criterion.unit)} together"
        axis["title"]["text"] += f"<br>{escape(others)}"
    figure = _bars(plan.problem, bars).update_xaxes(axis)
    return figure.update_layout(height=80 + (40 if len(bars) < 12 else _BAR_HEIGHT) * len(bars), margin_r=60)


def _bars(problem: Problem, bars: Sequence[tuple[int, float, str]]) -> go.Figure:
    names = [problem.projects[project].name for project, _, _ in bars]
    colours = list(map(project_colour, range(len(problem.projects))))
    if problem.periods and (by := usual_grouping(problem)):  # As in the Gantt chart beside it.
        colours = [MUTED] * len(colours)
        for place, members in enumerate(members_of(problem, by).values()):
            for project in members:
                colours[project] = project_colour(place)
    trace = row_bars(
        [length for _, length, _ in bars],
        width=0.66,
        marker={"color": [colours[project] for project, _, _ in bars]},
        text=[escape(text) for _, _, text in bars],
        textposition="outside",
        cliponaxis=False,
        hovertext=[escape(f"{name}: {text}") for name, (_, _, text) in zip(names, bars, strict=True)],
    )
    height = 16 + _BAR_HEIGHT * max(len(bars), 1)
    return new_figure([trace], height=height, margin={"t": 4}, dragmode=False, yaxis=named_rows(names, 28))
