"""Each run of a project finishes by a given time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import Rule, RuleInput, is_after


@dataclass(frozen=True)
class Deadline(Rule):
    project: int
    time: float

    columns = (RuleInput("deadline", "time", "Deadline", "Each of its runs finishes by this time."),)
    remedy = "set a later deadline"

    def impose(self, constraints: Constraints) -> None:
        constraints.deadline[self.project] = self.time

    def faults(self, plan: Plan) -> Iterator[str]:
        name = plan.problem.project_names[self.project]
        for run in plan.runs_of.get(self.project, ()):
            if is_after(run.finish, self.time):
                finish, deadline = map(plan.problem.finish_text, (run.finish, self.time))
                yield f"{name} finishes at {finish}; its deadline is {deadline}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} must finish by {problem.finish_text(self.time)}"
