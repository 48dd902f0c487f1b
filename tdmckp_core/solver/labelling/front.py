"""The last word on which plans are efficient: every candidate is valued afresh, and noise is settled once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices, Plans, States, row_blocks
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.pareto.dominance import find_dominators
from tdmckp_core.solver.pareto.sweep import rank_within_noise
from tdmckp_core.solver.steps import finish


@dataclass(frozen=True, eq=False)
class EfficientSet:
    """The efficient vectors, best first, each as the cheapest candidate that has it."""

    plans: Plans
    rows: Floats
    sizes: Floats
    tying: Indices
    """All candidates that have an efficient vector, the chosen ones included."""
    owner: Indices
    """For each of `tying`, its plan. Ascending."""


class ValuedPlans:
    def __init__(self, instance: Instance, sequences: Sequences) -> None:
        self.instance, self.sequences = instance, _in_standard_order(instance, sequences)
        self._rows, self._sizes = instance.value(self.sequences)
        if not np.isfinite(self._rows).all():
            raise RuntimeError("The search produced a plan that breaks a rule. This is a fault in tdmckp.")
        self._ranks = np.column_stack([self._ranked(column) for column in instance.criteria.tolist()])

    def front(self) -> EfficientSet:
        chosen, tying, owner = self._efficient(None)
        rows = self._rows[chosen]
        plans = self.instance.to_plans(self.sequences.take(chosen), rows)
        return EfficientSet(plans, rows, self._sizes[chosen], tying, owner)

    def states(self) -> States:
        chosen = self._efficient(self._rows[:, :1].astype(np.int64))[0]
        chosen = chosen[np.argsort(self._rows[chosen, 0], kind="stable")]
        labels = self.instance.to_plans(self.sequences.take(chosen), self._rows[chosen])
        firsts = np.unique(self._rows[chosen, 0], return_index=True)[1]
        return States(labels.spent[firsts, 0], labels, np.append(firsts, len(chosen)))

    def _ranked(self, column: int) -> Floats:
        order = np.argsort(self._rows[:, column])
        sorted_ranks, ranks = np.empty(len(order)), np.empty(len(order))
        rank_within_noise(self._rows[order, column], self._sizes[order, column] * (NOISE / 2), sorted_ranks)
        ranks[order] = sorted_ranks
        return ranks

    def _efficient(self, keys: Indices | None) -> tuple[Indices, Indices, Indices]:
        ranks, count = self._ranks, self._ranks.shape[1]
        order, dominator = finish(find_dominators(ranks, np.arange(count), count, keys))
        # Equal rows are neighbours in `order`, and the first is nondominated if their vector is efficient.
        identity = (ranks if keys is None else np.column_stack([keys, ranks])).take(order, axis=0)
        starts = np.ones(len(order), np.bool_)
        starts[1:] = (identity[1:] != identity[:-1]).any(axis=1)
        efficient = (dominator[order[starts]] < 0)[starts.cumsum() - 1]
        tying, starts = order[efficient], starts[efficient]
        owner = starts.cumsum() - 1
        if not starts.all():
            spent = self._rows[tying, : self.instance.time].T[::-1]
            tying = tying[np.lexsort([np.diff(self.sequences.offsets)[tying], *spent, owner])]
        return tying[starts], tying, owner


def _in_standard_order(instance: Instance, sequences: Sequences) -> Sequences:
    """Where order cannot matter, a plan reads as the table does, but for deadlines and prerequisites."""
    if not instance.order_free or not len(sequences.runs):
        return sequences
    order, offsets, runs = np.array(instance.valid_order), sequences.offsets, np.empty_like(sequences.runs)
    for first, last in row_blocks(offsets):
        block = slice(offsets[first], offsets[last])
        plan = np.arange(first, last).repeat(np.diff(offsets[first : last + 1]))
        runs[block] = order[
            np.sort(plan * instance.size + np.argsort(order)[sequences.runs[block]]) % instance.size
        ]
    return Sequences(runs, offsets)
