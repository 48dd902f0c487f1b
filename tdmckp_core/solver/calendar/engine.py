"""The engine for calendars: tabulate, search the table, and read the front back in the problem's terms."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.fit import misfits
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Alternatives, Plans, SearchResult, Status, StopReason
from tdmckp_core.solver.calendar.front_search import ROUND_WORK, FrontSearch
from tdmckp_core.solver.calendar.known_plans import choices_of
from tdmckp_core.solver.calendar.milp import RESOLUTION
from tdmckp_core.solver.calendar.tabulation import Tabulation, tabulate
from tdmckp_core.solver.steps import Steps, spend

_TOO_LARGE = Mistake(
    "The calendar has too many starts and limits for the memory limit.",
    "Use a longer step, or fewer periods or projects.",
)


class CalendarEngine:
    def __init__(self, problem: Problem, memory_limit: float) -> None:
        self._problem, self._memory_limit = problem, memory_limit
        self._preparing = self._prepare()
        self._started: tuple[Tabulation, FrontSearch] | None = None
        self._known: list[Plans] = []
        self.is_proven = self.is_out_of_memory = self.has_plan = False

    def adopt(self, plans: Plans) -> None:
        self._known.append(plans)

    def advance(self) -> None:
        if self._started is None:
            spend(self._preparing, ROUND_WORK)
        if self._started is None:
            return
        tabulation, search = self._started
        search.advance()
        if tabulation.failures:
            for option in np.intersect1d(search.front.plans, list(tabulation.failures)).tolist():
                raise tabulation.failures[option]
        self.is_proven, self.is_out_of_memory = search.is_proven, search.is_out_of_memory
        self.has_plan = len(search.front) > 0

    def result(self, stopped_by: StopReason | None, with_states: bool = True) -> SearchResult:
        none = plans_of(self._problem, [])
        plans, best_possible, resolution = none, {}, None
        if self._started is not None:
            tabulation, search = self._started
            plans = tabulation.plans(search.front.plans)
            if not self.is_proven:
                bounds = tabulation.in_users_terms(search.bounds().min(axis=0, keepdims=True))[0].tolist()
                best_possible = {
                    c.name: bound for c, bound in zip(self._problem.criteria, bounds, strict=True)
                }
            elif search.rests_on_highs and self.has_plan:
                resolution = RESOLUTION
        status: Status = "approximate" if not self.is_proven else "exact" if self.has_plan else "infeasible"
        alternatives = Alternatives(none, np.empty(0, np.int64), np.zeros(len(plans), bool))
        return SearchResult(
            self._problem,
            status,
            plans,
            lambda: alternatives,
            stopped_by=stopped_by,
            best_possible=best_possible,
            notes=self._misfits if self._started else (),
            resolution=resolution,
        )

    @cached_property
    def _misfits(self) -> tuple[str, ...]:
        assert self._started is not None
        table = self._started[0].table
        never_run = np.flatnonzero(np.isinf(table.start[table.first_option[:-1]]))
        return tuple(misfits(self._problem, never_run.tolist()))

    def _prepare(self) -> Steps[None]:
        try:
            tabulation = yield from tabulate(self._problem, self._memory_limit)
        except MemoryError:
            raise ProblemError(_TOO_LARGE) from None
        if tabulation is None:
            self.is_proven = True
            return
        search = FrontSearch(tabulation.table, tabulation.is_valid, self._memory_limit)
        while self._known:
            search.front.add(choices_of(tabulation.table, self._known.pop(0)))
        self._started = tabulation, search
