"""Facts about many plans at once, without a Python loop over them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge, judge_named
from tdmckp_core.model.plan import NamedPlan, NamedStart, Plan, plan_text
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices, Plans


def run_counts(plans: Plans) -> Indices:
    return np.diff(plans.offsets)


def distinct_counts(plans: Plans) -> Indices:
    return np.bincount(_memberships(plans)[0], minlength=len(plans))


def appearances(plans: Plans, project_count: int) -> Indices:
    """For each project, the number of plans that run it at least once."""
    return np.bincount(_memberships(plans)[1], minlength=project_count)


def first_positions(plans: Plans, project: int) -> Indices:
    """For each plan, the place of the project's first run, or -1."""
    hits = np.flatnonzero(plans.runs == project)
    next_hit = np.append(hits, len(plans.runs))[hits.searchsorted(plans.offsets[:-1])]
    return np.where(next_hit < plans.offsets[1:], next_hit - plans.offsets[:-1], -1)


def plan_at(problem: Problem, plans: Plans, row: int) -> Plan:
    """With the very figures that the row has, so that it compares equal to rows that tie with it."""
    starts = (
        [] if plans.starts is None else plans.starts[plans.offsets[row] : plans.offsets[row + 1]].tolist()
    )
    return replace(judge(problem, plans.sequence(row), starts), vector=tuple(plans.values[row].tolist()))


def plan_texts(problem: Problem, plans: Plans) -> list[str]:
    pairs = zip(plans.names(problem), plans.start_lists(), strict=True)
    return [
        plan_text(problem, map(NamedStart, names, starts) if starts else names) for names, starts in pairs
    ]


def row_of(plans: Plans, plan: Plan) -> int | None:
    """The first row that holds exactly this plan."""
    rows = np.flatnonzero(run_counts(plans) == len(plan.projects))
    for position, project in enumerate(plan.projects):
        rows = rows[plans.runs[plans.offsets[rows] + position] == project]
        if plans.starts is not None:
            rows = rows[plans.starts[plans.offsets[rows] + position] == plan.runs[position].start]
    return int(rows[0]) if len(rows) else None


def plans_of(problem: Problem, plans: Sequence[Plan]) -> Plans:
    return Plans(
        np.array([plan.vector for plan in plans]).reshape(-1, len(problem.criteria)),
        np.array([plan.amounts for plan in plans]).reshape(-1, len(problem.budgets)),
        np.array([project for plan in plans for project in plan.projects], dtype=np.int32),
        np.cumsum([0, *(len(plan.projects) for plan in plans)]),
        np.array([start for plan in plans for start in plan.starts], np.float64) if problem.periods else None,
    )


def plans_named(problem: Problem, saved: Iterable[NamedPlan]) -> Plans:
    """Those of these plans that can be valued in the problem, valid or not."""
    plans = []
    for named in saved:
        with suppress(ProblemError):
            plans.append(judge_named(problem, named))
    return plans_of(problem, plans)


def joined(first: Plans, second: Plans) -> Plans:
    starts = [plans.starts for plans in (first, second) if plans.starts is not None]
    return Plans(
        np.concatenate([first.values, second.values]),
        np.concatenate([first.spent, second.spent]),
        np.concatenate([first.runs, second.runs]),
        np.concatenate([first.offsets, second.offsets[1:] + first.offsets[-1]]),
        np.concatenate(starts) if starts else None,
    )


def carried_over(plans: Plans, names: Sequence[str], problem: Problem) -> Plans:
    """Plans of a problem with these project names, for a search of `problem` to start from.

    Projects that are gone are left out. The values are still those of the earlier problem.
    """
    if (plans.starts is None) == bool(problem.periods):
        return plans_of(problem, [])
    rows = {name: row for row, name in enumerate(problem.project_names)}
    runs = np.array([rows.get(name, -1) for name in names], np.int32)[plans.runs]
    stays = runs >= 0
    offsets = np.append(0, stays.cumsum())[plans.offsets]
    starts = None if plans.starts is None else plans.starts[stays]
    return replace(plans, runs=runs[stays], offsets=offsets, starts=starts)


def _memberships(plans: Plans) -> tuple[Indices, Indices]:
    """Each pair of a plan and a project in it, once."""
    width = int(plans.runs.max(initial=0)) + 1
    pairs = np.sort(np.repeat(np.arange(len(plans)), run_counts(plans)) * width + plans.runs)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return pairs // width, pairs % width
