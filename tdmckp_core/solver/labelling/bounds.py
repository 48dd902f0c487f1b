"""Completion bounds: discard a label when incumbents, the known plans, dominate all that it can still become.

A direction is a weighting of the criteria. In each, a fractional knapsack over optimistic runs bounds what
any completion can gain. A vector that no incumbent strictly dominates is at most one of their local upper
bounds, so in every direction it is at least as good as that one. If a label's optimistic gains reach no
local upper bound, none of its completions is efficient, nor ties with an efficient plan.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.bounds import add_best_filling, find_local_upper_bounds, weigh
from tdmckp_core.solver.labelling.kernels.extend import Memory
from tdmckp_core.solver.labelling.optimistic_runs import UNBOUNDED, optimistic_runs
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP
from tdmckp_core.solver.pareto.tree import WORK, Tree, empty_tree, fill_tree, find_each

_MAX_DIRECTIONS = 36
_MAX_LOCAL_BOUNDS = 150_000


def spread_directions(criteria: int, most: int) -> Floats:
    """Evenly spread weights that sum to 1, the single criteria among them."""
    steps = 1
    while 1 < math.comb(steps + criteria, criteria - 1) <= most:
        steps += 1
    picks = combinations_with_replacement(range(criteria), steps)
    return np.array([np.bincount(pick, minlength=criteria) for pick in picks]) / steps


def weighted_sums(points: Floats, weightings: Floats) -> Floats:
    """A row for each point, with a column for each weighting."""
    sums = np.zeros((len(points), len(weightings)))
    weigh(np.ascontiguousarray(points), weightings.T.copy(), sums)
    return sums


class Bounds:
    """Bounds are on gains: unlike a label's row, more is better."""

    def __init__(self, instance: Instance, moments: Floats, directions: int | None = None) -> None:
        """`moments` are ascending times from 0; a label is bounded as at the last one before its finish."""
        self.instance, self.moments = instance, moments
        self._runs = optimistic_runs(instance, moments)
        runs = self._runs[:, :, instance.criteria - instance.time]
        sizes = np.abs(np.where(np.abs(runs[0]) < UNBOUNDED, runs[0], 0)).sum(axis=0)
        self.scale: Floats = np.where(sizes > 0, sizes, 1.0)
        count = len(self.scale)
        directions = min(_MAX_DIRECTIONS, directions or 6 * count + 4)
        self.directions = spread_directions(count, directions) / self.scale

        self._columns, uses, limits = list(range(instance.time)), instance.rules.costs, instance.rules.limits
        if np.isfinite(horizon := instance.problem.constraints.horizon):
            self._columns.append(instance.time)
            uses = np.column_stack([uses, instance.shortest])
            limits = np.append(limits, horizon)
        self._limits = np.where(limits > 0, limits, 1.0)
        uses = uses / self._limits
        self._prices = _prices(-self.directions @ runs[0].T, uses, instance.most_runs)
        if len(limits) > 1 and len(self.directions) * (len(limits) + 1) <= _MAX_DIRECTIONS:
            # Late in a plan one limit alone often binds tighter than the blend that was best at the start.
            self._prices = np.vstack([self._prices, np.eye(len(limits)).repeat(len(self.directions), axis=0)])
            self.directions = np.tile(self.directions, (len(limits) + 1, 1))
        self.gains: Floats = -(runs @ self.directions.T).transpose(0, 2, 1) * (instance.most_runs > 0)
        self.sizes: Floats = self._prices @ uses.T
        self._margins = np.zeros(len(self.directions))
        self.effort = 1 + min(instance.size, 2 * instance.longest) // 6
        """The work of `for_any_order`, for each label and direction."""
        self._local_bounds: Tree | None = None
        self._thresholds = np.full(len(self.directions), -np.inf)

    @property
    def has_incumbents(self) -> bool:
        return self._local_bounds is not None

    def fresh(self) -> Bounds:
        """A copy with incumbents of its own, as each thread needs."""
        return copy.copy(self)

    def set_incumbents(self, points: Floats) -> None:
        """Take the criteria of valid plans as the incumbents. Any of them may be left out."""
        # Rounding grows with the losses too, and the optimistic runs may show none of them.
        largest = self.directions @ np.abs(points).max(axis=0, initial=0.0)
        self._margins = CLEAR_GAP * (1 + np.abs(self.gains[0]) @ self.instance.most_runs + largest)
        count = points.shape[1]
        points = points[np.lexsort(points.T[::-1])]
        stride = 1 + len(points) // (8_000 if count <= 3 else 3_000 if count == 4 else 4_000 // count)
        buffers = [np.empty((_MAX_LOCAL_BOUNDS, count)) for _ in range(3)]
        while (found := find_local_upper_bounds(points[::stride].copy(), *buffers)) < 0:
            stride *= 3
        needed = weighted_sums(self._tightened(buffers[-1][:found]), -self.directions)
        self._local_bounds = empty_tree(needed)
        fill_tree(self._local_bounds, np.arange(len(needed)))
        # Each local upper bound is put under the direction in which it is hardest to reach.
        hardest = (needed - needed.max(axis=0)).argmax(axis=1)
        self._thresholds = np.full(len(self.directions), np.inf)
        np.minimum.at(self._thresholds, hardest, needed[np.arange(len(needed)), hardest])

    def promising(self, optimistic: Floats) -> tuple[Indices, int]:
        """The labels that can still become efficient, and the work that it took to tell."""
        if self._local_bounds is None:
            return np.arange(len(optimistic)), 0
        labels, work = self._past_a_threshold(optimistic), self._local_bounds.state[WORK]
        found = np.empty(len(labels), np.int64)
        find_each(self._local_bounds, optimistic.take(labels, axis=0) + self._margins, found)
        return labels[found >= 0], int(self._local_bounds.state[WORK] - work) + optimistic.size

    def for_any_order(self, rows: Floats, words: Indices, memory: Memory) -> Floats:
        """For labels that may go on with any run that they have left."""
        optimistic, instance = self._own_gains(rows), self.instance
        moments, left = self._moments_of(rows), np.empty(instance.size)
        add_best_filling(
            memory, instance.most_runs, words, moments, self._rooms(rows), *self._ranked, left, optimistic
        )
        return optimistic

    def for_remaining(self, rows: Floats, remaining: Indices) -> Floats:
        """For labels that may go on with the `remaining` projects only."""
        optimistic, rooms = self._own_gains(rows), self._rooms(rows)
        counts = np.zeros(self.instance.size)
        counts[remaining] = self.instance.most_runs[remaining]
        if (frees := self.sizes < 0).any():
            # Runs that free room are all taken at first. To give one up is then an item like any other.
            optimistic += (self.gains[0] * frees) @ counts
            rooms -= (self.sizes * frees) @ counts * (1 + 1e-11)
        order, gains, sizes = (table[0] for table in self._ranked)
        sums = np.zeros((2, len(order), self.instance.size + 1))
        sums[:, :, 1:] = (counts[order] * (gains > 0) * [sizes, gains]).cumsum(axis=2)
        for direction, (filled, gained) in enumerate(zip(*sums, strict=True)):
            optimistic[:, direction] += np.interp(rooms[:, direction], filled, gained)
        return optimistic

    def best_possible(self) -> Floats:
        """For each criterion, a value that no plan betters; minus infinity where none is known."""
        instance, best = self.instance, np.full(len(self.scale), -np.inf)
        optimistic = self.for_remaining(np.zeros((1, instance.width)), np.arange(instance.size))[0]
        # Runs that only lose are left out of a bound, but a plan cannot do without the mandatory ones.
        optimistic += np.minimum((self.gains[0] * (self.sizes >= 0))[:, instance.rules.mandatory], 0).sum(
            axis=1
        )
        for weights, gain in zip(self.directions, optimistic, strict=True):
            if np.count_nonzero(weights) == 1 and gain / weights.max() < UNBOUNDED**0.5:
                best[weights.argmax()] = max(best[weights.argmax()], -gain / weights.max())
        if instance.problem.minimize_time:
            best[0] = (instance.earliest + instance.shortest)[instance.rules.mandatory].max(initial=best[0])
        return best

    def prices_of_room(self) -> Floats:
        """By direction, the gain for its size of the best run that does not fit; 0 if all that gain do."""
        order, gains, sizes = (table[0] for table in self._ranked)
        is_left_out = (sizes * self.instance.most_runs[order]).cumsum(axis=1) > 1
        return np.asarray((is_left_out * gains / np.maximum(sizes, 1e-150)).max(axis=1, initial=0.0))

    @cached_property
    def _ranked(self) -> tuple[Indices, Floats, Floats]:
        gains = np.where(self.sizes < 0, -self.gains, self.gains)
        sizes = np.broadcast_to(np.abs(self.sizes), gains.shape)
        order = _by_worth(gains, sizes)
        gains, sizes = np.take_along_axis(gains, order, -1), np.take_along_axis(sizes, order, -1)
        return order.copy(), gains.copy(), sizes.copy()  # Contiguous, as the kernel is compiled for.

    def _tightened(self, local_bounds: Floats) -> Floats:
        return local_bounds

    def _past_a_threshold(self, optimistic: Floats) -> Indices:
        """The other labels reach no local upper bound."""
        return np.flatnonzero((optimistic >= self._thresholds - self._margins).any(axis=1))

    def _moments_of(self, rows: Floats) -> Indices:
        return self.moments.searchsorted(rows[:, self.instance.time], side="right") - 1

    def _own_gains(self, rows: Floats) -> Floats:
        return weighted_sums(rows[:, self.instance.criteria], -self.directions)

    def _rooms(self, rows: Floats) -> Floats:
        return weighted_sums(np.maximum(1 - rows[:, self._columns] / self._limits, 0) + 1e-11, self._prices)


def most_promising(optimistic: Floats, count: int) -> Indices:
    """The labels that come nearest to the best bound in some direction, in their old order."""
    shortfall = (optimistic.max(axis=0) - optimistic).min(axis=1)
    return np.sort(np.argsort(shortfall, kind="stable")[:count])


def _by_worth(gains: Floats, sizes: Floats) -> Indices:
    return np.argsort(np.where(gains > 0, -gains / np.maximum(sizes, 1e-150), 0), axis=-1, kind="stable")


def _prices(gains: Floats, uses: Floats, counts: Indices) -> Floats:
    """For each direction, weights that blend the limits into one. Any are valid; these make it tight."""
    prices = np.full((len(gains), uses.shape[1]), 1 / uses.shape[1])
    best_prices, best = prices.copy(), np.full(len(gains), np.inf)
    for step in range(0 if uses.shape[1] == 1 else min(200, 100_000 // (len(uses) + 1))):
        sizes = np.maximum(prices @ uses.T, 1e-150)
        order = _by_worth(gains, sizes)
        wanted = np.take_along_axis(sizes * counts * (gains > 0), order, axis=1)
        taken = np.empty_like(gains)
        np.put_along_axis(taken, order, np.clip(1 - wanted.cumsum(axis=1) + wanted, 0, wanted), axis=1)
        taken /= sizes
        bound = (taken * gains).sum(axis=1)
        best_prices[bound < best], best = prices[bound < best], np.minimum(bound, best)
        prices = prices * np.exp(np.clip(taken @ uses - 1, -1, 1) * 4 / math.sqrt(step + 1))
        prices /= prices.sum(axis=1, keepdims=True)
    return best_prices
