"""The engine for calendars: tabulate, search the table, and read the front back in the problem's terms."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.fit import misfits
from tdmckp_core.model.plan import NamedPlan, NamedStart
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Alternatives, Plans, SearchResult, Status, StopReason
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.solver.calendar.front_search import ROUND_WORK, FrontSearch
from tdmckp_core.solver.calendar.known_plans import choices_of
from tdmckp_core.solver.calendar.milp import RESOLUTION
from tdmckp_core.solver.calendar.tabulation import Tabulation, tabulate
from tdmckp_core.solver.calendar.ties import settle_ties, start_from, with_ties_to
from tdmckp_core.solver.steps import Steps, spend

_TOO_LARGE = Mistake(
    "The calendar has too many starts and limits for the memory limit.",
    "Use a longer step, or fewer periods or projects.",
)
_TIES_ARE_OPEN = "The values are exact, but another plan with the same values may change fewer projects."
_STEPS_FOR_AN_ANCHOR = 40
_MOST_JUDGED = 40


class CalendarEngine:
    def __init__(self, problem: Problem, memory_limit: float, anchor: NamedPlan = ()) -> None:
        self._problem, self._memory_limit = problem, memory_limit
        rows = {name: row for row, name in enumerate(problem.project_names)}
        self._starts = {rows[s.name]: s.start for s in anchor if isinstance(s, NamedStart) and s.name in rows}
        if problem.adopted:
            self._starts = dict(problem.adopted.starts)
        self._settling, self._are_ties_settled = self._settle(), not problem.adopted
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
        if not search.is_proven:
            search.advance()
        if tabulation.failures:
            for option in np.intersect1d(search.front.plans, list(tabulation.failures)).tolist():
                raise tabulation.failures[option]
        self.is_proven = search.is_proven and spend(self._settling, ROUND_WORK)
        self.is_out_of_memory = search.is_out_of_memory
        self.has_plan = len(search.front) > 0

    def result(self, stopped_by: StopReason | None, with_states: bool = True) -> SearchResult:
        none = plans_of(self._problem, [])
        plans, best_possible, resolution, is_proven = none, {}, None, self.is_proven
        notes = self._problem.adopted.notes if self._problem.adopted else ()
        notes += tuple(note for k in self._problem.funded_budgets for note in Funds(k).notes(self._problem))
        if self._started is not None:
            tabulation, search = self._started
            plans = tabulation.plans(search.front.plans)
            is_proven = search.is_proven
            notes += self._misfits
            if is_proven and not self._are_ties_settled:
                notes += (_TIES_ARE_OPEN,)
            if not is_proven:
                least = search.bounds().min(axis=0, keepdims=True)
                whole = np.ceil(least - 1e-9 * abs(least) - 1e-6)
                least = np.where(tabulation.table.grain[:-1] > 0, np.maximum(least, whole), least)
                bounds = tabulation.in_users_terms(least)[0].tolist()
                best_possible = {
                    c.name: bound for c, bound in zip(self._problem.criteria, bounds, strict=True)
                }
            elif search.rests_on_highs and self.has_plan:
                resolution = RESOLUTION
        status: Status = "approximate" if not is_proven else "exact" if self.has_plan else "infeasible"
        alternatives = Alternatives(none, np.empty(0, np.int64), np.zeros(len(plans), bool))
        return SearchResult(
            self._problem,
            status,
            plans,
            lambda: alternatives,
            stopped_by=None if is_proven else stopped_by,
            best_possible=best_possible,
            notes=notes,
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
        if self._starts and not self._problem.adopted:
            tabulation = replace(tabulation, table=with_ties_to(tabulation.table, self._starts))
        search = FrontSearch(tabulation.table, tabulation.is_valid, self._memory_limit, tabulation.payments)
        search.front.polishes_all = bool(self._problem.adopted)
        if self._starts:
            yield from start_from(self._starts, search.front)
        while self._known:
            known = choices_of(tabulation.table, self._known.pop(0))
            # Under funds each one goes to the judge.
            search.front.add(
                known[:: 1 + len(known) // _MOST_JUDGED].copy() if tabulation.payments else known
            )
        self._started = tabulation, search

    def _settle(self) -> Steps[None]:
        """Without an adopted plan this is a courtesy, and gets only a moment."""
        assert self._started is not None
        search = self._started[1]
        if search.is_listed or not self._starts:
            self._are_ties_settled = True
        elif self._problem.adopted:
            self._are_ties_settled = yield from settle_ties(search.front, self._memory_limit / 4)
        else:
            yield from islice(settle_ties(search.front, self._memory_limit / 4), _STEPS_FOR_AN_ANCHOR)
