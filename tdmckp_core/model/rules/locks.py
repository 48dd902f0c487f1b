"""A planner's locks. They say what a mandatory project or `max_runs` 0 would, in the planner's own word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated


@dataclass(frozen=True)
class Locked(Mandatory):
    starts: tuple[float, float] | None = None
    """The first and the last of the period that it is locked to."""

    columns = ()
    remedy = "lift a lock"
    work = "locked"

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
class Protected(Locked):
    """An adopted project under a group rule that allows no change. Its start is the adopted one."""

    scope: str = ""
    """The rule's projects in words, as in "where adopted_start = 0"."""

    remedy = "let a protected project change"
    work = "protected"

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        if len(rules) <= MOST_LISTED:
            return super().clauses(problem, rules)
        scopes = dict.fromkeys(rule.scope for rule in rules)
        return [" ".join(filter(None, ["No adopted project", scope, "may change"])) for scope in scopes]

    def _state(self, problem: Problem) -> str:
        when = f" in {problem.start_text(self.starts[0])}" if self.starts else ""
        return f"protected as adopted{when}"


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
