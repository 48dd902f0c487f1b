"""A table that shows in one look-up that a candidate is clearly beaten. Most candidates end here."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.result import Floats, Indices
from tdmckp_core.solver.kernels.jit import inlined, kernel


class Screen(NamedTuple):
    """A grid over the columns of a row from `first` on, but for the last. It is off if `first` is -1."""

    first: int
    origins: Floats
    scales: Floats
    """Cells to the unit."""
    sizes: Indices
    least: Floats
    """For each cell, the least last column among the rivals that are no worse than the cell's best corner."""
    gap: float
    """What the last column must lose by, so that the loser cannot end in a tie."""


NO_SCREEN = Screen(-1, np.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0), 0.0)


@kernel
def fill_screen(screen: Screen, rivals: Floats) -> None:
    """`least` starts infinite. Rivals are rounded towards worse, and candidates towards better."""
    least = screen.least
    for rival in range(len(rivals)):
        cell = 0
        for axis in range(len(screen.sizes)):
            place = (rivals[rival, screen.first + axis] - screen.origins[axis]) * screen.scales[axis]
            cell = cell * screen.sizes[axis] + math.ceil(place)
        least[cell] = min(least[cell], rivals[rival, -1])
    stride = len(least)
    for size in screen.sizes:
        stride //= size
        for block in range(0, len(least), stride * size):
            for cell in range(block + stride, block + stride * size):
                least[np.uint64(cell)] = min(least[np.uint64(cell)], least[np.uint64(cell - stride)])


@inlined
def is_screened_out(
    screen: Screen, rows: Floats, label: int, change: Floats, finish: float, time: int
) -> bool:
    """Whether a rival clearly beats the label's row plus `change`, with its finish set to `finish`."""
    cell, last = 0, rows.shape[1] - 1
    for axis in range(len(screen.sizes)):
        k = np.uint64(screen.first + axis)
        value = finish if k == time else rows[np.uint64(label), k] + change[k]
        place = (value - screen.origins[axis]) * screen.scales[axis]
        if not place >= 0:
            return False
        cell = cell * screen.sizes[axis] + int(min(place, screen.sizes[axis] - 1))
    return bool(rows[np.uint64(label), last] + change[last] > screen.least[np.uint64(cell)] + screen.gap)
