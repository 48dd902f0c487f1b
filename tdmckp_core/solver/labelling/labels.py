"""What every label search shares: the dominance rule, the bounds, and the plans found so far."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.plan import value_plan
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.back_pointers import Trail
from tdmckp_core.solver.labelling.bounds import Bounds, most_promising
from tdmckp_core.solver.labelling.kernels.runs import FAILED
from tdmckp_core.solver.labelling.model import Model
from tdmckp_core.solver.pareto.dominance import find_beaters, near_ties
from tdmckp_core.solver.steps import Steps, finish

_BOUNDED_AT_ONCE = 16_384
_MAX_NODES = 2**31 - 2**27


class LabelSearch(ABC):
    """`steps` runs the search; `plans` holds trail nodes that include every efficient plan once it has ended.

    With a `beam`, only that many labels of a batch go on. That is quick and proves nothing.
    """

    def __init__(self, model: Model, by_amount: bool, memory_limit: float, beam: int | None) -> None:
        self.model, self.by_amount, self.memory_limit, self.beam = model, by_amount, memory_limit, beam
        self.bounds: Bounds | None = None
        self.trail = Trail()
        self.yields = np.arange(model.time + 1, model.width)
        self._found = [(np.empty((0, model.width)), np.empty(0, np.int64))]
        self._unsifted = 0
        self.sizes = np.zeros(model.width)
        """The largest magnitude so far in each column. A total that cancelled carries their noise."""

    @abstractmethod
    def steps(self) -> Steps[None]:
        """Raises MemoryError rather than pass the memory limit."""

    @property
    def plans(self) -> Indices:
        return np.concatenate([nodes for _, nodes in (*self._found, self._uncollected())])

    def best_plans(self) -> Indices:
        return finish(self._unbeaten([*self._found, self._uncollected()]))[1]

    def _uncollected(self) -> tuple[Floats, Indices]:
        """The rows and nodes of valid plans that have yet to be collected."""
        return np.empty((0, self.model.width)), np.empty(0, np.int64)

    def _reserve(self, labels: int, words: int) -> None:
        """Refuse this many labels at once if they, and the copies made in sifting, would not fit."""
        per_label = 8 * (3 * self.model.width + 2 * words + 20)
        found = 8 * (self.model.width + 12) * (len(self._found[0][1]) + self._unsifted)
        needed = labels * per_label + 2 * self.trail.nbytes + found
        if needed > self.memory_limit or self.trail.node_count > _MAX_NODES:
            raise MemoryError

    def _sift(
        self, rows: Floats, keys: Indices, columns: Indices, roughly: bool = False
    ) -> Steps[tuple[Indices, Indices, Indices]]:
        """The dominance rule: the rows to keep, sorted; the discarded ones that may tie; and their beaters.

        A label beats another with the same `keys`, and so the same options, if it is no worse in `columns`.
        Whatever completes the loser then completes the beater at least as well. If their yields differ, it
        does so strictly. If not, the two may end in one vector, so the caller links them in the trail.
        """
        if self.by_amount:
            keys, columns = np.column_stack([keys, rows[:, 0].astype(np.int64)]), columns[columns > 0]
        order, beater = yield from find_beaters(rows, columns, self.model.time, keys, roughly)
        tied = near_ties(rows, beater, self.yields, self.sizes)
        return order[beater[order] < 0], tied, beater[tied]

    def _bound(
        self, kept: Indices, hopes_of: Callable[[Bounds, Indices], Floats], effort: int
    ) -> Steps[Indices]:
        """Those of `kept` that can still become efficient. `effort` is the work of finding one hope."""
        bounds = self.bounds
        crowded = self.beam is not None and len(kept) > self.beam
        if bounds is None or not len(kept) or not (bounds.knows_plans or crowded):
            return kept
        survivors, their_hopes = [], []
        # Many criteria have many corners to look through, and Cancel waits for a chunk to end.
        at_once = _BOUNDED_AT_ONCE // (1 if len(self.model.criteria) <= 4 else 8)
        for start in range(0, len(kept), at_once):
            chunk = kept[start : start + at_once]
            hopes = hopes_of(bounds, chunk)
            hopeful, work = bounds.hopeful(hopes)
            survivors.append(chunk[hopeful])
            if crowded:
                their_hopes.append(hopes[hopeful])
            yield work + effort * hopes.size + 2_000 * hopes.shape[1]
        kept = np.concatenate(survivors)
        if self.beam is not None and len(kept) > self.beam:
            kept = kept[most_promising(np.concatenate(their_hopes), self.beam)]
        return kept

    def _refuse_failed(self, rows: Floats, nodes: Indices, is_plan: NDArray[np.bool_] | bool) -> None:
        """Raise the error of a valid plan in which a formula fails."""
        failed = nodes[(rows[:, -1] < FAILED / 2) & is_plan]
        if len(failed):
            value_plan(self.model.problem, self.trail.sequences(failed[:1]).at(0))
            raise RuntimeError("A formula failed in the search but not by itself. This is a fault in tdmckp.")

    def _collect(self, rows: Floats, nodes: Indices, last: bool = False) -> Steps[None]:
        """Add valid plans, and now and then drop those that are clearly beaten."""
        if len(nodes):
            self._found.append((rows, nodes))
        self._unsifted += len(nodes)
        if not self.by_amount and (last or self._unsifted > 50_000 + 2 * len(self._found[0][1])):
            self._found, self._unsifted = [(yield from self._unbeaten(self._found))], 0

    def _unbeaten(self, found: list[tuple[Floats, Indices]]) -> Steps[tuple[Floats, Indices]]:
        rows, nodes = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order, beater = yield from find_beaters(rows, self.model.criteria)
        beater[near_ties(rows, beater, self.model.criteria[::-1], self.sizes)] = -1
        kept = order[beater[order] < 0]
        return rows.take(kept, axis=0), nodes[kept]
