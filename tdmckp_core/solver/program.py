"""An integer program that every valid plan satisfies, and the bound that any prices of its rows prove."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tdmckp_core.model.matrix import Matrix
from tdmckp_core.model.options import Precedence
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.highs import Option, check, new_highs

if TYPE_CHECKING:
    from highspy import Highs

_ROUNDING = 1e-12
"""Of the sizes of a sum's terms: far more than floats lose in making and adding them."""

NEVER, LAST, FIRST, DEADLINES = range(4)
"""When a column is branched on. `DEADLINES` come before all others, and are bisected."""


@dataclass(frozen=True, eq=False)
class Program:
    """Each column lies between its finite `lower` and `upper`, and each row's sum between its limits."""

    values: Floats
    """What a unit of each column adds to each of the problem's criteria. Less is better."""
    lower: Floats
    upper: Floats
    priority: Indices
    row: Indices
    column: Indices
    """Of each entry. Ascending."""
    coefficient: Floats
    floor: Floats
    ceiling: Floats
    size: Floats
    """What each row was divided by."""

    def priced(self, costs: Floats, prices: Floats) -> tuple[float, Floats]:
        """A cost that no solution is below, whatever the `prices` are; and the reduced costs.

        costs·x = prices·(Ax) + (costs - prices·A)·x, and each term is at least its value at one of its
        limits. So a solver's tolerances can only make the bound weaker.
        """
        limits = np.where(prices > 0, self.floor, self.ceiling)
        prices, limits = (np.where(np.isfinite(limits), each, 0.0) for each in (prices, limits))
        paid = prices[self.row] * self.coefficient
        reduced = costs - np.bincount(self.column, paid, len(costs))
        doubt = _ROUNDING * (abs(costs) + np.bincount(self.column, abs(paid), len(costs)))
        reduced -= doubt  # Columns are never negative, so this errs on the safe side.
        terms = np.append(prices * limits, reduced * np.where(reduced > 0, self.lower, self.upper))
        return float(terms.sum() - _ROUNDING * abs(terms).sum()), reduced

    def between(self, lower: Floats, upper: Floats) -> Program:
        return replace(self, lower=lower, upper=upper)

    def only(self, kept: Mask) -> Program:
        """With the other columns at 0."""
        entries = kept[self.column]
        column = (np.cumsum(kept) - 1)[self.column[entries]]
        columns = self.values[kept], self.lower[kept], self.upper[kept], self.priority[kept]
        rows = self.floor, self.ceiling, self.size
        return Program(*columns, self.row[entries], column, self.coefficient[entries], *rows)

    def add_columns_to(self, highs: Highs, costs: Floats) -> None:
        firsts = self.column.searchsorted(np.arange(len(costs))).astype(np.int32)
        rows = self.row.astype(np.int32)
        entries = len(rows), firsts, rows, self.coefficient
        check(highs.addCols(len(costs), costs, self.lower, self.upper, *entries), "the columns")

    def highs(self, costs: Floats | None, *, is_whole: bool = False, **options: Option) -> Highs:
        """A silent solver with the rows; and with the columns too, if they have `costs`."""
        highs, count, none = new_highs(**options), len(self.floor), np.empty(0, np.int32)
        entries = 0, np.zeros(count, np.int32), none, np.empty(0)
        check(highs.addRows(count, self.floor, self.ceiling, *entries), "the rows")
        if costs is not None:
            self.add_columns_to(highs, costs)
            if is_whole:
                columns = np.arange(len(costs), dtype=np.int32)
                highs.changeColsIntegrality(len(costs), columns, (self.priority != NEVER).astype(np.uint8))
        return highs

    def highs_in_steps(self, costs: Floats | None, pivots: int) -> Highs:
        """Each run pauses after so many pivots. Presolve would forget the basis between steps."""
        return self.highs(costs, presolve="off", simplex_iteration_limit=pivots)


class Builder:
    def __init__(self, criteria: int) -> None:
        self._criteria, self._column_count, self._row_count = criteria, 0, 0
        self._columns: list[list[Any]] = []
        self._entries: list[list[Any]] = [[np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)]]
        self._limits: list[list[Any]] = [[np.empty(0), np.empty(0)]]

    def columns(
        self, upper: ArrayLike, priority: ArrayLike, values: ArrayLike = 0.0, lower: ArrayLike = 0.0
    ) -> Indices:
        """One for each of `upper`."""
        parts = np.broadcast_arrays(np.array(lower, float), np.array(upper, float), np.array(priority))
        first, count = self._column_count, len(parts[0])
        self._columns.append([np.broadcast_to(values, (count, self._criteria)), *parts])
        self._column_count += count
        return np.arange(first, first + count)

    def rows(self, count: int, floor: ArrayLike = -np.inf, ceiling: ArrayLike = np.inf) -> Indices:
        self._limits.append([np.full(count, limit, float) for limit in (floor, ceiling)])
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def enter(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """The arguments are broadcast against one another. Entries in the same place add up."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, coefficients)])

    def one_each(self, project: Indices) -> None:
        """The first columns are options of these projects, and each project takes one of its own."""
        self.enter(self.rows(project.max(initial=-1) + 1, 1.0, 1.0)[project], np.arange(len(project)))

    def every_rule(self, matrix: Matrix) -> Indices:
        """The first columns are the matrix's options. The result is its rows."""
        self.one_each(matrix.options.project)
        rows = self.rows(len(matrix.room), ceiling=matrix.room)
        self.enter(rows[matrix.row], matrix.option, matrix.amount)
        self.in_order(matrix.options.order(matrix.problem))
        return rows

    def in_order(self, order: Precedence, stride: int = 1) -> None:
        """Started by t means that the prerequisite has finished by t less the lag, at every `stride`-th t."""
        first = order.first_option
        for later, earlier in order.prerequisites.tolist():
            ready_by = order.ready_by[first[later] : first[later + 1]]
            moments = ready_by[np.isfinite(ready_by)][::-stride, None]
            finished = order.finish[first[earlier] : first[earlier + 1]] <= moments
            # Of rows with the same finished options, the latest implies the others.
            is_needed = ~finished.all(axis=1) & (np.diff(finished.sum(axis=1), prepend=-1) != 0)
            rows = self.rows(int(is_needed.sum()), ceiling=0.0)
            for project, members, sign in ((later, ready_by <= moments, 1.0), (earlier, finished, -1.0)):
                row, option = np.nonzero(members[is_needed])
                self.enter(rows[row], option + first[project], sign)

    def program(self) -> Program:
        """Rows are scaled to about 1 by powers of two, which is exact."""
        values, lower, upper, priority = map(np.concatenate, zip(*self._columns, strict=True))
        row, column, coefficient = map(np.concatenate, zip(*self._entries, strict=True))
        floor, ceiling = map(np.concatenate, zip(*self._limits, strict=True))
        height = max(len(floor), 1)
        places, which = np.unique(
            column.astype(np.int64) * height + row.astype(np.int64), return_inverse=True
        )
        coefficient = np.bincount(which, coefficient, len(places))
        column, row = np.divmod(places[coefficient != 0], height)
        coefficient = coefficient[coefficient != 0]
        largest = np.zeros(len(floor))
        np.maximum.at(largest, row, abs(coefficient))
        size = np.ldexp(0.5, np.frexp(largest)[1])
        entries = row, column, coefficient / size[row]
        return Program(values, lower, upper, priority, *entries, floor / size, ceiling / size, size)
