"""Solve a problem: to the end, or until a time limit or a cancel, with a way to go on."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans, SearchResult, StopReason, WeightedBound
from tdmckp_core.solver import conflicts
from tdmckp_core.solver.compiling import compile_in_background, is_compiled, warm_up
from tdmckp_core.solver.engine import Engine, engine_for, is_small
from tdmckp_core.solver.polishing import bound_each_criterion, with_bounds, with_ranked_lists
from tdmckp_core.solver.ranked_list import ranked_lists
from tdmckp_core.solver.steps import IS_INTERPRETED

DEFAULT_TIME_LIMIT = 30.0
DEFAULT_MEMORY_LIMIT = 2e9
_FIRST_REPORT_SECONDS = 0.5
_ROUNDS_PAST_MEMORY_LIMIT = 200
"""With no time limit, how long plans are still improved once the exact search has had to stop."""
_ROUNDS_BEFORE_DOUBT = 5
_SECONDS_FOR_BOUNDS = (0.2, 8.0)
"""The least that is of use, and the most. What the bounds do not need goes back to the search."""
_SECONDS_FOR_FIRST_PLANS = 10.0
"""Bounds may take a fifth of a time limit, or all of it that is past this."""
_PROJECTS_BOUNDED_IN_A_SECOND = 500


def solve(
    problem: Problem,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    states: bool = False,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> SearchResult:
    """One search from start to end."""
    return Search(problem, states=states, memory_limit=memory_limit).run(time_limit)


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit >= 0:
        raise ProblemError(f"The time limit is {time_limit}. Give a number of seconds, 0 or more.")


class Search:
    """A search that can be stopped and taken up again."""

    def __init__(
        self,
        problem: Problem,
        *,
        known: Sequence[Plans] = (),
        anchor: NamedPlan = (),
        states: bool = False,
        memory_limit: float = DEFAULT_MEMORY_LIMIT,
        tight_bounds: bool = True,
        explains: bool = True,
    ) -> None:
        """It starts from those of the `known` plans that are valid, and values them afresh.

        With a calendar and no adopted plan, ties go to the plan that keeps most of the `anchor`'s starts.
        Without `tight_bounds`, all the time goes to plans, and `best_possible` may be loose.
        Without `explains`, no time goes into which rules conflict.
        """
        if not isinstance(problem, Problem):
            raise ProblemError("solve needs a problem. Read one with load_problem(path).")
        if not memory_limit > 0:
            raise ProblemError(f"The memory limit is {memory_limit}. Give a number of bytes above 0.")
        if states and problem.needs_table:
            other = "a calendar" if problem.periods else "an adopted plan" if problem.adopted else "funds"
            cause = f"States belong to the paper's search for sequences, and this problem has {other}."
            raise ProblemError(Mistake(cause, "Leave --states out."))
        self._problem, self._states, self._memory_limit = problem, states, memory_limit
        self._known, self._anchor = known, anchor
        self._engine: Engine | None = None
        self._final: SearchResult | None = None
        self._bounds: list[WeightedBound] = []
        self._wants_bounds = tight_bounds and not problem.needs_table
        self._explains = explains
        self._rounds = 0
        self._is_fresh = True

    def answer_at_once(self, time_limit: float | None) -> SearchResult | None:
        """The final answer, if it is known, or if it comes sooner without the compiler than with it."""
        has_time = time_limit is None or time_limit >= 1
        if self._is_fresh and has_time and not is_compiled(self._problem) and is_small(self._problem):
            compile_in_background()
            mode = IS_INTERPRETED.set(True)
            try:
                engine = self._new_engine()
                engine.advance()
                if engine.is_proven:
                    result = self._explained(engine.result(None), None)
                    _ = result.alternatives  # Later, they would wait for the compiler.
                    self._final = result
            finally:
                IS_INTERPRETED.reset(mode)
        self._is_fresh = False
        return self._final

    def run(
        self,
        time_limit: float | None,
        cancel: threading.Event | None = None,
        report: Callable[[SearchResult], None] | None = None,
    ) -> SearchResult:
        """Search for up to `time_limit` more seconds. `report` gets the best plans so far, now and then."""
        check_time_limit(time_limit)
        if (result := self.answer_at_once(time_limit)) is not None:
            return result
        warm_up(self._problem)
        started = time.monotonic()
        end = math.inf if time_limit is None else started + time_limit
        engine = self._engine or self._new_engine()
        self._engine = None  # A search that is cut short by an error must not pass for one that ended.
        result = self._explained(self._advance_and_bound(engine, started, end, cancel, report), cancel)
        if engine.is_proven or result.status == "infeasible":
            self._final = result
        else:
            self._engine = engine
        return result

    def _new_engine(self) -> Engine:
        engine = engine_for(
            self._problem, states=self._states, memory_limit=self._memory_limit, anchor=self._anchor
        )
        for plans in self._known:
            engine.adopt(plans)
        return engine

    def _explained(self, result: SearchResult, cancel: threading.Event | None) -> SearchResult:
        if result.status == "infeasible" and self._explains:
            notes = conflicts.explain(self._problem, cancel.is_set if cancel else bool)
            return replace(result, notes=tuple(notes))
        return result

    def _advance_and_bound(
        self,
        engine: Engine,
        started: float,
        end: float,
        cancel: threading.Event | None,
        report: Callable[[SearchResult], None] | None,
    ) -> SearchResult:
        """The label search's bounds are loose. Shortly before it gives up, a relaxation tightens them."""
        least, most = _SECONDS_FOR_BOUNDS
        least = max(least, len(self._problem.projects) / _PROJECTS_BOUNDED_IN_A_SECOND)
        limit, is_cancelled = end - started, cancel.is_set if cancel else bool
        seconds = min(max(limit / 5, limit - _SECONDS_FOR_FIRST_PLANS), most)
        if self._wants_bounds and not self._bounds and seconds >= least:
            result = self._advance(engine, started, end - seconds, cancel, report)
            if result.status != "approximate" or is_cancelled():
                return result
            if len(result):
                self._bounds = bound_each_criterion(result, seconds, is_cancelled)
            if end == math.inf or (len(result) and end - time.monotonic() < least):
                return with_bounds(result, self._bounds)
        return with_bounds(self._advance(engine, started, end, cancel, report), self._bounds)

    def _advance(
        self,
        engine: Engine,
        started: float,
        end: float,
        cancel: threading.Event | None,
        report: Callable[[SearchResult], None] | None,
    ) -> SearchResult:
        next_report, last_round, has_lists = started + _FIRST_REPORT_SECONDS, math.inf, False
        patience = _ROUNDS_BEFORE_DOUBT + conflicts.rounds_to_start(self._problem)

        def is_over() -> bool:
            return time.monotonic() >= end or (cancel is not None and cancel.is_set())

        while not engine.is_proven:
            if cancel is not None and cancel.is_set():
                return with_ranked_lists(engine.result("cancelled"))
            if engine.is_out_of_memory and end == math.inf:
                last_round = min(last_round, self._rounds + _ROUNDS_PAST_MEMORY_LIMIT)
            if time.monotonic() >= end or self._rounds >= last_round:
                reason: StopReason = "memory limit" if engine.is_out_of_memory else "time limit"
                return with_ranked_lists(engine.result(reason))
            if report is not None and (now := time.monotonic()) >= next_report:
                report(with_ranked_lists(engine.result(None, with_states=False)))
                next_report = time.monotonic() + max(1.0, 6 * (time.monotonic() - now))
            if not (self._problem.timing.has_time or has_lists) and time.monotonic() > (started + end) / 2:
                has_lists = bool(ranked_lists(self._problem))  # Now, so that they do not delay the end.
            engine.advance()
            self._rounds += 1
            is_doubtful = self._rounds == patience and not (engine.has_plan or engine.is_proven)
            if is_doubtful and conflicts.has_plan(self._problem, 15 + patience, is_over) is False:
                return replace(engine.result(None), status="infeasible", best_possible={})
        return engine.result(None)
