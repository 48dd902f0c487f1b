"""Every run that a calendar allows, as arrays: when it ends, what it yields, and exactly what it uses."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import cost_of, finish_of, yields_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.model.rules.rule import is_after
from tdmckp_core.solver.steps import Steps

_WORK_FOR_A_RUN = 4_000
_WORK_FOR_AN_AMOUNT = 500
_BYTES_FOR_AN_ENTRY = 150


@dataclass(frozen=True)
class Uses:
    """Of one budget: option `option[k]` uses `amounts[which[k]]` in `period[k]`, or holds it from then."""

    option: Indices
    period: Indices
    which: Indices
    amounts: list[Fraction]
    floats: Floats
    """Each entry's amount, rounded."""

    def totals(self, options: int) -> Floats:
        return np.bincount(self.option, self.floats, options).astype(float)


@dataclass(frozen=True)
class Runs:
    """By project and then by start. A project that may be left out has that as its last option."""

    project: Indices
    start: Floats
    finish: Floats
    """Like `start`, infinite for leaving the project out."""
    yields: Floats
    uses: list[Uses]
    failures: dict[int, ProblemError]
    """The options for which a formula has no value. What it would have given counts as 0."""


def list_runs(problem: Problem, memory_limit: float) -> Steps[Runs]:
    calendar, rules = problem.calendar, problem.constraints
    steps_between, nothing = cache(calendar.steps_between), (0.0,) * len(problem.summed_criteria)
    start_at = cache(lambda step: float(step * calendar.step))
    ledgers = [_Ledger(problem, index) for index in range(len(problem.budgets))]
    options: list[tuple[float, ...]] = []
    failures: dict[int, ProblemError] = {}
    for row in range(len(problem.projects)):
        steps = steps_between(rules.earliest_start[row], rules.latest_start[row])
        for start in map(start_at, steps if rules.max_runs[row] != 0 else ()):
            finish, yields = start, nothing
            try:
                finish = finish_of(problem, row, start)
                if is_after(finish, rules.latest_finish(row)):
                    continue
                for ledger in ledgers:
                    ledger.enter(len(options), row, start, finish)
                yields = yields_of(problem, row, start)
            except ProblemError as error:
                if start >= rules.latest_finish(row):
                    continue
                failures[len(options)] = error
            options.append((row, start, finish, *yields))
            yield _WORK_FOR_A_RUN
        if not rules.mandatory[row]:
            options.append((row, math.inf, math.inf, *nothing))
        if sum(map(len, ledgers)) * _BYTES_FOR_AN_ENTRY > memory_limit:
            raise MemoryError
    columns = np.array(options).reshape(-1, 3 + len(nothing))
    uses = []
    for ledger in ledgers:
        uses.append((yield from ledger.uses()))
    return Runs(columns[:, 0].astype(np.int64), columns[:, 1], columns[:, 2], columns[:, 3:], uses, failures)


class _Ledger:
    """Exact arithmetic is dear, so a run that is another one put off by whole periods shares its amounts."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self._problem, self._index, self._budget = problem, budget, problem.budgets[budget]
        self._entries, self._amounts = array("q"), list[Fraction]()
        self._shapes: dict[tuple[Fraction, Fraction], int] = {}
        self._patterns: dict[tuple[int, int], list[tuple[int, int]]] = {}
        self._place = cache(self._place_in_calendar)

    def __len__(self) -> int:
        return len(self._entries) // 3

    def enter(self, option: int, row: int, start: float, finish: float) -> None:
        period, shape = self._place(start, finish)
        is_fixed = isinstance(self._problem.projects[row].outlays[self._index], Decimal | tuple)
        if not is_fixed or (row, shape) not in self._patterns:
            self._patterns[row, shape] = list(self._pattern(row, start, finish, period))
        for delay, which in self._patterns[row, shape]:
            self._entries.extend((option, period + delay, which))

    def uses(self) -> Steps[Uses]:
        option, period, which = np.array(self._entries, np.int64).reshape(-1, 3).T
        if not self._budget.inflation:
            return Uses(option, period, which, self._amounts, np.array(self._amounts, float)[which])
        width = int(period.max(initial=0)) + 1
        factors = [(1 + self._budget.inflation) ** power for power in range(width)]
        pairs, which = np.unique(which * width + period, return_inverse=True)
        amounts, floats = [], []
        for pair in pairs.tolist():
            amounts.append(self._amounts[pair // width] * factors[pair % width])
            floats.append(float(amounts[-1]))
            yield _WORK_FOR_AN_AMOUNT
        return Uses(option, period, which, amounts, np.array(floats)[which])

    def _place_in_calendar(self, start: float, finish: float) -> tuple[int, int]:
        """The period of the start, and a number for the start and finish as seen from its opening."""
        calendar = self._problem.calendar
        period, within = divmod(calendar.moment(start), calendar.length)
        shape = within, calendar.moment(finish) - period * calendar.length
        return period, self._shapes.setdefault(shape, len(self._shapes))

    def _pattern(self, row: int, start: float, finish: float, first: int) -> Iterator[tuple[int, int]]:
        cost = cost_of(self._problem, row, self._index, start)
        if self._budget.at_once and isinstance(cost, Fraction):
            spending = {first: cost}
        else:
            spending = self._problem.calendar.spread(cost, start, finish)
        for period, amount in spending.items():
            if amount:
                self._amounts.append(amount)
                yield period - first, len(self._amounts) - 1
