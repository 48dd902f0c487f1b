"""The plan that most organisations would get: rank projects on value per cost, and fund down the list."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.limits import Limits
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference
from tdmckp_core.analysis.decision.verdicts import about_the_plan
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed
from tdmckp_core.model.fit import timely_runs
from tdmckp_core.model.judge import judge, next_run
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Problem
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.rules.rule import is_after

RANKED_LIST = "Ranked list"
_ATTEMPTS = 8


@dataclass(frozen=True)
class ListComparison:
    plan: Plan
    """The ranked list's. It has `broken` rules where no way down the list was found to keep them."""
    basis: str
    """What the list is ranked on, as in "npv per cost"."""
    difference: Difference
    """What the chosen plan gains and gives up against it."""
    sentence: str


def main_benefit(problem: Problem) -> int:
    """Among the summed criteria, the first to be maximised, or else the first."""
    return next((k for k, criterion in enumerate(problem.summed_criteria) if criterion.sense == "max"), 0)


def gain_over_list(advice: Advice) -> ListComparison:
    """Against the best of several lists: one for each benefit, and one for the weighted criteria."""
    problem, chosen, worth = advice.problem, advice.chosen, advice.ranked.unit_worth
    summed = problem.summed_criteria
    bases = {
        f"{criterion.name} per cost": -criterion.sign * np.eye(len(summed))[k]
        for k, criterion in enumerate(summed)
        if criterion.sense == "max" or k == main_benefit(problem)
    }
    if len(summed) > 1:
        bases["overall value per cost"] = worth[problem.minimize_time :]
    lister = _Lister(problem)
    lists = [(basis, lister.plan(values.tolist())) for basis, values in bases.items()]
    basis, plan = lists[0]
    for other_basis, other in lists[1:]:
        if not other.broken and (plan.broken or advice.ranked.lead(other.vector, plan.vector) > 0):
            basis, plan = other_basis, other
    change = difference(problem.criteria, plan.vector, chosen.vector)
    sentence = _sentence(plan, basis, change)
    if not plan.broken and advice.shortfalls(plan):
        sentence = f"Funding down a list ranked by {basis} would mean {advice.difference_to(plan).text}."
    return ListComparison(plan, basis, change, sentence)


def greedy_baseline(problem: Problem, worth: Sequence[float]) -> Plan:
    """Mandatory projects, then the others by value per cost. `worth` weighs the summed criteria.

    A project brings its prerequisites with it, takes the first start that has room, repeats while that pays,
    and is passed over if it does not fit. Several budgets count by the share of each that a project takes.
    Where a mandatory project or a group's floor is missed, the list starts again with that served first.
    """
    return _Lister(problem).plan(worth)


def _sentence(plan: Plan, basis: str, change: Difference) -> str:
    usual = f"down a list ranked by {basis}"
    if plan.broken:
        return f"Funding {usual} gave no plan that keeps the rules. {about_the_plan(plan.broken[0])}"
    if change.gains:
        return f"Against funding {usual}, this plan has {change.text}."
    outcome = f"this plan has {listed(change.losses)}" if change.losses else "the results are the same"
    return f"There is no gain over funding {usual}: {outcome}."


class _Lister:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.limits = problem, Limits(problem)
        self.options = [self._options(row) for row in range(len(problem.projects))]

    def plan(self, worth: Sequence[float]) -> Plan:
        problem, rules = self.problem, self.problem.constraints
        ratios = [self._value_for_money(runs[0], worth) if runs else 0.0 for runs in self.options]
        ranked = sorted(range(len(ratios)), key=lambda row: -ratios[row])
        mandatory = sorted((row for row in ranked if rules.mandatory[row]), key=self._urgency)
        floors: list[int] = []
        for _ in range(_ATTEMPTS):
            funding = _Funding(self, worth)
            missed = [row for row in mandatory if row not in funding.runs and not funding.add(row, must=True)]
            for k in floors:
                funding.fill(k, ranked)
            for row in ranked:
                while ratios[row] > 0 and funding.add(row):
                    pass
            for k in funding.unmet_floors():
                funding.fill(k, ranked)
            for row in ranked:
                if len(funding.runs) < rules.min_distinct and row not in funding.runs:
                    funding.add(row, must=True)
            again = (
                list(dict.fromkeys(missed + mandatory)),
                list(dict.fromkeys(funding.unmet_floors() + floors)),
            )
            if again == (mandatory, floors):
                break
            mandatory, floors = again
        projects = [run.project for run in funding.sequence]
        if not problem.periods:
            projects = list(problem.timing.in_order(_without_idling(problem, projects)))
        return judge(problem, projects, [run.start for run in funding.sequence]).called(RANKED_LIST)

    def _options(self, row: int) -> list[Run]:
        try:
            return (
                list(timely_runs(self.problem, row))
                if self.problem.periods
                else [next_run(self.problem, row, 0)]
            )
        except ProblemError:
            return []

    def _urgency(self, row: int) -> float:
        if self.problem.periods and self.options[row]:
            return self.options[row][-1].start
        return self.problem.constraints.deadline[row]

    def _value_for_money(self, run: Run, worth: Sequence[float]) -> float:
        value, pairs = float(np.dot(run.yields, worth)), zip(run.costs, self.problem.budgets, strict=True)
        share = sum(cost / float(budget.limit) for cost, budget in pairs if budget.limit)
        # Rounded, so that equal ratios keep the table's order in any unit.
        return (
            float(f"{value / share:.11g}") if share > 0 else math.copysign(math.inf, value) if value else 0.0
        )


class _Funding:
    """A plan that grows, and never breaks a ceiling."""

    def __init__(self, lister: _Lister, worth: Sequence[float]) -> None:
        self._problem, self._limits, self._options = lister.problem, lister.limits, lister.options
        self._worth, self._load = worth, self._limits.load([])
        self.sequence: list[Run] = []
        self.runs: dict[int, list[Run]] = {}

    def add(self, row: int, *, must: bool = False) -> bool:
        """Fund a run with its missing prerequisites, if they fit and (unless it `must`) pay."""
        rules, load, new = self._problem.constraints, self._load, dict[int, Run]()
        for member in with_prerequisites(self._problem, [row]):
            if member != row and member in self.runs:
                continue
            has_rival = any(other in self.runs or other in new for other in rules.excludes[member])
            if has_rival or _over(len(self.runs.get(member, ())) + 1, rules.max_runs[member]):
                return False
            for run in self._next_runs(member, new):
                if not self._limits.excess(load + self._limits.use(run))[~self._limits.is_floor].any():
                    new[member], load = run, load + self._limits.use(run)
                    break
            else:
                return False
        distinct = len(self.runs) + sum(member not in self.runs for member in new)
        pays = sum(np.dot(run.yields, self._worth) for run in new.values()) > 0
        if _over(distinct, rules.max_distinct) or len(self.sequence) >= MAX_PLAN_RUNS or not (must or pays):
            return False
        for member, run in new.items():
            self.sequence.append(run)
            self.runs.setdefault(member, []).append(run)
        self._load = load
        return True

    def unmet_floors(self) -> list[int]:
        return [int(k) for k in np.flatnonzero(self._limits.excess(self._load) * self._limits.is_floor)]

    def fill(self, floor: int, ranked: Iterable[int]) -> None:
        """Go down the group's own part of the list until its floor is met."""
        for row in filter((self._limits.rows[floor].projects or frozenset()).__contains__, ranked):
            while floor in self.unmet_floors() and self.add(row, must=True):
                pass

    def _next_runs(self, row: int, new: dict[int, Run]) -> list[Run]:
        """Where the project could go next, the earliest first."""
        problem, rules = self._problem, self._problem.constraints
        if problem.periods:
            earlier = [new.get(other) or self.runs[other][0] for other in rules.requires[row]]
            ready = max((run.finish + rules.lag[row] for run in earlier), default=0.0)
            return [run for run in self._options[row] if not is_after(ready, run.start)]
        try:
            run = next_run(
                problem, row, max((r.finish for r in [*self.sequence[-1:], *new.values()]), default=0)
            )
        except ProblemError:
            return []
        return [] if is_after(run.finish, rules.latest_finish(row)) else [run]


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
