"""Find good plans quickly: anneal under one weighting after another, tighten schedules, and refine."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.annealing import Annealer
from tdmckp_core.solver.calendar.front import Front, empty_loads, finds
from tdmckp_core.solver.calendar.kernels.schedule import schedule
from tdmckp_core.solver.calendar.neighbourhoods import point_of
from tdmckp_core.solver.calendar.paying import Payer
from tdmckp_core.solver.calendar.refining import Refiner
from tdmckp_core.solver.calendar.relaxation import Relaxation, estimate
from tdmckp_core.solver.calendar.table import (
    TIE_BREAK,
    TIME,
    Choices,
    criterion_ranges,
    ideal_point,
    options_until,
)
from tdmckp_core.solver.steps import STEP_WORK, Steps
from tdmckp_core.solver.turns import gain, take_turns

_RUNS_BEFORE_REFINING = 2
_FEW_OPTIONS = 5_000


class Improver:
    """One of `searches` that share the first weightings between them. Its steps never end."""

    def __init__(self, front: Front, number: int, searches: int) -> None:
        self._front, self._table, self._number = front, (table := front.table), number
        self._random, self._share = np.random.default_rng(number), slice(number, None, searches)
        self._ranges = criterion_ranges(table)
        self._varying = np.flatnonzero(self._ranges[1:] > 0) + 1
        self.found: list[Choices] = []
        self.runs = 0
        """Of annealing."""
        self._relaxation = Relaxation(table, front.payments)
        self.may_refine = False
        """Whether HiGHS gets turns too. A search that will soon be proven does better without."""
        ideal, finishes = ideal_point(table), np.unique(table.values[:, TIME])
        self._deadlines = finishes[finishes >= ideal[TIME]]
        self.bounds = np.tile(ideal, (len(self._deadlines), 1))
        """A row for each last finish, from the relaxations that were for one criterion alone."""
        self.bounds[:, TIME] = self._deadlines

    def steps(self) -> Steps[None]:
        own = self._anneal_and_schedule()
        patience = _RUNS_BEFORE_REFINING * (10 if self._front.payments else 1)  # Payments slow HiGHS down.
        while not (self.may_refine and len(self._varying) and self.runs >= patience):
            yield from self._one_run(own)
        refiner = Refiner(self._relaxation, self._known, self._take, self._number)
        yield from take_turns([*refiner.turns, partial(self._one_run, own)], [*refiner.waits, 2])

    def _known(self) -> tuple[Floats, Callable[[int], Choices]]:
        return self._front.points[:, :TIE_BREAK], self._front.plans.__getitem__

    def _take(self, plans: Choices) -> Steps[None]:
        self.found.append(plans[::-1])
        yield 10 * plans.size

    def _one_run(self, own: Steps[None]) -> Steps[float]:
        known, runs, gained = self._front.points[:, :TIE_BREAK], self.runs, 0.0
        while self.runs == runs:
            work = next(own)
            for plans in self.found[-1:] if self.may_refine else ():
                gained = max(gained, gain(known, point_of(self._table, plans[:4])))
            yield work
        return gained

    def _anneal_and_schedule(self) -> Steps[None]:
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

    def _anneal(self) -> Steps[None]:
        table, has_funds = self._table, bool(self._front.payments)
        annealer = Payer(self._front) if has_funds else Annealer(self._front)
        options = len(table.project)
        growth = 300_000 * min(options / 2_000, (options / 2_000) ** 0.5)
        for weights, deadline in self._aims():
            costs, allowed = table.values[:, :TIE_BREAK] @ weights, options_until(table, deadline)
            # The first run does not wait for HiGHS, unless it is quick and the table lacks the rows of funds.
            waits = self.runs or (has_funds and options < _FEW_OPTIONS)
            relax = self._relaxation.solve if waits else partial(estimate, table)
            if (relaxed := (yield from relax(costs, allowed))) is None:
                later = self._deadlines[self._deadlines > deadline]
                self._deadlines = np.union1d(later, self._deadlines[-1:])
            else:
                if np.count_nonzero(weights) == 1 and not weights[TIME]:
                    rows = self.bounds[:, TIME].searchsorted(deadline, "right")
                    bounded = self.bounds[:rows, weights.argmax()]
                    np.maximum(bounded, relaxed.bound / weights.max(), out=bounded)
                work = growth * (self.runs + 7) / (20 if has_funds and not waits else 1)
                yield from annealer.run(costs, relaxed, work, self._random, self.found)
            self.runs += 1
            yield STEP_WORK if relaxed is None else 1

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
            shares = self._random.exponential(size=len(self._varying))
            # Under funds a run gives one plan, so the front's ends need runs of their own.
            if self._front.payments and turn % 2:
                shares = shares**6 / (shares**6).sum()
            yield self._weights(shares), deadline

    def _weights(self, shares: Floats) -> Floats:
        """On the scale of the front so far. With nothing else to gain, projects are drawn to finish early."""
        spread = np.ptp(self._front.points[:, :TIE_BREAK], axis=0) if len(self._front) > 10 else self._ranges
        weights = np.zeros(len(spread))
        weights[self._varying] = shares / np.maximum(spread, self._ranges / 1e4)[self._varying]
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
