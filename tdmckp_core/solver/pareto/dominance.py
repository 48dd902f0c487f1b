"""Which rows are dominated by others."""

from __future__ import annotations

from functools import partial

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import kernel
from tdmckp_core.solver.pareto.sweep import group_equal_keys, sweep
from tdmckp_core.solver.pareto.tree import FIRST_COLUMN, empty_tree
from tdmckp_core.solver.steps import STEP_WORK, Steps, in_parallel

CLEAR_GAP = 1e-9
"""A difference of this share of the sizes involved is surely no rounding noise."""
_WORTH_TWO_CORES = 8_000


def find_dominators(
    rows: Floats, columns: Indices, exact_below: int = 0, keys: Indices | None = None, roughly: bool = False
) -> Steps[tuple[Indices, Indices]]:
    """The rows sorted, and for each row a nondominated one that is no worse in any of `columns`, or -1.

    Only rows with equal `keys` are compared. Of equal rows the first dominates the others. Rounding noise is
    forgiven in the columns from `exact_below` on. A row that wins only by noise may be kept.
    Many rows filtered `roughly` are cut in two along the first column, for two cores; that may leave more.
    """
    count = len(rows)
    rows, varying = np.ascontiguousarray(rows), np.array(columns, np.int64)
    varying = varying[: _keep_varying(rows, varying)]
    points, noise = np.empty((count, max(3, len(varying)))), np.zeros(max(3, len(varying)))
    _gather(rows, varying, points)
    noise[: len(varying)] = NOISE * (varying >= exact_below)
    order, edges = np.arange(count), np.array([0, count])
    if keys is not None and keys.shape[1]:
        table, edges = np.full(2 << count.bit_length(), -1), np.zeros(count + 2, np.int64)
        group_equal_keys(np.ascontiguousarray(keys), table, np.empty(count, np.int64), edges, order)
        roughly = False
    parts = [(order, edges)]
    if roughly and count * (3 if len(varying) > 3 else 1) > _WORTH_TWO_CORES:
        is_low = points[:, 0] <= np.median(points[:: 1 + count // 200, 0])
        parts = [(half, np.array([0, len(half)])) for half in map(np.flatnonzero, (is_low, ~is_low))]
    dominator, sweeps = np.empty(count, np.int64), []
    for order, edges in parts:
        tree, size = empty_tree(points, len(order) if len(varying) > 3 else 0), len(order) + 1
        tree.state[FIRST_COLUMN] = 1
        scratch = (
            np.empty((size, 3)),
            np.empty((2, size), np.int64),
            np.zeros(len(noise)),
            np.zeros(4, np.int64),
        )
        sweeps.append(partial(sweep, tree, noise, order, edges, dominator, *scratch, STEP_WORK))
    yield count * 2 + 5_000
    work = STEP_WORK
    while work >= STEP_WORK:
        work = max(in_parallel(sweeps))
        yield work
    return np.concatenate([order for order, _ in parts]), dominator


def nondominated(rows: Floats) -> Steps[Indices]:
    """The rows that no other dominates, sorted. Of equal rows, the first."""
    order, dominator = yield from find_dominators(rows, np.arange(rows.shape[1]))
    return order[dominator[order] < 0]


def near_ties(rows: Floats, dominator: Indices, columns: Indices, sizes: Floats) -> Indices:
    """The rows that may, but for rounding, equal their dominator in all of `columns`. Updates `sizes`."""
    tied = np.empty(len(rows), np.int64)
    return tied[: _list_near_ties(rows, dominator, np.ascontiguousarray(columns), sizes, tied)]


@kernel
def _list_near_ties(rows: Floats, dominator: Indices, columns: Indices, sizes: Floats, tied: Indices) -> int:
    for column in columns:
        size = sizes[column]
        for value in rows[:, column]:
            size = max(size, abs(value))
        sizes[column] = size
    count = 0
    for row in range(len(rows)):
        is_tied, other = dominator[row] >= 0, max(dominator[row], 0)
        for column in columns:
            k = np.uint64(column)
            is_tied &= rows[row, k] - rows[other, k] <= CLEAR_GAP * sizes[k]
        tied[count] = row
        count += is_tied
    return count


@kernel
def _keep_varying(rows: Floats, columns: Indices) -> int:
    """Move to the front those of `columns` that are not the same in all rows, and count them."""
    count = 0
    for column in columns:
        for row in range(len(rows) - 1, 0, -1):
            if rows[row, column] != rows[0, column]:
                columns[count] = column
                count += 1
                break
    return count


@kernel
def _gather(rows: Floats, columns: Indices, points: Floats) -> None:
    for row in range(len(rows)):
        for k in range(points.shape[1]):
            points[row, k] = rows[row, np.uint64(columns[k])] if k < len(columns) else 0.0
