"""Plans of a calendar at other starts that leave their values as they are.

Where benefits do not depend on the year, a front has one schedule for many that are as good. A filter on
starts or on a period's spending must then ask whether any of them passes.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tdmckp_core.formulas.operations import NOISE, same
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.options import Options
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices, Mask, Plans
from tdmckp_core.solver.feasibility import Feasibility, Limit
from tdmckp_core.workspace.filters import PartSpending, StartsBy

SECONDS = 3.0
"""For a whole front. A page waits this long at most, and once for each set of such filters."""
_SECONDS_FOR_A_PLAN = 1.0


@dataclass(frozen=True, eq=False)
class Retimed:
    plans: Plans
    owner: Indices
    """For each of `plans`, the row of the front that has its projects and values."""
    unsure: Indices
    """The rows for which the time ran out."""


def start_limit(problem: Problem, start: StartsBy) -> float:
    """Half a step short of the next period, so that rounding cannot matter."""
    calendar = problem.calendar
    return float((problem.periods.index(start.period) + 1) * calendar.length - calendar.step / 2)


@lru_cache(maxsize=8)
def retimed(
    problem: Problem,
    front: Plans,
    failing: tuple[int, ...],
    starts_by: tuple[StartsBy, ...],
    periods: tuple[PartSpending, ...],
) -> Retimed:
    """For the `failing` rows of the front, schedules that meet these filters, with few projects moved."""
    matrix = matrix_of(problem)
    options, limits = matrix.options, [_limit(problem, matrix.options, part) for part in periods]
    in_time = np.ones(len(options.project), dtype=np.bool_)
    for start in starts_by:
        is_own = options.project == problem.project_names.index(start.project)
        in_time &= ~is_own | (options.start < start_limit(problem, start))
    feasibility, deadline = Feasibility(matrix, limits), time.monotonic() + SECONDS
    found: dict[int, Plan] = {}
    unsure = []
    for row in failing:
        as_it_is, as_good = _options_of(problem, options, front, row)
        allowed = as_good & in_time
        is_whole = np.bincount(options.project[allowed], minlength=len(problem.projects)).all()
        if not is_whole or not (allowed & ~as_it_is).any():
            continue
        seconds = min(deadline - time.monotonic(), _SECONDS_FOR_A_PLAN)
        moves = (~as_it_is).astype(np.float64)
        answer = feasibility.plan_among(allowed, seconds, moves) if seconds > 0 else "unknown"
        if isinstance(answer, Plan):
            if all(map(same, answer.vector, front.values[row].tolist())):
                found[row] = answer
        elif answer == "unknown":
            unsure.append(row)
    plans = plans_of(problem, list(found.values()))
    return Retimed(plans, np.array(list(found), np.int64), np.array(unsure, np.int64))


def _options_of(problem: Problem, options: Options, front: Plans, row: int) -> tuple[Mask, Mask]:
    """The options that a plan takes, and all that yield the same and do not put off its finish."""
    assert front.starts is not None
    runs, starts = slice(front.offsets[row], front.offsets[row + 1]), np.full(len(problem.projects), math.inf)
    starts[front.runs[runs]] = front.starts[runs]
    taken = np.isclose(options.start, starts[options.project], rtol=NOISE, atol=0)
    yields = np.zeros((len(problem.projects), options.yields.shape[1]))
    yields[options.project[taken]] = options.yields[taken]
    as_good = np.isclose(options.yields, yields[options.project], rtol=NOISE, atol=0).all(axis=1)
    as_good &= np.isfinite(options.start) == np.isfinite(starts)[options.project]
    if problem.minimize_time:
        as_good &= taken | (options.finish <= front.values[row, 0] * (1 + NOISE))
    return taken, as_good


def _limit(problem: Problem, options: Options, part: PartSpending) -> Limit:
    ledger = options.ledgers[Spent([budget.column for budget in problem.budgets].index(part.budget))]
    is_then = ledger.slot == problem.periods.index(part.name)
    amounts = np.bincount(ledger.option, ledger.floats * is_then, len(options.project)).astype(float)
    low, high = part.span.low, part.span.high
    return amounts, -math.inf if low is None else low, math.inf if high is None else high
