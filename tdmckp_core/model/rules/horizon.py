"""The whole plan finishes by a given time: with a calendar, by its end unless another is given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import Rule, RuleInput, Stated, is_after
from tdmckp_core.model.timing import Calendar


@dataclass(frozen=True)
class Horizon(Rule):
    time: float

    settings = (RuleInput("horizon", "time", "Horizon", "Every plan finishes by this time."),)
    remedy = "set a later horizon"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        if isinstance(stated.timing, Calendar) and "horizon" not in stated.settings:
            return [cls(stated.timing.end)]
        return super().read(stated)

    def impose(self, constraints: Constraints) -> None:
        constraints.horizon = self.time

    def faults(self, plan: Plan) -> Iterator[str]:
        if is_after(plan.finish, self.time):
            last = plan.problem.project_names[max(plan.runs, key=lambda run: run.finish).project]
            finish, horizon = map(plan.problem.finish_text, (plan.finish, self.time))
            yield f"{last} finishes at {finish}; every project must finish by {horizon}."

    def clause(self, problem: Problem) -> str:
        return f"Every plan must finish by {problem.finish_text(self.time)}"
