"""A valid, immutable problem. `validation.parse_problem` is the only way to make one from user input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.timing import OneAtATime, Timing

TIME = "time"
MAX_PLAN_RUNS = 10_000
LARGEST = 1e100
"""No run may take or yield this much, so that sums and bounds cannot overflow."""


@dataclass(frozen=True)
class Criterion:
    name: str
    sense: Literal["max", "min"]
    unit: str = ""

    @property
    def sign(self) -> float:
        """The factor that turns this criterion into one to minimise."""
        return -1.0 if self.sense == "max" else 1.0


@dataclass(frozen=True)
class Budget:
    column: str
    limit: Decimal


@dataclass(frozen=True)
class Project:
    """Formulas are bound: they depend on the start time alone. Rules name projects by index."""

    name: str
    costs: tuple[Decimal, ...]
    """One for each of `Problem.budgets`."""
    duration: Node | None
    """None where the problem has no clock."""
    yields: tuple[Node, ...]
    """One for each of `Problem.summed_criteria`."""
    max_runs: int | None = 1
    """None is unlimited. The problem's default is already applied."""
    mandatory: bool = False
    requires: tuple[int, ...] = ()
    excludes: tuple[int, ...] = ()
    """Symmetric: each of two projects lists the other."""
    earliest_start: float = 0.0
    deadline: float | None = None


@dataclass(frozen=True)
class Problem:
    """What `load_problem` returns and `solve` takes. Its attributes are private to tdmckp.

    Two problems are equal when they have the same name and the same meaning for the solver.
    """

    budgets: tuple[Budget, ...]
    summed_criteria: tuple[Criterion, ...]
    projects: tuple[Project, ...]
    timing: Timing = field(default_factory=OneAtATime)
    minimize_time: bool = True
    """Always false without a clock."""
    horizon: float | None = None
    min_distinct: int = 0
    max_distinct: int | None = None
    name: str = ""
    time_unit: str = ""
    source: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The problem file's JSON object. To vary a problem, copy this, change it and parse it again."""

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The columns of a front: time first, where it counts."""
        time = (Criterion(TIME, "min", self.time_unit),) if self.minimize_time else ()
        return time + self.summed_criteria

    @property
    def project_names(self) -> tuple[str, ...]:
        return tuple(project.name for project in self.projects)
