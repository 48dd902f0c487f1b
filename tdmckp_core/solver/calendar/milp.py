"""Search a box with HiGHS. It runs in a thread of its own, which waits between its slices of time."""

from __future__ import annotations

import atexit
import threading
import weakref
from typing import TYPE_CHECKING, Any

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.program import precedence_size, table_builder
from tdmckp_core.solver.calendar.table import (
    TIE_BREAK,
    TIME,
    Choices,
    Table,
    criterion_ranges,
    entry_options,
    largest_shares,
    least_by_project,
    options_until,
)
from tdmckp_core.solver.highs import check, run_highs, set_options
from tdmckp_core.solver.steps import STEP_WORK

if TYPE_CHECKING:
    from highspy import Highs

RESOLUTION = 1e-6
"""A plan that is better by less than this share of a criterion's range may be missed."""
_SPAN = 1_000.0
"""Each criterion's range as HiGHS sees it, so that its tolerances are far below the resolution."""
_SLICE_SECONDS = STEP_WORK * 1e-8
_BYTES_FOR_AN_ENTRY = 300
_BYTES_FOR_A_NODE = 500


def suits_highs(table: Table, memory_limit: float) -> bool:
    entries = len(table.row) + table.values.size + precedence_size(table) / 2
    return entries * _BYTES_FOR_AN_ENTRY <= memory_limit


class _Run:
    """One call of HiGHS. It holds nothing of its owner, so that an owner that is dropped can stop it."""

    def __init__(self, highs: Highs) -> None:
        self.improving: list[Floats] = []
        self.status: object = None
        self.last: Floats = np.empty(0)
        self._may_go_on, self._must_stop = threading.Event(), False
        self.thread = threading.Thread(target=self._solve, args=[highs], name="tdmckp HiGHS", daemon=True)
        _runs.add(self)
        self.thread.start()

    def go_on(self) -> bool:
        """For one slice. Whether HiGHS has returned."""
        self._may_go_on.set()
        self.thread.join(_SLICE_SECONDS)
        self._may_go_on.clear()
        return not self.thread.is_alive()

    def stop(self) -> None:
        self._must_stop = True
        self._may_go_on.set()

    def _solve(self, highs: Highs) -> None:
        highs.cbMipInterrupt.subscribe(self._wait)
        highs.cbMipImprovingSolution.subscribe(self._note)
        self.status, self.last = run_highs(highs), np.array(highs.getSolution().col_value)
        highs.clear()

    def _wait(self, event: Any) -> None:
        self._may_go_on.wait()
        event.interrupt(self._must_stop)

    def _note(self, event: Any) -> None:
        self.improving.append(np.array(event.data_out.mip_solution))


_runs: weakref.WeakSet[_Run] = weakref.WeakSet()


@atexit.register
def _stop_all() -> None:
    """Python would abort if it ended under a thread that is still in HiGHS."""
    for run in list(_runs):
        run.stop()
        run.thread.join()


class Milp:
    def __init__(self, front: Front, objective: int, memory_limit: float) -> None:
        self._front, self._table, self._objective = front, (table := front.table), objective
        self._most_nodes = int(min(memory_limit / _BYTES_FOR_A_NODE, 2**31 - 1))
        values = table.values[:, 1:TIE_BREAK]
        least, self._ranges = least_by_project(table, values), criterion_ranges(table)[1:]
        self._offsets, self._values = least.sum(axis=0), values - least[table.project]
        self._sizes = np.where(self._ranges > 0, self._ranges / _SPAN, 1.0)
        front.payments.add_to(builder := table_builder(table, coarse=True), slack=RESOLUTION)
        self._program = builder.program()
        self._run: _Run | None = None
        self.has_ended = self.has_failed = False

    def start(self, corner: Floats) -> None:
        self.stop()
        self._corner, self._cuts = corner.copy(), list[tuple[Floats, float]]()
        self.has_ended = self.has_failed = False

    def stop(self) -> None:
        if self._run is not None:
            self._stop_when_dropped()
            self._run = None

    def advance(self) -> tuple[list[Choices], int]:
        """Plans that may be valid and in the box, and the work done."""
        if self._run is None:
            self._run = _Run(self._load())
            self._stop_when_dropped = weakref.finalize(self, self._run.stop)
        run, count = self._run, len(self._values)
        has_returned = run.go_on()
        plans = [largest_shares(self._table, run.improving.pop()[:count]) for _ in range(len(run.improving))]
        if has_returned:
            self.stop()
            plans += self._conclude(run)
        return plans, STEP_WORK

    def _load(self) -> Highs:
        # Whole values leave half a unit between the box and the known plans. Others need the resolution.
        half, step = self._table.grain[1:TIE_BREAK] / 2, self._ranges * RESOLUTION / 4
        limits = self._corner[1:] - self._offsets + np.where(half > step, half, -step)
        values, options = (self._values / self._sizes).T, np.arange(len(self._values), dtype=np.int32)
        costs = np.pad(values[self._objective - 1], (0, len(self._program.lower) - len(options)))
        highs = self._program.highs(costs, is_whole=True)
        for uses, limit in [*self._cuts, *zip(values, np.maximum(limits, 0) / self._sizes, strict=True)]:
            users = options[uses != 0]
            check(highs.addRow(-np.inf, limit, len(users), users, uses[users]), "a row of the box")
        allowed = options_until(self._table, self._corner[TIME]).astype(float)
        highs.changeColsBounds(len(options), options, np.zeros(len(options)), allowed)
        set_options(highs, mip_rel_gap=0.0, mip_abs_gap=_SPAN * RESOLUTION / 8)
        set_options(highs, mip_feasibility_tolerance=1e-7, mip_max_nodes=self._most_nodes)
        return highs

    def _conclude(self, run: _Run) -> list[Choices]:
        """An optimum ends the search only if it passes our own check. Otherwise it is cut off."""
        from highspy import HighsModelStatus

        if run.status != HighsModelStatus.kOptimal:
            self.has_ended = run.status == HighsModelStatus.kInfeasible
            self.has_failed = not self.has_ended
            return []
        plan = largest_shares(self._table, run.last[: len(self._values)])
        valid, points, _ = self._front.check(plan[None])
        if valid[0] and (points[0, :TIE_BREAK] <= self._corner).all():
            self.has_ended = True
        else:
            self._cuts.append(cut_off(self._table, plan))
        return [plan]


def cut_off(table: Table, plan: Choices) -> tuple[Floats, float]:
    """A row that this plan breaks, and its limit. What it overfills, so do all plans that use as much."""
    option = entry_options(table)
    is_taken = plan[table.project[option]] == option
    overfilled = np.flatnonzero(np.bincount(table.row, table.use * is_taken, len(table.room)) > table.room)
    members, count = plan.astype(np.int64), len(plan)
    if len(overfilled):
        in_row = table.row == overfilled[0]
        uses = np.bincount(option[in_row], table.use[in_row], len(table.project))
        taken = uses[plan]
        # An extended cover: any of its projects may be replaced by one that uses more than they all do.
        members = np.flatnonzero(uses >= np.where(taken > 0, taken, taken.max())[table.project])
        count = int(np.count_nonzero(taken))
    return np.bincount(members, minlength=len(table.project)).astype(float), count - 1.0
