"""Every limit of some budgets as one list, and what a plan uses of each in every draw."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

import numpy as np

from tdmckp_core.analysis.odds.draws import Draws, uncertainty_of
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Mask

_RUNS_AT_ONCE = 200


@dataclass(frozen=True)
class Limit:
    budget: int
    amount: float
    period: int | None
    """None for the whole budget."""
    periods: range
    """Those whose spending counts. The one after the calendar's last has all that is spent later."""
    moment: float | None = None
    """Instead, for what is held at once: the time at which it is counted."""


def uncertain_budgets(problem: Problem) -> list[int]:
    costs = uncertainty_of(problem).costs
    return [k for k in range(len(problem.budgets)) if any(own[k] for own in costs)]


class Limits:
    """Arrays have a row for each limit."""

    def __init__(self, problem: Problem, budgets: Iterable[int]) -> None:
        self.problem = problem
        self.all = [limit for budget in budgets for limit in _limits_of(problem, budget)]
        self.amounts = np.array([limit.amount for limit in self.all])
        self.rows = {
            budget: [row for row, _ in rows]
            for budget, rows in groupby(enumerate(self.all), lambda pair: pair[1].budget)
        }
        periods = range(len(problem.periods) + 1)
        self._covers = np.array([[p in limit.periods for p in periods] for limit in self.all], float)
        self._known = lru_cache(1 << 14)(self._shares)

    def planned(self, run: Run) -> Floats:
        """What the run uses at the most likely values."""
        uses = np.zeros(len(self.all))
        for budget, rows in self.rows.items():
            if self.problem.budgets[budget].at_once:
                uses[rows] = run.costs[budget] * self.shares(run)[rows]
            else:
                uses[rows] = self._added(rows, run.spending[budget].items())
        return uses

    def shares(self, run: Run) -> Floats:
        """What it uses for each unit that it costs more."""
        return self._known(run.project, run.start, run.finish)

    def uses(self, plan: Plan, draws: Draws) -> Floats:
        """A column for each draw."""
        uses = np.zeros((len(self.all), draws.count))
        for budget, rows in self.rows.items():
            own = uses[rows[0] : rows[-1] + 1]
            if self.problem.budgets[budget].at_once:
                own += sum((self.planned(run)[rows, None] for run in plan.runs), np.zeros((len(rows), 1)))
            else:
                own += self._added(rows, plan.spending[budget].items())[:, None]
            for first in range(0, len(plan.runs), _RUNS_AT_ONCE):
                drawn = [
                    (self.shares(run)[rows], deviation)
                    for run in plan.runs[first : first + _RUNS_AT_ONCE]
                    if (deviation := draws.cost(run, budget)) is not None
                ]
                if drawn:
                    shares, deviations = map(np.array, zip(*drawn, strict=True))
                    own += np.einsum("rl,rd->ld", shares, deviations)  # Threads would only slow it.
        return uses

    def exceeded(self, uses: Floats) -> Mask:
        """By more than rounding noise, so that a plan exactly at a limit keeps it."""
        return np.asarray(uses > (self.amounts * (1 + NOISE))[:, None])

    def chance(self, uses: Floats) -> float:
        """That every limit is kept."""
        return float((~self.exceeded(uses).any(axis=0)).mean())

    def _added(self, rows: list[int], spending: Iterable[tuple[int, Fraction]]) -> Floats:
        by_period = np.zeros(self._covers.shape[1])
        for period, amount in spending:
            by_period[min(period, len(by_period) - 1)] += float(amount)
        added = self._covers[rows] @ by_period
        return np.where(abs(added) <= NOISE * abs(by_period).max(), 0.0, added)

    def _shares(self, project: int, start: float, finish: float) -> Floats:
        problem, shares = self.problem, np.ones(len(self.all))
        for index, rows in self.rows.items() if problem.periods else ():
            budget, outlay = problem.budgets[index], problem.projects[project].outlays[index]
            if budget.at_once:
                held = Run(project, start, finish, (), ())
                shares[rows] = [held.is_under_way(self.all[row].moment or 0.0) for row in rows]
                continue
            # A list scales as a whole. One that adds up to 0 has no shape to keep.
            amounts = list(map(Fraction, outlay)) if isinstance(outlay, tuple) else []
            shape = [amount / whole for amount in amounts] if (whole := sum(amounts)) else Fraction(1)
            spread = problem.calendar.spread(shape, start, finish).items()
            shares[rows] = self._added(rows, ((p, part * (1 + budget.inflation) ** p) for p, part in spread))
        return shares


def _limits_of(problem: Problem, index: int) -> Iterator[Limit]:
    """Of money, the whole budget comes last."""
    budget, count = problem.budgets[index], len(problem.periods)
    if budget.at_once:
        calendar = problem.calendar
        for step in calendar.steps_between(0, calendar.end):
            period = calendar.period_of(moment := float(step * calendar.step))
            yield Limit(index, float(budget.per_period[period]), period, range(0), moment)
        return
    for period in range(len(budget.per_period)):
        periods, amount = budget.limit_in(period)
        yield Limit(index, float(amount), period, periods)
    if budget.total is None:
        yield Limit(index, float(budget.limit), None, range(count))
    else:
        yield Limit(index, float(budget.total), None, range(count + 1))
