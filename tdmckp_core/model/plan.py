"""One plan: its projects and their starts, with all that follows from them. `judge` makes them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

from tdmckp_core.formatting import count_of, heading, listed, set_off, short_number
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.exact import Amount
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

DO_NOTHING = "Do nothing"
_MOST_SPELT_OUT = 3
_MOST_CHANGES_NAMED = 4

Spending = dict[int, Fraction]
"""Exactly what is used of one budget, by period. One total is the case of one period.

All that is spent after a calendar's end is in the period after its last. Of what is held at once, a run
has its amount in the period where it starts, and a plan has each period's peak.
"""


@dataclass(frozen=True)
class NamedStart:
    name: str
    start: float


NamedPlan = tuple[str | NamedStart, ...]
"""A plan as a workspace keeps it, so that it outlives an edit. Starts are kept where they were chosen."""


@dataclass(frozen=True)
class Run:
    project: int
    start: float
    finish: float
    spending: tuple[Spending, ...]
    """One for each of `Problem.budgets`."""
    yields: tuple[float, ...]
    """One for each of `Problem.summed_criteria`."""

    @property
    def costs(self) -> tuple[float, ...]:
        return tuple(float(sum(by_period.values())) for by_period in self.spending)

    def is_under_way(self, time: float) -> bool:
        return (
            (self.start <= time or same(self.start, time))
            and time < self.finish
            and not same(time, self.finish)
        )


@dataclass(frozen=True, repr=False)
class Plan:
    """Which projects are funded and when each starts. `sequence`, `starts`, `values`, `spent`,
    `to_frame()` and `changes()` are public; the rest is not. Plans that make the same decisions are equal.

    >>> plan = solve(problem).filter(distinct=3).recommend(weights={"revenue": 2})
    >>> plan.sequence, plan.starts, plan.values["revenue"], plan.spent
    (['x3', 'x1', 'x4'], [0.0, 1.0, 2.0], 59.0, {'cost': 3.0})
    """

    projects: tuple[int, ...]
    problem: Problem = field(compare=False)
    runs: tuple[Run, ...] = field(compare=False)
    vector: tuple[float, ...] = field(compare=False)
    """A value for each of `Problem.criteria`."""
    spending: tuple[Spending, ...] = field(compare=False)
    chosen_starts: tuple[float, ...] = ()
    """With a calendar, one for each project. Otherwise starts follow from the order."""
    broken: tuple[str, ...] = field(default=(), compare=False)
    """A sentence for each rule that the plan breaks."""
    name: str = field(default="", compare=False)
    """What a reader can refer to it by."""

    @property
    def sequence(self) -> list[str]:
        """The projects' names, in order of start."""
        return [self.problem.project_names[project] for project in self.projects]

    @property
    def starts(self) -> list[float]:
        """One for each name in `sequence`."""
        return [run.start for run in self.runs]

    @property
    def values(self) -> dict[str, float]:
        """By criterion."""
        return {c.name: value for c, value in zip(self.problem.criteria, self.vector, strict=True)}

    @property
    def spent(self) -> dict[str, float]:
        """By budget."""
        return {b.column: amount for b, amount in zip(self.problem.budgets, self.amounts, strict=True)}

    def to_frame(self) -> pd.DataFrame:
        """A row for each run: when it takes place, what it costs, and what it yields at that start."""
        problem, runs = self.problem, self.runs
        times = [("Start", [run.start for run in runs]), ("Finish", [run.finish for run in runs])]
        costs = [run.costs for run in runs]
        return frame_of(
            [
                ("Project", [problem.project_names[run.project] for run in runs]),
                *([("Period", [problem.start_text(run.start) for run in runs])] if problem.periods else []),
                *(times if problem.timing.has_time else []),
                *(
                    (heading(b.column, b.unit), [cost[k] for cost in costs])
                    for k, b in enumerate(problem.budgets)
                ),
                *(
                    (heading(c.name, c.unit), [run.yields[k] for run in runs])
                    for k, c in enumerate(problem.summed_criteria)
                ),
            ]
        )

    def changes(self) -> pd.DataFrame:
        """A row for each project added to the adopted plan, dropped from it or moved, the largest first."""
        from tdmckp_core.model.changes import changes_frame

        return changes_frame(self)

    def funding(self) -> pd.DataFrame:
        """With funds, who pays: a row for each project and fund, with the total and what each period has."""
        from tdmckp_core.model.funding import funding_frame  # It builds on this module.

        return funding_frame(self)

    def __repr__(self) -> str:
        values = zip(self.problem.criteria, self.vector, strict=True)
        figures = ", ".join(f"{c.name} {short_number(value, c.unit)}" for c, value in values)
        return f"<Plan: {self.text}; {figures}; spends {self.spending_text}>"

    @cached_property
    def runs_of(self) -> dict[int, list[Run]]:
        """By project, in the order of their first runs."""
        runs: dict[int, list[Run]] = {}
        for run in self.runs:
            runs.setdefault(run.project, []).append(run)
        return runs

    @cached_property
    def known_totals(self) -> dict[object, tuple[object, Mapping[int, Amount]]]:
        """The memory of `Measure.totals`."""
        return {}

    @property
    def amounts(self) -> tuple[float, ...]:
        """What it spends of each of `Problem.budgets`; of what is held at once, the peak."""
        return tuple(
            float(max(uses.values(), default=0) if budget.at_once else sum(uses.values()))
            for budget, uses in zip(self.problem.budgets, self.spending, strict=True)
        )

    def by_period(self, budget: int) -> list[float]:
        """What it uses of a budget in each period of the calendar."""
        return [float(self.spending[budget].get(period, 0)) for period in range(len(self.problem.periods))]

    @property
    def finish(self) -> float:
        return max((run.finish for run in self.runs), default=0.0)

    @property
    def named(self) -> NamedPlan:
        return tuple(
            map(NamedStart, self.sequence, self.chosen_starts) if self.chosen_starts else self.sequence
        )

    @property
    def text(self) -> str:
        return plan_text(self.problem, self.named)

    @property
    def spending_text(self) -> str:
        return " · ".join(
            f"{b.column} {short_number(amount, b.unit)} of {short_number(float(b.limit), b.unit)}"
            for b, amount in zip(self.problem.budgets, self.amounts, strict=True)
        )

    def called(self, name: str) -> Plan:
        return replace(self, name=name)


def name_of(step: str | NamedStart) -> str:
    return step if isinstance(step, str) else step.name


def plan_text(problem: Problem, named: Iterable[str | NamedStart]) -> str:
    """In one line, as in "FY27: Roof + Line · FY28: Lab". Many runs in a row read as "Roof ×12"."""
    steps = list(named)
    if problem.adopted:
        return _as_changes(problem, problem.adopted.starts, steps)
    if problem.periods and (starts := [step for step in steps if isinstance(step, NamedStart)]):
        return " · ".join(
            f"{problem.start_text(start)}: {problem.timing.joiner.join(step.name for step in together)}"
            for start, together in groupby(starts, lambda step: step.start)
        )
    parts: list[str] = []
    for name, runs in groupby(map(name_of, steps)):
        count = len(list(runs))
        parts += [name] * count if count <= _MOST_SPELT_OUT else [f"{name} ×{count:,}"]
    return problem.timing.joiner.join(parts) or DO_NOTHING


def _as_changes(problem: Problem, adopted: Mapping[int, float], steps: list[str | NamedStart]) -> str:
    """As in "Move Roof to FY28; drop Lab", or "Move 14 projects and drop 8"."""
    was = {problem.project_names[row]: start for row, start in adopted.items()}
    now = {name_of(step): step.start if isinstance(step, NamedStart) else 0.0 for step in steps}
    changed = {
        "move": [name for name, start in now.items() if not same(was.get(name, start), start)],
        "drop": [name for name in was if name not in now],
        "add": [name for name in now if name not in was],
    }
    if not (changed := {verb: names for verb, names in changed.items() if names}):
        return "Change nothing"

    def placed(verb: str, name: str) -> str:
        if verb == "drop" or not problem.periods:
            return set_off(name)
        return f"{set_off(name)} {'to' if verb == 'move' else 'in'} {problem.start_text(now[name])}"

    if sum(map(len, changed.values())) > _MOST_CHANGES_NAMED:
        text = counted({verb: len(names) for verb, names in changed.items()})
    else:
        text = "; ".join(f"{verb} {listed([placed(verb, n) for n in own])}" for verb, own in changed.items())
    return text[0].upper() + text[1:]


def counted(counts: Mapping[str, int]) -> str:
    """Verbs with their numbers of projects: "moving 14 projects and dropping 8". Noughts are left out."""
    pairs = [(verb, count) for verb, count in counts.items() if count]
    return listed(
        [f"{verb} {f'{n:,}' if k else count_of(n, 'project')}" for k, (verb, n) in enumerate(pairs)]
    )
