"""A problem's rules in the form that engines and bounds look them up in. Each rule writes itself in."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple


class GroupBound(NamedTuple):
    projects: tuple[int, ...]
    budget: int | None
    """Whose spending is bounded, over all periods and beyond them. With None, the number of runs is."""
    amount: Fraction
    is_floor: bool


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
        self.groups: list[GroupBound] = []

        # With a calendar only. A limit of a budget that is not listed here has been lifted.
        self.limited_totals: list[int] = []
        """The budgets whose `total` holds."""
        self.limited_periods: list[tuple[int, int]] = []
        """Pairs of a budget and a period, for `Budget.limit_in`."""
        self.lag = [0.0] * projects
        """How long after each of its prerequisites has finished a project may start."""
        self.latest_start = [math.inf] * projects
        self.max_parallel: int | None = None

    def latest_finish(self, project: int) -> float:
        return min(self.horizon, self.deadline[project])
