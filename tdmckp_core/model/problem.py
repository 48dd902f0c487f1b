"""A valid, immutable problem. `validation.parse_problem` is the only way to make one from user input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from tdmckp_core.formatting import count_of, full_number, listed
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.timing import OneAtATime, Timing

if TYPE_CHECKING:
    from tdmckp_core.model.rules.rule import Rule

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
    unit: str = ""


@dataclass(frozen=True)
class Project:
    """Formulas are bound: they depend on the start time alone."""

    name: str
    costs: tuple[Decimal, ...]
    """One for each of `Problem.budgets`."""
    duration: Node | None
    """None where the problem has no clock."""
    yields: tuple[Node, ...]
    """One for each of `Problem.summed_criteria`."""


@dataclass(frozen=True, repr=False)
class Problem:
    """What `load_problem` and `make_problem` return, and `solve` takes. Its attributes are private to tdmckp.

    Two problems are equal when they have the same name and the same meaning for the solver.
    """

    budgets: tuple[Budget, ...]
    summed_criteria: tuple[Criterion, ...]
    projects: tuple[Project, ...]
    timing: Timing = field(default_factory=OneAtATime)
    minimize_time: bool = True
    """Always false without a clock."""
    rules: tuple[Rule, ...] = ()
    """All that a plan must keep, the budgets' limits included. They name projects by index."""
    name: str = ""
    time_unit: str = ""
    source: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The problem file's JSON object. To vary a problem, copy this, change it and parse it again."""

    def __repr__(self) -> str:
        criteria = ", ".join(f"{criterion.sense} {criterion.name}" for criterion in self.criteria)
        budgets = listed([budget.column for budget in self.budgets])
        return f"<Problem: {count_of(len(self.projects), 'project')}; {criteria}; a budget on {budgets}>"

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The columns of a front: time first, where it counts."""
        time = (Criterion(TIME, "min", self.time_unit),) if self.minimize_time else ()
        return time + self.summed_criteria

    @cached_property
    def project_names(self) -> tuple[str, ...]:
        return tuple(project.name for project in self.projects)

    @cached_property
    def constraints(self) -> Constraints:
        constraints = Constraints(len(self.projects))
        for rule in self.rules:
            rule.impose(constraints)
        return constraints

    def time_text(self, time: float) -> str:
        return full_number(time, self.time_unit)
