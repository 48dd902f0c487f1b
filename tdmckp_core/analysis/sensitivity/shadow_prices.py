"""What more money in one period is worth if projects could be funded in part: the linear relaxation's answer.

Unlike the difference between two searches that were cut short, it has no noise. It is an estimate, since
projects are not divisible. It leaves the finish time out, and keeps groups' shares at today's amounts.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tdmckp_core.analysis.decision.limits import Limits
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.model.fit import timely_runs
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.rule import is_after
from tdmckp_core.solver.highs import new_highs, run_highs

_Row = tuple[list[int], list[float], float]
"""Columns, their coefficients, and the most that they may add up to."""
_SECONDS_FOR_A_PROGRAM = 20.0


def divisible_gains(
    problem: Problem, worth: Floats, budget: int, extra: float, control: SearchControl
) -> list[float]:
    """For each period, the gain in score from `extra` more in it. Nothing if HiGHS gives no answer."""
    import highspy

    runs = [run for row in range(len(problem.projects)) for run in timely_runs(problem, row)]
    if not runs:
        return []
    limits = Limits(problem)
    values = np.array([run.yields for run in runs]) @ worth[problem.minimize_time :]
    size = float(np.abs(values).max()) or 1.0
    highs = new_highs(time_limit=_SECONDS_FOR_A_PROGRAM)
    highs.addVars(len(runs), np.zeros(len(runs)), np.ones(len(runs)))
    highs.changeColsCost(len(runs), np.arange(len(runs), dtype=np.int32), -values / size)
    uses = np.array([limits.use(run) for run in runs]) / limits.size
    rows: list[_Row] = [
        (np.flatnonzero(use).tolist(), use[use != 0].tolist(), most)
        for use, most in zip(uses.T, (limits.room / limits.size).tolist(), strict=True)
    ]
    for columns, coefficients, most in [*rows, *_links(problem, runs)]:
        highs.addRow(-np.inf, most, len(columns), np.array(columns, np.int32), np.array(coefficients, float))
    scores = []
    for period in (None, *range(len(problem.periods))):
        control.reach(1, 1)
        for k, limit in enumerate(limits.rows):
            if limit.budget == budget and limit.projects is None:
                is_raised = period is not None and (limit.periods is None or period in limit.periods)
                highs.changeRowBounds(k, -np.inf, (limits.room[k] + extra * is_raised) / limits.size[k])
        if run_highs(highs) != highspy.HighsModelStatus.kOptimal:
            return []
        scores.append(-highs.getObjectiveValue() * size)
    return [score - scores[0] for score in scores[1:]]


def _links(problem: Problem, runs: list[Run]) -> Iterator[_Row]:
    """Each project at most once, and the rules that tie projects together."""
    rules = problem.constraints
    options: list[list[int]] = [[] for _ in problem.projects]
    for column, run in enumerate(runs):
        options[run.project].append(column)
    yield list(range(len(runs))), [-1.0] * len(runs), -rules.min_distinct
    for row, own in enumerate(options):
        yield own, [1.0] * len(own), 1.0
        if rules.mandatory[row]:
            yield own, [-1.0] * len(own), -1.0
        for both in (own + options[rival] for rival in rules.excludes[row] if rival > row):
            yield both, [1.0] * len(both), 1.0
        for other in rules.requires[row]:
            # Started by some time implies that the prerequisite has finished by then.
            for count, last in enumerate(own, 1):
                done = [
                    k
                    for k in options[other]
                    if not is_after(runs[k].finish + rules.lag[row], runs[last].start)
                ]
                yield own[:count] + done, [1.0] * count + [-1.0] * len(done), 0.0
