"""Annealing where funds pay: force an option in, evict until it fits, and fill up again.

Moves are screened on a small pool of the flow's cuts. One that is to be accepted is then paid for by a
maximum flow in floats; if that fails, its cut takes the place of the one that has been idle longest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.kernels.anneal import draw
from tdmckp_core.solver.calendar.kernels.archive import add_use, is_broken, load_plan, try_option
from tdmckp_core.solver.calendar.table import Choices, Table
from tdmckp_core.solver.jit import inlined, inner, kernel, whole

CUTS, MOST_MOVES = 64, 64
_MOST_EVICTED, _SAMPLE = 12, 48
_CRUMB = 1e-11


class Graph(NamedTuple):
    """Its nodes are the funds' limits, then the source, and then the claims. Amounts are about 1.

    Edge e ^ 1 is the reverse of e. Edge 2k leads from limit k toward the source, and to a higher number.
    """

    option: Indices
    claim: Indices
    amount: Floats
    """`option[k]` adds `amount[k]` to the node `claim[k]`."""
    limit: Floats
    first_edge: Indices
    edge: Indices
    """By node, those that leave it."""
    head: Indices
    share: Floats
    """For an edge from a claim."""
    room: Floats
    """By edge. This and the rest, which are by node, are scratch space."""
    need: Floats
    came_by: Indices
    queue: Indices


class Stroll(NamedTuple):
    plan: Choices
    best: Choices
    costs: Floats
    loads: Floats
    use: Floats
    """By option and cut."""
    slack: Floats
    last_used: Indices
    """By cut, and last the present time."""
    blocker: Indices
    """By option, the cut that last kept it out."""
    moves: Indices
    """The options that were left, to go back to."""
    seed: NDArray[np.uint64]


@inner
def _path(graph: Graph, claim: int) -> int:
    """The number of nodes reached, which are in the queue; negated if the source is among them."""
    source, came_by, count, done = len(graph.limit), graph.came_by, 1, 0
    graph.queue[0], came_by[claim] = claim, -2
    while done < count:
        tail, done = graph.queue[done], done + 1
        for place in range(graph.first_edge[tail], graph.first_edge[tail + 1]):
            edge = graph.edge[place]
            while graph.room[edge] > _CRUMB and came_by[graph.head[edge]] == -1:
                node = graph.head[edge]
                came_by[node], graph.queue[count], count = edge, node, count + 1
                if node == source:
                    return -count
                if node > source:
                    break
                edge = 2 * node
    return count


@inner
def _falls_short(table: Table, graph: Graph, plan: Choices) -> bool:
    """If so, the limits in the way have a `came_by`."""
    source, room, need, head = len(graph.limit), graph.room, graph.need, graph.head
    for node in range(len(need)):
        need[node], graph.came_by[node] = 0.0, -1
    for k in range(len(graph.option)):
        if plan[table.project[graph.option[k]]] == graph.option[k]:
            need[graph.claim[k]] += graph.amount[k]
    for edge in range(0, len(room), 2):
        room[edge] = graph.limit[edge // 2] if edge < 2 * source else graph.share[edge] * need[head[edge + 1]]
        room[edge + 1] = 0.0
    for claim in range(source + 1, len(need)):
        node = head[graph.edge[graph.first_edge[claim]]] if need[claim] < 0 else source
        while node != source:
            room[2 * node] -= need[claim]
            node = head[2 * node]
    for claim in range(source + 1, len(need)):
        while need[claim] > 100 * _CRUMB:
            count = _path(graph, claim)
            if count > 0:
                return True
            amount, node = need[claim], source
            while node != claim:
                amount = min(amount, room[graph.came_by[node]])
                node = head[graph.came_by[node] ^ 1]
            need[claim] -= amount
            node = source
            while node != claim:
                edge = graph.came_by[node]
                room[edge] -= amount
                room[edge ^ 1] += amount
                node = head[edge ^ 1]
            for place in range(-count):
                graph.came_by[graph.queue[place]] = -1
    return False


@inner
def _add_cut(graph: Graph, stroll: Stroll) -> None:
    source, weight, cut, slack = len(graph.limit), graph.need, 0, 1000 * _CRUMB
    for other in range(CUTS):
        cut = other if stroll.last_used[other] < stroll.last_used[cut] else cut
    for node in range(source - 1, -1, -1):
        if graph.came_by[graph.head[2 * node]] != -1:
            graph.came_by[node] = 0
        elif graph.came_by[node] != -1:
            slack += graph.limit[node]
    for claim in range(source + 1, len(weight)):
        weight[claim] = 1.0
        for edge in graph.edge[graph.first_edge[claim] : graph.first_edge[claim + 1]]:
            weight[claim] -= graph.share[edge] * (graph.came_by[graph.head[edge]] == -1)
    for option in range(len(stroll.use)):
        stroll.use[option, cut] = 0.0
    for k in range(len(graph.option)):
        stroll.use[graph.option[k], cut] += max(weight[graph.claim[k]], 0.0) * graph.amount[k]
    for option in stroll.plan:
        slack -= stroll.use[option, cut]
    stroll.last_used[CUTS] += 1
    stroll.slack[cut], stroll.last_used[cut] = slack, stroll.last_used[CUTS]


@inner
def _move(table: Table, stroll: Stroll, new: int) -> int:
    """The result is the option that was left."""
    old = whole(stroll.plan[table.project[new]])
    stroll.plan[table.project[new]] = new
    add_use(table, stroll.loads, old, -1.0)
    add_use(table, stroll.loads, new, 1.0)
    for cut in range(CUTS):
        stroll.slack[cut] += stroll.use[old, cut] - stroll.use[new, cut]
    return old


@inlined
def _keeps_order(table: Table, plan: Choices, new: int) -> bool:
    project = table.project[new]
    old, plan[project], keeps = plan[project], new, True
    for place in range(table.first_link[project], table.first_link[project + 1]):
        keeps &= not is_broken(table, plan, table.link[place])
    plan[project] = old
    return keeps


@inlined
def _fits(table: Table, stroll: Stroll, old: int, new: int) -> bool:
    use, cut = stroll.use, stroll.blocker[new]
    if use[new, cut] - use[old, cut] <= stroll.slack[cut]:
        for cut in range(CUTS):
            if use[new, cut] - use[old, cut] > stroll.slack[cut]:
                break
        else:
            add_use(table, stroll.loads, old, -1.0)
            fits = try_option(table, stroll.plan, stroll.loads, new, False)
            add_use(table, stroll.loads, old, 1.0)
            stroll.plan[table.project[new]] = old
            return fits
    stroll.blocker[new], stroll.last_used[cut] = cut, stroll.last_used[CUTS]
    return False


@inlined
def _use(table: Table, stroll: Stroll, option: int, limit: int) -> float:
    """Of a cut, or past those of one of the table's rows."""
    if limit < CUTS:
        return float(stroll.use[option, limit])
    for entry in range(table.first_entry[option], table.first_entry[option + 1]):
        if table.row[entry] == limit - CUTS:
            return float(table.use[entry])
    return 0.0


@inner
def _eviction(table: Table, stroll: Stroll, kept: int) -> int:
    """An option that relieves an overfilled limit at little cost. -1 if all fits, and -2 if none is found."""
    limit, excess, best, least = -1, 0.0, -2, np.inf
    for cut in range(CUTS):
        if -stroll.slack[cut] > excess:
            limit, excess = cut, -stroll.slack[cut]
    for row in range(len(table.room) if limit < 0 else 0):
        if stroll.loads[0, row] > table.room[row]:
            limit, excess = CUTS + row, stroll.loads[0, row] - table.room[row]
    if limit < 0:
        return -1
    for _ in range(_SAMPLE):
        project = draw(stroll.seed, len(stroll.plan))
        old, first, new = (
            stroll.plan[project],
            table.first_option[project],
            table.first_option[project + 1] - 1,
        )
        if table.start[new] < np.inf or old == new:
            new = first + draw(stroll.seed, new + 1 - first)
        relief = min(_use(table, stroll, whole(old), limit) - _use(table, stroll, new, limit), excess)
        if relief > 0 and project != kept:
            loss = (stroll.costs[new] - stroll.costs[old]) / relief
            if loss < least and _keeps_order(table, stroll.plan, new):
                best, least = new, loss
    return best


@inner
def _mend(table: Table, graph: Graph, stroll: Stroll) -> None:
    """Evict until all is paid for, or for so long."""
    for _ in range(20 * len(stroll.plan)):
        new = _eviction(table, stroll, whole(-1))
        if new >= 0:
            stroll.best[table.project[new]] = new
            _move(table, stroll, new)
        elif new == -1:
            if not _falls_short(table, graph, stroll.plan):
                return
            _add_cut(graph, stroll)


@kernel
def stroll_on(
    table: Table, graph: Graph, stroll: Stroll, forced: Choices, fillers: Choices, leeways: Floats
) -> int:
    """A step for each of `forced`, and `fillers` are tried in order. Returns the number of flows."""
    plan, costs, moves, flows, ahead = stroll.plan, stroll.costs, stroll.moves, 0, 0.0
    load_plan(table, plan, stroll.loads)
    if not stroll.last_used[CUTS]:
        _mend(table, graph, stroll)
    for project in range(len(plan)):
        ahead += costs[plan[project]] - costs[stroll.best[project]]
    for step in range(len(forced)):
        new, count, rise = whole(forced[step]), 0, 0.0
        kept = table.project[new]
        if plan[kept] == new or not _keeps_order(table, plan, new):
            continue
        stroll.last_used[CUTS] += 1
        while new >= 0 and count <= _MOST_EVICTED:
            moves[count] = _move(table, stroll, new)
            rise += costs[new] - costs[moves[count]]
            count += 1
            new = _eviction(table, stroll, whole(kept))
        for place in range(len(fillers) if new == -1 else 0):
            filler = whole(fillers[place])
            old = whole(plan[table.project[filler]])
            is_wanted = costs[filler] < costs[old] and table.project[filler] != kept
            if is_wanted and count < MOST_MOVES and _fits(table, stroll, old, filler):
                moves[count] = _move(table, stroll, filler)
                rise += costs[filler] - costs[old]
                count += 1
        if new == -1 and rise < leeways[step]:
            flows += 1
            if not _falls_short(table, graph, plan):
                ahead += rise
                if ahead < -1e-12:
                    ahead = 0.0
                    for project in range(len(plan)):
                        stroll.best[project] = plan[project]
                continue
            _add_cut(graph, stroll)
        for place in range(count - 1, -1, -1):
            _move(table, stroll, moves[place])
    return flows
