"""A plan's total in a budget's column is at most its limit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Self

from tdmckp_core.formatting import full_number
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import Rule, Stated


@dataclass(frozen=True)
class BudgetLimit(Rule):
    budget: int

    remedy = "raise the budget"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return (cls(index) for index, budget in enumerate(stated.budgets) if budget.total is not None)

    def rows(self, problem: Problem) -> Iterator[Row]:
        yield Row(self, Spent(self.budget), Fraction(problem.budgets[self.budget].total or 0))

    def clause(self, problem: Problem) -> str:
        budget = problem.budgets[self.budget]
        return f"The {budget.column} budget is {full_number(float(budget.total or 0), budget.unit)}"

    def lifted_from(self, problem: Problem) -> Problem:
        """The label search reads the budget itself. It is quickest if nothing costs anything."""
        k, budgets = self.budget, list(problem.budgets)
        if problem.periods:
            return problem
        if any(isinstance(row.measure, Spent) and row.measure.budget == k for row in problem.rows):
            runs = zip(problem.projects, problem.constraints.max_runs, strict=True)
            budgets[k] = replace(
                budgets[k], total=sum((abs(p.costs[k]) * (n or 0) for p, n in runs), Decimal(0))
            )
            return replace(problem, budgets=tuple(budgets))
        free = (replace(p, outlays=(*p.costs[:k], Decimal(0), *p.costs[k + 1 :])) for p in problem.projects)
        return replace(problem, projects=tuple(free))
