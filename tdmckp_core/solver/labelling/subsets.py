"""The same labels and rule, for problems in which order cannot matter: decide on one project at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.extend import CEILING, SHIFT, WORD
from tdmckp_core.solver.labelling.kernels.runs import value_first_runs
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.memory import named_by_rules, pack
from tdmckp_core.solver.labelling.open_groups import OpenGroups
from tdmckp_core.solver.labelling.outlook import Outlook
from tdmckp_core.solver.steps import Steps


class _Frontier(NamedTuple):
    rows: Floats
    words: Indices
    totals: Indices
    """Of the open group limits."""
    nodes: Indices

    def take(self, chosen: Indices) -> _Frontier:
        return _Frontier._make(array.take(chosen, axis=0) for array in self)


class SubsetSearch(LabelSearch):
    """Nemhauser and Ullmann's recursion. All labels have the same projects ahead of them, so they compare
    whatever they have used, unless a rule of a project still ahead asks.
    """

    def __init__(self, bounds: Bounds, by_amount: bool, memory_limit: float, beam: int | None) -> None:
        instance = bounds.instance
        super().__init__(instance, by_amount, memory_limit, beam)
        self.bounds = None if by_amount else bounds
        self._memory = pack(list(map(int, named_by_rules(instance))))
        runs = np.empty((instance.size, instance.width - instance.time))
        value_first_runs(instance.new_runs(), runs)
        self._steps = np.column_stack([instance.rules.costs, runs])
        self._groups = OpenGroups(instance)
        self._outlook = Outlook(instance, self._steps, _deciding_order(instance, bounds), by_amount)
        self._order = self._outlook.order
        binding = [k for k, budget in enumerate(instance.budgets) if budget.can_bind]
        timed = instance.problem.minimize_time or np.isfinite(instance.deadline).any()
        # The first budget always counts, so that the cheapest of several tying plans is the one kept.
        self._columns = np.array(sorted({0, *binding, *range(instance.time + (not timed), instance.width)}))

    def steps(self) -> Steps[None]:
        instance, constraints = self.instance, self.instance.problem.constraints
        if not self._groups.can_be_met:
            return
        frontier = self._start()
        mandatory = set(instance.rules.mandatory.tolist())
        last_asked = {
            other: stage
            for stage, row in enumerate(self._order.tolist())
            for other in (row, *constraints.requires[row], *constraints.excludes[row])
        }
        for stage, row in enumerate(self._order.tolist()):
            frontier = frontier._replace(totals=self._groups.enter(row, frontier.totals))
            taking = self._first_runs(frontier, row)
            if row in mandatory:
                frontier = frontier.take(np.arange(0))
            for other in (row, *constraints.requires[row], *constraints.excludes[row]):
                if last_asked[other] == stage:
                    self._set_used(frontier, other, False)
                    self._set_used(taking, other, False)
            taken = yield from self._with_runs(taking, stage)
            self._groups.leave(row)
            frontier = (yield from self._merge([frontier, taken], stage + 1))[0]
        self._refuse_failed(frontier.rows, frontier.nodes)
        yield from self._collect(frontier.rows, frontier.nodes, last=True)

    def _start(self) -> _Frontier:
        """One label, with the runs that every efficient plan has."""
        runs, first = self._outlook.certain_runs, self.pointers.node_count
        nodes = np.append(0, np.arange(first, first + len(runs)))
        self.pointers.add(nodes[:-1], runs)
        words, totals = np.zeros((1, self._memory.words), np.int64), np.zeros((1, 0), np.int64)
        return _Frontier(self._steps[runs].sum(axis=0, keepdims=True), words, totals, nodes[-1:])

    def _first_runs(self, frontier: _Frontier, row: int) -> _Frontier:
        """Copies of the labels that the rules allow to take the project, remembering that they did."""
        constraints = self.instance.problem.constraints
        allowed = np.full(len(frontier.nodes), self.instance.most_runs[row] > 0)
        for other in constraints.requires[row]:
            allowed &= self._has_used(frontier, other)
        for other in constraints.excludes[row]:
            allowed &= ~self._has_used(frontier, other)
        taking = frontier.take(np.flatnonzero(allowed))
        self._set_used(taking, row, True)
        return taking

    def _with_runs(self, labels: _Frontier, stage: int) -> Steps[_Frontier]:
        """The labels with one or more runs of the stage's project.

        One that has just had a run may lose only to one that has had no more, and so has as many left.
        """
        taken = newest = self._with_run(labels, stage, is_first=True)
        left = self.instance.most_runs[self._order[stage]] - 1
        while left and len(newest.nodes):
            # A merge filters all that is taken, so small batches of further runs are gathered first.
            gathered = [self._with_run(newest, stage)]
            while (
                len(gathered) < left and 0 < len(gathered) * len(gathered[-1].nodes) < len(taken.nodes) // 4
            ):
                gathered.append(self._with_run(gathered[-1], stage))
            left -= len(gathered)
            taken, fresh = yield from self._merge([taken, *gathered], stage)
            newest = taken.take(fresh)
        return taken

    def _with_run(self, labels: _Frontier, stage: int, *, is_first: bool = False) -> _Frontier:
        instance, row = self.instance, int(self._order[stage])
        fits = np.full(len(labels.nodes), self._steps[row, instance.time] < np.inf)
        for k, room in enumerate(self._outlook.highest[stage] - instance.rules.costs[row]):
            fits &= labels.rows[:, k] <= room
        finishes = labels.rows[:, instance.time] + self._steps[row, instance.time]
        fits &= finishes <= instance.deadline[row] * (1 + NOISE)
        labels = labels.take(np.flatnonzero(fits))
        if len(labels.nodes):
            labels.rows[:] += self._steps[row]
            labels.totals[:] += self._groups.step if is_first else self._groups.further_step
            labels.nodes[:] = self.pointers.add(labels.nodes, row)
        return labels

    def _merge(self, parts: list[_Frontier], stage: int) -> Steps[tuple[_Frontier, Indices]]:
        """The labels that survive with the projects from `stage` on ahead, and which are of the last part."""
        count = sum(len(part.nodes) for part in parts)
        self._reserve(count, self._memory.words + len(self._groups.step))
        labels = _Frontier._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        viable = self._viable(labels, stage)
        first_new = viable.searchsorted(count - len(parts[-1].nodes))
        labels = labels.take(viable) if len(viable) < count else labels
        kept, tied, dominators = yield from self._filter(labels, stage)
        self.pointers.link(labels.nodes[dominators], labels.nodes[tied])

        def bounds_of(bounds: Bounds, rows: Indices) -> Floats:
            return bounds.for_remaining(labels.rows.take(rows, axis=0), self._order[stage:])

        if len(kept) > 1:
            kept = yield from self._bound(kept, bounds_of, 1)
        yield 3 * count + 10_000
        return labels.take(kept), np.flatnonzero(kept >= first_new)

    def _viable(self, labels: _Frontier, stage: int) -> Indices:
        """The labels that can still meet the limits."""
        if not (labels.totals.size or self._outlook.has_negative_costs):
            return np.arange(len(labels.nodes))
        affordable = (labels.rows[:, : self.instance.time] <= self._outlook.highest[stage]).all(axis=1)
        viable = np.flatnonzero(affordable & self._groups.fits(labels.totals))
        self._groups.level(labels.totals)
        return viable

    def _filter(self, labels: _Frontier, stage: int) -> Steps[tuple[Indices, Indices, Indices]]:
        """As `_filter_dominated`, but a saving that nothing ahead can use only breaks ties."""
        rows, columns = labels.rows, self._columns
        levelled = rows if self.by_amount else self._outlook.levelled(rows, stage)
        kept, tied, dominators = yield from self._filter_dominated(levelled, *labels[1:3], columns)
        uses = columns[columns <= self.instance.time]
        if (rows[dominators][:, uses] > rows[tied][:, uses]).any():
            left = np.append(kept, tied)
            outcome = yield from self._filter_dominated(*labels.take(left)[:3], columns)
            kept, tied, dominators = (left[places] for places in outcome)
        return kept, tied, dominators

    def _has_used(self, labels: _Frontier, row: int) -> Mask:
        field = self._memory.fields[row]
        used: Mask = labels.words[:, field[WORD]] >> field[SHIFT] & 1 == 1
        return used

    def _set_used(self, labels: _Frontier, row: int, used: bool) -> None:
        field = self._memory.fields[row]
        if field[CEILING]:
            column, bit = labels.words[:, field[WORD]], 1 << field[SHIFT]
            column[:] = column | bit if used else column & ~bit


def _ranking(bounds: Bounds) -> Indices:
    """Labels multiply at projects that some efficient plans have and others lack, so clear cases come first.

    Where some weighting leaves money unspent, plans of every size are efficient and no case is clear.
    """
    prices = bounds.prices_of_room()[:, None]
    if prices.all():
        return np.argsort(-np.abs((bounds.gains[0] - prices * bounds.sizes).sum(axis=0)), kind="stable")
    worth = bounds.gains[0] / np.maximum(bounds.sizes, 1e-150)
    ranks = np.argsort(np.argsort(-worth, axis=1, kind="stable"), axis=1, kind="stable")
    return np.lexsort([ranks.sum(axis=0), ranks.max(axis=0)])


def _deciding_order(instance: Instance, bounds: Bounds) -> list[int]:
    """By deadline; then mandatory first; then as ranked, with projects that share a rule side by side."""
    requires, excludes = instance.problem.constraints.requires, instance.problem.constraints.excludes
    ranking = _ranking(bounds).tolist()
    neighbours = [list(requires[row] + excludes[row]) for row in range(instance.size)]
    for row in range(instance.size):
        for needed in requires[row]:
            neighbours[needed].append(row)
    place = np.argsort(ranking).tolist()
    unopened = {
        k: sorted(limit.amounts, key=place.__getitem__) for k, limit in enumerate(instance.group_limits)
    }
    placed = dict.fromkeys(instance.rules.mandatory.tolist())
    waiting = ranking[::-1]
    while waiting:
        row = waiting.pop()
        if row not in placed:
            placed[row] = None
            # The last to wait comes first: the smallest group, and its first in the ranking.
            opened = (unopened.pop(group, []) for group in instance.group_amounts[row])
            for members in sorted(opened, key=len, reverse=True):
                waiting += members[::-1]
            waiting += neighbours[row]
    return with_prerequisites(instance.problem, sorted(placed, key=instance.deadline.tolist().__getitem__))
