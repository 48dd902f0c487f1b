"""Where an efficient plan could still be: boxes, each of all the points at or below a corner."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.table import TIE_BREAK, Table, criterion_ranges, ideal_point


def thresholds(table: Table, points: Floats, margins: Floats) -> Floats:
    """For each point and criterion, the largest value that is better than the point's."""
    below = np.nextafter(points - margins, -np.inf)
    return np.where(table.grain > 0, np.floor(below), below)[..., :TIE_BREAK]


def whole_box(table: Table) -> Floats:
    """With room to spare."""
    ideal = ideal_point(table)
    return np.asarray(ideal + 2 * criterion_ranges(table) + np.ceil(abs(ideal) * 1e-6))


class Boxes:
    """The corners are the local upper bounds of the known plans, split off only when they are needed.

    Every plan that no known one covers is in an open box. Corners are columns, which NumPy compares faster.
    """

    def __init__(self, table: Table) -> None:
        self._ideal = ideal_point(table)
        self._open = self._empty = np.empty((len(self._ideal), 0))

    def __len__(self) -> int:
        return int(self._open.shape[1])

    def push(self, corner: Floats) -> None:
        if (corner >= self._ideal).all() and not (self._open >= corner[:, None]).all(axis=0).any():
            self._open = np.column_stack([self._open, corner])

    def pop(self, known: Floats) -> Floats | None:
        """The newest box if it needs a search. Otherwise it is split or dropped. `known` has thresholds."""
        corner, self._open = self._open[:, -1], self._open[:, :-1]
        if (self._empty >= corner[:, None]).all(axis=0).any():
            return None
        inside = np.flatnonzero((known < corner[:, None]).all(axis=0))
        if not len(inside):
            return corner
        middle = inside[known[1, inside].argsort()[len(inside) // 2]]
        for child in np.where(np.eye(len(corner), dtype=bool), known[:, middle], corner):
            self.push(child)
        return None

    def mark_empty(self, corner: Floats) -> None:
        self._empty = np.column_stack([self._empty, corner])

    def share_with(self, idle: Boxes) -> None:
        """Hand over the oldest box, which is the largest, and what is known to be empty."""
        idle._open, self._open = self._open[:, :1], self._open[:, 1:]
        idle._empty = self._empty = np.unique(np.hstack([self._empty, idle._empty]), axis=1)
