"""How often each project may run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from tdmckp_core.errors import Mistake
from tdmckp_core.formatting import count_of, set_off, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, RuleInput, Stated

_HELP = 'a whole number, or "unlimited".'


@dataclass(frozen=True)
class MaxRuns(Rule):
    limits: tuple[int | None, ...]
    """For each project. None is unlimited."""

    settings = (
        RuleInput("max_runs", "runs", "Runs of each project", f"How often a project may run: {_HELP}", "1"),
    )
    columns = (RuleInput("max_runs", "runs", "Runs", f"How often it may run: {_HELP} Blank: as above."),)
    remedy = None  # Lifted, it would make plans endless.

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        usual, own = stated.settings.get("max_runs", 1), stated.columns["max_runs"]
        if stated.timing.periods:
            cause = "With a calendar, each project runs at most once."
            remedy = "Remove max_runs, or add a row for each run."
            if usual not in (0, 1):
                stated.mistakes.append(Mistake(cause, remedy, where="Runs of each project (max_runs)"))
            for row in (row for row, most in own.items() if most not in (0, 1)):
                stated.refuse(row, "max_runs", cause, remedy)
        return [cls(tuple(own.get(row, usual) for row in range(len(stated.names))))]

    def impose(self, constraints: Constraints) -> None:
        constraints.max_runs = list(self.limits)

    def faults(self, plan: Plan) -> Iterator[str]:
        for project, runs in plan.runs_of.items():
            if (limit := self.limits[project]) is not None and len(runs) > limit:
                name = plan.problem.project_names[project]
                yield f"{name} is done {count_of(len(runs), 'time')}; the most allowed is {limit}."

    def clause(self, problem: Problem) -> str:
        by_limit: dict[int | None, list[str]] = {}
        for name, limit in zip(problem.project_names, self.limits, strict=True):
            by_limit.setdefault(limit, []).append(set_off(name))
        *exceptions, usual = sorted(by_limit, key=lambda limit: len(by_limit[limit]))
        parts = [f"{some_of(by_limit[limit], MOST_LISTED)} {_how_often(limit)}" for limit in exceptions]
        return ". ".join([*parts, f"{'Any other' if exceptions else 'A'} project {_how_often(usual)}"])


def _how_often(limit: int | None) -> str:
    known = {None: "may be done any number of times", 0: "is ruled out", 1: "may be done only once"}
    return known.get(limit) or f"may be done up to {limit:,} times"
