"""What a row adds up over a plan's runs, and in which slot of the calendar each run's amount counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

import numpy as np

from tdmckp_core.formatting import brief_number, count_of, full_number, is_money
from tdmckp_core.formulas.intervals import value_range
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.adopted import PROJECTS_CHANGED
from tdmckp_core.model.exact import Amount, exact, exact_sum
from tdmckp_core.model.judge import cost_of, value_of
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem

Amounts = Mapping[int, Amount]
"""By slot. A slot is a period, but for what is "under way" it is a step of the calendar."""


@dataclass(frozen=True)
class Measure:
    """Counts 1 for each run. Its subclasses count something else."""

    when: Literal["spent", "start", "finish", "under way"] = field(default="spent", kw_only=True)
    """Where an amount goes: as its `parts` fall, to the period of the start or finish, or to each step."""

    def parts(self, problem: Problem, project: int, start: float, finish: float) -> Amounts:
        """A run's amounts by period, before inflation. Raises ProblemError where a formula has no value."""
        return {0: 1}

    def of(self, problem: Problem, run: Run) -> Amounts:
        return self.parts(problem, run.project, run.start, run.finish)

    def concerns(self, problem: Problem, project: int) -> bool:
        """False only if the project counts nothing, so that listing can pass over it."""
        return True

    def is_steady(self, problem: Problem, project: int) -> bool:
        """Whether a run that is put off by whole periods has the same `parts`, that much later."""
        return True

    def may_be_negative(self, problem: Problem) -> bool:
        return False

    def noun(self, problem: Problem) -> str:
        return "starts" if self.when == "start" else "projects"

    def text(self, problem: Problem, amount: float) -> str:
        """An amount, with what it is of."""
        text = count_of(round(amount), "start" if self.when == "start" else "project")
        return f"{text} under way" if self.when == "under way" else text

    def when_text(self, periods: str) -> str:
        """What says that an amount is that of these periods."""
        return f"finished by the end of {periods}" if self.when == "finish" else f"in {periods}"

    def figure(self, problem: Problem, amount: float) -> str:
        return full_number(amount)

    def slots(self, problem: Problem, start: Any, finish: Any) -> tuple[Any, Any]:
        """Unless "spent": the first slot in which a run counts, and the one past its last. Or for arrays."""
        calendar = problem.calendar
        size = float(calendar.step if self.when == "under way" else calendar.length)
        first, end = start * (1 + NOISE) // size, np.ceil(finish * (1 - NOISE) / size)
        if self.when == "under way":
            return first, np.minimum(end, round(calendar.end / size))
        return (first, first + 1) if self.when == "start" else (end - 1, end)

    def by_slot(self, problem: Problem, run: Run) -> Amounts:
        if self.when == "spent":
            return self.of(problem, run)
        slots = range(*map(int, self.slots(problem, run.start, run.finish)))
        return dict.fromkeys(slots, exact_sum(self.of(problem, run).values()))

    def totals(self, plan: Plan, weights: Mapping[int, int] | None) -> Amounts:
        """Over the plan's runs. Rows of several periods share their weights, and so this work."""
        known = plan.known_totals.get(key := (self, id(weights)))
        if known is None or known[0] is not weights:
            parts = defaultdict(list)
            for project, weight in (dict.fromkeys(plan.runs_of, 1) if weights is None else weights).items():
                for run in plan.runs_of.get(project, ()):
                    for slot, amount in self.by_slot(plan.problem, run).items():
                        parts[slot].append(amount if weight == 1 else amount * weight)
            known = plan.known_totals[key] = weights, {slot: exact_sum(own) for slot, own in parts.items()}
        return known[1]


@dataclass(frozen=True)
class Chosen(Measure):
    """Counts 1 for each project in the plan, however often it runs."""

    def text(self, problem: Problem, amount: float) -> str:
        return count_of(round(amount), "distinct project")

    def totals(self, plan: Plan, weights: Mapping[int, int] | None) -> Amounts:
        if weights is None:
            return {0: len(plan.runs_of)}
        return {0: sum(weight for project, weight in weights.items() if project in plan.runs_of)}


@dataclass(frozen=True)
class _OfAnAmount(Measure):
    def when_text(self, periods: str) -> str:
        openings = {"finish": "from projects ", "start": "from projects started "}
        return openings.get(self.when, "") + super().when_text(periods)


@dataclass(frozen=True)
class Valued(_OfAnAmount):
    """A formula's value at each run's start."""

    name: str
    formulas: tuple[Node, ...] = field(hash=False)
    """One for each project, bound."""
    unit: str = ""
    left_out: Mapping[int, float] = field(default_factory=dict, hash=False)
    """As for a criterion."""
    typed: Node | None = field(default=None, compare=False)
    """The formula with its names still in it, to be bound again where a column is uncertain."""

    def parts(self, problem: Problem, project: int, start: float, finish: float) -> Amounts:
        return {0: exact(value_of(problem, project, start, self.formulas[project], self.name))}

    def is_steady(self, problem: Problem, project: int) -> bool:
        return isinstance(self.formulas[project], Number)

    def may_be_negative(self, problem: Problem) -> bool:
        end = problem.timing.end
        return bool(self.left_out) or any(value_range(formula, 0.0, end)[0] < 0 for formula in self.formulas)

    def noun(self, problem: Problem) -> str:
        return self.name

    def text(self, problem: Problem, amount: float) -> str:
        if self.name == PROJECTS_CHANGED and amount.is_integer():
            return f"{count_of(round(amount), 'project')} changed"
        return f"{self.figure(problem, amount)} of {self.name}"

    def figure(self, problem: Problem, amount: float) -> str:
        return brief_number(amount, self.unit)


@dataclass(frozen=True)
class Spent(_OfAnAmount):
    """What runs spend of a budget, or hold of it."""

    budget: int

    def parts(self, problem: Problem, project: int, start: float, finish: float) -> Amounts:
        cost, is_held = cost_of(problem, project, self.budget, start), problem.budgets[self.budget].at_once
        return problem.timing.spread(cost, start, start if is_held else finish)

    def of(self, problem: Problem, run: Run) -> Amounts:
        return run.spending[self.budget]

    def is_steady(self, problem: Problem, project: int) -> bool:
        return isinstance(problem.projects[project].outlays[self.budget], Decimal | tuple)

    def may_be_negative(self, problem: Problem) -> bool:
        for project in problem.projects:
            cost = project.outlays[self.budget]
            if isinstance(cost, tuple | Decimal):
                least = float(min(cost, default=0) if isinstance(cost, tuple) else cost)
            else:
                least = value_range(cost, 0.0, problem.calendar.end)[0]
            if least < 0:
                return True
        return False

    def noun(self, problem: Problem) -> str:
        return problem.budgets[self.budget].column

    def text(self, problem: Problem, amount: float) -> str:
        budget, text = problem.budgets[self.budget], self.figure(problem, amount)
        if len(problem.budgets) > 1 or not is_money(budget.unit):
            text += f" of {budget.column}"
        return f"{text} at once" if self.when == "under way" else text

    def figure(self, problem: Problem, amount: float) -> str:
        return brief_number(amount, problem.budgets[self.budget].unit)

    def totals(self, plan: Plan, weights: Mapping[int, int] | None) -> Amounts:
        if weights is None and self.when == "spent":
            return plan.spending[self.budget]
        return super().totals(plan, weights)
