"""The best that a run can take and yield from some moment on, which is what every bound rests on."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from tdmckp_core.formulas.intervals import enclose, value_range
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.problem import LARGEST
from tdmckp_core.model.reach import latest_start
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.runs import tabulate

UNBOUNDED = LARGEST
"""Stands for an infinite gain, so that a zero weight can multiply it."""
_MOST_EVALUATIONS = 3_000_000
_QUICK_ENCLOSURES = 3_000


def optimistic_runs(instance: Instance, moments: Floats) -> Floats:
    """By moment and project: the least duration and yields of a run that starts then or later."""
    problem, signs, latest = instance.problem, instance.signs, latest_start(instance.problem)
    table = np.zeros((len(moments), instance.size, len(signs)))
    runs, values = instance.new_runs(1), np.empty(len(moments))
    for row in np.flatnonzero(instance.most_runs).tolist():
        project = problem.projects[row]
        first = problem.constraints.earliest_start[row]
        last = max(first, min(latest, float(instance.deadline[row])))
        starts = np.clip(moments, first, last)
        for k, formula in enumerate((project.duration, *project.yields)):
            if formula is not None:
                tabulate(runs.program, runs.entry[row, k], starts, runs.stack, values)
                table[:, row, k] = values
                if not (_never_falls(formula, signs[k], first, last) and np.isfinite(values).all()):
                    table[:, row, k] = _least_from(formula, signs[k], [*starts.tolist(), last])
    if problem.timing.has_time:
        # A duration that may not be above 0 is an error, which no bound may hide.
        table[(table[:, :, 0] <= 0) & (instance.most_runs > 0)] = [0, *[-UNBOUNDED] * (len(signs) - 1)]
    return np.clip(table, -UNBOUNDED, UNBOUNDED)


def winding_formulas(instance: Instance) -> int:
    """How many formulas are not plainly at their best at the start. Each moment costs more for them."""
    problem, signs, latest = instance.problem, instance.signs, latest_start(instance.problem)
    return sum(
        not _never_falls(formula, sign, first, max(first, latest))
        for project, first in zip(problem.projects, problem.constraints.earliest_start, strict=True)
        for sign, formula in zip(signs, (project.duration, *project.yields), strict=True)
        if formula is not None
    )


def quick_moments(instance: Instance) -> int:
    """How many moments `optimistic_runs` can take in a step that Cancel has to wait for."""
    return 1 + _QUICK_ENCLOSURES // (1 + winding_formulas(instance))


def ticks_in_a_unit(instance: Instance, end: float) -> int:
    """1 if every start up to `end` is a whole number, 2 if a whole number of halves, and so on; or 0."""
    runs = instance.new_runs(1)
    for ticks in (1, 2, 4, 10, 12):
        if end * ticks * instance.size > _MOST_EVALUATIONS:
            break
        times = np.arange(math.ceil(end * ticks) + 2) / ticks
        durations = np.empty((instance.size, len(times)))
        for row in range(instance.size):
            tabulate(runs.program, runs.entry[row, 0], times, runs.stack, durations[row])
        counted = np.append(durations, instance.earliest) * ticks
        if np.isfinite(counted).all() and (abs(counted - counted.round()) <= 1e-15 * abs(counted)).all():
            return ticks
    return 0


def _never_falls(formula: Node, sign: float, first: float, last: float) -> bool:
    whole = enclose(formula, first, last)
    return whole is not None and min(sign * slope for slope in whole.slope) >= 0


def _least_from(formula: Node, sign: float, edges: list[float]) -> Floats:
    pieces = sign * np.array([value_range(formula, *ends) for ends in pairwise(edges)])
    least: Floats = np.minimum.accumulate(pieces.min(axis=1)[::-1])[::-1]
    return least
