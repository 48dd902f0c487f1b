"""Better sequences and sets under one weighting: rounded relaxations, and the engine's local search."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.instance import Sequences
from tdmckp_core.solver.labelling.local_search import LocalSearch
from tdmckp_core.solver.steps import STEP_WORK, Steps
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.relaxation import Solution
from tdmckp_core.solver.weighted.time_indexed import TimeIndexed


class SequenceFormulation:
    share_for_plans = 0.4

    def __init__(self, result: SearchResult) -> None:
        self._indexed = TimeIndexed(result.problem, result.plans)
        self._instance, self.program = self._indexed.instance, self._indexed.program()
        self._runs = self._instance.new_runs()

    def offer(self, incumbent: Incumbent, amounts: Floats) -> None:
        self._offer_best(incumbent, self._indexed.rounded(amounts))

    def improve(self, incumbent: Incumbent, guide: Solution | None) -> Steps[None]:
        """From the rounded relaxation, which may be in a better valley, and then from the incumbent."""
        bounds, starts = Bounds(self._instance, np.zeros(1)), Sequences.of([incumbent.plan.projects])
        if guide is not None and guide.amounts is not None:
            starts = self._indexed.rounded(guide.amounts)
        local = LocalSearch(self._instance, bounds)
        while True:
            yield from local.adopt(starts)
            yield from local.iterate(max(20 * STEP_WORK, 2_000 * self._instance.size), incumbent.sizes)
            if len(local.points):
                best = (local.points @ incumbent.sizes).argmin(axis=0, keepdims=True)
                self._offer_best(incumbent, local.sequences.take(best))
            starts = Sequences.of([incumbent.plan.projects])

    def _offer_best(self, incumbent: Incumbent, sequences: Sequences) -> None:
        instance = self._instance
        rows = instance.value(sequences, self._runs)[0]
        for row in np.flatnonzero(np.isfinite(rows).all(axis=1)).tolist():
            if incumbent.is_beaten_by(float(rows[row, instance.criteria] @ incumbent.sizes)):
                projects = sequences.at(row)
                if instance.order_free:
                    projects = tuple(sorted(projects, key=np.argsort(instance.valid_order).__getitem__))
                incumbent.offer(projects)
