"""Two projects never share a plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import Rule, RuleInput, Stated


@dataclass(frozen=True)
class Excludes(Rule):
    first: int
    second: int

    columns = (RuleInput("excludes", "projects", "Excludes", "None of these can be in a plan with it."),)
    remedy = "lift the exclusion"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        pairs = set()
        for row, others in stated.columns["excludes"].items():
            if row in others:
                remedy = "Remove its own name; max_runs limits how often it runs."
                stated.refuse(row, "excludes", "The project excludes itself.", remedy)
            pairs |= {(min(row, other), max(row, other)) for other in others if other != row}
        for row, others in stated.columns["requires"].items():
            for other in others:
                if (min(row, other), max(row, other)) in pairs:
                    cause = (
                        f'It requires "{stated.names[other]}", but one of the two also excludes the other.'
                    )
                    stated.refuse(row, "requires", cause, "Remove one of the two rules.")
        return (cls(*pair) for pair in sorted(pairs))

    def impose(self, constraints: Constraints) -> None:
        constraints.excludes[self.first] += (self.second,)
        constraints.excludes[self.second] += (self.first,)

    def rows(self, problem: Problem) -> Iterator[Row]:
        yield Row(self, Chosen(), 1, weights={self.first: 1, self.second: 1})

    def fault(self, plan: Plan, row: Row) -> str:
        names = plan.problem.project_names
        return f"{names[self.first]} and {names[self.second]} exclude each other."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.first]} excludes {problem.project_names[self.second]}"
