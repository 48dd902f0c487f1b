"""The same labels and rule, for problems in which order cannot matter: decide on one project at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.extend import CEILING, SHIFT, WORD
from tdmckp_core.solver.labelling.kernels.runs import value_first_runs
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.memory import named_by_rules, pack
from tdmckp_core.solver.steps import Steps


class _Frontier(NamedTuple):
    rows: Floats
    words: Indices
    nodes: Indices

    def take(self, chosen: Indices) -> _Frontier:
        return _Frontier(self.rows.take(chosen, axis=0), self.words.take(chosen, axis=0), self.nodes[chosen])


class SubsetSearch(LabelSearch):
    """Nemhauser and Ullmann's recursion. All labels have the same projects ahead of them, so they compare
    whatever they have used, unless a rule of a project still ahead asks.
    """

    def __init__(self, bounds: Bounds, by_amount: bool, memory_limit: float, beam: int | None) -> None:
        instance = bounds.instance
        super().__init__(instance, by_amount, memory_limit, beam)
        self.bounds = None if by_amount else bounds
        self._order = np.array(_deciding_order(instance, bounds), np.int64)
        self._memory = pack(list(map(int, named_by_rules(instance))), instance)
        runs = np.empty((instance.size, instance.width - instance.time))
        value_first_runs(instance.new_runs(), runs)
        self._steps = np.column_stack([instance.rules.costs, runs])
        binding = np.flatnonzero(instance.most_runs @ instance.rules.costs > instance.rules.limits).tolist()
        timed = instance.problem.minimize_time or np.isfinite(instance.deadline).any()
        # The first budget always counts, so that the cheapest of several tying plans is the one kept.
        self._columns = np.array(sorted({0, *binding, *range(instance.time + (not timed), instance.width)}))

    def steps(self) -> Steps[None]:
        instance, constraints = self.instance, self.instance.problem.constraints
        frontier = _Frontier(
            np.zeros((1, instance.width)), np.zeros((1, self._memory.words), np.int64), np.zeros(1, np.int64)
        )
        mandatory = set(instance.rules.mandatory.tolist())
        last_asked = {
            other: stage
            for stage, row in enumerate(self._order.tolist())
            for other in (row, *constraints.requires[row], *constraints.excludes[row])
        }
        for stage, row in enumerate(self._order.tolist()):
            taking = self._first_runs(frontier, row)
            if row in mandatory:
                frontier = frontier.take(np.arange(0))
            for other in (row, *constraints.requires[row], *constraints.excludes[row]):
                if last_asked[other] == stage:
                    self._set_used(frontier, other, False)
                    self._set_used(taking, other, False)
            taken = yield from self._with_runs(taking, stage)
            frontier = (yield from self._merge([frontier, taken], self._order[stage + 1 :]))[0]
        if self._memory.distinct_word >= 0:
            distinct = frontier.words[:, self._memory.distinct_word]
            frontier = frontier.take(np.flatnonzero(distinct >= instance.rules.min_distinct))
        self._refuse_failed(frontier.rows, frontier.nodes, True)
        yield from self._collect(frontier.rows, frontier.nodes, last=True)

    def _first_runs(self, frontier: _Frontier, row: int) -> _Frontier:
        """Copies of the labels that the rules allow to take the project, remembering that they did."""
        constraints, rules = self.instance.problem.constraints, self.instance.rules
        word = self._memory.distinct_word
        allowed = np.full(len(frontier.nodes), self.instance.most_runs[row] > 0)
        for other in constraints.requires[row] + constraints.excludes[row]:
            allowed &= self._has_used(frontier, other) == (other in constraints.requires[row])
        if word >= 0:
            allowed &= frontier.words[:, word] < rules.max_distinct
        taking = frontier.take(np.flatnonzero(allowed))
        self._set_used(taking, row, True)
        if word >= 0:
            # With no upper bound, counts past the lower one are all alike.
            ceiling = rules.min_distinct if rules.max_distinct == self.instance.size else rules.max_distinct
            taking.words[:, word] = np.minimum(taking.words[:, word] + 1, ceiling)
        return taking

    def _with_runs(self, labels: _Frontier, stage: int) -> Steps[_Frontier]:
        """The labels with one or more runs of the stage's project.

        One that has just had a run may lose only to one that has had no more, and so has as many left.
        """
        row = int(self._order[stage])
        taken = newest = self._with_run(labels, row)
        left = self.instance.most_runs[row] - 1
        while left and len(newest.nodes):
            # A merge filters all that is taken, so small batches of further runs are gathered first.
            gathered = [self._with_run(newest, row)]
            while (
                len(gathered) < left and 0 < len(gathered) * len(gathered[-1].nodes) < len(taken.nodes) // 4
            ):
                gathered.append(self._with_run(gathered[-1], row))
            left -= len(gathered)
            taken, fresh = yield from self._merge([taken, *gathered], self._order[stage:])
            newest = taken.take(fresh)
        return taken

    def _with_run(self, labels: _Frontier, row: int) -> _Frontier:
        instance = self.instance
        fits = np.full(len(labels.nodes), self._steps[row, instance.time] < np.inf)
        for k, room in enumerate(instance.rules.limits - instance.rules.costs[row]):
            fits &= labels.rows[:, k] <= room
        finishes = labels.rows[:, instance.time] + self._steps[row, instance.time]
        fits &= finishes <= instance.deadline[row] * (1 + NOISE)
        labels = labels.take(np.flatnonzero(fits))
        if len(labels.nodes):
            labels.rows[:] += self._steps[row]
            labels.nodes[:] = self.pointers.add(labels.nodes, row)
        return labels

    def _merge(self, parts: list[_Frontier], ahead: Indices) -> Steps[tuple[_Frontier, Indices]]:
        """The labels that survive, given the projects still `ahead`, and which are of the last part."""
        self._reserve(sum(len(part.nodes) for part in parts), self._memory.words)
        labels = _Frontier._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        kept, tied, dominators = yield from self._filter_dominated(labels.rows, labels.words, self._columns)

        def bounds_of(bounds: Bounds, rows: Indices) -> Floats:
            return bounds.for_remaining(labels.rows.take(rows, axis=0), ahead)

        kept = yield from self._bound(kept, bounds_of, 1)
        self.pointers.link(labels.nodes[dominators], labels.nodes[tied])
        yield 3 * len(labels.nodes) + 10_000
        return labels.take(kept), np.flatnonzero(kept >= len(labels.nodes) - len(parts[-1].nodes))

    def _has_used(self, labels: _Frontier, row: int) -> NDArray[np.bool_]:
        field = self._memory.fields[row]
        used: NDArray[np.bool_] = labels.words[:, field[WORD]] >> field[SHIFT] & 1 == 1
        return used

    def _set_used(self, labels: _Frontier, row: int, used: bool) -> None:
        field = self._memory.fields[row]
        if field[CEILING]:
            column, bit = labels.words[:, field[WORD]], 1 << field[SHIFT]
            column[:] = column | bit if used else column & ~bit


def _deciding_order(instance: Instance, bounds: Bounds) -> list[int]:
    """By deadline; then mandatory first; then best first, with projects that share a rule side by side."""
    requires, excludes = instance.problem.constraints.requires, instance.problem.constraints.excludes
    worth = bounds.gains[0] / np.maximum(bounds.sizes, 1e-150)
    ranks = np.argsort(np.argsort(-worth, axis=1, kind="stable"), axis=1, kind="stable")
    best_first = np.lexsort([ranks.sum(axis=0), ranks.max(axis=0)]).tolist()
    neighbours = [list(requires[row] + excludes[row]) for row in range(instance.size)]
    for row in range(instance.size):
        for needed in requires[row]:
            neighbours[needed].append(row)
    placed = dict.fromkeys(instance.rules.mandatory.tolist())
    waiting = best_first[::-1]
    while waiting:
        row = waiting.pop()
        if row not in placed:
            placed[row] = None
            waiting += neighbours[row]
    return with_prerequisites(instance.problem, sorted(placed, key=instance.deadline.tolist().__getitem__))
