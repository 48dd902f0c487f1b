"""The plan that most companies would get: rank projects on value per unit of cost, fund down the list."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge, next_run
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Problem
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.rules.rule import is_after


def main_benefit(problem: Problem) -> int:
    """Among the summed criteria, the first to be maximised, or else the first."""
    return next((k for k, criterion in enumerate(problem.summed_criteria) if criterion.sense == "max"), 0)


def greedy_baseline(problem: Problem, benefit: int) -> NamedPlan:
    """Mandatory projects, then the others by summed criterion number `benefit` per unit of cost.

    A project brings its prerequisites with it, repeats while that pays, and is passed over if it does
    not fit. Several budgets count by the share of each that a project takes.
    """
    projects, rules = problem.projects, problem.constraints
    ratios = [_value_for_money(problem, row, benefit) for row in range(len(projects))]
    ranked = sorted(range(len(projects)), key=lambda row: -ratios[row])
    funding = _Funding(problem, benefit)
    mandatory = [row for row in ranked if rules.mandatory[row]]
    for row in sorted(mandatory, key=rules.deadline.__getitem__):
        if row not in funding.runs:
            funding.add(row, must=True)
    for row in ranked:
        while ratios[row] > 0 and funding.add(row):
            pass
    for row in ranked:
        if len(funding.runs) < rules.min_distinct and row not in funding.runs:
            funding.add(row, must=True)
    funded = problem.timing.in_order(_without_idling(problem, funding.sequence))
    return tuple(problem.project_names[row] for row in funded)


def _value_for_money(problem: Problem, row: int, benefit: int) -> float:
    try:
        value = -problem.summed_criteria[benefit].sign * next_run(problem, row, 0.0).yields[benefit]
    except ProblemError:
        return 0.0
    pairs = zip(problem.projects[row].costs, problem.budgets, strict=True)
    share = float(sum(cost / budget.limit for cost, budget in pairs if budget.limit))
    # Rounded, so that equal ratios keep the table's order in any unit.
    return float(f"{value / share:.11g}") if share else math.copysign(math.inf, value) if value else 0.0


class _Funding:
    """A plan that grows at its end and never breaks a rule."""

    def __init__(self, problem: Problem, benefit: int) -> None:
        self._problem, self._benefit = problem, benefit
        self._left: list[Decimal] = [budget.limit for budget in problem.budgets]
        self._clock = 0.0
        self.sequence: list[int] = []
        self.runs: dict[int, int] = {}

    def add(self, row: int, *, must: bool = False) -> bool:
        """Fund a run with its missing prerequisites, if they fit and (unless it `must`) pay."""
        problem, rules = self._problem, self._problem.constraints
        bundle = [r for r in with_prerequisites(problem, [row]) if r == row or r not in self.runs]
        runs, left, clock, gain = dict(self.runs), self._left, self._clock, 0.0
        for member in bundle:
            runs[member] = runs.get(member, 0) + 1
            left = [amount - cost for amount, cost in zip(left, problem.projects[member].costs, strict=True)]
            barred = _over(runs[member], rules.max_runs[member]) or runs.keys() & rules.excludes[member]
            if barred or min(left) < 0:
                return False
            try:
                run = next_run(problem, member, clock)
            except ProblemError:
                return False
            clock = run.finish
            gain -= problem.summed_criteria[self._benefit].sign * run.yields[self._benefit]
            if _over(clock, rules.latest_finish(member)):
                return False
        too_long = _over(len(runs), rules.max_distinct) or len(self.sequence) >= MAX_PLAN_RUNS
        if too_long or not (must or gain > 0):
            return False
        self.sequence += bundle
        self.runs, self._left, self._clock = runs, left, clock
        return True


def _over(amount: float, limit: float | None) -> bool:
    return limit is not None and is_after(amount, limit)


def _without_idling(problem: Problem, sequence: Sequence[int]) -> tuple[int, ...]:
    """Nobody stands idle for a permit while a funded project is ready, so the comparison should not."""
    rules = problem.constraints
    if not any(rules.earliest_start[row] for row in sequence):
        return tuple(sequence)
    waiting, ordered, clock = list(sequence), list[int](), 0.0
    try:
        while waiting:
            ready = [row for row in dict.fromkeys(waiting) if set(rules.requires[row]) <= set(ordered)]
            ordered.append(min(ready, key=lambda row: max(rules.earliest_start[row], clock)))
            waiting.remove(ordered[-1])
            clock = next_run(problem, ordered[-1], clock).finish
        return tuple(sequence if judge(problem, ordered).broken else ordered)
    except ProblemError:
        return tuple(sequence)
