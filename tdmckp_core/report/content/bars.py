"""The bars that picture a plan, by named row, for any kind of chart."""

from __future__ import annotations

import math
from collections import Counter

from tdmckp_core.charts.timeline import Bar, timeline_bars
from tdmckp_core.formatting import short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem

Row = tuple[str, list[Bar]]


def project_rows(problem: Problem, plan: Plan) -> list[Row]:
    rows: dict[int, list[Bar]] = {}
    for bar in timeline_bars(plan):
        rows.setdefault(bar.project, []).append(bar)
    return [(problem.projects[project].name, bars) for project, bars in rows.items()]


def budget_rows(problem: Problem, plan: Plan) -> list[Row]:
    """Lengths are shares of the budget. Each row has a bar for each project, and hovers are plain text."""
    rows = []
    for row, budget in enumerate(problem.budgets):
        bars, used = [], 0.0
        for index, count in Counter(plan.projects).items():
            project = problem.projects[index]
            cost = count * project.costs[row]
            share = float(cost / (budget.limit or 1))
            bars.append(Bar(index, row, used, share, f"{project.name}: {short_number(float(cost))}"))
            used += share
        rows.append((budget.column, bars))
    return rows


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, at any scale, that is not below `least`."""
    exponent = math.floor(math.log10(least))
    steps = (float(f"{factor}e{exponent}") for factor in (1, 2, 5, 10))
    return next(step for step in steps if step >= least * (1 - 1e-9))
