"""With a calendar, a budget's limit in one period: on what is spent, or on what is held at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Self

from tdmckp_core.formatting import full_number, some_of
from tdmckp_core.model.exact import Amount
from tdmckp_core.model.measures import Measure, Spent
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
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

    def rows(self, problem: Problem) -> Iterator[Row]:
        periods, limit = problem.budgets[self.budget].limit_in(self.period)
        if problem.budgets[self.budget].at_once:
            yield from rows_by_step(
                self, Spent(self.budget, when="under way"), Fraction(limit), problem, periods
            )
        else:
            yield Row(self, Spent(self.budget), Fraction(limit), slots=periods)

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
            what = f"{budget.column} at once" if budget.at_once else budget.column
            carried = ", with what is left carried over" if budget.carry_over else ""
            clauses.append(f"The limit on {what} is {', and '.join(limits)}{carried}")
        return clauses


def rows_by_step(rule: Rule, held: Measure, limit: Amount, problem: Problem, periods: range) -> Iterator[Row]:
    """What is under way can rise only at a start, so a row for each step covers every moment."""
    count = int(problem.calendar.length / problem.calendar.step)
    for step in range(periods.start * count, periods.stop * count):
        yield Row(rule, held, limit, slots=range(step, step + 1))
