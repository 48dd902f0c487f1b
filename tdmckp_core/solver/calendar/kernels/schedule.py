"""Serial schedule generation: start each project of a list as early as it fits, and vary the list."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.kernels.anneal import draw
from tdmckp_core.solver.calendar.kernels.archive import Archive, add_use, load_plan, offer, try_option
from tdmckp_core.solver.calendar.table import Choices, Table
from tdmckp_core.solver.jit import inlined, inner, kernel, whole

_ONE_SETBACK_IN = 40
"""How often a list that finishes later is taken all the same."""


@inner
def _lay_out(table: Table, order: Indices, plan: Choices, loads: Floats) -> tuple[int, float]:
    """How many projects find no start, and the last finish."""
    for project in order:
        plan[project] = -1
    load_plan(table, plan, loads)
    unplaced, finish = 0, 0.0
    for project in order:
        for option in range(table.first_option[project], table.first_option[project + 1]):
            if table.start[option] < np.inf and try_option(table, plan, loads, option, False):
                add_use(table, loads, option, 1.0)
                finish = max(finish, table.finish[option])
                break
        else:
            plan[project], unplaced = -1, unplaced + 1
    return unplaced, finish


@inlined
def _are_linked(table: Table, project: int, other: int) -> bool:
    for place in range(table.first_link[project], table.first_link[project + 1]):
        if (
            table.prerequisites[table.link[place], 0] + table.prerequisites[table.link[place], 1]
            == project + other
        ):
            return True
    return False


@inner
def _shift(table: Table, order: Indices, place: int, goal: int) -> int:
    """Move a project toward another place in the list, but past none that it is linked to. Where it ends."""
    step = 1 if goal > place else -1
    while place != goal and not _are_linked(table, order[place], order[place + step]):
        order[place], order[place + step] = order[place + step], order[place]
        place += step
    return place


@kernel
def schedule(
    table: Table,
    order: Indices,
    plan: Choices,
    loads: Floats,
    seed: NDArray[np.uint64],
    archive: Archive,
    lists: int,
) -> None:
    """`order` has prerequisites first. The projects outside it keep their options in `plan`."""
    unplaced, finish = len(order) + 1, np.inf
    for _ in range(lists):
        origin = draw(seed, len(order))
        place = _shift(table, order, origin, draw(seed, len(order)))
        next_unplaced, next_finish = _lay_out(table, order, plan, loads)
        if not next_unplaced:
            offer(archive, table.values, plan)
        is_taken = next_finish <= finish or draw(seed, whole(_ONE_SETBACK_IN)) == 0
        if next_unplaced < unplaced or (next_unplaced == unplaced and is_taken):
            unplaced, finish = next_unplaced, next_finish
        else:
            _shift(table, order, place, origin)
