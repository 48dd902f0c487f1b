"""What many plans of a calendar use of a budget in each period, without judging each plan."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.judge import run_of
from tdmckp_core.model.problem import Problem


def use_by_period(
    problem: Problem,
    budget: int,
    projects: NDArray[np.int32],
    starts: NDArray[np.float64],
    offsets: NDArray[np.int64],
) -> NDArray[np.float64]:
    """A row for each plan and a column for each period. Of what is held at once, the period's peak."""
    times, time_of_run = np.unique(starts, return_inverse=True)
    pairs, pair_of_run = np.unique(projects.astype(np.int64) * len(times) + time_of_run, return_inverse=True)
    runs = [run_of(problem, pair // len(times), float(times[pair % len(times)])) for pair in pairs.tolist()]
    plan_of_run = np.arange(len(offsets) - 1).repeat(np.diff(offsets))

    def added(amounts: list[float]) -> NDArray[np.float64]:
        sums = np.bincount(plan_of_run, np.array(amounts)[pair_of_run], len(offsets) - 1)
        digits = 11 - int(np.log10(max(map(abs, amounts), default=0) or 1))
        return np.asarray(sums, np.float64).round(max(digits, 2)) + 0.0

    use = np.zeros((len(offsets) - 1, len(problem.periods)))
    if problem.budgets[budget].at_once:
        for period, time in problem.calendar.moments(times.tolist()):
            held = [run.costs[budget] * run.is_under_way(time) for run in runs]
            use[:, period] = np.maximum(use[:, period], added(held))
    else:
        for period in range(len(problem.periods)):
            use[:, period] = added([float(run.spending[budget].get(period, 0)) for run in runs])
    return use
