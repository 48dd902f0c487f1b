"""Which of a plan's projects to give up so that its limits hold again, at little loss."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import lru_cache

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.matrix import Matrix
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.model.rows import Row


class RoomMaker:
    """A heuristic on floats: its answers are places in `plan.runs`, for the caller to check exactly."""

    def __init__(self, plan: Plan, worth: Floats) -> None:
        """`worth` is that of one unit of each criterion, negative where less is better."""
        own = Matrix(plan.problem, zip(plan.projects, plan.starts, strict=True), late_too=True)
        is_repeat = np.ones(len(plan.runs), np.bool_)
        is_repeat[np.unique(own.options.project, return_index=True)[1]] = False
        own.amount[is_repeat[own.option] & own.counts_once[own.row]] = 0.0
        self._values = own.options.yields @ worth[plan.problem.minimize_time :]
        self._use(own)

    def with_cut(self, cut: Row) -> RoomMaker:
        grown = copy(self)
        grown._use(self.matrix.with_cut(cut))
        return grown

    def _use(self, own: Matrix) -> None:
        self.matrix = own
        self.load: Floats = np.bincount(own.row, own.amount, len(own.rows)).astype(float)
        self._credits = own.option[own.amount < 0], own.row[own.amount < 0], own.amount[own.amount < 0]
        self._uses_of = lru_cache(1024)(
            lambda k: np.bincount(own.option, own.amount * (own.row == k), len(self._values))
        )

    def loss(self, places: Sequence[int]) -> float:
        return float(self._values[list(places)].sum())

    def cheapest(self, count: int) -> list[int]:
        free = np.flatnonzero(self._is_free(self.load))
        return [int(place) for place in free[np.argsort(self._values[free], kind="stable")[:count]]]

    def ways(self, added: Floats | float, forced: Sequence[int], most: int) -> list[list[int]]:
        """Sets of up to `most` runs whose going, with that of the `forced`, makes room for an added load.

        One drops what relieves most for its value. Another stops at the first run that ends the excess alone.
        """
        matrix, load, dropped, ways = self.matrix, self.load + added, list[int](), list[list[int]]()
        if forced and not self._is_free(load)[list(forced)].all():
            return []
        load = rest = load - matrix.load(forced)
        while len(over := np.flatnonzero(excess := matrix.excess(rest))):
            relief = np.minimum([self._uses_of(k) / excess[k] for k in over.tolist()], 1.0).mean(axis=0)
            is_able = self._is_free(rest) & (relief > 0)
            is_able[[*forced, *dropped]] = False
            if not len(able := np.flatnonzero(is_able)) or len(dropped) == most:
                break
            if not ways and len(enough := able[relief[able] > 1 - 1e-12]):
                ways.append([*dropped, int(enough[self._values[enough].argmin()])])
            dropped.append(int(able[(self._values[able] / relief[able]).argmin()]))
            rest = rest - matrix.use(dropped[-1])
        else:
            ways.append(dropped)
        return [[*forced, *way] for way in dict.fromkeys(self._without_needless(load, way) for way in ways)]

    def _is_free(self, load: Floats) -> Mask:
        """The runs that no row relies on, as a floor does, or a project that requires them."""
        (place, row, amount), matrix = self._credits, self.matrix
        is_free = np.ones(len(self._values), np.bool_)
        is_free[place[(load - matrix.room - NOISE * matrix.size)[row] > amount]] = False
        return is_free

    def _without_needless(self, load: Floats, dropped: list[int]) -> tuple[int, ...]:
        load, needed = load - self.matrix.load(dropped), []
        for place in sorted(dropped, key=lambda k: -self._values[k]):
            if self.matrix.excess(with_it := load + self.matrix.use(place)).any():
                needed.append(place)
            else:
                load = with_it
        return tuple(sorted(needed))
