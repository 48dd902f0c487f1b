"""A calendar's table as a program, and better plans from HiGHS on a few freed projects at a time."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.calendar.known_plans import choices_of
from tdmckp_core.solver.calendar.program import precedence_size, table_builder
from tdmckp_core.solver.calendar.table import TIME, largest_shares, least_by_project
from tdmckp_core.solver.calendar.tabulation import Tabulation
from tdmckp_core.solver.program import DEADLINES, Program
from tdmckp_core.solver.steps import STEP_WORK, Steps
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.relaxation import Relaxed
from tdmckp_core.solver.weighted.small_milp import solve_small

_MOST_PRECEDENCE_ENTRIES = 300_000
_WHOLE = 1e-4
_FREED = 21
_OPTIONS_EACH = 5
_NOISE = 1
_WINDOW = 0.3


class CalendarFormulation:
    """The columns are the table's options and then, where time counts, "the plan lasts until this finish"."""

    share_for_plans = 0.8

    def __init__(self, tabulation: Tabulation) -> None:
        self._tabulation, self._table = tabulation, tabulation.table
        self._finishes = np.setdiff1d(self._table.values[:, TIME], [0.0])
        self.program = self._program()

    def offer(self, incumbent: Incumbent, amounts: Floats) -> None:
        table, shares = self._table, amounts[: len(self._table.project)]
        if (abs(shares - shares.round()) < _WHOLE).all():
            options = largest_shares(table, shares).astype(np.int64)
            if incumbent.is_beaten_by(float(self._amounts(options) @ self.program.values @ incumbent.sizes)):
                runs = options[np.isfinite(table.start[options])]
                incumbent.offer(table.project[runs].tolist(), table.start[runs].tolist())

    def improve(self, incumbent: Incumbent, guide: Relaxed | None) -> Steps[None]:
        """Round the relaxation, which gains most in a large table. Then large neighbourhood search."""
        table, random = self._table, np.random.default_rng(0)
        costs, options = self.program.values @ incumbent.sizes, len(table.project)
        dearness = (costs if guide is None or guide.reduced_costs is None else guide.reduced_costs)[:options]
        dearness = dearness - least_by_project(table, dearness)[table.project]
        if guide is not None and guide.amounts is not None:
            self._choose_among(self._near(guide.amounts[:options], dearness), incumbent, None)
            yield STEP_WORK
        while True:
            held = self._options_of(incumbent.plan)
            is_free = self._neighbourhood(held, dearness, random)
            is_free[held] = True
            self._choose_among(is_free, incumbent, self._amounts(held))
            yield STEP_WORK

    def _choose_among(self, is_free: Mask, incumbent: Incumbent, known: Floats | None) -> None:
        kept = np.append(is_free, np.ones(len(self._finishes), np.bool_))
        part = self.program.only(kept)
        chosen = solve_small(part, part.values @ incumbent.sizes, None if known is None else known[kept])
        if chosen is not None:
            amounts = np.zeros(len(kept))
            amounts[kept] = chosen
            self.offer(incumbent, amounts)

    def _near(self, shares: Floats, dearness: Floats) -> Mask:
        """The options of a relaxed solution, the next cheapest, and leaving out a project that it splits."""
        table, is_free = self._table, shares > _WHOLE
        is_split = least_by_project(table, -shares) > _WHOLE - 1
        is_free[np.where(is_free, np.inf, dearness).argsort()[: _FREED * _OPTIONS_EACH // 2]] = True
        return np.asarray(is_free | (is_split[table.project] & np.isinf(table.start)))

    def _neighbourhood(self, held: Indices, dearness: Floats, random: np.random.Generator) -> Mask:
        """The options that price best, of projects that have a cheap change in or out of a window of time."""
        table, is_run = self._table, np.isfinite(self._table.start)
        end = table.finish[is_run].max(initial=0.0)
        middle, width = random.uniform(0, end), random.uniform(0.3, 1) * _WINDOW * end
        in_window = is_run & (table.start < middle + width / 2) & (table.finish > middle - width / 2)
        loss = np.maximum(dearness - dearness[held][table.project], 0.0)
        loss += np.median(loss) * 0.3 + 1e-300
        loss[held] = np.inf
        is_near = in_window | in_window[held][table.project]
        loss = loss * np.where(is_near, 1.0, 10.0)
        ease = least_by_project(table, loss) * random.lognormal(0, _NOISE, len(held))
        freed = np.isin(table.project, ease.argsort()[:_FREED])
        ranking = np.where(freed, loss * random.lognormal(0, 0.5, len(loss)), np.inf).argsort()
        is_free = np.zeros(len(loss), np.bool_)
        is_free[ranking[: _FREED * _OPTIONS_EACH]] = True
        return freed & (is_free | ~is_run)

    def _options_of(self, plan: Plan) -> Indices:
        return choices_of(self._table, plans_of(plan.problem, [plan])).ravel().astype(np.int64)

    def _amounts(self, options: Indices) -> Floats:
        taken = np.bincount(options, minlength=len(self._table.project))
        return np.append(taken, self._finishes <= self._table.values[options, TIME].max()).astype(float)

    def _program(self) -> Program:
        table, problem, units = self._table, self._tabulation.problem, self._tabulation.units
        values = np.zeros((len(table.project), len(problem.criteria)))
        values[:, int(problem.minimize_time) :] = table.values[:, 1 : 1 + len(units)] / abs(units)
        builder = table_builder(table, values, stride=1 + precedence_size(table) // _MOST_PRECEDENCE_ENTRIES)
        if count := len(self._finishes):
            delays = np.outer(np.diff(self._finishes, prepend=0.0), np.eye(len(problem.criteria))[0])
            lasts = builder.columns(np.ones(count), DEADLINES, delays)
            builder.enter(
                builder.rows(count - 1, ceiling=0.0)[:, None],
                np.column_stack([lasts[1:], lasts[:-1]]),
                [1, -1],
            )
            runs = np.flatnonzero(table.values[:, TIME] > 0)
            rows, finish = (
                builder.rows(count, ceiling=0.0),
                self._finishes.searchsorted(table.values[runs, TIME]),
            )
            builder.enter(rows[finish], runs)
            builder.enter(rows, lasts, -np.bincount(finish, minlength=count))
        return builder.program()
