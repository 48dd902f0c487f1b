"""Branch and bound, weakest bound first. Prices prove each node's bound, and so the least of them."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.program import DEADLINES, NEVER, Program
from tdmckp_core.solver.steps import Steps
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.relaxation import Sifting, Solution

_WHOLE = 1e-6
_MOST_NODES = 200_000


class _Split(NamedTuple):
    column: int
    amount: float
    """In the parent's solution."""
    is_up: bool
    parent: _Split | None


class BestFirst:
    def __init__(self, program: Program, incumbent: Incumbent, offer: Callable[[Floats], None]) -> None:
        """`offer` gets each node's solution, to make a plan of."""
        self._program, self._incumbent, self._offer = program, incumbent, offer
        self._relaxation = Sifting(program, program.values @ incumbent.sizes)
        self._numbers = count()
        self._open: list[tuple[float, int, _Split | None]] = [(-math.inf, 0, None)]
        self._closed = math.inf
        """The least bound of the nodes that cannot be split."""
        self._root: Solution | None = None
        self.guide: Solution | None = None
        """The first solution with one finish time for the whole plan. It shows where good plans are."""
        self._gains, self._trials = np.zeros((2, 2, len(program.lower)))
        """Pseudocosts: down and up, what splitting a column has added to the bound for each unit."""

    @property
    def bound(self) -> float:
        if self._root is None:
            return min(self._relaxation.bound_so_far, self._incumbent.cost)
        return min(self._open[0][0] if self._open else math.inf, self._closed, self._incumbent.cost)

    def steps(self) -> Steps[None]:
        """Until the bound cannot rise."""
        while 0 < len(self._open) < _MOST_NODES and self._open[0][0] < min(
            self._closed, self._incumbent.cost
        ):
            inherited, _, split = self._open[0]
            relaxed = yield from self._relaxation.solve(*self._limits(split))
            heapq.heappop(self._open)
            bound = max(inherited, relaxed.bound)
            if split is None:
                self._root = relaxed
            elif math.isfinite(inherited):
                moved = abs(split.amount % 1 - split.is_up)
                place = int(split.is_up), split.column
                self._gains[place] += (min(bound, self._incumbent.cost) - inherited) / moved
                self._trials[place] += 1
            if relaxed.amounts is None or (column := self._column_to_split(relaxed.amounts)) is None:
                self._closed = min(self._closed, bound)
                column = None
            else:
                for is_up in (False, True):
                    child = _Split(column, float(relaxed.amounts[column]), is_up, split)
                    heapq.heappush(self._open, (bound, -next(self._numbers), child))
            if relaxed.amounts is not None:
                if self.guide is None and (column is None or self._program.priority[column] != DEADLINES):
                    self.guide = relaxed
                self._offer(relaxed.amounts)

    def _limits(self, split: _Split | None) -> tuple[Floats, Floats]:
        program, root = self._program, self._root
        lower, upper = program.lower.copy(), program.upper.copy()
        if root is not None and root.reduced_costs is not None:
            # A plan that takes such a column is no better than the incumbent, which caps the bound anyway.
            is_dear = (root.reduced_costs > max(self._incumbent.cost - root.bound, 0)) & (
                program.priority != NEVER
            )
            upper[is_dear] = lower[is_dear]
        while split is not None:
            if split.is_up:
                lower[split.column] = max(lower[split.column], math.ceil(split.amount))
            else:
                upper[split.column] = min(upper[split.column], math.floor(split.amount))
            split = split.parent
        return lower, upper

    def _column_to_split(self, amounts: Floats) -> int | None:
        priority = self._program.priority * (abs(amounts - amounts.round()) > _WHOLE)
        if (first := priority.max()) == NEVER:
            return None
        columns: Indices = np.flatnonzero(priority == first)
        if first == DEADLINES:
            return int(columns[len(columns) // 2])
        trials, usual = self._trials[:, columns], self._gains.sum() / max(self._trials.sum(), 1) or 1.0
        gains = np.where(trials > 0, self._gains[:, columns] / np.maximum(trials, 1), 4 * usual)
        gains = np.maximum(gains * [amounts[columns] % 1, -amounts[columns] % 1], 1e-6 * usual)
        return int(columns[gains.prod(axis=0).argmax()])
