"""Klamroth and Wiecek's recursion, for problems in which the order of the runs matters."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.kernels.extend import (
    CEILING,
    COMPLETE,
    LAST,
    MASK,
    NODE,
    PROGRESS,
    Labels,
    Pruning,
    extend,
)
from tdmckp_core.solver.labelling.kernels.screen import NO_SCREEN, Screen, screen_of, with_rivals
from tdmckp_core.solver.labelling.label_store import Shelf
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.memory import memory_for_sequences, word_count
from tdmckp_core.solver.labelling.model import Model
from tdmckp_core.solver.pareto.dominance import find_beaters
from tdmckp_core.solver.steps import Steps, side_by_side

_PAIRS_AT_ONCE = 1 << 18
_CANDIDATES_AT_ONCE = 1 << 15
_WORTH_TWO_CORES = 50_000
_PAIRS_IN_A_BATCH = 4_000_000


class SequenceSearch(LabelSearch):
    """Labels are settled in batches of rising progress, which is the amount spent of the first budget.

    A batch is no wider than the smallest step, so no label in it extends another. Where a project costs next
    to nothing, its step is raised to keep the batches few; any positive steps give the same front.
    """

    def __init__(
        self,
        model: Model,
        earlier_is_better: bool,
        by_amount: bool,
        memory_limit: float,
        beam: int | None = None,
    ) -> None:
        super().__init__(model, by_amount, memory_limit, beam)
        self.memory = memory_for_sequences(model)
        self._words = word_count(self.memory)
        self._usable = np.flatnonzero(model.most_runs)
        costs, limit = model.rules.costs[:, 0].astype(np.int64), int(model.rules.limits[0])
        # If every count is remembered, labels that compare have the same projects, and so share a batch.
        self._counts_all = bool((self.memory.fields[:, CEILING] == model.most_runs).all())
        self._steps = np.maximum(costs, 1 + limit // (100 if self._counts_all else 2_000))
        self._by_spent = bool((self._steps == costs)[self._usable].all())
        single_amounts = self._by_spent and not self._counts_all and limit <= 2_000
        self._window = 1 if single_amounts else int(self._steps[self._usable].min(initial=2**62))

        self._pruning = Pruning(earlier_is_better, model.shortest)
        self._runs = [model.new_runs(min(128 * model.size * model.longest, 1 << 16)) for _ in range(2)]
        self._rivals = self._blank(0)
        self._leading = np.zeros(model.size, np.bool_)
        self._shelf = Shelf(self._blank(0))

    @property
    def uses_bounds(self) -> bool:
        """Where projects repeat freely, dominance is strong and the bounds are too loose to pay."""
        return bool(self.memory.fields[:, MASK].any())

    def steps(self) -> Steps[None]:
        model, shelf = self.model, self._shelf
        empty_plan_is_valid = not len(model.rules.mandatory) and not model.rules.min_distinct
        root = Labels(
            np.zeros((1, model.width)),
            np.zeros((1, self._words), np.int64),
            np.array([[0, -1, empty_plan_is_valid, 0]], np.int64),
            np.zeros(1),
        )
        shelf.add(root)
        if self.by_amount:
            yield from self._collect(*_valid_plans(root))
        else:
            self._rivals = root
        cursors = np.zeros(model.size, np.int64)
        while (ends := self._next_batch(cursors)) is not None:
            yield from self._settle((yield from self._extend(cursors, ends)))
            finished = int(cursors[self._usable].min())
            shelf.drop_first(finished)
            cursors[self._usable] -= finished
        yield from self._collect(*self._uncollected(), last=True)
        self._rivals = self._blank(0)

    def _uncollected(self) -> tuple[Floats, Indices]:
        return _valid_plans(self._rivals)

    def _next_batch(self, cursors: Indices) -> Indices | None:
        """For each project, where the labels end that it takes into the next batch."""
        progress = self._shelf.progress
        waiting = self._usable[cursors[self._usable] < len(progress)]
        if not len(waiting):
            return None
        steps, window, ends = self._steps[waiting], self._window, cursors.copy()
        start = int((progress[cursors[waiting]] + steps).min())
        if self._by_spent and start > self.model.rules.limits[0]:
            return None
        while True:
            ends[waiting] = np.maximum(cursors[waiting], progress.searchsorted(start + window - steps))
            if window == 1 or (ends - cursors).sum() <= _PAIRS_IN_A_BATCH:
                return ends
            window = (window + 1) // 2

    def _extend(self, cursors: Indices, ends: Indices) -> Steps[Labels]:
        """The rivals followed by the batch's candidates.

        Where all candidates spend the same, they can beat each other as rivals do. So the few projects that
        made most of the last batch's labels go first, and their candidates screen those of the rest.
        """
        parts, pairs, screen = [self._rivals], int((ends - cursors).sum()), NO_SCREEN
        if self._pruning.earlier_is_better and not self._words and not self.by_amount:
            screen = screen_of(self._rivals.rows, int(self._by_spent), pairs, self.sizes[-1])
        if screen is not NO_SCREEN and self._window == 1 and self._by_spent and pairs > _WORTH_TWO_CORES:
            yield from self._add_candidates(parts, cursors, np.where(self._leading, ends, cursors), screen)
            screen = with_rivals(screen, [part.rows for part in parts[1:]])
        yield from self._add_candidates(parts, cursors, ends, screen)
        return _joined(parts)

    def _add_candidates(
        self, parts: list[Labels], cursors: Indices, ends: Indices, screen: Screen
    ) -> Steps[None]:
        model, shelf, pairs = self.model, self._shelf, int((ends - cursors).sum())
        # Each lane has its share of every project's labels, so that two cores can work at once.
        lanes = 2 if pairs > _WORTH_TWO_CORES // 4 else 1
        cuts = [cursors + (ends - cursors) * lane // lanes for lane in range(lanes + 1)]
        ranges = [(first.copy(), last) for first, last in pairwise(cuts)]
        cursors[:] = ends

        def advance(lane: int) -> Labels:
            out, work = self._blank(min(pairs, _CANDIDATES_AT_ONCE)), np.empty((3, model.width))
            tables = (
                self._runs[lane],
                model.rules,
                self.memory,
                self._pruning,
                screen,
                shelf.labels,
                self._steps,
            )
            made = extend(*tables, *ranges[lane], out, work, _PAIRS_AT_ONCE)
            return Labels._make(
                array[:made].copy() if 2 * made < len(array) else array[:made] for array in out
            )

        while pairs:
            self._reserve(sum(len(part.rows) for part in parts) + shelf.capacity // 3, self._words)
            made = side_by_side([partial(advance, lane) for lane in range(lanes)])
            parts += made
            before, pairs = pairs, sum(int((last - first).sum()) for first, last in ranges)
            yield ((before - pairs) // 2 + 8 * sum(len(part.rows) for part in made)) // lanes + 5_000

    def _settle(self, labels: Labels) -> Steps[None]:
        """Sift the candidates against each other and the rivals: earlier labels that can still beat one."""
        model, old, trail = self.model, len(self._rivals.rows), self.trail
        progress = labels.origin[old:, PROGRESS]
        if not len(progress):
            return
        columns = np.arange(model.time if self._counts_all else 0, model.width)
        if self._by_spent:
            # A rival has spent less than any candidate; how much less no longer matters.
            labels.rows[:old, 0] = labels.rows[old:, 0].min()
        keys = self._keys(labels)
        if not self._pruning.earlier_is_better:
            columns = columns[columns != model.time]
        kept, tied, beaters = yield from self._sift(
            labels.rows, keys, columns, self._window == 1 and self._by_spent
        )

        def hopes_of(bounds: Bounds, rows: Indices) -> Floats:
            return bounds.hopes_in_any_order(labels.rows[rows], labels.words[rows], self.memory)

        new = yield from self._bound(kept[kept >= old], hopes_of, 1 + min(model.size, 2 * model.longest) // 6)
        one_amount = progress.min() == progress.max()
        if not one_amount:
            new = new[np.argsort(progress[new - old], kind="stable")]
        alive = np.arange(len(labels.rows)) < old
        alive[new] = True
        retired = [tied[tied < old]]
        linked = (tied >= old) & alive[beaters]
        tied, beaters = tied[linked], beaters[linked]
        nodes = labels.origin[:, NODE]
        nodes[new] = trail.add(nodes[new], labels.origin[new, LAST])
        trail.link(nodes[beaters], trail.add(nodes[tied], labels.origin[tied, LAST]))
        settled = _taken(labels, new)
        self._refuse_failed(settled.rows, settled.origin[:, NODE], settled.origin[:, COMPLETE] > 0)
        self._shelf.add(settled)
        self._leading = np.bincount(settled.origin[:, LAST], minlength=model.size) > len(new) // 20

        # A valid plan is collected once it is no rival any more, unless another has clearly beaten it.
        rivals = kept[alive[kept]]
        # Dropping rivals only prunes less, so they go where they cannot win or cost more than they save.
        if self._counts_all or (self.by_amount and self._by_spent) or old > 20 * len(progress) + 2_000:
            retired, rivals = [*retired, rivals], rivals[:0]
        elif self._by_spent and not one_amount:
            _, beater = yield from find_beaters(labels.rows[rivals], columns[1:], model.time, keys[rivals])
            retired, rivals = [*retired, rivals[beater >= 0]], rivals[beater < 0]
        self._rivals = _taken(labels, rivals)
        yield from self._collect(*_valid_plans(_taken(labels, np.concatenate(retired))))

    def _keys(self, labels: Labels) -> Indices:
        """Labels compare if they remember the same and, unless earlier is proven better, finish together."""
        if self._pruning.earlier_is_better:
            return labels.words
        # Dropping the last 10 bits joins only finishes that differ by noise.
        finish = (np.ascontiguousarray(labels.rows[:, self.model.time]).view(np.int64) + 512) >> 10
        return np.column_stack([labels.words, finish])

    def _blank(self, count: int) -> Labels:
        words, origin = np.empty((count, self._words), np.int64), np.empty((count, 4), np.int64)
        return Labels(np.empty((count, self.model.width)), words, origin, np.empty(count))


def _valid_plans(labels: Labels) -> tuple[Floats, Indices]:
    complete = np.flatnonzero(labels.origin[:, COMPLETE])
    return labels.rows.take(complete, axis=0), labels.origin[complete, NODE]


def _taken(labels: Labels, rows: Indices) -> Labels:
    return Labels._make(array.take(rows, axis=0) for array in labels)


def _joined(parts: list[Labels]) -> Labels:
    return Labels(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
