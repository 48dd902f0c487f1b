"""The linear relaxation: where to start looking under a weighting, and a bound on what can be found."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.solver.calendar.program import precedence_size, table_builder
from tdmckp_core.solver.calendar.table import Table, entry_options, least_by_project
from tdmckp_core.solver.highs import run_highs
from tdmckp_core.solver.payments import NO_PAYMENTS, Payments
from tdmckp_core.solver.program import Program
from tdmckp_core.solver.steps import Steps

if TYPE_CHECKING:
    from highspy import Highs

_MOST_OPTIONS_FOR_HIGHS = 25_000
_MOST_ENTRIES_FOR_HIGHS = 300_000
_MOST_PRECEDENCE_ENTRIES = 100_000
_WORK_FOR_A_SLICE = 4_000_000
_MOST_SLICES = 100
_ESTIMATE_ROUNDS = 40
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Relaxed:
    shares: Floats
    """Of each option."""
    reduced_costs: Floats
    prices: Floats
    """For each of the table's rows, what a unit of room is worth."""
    bound: float
    """No valid plan costs less. It is worked out from the prices, and so rests on no tolerance of HiGHS."""


class Relaxation:
    """Solved by HiGHS, each time from the last basis. In a huge table it is estimated."""

    def __init__(self, table: Table, payments: Payments = NO_PAYMENTS) -> None:
        self.table, self.payments = table, payments

    @cached_property
    def _program(self) -> Program:
        stride = 1 + precedence_size(self.table) // _MOST_PRECEDENCE_ENTRIES
        self.payments.add_to(builder := table_builder(self.table, stride=stride))
        return builder.program()

    @property
    def _pivot_work(self) -> int:
        return 1_000 + (len(self._program.row) - len(self.table.project)) // 5

    @cached_property
    def _highs(self) -> Highs:
        pivots = max(20, _WORK_FOR_A_SLICE // self._pivot_work)
        return self._program.highs_in_steps(np.zeros(len(self._program.lower)), pivots)

    def solve(self, costs: Floats, allowed: Mask) -> Steps[Relaxed | None]:
        """None if HiGHS finds no solution."""
        from highspy import HighsModelStatus

        if len(costs) > _MOST_OPTIONS_FOR_HIGHS or len(self.table.row) > _MOST_ENTRIES_FOR_HIGHS:
            return (yield from estimate(self.table, costs, allowed))
        highs, options = self._highs, np.arange(len(costs), dtype=np.int32)
        scale = float(abs(costs).max()) or 1.0
        highs.changeColsCost(len(costs), options, costs / scale)
        highs.changeColsBounds(len(costs), options, np.zeros(len(costs)), allowed.astype(float))
        for _ in range(_MOST_SLICES * (10 if self.payments else 1)):  # An estimate knows little of funds.
            status = run_highs(highs)
            yield (20 + max(0, highs.getInfo().simplex_iteration_count)) * self._pivot_work
            if status != HighsModelStatus.kIterationLimit:
                break
        else:
            return (yield from estimate(self.table, costs, allowed))
        if status != HighsModelStatus.kOptimal:
            return None
        table, program, solution = self.table, self._program, highs.getSolution()
        duals = np.maximum(-np.array(solution.row_dual), 0.0) * scale * np.isinf(program.floor)
        paid = np.bincount(program.column, duals[program.row] * program.coefficient, len(program.lower))
        paid, for_payments = np.split(paid, [len(costs)])
        # Of the rows past the table's, only those of funds have limits that are not 0.
        refunds = np.append(
            (duals * program.ceiling)[len(table.room) :],
            -for_payments.clip(max=0) * program.upper[len(costs) :],
        )
        prices = (duals / program.size)[: len(table.room)]
        relaxed = _priced(table, np.where(allowed, costs, np.inf) + paid, prices)
        bound = relaxed.bound - refunds.sum() - _ROUNDING * abs(refunds).sum()
        return replace(relaxed, shares=np.array(solution.col_value)[: len(costs)], bound=float(bound))


def estimate(table: Table, costs: Floats, allowed: Mask) -> Steps[Relaxed]:
    """A quick stand-in without prerequisites: raise the prices of overfilled rows, and lower the others."""
    option, row, room = entry_options(table), table.row.astype(np.int64), np.maximum(table.room, 1)
    gain = -least_by_project(table, -costs) - least_by_project(table, costs)
    prices, costs, best = gain.sum() / (4 * len(room) * room), np.where(allowed, costs, np.inf), None
    for step in [*np.geomspace(0.7, 0.02, _ESTIMATE_ROUNDS), 0.0]:
        relaxed = _priced(table, costs + np.bincount(option, prices[row] * table.use, len(costs)), prices)
        best = relaxed if best is None or relaxed.bound > best.bound else best
        loads = np.bincount(row, table.use * relaxed.shares[option], len(room))
        prices = prices * np.exp(step * np.clip((loads - table.room) / room, -1, 1))
        yield 5_000 + 2 * len(row) + 2 * len(costs)
    return best or relaxed


def _priced(table: Table, priced: Floats, prices: Floats) -> Relaxed:
    """The Lagrangian relaxation: each project takes the option that is best with what it pays for its uses.

    The rows of prerequisites have a limit of 0, so only the table's own room is paid back.
    """
    least, refund = least_by_project(table, priced), prices @ table.room
    reduced_costs = priced - least[table.project]
    is_best = (reduced_costs == 0).astype(float)
    shares = is_best / np.add.reduceat(is_best, table.first_option[:-1])[table.project]
    bound = least.sum() - refund - _ROUNDING * (abs(least).sum() + refund)
    return Relaxed(shares, reduced_costs, prices, float(bound))
