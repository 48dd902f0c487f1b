"""Upper bounds on how far any plan can go: how many runs, and how late a start."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.intervals import value_range
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Problem

_SLACK = 1 + 1e-9
"""Keeps rounding from making an upper bound too small."""


def shortest_duration(problem: Problem, row: int, latest: float) -> float:
    duration, first = problem.projects[row].duration, problem.constraints.earliest_start[row]
    return 0.0 if duration is None else max(0.0, value_range(duration, first, max(first, latest))[0])


def with_prerequisites(problem: Problem, rows: Iterable[int]) -> list[int]:
    """The projects in the given order, each preceded by whatever it requires that has not come yet."""
    placed: dict[int, None] = {}
    waiting = [(row, False) for row in rows][::-1]
    while waiting:
        row, ready = waiting.pop()
        if ready:
            placed[row] = None
        elif row not in placed:
            waiting += [(row, True), *((needed, False) for needed in problem.constraints.requires[row])]
    return list(placed)


def affordable_runs(problem: Problem) -> list[float]:
    """For each project, the most runs that the budgets and the clock leave room for; maybe infinite."""
    counts, rooms = [], _rooms(problem)
    for row, project in enumerate(problem.projects):
        room = [
            float(math.floor(min(room / cost, Decimal(10**18))))
            for room, cost in zip(rooms, project.costs, strict=True)
            if cost > 0 and room.is_finite()
        ]
        first, end = problem.constraints.earliest_start[row], problem.constraints.latest_finish(row)
        if end < math.inf and (shortest := shortest_duration(problem, row, end)):
            room.append(max(0.0, min((end * _SLACK - first) / shortest, 1e18) // 1))
        counts.append(min(room, default=math.inf))
    return counts


def possible_runs(problem: Problem) -> list[float]:
    """`affordable_runs`, cut down by each project's `max_runs`."""
    return [
        room if most is None else min(room, most)
        for most, room in zip(problem.constraints.max_runs, affordable_runs(problem), strict=True)
    ]


def longest_plan(problem: Problem) -> float:
    runs = possible_runs(problem)
    longest = _most(problem, runs, [1.0] * len(runs))
    if problem.constraints.max_distinct is not None:
        longest = min(longest, sum(sorted(runs, reverse=True)[: problem.constraints.max_distinct]))
    return longest if math.isinf(longest) else math.floor(longest * _SLACK)


def most_distinct(problem: Problem) -> int:
    once = [min(count, 1.0) for count in possible_runs(problem)]
    return math.floor(_most(problem, once, once) * _SLACK)


def refuse_endless(problem: Problem) -> None:
    if problem.periods:
        return
    longest = longest_plan(problem)
    if longest <= MAX_PLAN_RUNS:
        return
    runs = possible_runs(problem)
    row = runs.index(max(runs))
    cause = (
        "Nothing limits how often this project runs, so a plan could be endless."
        if math.isinf(longest)
        else f"A plan could have {longest:,} runs, and the limit is {MAX_PLAN_RUNS:,}."
    )
    horizon = ""
    if problem.timing.has_time:
        horizon = (
            ", or set a horizon" if math.isinf(problem.constraints.horizon) else ", or set a shorter horizon"
        )
    remedy = f"Give it a smaller max_runs{horizon}."
    raise ProblemError(Mistake(cause, remedy, problem.projects[row].name, "max_runs", row=row))


@lru_cache(maxsize=4)
def latest_start(problem: Problem) -> float:
    """No run of any plan starts later than this."""
    if not problem.timing.is_sequence:
        return problem.timing.end
    runs = possible_runs(problem)
    waits, latest = problem.constraints.earliest_start, problem.constraints.horizon
    last_wait = max(waits, default=0.0)

    def longest_durations(until: float) -> list[float]:
        return [
            max(0.0, value_range(p.duration, wait, until)[1]) if p.duration and count else 0.0
            for p, wait, count in zip(problem.projects, waits, runs, strict=True)
        ]

    # If runs that start by `guess` cannot add up to more than `guess`, none starts later.
    guess = last_wait
    for _ in range(8):
        end = last_wait + _most(problem, runs, longest_durations(guess))
        if end <= guess:
            latest = min(latest, end)
        if end <= guess or end >= latest:
            break
        guess = end * 1.25
    # Durations that grow fast defeat that argument; a short plan can be followed run by run.
    longest = longest_plan(problem)
    if longest * len(runs) <= 1000:
        start = last_wait
        for _ in range(int(longest) - 1):
            start += max(longest_durations(start))
        latest = min(latest, start)
    return latest * _SLACK


def mandatory_projects(problem: Problem) -> list[int]:
    return with_prerequisites(
        problem, (row for row, must in enumerate(problem.constraints.mandatory) if must)
    )


def _rooms(problem: Problem) -> list[Decimal]:
    """For each budget, its limit and all that projects with a negative cost could add to it."""
    runs = [Decimal("inf" if most is None else most) for most in problem.constraints.max_runs]
    return [
        budget.limit
        - sum(p.costs[k] * most for p, most in zip(problem.projects, runs, strict=True) if p.costs[k] < 0)
        for k, budget in enumerate(problem.budgets)
    ]


def _most(problem: Problem, runs: Sequence[float], worth: Sequence[float]) -> float:
    """An upper bound on a plan's total `worth`: the best fractional filling of the tightest limit."""
    limits = [
        (float(room), [max(0.0, float(project.costs[index])) for project in problem.projects])
        for index, room in enumerate(_rooms(problem))
    ]
    if (horizon := problem.constraints.horizon) < math.inf:
        limits.append((horizon, [shortest_duration(problem, row, horizon) for row in range(len(runs))]))
    useful = [row for row, count in enumerate(runs) if count and worth[row]]
    totals = []
    for room, uses in limits:
        total = 0.0
        for row in sorted(
            useful, key=[use / (w or 1) for use, w in zip(uses, worth, strict=True)].__getitem__
        ):
            taken = min(runs[row], max(room, 0.0) / uses[row]) if uses[row] else runs[row]
            total += taken * worth[row] if taken else 0.0
            room -= taken * uses[row] if uses[row] and room < math.inf else 0.0
        totals.append(total)
    return min(totals)
