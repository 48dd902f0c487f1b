"""Compile every kernel, or load it from the cache, by solving a tiny problem with all parts of the solver."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Budget, Criterion, Problem, Project
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.front import Candidates
from tdmckp_core.solver.labelling.kernels.screen import screen_of
from tdmckp_core.solver.labelling.local_search import Improver
from tdmckp_core.solver.labelling.model import Model
from tdmckp_core.solver.labelling.sequences import SequenceSearch
from tdmckp_core.solver.labelling.subsets import SubsetSearch
from tdmckp_core.solver.steps import finish


def run_every_kernel() -> None:
    projects = tuple(Project(name, (Decimal(1),), Number(1.0), (Number(1.0),)) for name in "ab")
    model = Model(Problem((Budget("cost", Decimal(2)),), (Criterion("value", "max"),), projects))
    bounds = Bounds(model, np.zeros(1))
    improver = Improver(model, bounds)
    finish(improver.start_greedily(1, jitter=0.0))
    finish(improver.search_locally())
    search = SequenceSearch(model, earlier_is_better=False, by_amount=False, memory_limit=1e9)
    search.bounds = bounds
    bounds.learn(improver.points)
    finish(search.steps())
    SubsetSearch(model, bounds, by_amount=False, memory_limit=1e9)
    screen_of(np.zeros((1, 3)), 1, 100, 1.0)
    Candidates(model, search.trail.sequences(search.plans)).front()
