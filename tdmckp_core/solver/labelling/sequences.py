"""Klamroth and Wiecek's recursion, for problems in which the order of the runs matters."""

from __future__ import annotations

from functools import partial

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.extend import (
    COMPLETE,
    LAST,
    NODE,
    Labels,
    Pruning,
    extend,
)
from tdmckp_core.solver.labelling.kernels.runs import FAILED
from tdmckp_core.solver.labelling.kernels.screen import NO_SCREEN, Screen, screen_of
from tdmckp_core.solver.labelling.label_store import LabelStore
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.memory import pack, runs_to_remember
from tdmckp_core.solver.steps import Steps, in_parallel

_PAIRS_AT_ONCE = 1 << 18
_CANDIDATES_AT_ONCE = 1 << 15
_WORTH_TWO_CORES = 40_000
_PAIRS_IN_A_BATCH = 4_000_000


class SequenceSearch(LabelSearch):
    """Labels are settled in batches of rising progress, which is the amount spent of the first budget.

    A batch is no wider than the smallest step, so no label in it extends another. Where a project costs next
    to nothing, its step is raised to keep the batches few; any positive steps give the same front.
    """

    def __init__(self, instance: Instance, by_amount: bool, memory_limit: float, beam: int | None) -> None:
        super().__init__(instance, by_amount, memory_limit, beam)
        ceilings = runs_to_remember(instance)
        self.memory = pack(ceilings)
        self._words = self.memory.words + len(instance.group_limits)
        self._effort = 1 + (self._words + len(instance.rules.mandatory) * (1 + instance.time)) // 12
        """How many times the least work it takes to extend a label."""
        self._usable = np.flatnonzero(instance.most_runs)
        costs, limit = instance.rules.costs[:, 0].astype(np.int64), int(instance.rules.limits[0])
        # If every count is remembered, labels that compare have the same projects, and so share a batch.
        self._counts_all = ceilings == instance.most_runs.tolist()
        self._steps = np.maximum(costs, 1 + limit // (100 if self._counts_all else 2_000))
        self._by_spent = bool((self._steps == costs)[self._usable].all())
        single_amounts = self._by_spent and not self._counts_all and limit <= 2_000
        self._window = 1 if single_amounts else int(self._steps[self._usable].min(initial=2**62))

        self._pruning = Pruning(not instance.assumption_fault, instance.shortest)
        self._runs = [
            instance.new_runs(min(128 * instance.size * instance.longest, 1 << 16)) for _ in range(2)
        ]
        self._rivals = self._blank(0)
        self._store = LabelStore(self._root())
        # Where projects repeat freely, dominance is strong and the bounds are too loose to pay.
        self.uses_bounds = any(ceilings)

    def steps(self) -> Steps[None]:
        instance, store, root = self.instance, self._store, self._root()
        if self.by_amount:
            yield from self._collect(*_valid_plans(root))
        else:
            self._rivals = root
        cursors = np.zeros(instance.size, np.int64)
        while (ends := self._next_batch(cursors)) is not None:
            yield from self._settle(*(yield from self._extend(cursors, ends)))
            finished = int(cursors[self._usable].min())
            store.drop_first(finished)
            cursors[self._usable] -= finished
        yield from self._collect(*self._uncollected(), last=True)
        self._rivals = self._blank(0)

    def _uncollected(self) -> tuple[Floats, Indices]:
        return _valid_plans(self._rivals)

    def _next_batch(self, cursors: Indices) -> Indices | None:
        """For each project, where the labels end that it takes into the next batch."""
        progress = Labels._make(self._store.tables).progress
        waiting = self._usable[cursors[self._usable] < len(progress)]
        if not len(waiting):
            return None
        steps, window, ends = self._steps[waiting], self._window, cursors.copy()
        start = int((progress[cursors[waiting]] + steps).min())
        if self._by_spent and start > self.instance.rules.limits[0]:
            return None
        while True:
            ends[waiting] = np.maximum(cursors[waiting], progress.searchsorted(start + window - steps))
            if window == 1 or (ends - cursors).sum() <= _PAIRS_IN_A_BATCH:
                return ends
            window = (window + 1) // 2

    def _extend(self, cursors: Indices, ends: Indices) -> Steps[tuple[Labels, int]]:
        """The rivals followed by the batch's candidates, and how many are rivals."""
        pairs, screen = int((ends - cursors).sum()), NO_SCREEN
        if self._pruning.earlier_is_better and not self._words and not self.by_amount:
            screen = screen_of(
                self._rivals.rows, int(self._by_spent), self.instance.time, pairs, self.sizes[-1]
            )
        parts = yield from self._candidates(cursors, ends, pairs, screen)
        rivals = self._rivals
        return Labels(*map(np.concatenate, zip(rivals, *parts, strict=True))), len(rivals.rows)

    def _candidates(self, cursors: Indices, ends: Indices, pairs: int, screen: Screen) -> Steps[list[Labels]]:
        instance, store, parts = self.instance, self._store, list[Labels]()
        stored = Labels._make(store.tables)
        lanes = [(cursors, ends)]
        if pairs > _WORTH_TWO_CORES:
            middle = (cursors + ends) // 2
            lanes = [(cursors, middle), (middle.copy(), ends)]

        def advance(lane: int) -> Labels:
            out, work = self._blank(min(pairs, _CANDIDATES_AT_ONCE)), np.empty((3, instance.width))
            tables = self._runs[lane], instance.rules, self.memory, self._pruning, screen, stored
            quota = 1 + _PAIRS_AT_ONCE // self._effort
            made = extend(*tables, self._steps, *lanes[lane], out, work, quota)
            # Copies, where many tables that are mostly empty would pile up.
            return Labels._make([array[:made].copy() if pairs > 4 * quota else array[:made] for array in out])

        while pairs:
            self._reserve(sum(len(part.rows) for part in parts) + store.capacity // 3, self._words)
            made = in_parallel([partial(advance, lane) for lane in range(len(lanes))])
            parts += made
            before, pairs = pairs, sum(int((last - first).sum()) for first, last in lanes)
            work = (before - pairs) // 2 + 8 * sum(len(part.rows) for part in made)
            yield work * self._effort // len(lanes) + 5_000
        cursors[:] = ends
        return parts

    def _settle(self, labels: Labels, old: int) -> Steps[None]:
        """Filter the candidates against each other and the rivals: earlier labels that may dominate one."""
        instance, pointers = self.instance, self.pointers
        progress = labels.progress[old:]
        if not len(progress):
            return
        least, most = (progress[0],) * 2 if self._window == 1 else (progress.min(), progress.max())
        columns = np.arange(instance.time if self._counts_all else 0, instance.width)
        if self._by_spent:
            # A rival has spent less than any candidate; how much less no longer matters.
            labels.rows[:old, 0] = least
        keys, totals = self._keys(labels), labels.words[:, self.memory.words :]
        if not self._pruning.earlier_is_better:
            columns = columns[columns != instance.time]
        kept, tied, dominators = yield from self._filter_dominated(
            labels.rows, keys, totals, columns, self._window == 1 and self._by_spent
        )

        def bounds_of(bounds: Bounds, rows: Indices) -> Floats:
            return bounds.for_any_order(labels.rows[rows], labels.words[rows], self.memory)

        new = yield from self._bound(kept[kept >= old], bounds_of, self.bounds.effort if self.bounds else 0)
        one_amount = least == most
        if not one_amount:
            new = new[np.argsort(progress[new - old], kind="stable")]
        nodes, lasts = labels.origin[:, NODE], labels.origin[:, LAST]
        nodes[new] = pointers.add(nodes[new], lasts[new])
        self._store.add(labels, new)
        if not self.sizes[-1] < -FAILED / 2:
            self._refuse_failed(*_valid_plans(_taken(labels, new)))
        alive = np.zeros(len(labels.rows), np.bool_)
        alive[:old] = alive[new] = True
        if len(linked := np.flatnonzero((tied >= old) & alive[dominators])):
            pointers.link(nodes[dominators[linked]], pointers.add(nodes[tied[linked]], lasts[tied[linked]]))

        # A valid plan is collected once it is no rival any more, unless another has clearly dominated it.
        rivals, retired = kept[alive[kept]], [tied[tied < old]]
        # Dropping rivals only prunes less, so they go where they cannot win or cost more than they save.
        if self._counts_all or (self.by_amount and self._by_spent) or old > 20 * len(progress) + 2_000:
            retired, rivals = [*retired, rivals], rivals[:0]
        elif self._by_spent and not one_amount:
            _, dominator = yield from self._dominators(
                labels.rows[rivals], keys[rivals], totals[rivals], columns[1:]
            )
            retired, rivals = [*retired, rivals[dominator >= 0]], rivals[dominator < 0]
        self._rivals = _taken(labels, rivals)
        if any(map(len, retired)):
            yield from self._collect(*_valid_plans(_taken(labels, np.concatenate(retired))))

    def _keys(self, labels: Labels) -> Indices:
        """Labels compare if they remember the same and, unless earlier is proven better, finish together."""
        words = labels.words[:, : self.memory.words]
        if self._pruning.earlier_is_better:
            return words
        # Dropping the last 10 bits joins only finishes that differ by noise.
        finish = (np.ascontiguousarray(labels.rows[:, self.instance.time]).view(np.int64) + 512) >> 10
        return np.column_stack([words, finish])

    def _root(self) -> Labels:
        root = Labels(*map(np.zeros_like, self._blank(1)))
        root.origin[0, LAST], root.origin[0, COMPLETE] = -1, self.instance.allows_empty_plan
        return root

    def _blank(self, count: int) -> Labels:
        rows, words = np.empty((count, self.instance.width)), np.empty((count, self._words), np.int64)
        return Labels(rows, words, np.empty((count, 3), np.int32), np.empty(count, np.int64), np.empty(count))


def _valid_plans(labels: Labels) -> tuple[Floats, Indices]:
    complete = np.flatnonzero(labels.origin[:, COMPLETE])
    return labels.rows.take(complete, axis=0), labels.origin[complete, NODE].astype(np.int64)


def _taken(labels: Labels, rows: Indices) -> Labels:
    return Labels._make([array.take(rows, axis=0) for array in labels])
