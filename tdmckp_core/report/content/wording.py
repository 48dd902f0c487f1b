"""Phrases that several parts of a report share."""

from __future__ import annotations

import math
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from typing import Any, TypeVar

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.ranking import ends
from tdmckp_core.analysis.decision.tradeoffs import counts_things
from tdmckp_core.analysis.filters import in_effect
from tdmckp_core.analysis.variation import money_budgets
from tdmckp_core.charts.plots import criterion_label
from tdmckp_core.draft.cell_text import formula_text_for
from tdmckp_core.formatting import count_of, is_money, listed, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Criterion, Problem
from tdmckp_core.report.content.parts import Amount, Cell
from tdmckp_core.report.text import cut, width
from tdmckp_core.workspace.filters import Filters

T = TypeVar("T")

_NAME_IN_TITLE, _LONGEST_TITLE = 20, 62
"""Ems."""
_MOST_COSTS = 2
_MOST_NAMED, _MOST_IN_A_SENTENCE = 40, 3
"""Projects."""


def brief(name: str) -> str:
    """A user's name in a title. The table under it has the whole."""
    return cut(name, _NAME_IN_TITLE)


def budget_label(budget: Budget) -> str:
    """To head a column."""
    return (
        "Cost" if budget.column == "cost" else f"{budget.column} at once" if budget.at_once else budget.column
    )


def budget_name(problem: Problem, budget: Budget) -> str:
    return "the budget" if len(problem.budgets) == 1 else f"the budget for {brief(budget.column)}"


def quantity(criterion: Criterion, value: float) -> str:
    """Such as "$2.1M of NPV", "900 homes protected" or "a total of 12 in Safety", which suits any name."""
    amount, name = short_number(value, criterion.unit), brief(criterion.name)
    if is_money(criterion.unit):
        return f"{amount} of {name}"
    return f"{amount} {name}" if counts_things(criterion) else f"a total of {amount} in {name}"


@dataclass(frozen=True)
class Cost:
    """What is shown as the price of a project or a plan: a budget, or many in one currency together."""

    label: str
    unit: str
    budgets: tuple[int, ...]

    def of(self, amounts: Sequence[float]) -> Amount:
        """`amounts` has one for each of the problem's budgets."""
        return Amount(math.fsum(amounts[k] for k in self.budgets), self.unit)


def costs_of(problem: Problem, most: int | None = None) -> list[Cost]:
    budgets = money_budgets(problem)
    places = tuple(map(problem.budgets.index, budgets))
    if len(budgets) > _MOST_COSTS and all(b.unit == budgets[0].unit and is_money(b.unit) for b in budgets):
        return [Cost("Cost, all budgets", budgets[0].unit, places)]
    return [Cost(budget_label(b), b.unit, (k,)) for k, b in zip(places, budgets, strict=True)][:most]


def cost_text(problem: Problem, amounts: Sequence[float]) -> str:
    """Such as "$40M" or "$40M of capex and $2M of opex". Blank where no short phrase would be the whole."""
    costs = costs_of(problem)
    if len(problem.budgets) == 1 or (len(costs) == 1 and is_money(costs[0].unit)):
        return str(costs[0].of(amounts))
    parts = [f"{cost.of(amounts)} of {brief(problem.budgets[cost.budgets[0]].column)}" for cost in costs]
    return listed(parts) if len(costs) <= _MOST_COSTS else ""


def price_text(losses: Sequence[str]) -> str:
    """For a title, which has room for two."""
    return listed(losses) if len(losses) <= 2 else f"{losses[0]}, among {len(losses)} drawbacks"


def best_values(decision: Decision) -> list[float]:
    """What "at best" means: for each criterion alone, the best among the options that pass the filters."""
    values: list[float] = ends(decision.problem.criteria, decision.ranked.plans.values)[1].tolist()
    return values


def time_text(problem: Problem, time: float) -> str:
    return short_number(time, problem.time_unit or ("time unit" if time == 1 else "time units"))


def portion(plan: Plan) -> str:
    funded, offered = len(plan.runs_of), len(plan.problem.projects)
    if funded == offered > 1:
        return "both projects" if offered == 2 else f"all {offered:,} projects"
    return f"{funded:,} of {count_of(offered, 'project')}"


def values_of(criteria: Sequence[Criterion], numbers: Sequence[float]) -> list[Amount]:
    return [Amount(number, criterion.unit) for criterion, number in zip(criteria, numbers, strict=True)]


def figures_of(plan: Plan) -> list[tuple[str, Amount]]:
    """A plan as one row of a table, each figure with its heading."""
    problem = plan.problem
    costs = [(cost.label, cost.of(plan.amounts)) for cost in costs_of(problem, _MOST_COSTS + 1)]
    values = zip(
        map(criterion_label, problem.criteria), values_of(problem.criteria, plan.vector), strict=True
    )
    return [("Projects", Amount(len(plan.runs_of))), *costs, *values]


def conditions(filters: Filters, problem: Problem) -> list[str]:
    return [condition.lay_text or condition.text for condition in in_effect(filters, problem)]


def is_large(problem: Problem) -> bool:
    """Whether there are too many projects to name them all."""
    return len(problem.projects) > _MOST_NAMED


def largest_and_rest(ordered: Sequence[T], most: int) -> tuple[Sequence[T], Sequence[T]]:
    """A rest of one is not worth a line that hides its name."""
    return (ordered, []) if len(ordered) <= most + 1 else (ordered[:most], ordered[most:])


def named_or_counted(projects: Sequence[str]) -> str:
    return listed(projects) if len(projects) <= _MOST_IN_A_SENTENCE else f"{len(projects):,} projects"


def is_title(text: str) -> bool:
    """Whether it fits two lines of a slide."""
    return width(text) <= _LONGEST_TITLE


def the_other(rest: Sized) -> str:
    return f"The other {len(rest):,}"


def input_cell(cell: Any) -> Cell:
    """A cell of the table of projects, for a workbook."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, dict):
        return formula_text_for(cell)
    if isinstance(cell, list):
        return "; ".join(map(str, cell))
    if isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < 10**15):
        return Amount(cell)
    return "" if cell is None else str(cell)
