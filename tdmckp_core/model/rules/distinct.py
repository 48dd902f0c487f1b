"""Bounds on the number of different projects in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.formatting import count_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import Rule, RuleInput

_HELP = "A project that runs several times counts once."


@dataclass(frozen=True)
class MinDistinct(Rule):
    count: int

    settings = (RuleInput("min_distinct", "count", "Fewest distinct projects", _HELP, zero_is_none=True),)
    remedy = "ask for fewer distinct projects"

    def impose(self, constraints: Constraints) -> None:
        constraints.min_distinct = self.count

    def rows(self, problem: Problem) -> Iterator[Row]:
        yield Row(self, Chosen(), self.count, is_floor=True)

    def clause(self, problem: Problem) -> str:
        return f"A plan needs at least {count_of(self.count, 'distinct project')}"


@dataclass(frozen=True)
class MaxDistinct(Rule):
    count: int

    settings = (RuleInput("max_distinct", "count", "Most distinct projects", _HELP),)
    remedy = "allow more distinct projects"

    def impose(self, constraints: Constraints) -> None:
        constraints.max_distinct = self.count

    def rows(self, problem: Problem) -> Iterator[Row]:
        yield Row(self, Chosen(), self.count)

    def clause(self, problem: Problem) -> str:
        return f"A plan may have at most {count_of(self.count, 'distinct project')}"
