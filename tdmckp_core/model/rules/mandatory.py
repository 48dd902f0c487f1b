"""Every plan has the project."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from tdmckp_core.formatting import set_off, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, RuleInput, Stated


@dataclass(frozen=True)
class Mandatory(Rule):
    project: int

    columns: ClassVar[tuple[RuleInput, ...]] = (
        RuleInput("mandatory", "flag", "Mandatory", "Every plan has it."),
    )
    remedy: ClassVar[str] = "make a project optional"
    work: ClassVar[str] = "mandatory"
    """What such projects are called."""

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return (cls(row) for row, is_set in stated.columns["mandatory"].items() if is_set)

    def impose(self, constraints: Constraints) -> None:
        constraints.mandatory[self.project] = True

    def rows(self, problem: Problem) -> Iterator[Row]:
        yield Row(self, Chosen(), 1, is_floor=True, weights={self.project: 1})

    def fault(self, plan: Plan, row: Row) -> str:
        return f"{self.clause(plan.problem)}, and the plan does not have it."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} is {self._state(problem)}"

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        by_state: dict[str, list[str]] = {}
        for rule in rules:
            by_state.setdefault(rule._state(problem), []).append(set_off(problem.project_names[rule.project]))
        return [
            f"{some_of(names, MOST_LISTED)} {'is' if len(names) == 1 else 'are'} {state}"
            for state, names in by_state.items()
        ]

    def _state(self, problem: Problem) -> str:
        return "mandatory"
