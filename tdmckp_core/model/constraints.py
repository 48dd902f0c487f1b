"""A problem's rules in the form that engines and bounds look them up in. Each rule writes itself in."""

from __future__ import annotations

import math


class Constraints:
    """Lists have an entry for each project. As made, nothing is constrained."""

    def __init__(self, projects: int) -> None:
        self.max_runs: list[int | None] = [1] * projects
        """None is unlimited."""
        self.mandatory = [False] * projects
        self.requires: list[tuple[int, ...]] = [()] * projects
        self.excludes: list[tuple[int, ...]] = [()] * projects
        """Symmetric: each of two projects lists the other."""
        self.earliest_start = [0.0] * projects
        self.deadline = [math.inf] * projects
        self.horizon = math.inf
        self.min_distinct = 0
        self.max_distinct: int | None = None

    def latest_finish(self, project: int) -> float:
        return min(self.horizon, self.deadline[project])
