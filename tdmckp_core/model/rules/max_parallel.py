"""With a calendar, the most projects under way at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.formatting import count_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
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

    def impose(self, constraints: Constraints) -> None:
        constraints.max_parallel = self.count

    def faults(self, plan: Plan) -> Iterator[str]:
        for start in dict.fromkeys(plan.starts):
            if (count := sum(run.is_under_way(start) for run in plan.runs)) > self.count:
                busy, when = count_of(count, "project"), plan.problem.start_text(start)
                yield f"It has {busy} under way in {when}; the most allowed is {self.count}."
                return

    def clause(self, problem: Problem) -> str:
        return f"At most {count_of(self.count, 'project')} may be under way at once"
