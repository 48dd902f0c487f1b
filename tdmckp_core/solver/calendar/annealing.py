"""One run of annealing, from a relaxation's rounded solution and among the options that it prices well."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.front import Front, finds
from tdmckp_core.solver.calendar.kernels.anneal import DENSE_ROWS, STIFFENING, Layout, Walk, anneal
from tdmckp_core.solver.calendar.relaxation import Relaxed
from tdmckp_core.solver.calendar.table import (
    Choices,
    entry_options,
    largest_shares,
    least_by_project,
    project_count,
)
from tdmckp_core.solver.steps import STEP_WORK, Steps

WORK_FOR_A_SWEEP = 4_500
_LEAST_STAGES = 10
_TEMPERATURES = (0.42, 0.11)
"""First and last, as shares of a typical project's worth over the root of the number of projects."""
_SOFTNESS = (0.7, 0.1)
"""First and last, as shares of a row's mean use."""
_REACH = 1.7
"""The reduced cost at which an option is proposed e times less often, in the unit of the temperatures."""
_LEEWAYS = -np.log(1 - (np.arange(256) + 0.5) / 256)
"""Quantiles of the exponential distribution: Metropolis's rule without a logarithm in the loop."""


class Annealer:
    def __init__(self, front: Front) -> None:
        self._front, self._table = front, (table := front.table)
        self._entry_option = option = entry_options(table)
        takers = np.bincount(table.row, minlength=len(table.room))
        self._mean_use = np.maximum(np.bincount(table.row, table.use, len(takers)) / np.maximum(takers, 1), 1)
        by_takers = np.argsort(-takers, kind="stable")
        self._dense, self._sparse, place = by_takers[:DENSE_ROWS], by_takers[DENSE_ROWS:], by_takers.argsort()
        # Dense rows are in single precision, so they are rounded up to whole numbers that add exactly in it.
        self._unit = 10.0 ** np.ceil(np.log10(np.maximum(table.room / 2**22, 1)))
        row = place[table.row]
        is_dense, dense_use = row < DENSE_ROWS, np.zeros((len(table.project), DENSE_ROWS), np.float32)
        dense_use[option[is_dense], row[is_dense]] = np.ceil(table.use / self._unit[table.row])[is_dense]
        first_entry = option[~is_dense].searchsorted(np.arange(len(table.project) + 1))
        sparse_row = (row[~is_dense] - DENSE_ROWS).astype(np.int32)
        self._layout = Layout(dense_use, first_entry, sparse_row, table.use[~is_dense])
        self._sweep_work = WORK_FOR_A_SWEEP * (1 + len(sparse_row) / len(table.project) / 3)
        self._sweep_work += len(self._sparse) + len(table.prerequisites)

    def run(
        self, costs: Floats, relaxed: Relaxed, work: float, random: np.random.Generator, found: list[Choices]
    ) -> Steps[None]:
        table, dense = self._table, self._dense
        worth = self._typical_worth(costs, relaxed)
        heat = 1 / np.sqrt(max(project_count(table), 25))
        likelihood = np.exp(-relaxed.reduced_costs / (worth * heat * _REACH * random.uniform(0.6, 2.0)))
        copies = (8 * likelihood + random.random(len(costs))).astype(np.int64)
        plan = largest_shares(table, relaxed.shares)
        floor = 0.02 / self._mean_use
        penalty = np.maximum(2 * relaxed.prices / worth, floor)
        walk = Walk(
            plan,
            costs / worth,
            np.repeat(np.arange(len(costs), dtype=np.int32), copies),
            np.zeros(DENSE_ROWS, np.float32),
            np.zeros(DENSE_ROWS, np.float32),
            np.zeros((2, DENSE_ROWS), np.float32),
            np.zeros(len(self._sparse)),
            penalty[self._sparse],
            np.full(len(table.prerequisites), 2.0),
            random.integers(1 << 62, size=1, dtype=np.uint64),
            np.full(1, np.inf),
        )
        walk.dense_penalty[: len(dense)] = (penalty * self._unit)[dense]
        self._weigh(walk)
        stages = max(_LEAST_STAGES, round(work / STEP_WORK))
        sweeps = max(1, round(work / stages / self._sweep_work))
        temperatures, softnesses = np.geomspace(*_TEMPERATURES, stages), np.geomspace(*_SOFTNESS, stages)
        for stage in range(stages):
            softness = (self._mean_use / self._unit)[dense] * softnesses[stage]
            walk.dense_softness[:, : len(dense)] = softness, 0.5 / softness
            easing = STIFFENING ** (-0.1 * (1 - (stage + 1) / stages))
            archive = self._front.archive()
            anneal(table, self._layout, walk, archive, _LEEWAYS * temperatures[stage] * heat, easing, sweeps)
            found.append(finds(archive))
            for penalties in (walk.dense_penalty, walk.penalty, walk.link_penalty):
                np.minimum(penalties, 1e6, out=penalties)
            yield int(sweeps * self._sweep_work) + 20_000

    def _weigh(self, walk: Walk) -> None:
        """Set each row's excess under the walk's plan."""
        table, dense = self._table, self._dense
        is_taken = walk.plan[table.project[self._entry_option]] == self._entry_option
        loads = np.bincount(table.row[is_taken], table.use[is_taken], len(table.room))
        walk.excess[:] = (loads - table.room)[self._sparse]
        dense_loads = self._layout.dense_use[walk.plan].sum(axis=0, dtype=float)[: len(dense)]
        walk.dense_excess[: len(dense)] = dense_loads - (table.room // self._unit)[dense]

    def _typical_worth(self, costs: Floats, relaxed: Relaxed) -> float:
        """What an option pays for its room; or if room is cheap, part of what a project gains."""
        table = self._table
        paid = np.bincount(self._entry_option, table.use * relaxed.prices[table.row], len(costs))
        gains = -least_by_project(table, -costs) - least_by_project(table, costs)
        if not (gains > 0).any():
            return 1.0
        return float(max(np.median(paid), 0.3 * np.median(gains[gains > 0])))
