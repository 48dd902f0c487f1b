"""A plan's total in a budget's column is at most its limit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from tdmckp_core.formatting import full_number
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import Rule, Stated


@dataclass(frozen=True)
class BudgetLimit(Rule):
    budget: int

    remedy = "raise the budget"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return (cls(index) for index, budget in enumerate(stated.budgets) if budget.total is not None)

    def impose(self, constraints: Constraints) -> None:
        constraints.limited_totals.append(self.budget)

    def faults(self, plan: Plan) -> Iterator[str]:
        budget, spent = plan.problem.budgets[self.budget], sum(plan.spending[self.budget].values())
        if spent > (budget.total or 0):
            total, limit = (
                full_number(float(spent), budget.unit),
                full_number(float(budget.total or 0), budget.unit),
            )
            yield f"Its {budget.column} comes to {total}; the budget is {limit}."

    def clause(self, problem: Problem) -> str:
        budget = problem.budgets[self.budget]
        return f"The {budget.column} budget is {full_number(float(budget.total or 0), budget.unit)}"

    def lifted_from(self, problem: Problem) -> Problem:
        """The label search reads the budget itself. It is quickest if nothing costs anything."""
        k, budgets = self.budget, list(problem.budgets)
        if problem.periods:
            return problem
        if any(group.budget == k for group in problem.constraints.groups):
            runs = zip(problem.projects, problem.constraints.max_runs, strict=True)
            budgets[k] = replace(
                budgets[k], total=sum((abs(p.costs[k]) * (n or 0) for p, n in runs), Decimal(0))
            )
            return replace(problem, budgets=tuple(budgets))
        free = (replace(p, costs=(*p.costs[:k], Decimal(0), *p.costs[k + 1 :])) for p in problem.projects)
        return replace(problem, projects=tuple(free))
