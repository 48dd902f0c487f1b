"""A planner's locks. They say what a mandatory project or `max_runs` 0 would, in the planner's own word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.rule import Rule, Stated


@dataclass(frozen=True)
class Locked(Mandatory):
    starts: tuple[float, float] | None = None
    """The first and the last of the period that it is locked to."""

    columns = ()
    remedy = "lift a lock"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return ()

    def impose(self, constraints: Constraints) -> None:
        super().impose(constraints)
        if self.starts:
            constraints.start_within(self.project, *self.starts)

    def faults(self, plan: Plan) -> Iterator[str]:
        for run in plan.runs_of.get(self.project, ()):
            if self.starts and not self.starts[0] <= run.start <= self.starts[1]:
                yield f"{self.clause(plan.problem)}, and it starts in {plan.problem.start_text(run.start)}."

    def _state(self, problem: Problem) -> str:
        if not self.starts:
            return "locked in"
        return f"locked to start in {problem.periods[problem.calendar.period_of(self.starts[0])]}"


@dataclass(frozen=True)
class LockedOut(Rule):
    project: int

    remedy = Locked.remedy

    def impose(self, constraints: Constraints) -> None:
        constraints.max_runs[self.project] = 0

    def faults(self, plan: Plan) -> Iterator[str]:
        if self.project in plan.runs_of:
            yield f"{self.clause(plan.problem)}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} is locked out"
