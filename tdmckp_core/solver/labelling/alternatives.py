"""Find the other sequences that share each efficient vector.

The search linked every discarded label whose yields equalled its dominator's. Putting such a label in its
dominator's place proposes a sequence, which is then valued in full. If it does not tie, nothing that lost to
that label can tie with the same ending either, so the work stays in step with the ties found.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import MAX_ALTERNATIVES, Alternatives, Indices
from tdmckp_core.solver.labelling.back_pointers import BackPointers
from tdmckp_core.solver.labelling.front import EfficientSet
from tdmckp_core.solver.labelling.instance import Instance, Sequences

_Order = tuple[int, ...]
_Proposals = Generator[_Order, bool, None]
"""Yields a sequence, and is told whether it ties."""


class TieLinks:
    """The back pointers that alternatives need, so that a result does not keep the whole search alive."""

    def __init__(self, pointers: BackPointers, nodes: Indices) -> None:
        links = pointers.links[: pointers.link_count]
        needed, newest = np.zeros(pointers.node_count, np.bool_), nodes if len(links) else nodes[:0]
        links = links[np.argsort(links[:, 0], kind="stable")]
        while len(newest):
            needed[newest] = True
            starts, ends = (
                links[:, 0].searchsorted(newest.astype(np.int32), side) for side in ("left", "right")
            )
            counts = ends - starts
            losers = links[(starts - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum()), 1]
            newest = np.unique(np.concatenate([pointers.parent[newest], losers]))
            newest = newest[~needed[newest]]
        self._links = links[needed[links[:, 0]]]
        self._nodes = np.flatnonzero(needed if len(self._links) else [])
        self._steps = np.column_stack([pointers.parent[self._nodes], pointers.project[self._nodes]])

    def unpacked(self) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
        """For each node its parent and project, and the nodes that lost to it."""
        losers = defaultdict(list)
        for kept, discarded in self._links.tolist():
            losers[kept].append(discarded)
        return dict(zip(self._nodes.tolist(), self._steps.tolist(), strict=True)), dict(losers)


class _Finder:
    def __init__(self, instance: Instance, links: TieLinks) -> None:
        self._instance = instance
        self._steps, self._losers = links.unpacked()
        self._place = {row: place for place, row in enumerate(instance.valid_order)}
        self._reorders = instance.order_free and instance.problem.timing.has_time
        self._linked = {0: 0 in self._losers}
        # A parent's number is below its child's.
        for node, (parent, _) in self._steps.items():
            self._linked[node] = node in self._losers or self._linked[parent]

    def may_have_more(self, node: int) -> bool:
        return self._reorders or self._linked.get(node, False)

    def propose(self, found: dict[_Order, None], nodes: list[int]) -> _Proposals:
        """Add to `found` the sequences that tie with it, until there are too many to list."""
        waiting: deque[tuple[int, _Order]] = deque((node, ()) for node in nodes)
        seen = set(waiting)
        while waiting:
            node, ending = waiting.popleft()
            while self._linked.get(node):
                for loser in self._losers.get(node, ()):
                    if (loser, ending) in seen:
                        continue
                    seen.add((loser, ending))
                    plan = self._standard(self._sequence(loser) + ending)
                    if plan in found or (yield plan):
                        found[plan] = None
                        waiting.append((loser, ending))
                    if len(found) > MAX_ALTERNATIVES + 1:
                        return
                if not node:
                    break
                node, project = self._steps[node]
                ending = (project, *ending)
        if self._reorders:
            yield from self._reordered(found)

    def _reordered(self, found: dict[_Order, None]) -> _Proposals:
        """Every valid order leads to the standard one by swaps of neighbours, through valid orders only.

        Each project is first tried at the very start, so that filters on order find it in a list cut short.
        """
        requires, deadlines = self._instance.problem.constraints.requires, self._instance.deadline
        first, waiting, sure = next(iter(found)), deque(found), bool(deadlines.min() == deadlines.max())

        def moves() -> Iterator[tuple[_Order, int, int]]:
            yield from ((first, first.index(project), 0) for project in dict.fromkeys(first))
            while waiting:
                plan = waiting.popleft()
                yield from ((plan, at + 1, at) for at, (a, b) in enumerate(pairwise(plan)) if a != b)

        for plan, source, target in moves():
            if len(found) > MAX_ALTERNATIVES + 1:
                return
            moved = (*plan[:target], plan[source], *plan[target:source], *plan[source + 1 :])
            if moved not in found and ((sure and not requires[plan[source]]) or (yield moved)):
                found[moved] = None
                waiting.append(moved)

    def _sequence(self, node: int) -> _Order:
        backwards = []
        while node:
            node, project = self._steps[node]
            backwards.append(project)
        return tuple(backwards[::-1])

    def _standard(self, plan: _Order) -> _Order:
        return tuple(sorted(plan, key=self._place.__getitem__)) if self._instance.order_free else plan


def find_alternatives(
    instance: Instance, front: EfficientSet, tying: Sequences, nodes: Indices, links: TieLinks
) -> Alternatives:
    """`tying` and `nodes` are the sequences and nodes of `front.tying`; a node may be -1."""
    finder, count = _Finder(instance, links), len(front.plans)
    edges, node_list = front.owner.searchsorted(np.arange(count + 1)).tolist(), nodes.tolist()
    found: dict[int, dict[_Order, None]] = {}
    searches: dict[int, _Proposals] = {}
    for plan in range(count):
        members = range(edges[plan], min(edges[plan + 1], edges[plan] + 2 * MAX_ALTERNATIVES + 4))
        if len(members) > 1 or finder.may_have_more(node_list[members[0]]):
            found[plan] = dict.fromkeys(map(tying.at, members))
            searches[plan] = finder.propose(found[plan], [node_list[member] for member in members])

    # All plans' proposals are valued together, since a call into compiled code costs more than a valuation.
    runs, asked = instance.new_runs(), {plan: next(search, None) for plan, search in searches.items()}
    while proposals := {plan: sequence for plan, sequence in asked.items() if sequence is not None}:
        rows, sizes = instance.value(Sequences.of(proposals.values()), runs)
        plans = list(proposals)
        close = np.abs(rows - front.rows[plans]) <= NOISE * np.maximum(sizes, front.sizes[plans])
        ties = close[:, instance.criteria].all(axis=1) & np.isfinite(rows[:, instance.time])
        asked = {plan: _answer(searches[plan], tie) for plan, tie in zip(plans, ties.tolist(), strict=True)}

    others = {plan: list(sequences)[1:] for plan, sequences in found.items()}
    truncated = np.zeros(count, np.bool_)
    truncated[[plan for plan, listed in others.items() if len(listed) > MAX_ALTERNATIVES]] = True
    owner = np.array([plan for plan, listed in others.items() for _ in listed[:MAX_ALTERNATIVES]], np.int64)
    sequences = Sequences.of(sequence for listed in others.values() for sequence in listed[:MAX_ALTERNATIVES])
    rows = instance.value(sequences, runs)[0]
    rows[:, instance.criteria] = front.rows[owner][:, instance.criteria]
    order = np.lexsort([rows[:, 0], owner])
    return Alternatives(instance.to_plans(sequences.take(order), rows[order]), owner, truncated)


def _answer(search: _Proposals, ties: bool) -> _Order | None:
    try:
        return search.send(ties)
    except StopIteration:
        return None
