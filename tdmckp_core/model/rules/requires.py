"""A project can start only when its prerequisite has finished."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from tdmckp_core.formatting import full_number
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import Rule, RuleInput, Stated, is_after

_MAX_CIRCLES = 20


@dataclass(frozen=True)
class Requires(Rule):
    project: int
    prerequisite: int
    lag: float = 0.0

    columns = (
        RuleInput("requires", "projects", "Requires", "All of these must have run before it."),
        RuleInput(
            "lag",
            "time",
            "Lag",
            "How long it waits after all that it requires.",
            zero_is_none=True,
            needs_calendar=True,
        ),
    )
    remedy = "drop the prerequisite"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        requires = [stated.columns["requires"].get(row, ()) for row in range(len(stated.names))]
        for circle in _circles(requires):
            path = " → ".join(f'"{stated.names[project]}"' for project in [*circle, circle[0]])
            cause = f"The prerequisites form a circle, each requiring the next: {path}."
            stated.refuse(circle[0], "requires", cause, "Remove one of these links.")
        return (
            cls(row, other, stated.columns["lag"].get(row, 0.0))
            for row, others in enumerate(requires)
            for other in others
        )

    def impose(self, constraints: Constraints) -> None:
        constraints.requires[self.project] += (self.prerequisite,)
        constraints.lag[self.project] = self.lag

    def rows(self, problem: Problem) -> Iterator[Row]:
        """That the prerequisite is funded too. Rows for their order would grow with the starts squared."""
        yield Row(self, Chosen(), 0, weights={self.project: 1, self.prerequisite: -1})

    def fault(self, plan: Plan, row: Row | None = None) -> str:
        clause = self.clause(plan.problem)
        return f"{clause} to run earlier." if plan.problem.timing.has_time and not self.lag else f"{clause}."

    def faults(self, plan: Plan) -> Iterator[str]:
        own, earlier = plan.runs_of.get(self.project), plan.runs_of.get(self.prerequisite)
        if own and earlier and is_after(earlier[0].finish + self.lag, own[0].start):
            yield self.fault(plan)

    def clause(self, problem: Problem) -> str:
        wait = f" to have finished {full_number(self.lag, problem.time_unit)} before" if self.lag else ""
        names = problem.project_names
        return f"{names[self.project]} requires {names[self.prerequisite]}{wait}"


def _circles(requires: Sequence[tuple[int, ...]]) -> list[list[int]]:
    """Depth-first search without recursion, since a chain of prerequisites can be thousands long."""
    circles: list[list[int]] = []
    done: set[int] = set()
    for root in range(len(requires)):
        path = {} if root in done else {root: iter(requires[root])}
        while path:
            project = next(reversed(path))
            following = next(path[project], None)
            if following is None:
                done.add(path.popitem()[0])
            elif following not in path and following not in done:
                path[following] = iter(requires[following])
            elif following in path and len(circles) < _MAX_CIRCLES:
                walked = list(path)
                circles.append(walked[walked.index(following) :])
    return circles
