"""Which of a plan's projects to give up so that its limits hold again, at little loss."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from tdmckp_core.analysis.decision.limits import Limits
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.result import Floats, Mask


class RoomMaker:
    """A heuristic on floats: its answers are places in `plan.runs`, for the caller to put to the judge."""

    def __init__(self, plan: Plan, worth: Floats) -> None:
        """`worth` is that of one unit of each criterion, negative where less is better."""
        problem, runs = plan.problem, plan.runs
        self.limits, self._plan, self._worth = Limits(problem), plan, worth
        self._uses = np.array([self.limits.use(run) for run in runs]).reshape(
            len(runs), len(self.limits.rows)
        )
        self.load: Floats = self._uses.sum(axis=0)
        self._values = np.array([self.value(run) for run in runs])
        self._projects = np.array(plan.projects, dtype=np.int64)
        self._is_first = np.array([plan.runs_of[run.project][0] is run for run in runs], dtype=np.bool_)
        rules = problem.constraints
        needed = [other for row in plan.runs_of for other in rules.requires[row]]
        self._is_free = ~self._first_runs([*needed, *(row for row in plan.runs_of if rules.mandatory[row])])

    def value(self, run: Run) -> float:
        return float(np.dot(run.yields, self._worth[self._plan.problem.minimize_time :]))

    def loss(self, places: Sequence[int]) -> float:
        return float(self._values[list(places)].sum())

    def cheapest(self, count: int) -> list[int]:
        free = np.flatnonzero(self._is_free)
        return [int(place) for place in free[np.argsort(self._values[free], kind="stable")[:count]]]

    def ways(self, added: Sequence[Run], rivals: Collection[int], most: int) -> list[list[int]]:
        """Sets of up to `most` runs whose going makes room for `added`. All runs of `rivals` are in each."""
        requires = self._plan.problem.constraints.requires
        free = self._is_free & ~self._first_runs([other for run in added for other in requires[run.project]])
        forced = np.flatnonzero(np.isin(self._projects, list(rivals))) if rivals else np.zeros(0, np.int64)
        if not free[forced].all():
            return []
        free[forced] = False
        load = self.load + self.limits.load(added) - self._uses[forced].sum(axis=0)
        found = (self._greedy(load, free.copy(), most, at_a_stroke) for at_a_stroke in (True, False))
        return [[*forced.tolist(), *way] for way in dict.fromkeys(found) if way is not None]

    def _first_runs(self, projects: Sequence[int]) -> Mask:
        return (
            self._is_first & np.isin(self._projects, projects) if projects else np.zeros_like(self._is_first)
        )

    def _greedy(self, load: Floats, free: Mask, most: int, at_a_stroke: bool) -> tuple[int, ...] | None:
        """Drop what relieves most for its value; `at_a_stroke` prefers one run that ends the excess alone."""
        limits, dropped = self.limits, list[int]()
        while len(over := np.flatnonzero(excess := limits.excess(load))):
            relief = (np.minimum(self._uses[:, over], excess[over]) / excess[over]).mean(axis=1)
            floors = limits.is_floor
            keeps_floors = (load[floors] - self._uses[:, floors] <= limits.room[floors] + 1e-9).all(axis=1)
            able = np.flatnonzero(free & keeps_floors & (relief > 0))
            if not len(able) or len(dropped) == most:
                return None
            if at_a_stroke and (enough := relief[able] > 1 - 1e-12).any():
                able = able[enough]
            place = int(able[np.argmin(self._values[able] / relief[able])])
            dropped.append(place)
            free[place], load = False, load - self._uses[place]
        for place in sorted(dropped, key=lambda k: -self._values[k]):
            if not limits.excess(load + self._uses[place]).any():
                dropped.remove(place)
                load = load + self._uses[place]
        return tuple(sorted(dropped))
