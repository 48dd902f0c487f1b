"""Where some projects are all in a plan, so is at least one of some others. It says nothing of order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from tdmckp_core.formatting import set_off, some_of
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated


@dataclass(frozen=True)
class Condition(Rule):
    if_all: tuple[int, ...]
    then_any: tuple[int, ...]
    """With none, those of `if_all` are never all in a plan."""

    remedy = "drop the condition"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        """One that has a project on both sides always holds."""
        return (cls(*pair) for pair in dict.fromkeys(stated.conditions) if set(pair[0]).isdisjoint(pair[1]))

    def rows(self, problem: Problem) -> Iterator[Row]:
        weights = dict.fromkeys(self.if_all, 1) | dict.fromkeys(self.then_any, -1)
        yield Row(self, Chosen(), len(self.if_all) - 1, weights=weights)

    def fault(self, plan: Plan, row: Row) -> str:
        if not self.then_any:
            return f"{self.clause(plan.problem)}."
        lacks = {1: "does not have it", 2: "has neither"}.get(len(self.then_any), "has none of them")
        return f"{self.clause(plan.problem)}, and the plan {lacks}."

    def clause(self, problem: Problem) -> str:
        given, wanted = (
            some_of([set_off(problem.project_names[project]) for project in projects], MOST_LISTED, joint)
            for projects, joint in ((self.if_all, "and"), (self.then_any, "or"))
        )
        if wanted:
            subject = {0: "A plan needs", 1: f"{given} needs"}.get(len(self.if_all), f"{given} together need")
            return f"{subject} {wanted}"
        how = {1: "cannot be", 2: "cannot both be"}.get(len(self.if_all), "cannot all be")
        return f"{given} {how} in a plan"
