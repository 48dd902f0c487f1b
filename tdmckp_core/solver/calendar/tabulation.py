"""From a problem to its table of options, and from plans back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import NOISE, add, tidy
from tdmckp_core.model.judge import judge, run_of
from tdmckp_core.model.options import Options, every_start, list_options
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Mask, Plans
from tdmckp_core.model.rules.funds import Purse, open_funds
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.requires import Requires
from tdmckp_core.solver.calendar.rows import Rows, in_whole_units
from tdmckp_core.solver.calendar.table import TIME, Choices, Table
from tdmckp_core.solver.calendar.ties import with_ties_to
from tdmckp_core.solver.payments import Payments
from tdmckp_core.solver.steps import Steps

_DEAREST = 200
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
    payments: Payments
    """Where there are any, the table's rows say less than the rules do."""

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
        starts = table.start[runs] if self.problem.periods else None
        return Plans(values, np.column_stack(spent), projects, offsets, starts)

    def _peaks(self, choices: Choices, budget: int) -> Floats:
        moments = np.unique(self.table.start)
        first, last = map(moments.searchsorted, (self.table.start, self.table.finish * (1 - NOISE)))
        width, held = len(moments) + 1, self.costs[choices, budget].ravel()
        lines, size = np.arange(len(choices))[:, None] * width, len(choices) * width
        changes = [np.bincount((lines + edge[choices]).ravel(), held, size) for edge in (first, last)]
        peaks = (changes[0] - changes[1]).reshape(-1, width).cumsum(axis=1).max(axis=1)
        return np.array([float(f"{peak:.12g}") for peak in peaks.tolist()])


def has_table(problem: Problem) -> bool:
    """With a calendar, and also with no clock where no project repeats."""
    return problem.runs_once and not problem.timing.is_sequence


def tabulate(problem: Problem, memory_limit: float) -> Steps[Tabulation | None]:
    """None if it is plain that no plan exists. Raises MemoryError if the table would outgrow the limit."""
    runs = yield from list_options(problem, every_start(problem, range(len(problem.projects))), memory_limit)
    rows = Rows(runs, memory_limit)
    for row in problem.rows:
        if not isinstance(row.rule, Mandatory | Requires):  # The options and their order say as much.
            yield rows.add(row)
    if open_funds(problem):
        rows.add_doubt(_too_dear(problem, runs))
    costs = np.column_stack([runs.costs(budget) for budget in range(len(problem.budgets))])
    values, grain, units = _values(problem, runs, costs[:, 0])
    packed = yield from rows.pack(problem, values, grain)
    if packed is None:
        return None
    table, fits = packed
    places = np.cumsum(fits) - 1
    failures = {int(places[option]): error for option, error in runs.failures.items() if fits[option]}
    if problem.adopted:
        table = with_ties_to(table, problem.adopted.starts)
    return Tabulation(problem, table, units, costs[fits], failures, Payments.of(problem, runs, fits))


def _too_dear(problem: Problem, runs: Options) -> Mask:
    """Of the dearest options, those that funds cannot pay for even alone. They mislead a relaxation."""
    purse, barred = Purse(problem), np.zeros(len(runs.project), np.bool_)
    if not any(budget.payers.credited for budget in problem.budgets):
        for k in (-runs.costs(open_funds(problem)[0].budget)).argsort()[:_DEAREST].tolist():
            if np.isfinite(runs.start[k]) and k not in runs.failures:
                run = run_of(problem, int(runs.project[k]), float(runs.start[k]))
                barred[k] = purse.pay([run], on_trial=True) is not None
    return barred


def _values(problem: Problem, runs: Options, costs: Floats) -> tuple[Floats, Floats, Floats]:
    """`Table.values`, `Table.grain` and `Tabulation.units`."""
    is_run = np.isfinite(runs.start)
    columns, grain, units = [np.where(is_run & problem.minimize_time, runs.finish, 0.0)], [0.0], []
    for yields, criterion in zip(runs.yields.T, problem.summed_criteria, strict=True):
        both = np.array([yields, [criterion.left_out.get(row, 0.0) for row in runs.project.tolist()]])
        both, unit = in_whole_units(both, float(abs(both).max(initial=0.0)) * len(problem.projects))
        values = both.sum(axis=0)
        columns.append(criterion.sign * values + 0.0)
        grain.append(float(unit > 0))
        units.append(criterion.sign * (unit or 1.0))
    if runs.failures or not units:
        columns.append(0.0 - np.isin(np.arange(len(is_run)), list(runs.failures)))
        grain.append(1.0)
    lateness = np.where(is_run, 1 + runs.start / (problem.timing.end or 1), 0.0)
    columns.append(costs / (abs(costs).max(initial=0.0) or 1.0) + _HASTE * lateness)
    return np.column_stack(columns), np.array([*grain, 0.0]), np.array(units)


def _totals(terms: Floats) -> Floats:
    """The sum of each line, without its rounding noise, as the judge has it."""
    parts = zip(terms.clip(min=0).sum(axis=1).tolist(), terms.clip(max=0).sum(axis=1).tolist(), strict=True)
    return np.array([tidy(add(gains, losses), gains - losses) for gains, losses in parts])
