"""One plan as a picture: when each run happens or, with no clock, what each project costs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import plotly.graph_objects as go

from tdmckp_core.analysis.groups import usual_grouping
from tdmckp_core.charts.gantt import gantt_figure
from tdmckp_core.charts.theme import (
    FAINT,
    PAPER,
    escape,
    named_rows,
    new_figure,
    number_axis,
    project_colour,
    row_bars,
)
from tdmckp_core.formatting import heading, short_number
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem

_ROW_HEIGHT = 26


@dataclass(frozen=True)
class Bar:
    project: int
    row: int
    """Runs of one project share a row. Rows are in the order of first runs."""
    start: float
    length: float
    hover: str


def shows_budgets(problem: Problem) -> bool:
    """With no clock and several budgets, the picture of a plan is how it fills each of them."""
    return not problem.timing.has_time and len(problem.budgets) > 1


def timeline_bars(plan: Plan) -> list[Bar]:
    """A bar for each run, along time or, with no clock, along the first budget."""
    problem, rows = plan.problem, {project: row for row, project in enumerate(plan.runs_of)}
    bars, spent = [], 0.0
    for run in plan.runs:
        cost = float(run.costs[0])
        start, length = (run.start, run.finish - run.start) if problem.timing.has_time else (spent, cost)
        bars.append(Bar(run.project, rows[run.project], start, length, _hover(problem, run)))
        spent += cost
    return bars


def budget_bars(plan: Plan) -> list[Bar]:
    """The budgets side by side, each one unit wide, with a bar for the share that each run takes of each."""
    bars = []
    for column, budget in enumerate(plan.problem.budgets):
        used = 0.0
        for bar, run in zip(timeline_bars(plan), plan.runs, strict=True):
            if run.costs[column]:
                share = run.costs[column] / max(float(budget.limit), plan.amounts[column])
                bars.append(replace(bar, start=column + used, length=share))
                used += share
    return bars


def timeline_figure(plan: Plan) -> go.Figure:
    if plan.problem.periods:
        return gantt_figure(plan, usual_grouping(plan.problem))
    problem, by_budget = plan.problem, shows_budgets(plan.problem)
    bars = budget_bars(plan) if by_budget else timeline_bars(plan)
    names = [problem.project_names[project] for project in plan.runs_of]
    trace = row_bars(
        [bar.length for bar in bars],
        base=[bar.start for bar in bars],
        y=[bar.row for bar in bars],
        width=0.68,
        marker={"color": [project_colour(bar.project) for bar in bars], "line": {"color": PAPER, "width": 1}},
        hovertext=[bar.hover for bar in bars],
    )
    end = max((bar.start + bar.length for bar in bars), default=0) or 1
    along = {"title": {"text": escape(axis_name(problem), 44)}, "range": [0, end * 1.02]}
    if not problem.timing.has_time:
        along |= number_axis(axis_name(problem), problem.budgets[0].unit, (0, end), 4)
    return new_figure(
        [trace],
        barmode="overlay",
        dragmode=False,
        height=52 + _ROW_HEIGHT * max(1, len(names)),
        margin={"l": 8, "r": 12, "t": 4, "b": 44},
        minreducedheight=_ROW_HEIGHT,
        xaxis={**(_budget_axis(problem) if by_budget else along), "fixedrange": True},
        yaxis=named_rows(names, 24),
    )


def _budget_axis(problem: Problem) -> dict[str, Any]:
    count = len(problem.budgets)
    return {
        "title": {"text": "share of each budget"},
        "range": [0, count],
        "tickvals": [column + 0.5 for column in range(count)],
        "ticktext": [escape(budget.column, max(6, 60 // count)) for budget in problem.budgets],
        "showgrid": False,
        "minor": {"tickvals": list(range(count + 1)), "showgrid": True, "gridcolor": FAINT},
    }


def axis_name(problem: Problem) -> str:
    """What the bars of `timeline_bars` lie along."""
    spent = f"{problem.budgets[0].column}, added up"
    return heading("time", problem.time_unit) if problem.timing.has_time else spent


def _hover(problem: Problem, run: Run) -> str:
    lines = []
    if problem.timing.has_time:
        lines.append(f"from {short_number(run.start)} to {short_number(run.finish, problem.time_unit)}")
    for budget, cost in zip(problem.budgets, run.costs, strict=True):
        lines.append(f"{budget.column} spent: {short_number(cost, budget.unit)}")
    for criterion, value in zip(problem.summed_criteria, run.yields, strict=True):
        lines.append(f"{criterion.name}: {short_number(value, criterion.unit)}")
    return "<br>".join([f"<b>{escape(problem.projects[run.project].name)}</b>", *map(escape, lines)])
