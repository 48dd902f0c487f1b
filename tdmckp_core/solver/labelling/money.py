"""Costs as whole numbers, which floats add exactly.

Where a budget has too many digits for that, its costs are rounded down. The search then covers every plan
that fits, and perhaps some that do not. If all that it returns do fit, they are therefore the true front.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.problem import Problem

_EXACT_WHOLE_NUMBERS = 2**52


@dataclass(frozen=True)
class WholeBudget:
    """One budget, counted in `unit`."""

    unit: Fraction
    costs: list[int]
    limit: int
    is_rounded: bool


def in_whole_units(problem: Problem, budget: int, most_runs: Sequence[int]) -> WholeBudget:
    """The unit is the largest that divides every cost."""
    costs = [Fraction(p.costs[budget] if n else 0) for p, n in zip(problem.projects, most_runs, strict=True)]
    all_runs = sum(cost * runs for cost, runs in zip(costs, most_runs, strict=True))
    limit = min(Fraction(problem.budgets[budget].limit), all_runs)
    denominator = math.lcm(*(cost.denominator for cost in costs))
    unit = Fraction(math.gcd(*(int(cost * denominator) for cost in costs)) or 1, denominator)
    if is_rounded := limit / unit >= _EXACT_WHOLE_NUMBERS:
        unit = Fraction(10) ** math.ceil(math.log10(limit / _EXACT_WHOLE_NUMBERS))
    return WholeBudget(unit, [cost // unit for cost in costs], limit // unit, is_rounded)


def refuse_overspent(problem: Problem, budget: int, unit: Fraction, plans: Iterable[Sequence[int]]) -> None:
    column, limit = problem.budgets[budget].column, Fraction(problem.budgets[budget].limit)
    costs = [Fraction(project.costs[budget]) for project in problem.projects]
    for plan in plans:
        if (excess := sum(costs[row] for row in plan) - limit) > 0:
            cause = (
                "The costs have more digits than the search can add exactly, and here it matters: "
                f"a plan that it finds is over the budget by {float(excess):g}."
            )
            remedy = f"Round the costs to multiples of {float(unit):g} or more."
            raise ProblemError(Mistake(cause, remedy, column=column))
