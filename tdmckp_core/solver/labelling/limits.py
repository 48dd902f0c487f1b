"""Limits on a plan's totals, in whole numbers, which floats add exactly.

Where a limit has too many digits for that, its amounts are rounded down. The search then covers every plan
that fits, and perhaps some that do not. If all that it returns do fit, they are therefore the true front.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.exact import Amount
from tdmckp_core.model.judge import spending_of
from tdmckp_core.model.measures import Chosen, Spent
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.excludes import Excludes
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.requires import Requires

_EXACT_WHOLE_NUMBERS = 2**52


class WholeLimit:
    """The `amounts` of a plan's runs add up to at most `limit`. Both count in `unit`, and may be negative."""

    counts_once = False
    """Whether only a project's first run adds its amount."""

    def __init__(
        self, column: str, amounts: Mapping[int, Amount], limit: Amount, most_runs: Sequence[int]
    ) -> None:
        amounts = {row: amount for row, amount in amounts.items() if amount and most_runs[row]}
        self._column = column
        self._true_amounts = amounts
        self._true_limit = limit
        self._size = len(most_runs)
        denominator = math.lcm(*(amount.denominator for amount in amounts.values()))
        wholes = {
            row: amount.numerator * denominator // amount.denominator for row, amount in amounts.items()
        }
        step = math.gcd(*wholes.values()) or 1
        fall = sum(whole * most_runs[row] for row, whole in wholes.items() if whole < 0)
        rise = sum(whole * most_runs[row] for row, whole in wholes.items() if whole > 0)
        whole_limit = min(max(math.floor(limit * denominator), fall - 1), rise)
        span = abs(whole_limit) - fall
        self.unit = Fraction(step, denominator)
        """The largest that divides every amount, unless they are rounded."""
        self.is_rounded = span // step >= _EXACT_WHOLE_NUMBERS
        if self.is_rounded:
            self.unit = Fraction(10) ** math.ceil(
                math.log10(Fraction(span, denominator) / _EXACT_WHOLE_NUMBERS)
            )
        self.can_bind = whole_limit < rise
        self.limit = Fraction(whole_limit, denominator) // self.unit
        rounded = {row: amount // self.unit for row, amount in amounts.items()}
        # An amount that no plan can bear need not be exact.
        self.amounts = {row: min(whole, 2 * _EXACT_WHOLE_NUMBERS) for row, whole in rounded.items() if whole}

    def by_project(self) -> Indices:
        return np.array([self.amounts.get(row, 0) for row in range(self._size)], np.int64)

    def refuse_exceeded(self, runs: NDArray[np.int32], offsets: Indices) -> None:
        """Raise if one of these plans fits only because of the rounding."""
        if not self.is_rounded:
            return
        # The running sum may wrap around, but the differences are right.
        totals = np.diff(np.append(0, self.by_project()[runs].cumsum())[offsets])
        for plan in np.flatnonzero(totals + np.diff(offsets) > self.limit):
            rows = runs[offsets[plan] : offsets[plan + 1]].tolist()
            if (excess := sum(self._true_amounts.get(row, 0) for row in rows) - self._true_limit) > 0:
                cause = (
                    "The costs have more digits than the search can add exactly, and here it matters: "
                    f"a plan that it finds misses a limit by {float(excess):g}."
                )
                remedy = f"Round the costs to multiples of {float(self.unit):g} or more."
                raise ProblemError(Mistake(cause, remedy, column=self._column))


def budget_limits(problem: Problem, most_runs: Sequence[int]) -> list[WholeLimit]:
    return [
        WholeLimit(
            budget.column,
            {row: Fraction(project.costs[k]) for row, project in enumerate(problem.projects)},
            Fraction(budget.limit),
            most_runs,
        )
        for k, budget in enumerate(problem.budgets)
    ]


def group_limits(problem: Problem, most_runs: Sequence[int]) -> list[WholeLimit]:
    """The rows that can bind, but for those of the rules of which the search has its own form."""
    limits, once = [], [min(most, 1) for most in most_runs]
    run_of = cache(lambda project: Run(project, 0.0, 0.0, spending_of(problem, project, 0.0, 0.0), ()))
    for row in problem.rows:
        if isinstance(row.rule, BudgetLimit | Mandatory | Requires | Excludes):
            continue
        projects = range(len(most_runs)) if row.weights is None or row.share else row.weights
        amounts = {project: row.coefficient(problem, run_of(project)) for project in projects}
        counts_once = isinstance(row.measure, Chosen) and any(most_runs[project] > 1 for project in amounts)
        has_both_signs = min(amounts.values(), default=0) < 0 < max(amounts.values(), default=0)
        is_steady = all(row.measure.is_steady(problem, project) for project in amounts)
        if problem.timing.has_time and (has_both_signs or not is_steady):
            cause = f"{row.rule.clause(problem)}, and the search for sequences cannot keep such a rule."
            raise ProblemError(Mistake(cause, "Plan with a calendar or with no clock."))
        column = problem.budgets[row.measure.budget].column if isinstance(row.measure, Spent) else ""
        limit = WholeLimit(column, amounts, row.sign * row.limit, once if counts_once else most_runs)
        limit.counts_once = counts_once
        limits += [limit] if limit.can_bind else []
    return limits
