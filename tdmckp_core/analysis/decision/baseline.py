"""The plan that most companies would get: rank projects on value per unit of cost, fund down the list."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.plan import value_plan, value_run
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Problem


def main_benefit(problem: Problem) -> int:
    """Among the summed criteria, the first to be maximised, or else the first."""
    return next((k for k, criterion in enumerate(problem.summed_criteria) if criterion.sense == "max"), 0)


def usual_plan(problem: Problem, benefit: int) -> tuple[int, ...]:
    """Mandatory projects, then the others by summed criterion number `benefit` per unit of cost.

    A project brings its prerequisites with it, repeats while that pays, and is passed over if it does
    not fit. Several budgets count by the share of each that a project takes.
    """
    projects = problem.projects
    ratios = [_value_for_money(problem, row, benefit) for row in range(len(projects))]
    ranked = sorted(range(len(projects)), key=lambda row: -ratios[row])
    funding = _Funding(problem, benefit)
    mandatory = [row for row in ranked if projects[row].mandatory]
    for row in sorted(mandatory, key=lambda row: projects[row].deadline or math.inf):
        if row not in funding.runs:
            funding.add(row, must=True)
    for row in ranked:
        while ratios[row] > 0 and funding.add(row):
            pass
    for row in ranked:
        if len(funding.runs) < problem.min_distinct and row not in funding.runs:
            funding.add(row, must=True)
    return (
        _without_idling(problem, funding.sequence)
        if problem.timing.has_time
        else tuple(sorted(funding.sequence))
    )


def _value_for_money(problem: Problem, row: int, benefit: int) -> float:
    try:
        value = -problem.summed_criteria[benefit].sign * value_run(problem, row, 0.0).yields[benefit]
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
        problem, bundle = self._problem, self._with_prerequisites(row)
        runs, left, clock, gain = dict(self.runs), self._left, self._clock, 0.0
        for member in bundle:
            project = problem.projects[member]
            runs[member] = runs.get(member, 0) + 1
            left = [amount - cost for amount, cost in zip(left, project.costs, strict=True)]
            if min(left) < 0 or _over(runs[member], project.max_runs) or runs.keys() & project.excludes:
                return False
            try:
                run = value_run(problem, member, clock)
            except ProblemError:
                return False
            clock = run.finish
            gain -= problem.summed_criteria[self._benefit].sign * run.yields[self._benefit]
            if _over(clock, project.deadline) or _over(clock, problem.horizon):
                return False
        too_long = _over(len(runs), problem.max_distinct) or len(self.sequence) >= MAX_PLAN_RUNS
        if too_long or not (must or gain > 0):
            return False
        self.sequence += bundle
        self.runs, self._left, self._clock = runs, left, clock
        return True

    def _with_prerequisites(self, row: int) -> list[int]:
        ordered: dict[int, None] = {}
        waiting = [row]
        while waiting:
            needs = self._problem.projects[waiting[-1]].requires
            missing = [needed for needed in needs if needed not in self.runs and needed not in ordered]
            if missing:
                waiting.append(missing[0])
            else:
                ordered[waiting.pop()] = None
        return list(ordered)


def _over(amount: float, limit: float | None) -> bool:
    return limit is not None and amount > limit and not same(amount, limit)


def _without_idling(problem: Problem, sequence: Sequence[int]) -> tuple[int, ...]:
    """Nobody stands idle for a permit while a funded project is ready, so the comparison should not."""
    if not any(problem.projects[row].earliest_start for row in sequence):
        return tuple(sequence)
    waiting, ordered, clock = list(sequence), list[int](), 0.0
    try:
        while waiting:
            ready = [
                row for row in dict.fromkeys(waiting) if set(problem.projects[row].requires) <= set(ordered)
            ]
            ordered.append(min(ready, key=lambda row: max(problem.projects[row].earliest_start, clock)))
            waiting.remove(ordered[-1])
            clock = value_run(problem, ordered[-1], clock).finish
        return tuple(sequence if value_plan(problem, ordered).broken else ordered)
    except ProblemError:
        return tuple(sequence)
