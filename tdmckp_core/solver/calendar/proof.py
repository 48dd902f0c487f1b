"""Prove a front box by box: find the best plan in each, until all are empty."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.boxes import Boxes, thresholds
from tdmckp_core.solver.calendar.branching import Branching, suits_branching
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.milp import Milp, suits_highs
from tdmckp_core.solver.calendar.table import TIE_BREAK, Choices, Table, criterion_ranges

_HEAD_START = 100_000_000
"""The work that our own branch and bound gets in a box before HiGHS joins in."""
_WORK_FOR_A_STEP = 8_000


class Prover:
    """Works through its own boxes, so that two can run at once."""

    def __init__(self, front: Front, memory_limit: float) -> None:
        self._front, self._table, self._memory_limit = front, front.table, memory_limit
        self.boxes, self._objective = Boxes(front.table), _finest_criterion(front.table)
        self._can_branch = not front.payments and suits_branching(front.table, memory_limit / 4)
        self._can_use_highs = suits_highs(front.table, memory_limit)
        self.found: list[Choices] = []
        self.work = self.searched_boxes = 0
        self.rests_on_highs = self.has_failed = False
        self._box: Floats | None = None
        self._known = self._corner = np.empty(0)
        """The box that is being searched, less what the best plan in it rules out."""
        self._branching_work = self._highs_work = 0

    @property
    def is_idle(self) -> bool:
        return self._box is None and not len(self.boxes)

    def advance(self, quota: int) -> None:
        """What it finds must be added to the front before the next call."""
        self._known = thresholds(self._table, self._front.points, self._front.margins).T.copy()
        if self._box is not None:
            self._tighten(self._known)
        end = self.work + quota
        while self.work < end and not self.is_idle and not self.has_failed:
            self.work += _WORK_FOR_A_STEP + self._known.size // 4
            if self._box is not None:
                self._search(self._box)
            elif (box := self.boxes.pop(self._known)) is not None:
                self._box, self._corner, self._branching_work, self._highs_work = box, box.copy(), 0, 0
                if self._can_branch:
                    self._branching.start(box)

    @cached_property
    def _branching(self) -> Branching:
        return Branching(self._table, self._objective, self._memory_limit / 4)

    @cached_property
    def _milp(self) -> Milp:
        return Milp(self._front, self._objective, self._memory_limit / 2)

    def _search(self, box: Floats) -> None:
        can_branch = self._can_branch and not self._branching.has_failed
        can_use_highs = self._can_use_highs and not (self._highs_work and self._milp.has_failed)
        if can_branch and not (can_use_highs and self._branching_work > _HEAD_START + 3 * self._highs_work):
            plans, work = self._branching.advance()
            self._branching_work += work + _WORK_FOR_A_STEP
            has_ended = self._branching.has_ended
        elif can_use_highs:
            if not self._highs_work:
                self._milp.start(self._corner)
            plans, work = self._milp.advance()
            self._highs_work += work
            has_ended = self._milp.has_ended
            self.rests_on_highs |= has_ended
        else:
            self.has_failed = True
            return
        self.work += work
        for plan in plans:
            self._take(plan)
        if has_ended:
            self._close(box)

    def _take(self, plan: Choices) -> None:
        valid, points, margins = self._front.check(plan[None])
        if valid[0] and (points[0, :TIE_BREAK] <= self._corner).all():
            self.found.append(plan[None])
            known = thresholds(self._table, points, margins).T
            self._known = np.hstack([self._known, known])
            self._tighten(known)

    def _tighten(self, known: Floats) -> None:
        """A known plan in the box leaves only those that are better in the objective."""
        inside = known[self._objective, (known < self._corner[:, None]).all(axis=0)]
        if len(inside):
            self._corner[self._objective] = inside.min()
            if self._can_branch:
                self._branching.tighten(self._corner)

    def _close(self, box: Floats) -> None:
        if self._highs_work:
            self._milp.stop()
        self.boxes.mark_empty(self._corner)
        self.boxes.push(box)  # To be split by the plans that were found in it.
        self._box, self.searched_boxes = None, self.searched_boxes + 1


def _finest_criterion(table: Table) -> int:
    """The summed criterion with the most values. As the objective, it leaves the fewest boxes to search."""
    ranges = criterion_ranges(table)[1:]
    return int(np.where((table.grain[1:TIE_BREAK] > 0) | (ranges == 0), ranges, np.inf).argmax()) + 1
