"""A table that shows in one look-up that a candidate is clearly dominated. Most candidates end here."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, kernel
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

_MAX_CELLS = 1 << 19
_PAIRS_TO_A_CELL = 4
_SLACK = 1e-6
"""Of a cell. Measured from a far origin, a yield may round to one that is a little better."""


class Screen(NamedTuple):
    """A grid over the columns of a row from `first` on, but for the last. It is off if `first` is -1."""

    first: int
    time: int
    origins: Floats
    scales: Floats
    """Cells to the unit."""
    sizes: Indices
    least: Floats
    """For each cell, the least last column among the rivals that are no worse than the cell's best corner."""
    gap: float
    """What the last column must lose by, so that the loser cannot end in a tie."""


NO_SCREEN = Screen(-1, 0, np.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0), 0.0)


def screen_of(rivals: Floats, first: int, time: int, candidates: int, last_size: float) -> Screen:
    """A screen over the columns from `first` on, as fine as pays for this many candidates."""
    axes = rivals.shape[1] - 1 - first
    if not len(rivals) or candidates < 4**axes:
        return NO_SCREEN
    origins, scales, sizes = np.empty(axes), np.empty(axes), np.empty(axes, np.int64)
    cells = lay_grid(rivals, first, min(candidates // _PAIRS_TO_A_CELL, _MAX_CELLS), origins, scales, sizes)
    screen = Screen(first, time, origins, scales, sizes, np.empty(cells), CLEAR_GAP * float(last_size))
    mark_rivals(screen, rivals)
    return screen


@kernel
def lay_grid(rivals: Floats, first: int, cells: int, origins: Floats, scales: Floats, sizes: Indices) -> int:
    """Lay at most about so many `cells` over the rivals, and return how many it came to."""
    total = 1
    for axis in range(len(sizes)):
        low, high, is_whole = math.inf, -math.inf, True
        for value in rivals[:, first + axis]:
            low, high, is_whole = min(low, value), max(high, value), is_whole and value == np.floor(value)
        share = max(1.0, (cells / total) ** (1 / (len(sizes) - axis)))
        # Powers of two divide exactly, so whole times and amounts lose nothing to the rounding.
        step = 2.0 ** np.ceil(math.log2(max((high - low) / share, 1.0 if is_whole else 1e-200)))
        origins[axis], scales[axis], sizes[axis] = low, 1 / step, math.ceil((high - low) / step + _SLACK) + 1
        total *= sizes[axis]
    return total


@inlined
def _own_cell(screen: Screen, row: Floats) -> int:
    """The cell of a row that is rounded towards worse, or -1 if that is off the grid."""
    cell = 0
    for axis in range(len(screen.sizes)):
        place = (row[screen.first + axis] - screen.origins[axis]) * screen.scales[axis]
        place += _SLACK * (screen.first + axis > screen.time)
        if not place <= screen.sizes[axis] - 1:
            return -1
        cell = cell * screen.sizes[axis] + math.ceil(max(place, 0.0))
    return cell


@kernel
def mark_rivals(screen: Screen, rivals: Floats) -> None:
    """Put each in its own cell, and then let each cell know of all better cells."""
    least, stride = screen.least, len(screen.least)
    for cell in range(len(least)):
        least[cell] = math.inf
    for rival in range(len(rivals)):
        cell = _own_cell(screen, rivals[rival])
        if cell >= 0:
            least[cell] = min(least[cell], rivals[rival, -1])
    for size in screen.sizes[:-1]:
        stride //= size
        for block in range(0, len(least), stride * size):
            for start in range(block + stride, block + stride * size, stride):
                better, cells = least[start - stride : start], least[start : start + stride]
                for cell in range(len(cells)):
                    cells[cell] = min(cells[cell], better[cell])
    for start in range(0, len(least), stride):
        lowest, cells = math.inf, least[start : start + stride]
        for cell in range(len(cells)):
            cells[cell] = lowest = min(lowest, cells[cell])


@inlined
def skip_dominated(screen: Screen, rows: Floats, label: int, stop: int, run: Floats, ready: float) -> int:
    """The first label from `label` on that no rival clearly dominates after a run no better than `run`.

    `run` is laid out as a row, and was valued at `ready`. There is a screen only where earlier is better, so
    it is an optimistic run for every label that is ready no sooner.
    """
    first, time, last, sizes = screen.first, screen.time, rows.shape[1] - 1, screen.sizes
    if first < 0:
        return label
    lead = run[last] - screen.gap
    # Time and two or three yields, with all that is constant taken out of the loop.
    if first == time and 2 <= len(sizes) <= 3:
        level, inner = (run[time] - screen.origins[0]) * screen.scales[0], len(sizes) - 1
        if not level >= 0:
            return label
        plane = screen.least[int(min(level, sizes[0] - 1)) * (len(screen.least) // sizes[0]) :]
        shift, scale, top = run[last - 1] - screen.origins[inner], screen.scales[inner], sizes[inner] - 1.0
        outer_shift, outer_scale = run[time + 1] - screen.origins[1], screen.scales[1]
        while label < stop:
            row = rows[np.uint64(label)]
            place = (row[np.uint64(last - 1)] + shift) * scale
            if not (row[np.uint64(time)] >= ready and place >= 0):
                break
            cell = int(min(place, top))
            if inner == 2:
                place = (row[np.uint64(time + 1)] + outer_shift) * outer_scale
                if not place >= 0:
                    break
                cell += int(min(place, sizes[1] - 1.0)) * sizes[2]
            if not row[np.uint64(last)] + lead > plane[np.uint64(cell)]:
                break
            label += 1
        return label
    while label < stop and rows[label, time] >= ready:
        cell = 0
        for axis in range(len(sizes)):
            k = np.uint64(first + axis)
            value = run[k] if first + axis == time else rows[np.uint64(label), k] + run[k]
            place = (value - screen.origins[axis]) * screen.scales[axis]
            if not place >= 0:
                return label
            cell = cell * sizes[axis] + int(min(place, sizes[axis] - 1))
        if not rows[label, last] + lead > screen.least[np.uint64(cell)]:
            break
        label += 1
    return label
