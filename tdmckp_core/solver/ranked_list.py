"""Rank projects on value per cost, and fund down the list."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge, next_run, run_of
from tdmckp_core.model.matrix import Matrix, is_need, matrix_of
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.funds import Purse
from tdmckp_core.model.rules.rule import is_after

RANKED_LIST = "Ranked list"
_ATTEMPTS = 8
_MOST_BUNDLES = 4


def main_benefit(problem: Problem) -> int:
    """Among the summed criteria, the first to be maximised, or else the first."""
    return next((k for k, criterion in enumerate(problem.summed_criteria) if criterion.sense == "max"), 0)


def ranked_lists(problem: Problem, unit_worth: Floats | None = None) -> dict[str, Plan]:
    """By what each is ranked on: a benefit, or all criteria at their `unit_worth`."""
    summed = problem.summed_criteria
    bases = {
        f"{criterion.name} per cost": -criterion.sign * np.eye(len(summed))[k]
        for k, criterion in enumerate(summed)
        if criterion.sense == "max" or k == main_benefit(problem)
    }
    if len(summed) > 1 and unit_worth is not None:
        bases["overall value per cost"] = unit_worth[problem.minimize_time :]
    return {basis: _remembered(matrix_of(problem), *worth.tolist()) for basis, worth in bases.items()}


@lru_cache(maxsize=8)
def _remembered(matrix: Matrix, *worth: float) -> Plan:
    return ranked_list(matrix.problem, worth)


def ranked_list(problem: Problem, worth: Sequence[float]) -> Plan:
    """Mandatory projects, then the others by value per cost. `worth` weighs the summed criteria.

    Official ranks, where the problem has them, give the order instead.
    A project brings what it needs with it, takes the first start that has room, repeats while that pays,
    and is passed over if it does not fit. Several budgets count by the share of each that a project takes.
    Where a mandatory project or a floor is missed, the list starts again with that served first.
    Where a share of the plan is, each project also brings those that restore the shares.
    """
    matrix, rules = matrix_of(problem), problem.constraints
    ratios = _official_merits(problem.ranks) if problem.ranks else _value_for_money(matrix, worth)
    ranked = sorted(range(len(ratios)), key=lambda row: -ratios[row])

    def urgency(row: int) -> float:
        own = matrix.runs_of[row]
        return float(matrix.options.start[own[-1]]) if problem.periods and own else rules.deadline[row]

    mandatory, floors = sorted((row for row in ranked if rules.mandatory[row]), key=urgency), list[int]()
    shares = [k for k, row in enumerate(matrix.rows) if row.share]
    for _ in range(_ATTEMPTS):
        funding = _Funding(matrix, worth, ratios, ranked)
        missed = [row for row in mandatory if row not in funding.runs and not funding.add(row, must=True)]
        funding.meet(floors)
        funding.go_down_the_list(shares if set(shares) & set(floors) else [])
        funding.meet(funding.unmet())
        again = list(dict.fromkeys(missed + mandatory)), list(dict.fromkeys(funding.unmet() + floors))
        if again == (mandatory, floors):
            break
        mandatory, floors = again
    projects = [run.project for run in funding.sequence]
    if not problem.periods:
        projects = list(problem.timing.in_order(_without_idling(problem, projects)))
    starts = [float(matrix.options.start[run.option]) for run in funding.sequence]
    return judge(problem, projects, starts).called(RANKED_LIST)


def _official_merits(ranks: Sequence[float]) -> list[float]:
    """The lowest rank has the most, and a blank the least. All are above 0, so that each is tried."""
    merits = {rank: place for place, rank in enumerate(sorted(set(ranks), reverse=True), 1)}
    return [float(merits[rank]) for rank in ranks]


def _value_for_money(matrix: Matrix, worth: Sequence[float]) -> list[float]:
    """Of each project, at its first start."""
    options, budgets, ratios = matrix.options, matrix.problem.budgets, []
    values, shares = options.yields @ worth, np.zeros(len(options.project))
    for index, budget in enumerate(budgets):
        shares += options.costs(index) / (float(budget.limit) or math.inf)
    for own in matrix.runs_of:
        value, share = (values[own[0]], shares[own[0]]) if own else (0.0, 0.0)
        if share > 0:
            ratios.append(
                float(f"{value / share:.11g}")
            )  # So that equal ratios keep their order in any unit.
        else:
            ratios.append(math.copysign(math.inf, value) if value else 0.0)
    return ratios


class _Funded(NamedTuple):
    project: int
    option: int
    finish: float
    value: float
    is_repeat: bool


class _Funding:
    """A plan that grows, and never breaks a ceiling of a fixed amount."""

    def __init__(
        self, matrix: Matrix, worth: Sequence[float], ratios: list[float], ranked: list[int]
    ) -> None:
        self._matrix, self._problem, self._worth = matrix, matrix.problem, np.array(worth, float)
        self._ratios, self._ranked, self._load = ratios, ranked, matrix.load([])
        self._is_firm = np.array([not (r.is_floor or r.share or is_need(r)) for r in matrix.rows], np.bool_)
        relieved = np.unique(matrix.row[(matrix.amount < 0) & self._is_firm[matrix.row]]).tolist()
        self._makes_room = any(not isinstance(matrix.rows[k].measure, Spent) for k in relieved)
        """Whether a project can make room for one that was passed over, as in a mean."""
        self._purse = Purse(matrix.problem)
        self._helpers = cache(self._helpers_of)
        self.sequence: list[_Funded] = []
        self.runs: dict[int, list[_Funded]] = {}

    def add(self, row: int, *, must: bool = False, toward: set[int] | None = None) -> bool:
        """Fund a run with all that it lacks, if they fit and (unless it `must`) pay; at one of `toward`."""
        most = self._problem.constraints.max_runs[row]
        if len(self.runs.get(row, ())) == most or len(self.sequence) >= MAX_PLAN_RUNS:
            return False
        for bundle in islice(self._matrix.bundles(row, self.runs, self._ratios), _MOST_BUNDLES):
            load, new = self._load, dict[int, _Funded]()
            for member in bundle:
                if (run := self._next_run(member, load, new, toward if member == row else None)) is None:
                    break
                new[member], load = run, load + self._use(run)
            pays = bool(self._problem.ranks) or sum(run.value for run in new.values()) > 0
            if len(new) == len(bundle) and (must or pays):
                for member, run in new.items():
                    self.sequence.append(run)
                    self.runs.setdefault(member, []).append(run)
                self._load = load
                for run in new.values():
                    self._pay([run.option])
                return True
        return False

    def go_down_the_list(self, shares: list[int]) -> None:
        for _ in self._passes():
            for row in self._ranked:
                while self._ratios[row] > 0 and self._add_within(row, shares):
                    pass

    def unmet(self) -> list[int]:
        return [int(k) for k in np.flatnonzero(self._matrix.excess(self._load))]

    def meet(self, floors: list[int]) -> None:
        """The earlier periods first, since what starts then spends in the later ones too."""
        for k in sorted(floors, key=lambda k: (self._matrix.rows[k].slots or [math.inf])[-1]):
            for _ in self._passes():
                self._fill(k)

    def _pay(self, options: list[int], *, on_trial: bool = False) -> bool:
        """Whether the funds can."""
        own = self._matrix.options
        runs = (run_of(self._problem, int(own.project[k]), float(own.start[k])) for k in options)
        return not (self._purse and self._purse.pay(list(runs), on_trial=on_trial))

    def _passes(self) -> Iterator[None]:
        before = -1
        while before < 0 or (self._makes_room and before < len(self.sequence)):
            before = len(self.sequence)
            self._helpers.cache_clear()
            yield

    def _add_within(self, row: int, shares: list[int]) -> bool:
        """At the first start after which the list can restore these shares of the plan."""
        load, count, starts = self._load, len(self.sequence), set(self._matrix.runs_of[row])
        while self.add(row, toward=starts):
            starts.discard(self.runs[row][-1].option)
            while len(short := np.flatnonzero(self._matrix.excess(self._load)[shares])):
                if not self._fill(shares[short[0]]):
                    break
            else:
                return True
            while len(self.sequence) > count:
                project = self.sequence.pop().project
                self.runs[project].pop()
                self._purse.undo()
                if not self.runs[project]:
                    del self.runs[project]
            self._load = load
        return False

    def _fill(self, k: int) -> bool:
        """Go down the part of the list that counts toward a row, until the row is met. Whether it is."""
        helpers, options = self._helpers(k)
        matrix, most = self._matrix, self._problem.constraints.max_runs
        if not matrix.excess(self._load)[k]:
            return True
        for row in list(helpers):
            while row not in self.runs or (not matrix.counts_once[k] and len(self.runs[row]) != most[row]):
                if not self.add(row, must=True, toward=options):
                    del helpers[row]  # It has no room, and so is not tried again in this pass.
                    break
                if not matrix.excess(self._load)[k]:
                    return True
        return False

    def _helpers_of(self, k: int) -> tuple[dict[int, None], set[int]]:
        """The projects that count toward a row, in the list's order, and their options that do."""
        matrix = self._matrix
        options = matrix.option[(matrix.row == k) & (matrix.amount < 0)]
        helpers = set(matrix.options.project[options].tolist())
        return dict.fromkeys(filter(helpers.__contains__, self._ranked)), set(options.tolist())

    def _use(self, run: _Funded) -> Floats:
        use = self._matrix.use(run.option)
        return np.where(self._matrix.counts_once, 0.0, use) if run.is_repeat else use

    def _next_run(
        self, row: int, load: Floats, new: dict[int, _Funded], among: set[int] | None
    ) -> _Funded | None:
        """The earliest that has room."""
        problem = self._problem
        matrix = self._matrix
        rules = self._problem.constraints
        is_repeat = row in self.runs
        fitting = matrix.fitting(
            row, load, self._is_firm & ~matrix.counts_once if is_repeat else self._is_firm
        )
        fitting = [k for k in fitting if among is None or k in among]
        before = [run.option for run in new.values()]
        paid = (k for k in fitting if self._pay([*before, k], on_trial=True))
        if problem.periods:
            earlier = [new.get(other) or self.runs[other][0] for other in rules.requires[row]]
            ready = max((run.finish + rules.lag[row] for run in earlier), default=0.0)
            for k in (k for k in paid if not is_after(ready, matrix.options.start[k])):
                return _Funded(
                    row, k, matrix.options.finish[k], matrix.options.yields[k] @ self._worth, False
                )
        elif next(paid, None) is not None:
            with suppress(ProblemError):
                run = next_run(
                    problem, row, max((r.finish for r in [*self.sequence[-1:], *new.values()]), default=0)
                )
                if not is_after(run.finish, rules.latest_finish(row)):
                    return _Funded(row, fitting[0], run.finish, float(self._worth @ run.yields), is_repeat)
        return None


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
