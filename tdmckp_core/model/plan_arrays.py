"""Facts about many plans at once, without a Python loop over them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tdmckp_core.model.plan import Plan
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


def row_of(plans: Plans, sequence: Sequence[int]) -> int | None:
    """The first row that holds exactly this sequence."""
    rows = np.flatnonzero(run_counts(plans) == len(sequence))
    for position, project in enumerate(sequence):
        rows = rows[plans.runs[plans.offsets[rows] + position] == project]
    return int(rows[0]) if len(rows) else None


def plans_of(problem: Problem, schedules: Sequence[Plan]) -> Plans:
    return Plans(
        np.array([schedule.values for schedule in schedules]).reshape(-1, len(problem.criteria)),
        np.array([schedule.spent for schedule in schedules]).reshape(-1, len(problem.budgets)),
        np.array([project for schedule in schedules for project in schedule.sequence], dtype=np.int32),
        np.cumsum([0, *(len(schedule.sequence) for schedule in schedules)]),
    )


def joined(first: Plans, second: Plans) -> Plans:
    return Plans(
        np.concatenate([first.values, second.values]),
        np.concatenate([first.spent, second.spent]),
        np.concatenate([first.runs, second.runs]),
        np.concatenate([first.offsets, second.offsets[1:] + first.offsets[-1]]),
    )


def _memberships(plans: Plans) -> tuple[Indices, Indices]:
    """Each pair of a plan and a project in it, once."""
    width = int(plans.runs.max(initial=0)) + 1
    pairs = np.sort(np.repeat(np.arange(len(plans)), run_counts(plans)) * width + plans.runs)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return pairs // width, pairs % width
