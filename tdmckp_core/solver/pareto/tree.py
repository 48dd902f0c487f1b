"""A k-d tree that answers: is any point at most this one in every column?"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel

MAX_LEAVES = 1 << 15
_POINTS_PER_LEAF = 16

# Entries of `Tree.state`.
LEAVES, FIRST_COLUMN, LAST_FOUND, WORK = range(4)


class Tree(NamedTuple):
    """Node 1 is the root, and node n has the children 2n and 2n + 1. Cells are fixed before points arrive."""

    points: Floats
    ideal: Floats
    """For each node, the least value in each column of the points below it."""
    split: Floats
    link: Indices
    """For each node, the column that it splits, or for a leaf its newest point."""
    older: Indices
    """For each point, the one that came before it in its leaf."""
    scratch: Indices
    state: Indices


def empty_tree(points: Floats) -> Tree:
    nodes = 2 * min(MAX_LEAVES, len(points) // _POINTS_PER_LEAF + 1)
    return Tree(
        points,
        np.empty((nodes, points.shape[1])),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty(len(points), np.int64),
        np.empty(nodes + 64, np.int64),
        np.zeros(4, np.int64),
    )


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
    tree.state[LEAVES], tree.state[LAST_FOUND] = leaves, -1
    for node in range(1, 2 * leaves):
        tree.link[node] = -1
        for k in range(width):
            tree.ideal[node, k] = math.inf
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
    tree.older[point] = tree.link[node]
    tree.link[node] = point
    lowered = True
    while node and lowered:
        lowered = False
        for k in range(tree.state[FIRST_COLUMN], tree.points.shape[1]):
            if tree.points[point, k] < tree.ideal[node, k]:
                tree.ideal[node, k], lowered = tree.points[point, k], True
        node >>= 1


@inlined
def _at_most(table: Floats, row: int, query: Floats, first: int) -> bool:
    at = np.uint64(row)
    if len(query) - first == 3:  # Four criteria are common, and a loop this short costs more than its body.
        a, b, c = np.uint64(first), np.uint64(first + 1), np.uint64(first + 2)
        return bool((table[at, a] <= query[a]) & (table[at, b] <= query[b]) & (table[at, c] <= query[c]))
    above = 0
    for k in range(first, len(query)):
        above += table[at, np.uint64(k)] > query[np.uint64(k)]
    return above == 0


@inlined
def find(tree: Tree, query: Floats) -> int:
    """A point that is at most `query` in every column that the tree compares, or -1."""
    first, leaves, point = tree.state[FIRST_COLUMN], tree.state[LEAVES], int(tree.state[LAST_FOUND])
    if point >= 0 and _at_most(tree.points, point, query, first):
        return point
    top, visits, point = 0, 0, -1
    tree.scratch[0] = 1
    while top >= 0 and point < 0:
        node = tree.scratch[top]
        top, visits = top - 1, visits + 1
        if not _at_most(tree.ideal, node, query, first):
            continue
        if node < leaves:
            tree.scratch[top + 1], tree.scratch[top + 2] = 2 * node, 2 * node + 1
            top += 2 if query[tree.link[node]] >= tree.split[node] else 1
            continue
        point = tree.link[node]
        while point >= 0 and not _at_most(tree.points, point, query, first):
            point, visits = tree.older[point], visits + 1
    tree.state[WORK] += visits * (8 + len(query)) // 12
    if point >= 0:
        tree.state[LAST_FOUND] = point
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
