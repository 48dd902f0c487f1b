"""Find the dominated points of each group: sort, then sweep."""

from __future__ import annotations

import numpy as np

from tdmckp_core.result import Floats, Indices
from tdmckp_core.solver.kernels.jit import inlined, inner, kernel
from tdmckp_core.solver.kernels.tree import WORK, Tree, find, insert, plant

# Entries of the sweep's `progress`.
GROUP, POSITION, STEPS = range(3)


@kernel
def group_equal_keys(keys: Indices, table: Indices, group: Indices, edges: Indices, order: Indices) -> int:
    """Put equal rows of `keys` side by side in `order`, otherwise unchanged, and count the groups.

    `table` is all -1, a power of two long and longer than `keys`; `edges` is all zero.
    """
    groups = 0
    for row in range(len(keys)):
        mixed = 0
        for word in range(keys.shape[1]):
            mixed = (mixed ^ keys[row, word] ^ (keys[row, word] >> 31)) * 0x2545F4914F6CDD1D
            mixed ^= mixed >> 29
        while True:
            slot = mixed & (len(table) - 1)
            first, differences = table[slot], 0
            if first < 0:
                table[slot], group[row] = row, groups
                groups += 1
                break
            for word in range(keys.shape[1]):
                differences |= keys[row, word] ^ keys[first, word]
            if not differences:
                group[row] = group[first]
                break
            mixed += 1
        edges[group[row] + 2] += 1
    for index in range(2, groups + 2):
        edges[index] += edges[index - 1]
    for row in range(len(keys)):
        order[edges[group[row] + 1]] = row
        edges[group[row] + 1] += 1
    return groups


@inlined
def _precedes(points: Floats, a: int, b: int) -> bool:
    k = 0
    while k < points.shape[1] - 1 and points[a, k] == points[b, k]:
        k += 1
    return bool(points[a, k] < points[b, k])


@inner
def _sort(points: Floats, members: Indices, spare: Indices, starts: Indices) -> int:
    """Stable merge sort of the stretches that are already in order, which is how labels arrive."""
    stretches, passes = 0, 0
    for index in range(len(members)):
        if index == 0 or _precedes(points, members[index], members[index - 1]):
            starts[stretches] = index
            stretches += 1
    while stretches > 1:
        starts[stretches] = len(members)
        for pair in range(0, stretches - 1, 2):
            out, right, end = starts[pair], starts[pair + 1], starts[pair + 2]
            size, left = right - out, 0
            for index in range(size):
                spare[index] = members[out + index]
            while left < size:
                if right < end and _precedes(points, members[right], spare[left]):
                    members[out] = members[right]
                    right += 1
                else:
                    members[out] = spare[left]
                    left += 1
                out += 1
        stretches, passes = (stretches + 1) // 2, passes + 1
        for index in range(stretches):
            starts[index] = starts[2 * index]
    return passes * len(members)


@inlined
def _climb(stairs: Floats, steps: int, point: int, x: float, y: float, query: Floats) -> tuple[int, int]:
    """Test a point against a staircase of (x rising, y falling, point), and add it if nothing beats it."""
    low, size = 0, steps
    while size > 1:
        half = size >> 1
        low += half * (stairs[0, low + half] <= query[1])
        size -= half
    if steps and stairs[0, low] <= query[1]:
        if stairs[1, low] <= query[2]:
            return int(stairs[2, low]), steps
        low += 1
    while low and stairs[0, low - 1] >= x:
        low -= 1
    end = low
    while end < steps and stairs[1, end] >= y:
        end += 1
    shift = low + 1 - end
    for line in range(3):
        if shift > 0:
            for index in range(steps, low, -1):
                stairs[line, np.uint64(index)] = stairs[line, np.uint64(index - 1)]
        elif shift < 0:
            for index in range(end, steps):
                stairs[line, np.uint64(index + shift)] = stairs[line, np.uint64(index)]
    stairs[0, low], stairs[1, low], stairs[2, low] = x, y, point
    return -1, steps + shift


@kernel
def sweep(
    tree: Tree,
    noise: Floats,
    order: Indices,
    edges: Indices,
    beater: Indices,
    stairs: Floats,
    spare: Indices,
    query: Floats,
    progress: Indices,
    quota: int,
) -> int:
    """Give each point a `beater`: an unbeaten point of its group that is no worse in any column, or -1.

    In sorted order every earlier point is no worse in the first column, so only the others are compared:
    two on a staircase, more in the tree. Returns the work done once that passes `quota`; call it again.
    """
    points, work = tree.points, tree.state[WORK]
    group, position, steps = progress[GROUP], progress[POSITION], progress[STEPS]
    wide = points.shape[1] > 3
    while position < len(order) and tree.state[WORK] - work < quota:
        if position == edges[group]:
            group, steps = group + 1, 0
            members = order[position : edges[group]]
            tree.state[WORK] += _sort(points, members, spare[0], spare[1]) // 2
            if wide:
                plant(tree, members)
        point = order[position]
        for k in range(1, points.shape[1]):
            query[k] = points[point, k] + noise[k] * abs(points[point, k])
        if wide:
            beater[point] = find(tree, query)
            if beater[point] < 0:
                insert(tree, point)
        else:
            beater[point], steps = _climb(stairs, steps, point, points[point, 1], points[point, 2], query)
        position += 1
        tree.state[WORK] += 4
    progress[GROUP], progress[POSITION], progress[STEPS] = group, position, steps
    return int(tree.state[WORK] - work)


@kernel
def rank_within_noise(values: Floats, margins: Floats, ranks: Floats) -> None:
    """Rank ascending `values`. Neighbours share a rank while all their margins have a point in common."""
    rank, ceiling = 0, -np.inf
    for index in range(len(values)):
        if values[index] - margins[index] > ceiling:
            rank, ceiling = rank + 1, np.inf
        ceiling = min(ceiling, values[index] + margins[index])
        ranks[index] = rank
