"""A project does not start before a given time. In a sequence, it waits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from tdmckp_core.formatting import set_off, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, RuleInput, is_after


@dataclass(frozen=True)
class EarliestStart(Rule):
    project: int
    time: float

    columns = (
        RuleInput(
            "earliest_start",
            "time",
            "Earliest start",
            "It does not start before this time.",
            zero_is_none=True,
        ),
    )
    remedy = "allow an earlier start"

    def impose(self, constraints: Constraints) -> None:
        constraints.start_within(self.project, first=self.time)

    def faults(self, plan: Plan) -> Iterator[str]:
        if any(is_after(self.time, run.start) for run in plan.runs_of.get(self.project, ())):
            yield f"{self.clause(plan.problem)}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} cannot start before {problem.start_text(self.time)}"

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        by_time: dict[float, list[str]] = {}
        for rule in rules:
            by_time.setdefault(rule.time, []).append(set_off(problem.project_names[rule.project]))
        return [
            f"{some_of(names, MOST_LISTED)} cannot start before {problem.start_text(time)}"
            for time, names in sorted(by_time.items())
        ]
