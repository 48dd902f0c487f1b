"""Phrases that several parts of a report share."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import TIME, Budget, Criterion, Problem
from tdmckp_core.report.content.parts import Amount
from tdmckp_core.report.text import cut

_NAME_IN_TITLE = 20
"""Ems."""


def brief(name: str) -> str:
    """A user's name in a title. The table under it has the whole."""
    return cut(name, _NAME_IN_TITLE)


def budget_label(budget: Budget) -> str:
    """To head a column."""
    return "Cost" if budget.column == "cost" else budget.column + " at once" * budget.at_once


def budget_name(problem: Problem, budget: Budget) -> str:
    return "the budget" if len(problem.budgets) == 1 else f"the budget for {brief(budget.column)}"


def quantity(name: str, value: float, unit: str) -> str:
    """Such as "$2.1M in NPV" or "12k tonnes of CO2 avoided"."""
    return f"{short_number(value, unit)}{' of ' if unit.isalpha() and len(unit) > 3 else ' in '}{brief(name)}"


def cost_text(problem: Problem, budget: int, amount: float) -> str:
    """With several budgets, it says of which."""
    column, unit = problem.budgets[budget].column, problem.budgets[budget].unit
    return short_number(amount, unit) + f" of {brief(column)}" * (len(problem.budgets) > 1)


def time_text(problem: Problem, time: float) -> str:
    return short_number(time, problem.time_unit or ("time unit" if time == 1 else "time units"))


def portion(plan: Plan) -> str:
    funded, offered = len(plan.runs_of), len(plan.problem.projects)
    if funded == offered > 1:
        return "both projects" if offered == 2 else f"all {offered:,} projects"
    return f"{funded:,} of {count_of(offered, 'project')}"


def criterion_label(criterion: Criterion) -> str:
    return "Time to finish" if criterion.name == TIME else criterion.name


def values_of(criteria: Sequence[Criterion], numbers: Sequence[float]) -> list[Amount]:
    return [Amount(number, criterion.unit) for criterion, number in zip(criteria, numbers, strict=True)]


def condition_text(text: str) -> str:
    """A filter as Explore words it, but without the paper's term for a project that is done once."""
    return re.sub(r"^([a-z ]*\d[\d, toand]*)run(s?)$", r"\1project\2, counting repeats", text)
