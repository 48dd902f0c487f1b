"""Further searches for a what-if: each with a time limit, all with one progress bar and one Cancel."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.search import Search

TIME_LIMIT = 5.0


class Cancelled(Exception):
    """Half a comparison would mislead, so cancelled work has no answer."""


@dataclass(frozen=True)
class SearchControl:
    time_limit: float | None = TIME_LIMIT
    """For each search."""
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[float], None] = lambda _share: None

    def reach(self, step: float, steps: int) -> None:
        self.progress(min(step / steps, 0.99))
        if self.cancel.is_set():
            raise Cancelled

    def search(self, problem: Problem, step: int = 0, steps: int = 1) -> SearchResult:
        """Solve `problem` as step number `step`, from 0, of `steps`."""
        self.reach(step, steps)
        started = time.monotonic()

        def report(_so_far: SearchResult) -> None:
            used = (time.monotonic() - started) / self.time_limit if self.time_limit else 0.0
            self.progress(min((step + min(used, 1.0)) / steps, 0.99))

        result = Search(problem, tight_bounds=False).run(self.time_limit, self.cancel, report)
        self.reach(step + 1, steps)
        return result
