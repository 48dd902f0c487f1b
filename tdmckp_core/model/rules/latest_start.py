"""With a calendar, a project starts by a given time. Work under way has a latest start of 0."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import Rule, RuleInput, is_after


@dataclass(frozen=True)
class LatestStart(Rule):
    project: int
    time: float

    columns = (
        RuleInput("latest_start", "time", "Latest start", "It starts by this time.", needs_calendar=True),
    )
    remedy = "allow a later start"

    def impose(self, constraints: Constraints) -> None:
        constraints.start_within(self.project, last=self.time)

    def faults(self, plan: Plan) -> Iterator[str]:
        if any(is_after(run.start, self.time) for run in plan.runs_of.get(self.project, ())):
            yield f"{self.clause(plan.problem)}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} must start by {problem.start_text(self.time)}"
