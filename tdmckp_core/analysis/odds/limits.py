"""Every cap on a budget that is uncertain, and what a plan uses of each in every draw."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from tdmckp_core.analysis.odds.draws import Draws, uncertainty_of
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.judge import spread
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.plan import Plan, Run, Spending
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit

_RUNS_AT_ONCE = 200


def uncertain_budgets(problem: Problem) -> list[int]:
    costs = uncertainty_of(problem).costs
    return [k for k in range(len(problem.budgets)) if any(own[k] for own in costs)]


class Caps:
    """Arrays have a line for each of `rows`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, budgets = problem, uncertain_budgets(problem)
        self.rows = [row for budget in budgets for row in _caps_on(problem, budget)]
        self.amounts = np.array([float(row.limit) for row in self.rows])
        self.lines = {b: [k for k, row in enumerate(self.rows) if row.budget == b] for b in budgets}
        """By budget. Of money, the last is for the whole budget."""
        self.shares = lru_cache(1 << 14)(self._shares)

    def planned(self, plan: Plan) -> Floats:
        """What it uses at the most likely values."""
        return np.array([float(row.sides(plan)[0]) for row in self.rows])

    def uses(self, plan: Plan, draws: Draws) -> Floats:
        """A column for each draw."""
        uses = self.planned(plan)[:, None].repeat(draws.count, axis=1)
        for first in range(0, len(plan.runs), _RUNS_AT_ONCE):
            self.add_deviations(uses, plan.runs[first : first + _RUNS_AT_ONCE], draws)
        return uses

    def add_deviations(self, uses: Floats, runs: Sequence[Run], draws: Draws) -> None:
        for budget, lines in self.lines.items():
            drawn = [
                (self.shares(run.project, run.start, run.finish)[lines], deviation)
                for run in runs
                if (deviation := draws.cost(run, budget)) is not None
            ]
            if drawn:
                shares, deviations = map(np.array, zip(*drawn, strict=True))
                used = np.flatnonzero(shares.any(axis=0))
                # Threads would only slow it.
                uses[lines[0] + used] += np.einsum("rl,rd->ld", shares[:, used], deviations)

    def exceeded(self, uses: Floats) -> Mask:
        """By more than rounding noise, so that a plan exactly at a limit keeps it."""
        return np.asarray(uses > (self.amounts + NOISE * abs(self.amounts))[:, None])

    def chance(self, uses: Floats) -> float:
        """That every limit is kept."""
        return float((~self.exceeded(uses).any(axis=0)).mean())

    def _shares(self, project: int, start: float, finish: float) -> Floats:
        """What the run uses for each unit that it costs more."""
        problem, spending = self.problem, list[Spending]()
        for index, outlay in enumerate(problem.projects[project].outlays):
            # A list scales as a whole. One that adds up to 0 has no shape to keep.
            amounts = list(map(Fraction, outlay)) if isinstance(outlay, tuple) else []
            shape = [amount / whole for amount in amounts] if (whole := sum(amounts)) else Fraction(1)
            spending.append(spread(problem, index, shape, start, finish) if index in self.lines else {})
        unit = Run(project, start, finish, tuple(spending), ())
        return np.array([float(row.coefficient(problem, unit)) for row in self.rows])


def _caps_on(problem: Problem, index: int) -> list[Row]:
    """Limits by period imply one on the whole calendar, which is what the odds of the total are shown for."""
    caps, budget = [row for row in problem.rows if row.budget == index], problem.budgets[index]
    if budget.total is None and not budget.at_once:
        caps.append(
            Row(BudgetLimit(index), Spent(index), Fraction(budget.limit), slots=range(len(problem.periods)))
        )
    return sorted(caps, key=lambda row: isinstance(row.rule, BudgetLimit))
