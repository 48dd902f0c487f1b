"""When runs may start, and by when they finish. These rules limit a project's options, and give no rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from tdmckp_core.formatting import set_off, some_of
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, RuleInput, Stated, is_after
from tdmckp_core.model.timing import Calendar


@dataclass(frozen=True)
class EarliestStart(Rule):
    project: int
    time: float

    columns = (
        RuleInput(
            "earliest_start",
            "time",
            "Earliest start",
            "It does not start before this time.",
            zero_is_none=True,
        ),
    )
    remedy = "allow an earlier start"

    def impose(self, constraints: Constraints) -> None:
        constraints.start_within(self.project, first=self.time)

    def faults(self, plan: Plan) -> Iterator[str]:
        if any(is_after(self.time, run.start) for run in plan.runs_of.get(self.project, ())):
            yield f"{self.clause(plan.problem)}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} cannot start before {problem.start_text(self.time)}"

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        by_time: dict[float, list[str]] = {}
        for rule in rules:
            by_time.setdefault(rule.time, []).append(set_off(problem.project_names[rule.project]))
        return [
            f"{some_of(names, MOST_LISTED)} cannot start before {problem.start_text(time)}"
            for time, names in sorted(by_time.items())
        ]


@dataclass(frozen=True)
class LatestStart(Rule):
    project: int
    time: float

    columns = (
        RuleInput("latest_start", "time", "Latest start", "It starts by this time.", needs_calendar=True),
    )
    remedy = "allow a later start"

    def impose(self, constraints: Constraints) -> None:
        constraints.start_within(self.project, last=self.time)

    def faults(self, plan: Plan) -> Iterator[str]:
        if any(is_after(run.start, self.time) for run in plan.runs_of.get(self.project, ())):
            yield f"{self.clause(plan.problem)}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} must start by {problem.start_text(self.time)}"


@dataclass(frozen=True)
class Deadline(Rule):
    project: int
    time: float

    columns = (RuleInput("deadline", "time", "Deadline", "Each of its runs finishes by this time."),)
    remedy = "set a later deadline"

    def impose(self, constraints: Constraints) -> None:
        constraints.deadline[self.project] = self.time

    def faults(self, plan: Plan) -> Iterator[str]:
        name = plan.problem.project_names[self.project]
        for run in plan.runs_of.get(self.project, ()):
            if is_after(run.finish, self.time):
                finish, deadline = map(plan.problem.finish_text, (run.finish, self.time))
                yield f"{name} finishes at {finish}; its deadline is {deadline}."

    def clause(self, problem: Problem) -> str:
        return f"{problem.project_names[self.project]} must finish by {problem.finish_text(self.time)}"


@dataclass(frozen=True)
class Horizon(Rule):
    time: float

    settings = (RuleInput("horizon", "time", "Horizon", "Every plan finishes by this time."),)
    remedy = "set a later horizon"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        if isinstance(stated.timing, Calendar) and "horizon" not in stated.settings:
            return [cls(stated.timing.end)]
        return super().read(stated)

    def impose(self, constraints: Constraints) -> None:
        constraints.horizon = self.time

    def faults(self, plan: Plan) -> Iterator[str]:
        if is_after(plan.finish, self.time):
            last = plan.problem.project_names[max(plan.runs, key=lambda run: run.finish).project]
            finish, horizon = map(plan.problem.finish_text, (plan.finish, self.time))
            yield f"{last} finishes at {finish}; every project must finish by {horizon}."

    def clause(self, problem: Problem) -> str:
        return f"Every plan must finish by {problem.finish_text(self.time)}"
