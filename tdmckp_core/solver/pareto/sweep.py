"""Find the dominated points of each group: sort, then sweep."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel
from tdmckp_core.solver.pareto.tree import WORK, Tree, find, insert, plant

# Entries of the sweep's `progress`.
GROUP, POSITION, LEFT, RIGHT = range(4)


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
def _move_gap(stairs: Floats, left: int, right: int, x: float) -> tuple[int, int]:
    """Move a staircase's gap to just after the steps with this x or less.

    Steps are rows of (x rising, y falling, point). They lie before `left` and from `right` on.
    Points mostly arrive with x rising, so the gap has only a short way to go.
    """
    while left and stairs[np.uint64(left - 1), 0] > x:
        left, right = left - 1, right - 1
        for k in range(3):
            stairs[np.uint64(right), k] = stairs[np.uint64(left), k]
    while right < len(stairs) and stairs[np.uint64(right), 0] <= x:
        for k in range(3):
            stairs[np.uint64(left), k] = stairs[np.uint64(right), k]
        left, right = left + 1, right + 1
    return left, right


@inlined
def _add_step(stairs: Floats, left: int, right: int, point: int, x: float, y: float) -> tuple[int, int]:
    """Put a step in the gap, in place of those beside it that it dominates."""
    while left and stairs[np.uint64(left - 1), 0] >= x:
        left -= 1
    while right < len(stairs) and stairs[np.uint64(right), 1] >= y:
        right += 1
    stairs[left, 0], stairs[left, 1], stairs[left, 2] = x, y, point
    return left + 1, right


@kernel
def sweep(
    tree: Tree,
    noise: Floats,
    order: Indices,
    edges: Indices,
    dominator: Indices,
    stairs: Floats,
    spare: Indices,
    query: Floats,
    progress: Indices,
    quota: int,
) -> int:
    """Give each point a `dominator`: a nondominated point of its group that is no worse in any column, or -1.

    In sorted order every earlier point is no worse in the first column, so only the others are compared:
    two on a staircase, more in the tree. Of four columns, the second is in order too for as long as the
    first stays the same, so there a staircase answers most questions before the tree is asked.
    Returns the work done once that passes `quota`; call it again.
    """
    points, work = tree.points, tree.state[WORK]
    group, position, left, right = progress[GROUP], progress[POSITION], progress[LEFT], progress[RIGHT]
    wide, last, end = points.shape[1] > 3, points.shape[1] - 1, len(stairs)
    while position < len(order) and tree.state[WORK] - work < quota:
        if position == edges[group]:
            group, left, right = group + 1, 0, end
            members = order[position : edges[group]]
            tree.state[WORK] += _sort(points, members, spare[0], spare[1]) // 2
            if wide:
                plant(tree, members)
        elif wide and points[order[position], 0] != points[order[position - 1], 0]:
            left, right = 0, end
        point, was = order[position], left
        for k in range(1, points.shape[1]):
            query[k] = points[point, k] + noise[k] * abs(points[point, k])
        left, right = _move_gap(stairs, left, right, query[last - 1])
        tree.state[WORK] += 2 + abs(left - was) // 8
        if left and stairs[left - 1, 1] <= query[last]:
            dominator[point] = stairs[left - 1, 2]
        else:
            dominator[point] = found = find(tree, query) if wide else -1
            if wide and found < 0:
                insert(tree, point)
            if last <= 3:
                step = point if found < 0 else found
                left, right = _add_step(stairs, left, right, step, points[step, last - 1], points[step, last])
        position += 1
    progress[GROUP], progress[POSITION], progress[LEFT], progress[RIGHT] = group, position, left, right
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
