"""A calendar's table as a program, and better plans from HiGHS on a few freed projects at a time."""

from __future__ import annotations

from functools import partial

import numpy as np

from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.front import empty_loads
from tdmckp_core.solver.calendar.kernels.archive import polish
from tdmckp_core.solver.calendar.known_plans import choices_of
from tdmckp_core.solver.calendar.neighbourhoods import Aim, Guide, Neighbourhoods, point_of
from tdmckp_core.solver.calendar.program import add_last_finish, precedence_size, table_builder
from tdmckp_core.solver.calendar.table import TIE_BREAK, TIME, Choices, criterion_count, largest_shares
from tdmckp_core.solver.calendar.tabulation import Tabulation
from tdmckp_core.solver.steps import STEP_WORK, Steps, finish
from tdmckp_core.solver.tuning import TUNING, Reach
from tdmckp_core.solver.turns import TURN_WORK, take_turns
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.relaxation import Solution

_MOST_PRECEDENCE_ENTRIES = 300_000
_WHOLE = 1e-4


class CalendarFormulation:
    """The columns are the table's options and then, where time counts, "the plan lasts until this finish"."""

    share_for_plans = 0.8

    def __init__(self, tabulation: Tabulation) -> None:
        self._tabulation, self._table = tabulation, (table := tabulation.table)
        problem, units = tabulation.problem, tabulation.units
        self._to_users = np.zeros((criterion_count(table), len(problem.criteria)))
        """What a unit of each of the table's criteria is in the problem's."""
        self._to_users[: 1 + len(units)] = np.diag([1, *(1 / abs(units))])[:, -len(problem.criteria) :]
        values = table.values[:, 1:TIE_BREAK] @ self._to_users[1:]
        builder = table_builder(table, values, stride=1 + precedence_size(table) // _MOST_PRECEDENCE_ENTRIES)
        add_last_finish(builder, table, self._to_users[TIME])
        tabulation.payments.add_to(builder)
        self.program = builder.program()

    def offer(self, incumbent: Incumbent, amounts: Floats) -> None:
        shares = amounts[: len(self._table.project)]
        if (abs(shares - shares.round()) < _WHOLE).all():
            self._offer(incumbent, largest_shares(self._table, shares))

    def improve(self, incumbent: Incumbent, guide: Solution | None) -> Steps[None]:
        """Round the relaxation, which gains most in a large table. Then large neighbourhood search."""
        table, weights = self._table, self._to_users @ incumbent.sizes
        aim, count = Aim(weights, np.full(len(weights), np.inf)), len(table.project)
        neighbourhoods = Neighbourhoods(table, np.random.default_rng(0), self._tabulation.payments)
        hints = Guide(np.zeros(count), table.values[:, 1:TIE_BREAK] @ weights[1:])
        held = choices_of(table, plans_of(incumbent.plan.problem, [incumbent.plan]))[0]
        if guide is not None and guide.amounts is not None and guide.reduced_costs is not None:
            hints = Guide(guide.amounts[:count], guide.reduced_costs[:count])
            for plan in finish(neighbourhoods.rounding(aim, hints, TUNING.narrow))[-1:]:
                held = plan if self._offer(incumbent, plan) else held
        yield STEP_WORK

        def turn(reach: Reach) -> Steps[float]:
            nonlocal held
            before = incumbent.cost
            for plan in (yield from neighbourhoods.around(held, aim, hints, reach))[-1:]:
                held = plan if self._offer(incumbent, plan) else held
            return before - incumbent.cost

        turns = [partial(turn, reach) for reach in (TUNING.narrow, TUNING.wide)]
        yield from take_turns(turns, [0, 2 * TURN_WORK])

    def _offer(self, incumbent: Incumbent, plan: Choices) -> bool:
        """Whether it is the incumbent now."""
        table, before = self._table, incumbent.plan
        if incumbent.is_beaten_by(float(point_of(table, plan) @ self._to_users @ incumbent.sizes)):
            if incumbent.plan.problem.adopted:  # So that no project is changed for nothing.
                polish(table, (plan := plan.copy())[None], empty_loads(table))
            runs = plan[np.isfinite(table.start[plan])]
            incumbent.offer(table.project[runs].tolist(), table.start[runs].tolist())
        return incumbent.plan is not before
