"""What more money in one period is worth if projects could be funded in part: the linear relaxation's answer.

Unlike the difference between two searches that were cut short, it has no noise. It is an estimate, since
projects are not divisible. It leaves the finish time out, and keeps groups' shares at today's amounts.
"""

from __future__ import annotations

import numpy as np

from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.solver.highs import run_highs
from tdmckp_core.solver.program import NEVER, Builder

_SECONDS_FOR_A_PROGRAM = 20.0


def divisible_gains(
    problem: Problem, worth: Floats, budget: int, extra: float, control: SearchControl
) -> list[float]:
    """For each period, the gain in score from `extra` more in it. Nothing if HiGHS gives no answer."""
    matrix = matrix_of(problem)
    options, builder = matrix.options, Builder(0)
    values = options.yields @ worth[problem.minimize_time :]
    size = float(np.abs(values).max(initial=0.0)) or 1.0
    builder.columns(~np.isin(np.arange(len(values)), list(options.failures)), NEVER)
    builder.enter(
        builder.rows(len(matrix.room), ceiling=matrix.room)[matrix.row], matrix.option, matrix.amount
    )
    builder.in_order(options.order(problem))
    builder.one_each(options.project)
    program, scores = builder.program(), []
    highs = program.highs(-values / size, time_limit=_SECONDS_FOR_A_PROGRAM)
    for period in (None, *range(len(problem.periods))):
        control.reach(1, 1)
        for k, row in enumerate(matrix.rows):
            if row.budget == budget and isinstance(row.rule, BudgetLimit | PeriodLimit):
                is_raised = period is not None and (row.slots is None or period in row.slots)
                highs.changeRowBounds(k, -np.inf, (matrix.room[k] + extra * is_raised) / program.size[k])
        if run_highs(highs).name != "kOptimal":
            return []
        scores.append(-highs.getObjectiveValue() * size)
    return [score - scores[0] for score in scores[1:]]
