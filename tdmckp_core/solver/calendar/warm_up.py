"""Compile the calendar's kernels, or load them from the cache, by running each on a table of two projects."""

from __future__ import annotations

from importlib import import_module

import numpy as np

from tdmckp_core.solver.calendar.annealing import Annealer
from tdmckp_core.solver.calendar.boxes import whole_box
from tdmckp_core.solver.calendar.branching import Branching
from tdmckp_core.solver.calendar.front import Front, empty_loads
from tdmckp_core.solver.calendar.kernels.schedule import schedule
from tdmckp_core.solver.calendar.listing import list_all
from tdmckp_core.solver.calendar.relaxation import estimate
from tdmckp_core.solver.calendar.rows import Amounts, Options, Rows
from tdmckp_core.solver.calendar.table import Choices
from tdmckp_core.solver.steps import finish


def run_every_kernel() -> None:
    import_module("highspy")
    start, costs, rows = np.array([0, np.inf] * 2), np.array([-1.0, 0.0] * 2), Rows(np.inf)
    rows.at_most(Amounts.ones(np.array([0, 2])), 0, [1])
    options = Options(
        np.array([0, 0, 1, 1]), start, start + 1, start, np.outer(costs, [0, 1, 0]), np.zeros(3)
    )
    packed = finish(rows.pack(options, np.empty((0, 2), np.int64), 2))
    assert packed is not None
    table, _ = packed
    front = Front(table, lambda _: False)
    found: list[Choices] = []
    finish(list_all(front, found))
    front.add(np.vstack(found))
    relaxed = finish(estimate(table, costs, np.ones(4, bool)))
    finish(Annealer(front).run(costs, relaxed, 0, np.random.default_rng(0), found))
    schedule(
        table,
        np.arange(2),
        np.zeros(2, np.int32),
        empty_loads(table),
        np.zeros(1, np.uint64),
        front.archive(),
        1,
    )
    branching = Branching(table, 1, 1e6)
    branching.start(whole_box(table))
    branching.advance()
