"""The rules that bound a sum, as rows of floats: a quick screen. The judge has the last word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.distinct import MaxDistinct
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.max_parallel import MaxParallel
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.model.rules.rule import Rule


@dataclass(frozen=True)
class Limit:
    rule: Rule
    amount: float
    budget: int | None = None
    """What is added up. With None, runs are counted."""
    periods: range | None = None
    """Only what is spent in these counts."""
    moment: float | None = None
    """Only what is under way then counts."""
    projects: frozenset[int] | None = None
    """Only these count."""
    is_floor: bool = False

    def use(self, run: Run) -> float:
        """A floor is a ceiling on the negated sum."""
        if self.projects is not None and run.project not in self.projects:
            return 0.0
        if self.moment is not None and not run.is_under_way(self.moment):
            return 0.0
        amount = 1.0
        if self.budget is not None:
            parts = run.spending[self.budget].items()
            amount = sum(float(part) for p, part in parts if self.periods is None or p in self.periods)
        return -amount if self.is_floor else amount


class Limits:
    def __init__(self, problem: Problem) -> None:
        self.rows = [limit for rule in problem.rules for limit in _limits_of(problem, rule)]
        self.room = np.array([-row.amount if row.is_floor else row.amount for row in self.rows])
        self.is_floor = np.array([row.is_floor for row in self.rows], dtype=np.bool_)
        self.size = np.where(self.room, np.abs(self.room), 1.0)
        self._uses: dict[tuple[int, float], Floats] = {}

    def use(self, run: Run) -> Floats:
        if (key := (run.project, run.start)) not in self._uses:
            self._uses[key] = np.array([row.use(run) for row in self.rows])
        return self._uses[key]

    def load(self, runs: Iterable[Run]) -> Floats:
        return sum(map(self.use, runs), np.zeros(len(self.rows)))

    def excess(self, load: Floats) -> Floats:
        """By how much each row is overfilled; 0 where that is only rounding noise."""
        over = load - self.room
        return np.where(over > NOISE * self.size, over, 0.0)


def _limits_of(problem: Problem, rule: Rule) -> Iterator[Limit]:
    if isinstance(rule, BudgetLimit):
        yield Limit(rule, float(problem.budgets[rule.budget].total or 0), rule.budget)
    elif isinstance(rule, PeriodLimit):
        budget = problem.budgets[rule.budget]
        periods, most = budget.limit_in(rule.period)
        if not budget.at_once:
            yield Limit(rule, float(most), rule.budget, periods)
        else:
            yield from (Limit(rule, float(most), rule.budget, moment=t) for t in _starts(problem, periods))
    elif isinstance(rule, MaxParallel):
        yield from (Limit(rule, rule.count, moment=t) for t in _starts(problem, range(len(problem.periods))))
    elif isinstance(rule, GroupLimit):
        projects, budget_index, amount, is_floor = rule.bound
        yield Limit(rule, float(amount), budget_index, projects=frozenset(projects), is_floor=is_floor)
    elif isinstance(rule, MaxDistinct) and set(problem.constraints.max_runs) <= {0, 1}:
        yield Limit(rule, rule.count)


def _starts(problem: Problem, periods: range) -> list[float]:
    """What is held at once can rise only at a start."""
    step, count = problem.calendar.step, int(problem.calendar.length / problem.calendar.step)
    return [float(k * step) for k in range(periods.start * count, periods.stop * count)]
