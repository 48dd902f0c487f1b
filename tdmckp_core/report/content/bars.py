"""The bars that picture a plan, by named row, for any kind of chart."""

from __future__ import annotations

import math

from tdmckp_core.charts.timeline import Bar, budget_bars, shows_budgets, timeline_bars
from tdmckp_core.model.plan import Plan


def project_rows(plan: Plan) -> list[tuple[str, list[Bar]]]:
    rows: dict[int, list[Bar]] = {project: [] for project in plan.runs_of}
    for bar in (budget_bars if shows_budgets(plan.problem) else timeline_bars)(plan):
        rows[bar.project].append(bar)
    return [(plan.problem.project_names[project], bars) for project, bars in rows.items()]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, at any scale, that is not below `least`."""
    exponent = math.floor(math.log10(least))
    steps = (float(f"{factor}e{exponent}") for factor in (1, 2, 5, 10))
    return next(step for step in steps if step >= least * (1 - 1e-9))
