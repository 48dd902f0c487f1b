"""From a problem to its table of options, with one function for each kind of rule; and from plans back."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import NOISE, add, tidy
from tdmckp_core.model.constraints import GroupBound
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, Plans
from tdmckp_core.solver.calendar.rows import Amounts, Options, Rows, in_whole_units
from tdmckp_core.solver.calendar.runs import Runs, Uses, list_runs
from tdmckp_core.solver.calendar.table import TIME, Choices, Table, spans
from tdmckp_core.solver.steps import STEP_WORK, Steps

_HASTE = 1e-8
"""Of plans that tie, the cheapest is kept. This share of the dearest run's cost makes it the earliest too."""


@dataclass(frozen=True)
class Tabulation:
    problem: Problem
    table: Table
    units: Floats
    """For each summed criterion, the factor from the user's values to the table's."""
    costs: Floats
    """For each option and budget, what it spends in all, or holds."""
    failures: dict[int, ProblemError]
    """The options for which a formula has no value. An extra criterion draws the search to them."""

    def judged(self, plan: Choices) -> Plan:
        runs = plan[np.isfinite(self.table.start[plan])]
        return judge(self.problem, self.table.project[runs].tolist(), self.table.start[runs].tolist())

    def is_valid(self, plan: Choices) -> bool:
        return not self.judged(plan).broken

    def in_users_terms(self, points: Floats) -> Floats:
        """A column for each of `Problem.criteria`."""
        summed = points[:, 1 : 1 + len(self.units)] / self.units + 0.0
        return np.column_stack([points[:, TIME], summed]) if self.problem.minimize_time else summed

    def plans(self, choices: Choices) -> Plans:
        """Sorted by the criteria in order, best first."""
        table, budgets = self.table, self.problem.budgets
        sums = [_totals(table.values[choices, k + 1]) for k in range(len(self.units))]
        points = np.column_stack([table.values[choices, TIME].max(axis=1), *sums])
        sizes = abs(points).max(axis=0, initial=1e-300)
        order = np.lexsort((points / sizes).round(12).T[::-1])  # Rounding noise does not decide the order.
        choices = choices[order]
        spent = [
            self._peaks(choices, k) if budget.at_once else _totals(self.costs[choices, k])
            for k, budget in enumerate(budgets)
        ]
        by_start = np.take_along_axis(choices, table.start[choices].argsort(axis=1, kind="stable"), axis=1)
        is_run = np.isfinite(table.start)[by_start]
        runs, offsets = by_start[is_run], np.append(0, is_run.sum(axis=1).cumsum())
        projects = table.project[runs].astype(np.int32)
        values = self.in_users_terms(points[order])
        return Plans(values, np.column_stack(spent), projects, offsets, table.start[runs])

    def _peaks(self, choices: Choices, budget: int) -> Floats:
        moments = np.unique(self.table.start)
        first, last = _under_way(self.table.start, self.table.finish, moments)
        width, held = len(moments) + 1, self.costs[choices, budget].ravel()
        lines, size = np.arange(len(choices))[:, None] * width, len(choices) * width
        changes = [np.bincount((lines + edge[choices]).ravel(), held, size) for edge in (first, last)]
        peaks = (changes[0] - changes[1]).reshape(-1, width).cumsum(axis=1).max(axis=1)
        return np.array([float(f"{peak:.12g}") for peak in peaks.tolist()])


def tabulate(problem: Problem, memory_limit: float) -> Steps[Tabulation | None]:
    """None if it is plain that no plan exists. Raises MemoryError if the table would outgrow the limit."""
    runs, rows = (yield from list_runs(problem, memory_limit)), Rows(memory_limit)
    amounts = []
    for index, uses in enumerate(runs.uses):
        amounts.append(Amounts.of(uses.option, uses.amounts, uses.which, _most(runs, uses)))
        yield STEP_WORK // 100 + 20 * len(uses.option) + 100 * len(uses.amounts)
        _limit_budget(rows, problem, runs, index, amounts[index])
    _limit_counts(rows, problem, runs)
    _exclude(rows, problem, runs)
    for group in problem.constraints.groups:
        _limit_group(rows, group, runs, _one_a_run(runs) if group.budget is None else amounts[group.budget])
        yield len(runs.project)
    costs = np.column_stack([uses.totals(len(runs.project)) for uses in runs.uses])
    options, units = _options(problem, runs, costs[:, 0])
    links = [(row, other) for row, others in enumerate(problem.constraints.requires) for other in others]
    packed = yield from rows.pack(options, np.array(links, np.int64).reshape(-1, 2), len(problem.projects))
    if packed is None:
        return None
    table, fits = packed
    places = np.cumsum(fits) - 1
    failures = {int(places[option]): error for option, error in runs.failures.items() if fits[option]}
    return Tabulation(problem, table, units, costs[fits], failures)


def _options(problem: Problem, runs: Runs, costs: Floats) -> tuple[Options, Floats]:
    is_run, lag = np.isfinite(runs.start), np.array(problem.constraints.lag)[runs.project]
    columns, grain, units = [np.where(is_run & problem.minimize_time, runs.finish, 0.0)], [0.0], []
    for yields, criterion in zip(runs.yields.T, problem.summed_criteria, strict=True):
        values, unit = in_whole_units(yields, float(abs(yields).max(initial=0.0)) * len(problem.projects))
        columns.append(criterion.sign * values + 0.0)
        grain.append(float(unit > 0))
        units.append(criterion.sign * (unit or 1.0))
    if runs.failures or not units:
        columns.append(0.0 - np.isin(np.arange(len(is_run)), list(runs.failures)))
        grain.append(1.0)
    lateness = np.where(is_run, 1 + runs.start / problem.calendar.end, 0.0)
    columns.append(costs / (abs(costs).max(initial=0.0) or 1.0) + _HASTE * lateness)
    ready_by = runs.start * (1 + NOISE) - lag
    values = np.column_stack(columns)
    options = Options(runs.project, runs.start, runs.finish, ready_by, values, np.array([*grain, 0.0]))
    return options, np.array(units)


def _limit_budget(rows: Rows, problem: Problem, runs: Runs, index: int, amounts: Amounts) -> None:
    budget, rules, period = problem.budgets[index], problem.constraints, runs.uses[index].period
    if index in rules.limited_totals:
        rows.at_most(amounts, 0, [Fraction(budget.total or 0)])
    periods = sorted(period for owner, period in rules.limited_periods if owner == index)
    limits = {period: Fraction(budget.limit_in(period)[1]) for period in periods}
    if budget.at_once:
        _limit_at_once(rows, problem, runs, amounts, limits)
        return
    first = np.searchsorted(periods, period)
    last = (
        np.full(len(first), len(periods)) if budget.carry_over else np.searchsorted(periods, period, "right")
    )
    _count_toward(rows, amounts, first, last, list(limits.values()))


def _limit_at_once(
    rows: Rows, problem: Problem, runs: Runs, held: Amounts, limits: dict[int, Fraction]
) -> None:
    """A row for each moment at which the load can peak, in the periods that have a limit."""
    starts = np.unique(runs.start[held.option]).tolist()
    moments = [
        (time, limits[period]) for period, time in problem.calendar.moments(starts) if period in limits
    ]
    times = np.array([time for time, _ in moments])
    first, last = _under_way(runs.start[held.option], runs.finish[held.option], times)
    _count_toward(rows, held, first, last, [limit for _, limit in moments])


def _limit_counts(rows: Rows, problem: Problem, runs: Runs) -> None:
    rules, ones = problem.constraints, _one_a_run(runs)
    if rules.min_distinct:
        rows.at_least(ones, 0, [rules.min_distinct])
    if rules.max_distinct is not None:
        rows.at_most(ones, 0, [rules.max_distinct])
    if rules.max_parallel is not None:
        limits = dict.fromkeys(range(len(problem.periods)), Fraction(rules.max_parallel))
        _limit_at_once(rows, problem, runs, ones, limits)


def _exclude(rows: Rows, problem: Problem, runs: Runs) -> None:
    pairs = [(a, b) for a, others in enumerate(problem.constraints.excludes) for b in others if a < b]
    members, options = np.array(pairs, np.int64).ravel(), _one_a_run(runs).option
    edges = runs.project[options].searchsorted(np.arange(len(problem.projects) + 1))
    counts = np.diff(edges)[members]
    rows.check_room_for(int(counts.sum()))
    ones = Amounts.ones(options[spans(edges[members], counts)])
    rows.at_most(ones, np.repeat(np.arange(len(members)) // 2, counts), [1] * len(pairs))


def _limit_group(rows: Rows, group: GroupBound, runs: Runs, amounts: Amounts) -> None:
    own = amounts.take(np.isin(runs.project[amounts.option], group.projects))
    (rows.at_least if group.is_floor else rows.at_most)(own, 0, [group.amount])


def _count_toward(
    rows: Rows, amounts: Amounts, first: Indices, last: Indices, limits: list[Fraction]
) -> None:
    """New rows. Each amount counts toward those from its `first` up to its `last`."""
    counts = np.maximum(last - first, 0)
    rows.check_room_for(int(counts.sum()))
    rows.at_most(amounts.take(np.repeat(np.arange(len(counts)), counts)), spans(first, counts), limits)


def _under_way(start: Floats, finish: Floats, moments: Floats) -> tuple[Indices, Indices]:
    """For each run, the range of the moments at which it is under way."""
    return moments.searchsorted(start), moments.searchsorted(finish * (1 - NOISE))


def _one_a_run(runs: Runs) -> Amounts:
    return Amounts.ones(np.flatnonzero(np.isfinite(runs.start)))


def _most(runs: Runs, uses: Uses) -> float:
    """No plan's amounts add up to more than this in size."""
    sizes = np.bincount(uses.option, abs(uses.floats), len(runs.project))
    largest = np.zeros(runs.project.max(initial=0) + 1)
    np.maximum.at(largest, runs.project, sizes)
    return float(largest.sum())


def _totals(terms: Floats) -> Floats:
    """The sum of each line, without its rounding noise, as the judge has it."""
    parts = zip(terms.clip(min=0).sum(axis=1).tolist(), terms.clip(max=0).sum(axis=1).tolist(), strict=True)
    return np.array([tidy(add(gains, losses), gains - losses) for gains, losses in parts])
