"""What every label search shares: the dominance rule, the bounds, and the plans found so far."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from tdmckp_core.model.judge import judge
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.back_pointers import BackPointers
from tdmckp_core.solver.labelling.bounds import Bounds, most_promising
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.runs import FAILED
from tdmckp_core.solver.pareto.dominance import find_dominators, near_ties
from tdmckp_core.solver.steps import Steps, finish

_BOUNDED_AT_ONCE = 16_384
_MAX_NODES = 2**31 - 2**27


class LabelSearch(ABC):
    """`steps` runs the search; `plans` holds nodes that include every efficient plan once it has ended.

    With a `beam`, only that many labels of a batch go on. That is quick and proves nothing.
    """

    uses_bounds = True

    def __init__(self, instance: Instance, by_amount: bool, memory_limit: float, beam: int | None) -> None:
        self.instance, self.by_amount, self.memory_limit, self.beam = instance, by_amount, memory_limit, beam
        self.bounds: Bounds | None = None
        self.pointers = BackPointers()
        self.yields = np.arange(instance.time + 1, instance.width)
        self._found = [(np.empty((0, instance.width)), np.empty(0, np.int64))]
        self._unfiltered = 0
        self.sizes = np.zeros(instance.width)
        """The largest magnitude so far in each column. A total that cancelled carries their noise."""

    @abstractmethod
    def steps(self) -> Steps[None]:
        """Raises MemoryError rather than pass the memory limit."""

    @property
    def plans(self) -> Indices:
        return np.concatenate([nodes for _, nodes in (*self._found, self._uncollected())])

    def best_plans(self, most: float = math.inf) -> Indices:
        """Of the plans so far, or of an even sample if they are more than `most`."""
        found = [*self._found, self._uncollected()]
        stride = 1 + int(sum(len(nodes) for _, nodes in found) / most)
        return finish(self._nondominated([(rows[::stride], nodes[::stride]) for rows, nodes in found]))[1]

    def _uncollected(self) -> tuple[Floats, Indices]:
        """The rows and nodes of valid plans that have yet to be collected."""
        return np.empty((0, self.instance.width)), np.empty(0, np.int64)

    def _reserve(self, labels: int, words: int) -> None:
        """Refuse this many labels at once if they, and the copies made in filtering, would not fit."""
        per_label = 8 * (3 * self.instance.width + 2 * words + 20)
        found = 8 * (self.instance.width + 12) * (len(self._found[0][1]) + self._unfiltered)
        needed = labels * per_label + 2 * self.pointers.nbytes + found
        if needed > self.memory_limit or self.pointers.node_count > _MAX_NODES:
            raise MemoryError

    def _filter_dominated(
        self, rows: Floats, keys: Indices, totals: Indices, columns: Indices, roughly: bool = False
    ) -> Steps[tuple[Indices, Indices, Indices]]:
        """The rows to keep, sorted; the discarded ones that may tie; and their dominators.

        A label dominates another with the same `keys`, and so the same options, if it is no worse in
        `columns` and in its groups' `totals`. Whatever completes the loser then completes the dominator at
        least as well. If their yields differ, it does so strictly. If not, the two may end in one vector, so
        the caller links them.
        """
        if self.by_amount:
            keys, columns = np.column_stack([keys, rows[:, 0].astype(np.int64)]), columns[columns > 0]
        order, dominator = yield from self._dominators(rows, keys, totals, columns, roughly)
        tied = near_ties(rows, dominator, self.yields, self.sizes)
        return order[dominator[order] < 0], tied, dominator[tied]

    def _dominators(
        self, rows: Floats, keys: Indices, totals: Indices, columns: Indices, roughly: bool = False
    ) -> Steps[tuple[Indices, Indices]]:
        """As `find_dominators`, with the `totals` of the group limits compared as budgets are."""
        if extra := totals.shape[1]:
            rows, columns = np.column_stack([totals, rows]), np.append(np.arange(extra), columns + extra)
        return find_dominators(rows, columns, extra + self.instance.time, keys, roughly)

    def _bound(
        self, kept: Indices, bounds_of: Callable[[Bounds, Indices], Floats], effort: int
    ) -> Steps[Indices]:
        """Those of `kept` that can still become efficient. `effort` is the work of finding one bound."""
        bounds = self.bounds
        crowded = self.beam is not None and len(kept) > self.beam
        if bounds is None or not len(kept) or not (bounds.has_incumbents or crowded):
            return kept
        survivors, their_bounds = [], []
        # Many criteria have many local upper bounds, and Cancel waits for a chunk to end.
        at_once = _BOUNDED_AT_ONCE // (1 if len(self.instance.criteria) <= 4 else 8)
        for start in range(0, len(kept), at_once):
            chunk = kept[start : start + at_once]
            optimistic = bounds_of(bounds, chunk)
            promising, work = bounds.promising(optimistic)
            survivors.append(chunk[promising])
            if crowded:
                their_bounds.append(optimistic[promising])
            yield work + effort * optimistic.size + 2_000 * optimistic.shape[1]
        kept = np.concatenate(survivors)
        if self.beam is not None and len(kept) > self.beam:
            kept = kept[most_promising(np.concatenate(their_bounds), self.beam)]
        return kept

    def _refuse_failed(self, rows: Floats, nodes: Indices) -> None:
        """Raise the error of a valid plan in which a formula fails."""
        failed = nodes[rows[:, -1] < FAILED / 2]
        if len(failed):
            judge(self.instance.problem, self.pointers.sequences(failed[:1]).at(0))
            raise RuntimeError("A formula failed in the search but not by itself. This is a fault in tdmckp.")

    def _collect(self, rows: Floats, nodes: Indices, last: bool = False) -> Steps[None]:
        """Add valid plans, and now and then drop those that are clearly dominated."""
        if len(nodes):
            self._found.append((rows, nodes))
        self._unfiltered += len(nodes)
        if not self.by_amount and (last or self._unfiltered > 50_000 + 2 * len(self._found[0][1])):
            self._found, self._unfiltered = [(yield from self._nondominated(self._found))], 0

    def _nondominated(self, found: list[tuple[Floats, Indices]]) -> Steps[tuple[Floats, Indices]]:
        rows, nodes = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order, dominator = yield from find_dominators(rows, self.instance.criteria)
        dominator[near_ties(rows, dominator, self.instance.criteria[::-1], self.sizes)] = -1
        kept = order[dominator[order] < 0]
        return rows.take(kept, axis=0), nodes[kept]
