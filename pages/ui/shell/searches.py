"""A search for a front as work for a job: it can be cancelled, and taken up again."""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from pages.ui.shell.workers import Job
from tdmckp_core.analysis.decision.guarantee import POLISH_SECONDS, ScaleOf, polished
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.plan_arrays import carried_over, plans_named
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans, SearchResult, WeightedBound
from tdmckp_core.solver import search as solving
from tdmckp_core.solver.compiling import is_compiled, warm_up
from tdmckp_core.solver.polishing import with_bounds

_MOST_PAUSED = 3
_MOST_EARLIER = 4
_paused: WeakKeyDictionary[FrontJob, solving.Search] = WeakKeyDictionary()
"""Searches that can go on, the oldest first. Each may hold gigabytes, so an old one has to start afresh."""
_paused_lock = threading.Lock()


class EarlierFront(NamedTuple):
    project_names: tuple[str, ...]
    plans: Plans


class FrontJob:
    def __init__(
        self,
        problem: Problem,
        *,
        states: bool,
        saved: Sequence[NamedPlan],
        earlier: Sequence[EarlierFront],
        anchor: NamedPlan = (),
    ) -> None:
        """It starts from the plans that the user has `saved`, and from the fronts before the last edits."""
        self.problem, self._saved, self._earlier = problem, saved, earlier
        self.states, self._anchor = states, anchor
        self.result: SearchResult | None = None
        """The best so far."""
        self.phase: Literal["compiling", "searching", "finishing"] = "searching"
        self._began = time.monotonic()
        self._relabelled: tuple[SearchResult, SearchResult] | None = None
        self._busy = threading.Lock()  # Two tabs may hold the same search.
        self._changing = threading.Lock()

    @property
    def progress(self) -> float:
        """The share of the time limit that the phase has taken. Compiling takes about as long."""
        return min((time.monotonic() - self._began) / solving.DEFAULT_TIME_LIMIT, 1.0)

    @property
    def fronts(self) -> list[EarlierFront]:
        """For the next search to start from, the newest first."""
        own = [] if self.result is None else [EarlierFront(self.problem.project_names, self.result.plans)]
        return [*own, *self._earlier][:_MOST_EARLIER]

    def answers(self, problem: Problem) -> bool:
        """An edit to the name or to a note needs no new search."""
        return replace(problem, name=self.problem.name) == self.problem

    def result_for(self, problem: Problem) -> SearchResult | None:
        """The best so far, under the name and notes that `problem` has."""
        result = self.result
        if result is None or result.problem is problem:
            return result
        known = self._relabelled
        if known is None or known[0] is not result or known[1].problem is not problem:
            known = result, replace(result, problem=problem, find_alternatives=lambda: result.alternatives)
            self._relabelled = known
        return known[1]

    @property
    def bounds(self) -> tuple[WeightedBound, ...]:
        return () if self.result is None else self.result.weighted_bounds

    def polish(self, scale_of: ScaleOf, job: Job[None]) -> None:
        """Work on the plan that comes first. What it finds and proves is kept when the search goes on."""

        def is_cancelled() -> bool:
            job.report(job.seconds / POLISH_SECONDS)
            return job.cancel.is_set()

        if self.result is not None:
            bounds = polished(self.result, scale_of, POLISH_SECONDS, is_cancelled).weighted_bounds
            with self._changing:
                if self.result is not None:
                    self.result = with_bounds(self.result, bounds)

    def work(self, job: Job[None]) -> None:
        def report(result: SearchResult) -> None:
            self._take(result)
            job.report(self.progress)

        with self._busy:
            with _paused_lock:
                search = _paused.pop(self, None) or self._new_search()
            if not is_compiled(self.problem) and search.answer_at_once(solving.DEFAULT_TIME_LIMIT) is None:
                self.phase, self._began = "compiling", time.monotonic()
                _wait_for(threading.Thread(target=warm_up, args=[self.problem], daemon=True), job.cancel)
            self.phase, self._began = "searching", time.monotonic()
            if job.cancel.is_set():
                self._pause(search)
                return
            result = self._take(search.run(solving.DEFAULT_TIME_LIMIT, job.cancel, report))
            if result.status == "approximate":
                self._pause(search)
            if not job.cancel.is_set() and not self.states:
                self.phase = "finishing"
                _ = result.alternatives

    def _new_search(self) -> solving.Search:
        saved = plans_named(self.problem, self._saved)
        known = [carried_over(front.plans, front.project_names, self.problem) for front in self._earlier]
        return solving.Search(self.problem, known=[saved, *known], anchor=self._anchor, states=self.states)

    def _take(self, result: SearchResult) -> SearchResult:
        with self._changing:
            self.result = with_bounds(result, self.bounds)
            return self.result

    def _pause(self, search: solving.Search) -> None:
        with _paused_lock:
            _paused[self] = search
            for oldest in list(_paused)[:-_MOST_PAUSED]:
                del _paused[oldest]


def _wait_for(thread: threading.Thread, cancel: threading.Event) -> None:
    thread.start()
    while thread.is_alive() and not cancel.is_set():
        thread.join(0.05)
