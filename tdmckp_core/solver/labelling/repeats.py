"""Klamroth and Wiecek's recursion in its plain form: one budget, and projects that repeat freely."""

from __future__ import annotations

import math

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.layers import (
    COUNT,
    DOMINATED,
    NODE,
    RIVAL,
    TIME,
    Candidates,
    Streams,
    X,
    make_layers,
    widen,
)
from tdmckp_core.solver.labelling.kernels.plane import UNUSED, Plane, axis_over, empty_plane
from tdmckp_core.solver.labelling.kernels.rules import Int32s
from tdmckp_core.solver.labelling.kernels.runs import FAILED
from tdmckp_core.solver.labelling.label_store import LabelStore
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.memory import runs_to_remember
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP, find_dominators, near_ties
from tdmckp_core.solver.steps import STEP_WORK, Steps

_MAX_AMOUNTS = 2_000
_MAX_YIELDS = 3
_MAX_POINTS_IN_A_PLANE = 1 << 18
_GROWTH_BETWEEN_FILTERS = 2


def repeats_freely(instance: Instance) -> bool:
    """Whether every sequence within the budget and the deadlines is a plan, and `RepeatSearch` suits it."""
    rules = instance.rules
    has_rules = len(rules.mandatory) or len(rules.related) or len(rules.group_limits)
    return (
        not (instance.assumption_fault or has_rules)
        and len(rules.limits) == 1
        and rules.limits[0] <= _MAX_AMOUNTS
        and bool((rules.costs[instance.most_runs > 0] >= 1).all())
        and 1 <= instance.width - X <= _MAX_YIELDS
        and not any(runs_to_remember(instance))
    )


class RepeatSearch(LabelSearch):
    """Labels are settled one amount at a time, beside their rivals: the best labels that spent less.

    The plane discards nearly all that is dominated. What it misses only costs time, so the exact filter
    runs when the labels have doubled since it last did. That also keeps ties from multiplying.
    """

    uses_bounds = False

    def __init__(self, instance: Instance, by_amount: bool, memory_limit: float) -> None:
        super().__init__(instance, by_amount, memory_limit, None)
        self._runs = instance.new_runs(min(128 * instance.size * instance.longest, 1 << 15))
        self._most_fruitful = np.flatnonzero(instance.most_runs)
        """The projects, with those first that made most labels lately, since they screen the others."""
        self._rivals: Floats = np.zeros((1, instance.width))
        self._store = LabelStore([self._rivals.copy()])
        self._least, self._most = np.zeros(instance.width), np.zeros(instance.width)
        self._rows, self._sources = np.zeros((1024, instance.width)), np.empty(1024, np.int32)
        self._last_filtered = 1

    def steps(self) -> Steps[None]:
        instance, store = self.instance, self._store
        limit = int(instance.rules.limits[0])
        costs = np.where(instance.most_runs > 0, instance.rules.costs[:, 0], limit + 1).astype(np.int64)
        dearest = int(costs[costs <= limit].max(initial=0))
        # The labels that spend an amount are those from its edge to the next, among all that were stored.
        edges, dropped = np.zeros(limit + 2, np.int64), 0
        edges[1] = 1
        for amount in range(1, limit + 1):
            cursors, ends = (edges.take(amount - costs + end, mode="clip") - dropped for end in (0, 1))
            streams = Streams(store.tables[0], cursors, ends, np.empty(len(costs)))
            edges[amount + 1] = edges[amount]
            if pairs := int((ends - cursors).sum()):
                if self.by_amount or len(self._rivals) > 4 * pairs + 2_000:
                    yield from self._retire_rivals()
                count = yield from self._make_candidates(streams, pairs)
                edges[amount + 1] += yield from self._settle(self._rows[:count], self._sources[:count])
            needed = int(edges[max(0, amount + 1 - dearest)])
            store.drop_first(needed - dropped)
            dropped = needed
        self._store = LabelStore([self._rivals[:0]])

    def _uncollected(self) -> tuple[Floats, Indices]:
        return self._rivals, self._rivals[:, NODE].astype(np.int64)

    def _retire_rivals(self) -> Steps[None]:
        """Doing without them only prunes less."""
        plans, self._rivals = self._uncollected(), self._rivals[:0]
        yield from self._collect(*plans)

    def _plane_for(self, points: int) -> Plane:
        least, most, cells = self._least.tolist(), self._most.tolist(), min(points, _MAX_POINTS_IN_A_PLANE)
        if self.instance.width - X < 3:
            return empty_plane(axis_over(least[X], most[X], cells / 4 + 256), UNUSED)
        return empty_plane(*(axis_over(least[k], most[k], math.sqrt(2 * cells + 256)) for k in (X, X + 1)))

    def _make_candidates(self, streams: Streams, pairs: int) -> Steps[int]:
        """Fill `_rows` and `_sources` with the candidates and rivals that pass the plane, and count them."""
        plane = self._plane_for(max(len(self._rivals), self._last_filtered))
        gap, progress = CLEAR_GAP * float(self.sizes[-1]), np.zeros(2, np.int64)
        while True:
            self._reserve((len(self._rows) + self._store.capacity) // 3, 0)
            out = Candidates(self._rows, self._sources, progress)
            work = make_layers(
                self._runs, plane, gap, self._rivals, streams, self._most_fruitful, out, STEP_WORK
            )
            yield work + 5_000
            if progress[COUNT] == len(self._rows):
                self._rows = np.concatenate([self._rows, self._rows])
                self._sources = np.concatenate([self._sources, self._sources])
            elif work < STEP_WORK:
                return int(progress[COUNT])

    def _settle(self, rows: Floats, sources: Int32s) -> Steps[int]:
        """Store the new labels, and count them. All that are kept are the next amount's rivals."""
        pointers, kept, tied = self.pointers, np.flatnonzero(sources != DOMINATED), np.empty(0, np.int64)
        winners = tied
        if len(kept) > _GROWTH_BETWEEN_FILTERS * self._last_filtered:
            points = rows.take(kept, axis=0)
            order, dominator = yield from find_dominators(points, np.arange(TIME, rows.shape[1]), TIME)
            close = near_ties(points, dominator, self.yields, self.sizes)
            kept, tied, winners = kept[order[dominator[order] < 0]], kept[close], kept[dominator[close]]
            self._last_filtered = len(kept)
        nodes, new = rows[:, NODE], kept[sources[kept] != RIVAL]
        nodes[new] = pointers.add(nodes[new], newest := sources[new])
        self._store.add([rows], new)
        self._rivals = rows.take(kept, axis=0)
        made = np.bincount(newest, minlength=self.instance.size)[self._most_fruitful]
        self._most_fruitful = self._most_fruitful[(-made).argsort(kind="stable")]
        widen(self._rivals, self._least, self._most)
        np.maximum(self.sizes, np.maximum(-self._least, self._most), out=self.sizes)
        if not self.sizes[-1] < -FAILED / 2:
            self._refuse_failed(*self._uncollected())
        if len(tied):
            is_new = sources[tied] != RIVAL
            losers, retired = tied[is_new], tied[~is_new]
            pointers.link(nodes[winners[is_new]], pointers.add(nodes[losers], sources[losers]))
            yield from self._collect(rows[retired], nodes[retired].astype(np.int64))
        return len(new)
