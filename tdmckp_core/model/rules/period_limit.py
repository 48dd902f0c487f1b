"""With a calendar, a budget's limit in one period: on what is spent, or on what is held at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from tdmckp_core.formatting import full_number, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.rules.rule import Rule, Stated


@dataclass(frozen=True)
class PeriodLimit(Rule):
    budget: int
    period: int

    remedy = "raise a limit"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        for index, budget in enumerate(stated.budgets):
            yield from (cls(index, period) for period in range(len(budget.per_period)))

    def impose(self, constraints: Constraints) -> None:
        constraints.limited_periods.append((self.budget, self.period))

    def faults(self, plan: Plan) -> Iterator[str]:
        budget, spending = plan.problem.budgets[self.budget], plan.spending[self.budget]
        periods, limit = budget.limit_in(self.period)
        if (used := sum(spending.get(period, 0) for period in periods)) > limit:
            needs, allowed = budget.apart(float(used), float(limit))
            when = plan.problem.periods_text(periods)
            yield f"It needs {needs} of {_what(budget)} {when}; the limit is {allowed}."

    def clause(self, problem: Problem) -> str:
        return self.clauses(problem, [self])[0]

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        clauses = []
        for index, own in groupby(rules, lambda rule: rule.budget):
            budget, periods = problem.budgets[index], [rule.period for rule in own]
            limits = []
            for limit, alike in groupby(periods, budget.per_period.__getitem__):
                labels = some_of([problem.periods[period] for period in alike], 6)
                limits.append(f"{full_number(float(limit), budget.unit)} in {labels}")
            carried = ", with what is left carried over" * budget.carry_over
            clauses.append(f"The limit on {_what(budget)} is {', and '.join(limits)}{carried}")
        return clauses


def _what(budget: Budget) -> str:
    return budget.column + " at once" * budget.at_once
