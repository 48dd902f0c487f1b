"""The linear relaxation: where to start looking under a weighting, and a bound on what can be found."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.solver.calendar.program import (
    Inequalities,
    joined,
    load_into_highs,
    precedence_rows,
    precedence_size,
    resource_rows,
)
from tdmckp_core.solver.calendar.table import Table, least_by_project
from tdmckp_core.solver.highs import run_highs, set_options
from tdmckp_core.solver.steps import Steps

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
    """Solved by HiGHS, each time from the last basis."""

    def __init__(self, table: Table) -> None:
        self._table = table
        stride = 1 + precedence_size(table) // _MOST_PRECEDENCE_ENTRIES
        self._rows = joined(resource_rows(table), precedence_rows(table, stride))
        self._highs = load_into_highs(table, self._rows, integral=False)
        set_options(self._highs, presolve="off")  # Which would forget the basis between slices.
        self._pivot_work = 1_000 + len(self._rows.row) // 5
        set_options(self._highs, simplex_iteration_limit=max(20, _WORK_FOR_A_SLICE // self._pivot_work))

    def solve(self, costs: Floats, allowed: Mask) -> Steps[Relaxed | None]:
        """None if HiGHS finds no solution."""
        from highspy import HighsModelStatus

        highs, options = self._highs, np.arange(len(costs), dtype=np.int32)
        scale = float(abs(costs).max()) or 1.0
        highs.changeColsCost(len(costs), options, costs / scale)
        highs.changeColsBounds(len(costs), options, np.zeros(len(costs)), allowed.astype(float))
        for _ in range(_MOST_SLICES):
            run_highs(highs)
            yield (20 + max(0, highs.getInfo().simplex_iteration_count)) * self._pivot_work
            if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
                break
        if highs.getModelStatus() == HighsModelStatus.kIterationLimit:
            return (yield from estimate(self._table, costs, allowed))
        if highs.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        duals = np.maximum(-np.array(solution.row_dual)[: len(self._rows.limit)], 0.0) * scale
        relaxed = _priced(self._table, self._rows, np.where(allowed, costs, np.inf), duals)
        return replace(relaxed, shares=np.array(solution.col_value))


def estimate(table: Table, costs: Floats, allowed: Mask) -> Steps[Relaxed]:
    """A quick stand-in without prerequisites: raise the prices of overfilled rows, and lower the others."""
    rows = resource_rows(table)
    room, gain = (
        np.maximum(rows.limit, 0.5),
        -least_by_project(table, -costs) - least_by_project(table, costs),
    )
    duals, costs = gain.sum() / (4 * len(room) * room), np.where(allowed, costs, np.inf)
    best = relaxed = _priced(table, rows, costs, duals)
    for step in np.geomspace(0.7, 0.02, _ESTIMATE_ROUNDS):
        loads = np.bincount(rows.row, rows.coefficient * relaxed.shares[rows.option], len(room))
        duals = duals * np.exp(step * np.clip((loads - rows.limit) / room, -1, 1))
        relaxed = _priced(table, rows, costs, duals)
        best = relaxed if relaxed.bound > best.bound else best
        yield 5_000 + 2 * len(rows.row) + 2 * len(costs)
    return best


def _priced(table: Table, rows: Inequalities, costs: Floats, duals: Floats) -> Relaxed:
    """The Lagrangian relaxation: each project takes its best option, and pays for what that uses."""
    priced = costs + np.bincount(rows.option, duals[rows.row] * rows.coefficient, len(costs))
    least = least_by_project(table, priced)
    reduced_costs = priced - least[table.project]
    is_best = (reduced_costs == 0).astype(float)
    return Relaxed(
        is_best / np.add.reduceat(is_best, table.first_option[:-1])[table.project],
        reduced_costs,
        duals[: len(table.room)] / rows.size[: len(table.room)],
        float(least.sum() - duals @ rows.limit - _ROUNDING * (abs(least).sum() + duals @ abs(rows.limit))),
    )
