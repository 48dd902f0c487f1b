"""Compile the calendar's kernels, or load them from the cache, by running each on a table of two projects."""

from __future__ import annotations

from decimal import Decimal
from importlib import import_module

import numpy as np

from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Budget, Criterion, Problem, Project
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.timing import Calendar
from tdmckp_core.solver.calendar.annealing import Annealer
from tdmckp_core.solver.calendar.boxes import whole_box
from tdmckp_core.solver.calendar.branching import Branching
from tdmckp_core.solver.calendar.front import Front, empty_loads
from tdmckp_core.solver.calendar.kernels.schedule import schedule
from tdmckp_core.solver.calendar.listing import list_all
from tdmckp_core.solver.calendar.relaxation import estimate
from tdmckp_core.solver.calendar.table import Choices
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.steps import finish


def run_every_kernel() -> None:
    import_module("highspy")
    projects = [Project(name, (Decimal(1),), Number(1.0), (Number(1.0),)) for name in "ab"]
    budgets, criteria = (Budget("cost", Decimal(1)),), (Criterion("value", "max"),)
    problem = Problem(budgets, criteria, tuple(projects), Calendar(("1",)), False, (BudgetLimit(0),))
    tabulation = finish(tabulate(problem, np.inf))
    assert tabulation is not None
    table, costs = tabulation.table, np.array([-1.0, 0.0] * 2)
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
