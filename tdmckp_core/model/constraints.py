"""What rules say that rows cannot: when a project may run, how often, and after which others.

The paper's search also has its own form of the rules on which projects are in a plan.
"""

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

        # With a calendar only.
        self.lag = [0.0] * projects
        """How long after each of its prerequisites has finished a project may start."""
        self.latest_start = [math.inf] * projects

    def start_within(self, project: int, first: float = 0.0, last: float = math.inf) -> None:
        self.earliest_start[project] = max(self.earliest_start[project], first)
        self.latest_start[project] = min(self.latest_start[project], last)

    def latest_finish(self, project: int) -> float:
        return min(self.horizon, self.deadline[project])
