"""A table that shows in one look-up that a candidate is clearly dominated. Most candidates end here."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, kernel
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

_MAX_CELLS = 1 << 19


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


def screen_of(rivals: Floats, first: int, candidates: int, last_size: float) -> Screen:
    """A screen over the columns from `first` on, as fine as pays for this many candidates."""
    axes = rivals.shape[1] - 1 - first
    if not len(rivals) or candidates < 4**axes:
        return NO_SCREEN
    low, high = (np.array([end(column) for column in rivals.T[first:-1]]) for end in (np.min, np.max))
    spans, cells, steps = np.maximum(high - low, 1e-200), min(candidates // 4, _MAX_CELLS), []
    for axis, span in enumerate(spans.tolist()):
        # Powers of two divide exactly, so whole numbers lose nothing to the rounding.
        steps.append(2.0 ** math.ceil(math.log2(span / max(1.0, cells ** (1 / (axes - axis))))))
        if steps[-1] < 1 and _is_whole(rivals[:, first + axis]):
            steps[-1] = 1.0
        cells = int(cells / (span / steps[-1] + 1)) + 1
    scales = 1 / np.array(steps)
    sizes = np.ceil((high - low) * scales).astype(np.int64) + 1
    screen = Screen(first, low, scales, sizes, np.full(sizes.prod(), np.inf), CLEAR_GAP * float(last_size))
    return with_rivals(screen, [rivals])


def with_rivals(screen: Screen, groups: Iterable[Floats]) -> Screen:
    """The screen, knowing these rows too. It shares its table with the one given."""
    largest = max((mark_rivals(screen, rows) for rows in groups), default=0.0)
    spread_rivals(screen)
    return screen._replace(gap=max(screen.gap, CLEAR_GAP * largest))


def _is_whole(values: Floats) -> bool:
    return bool(values[-1] % 1 == 0 and (np.rint(values) == values).all())


@kernel
def mark_rivals(screen: Screen, rivals: Floats) -> float:
    """Put each in its own cell, rounded towards worse. Returns the largest size in the last column."""
    least, largest = screen.least, 0.0
    for rival in range(len(rivals)):
        cell, inside = 0, True
        for axis in range(len(screen.sizes)):
            place = (rivals[rival, screen.first + axis] - screen.origins[axis]) * screen.scales[axis]
            inside &= place <= screen.sizes[axis] - 1
            cell = cell * screen.sizes[axis] + math.ceil(min(max(place, 0.0), screen.sizes[axis] - 1.0))
        if inside:
            least[cell], largest = min(least[cell], rivals[rival, -1]), max(largest, abs(rivals[rival, -1]))
    return largest


@kernel
def spread_rivals(screen: Screen) -> None:
    """Let each cell know of the rivals in all better cells. Candidates are rounded towards better."""
    least = screen.least
    stride = len(least)
    for size in screen.sizes:
        stride //= size
        for block in range(0, len(least), stride * size):
            for cell in range(block + stride, block + stride * size):
                least[np.uint64(cell)] = min(least[np.uint64(cell)], least[np.uint64(cell - stride)])


@inlined
def skip_dominated(
    screen: Screen, rows: Floats, label: int, stop: int, run: Floats, ready: float, time: int
) -> int:
    """The first label from `label` on that no rival clearly dominates after a run no better than `run`.

    `run` is laid out as a row, and was valued at `ready`. There is a screen only where earlier is better, so
    it is an optimistic run for every label that is ready no sooner.
    """
    first, last, sizes = screen.first, rows.shape[1] - 1, screen.sizes
    if first < 0:
        return label
    lead = run[last] - screen.gap
    if (
        first == time and len(sizes) == 2
    ):  # Time and two yields, with all that is constant taken out of the loop.
        level = (run[time] - screen.origins[0]) * screen.scales[0]
        if not level >= 0:
            return label
        line = screen.least[int(min(level, sizes[0] - 1)) * sizes[1] :]
        shift, scale, top = run[time + 1] - screen.origins[1], screen.scales[1], sizes[1] - 1.0
        while label < stop:
            row = rows[np.uint64(label)]
            place = (row[np.uint64(time + 1)] + shift) * scale
            if not (row[np.uint64(time)] >= ready and place >= 0):
                break
            if not row[np.uint64(last)] + lead > line[np.uint64(min(place, top))]:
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
