"""With a calendar, the most projects under way at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.formatting import count_of
from tdmckp_core.model.measures import Measure
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.period_limit import rows_by_step
from tdmckp_core.model.rules.rule import Rule, RuleInput


@dataclass(frozen=True)
class MaxParallel(Rule):
    count: int

    settings = (
        RuleInput(
            "max_parallel",
            "count",
            "Most at once",
            "How many projects may be under way together.",
            needs_calendar=True,
        ),
    )
    remedy = "allow more projects at once"

    def rows(self, problem: Problem) -> Iterator[Row]:
        return rows_by_step(self, Measure(when="under way"), self.count, problem, range(len(problem.periods)))

    def clause(self, problem: Problem) -> str:
        return f"At most {count_of(self.count, 'project')} may be under way at once"
