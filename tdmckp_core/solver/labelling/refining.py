"""With no clock, a problem also has a table of options. HiGHS refines plans there, for the local search."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.refining import Refiner
from tdmckp_core.solver.calendar.relaxation import Relaxation
from tdmckp_core.solver.calendar.table import Choices
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.labelling.instance import Sequences
from tdmckp_core.solver.labelling.local_search import LocalSearch
from tdmckp_core.solver.steps import Steps
from tdmckp_core.solver.turns import TURN_WORK, gain, take_turns


def with_refining(local: LocalSearch, own: Steps[None], best: LocalSearch, memory: float) -> Steps[None]:
    """The local search's `own` steps, which never end, in turns with HiGHS. The problem `has_table`.

    `best` only holds the plans of both, since `local` can take in none while its steps are paused.
    """
    tabulation = None
    with suppress(MemoryError):
        tabulation = yield from tabulate(local.instance.problem, memory)
    if tabulation is None or tabulation.failures or not np.ptp(tabulation.table.values[:, 1:-1]):
        yield from own
        return
    table, order = tabulation.table, np.array(local.instance.valid_order)

    def known() -> tuple[Floats, Callable[[int], Choices]]:
        sequences = best.sequences

        def plan_of(row: int) -> Choices:
            plan, runs = table.first_option[1:] - 1, list(sequences.at(row))
            plan[runs] = table.first_option[runs]
            return plan.astype(np.int32)

        return np.column_stack([np.zeros(len(sequences)), best.points * abs(tabulation.units)]), plan_of

    def take(plans: Choices) -> Steps[None]:
        sets = (tuple(order[np.isfinite(table.start[plan[order]])].tolist()) for plan in plans)
        return best.adopt(Sequences.of(sets))

    def turn() -> Steps[float]:
        before, version = best.points, local.version
        left = TURN_WORK
        while left > 0:
            left -= (work := next(own))
            yield work
        if local.version > version:
            yield from best.merge(local)
        return gain(before, best.points)

    yield from best.merge(local)
    refiner = Refiner(Relaxation(table), known, take, 0)
    yield from take_turns([*refiner.turns, turn], [*refiner.waits, 2])
