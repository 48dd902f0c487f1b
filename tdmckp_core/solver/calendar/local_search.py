"""Find good plans quickly: anneal under one weighting after another, and tighten schedules."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np

from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.calendar.annealing import Annealer
from tdmckp_core.solver.calendar.front import Front, empty_loads, finds
from tdmckp_core.solver.calendar.kernels.schedule import schedule
from tdmckp_core.solver.calendar.relaxation import Relaxation, Relaxed, estimate
from tdmckp_core.solver.calendar.table import (
    TIE_BREAK,
    TIME,
    Choices,
    criterion_ranges,
    ideal_point,
    options_until,
)
from tdmckp_core.solver.steps import STEP_WORK, Steps

_MOST_OPTIONS_FOR_HIGHS = 25_000
_MOST_ENTRIES_FOR_HIGHS = 300_000


class LocalSearch:
    """One of `searches` that share the first weightings between them. Its steps never end."""

    def __init__(self, front: Front, number: int, searches: int) -> None:
        self._front, self._table = front, (table := front.table)
        self._random, self._share = np.random.default_rng(number), slice(number, None, searches)
        self._ranges = criterion_ranges(table)
        self._varying = np.flatnonzero(self._ranges[1:] > 0) + 1
        self.found: list[Choices] = []
        self.runs = 0
        ideal, finishes = ideal_point(table), np.unique(table.values[:, TIME])
        self._deadlines = finishes[finishes >= ideal[TIME]]
        self.bounds = np.tile(ideal, (len(self._deadlines), 1))
        """A row for each last finish, from the relaxations that were for one criterion alone."""
        self.bounds[:, TIME] = self._deadlines

    def steps(self) -> Steps[None]:
        """Annealing and scheduling take turns, where the second is of use."""
        annealing, scheduling = self._anneal(), self._schedule()
        while True:
            work = next(annealing)
            yield work
            if len(self._deadlines) > 1 or not len(self._front):
                owed = work // 3 if len(self._varying) else work * 3
                while owed > 0:
                    owed -= (work := next(scheduling))
                    yield work

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._table)

    def _anneal(self) -> Steps[None]:
        table, annealer = self._table, Annealer(self._front)
        options = len(table.project)
        growth = 300_000 * min(options / 2_000, (options / 2_000) ** 0.5)
        for weights, deadline in self._aims():
            costs, allowed = table.values[:, :TIE_BREAK] @ weights, options_until(table, deadline)
            relaxed = yield from self._relax(costs, allowed)
            self.runs += 1
            if relaxed is None:
                self._deadlines = np.union1d(
                    self._deadlines[self._deadlines > deadline], self._deadlines[-1:]
                )
                yield STEP_WORK
                continue
            if np.count_nonzero(weights) == 1 and not weights[TIME]:
                bounded = self.bounds[
                    : self.bounds[:, TIME].searchsorted(deadline, "right"), weights.argmax()
                ]
                np.maximum(bounded, relaxed.bound / weights.max(), out=bounded)
            yield from annealer.run(costs, relaxed, growth * (self.runs + 6), self._random, self.found)

    def _relax(self, costs: Floats, allowed: Mask) -> Steps[Relaxed | None]:
        """The first run does not wait for HiGHS, and in a huge table none does."""
        table = self._table
        if not self.runs or len(costs) > _MOST_OPTIONS_FOR_HIGHS or len(table.row) > _MOST_ENTRIES_FOR_HIGHS:
            return (yield from estimate(table, costs, allowed))
        return (yield from self._relaxation.solve(costs, allowed))

    def _aims(self) -> Iterator[tuple[Floats, float]]:
        """Weights and a last finish: an even weighting, each criterion alone, and then at random."""
        yield self._weights(np.ones(len(self._varying))), np.inf
        for alone in np.eye(len(self._varying))[self._share if len(self._varying) > 2 else slice(None)]:
            yield self._weights(alone), np.inf
        for turn in count():
            deadlines = self._deadlines
            if len(self._front) and turn % 4:
                deadlines = deadlines[: max(1, deadlines.searchsorted(self._front.points[:, TIME].max()))]
            deadline = float(self._random.choice(deadlines)) if turn % 4 else np.inf
            yield self._weights(self._random.exponential(size=len(self._varying))), deadline

    def _weights(self, shares: Floats) -> Floats:
        """On the scale of the front so far. With nothing else to gain, projects are drawn to finish early."""
        spread = np.ptp(self._front.points[:, :TIE_BREAK], axis=0) if len(self._front) > 10 else self._ranges
        weights = np.zeros(len(spread))
        weights[self._varying] = shares / np.maximum(spread, self._ranges / 100)[self._varying]
        weights[TIME] = not len(self._varying)
        return weights

    def _schedule(self) -> Steps[None]:
        """Take the projects of a known plan, or else the mandatory ones, and try to finish them sooner."""
        front, table = self._front, self._table
        seed, loads = self._random.integers(1 << 62, size=1, dtype=np.uint64), empty_loads(table)
        while True:
            last_options = (table.first_option[1:] - 1).astype(np.int32)
            plan = front.plans[self._random.integers(len(front))].copy() if len(front) else last_options
            order = self._in_order(plan)
            list_work = 20 + len(table.room) // 4 + len(plan) + int(np.diff(table.first_option)[order].sum())
            lists = int(np.clip(STEP_WORK // list_work, 1, 1 + len(order) ** 2))
            for _ in range(4 if len(order) > 20 else 1):
                archive = front.archive()
                if len(order):
                    schedule(table, order, plan, loads, seed, archive, lists)
                self.found.append(finds(archive) if len(order) else plan[None])
                yield 10_000 + lists * list_work

    def _in_order(self, plan: Choices) -> Indices:
        """The projects that run, by start, but each after its prerequisites."""
        start = self._table.start[plan]
        later, earlier = self._table.prerequisites.T
        rank = start.argsort(kind="stable").argsort()
        while (rank[later] <= rank[earlier]).any():
            np.maximum.at(rank, later, rank[earlier] + 1)
        order = rank.argsort(kind="stable")
        return order[np.isfinite(start[order])]
