"""Spend time on one weighting of an approximate front: a better plan joins it, and a bound stays with it."""

from __future__ import annotations

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.plan_arrays import joined, plans_of
from tdmckp_core.model.result import Alternatives, Floats, Indices, Plans, SearchResult, WeightedBound
from tdmckp_core.solver.ranked_list import ranked_lists
from tdmckp_core.solver.steps import Steps

CLOSED_GAP = 1e-9
"""Of a plan's own weighted values. A bound so near differs only by its allowance for rounding."""

_is_exiting = threading.Event()
_in_a_step: set[threading.Lock] = set()


def polish(
    result: SearchResult, weights: Floats, seconds: float, is_cancelled: Callable[[], bool]
) -> SearchResult:
    """`result` has a plan. `weights` are as in `WeightedBound`."""
    from tdmckp_core.solver.weighted.search import WeightedSearch

    search = WeightedSearch(result, stops_at_a_leap=True)
    _run(search.best_under(weights), seconds, is_cancelled)
    is_settled = not (search.has_leapt or is_cancelled())
    return with_bounds(result, [replace(each, is_settled=is_settled) for each in search.bounds()])


def bound_each_criterion(
    result: SearchResult, seconds: float, is_cancelled: Callable[[], bool]
) -> list[WeightedBound]:
    """From the relaxation alone, for as many of the summed criteria as there is time for."""
    from tdmckp_core.solver.weighted.search import WeightedSearch

    search = WeightedSearch(result)
    alone = np.diag(_signs(result))[int(result.problem.minimize_time) :]
    _run(search.relax_under(alone), seconds, is_cancelled)
    return search.bounds()


def with_bounds(result: SearchResult, bounds: Iterable[WeightedBound]) -> SearchResult:
    """With what searches under single weightings have proven and found. An exact front needs none of it."""
    for bound in bounds:
        if result.status == "approximate" and bound not in result.weighted_bounds:
            result = replace(
                _with_plan(result, bound.found), weighted_bounds=(*result.weighted_bounds, bound)
            )
            if np.count_nonzero(bound.weights) == 1 and math.isfinite(bound.least):
                result = _with_best_possible(result, int(abs(bound.weights).argmax()))
    return result


def with_ranked_lists(result: SearchResult, unit_worth: Floats | None = None) -> SearchResult:
    """With no clock, a search that was stopped still has what the `ranked_lists` give, or better."""
    problem = result.problem
    if result.status == "approximate" and not (problem.timing.has_time or problem.adopted):
        for plan in ranked_lists(problem, unit_worth).values():
            result = result if plan.broken else _with_plan(result, plans_of(problem, [plan]))
    return result


def least_cost(result: SearchResult, weights: Floats) -> float:
    """A proven bound under any weighting, with no search; minus infinity where none is known.

    The weights are split into a multiple of a proven weighting and a rest, which `best_possible` bounds.
    So a bound survives a change of scale, and loses only in step with that change.
    """
    found = float((result.plans.values @ weights).min())
    if result.status == "exact":
        return found
    ideal = np.array([result.best_possible.get(c.name, -c.sign * math.inf) for c in result.problem.criteria])
    costs = [float(weights[weights != 0] @ ideal[weights != 0])]
    for bound in result.weighted_bounds:
        counted = bound.weights != 0
        if multiple := float((weights[counted] / bound.weights[counted]).min()):
            rest = weights - multiple * bound.weights
            is_left = abs(rest) > 1e-15 * abs(weights)
            costs.append(multiple * bound.least + float(rest[is_left] @ ideal[is_left]))
    return min(max(costs), found)


def _run(steps: Steps[None], seconds: float, is_cancelled: Callable[[], bool]) -> None:
    end, lock = time.monotonic() + seconds, threading.Lock()
    _in_a_step.add(lock)
    try:
        while time.monotonic() < end and not is_cancelled():
            with lock:
                if _is_exiting.is_set() or next(steps, None) is None:
                    return
    finally:
        _in_a_step.discard(lock)


@atexit.register
def _wait_for_steps() -> None:
    """Python would abort if it ended under a thread that is still in HiGHS."""
    _is_exiting.set()
    for lock in list(_in_a_step):
        with lock:
            pass


def _signs(result: SearchResult) -> Floats:
    return np.array([criterion.sign for criterion in result.problem.criteria])


def _with_best_possible(result: SearchResult, column: int) -> SearchResult:
    criterion = result.problem.criteria[column]
    least = least_cost(result, np.diag(_signs(result))[column])
    found = float((criterion.sign * result.plans.values[:, column]).min())
    least = found if found - least <= CLOSED_GAP * abs(found) else least
    return replace(
        result, best_possible={**result.best_possible, criterion.name: criterion.sign * least + 0.0}
    )


def _with_plan(result: SearchResult, plan: Plans) -> SearchResult:
    """Unless a plan of the front is as good. Those that it dominates leave."""
    front, own = result.plans.values * _signs(result), plan.values * _signs(result)
    noise = NOISE * np.maximum(abs(front), abs(own))
    if (front <= own + noise).all(axis=1).any():
        return result
    rows = np.flatnonzero(np.append((front < own - noise).any(axis=1), True))
    rows = rows[np.lexsort(np.vstack([front, own])[rows].T[::-1])]
    alternatives = cache(partial(_alternatives_of, result.find_alternatives, rows))
    return replace(result, plans=joined(result.plans, plan).take(rows), find_alternatives=alternatives)


def _alternatives_of(find: Callable[[], Alternatives], rows: Indices) -> Alternatives:
    """`rows` are those of the old front in their new order; the one past its end is the new plan."""
    old = find()
    place = np.full(len(old.truncated) + 1, -1)
    place[rows] = np.arange(len(rows))
    owner = place[old.owner]
    kept = owner.argsort(kind="stable")[np.count_nonzero(owner < 0) :]
    return Alternatives(old.plans.take(kept), owner[kept], np.append(old.truncated, False)[rows])
