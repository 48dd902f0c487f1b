"""Simulated annealing under one weighting. Rules may be broken on the way, at a penalty that adapts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.kernels.archive import Archive, is_broken, offer
from tdmckp_core.solver.calendar.table import Choices, Table
from tdmckp_core.solver.jit import inlined, inner, kernel, vectorised, whole

Singles = NDArray[np.float32]

DENSE_ROWS = 32
"""This many rows are held in full, so that a move is priced in a few vector instructions."""
MOVES_IN_A_SWEEP = 256
STIFFENING = 1.015
"""The factor on a broken rule's penalty in each sweep."""
_PARTNERS = 8
"""How many second moves are tried with each first one."""


class Layout(NamedTuple):
    """The table's rows, arranged for pricing moves."""

    dense_use: Singles
    first_entry: Indices
    row: NDArray[np.int32]
    use: Floats


class Walk(NamedTuple):
    plan: Choices
    costs: Floats
    proposals: Choices
    """Options to move to, each as often as it should be tried."""
    dense_excess: Singles
    """For each dense row, its load less its room."""
    dense_penalty: Singles
    dense_softness: Singles
    """How far below its room a row begins to be penalised."""
    excess: Floats
    penalty: Floats
    link_penalty: Floats
    seed: NDArray[np.uint64]
    best_cost: Floats


@inlined
def draw(seed: NDArray[np.uint64], count: int) -> int:
    """A random whole number below `count`."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return whole(seed[0] >> np.uint64(33)) * count >> 31


@vectorised
def _dense_penalty(walk: Walk, use: Singles, old: int, new: int, other_old: int, other_new: int) -> float:
    """After two projects change options. It is linear beyond a row's room, and a parabola just below."""
    total = zero = np.float32(0)
    for row in range(DENSE_ROWS):
        excess = (
            walk.dense_excess[row] + use[new, row] - use[old, row] + use[other_new, row] - use[other_old, row]
        )
        softness = walk.dense_softness[0, row]
        near = excess + softness
        near = near if near > zero else zero
        soft = near if near < softness else softness
        total += walk.dense_penalty[row] * (near - soft + soft * soft * walk.dense_softness[1, row])
    return float(total)


@inlined
def _move(table: Table, layout: Layout, walk: Walk, new: int) -> float:
    """Take an option, and say what that adds to the penalties of sparse rows and prerequisites."""
    project, change = table.project[new], 0.0
    option, sign = whole(walk.plan[project]), -1.0
    while sign <= 1:
        for entry in range(layout.first_entry[option], layout.first_entry[option + 1]):
            row = layout.row[entry]
            before = walk.excess[row]
            walk.excess[row] += sign * layout.use[entry]
            change += walk.penalty[row] * (max(walk.excess[row], 0.0) - max(before, 0.0))
        walk.plan[project] = option
        for place in range(table.first_link[project], table.first_link[project + 1]):
            if is_broken(table, walk.plan, table.link[place]):
                change += sign * walk.link_penalty[table.link[place]]
        option, sign = new, sign + 2
    return change


@inner
def _adapt(table: Table, walk: Walk, easing: float) -> float:
    """Raise the penalties of broken rules and ease the others. The result is those outside the dense rows."""
    total = 0.0
    for row in range(DENSE_ROWS):
        walk.dense_penalty[row] *= STIFFENING if walk.dense_excess[row] > 0 else easing
    for row in range(len(walk.excess)):
        walk.penalty[row] *= STIFFENING if walk.excess[row] > 0 else easing
        total += walk.penalty[row] * max(walk.excess[row], 0.0)
    for link in range(len(walk.link_penalty)):
        broken = is_broken(table, walk.plan, link)
        walk.link_penalty[link] *= STIFFENING if broken else easing
        total += walk.link_penalty[link] * broken
    return total


@kernel
def anneal(
    table: Table, layout: Layout, walk: Walk, archive: Archive, leeways: Floats, easing: float, sweeps: int
) -> None:
    """Move one project or two at a time, and offer the archive the valid plans that are nearly the best.

    A move is taken if it costs no more than one of `leeways`, drawn at random.
    """
    plan, use, seed, proposals, cost = walk.plan, layout.dense_use, walk.seed, walk.proposals, 0.0
    nothing = whole(0)
    for option in plan:
        cost += walk.costs[option]
    for _ in range(sweeps):
        sparse_penalty = _adapt(table, walk, easing)
        penalty = _dense_penalty(walk, use, nothing, nothing, nothing, nothing)
        for _ in range(MOVES_IN_A_SWEEP):
            new = whole(proposals[draw(seed, len(proposals))])
            old = whole(plan[table.project[new]])
            if new == old:
                continue
            leeway = leeways[draw(seed, len(leeways))]
            for _ in range(_PARTNERS):
                other_new = whole(proposals[draw(seed, len(proposals))])
                other_old = whole(plan[table.project[other_new]])
                if (other_old == old) | (other_old == other_new):
                    other_old = other_new = nothing
                gain = walk.costs[old] - walk.costs[new] + walk.costs[other_old] - walk.costs[other_new]
                next_penalty = _dense_penalty(walk, use, old, new, other_old, other_new)
                if next_penalty - penalty - gain - sparse_penalty <= leeway:
                    break
            else:
                continue
            change = _move(table, layout, walk, new)
            if other_new != other_old:
                change += _move(table, layout, walk, other_new)
            if next_penalty - penalty - gain + change > leeway:
                if other_new != other_old:
                    _move(table, layout, walk, other_old)
                _move(table, layout, walk, old)
                continue
            is_valid = True
            for row in range(DENSE_ROWS):
                walk.dense_excess[row] += (
                    use[new, row] - use[old, row] + use[other_new, row] - use[other_old, row]
                )
                is_valid &= walk.dense_excess[row] <= 0
            penalty, sparse_penalty, cost = next_penalty, sparse_penalty + change, cost - gain
            if is_valid and cost < walk.best_cost[0] + leeways[-1] and sparse_penalty < 1e-9 * leeways[-1]:
                walk.best_cost[0] = min(cost, walk.best_cost[0])
                offer(archive, table.values, plan)
