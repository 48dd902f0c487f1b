"""A grid over two yields that holds the least third yield, to find dominators without a search."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.jit import inlined
from tdmckp_core.solver.labelling.kernels.rules import Int32s
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP


class GridAxis(NamedTuple):
    scale: float
    """Cells to the unit. A power of two, so that placing a value does not round."""
    first: float
    """The cell for all that is better than the grid reaches. Nothing is ever marked in it."""
    last: float


class Plane(NamedTuple):
    x: GridAxis
    y: GridAxis
    least: Floats
    """By y and x, the least z of the marked points that are no worse than the cell's best corner."""
    owner: Int32s
    """The point that has it."""


UNUSED = GridAxis(0.0, -1.0, 0.0)
"""Puts every point in one cell."""


def axis_over(best: float, worst: float, cells: float) -> GridAxis:
    """With half to all of so many `cells`, and a margin for points that are a little better."""
    span = max(worst - best, 1e-6 * abs(best), 1e-100)  # So that floats can count the cells.
    scale = 2.0 ** math.floor(math.log2(cells / span))
    return GridAxis(scale, math.floor((best - span / 10) * scale) - 1.0, float(math.ceil(worst * scale)))


def empty_plane(x: GridAxis, y: GridAxis) -> Plane:
    shape = int(y.last - y.first) + 2, int(x.last - x.first) + 2
    return Plane(x, y, np.full(shape, math.inf), np.zeros(shape, np.int32))


@inlined
def _in_cells(axis: GridAxis, value: float) -> float:
    """A value so small that the product is 0 must still lie on its own side of 0."""
    place = value * axis.scale
    return place if place else value


@inlined
def _cell(axis: GridAxis, value: float) -> int:
    if axis.scale == 0:
        return 1
    return int(np.floor(min(max(_in_cells(axis, value), axis.first), axis.last)) - axis.first)


@inlined
def _cell_after(axis: GridAxis, value: float) -> int:
    """The first cell whose best corner is no better than the value. It may be off the grid."""
    if axis.scale == 0:
        return 1
    return int(np.ceil(min(max(_in_cells(axis, value), axis.first + 1), axis.last + 2)) - axis.first)


@inlined
def least_before(plane: Plane, x: float, y: float) -> float:
    """The z of a marked point that is no worse in x and y, or infinity."""
    return float(plane.least[np.uint64(_cell(plane.y, y)), np.uint64(_cell(plane.x, x))])


@inlined
def mark(plane: Plane, point: int, x: float, y: float, z: float) -> int:
    """Returns how many cells it took. The z is marked a little worse, so that only clear losers lose."""
    column, end, taken = _cell_after(plane.x, x), plane.least.shape[1], 0
    z += CLEAR_GAP * abs(z)
    for row in range(_cell_after(plane.y, y), len(plane.least)):
        least, owner, cell = plane.least[np.uint64(row)], plane.owner[np.uint64(row)], column
        while cell < end and least[np.uint64(cell)] > z:
            least[np.uint64(cell)], owner[np.uint64(cell)] = z, point
            cell += 1
        if cell == column:
            break
        taken, end = taken + cell - column, cell
    return taken


@inlined
def loses_nearby(plane: Plane, xs: Floats, ys: Floats, x: float, y: float, z: float) -> bool:
    """Whether the owner of its cell, or of one of the three next worse, is no worse, and better in z."""
    row, column, loses = _cell(plane.y, y), _cell(plane.x, x), False
    for down in range(2):
        for across in range(2):
            cell = np.uint64(row + down), np.uint64(column + across)
            owner = np.uint64(plane.owner[cell])
            loses |= (plane.least[cell] < z) & (xs[owner] <= x) & (ys[owner] <= y)
    return loses
