"""A k-d tree that answers: is any point at most this one in every column?"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel
from tdmckp_core.solver.pareto.lanes import LANES, lanes_at_most

MAX_LEAVES = 1 << 15
_POINTS_PER_LEAF = 32

# Entries of `Tree.state`.
LEAVES, FIRST_COLUMN, LAST_FOUND, WORK, BLOCKS = range(5)


class Tree(NamedTuple):
    """Node 1 is the root, and node n has the children 2n and 2n + 1. Cells are fixed before points arrive.

    A search goes down three levels at a time. It tests a block of eight nodes or points without a branch,
    since a branch that cannot be predicted costs more than that. Block n holds the slots 8n to 8n + 7.
    """

    points: Floats
    ideal: Floats
    """By block, column and lane. A node's slot has the least values of the points below it; after the
    nodes' blocks come those of the points. An empty slot has NaN, which is at most nothing."""
    split: Floats
    link: Indices
    """For each node, the column that it splits, or for a leaf the slot of its newest point."""
    content: Indices
    """For a node's slot, the block below it. For a point's slot, the point."""
    older: Indices
    """For each block of points, the one that came before it in its leaf, or 0."""
    scratch: Indices
    state: Indices


def empty_tree(points: Floats, room: int | None = None) -> Tree:
    """With `room` for so many of the points, or for all."""
    room = len(points) if room is None else room
    nodes = 2 * min(MAX_LEAVES, room // _POINTS_PER_LEAF + 1)
    blocks = (nodes + room) // LANES + nodes // 2 + 2
    return Tree(
        points,
        np.empty((blocks, points.shape[1], LANES)),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty(blocks * LANES, np.int64),
        np.empty(blocks, np.int64),
        np.empty(nodes + 64, np.int64),
        np.zeros(5, np.int64),
    )


@inlined
def _new_block(tree: Tree) -> int:
    block = int(tree.state[BLOCKS])
    tree.state[BLOCKS] += 1
    for k in range(tree.points.shape[1]):
        for lane in range(LANES):
            tree.ideal[block, k, lane] = math.nan
    return block


@inner
def _select(points: Floats, column: int, sample: Indices, low: int, high: int, middle: int) -> None:
    """Hoare's selection: put the median of sample[low..high] at `middle`."""
    while low < high:
        pivot, left, right = points[sample[middle], column], low, high
        while left <= right:
            while points[sample[left], column] < pivot:
                left += 1
            while points[sample[right], column] > pivot:
                right -= 1
            if left <= right:
                sample[left], sample[right] = sample[right], sample[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if middle < left:
            high = right


@inner
def plant(tree: Tree, members: Indices) -> None:
    """Empty the tree, and cut its cells at the medians of a sample of the points that may come."""
    leaves, first, width = 1, tree.state[FIRST_COLUMN], tree.points.shape[1]
    while 2 * leaves <= min(MAX_LEAVES, len(members) // _POINTS_PER_LEAF):
        leaves *= 2
    tree.state[LEAVES], tree.state[LAST_FOUND], tree.state[BLOCKS] = leaves, -1, 0
    while tree.state[BLOCKS] * LANES < 2 * leaves:
        _new_block(tree)
    for node in range(2 * leaves):
        tree.link[node], tree.content[node] = -1, node if node < leaves else 0
    if leaves == 1:
        return
    for index in range(2 * leaves):
        tree.scratch[index] = members[index * len(members) // (2 * leaves)]
    level, depth = 1, 0
    while level < leaves:
        # A stride, so that a shallow tree does not split only the first few of many columns.
        column = first + depth * (7 if (width - first) % 7 else 5) % (width - first)
        size = 2 * leaves // level
        for cell in range(level):
            middle = cell * size + size // 2
            _select(tree.points, column, tree.scratch, cell * size, cell * size + size - 1, middle)
            tree.link[level + cell] = column
            tree.split[level + cell] = tree.points[tree.scratch[middle], column]
        level, depth = 2 * level, depth + 1


@inlined
def insert(tree: Tree, point: int) -> None:
    node = 1
    while node < tree.state[LEAVES]:
        node = 2 * node + (tree.points[point, tree.link[node]] >= tree.split[node])
    slot = tree.link[node] + 1
    if slot % LANES == 0:
        block = _new_block(tree)
        tree.older[block], tree.content[node], slot = tree.content[node], block, block * LANES
    tree.link[node], tree.content[slot] = slot, point
    _lower(tree, slot, point)
    while node and _lower(tree, node, point):
        node //= LANES


@inlined
def _lower(tree: Tree, slot: int, point: int) -> bool:
    """Make the slot's ideal at most the point; whether that changed it."""
    lowered = False
    for k in range(tree.state[FIRST_COLUMN], tree.points.shape[1]):
        ideal, value = tree.ideal[slot // LANES, k, slot % LANES], tree.points[point, k]
        tree.ideal[slot // LANES, k, slot % LANES] = ideal if ideal <= value else value
        lowered |= not ideal <= value
    return lowered


@inlined
def _slots_at_most(tree: Tree, block: int, query: Floats) -> int:
    """A bit for each slot of the block that is at most `query`."""
    lanes = (1 << LANES) - 1
    for k in range(tree.state[FIRST_COLUMN], len(query)):
        lanes &= lanes_at_most(tree.ideal[np.uint64(block), np.uint64(k)], query[np.uint64(k)])
    return lanes


@inlined
def find(tree: Tree, query: Floats) -> int:
    """A point that is at most `query` in every column that the tree compares, or -1."""
    waiting, top, visits = tree.scratch, 0, 0
    waiting[0] = 0
    if tree.state[LAST_FOUND] > 0:
        top, waiting[1] = 1, tree.state[LAST_FOUND]
    point, first_of_points = -1, (2 * tree.state[LEAVES] + LANES - 1) // LANES
    while top >= 0 and point < 0:
        block = waiting[np.uint64(top)]
        lanes, visits = _slots_at_most(tree, block, query), visits + 1
        if block < first_of_points:
            for lane in range(LANES):
                waiting[np.uint64(top)] = tree.content[np.uint64(block * LANES + lane)]
                top += lanes >> lane & 1
        elif lanes:
            lane = LANES - 1
            while not lanes >> lane:
                lane -= 1
            point, tree.state[LAST_FOUND] = tree.content[block * LANES + lane], block
        elif visits > 1 and tree.older[block]:
            waiting[top], top = tree.older[block], top + 1
        top -= 1
    tree.state[WORK] += visits * (8 + len(query)) // 10
    return point


@kernel
def fill_tree(tree: Tree, members: Indices) -> None:
    plant(tree, members)
    for point in members:
        insert(tree, point)


@kernel
def find_each(tree: Tree, queries: Floats, found: Indices) -> None:
    for row in range(len(queries)):
        found[row] = find(tree, queries[row])
