"""Exact search by listing. It ends at once for a few projects, and does not mind many criteria."""

from __future__ import annotations

import numpy as np

from tdmckp_core.solver.calendar.front import Front, empty_loads, finds
from tdmckp_core.solver.calendar.kernels.listing import Path, list_plans
from tdmckp_core.solver.calendar.table import TIME, Choices, least_by_project, project_count, project_sizes
from tdmckp_core.solver.steps import STEP_WORK, Steps

_WORK_FOR_THE_JUDGE = 50_000


def list_all(front: Front, found: list[Choices]) -> Steps[None]:
    """When it ends, `front` and what it has added to `found` hold every efficient vector."""
    table, projects = front.table, project_count(front.table)
    order = np.argsort(-project_sizes(table), kind="stable")
    least = np.vstack([np.zeros(table.values.shape[1]), least_by_project(table, table.values)[order[::-1]]])
    best_rest = least.cumsum(axis=0)
    best_rest[:, TIME] = np.maximum.accumulate(least[:, TIME])
    plan, depth = np.full(projects, -1, np.int32), np.zeros(1, np.int64)
    path = Path(order, plan, depth, empty_loads(table), np.zeros_like(least), best_rest[::-1].copy())
    while True:
        archive = front.archive()
        is_doubtful, work = list_plans(table, path, archive, STEP_WORK)
        found.append(finds(archive))
        if is_doubtful:
            found.append(plan[None].copy())
        elif depth[0] < 0:
            return
        yield work + _WORK_FOR_THE_JUDGE
