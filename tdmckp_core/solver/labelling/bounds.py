"""Completion bounds: discard a label when known plans beat everything that it can still become.

A direction is a weighting of the criteria. In each, a fractional knapsack over optimistic runs bounds what
any completion can reach: the label's hope. A vector that no known plan beats in every criterion is at most
one of their corners, so in every direction it is at least as good as that corner. If no corner is within a
label's hopes, none of its completions is efficient, nor ties with an efficient plan.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.kernels.bounds import add_best_filling, find_corners, weigh
from tdmckp_core.solver.labelling.kernels.extend import Memory
from tdmckp_core.solver.labelling.model import Model
from tdmckp_core.solver.labelling.optimistic_runs import UNBOUNDED, optimistic_runs
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP
from tdmckp_core.solver.pareto.tree import WORK, Tree, empty_tree, fill_tree, find_each

_MAX_DIRECTIONS = 36
_MAX_CORNERS = 150_000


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
    """Hopes are gains: unlike a label's row, more is better."""

    def __init__(self, model: Model, moments: Floats) -> None:
        """`moments` are ascending times from 0; a label is bounded as at the last one before its finish."""
        self.model, self.moments = model, moments
        optimistic = optimistic_runs(model, moments)[:, :, model.criteria - model.time]
        sizes = np.abs(np.where(np.abs(optimistic[0]) < UNBOUNDED, optimistic[0], 0)).sum(axis=0)
        self.scale: Floats = np.where(sizes > 0, sizes, 1.0)
        count = len(self.scale)
        self.directions = spread_directions(count, min(_MAX_DIRECTIONS, 6 * count + 4)) / self.scale

        self._columns, uses, limits = list(range(model.time)), model.rules.costs, model.rules.limits
        if model.problem.horizon is not None:
            self._columns.append(model.time)
            uses, limits = np.column_stack([uses, model.shortest]), np.append(limits, model.problem.horizon)
        self._limits = np.where(limits > 0, limits, 1.0)
        uses = uses / self._limits
        self._prices = _prices(-self.directions @ optimistic[0].T, uses, model.most_runs)
        if len(limits) > 1 and len(self.directions) * (len(limits) + 1) <= _MAX_DIRECTIONS:
            # Late in a plan one limit alone often binds tighter than the blend that was best at the start.
            self._prices = np.vstack([self._prices, np.eye(len(limits)).repeat(len(self.directions), axis=0)])
            self.directions = np.tile(self.directions, (len(limits) + 1, 1))
        self.gains: Floats = -(optimistic @ self.directions.T).transpose(0, 2, 1) * (model.most_runs > 0)
        self.sizes: Floats = self._prices @ uses.T
        self._margins = CLEAR_GAP * (1 + np.abs(self.gains[0]) @ model.most_runs)
        self._corners: Tree | None = None

    @property
    def knows_plans(self) -> bool:
        return self._corners is not None

    def fresh(self) -> Bounds:
        """A copy that learns on its own, as each thread needs."""
        return copy.copy(self)

    def learn(self, points: Floats) -> None:
        """Take the criteria of valid plans as the ones to beat. Any of them may be left out."""
        count = points.shape[1]
        points = points[np.lexsort(points.T[::-1])]
        stride = 1 + len(points) // (8_000 if count <= 3 else 3_000 if count == 4 else 4_000 // count)
        buffers = [np.empty((_MAX_CORNERS, count)) for _ in range(3)]
        while (found := find_corners(points[::stride].copy(), *buffers)) < 0:
            stride *= 3
        self._corners = empty_tree(weighted_sums(buffers[-1][:found], -self.directions))
        fill_tree(self._corners, np.arange(found))

    def hopeful(self, hopes: Floats) -> tuple[Indices, int]:
        """The labels that can still become efficient, and the work that it took to tell."""
        if self._corners is None:
            return np.arange(len(hopes)), 0
        found, work = np.empty(len(hopes), np.int64), self._corners.state[WORK]
        find_each(self._corners, np.ascontiguousarray(hopes + self._margins), found)
        return np.flatnonzero(found >= 0), int(self._corners.state[WORK] - work) + hopes.size

    def hopes_in_any_order(self, rows: Floats, words: Indices, memory: Memory) -> Floats:
        """For labels that may go on with any run that they have left."""
        hopes, model = self._own_gains(rows), self.model
        moments = self.moments.searchsorted(rows[:, model.time], side="right") - 1
        left = np.empty(model.size)
        add_best_filling(
            memory, model.most_runs, words, moments, self._rooms(rows), *self._ranked, left, hopes
        )
        return hopes

    def hopes_from(self, rows: Floats, remaining: Indices) -> Floats:
        """For labels that may go on with the `remaining` projects only."""
        hopes, rooms = self._own_gains(rows), self._rooms(rows)
        counts = np.zeros(self.model.size)
        counts[remaining] = self.model.most_runs[remaining]
        for direction, (order, gains, sizes) in enumerate(zip(*(t[0] for t in self._ranked), strict=True)):
            taken = counts[order] * (gains > 0)
            filled, gained = (np.append(0.0, np.cumsum(taken * each)) for each in (sizes, gains))
            hopes[:, direction] += np.interp(rooms[:, direction], filled, gained)
        return hopes

    def best_possible(self) -> Floats:
        """For each criterion, a value that no plan beats; minus infinity where none is known."""
        model, best = self.model, np.full(len(self.scale), -np.inf)
        hopes = self.hopes_from(np.zeros((1, model.width)), np.arange(model.size))[0]
        # Runs that only lose are left out of a hope, but a plan cannot do without the mandatory ones.
        hopes += np.minimum(self.gains[0][:, model.rules.mandatory], 0).sum(axis=1)
        for weights, hope in zip(self.directions, hopes, strict=True):
            if np.count_nonzero(weights) == 1 and hope / weights.max() < UNBOUNDED**0.5:
                best[weights.argmax()] = max(best[weights.argmax()], -hope / weights.max())
        if model.problem.minimize_time:
            best[0] = (model.earliest + model.shortest)[model.rules.mandatory].max(initial=best[0])
        return best

    @cached_property
    def _ranked(self) -> tuple[Indices, Floats, Floats]:
        sizes = np.broadcast_to(self.sizes, self.gains.shape)
        order = _by_worth(self.gains, sizes)
        gains, sizes = (
            np.ascontiguousarray(np.take_along_axis(t, order, axis=-1)) for t in (self.gains, sizes)
        )
        return np.ascontiguousarray(order), gains, sizes

    def _own_gains(self, rows: Floats) -> Floats:
        return weighted_sums(rows[:, self.model.criteria], -self.directions)

    def _rooms(self, rows: Floats) -> Floats:
        return weighted_sums(np.maximum(1 - rows[:, self._columns] / self._limits, 0) + 1e-11, self._prices)


def most_promising(hopes: Floats, count: int) -> Indices:
    """The labels that come nearest to the best hope in some direction, in their old order."""
    shortfall = (hopes.max(axis=0) - hopes).min(axis=1)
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
