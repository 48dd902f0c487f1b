"""A project can start only when its prerequisite has finished."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Reversible, Sequence
from dataclasses import dataclass
from itertools import dropwhile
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
        RuleInput(
            "requires",
            "projects",
            "Requires",
            "All of these must have run before it. With no clock, one may be “A or B”.",
        ),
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
        closing = set()
        for number, (path, first) in enumerate(_circles(requires)):
            closing.add(link := (next(reversed(path)), first))
            if not stated.timing.has_time:
                # Order means nothing here. The other links make a chain, and this one closes it.
                stated.conditions.append((link[:1], link[1:]))
            elif number < _MAX_CIRCLES:
                circle = [*dropwhile(first.__ne__, path), first]
                arrows = " → ".join(f'"{stated.names[project]}"' for project in circle)
                cause = f"The prerequisites form a circle, each requiring the next: {arrows}."
                stated.refuse(first, "requires", cause, "Remove one of these links.")
        links = ((row, other) for row, others in enumerate(requires) for other in others)
        return [cls(*link, stated.columns["lag"].get(link[0], 0.0)) for link in links if link not in closing]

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


def _circles(requires: Sequence[tuple[int, ...]]) -> Iterator[tuple[Reversible[int], int]]:
    """Each path whose last project requires an earlier one of it, with that one.

    Depth-first search without recursion, since a chain of prerequisites can be thousands long.
    """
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
            elif following in path:
                yield path, following
