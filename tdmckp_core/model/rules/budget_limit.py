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
        return map(cls, range(len(stated.budgets)))

    def impose(self, constraints: Constraints) -> None:
        """The engines read the limit from the budget itself."""

    def faults(self, plan: Plan) -> Iterator[str]:
        budget, spent = plan.problem.budgets[self.budget], sum(plan.spending[self.budget].values())
        if spent > budget.limit:
            total, limit = full_number(float(spent)), full_number(float(budget.limit))
            yield f"Its {budget.column} comes to {total}; the budget is {limit}."

    def clause(self, problem: Problem) -> str:
        budget = problem.budgets[self.budget]
        return f"The {budget.column} budget is {full_number(float(budget.limit))}"

    def lifted_from(self, problem: Problem) -> Problem:
        k = self.budget
        free = (replace(p, costs=(*p.costs[:k], Decimal(0), *p.costs[k + 1 :])) for p in problem.projects)
        return replace(problem, projects=tuple(free))
