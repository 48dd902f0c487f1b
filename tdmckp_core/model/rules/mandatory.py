"""Every plan has the project."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from tdmckp_core.formatting import set_off, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, RuleInput, Stated


@dataclass(frozen=True)
class Mandatory(Rule):
    project: int

    columns = (RuleInput("mandatory", "flag", "Mandatory", "Every plan has it."),)
    remedy = "make a project optional"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return (cls(row) for row, is_set in stated.columns["mandatory"].items() if is_set)

    def impose(self, constraints: Constraints) -> None:
        constraints.mandatory[self.project] = True

    def faults(self, plan: Plan) -> Iterator[str]:
        if self.project not in plan.runs_of:
            yield f"{self.clause(plan.problem)}, and the plan does not have it."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} is mandatory"

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        names = [set_off(problem.project_names[rule.project]) for rule in rules]
        return [f"{some_of(names, MOST_LISTED)} {'is' if len(names) == 1 else 'are'} mandatory"]
