"""What more money in one period or fund is worth if projects could be funded in part.

Unlike the difference between two searches that were cut short, it has no noise. It is an estimate, since
projects are not divisible. It leaves the finish time out, and keeps groups' shares at today's amounts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tdmckp_core.analysis.variation import with_limit
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.highs import run_highs
from tdmckp_core.solver.payments import Payments, fund_limits
from tdmckp_core.solver.program import NEVER, Builder
from tdmckp_core.workspace.scenarios import Change

_SECONDS_FOR_A_PROGRAM = 20.0


def divisible_gains(
    problem: Problem, worth: Floats, cases: Sequence[Sequence[Change]], control: SearchControl
) -> list[float]:
    """For each case of higher limits, the gain in score. Nothing if HiGHS gives no answer."""
    matrix = matrix_of(problem)
    options, builder = matrix.options, Builder(0)
    values = options.yields @ worth[problem.minimize_time :]
    size = float(np.abs(values).max(initial=0.0)) or 1.0
    builder.columns(~np.isin(np.arange(len(values)), list(options.failures)), NEVER)
    rows = [*builder.every_rule(matrix).tolist(), *Payments.of(problem, options).add_to(builder)]
    program, scores = builder.program(), []
    costs = np.pad(-values / size, (0, len(program.lower) - len(values)))
    highs = program.highs(costs, time_limit=_SECONDS_FOR_A_PROGRAM)
    for changes in ((), *cases):
        control.reach(1, 1)
        budgets = {budget.column: budget for budget in problem.budgets}
        for change in changes:
            budgets[change.name] = with_limit(problem, budgets[change.name], change)
        raised = replace(problem, budgets=tuple(budgets.values()))
        limits = [*(float(row.sign * row.limit) for row in raised.rows), *fund_limits(raised)]
        for k, limit in zip(rows, limits, strict=True):
            highs.changeRowBounds(k, -np.inf, limit / program.size[k])
        if run_highs(highs).name != "kOptimal":
            return []
        scores.append(-highs.getObjectiveValue() * size)
    return [score - scores[0] for score in scores[1:]]
