"""Put a figure on a conflict's remedy: ease its limits or its shares, by halving, until a plan is found."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from tdmckp_core.formatting import full_number, rounded_up, some_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.model.rules.rule import Rule

_RAISES = np.geomspace(0.002, 3, 500)
"""As shares of the largest limit. Close enough together to meet every figure of two digits."""

_Test = Callable[[Problem], bool]


def what_would_do(problem: Problem, conflict: Sequence[Rule], has_plan: _Test) -> str:
    """A sentence about a change with which a plan was found, or nothing. A smaller one may do too."""
    return _other_share(problem, conflict, has_plan) or _higher_limits(problem, conflict, has_plan)


def _other_share(problem: Problem, conflict: Sequence[Rule], has_plan: _Test) -> str:
    first = next((rule for rule in conflict if isinstance(rule, GroupLimit) and rule.share), None)
    if first is None or first.share is None:
        return ""
    stated, is_floor = first.share * 100, first.is_floor
    percents = range(math.ceil(stated) - 1, 0, -1) if is_floor else range(math.floor(stated) + 1, 100)

    def eased(percent: int) -> Problem:
        rules = (
            replace(rule, share=Fraction(percent, 100))
            if isinstance(rule, GroupLimit) and (rule.share, rule.is_floor) == (first.share, is_floor)
            else rule
            for rule in problem.rules
        )
        return _with_shares_worked_out(replace(problem, rules=tuple(rules)))

    place = bisect_left(percents, True, key=lambda percent: has_plan(eased(percent)))
    if place == len(percents):
        return ""
    return f"With {percents[place]}% in place of {full_number(float(stated))}%, there is a plan."


def _higher_limits(problem: Problem, conflict: Sequence[Rule], has_plan: _Test) -> str:
    limits = [rule for rule in conflict if isinstance(rule, PeriodLimit)]
    if len({rule.budget for rule in limits}) != 1:
        return ""
    index, periods = limits[0].budget, [rule.period for rule in limits]
    budget = problem.budgets[index]
    amounts = (rounded_up(share * float(max(budget.per_period)), 2) for share in _RAISES)
    is_whole = budget.at_once and not any(limit % 1 for limit in budget.per_period)
    raises = sorted({Decimal(str(math.ceil(amount) if is_whole else amount)) for amount in amounts})

    def eased(more: Decimal) -> Problem:
        raised = tuple(limit + more * (period in periods) for period, limit in enumerate(budget.per_period))
        budgets = (replace(b, per_period=raised) if b is budget else b for b in problem.budgets)
        return _with_shares_worked_out(replace(problem, budgets=tuple(budgets)))

    place = bisect_left(raises, True, key=lambda more: has_plan(eased(more)))
    if place == len(raises):
        return ""
    more = full_number(float(raises[place]), budget.unit)
    when = some_of([problem.periods[period] for period in periods], 6)
    if len(periods) > 1:
        when = f"each of {when}"
    return f"With the limit on {budget.column} {more} higher in {when}, there is a plan."


def _with_shares_worked_out(problem: Problem) -> Problem:
    rules = (rule.under(problem.budgets) if isinstance(rule, GroupLimit) else rule for rule in problem.rules)
    return replace(problem, rules=tuple(rules))
