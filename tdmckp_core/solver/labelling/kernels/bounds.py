"""Loops for the bounds: the best that a label can still reach, and the room left beside known plans."""

from __future__ import annotations

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, kernel, whole
from tdmckp_core.solver.labelling.kernels.extend import Memory, runs_of

OPEN_END = 1e160
"""Stands for infinity in a local upper bound, so that a zero weight can multiply it."""
_MOST_COMPARISONS = 100_000_000
"""For local upper bounds, since Cancel waits for them. With many criteria, a few points can take far more."""


@kernel
def add_best_filling(
    memory: Memory,
    most_runs: Indices,
    words: Indices,
    moments: Indices,
    rooms: Floats,
    order: Indices,
    gains: Floats,
    sizes: Floats,
    left: Floats,
    optimistic: Floats,
) -> None:
    """Add to each label's `optimistic` gains, by direction, a fractional knapsack of the runs it has left.

    `order`, `gains` and `sizes` are by moment and direction, with the best gain for its size first.
    """
    for label in range(len(optimistic)):
        moment = moments[label]
        for project in range(len(left)):
            left[project] = most_runs[project] - runs_of(memory, words, label, project)
        for direction in range(optimistic.shape[1]):
            room, total = rooms[label, direction], 0.0
            for rank in range(len(left)):
                gain, size = gains[moment, direction, rank], sizes[moment, direction, rank]
                if gain <= 0:
                    break
                count = left[order[moment, direction, rank]]
                if count * size > room:
                    total += gain * room / size
                    break
                total, room = total + count * gain, room - count * size
            optimistic[label, direction] += total


@kernel
def take_off_runs(
    memory: Memory, words: Indices, moments: Indices, per_run: Floats, optimistic: Floats
) -> None:
    """`per_run` is by moment, project and direction."""
    for label in range(len(optimistic)):
        gains = optimistic[label]
        for project in range(per_run.shape[1]):
            runs = runs_of(memory, words, label, project)
            if runs:
                prices = per_run[moments[label], project]
                for direction in range(len(gains)):
                    gains[direction] -= runs * prices[direction]


@inlined
def _copy(source: Floats, row: int, target: Floats, to: int) -> None:
    for k in range(source.shape[1]):
        target[to, k] = source[row, k]


@kernel
def find_local_upper_bounds(points: Floats, active: Floats, hit: Floats, found: Floats) -> int:
    """Fill `found` so that whatever no point strictly dominates is at most one of them; -1 if too many.

    These are the local upper bounds of Klamroth, Lacour and Vanderpooten. A point strictly below one
    splits it, once for each column. Points come sorted by the first column, so the part that is cut
    in that column is never hit again.
    """
    width, alive, done, comparisons = points.shape[1], whole(1), whole(0), whole(0)
    for k in range(width):
        active[0, k] = OPEN_END
    for point in range(len(points)):
        hits, index = whole(0), whole(0)
        while index < alive:
            below = 0
            for k in range(1, width):
                below += points[point, k] < active[index, k]
            if below < width - 1:
                index += 1
                continue
            _copy(active, index, hit, hits)
            hits, alive = hits + 1, alive - 1
            _copy(active, alive, active, index)
        comparisons += alive * width + (hits * width) ** 2
        if done + alive + hits * width > len(found) or comparisons > _MOST_COMPARISONS:
            return -1
        for index in range(hits):
            _copy(hit, index, found, done)
            found[done, 0] = points[point, 0]
            done += 1
            for cut in range(1, width):
                covered = False
                for other in range(hits):
                    lower, higher = 0, 0
                    for k in range(1, width):
                        lower += k != cut and hit[other, k] < hit[index, k]
                        higher += k != cut and hit[other, k] > hit[index, k]
                    covered |= lower == 0 and (higher > 0 or other < index)
                if not covered:
                    _copy(hit, index, active, alive)
                    active[alive, cut] = points[point, cut]
                    alive += 1
    for index in range(alive):
        _copy(active, index, found, done + index)
    return done + alive


@kernel
def weigh(points: Floats, weights: Floats, sums: Floats) -> None:
    """Add `points @ weights` to `sums`. NumPy would start threads that take the second core for nothing."""
    for row in range(len(points)):
        for k in range(points.shape[1]):
            for column in range(weights.shape[1]):
                sums[row, column] += points[row, k] * weights[k, column]
