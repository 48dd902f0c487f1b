"""The whole plan finishes by a given time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.formatting import full_number
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import Rule, RuleInput, is_after


@dataclass(frozen=True)
class Horizon(Rule):
    time: float

    settings = (RuleInput("horizon", "time", "Horizon", "Every plan finishes by this time."),)
    remedy = "set a later horizon"

    def impose(self, constraints: Constraints) -> None:
        constraints.horizon = self.time

    def faults(self, plan: Plan) -> Iterator[str]:
        if is_after(plan.finish, self.time):
            yield f"It finishes at {full_number(plan.finish)}; the horizon is {full_number(self.time)}."

    def clause(self, problem: Problem) -> str:
        return f"Every plan must finish by {problem.time_text(self.time)}"
