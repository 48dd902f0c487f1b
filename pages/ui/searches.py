"""A search for a front as work for a job: it can be cancelled, and taken up again."""

from __future__ import annotations

import threading
import time
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from pages.ui.workers import Job
from tdmckp_core.problem import Problem
from tdmckp_core.result import Result

if TYPE_CHECKING:
    from tdmckp_core.solving import Search

TIME_LIMIT = 30.0


class FrontSearch:
    def __init__(self, problem: Problem, *, states: bool) -> None:
        self.problem = problem
        self.states = states
        self.result: Result | None = None
        """The best so far."""
        self.phase: Literal["starting", "compiling", "searching", "finishing"] = "starting"
        self.time_limit = TIME_LIMIT
        self._began = time.monotonic()
        self._search: Search | None = None
        self._busy = threading.Lock()  # Two tabs may hold the same search.

    @property
    def seconds(self) -> float:
        """Since the compiling or searching began."""
        return time.monotonic() - self._began

    def for_model(self, result: Result, problem: Problem) -> Result:
        """`result` with the model's latest source: an edit to a note changes that, and not the front."""
        if result.problem is problem or result.problem.source == problem.source:
            return result
        relabelled = replace(result, problem=problem, find_alternatives=lambda: result.alternatives)
        if self.result is result and result.status != "approximate":
            self.result = relabelled
        return relabelled

    def work(self, job: Job[None]) -> None:
        from tdmckp_core import solving  # Slow to import, so not on the page's thread.

        def report(result: Result) -> None:
            self.result = result
            job.report(self.seconds / self.time_limit)

        with self._busy:
            if not solving.is_compiled():
                self.phase, self._began = "compiling", time.monotonic()
                _wait_for(threading.Thread(target=solving.warm_up, daemon=True), job.cancel)
            if job.cancel.is_set():
                return
            search = self._search or solving.Search(self.problem, states=self.states)
            self.phase, self._began = "searching", time.monotonic()
            result = self.result = search.run(self.time_limit, job.cancel, report)
            # Only an unfinished search is worth its memory.
            self._search = search if result.status == "approximate" else None
            if not job.cancel.is_set() and not self.states:
                self.phase = "finishing"
                _ = result.alternatives


def _wait_for(thread: threading.Thread, cancel: threading.Event) -> None:
    thread.start()
    while thread.is_alive() and not cancel.is_set():
        thread.join(0.05)
