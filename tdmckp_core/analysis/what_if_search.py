"""Further searches for a what-if: each with a time limit, all with one progress bar and one Cancel."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans, SearchResult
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

    def part(self, step: int, steps: int) -> SearchControl:
        """For step number `step`, from 0, of `steps`."""
        return replace(self, progress=lambda share: self.progress((step + share) / steps))

    def search(self, problem: Problem, known: Sequence[Plans] = (), anchor: NamedPlan = ()) -> SearchResult:
        self.reach(0, 1)
        started = time.monotonic()

        def report(_so_far: SearchResult) -> None:
            self.progress(min((time.monotonic() - started) / (self.time_limit or math.inf), 0.99))

        search = Search(problem, known=known, anchor=anchor, tight_bounds=False)
        result = search.run(self.time_limit, self.cancel, report)
        self.reach(1, 1)
        return result
