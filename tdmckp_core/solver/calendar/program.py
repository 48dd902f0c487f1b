"""The table as a linear program: one variable for each option, between 0 and 1."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tdmckp_core.model.options import Precedence
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.table import TIME, Table, entry_options, largest_uses
from tdmckp_core.solver.program import DEADLINES, FIRST, LAST, Builder

_LARGEST_USE = 2.0**20


def table_builder(table: Table, values: ArrayLike = (), *, stride: int = 1, coarse: bool = False) -> Builder:
    """With the table's rows, then those of `Builder.in_order`, and then one for each project.

    `coarse` rounds long numbers down, so that no plan is within a solver's tolerance of a limit.
    """
    builder, unit = Builder(np.shape(values)[-1]), np.ones(len(table.room))
    builder.columns(np.ones(len(table.project)), np.where(np.isfinite(table.start), LAST, FIRST), values)
    if coarse:
        unit = np.maximum(2.0 ** np.ceil(np.log2(largest_uses(table))) / _LARGEST_USE, 1.0)
    rows = builder.rows(len(unit), ceiling=table.room // unit)
    builder.enter(rows[table.row], entry_options(table), table.use // unit[table.row])
    builder.in_order(
        Precedence(table.first_option, table.finish, table.ready_by, table.prerequisites), stride
    )
    builder.one_each(table.project)
    return builder


def add_last_finish(builder: Builder, table: Table, values: Floats) -> None:
    """Where time counts, with `values` for a unit of it: a column for "lasts until" each finish."""
    finishes = np.setdiff1d(table.values[:, TIME], [0.0])
    if count := len(finishes):
        lasts = builder.columns(np.ones(count), DEADLINES, np.outer(np.diff(finishes, prepend=0.0), values))
        in_turn = builder.rows(count - 1, ceiling=0.0)
        builder.enter(in_turn[:, None], np.column_stack([lasts[1:], lasts[:-1]]), [1, -1])
        runs, rows = np.flatnonzero(table.values[:, TIME] > 0), builder.rows(count, ceiling=0.0)
        finish = finishes.searchsorted(table.values[runs, TIME])
        builder.enter(rows[finish], runs)
        builder.enter(rows, lasts, -np.bincount(finish, minlength=count))


def precedence_size(table: Table) -> int:
    """At least as many entries as `Builder.in_order` makes in full."""
    options = np.diff(table.first_option)[table.prerequisites]
    return int((options[:, 0] * (options[:, 0] // 2 + 1 + options[:, 1])).sum())
