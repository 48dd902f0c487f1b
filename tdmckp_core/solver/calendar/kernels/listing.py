"""List plans depth first, leaving out the branches that overfill a row or that a known plan covers."""

from __future__ import annotations

from typing import NamedTuple

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.kernels.archive import (
    COMPARED,
    COUNT,
    Archive,
    add_use,
    is_covered,
    is_full,
    offer,
    try_option,
)
from tdmckp_core.solver.calendar.table import TIME, Choices, Table
from tdmckp_core.solver.jit import kernel, whole


class Path(NamedTuple):
    order: Indices
    """The projects in the order in which they are decided."""
    plan: Choices
    depth: Indices
    """-1 when all is listed."""
    loads: Floats
    totals: Floats
    """For each depth, the values of the projects before it."""
    best_rest: Floats
    """For each depth, the best that the projects from it on can add."""


@kernel
def list_plans(table: Table, path: Path, archive: Archive, quota: int) -> tuple[bool, int]:
    """Whether it stopped because only the judge can settle `path.plan`; and the work."""
    plan, loads, totals, depth, work = path.plan, path.loads, path.totals, path.depth[0], 0
    is_doubtful = False
    while depth >= 0 and work + archive.state[COMPARED] < quota and not is_full(archive) and not is_doubtful:
        work += 4
        project = path.order[depth]
        option = table.first_option[project]
        if plan[project] >= 0:
            add_use(table, loads, whole(plan[project]), -1.0)
            option = plan[project] + 1
        while option < table.first_option[project + 1] and not try_option(table, plan, loads, option, False):
            option, work = option + 1, work + 1
        if option == table.first_option[project + 1]:
            plan[project], depth = -1, depth - 1
            continue
        add_use(table, loads, option, 1.0)
        bound, margin = archive.points[archive.state[COUNT]], archive.margins[archive.state[COUNT]]
        for k in range(len(bound)):
            before, value, rest = totals[depth, k], table.values[option, k], path.best_rest[depth + 1, k]
            totals[depth + 1, k] = total = max(before, value) if k == TIME else before + value
            bound[k], margin[k] = max(total, rest) if k == TIME else total + rest, 0.0
        if is_covered(archive):
            continue
        if depth + 1 < len(plan):
            depth += 1
            continue
        for row in range(len(table.room)):
            is_doubtful |= loads[1, row] > table.room[row]
        if not is_doubtful:
            offer(archive, table.values, plan)
    path.depth[0] = depth
    return is_doubtful, work + archive.state[COMPARED]
