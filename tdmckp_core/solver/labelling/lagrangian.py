"""A completion bound that knows that runs wait for one another, by Lagrangian relaxation.

Each run pays a price for what it uses of every limit: budgets, groups, links, and its project's own runs.
With the limits gone, a recursion over time alone gives the most that is still to be gained from each moment.
That, and the price of all that a label has left, bounds its completions. This holds for any prices of 0 or
more, so the linear program that finds them can only make the bound tight, and never wrong.
"""

from __future__ import annotations

import math

import numpy as np

from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.highs import run_highs
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.bounds import take_off_runs
from tdmckp_core.solver.labelling.kernels.extend import Memory
from tdmckp_core.solver.labelling.memory import runs_to_remember
from tdmckp_core.solver.labelling.optimistic_runs import UNBOUNDED, quick_moments, ticks_in_a_unit
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP
from tdmckp_core.solver.program import NEVER, Builder, Program
from tdmckp_core.solver.steps import STEP_WORK, Steps

_MOST_PROJECTS = 100
_MOST_RULES = 400
_MOST_MOMENTS = 200
_PIVOTS_IN_A_STEP = 200
_MOST_STEPS = 50


def can_be_priced(instance: Instance) -> bool:
    """Whether values depend on the time, and labels remember every run."""
    is_small = instance.size <= _MOST_PROJECTS
    return is_small and not instance.timeless and runs_to_remember(instance) == instance.most_runs.tolist()


class LagrangianBounds(Bounds):
    """As loose as `Bounds` until `find_prices` has ended."""

    def __init__(self, instance: Instance, end: float) -> None:
        """The moments go up to about `end`."""
        self._ticks_until = min(end, _MOST_MOMENTS)
        self._ticks = ticks_in_a_unit(instance, self._ticks_until)
        most = min(_MOST_MOMENTS, quick_moments(instance))
        moments = np.unique(np.linspace(0, end, most))
        if self._ticks:
            last = end * self._ticks
            moments = np.arange(0, last + 1, max(1, math.ceil(last / most))) / self._ticks
        super().__init__(instance, moments, 12 * len(instance.criteria))
        self._unused: Floats = np.full((len(moments), len(self.directions)), np.inf)
        """By moment and direction, the most that a label with no runs could gain."""
        self._per_run = np.zeros((len(moments), instance.size, len(self.directions)))
        """By moment, project and direction, what each of a label's runs takes off that."""

    def find_prices(self) -> Steps[None]:
        instance, moments = self.instance, self.moments
        if (abs(self._runs) >= UNBOUNDED**0.5).any():
            return
        finishes = np.maximum(moments[:, None], instance.earliest) + self._runs[:, :, 0]
        is_open = (finishes <= instance.deadline * (1 + CLEAR_GAP)) & (instance.most_runs > 0)
        following = moments.searchsorted(finishes * (1 + 1e-14), side="right") - 1
        uses, limits = _linear_rules(instance, is_open[0])
        flow = _flow(self._runs[:, :, instance.criteria - instance.time], following, is_open, uses, limits)
        prices = (yield from _prices(flow, self.directions))[: len(limits)]

        paid, own = uses.T @ prices, prices[: instance.size]
        net = np.where(is_open[:, :, None], self.gains.transpose(0, 2, 1) - paid, -np.inf)
        ahead = np.zeros((len(moments), len(self.directions)))
        for moment in reversed(range(len(moments) - 1)):
            ahead[moment] = (net[moment] + ahead[following[moment]]).max(axis=0).clip(min=0)
        # A project's own price is set anew for each moment: the least at which no run of it, then or later,
        # gains more than `ahead` falls. So a project that has lost its worth by waiting counts for nothing.
        excess = net + own + ahead[following] - ahead[:, None]
        worth = np.maximum.accumulate(excess[::-1].clip(min=0))[::-1]
        room = limits[instance.size :] @ prices[instance.size :]
        sizes = (abs(limits) + abs(uses) @ instance.most_runs) @ prices + ahead.max(axis=0)
        self._per_run = np.ascontiguousarray(worth + (paid - own))
        self._unused = ahead + room + instance.most_runs @ worth + CLEAR_GAP * sizes
        self.effort = 1 + self.effort // 4

    def for_any_order(self, rows: Floats, words: Indices, memory: Memory) -> Floats:
        """The knapsack is slower and mostly looser, so it is filled only for labels still in doubt."""
        moments = self._moments_of(rows)
        optimistic = self._own_gains(rows) + self._unused.take(moments, axis=0)
        take_off_runs(memory, words, moments, self._per_run, optimistic)
        doubtful = self._past_a_threshold(optimistic)
        filled = super().for_any_order(rows.take(doubtful, axis=0), words.take(doubtful, axis=0), memory)
        optimistic[doubtful] = np.minimum(optimistic.take(doubtful, axis=0), filled)
        return optimistic

    def _tightened(self, local_bounds: Floats) -> Floats:
        """Where plans finish on whole ticks, each local upper bound can be a tick sooner.

        An efficient vector, made a shade better in a yield, is strictly below one of them in every criterion.
        """
        if self._ticks and self.instance.problem.minimize_time and local_bounds.shape[1] > 1:
            local_bounds[local_bounds[:, 0] <= self._ticks_until, 0] -= 1 / self._ticks
        return local_bounds


def _linear_rules(instance: Instance, can_run: Mask) -> tuple[Floats, Floats]:
    """Every valid plan has `uses @ runs <= limits`. The first rows are the projects' own."""
    matrix, most = matrix_of(instance.problem), instance.most_runs
    uses = np.zeros((len(matrix.room), instance.size))
    uses[matrix.row, matrix.options.project[matrix.option]] = matrix.amount
    # A project that counts once counts no more than its runs, and no less than their share of the most.
    uses /= np.where(matrix.counts_once[:, None] & (uses > 0), np.maximum(most, 1), 1)
    kept = np.argsort(matrix.counts_once, kind="stable")[: _MOST_RULES - instance.size]
    uses, limits = np.vstack([np.eye(instance.size), uses[kept]]), np.append(most, matrix.room[kept])
    uses *= can_run
    # `Builder` would scale any other rows, and their prices with them.
    largest = np.where(uses.any(axis=1), abs(uses).max(axis=1), 1)
    return uses / largest[:, None], limits / largest


def _flow(values: Floats, following: Indices, is_open: Mask, uses: Floats, limits: Floats) -> Program:
    """A plan as a path through the moments, with a column for each run that it may take."""
    builder, (moment, project) = Builder(values.shape[2]), np.nonzero(is_open)
    runs = builder.columns(np.full(len(moment), np.inf), NEVER, values[is_open])
    rules = builder.rows(len(limits), ceiling=limits)
    rule, run = np.nonzero((uses != 0)[:, project])
    builder.enter(rules[rule], runs[run], uses[rule, project[run]])
    leaving = builder.rows(len(is_open), ceiling=np.arange(len(is_open)) == 0)
    builder.enter(leaving[moment], runs)
    builder.enter(leaving[following[is_open]], runs, -1.0)
    return builder.program()


def _prices(flow: Program, directions: Floats) -> Steps[Floats]:
    """By row and direction. Each direction starts from the basis of the one before."""
    from highspy import HighsModelStatus

    prices = np.zeros((len(flow.floor), len(directions)))
    columns = np.arange(len(flow.values), dtype=np.int32)
    highs = flow.highs_in_steps(np.zeros(len(columns)), _PIVOTS_IN_A_STEP)
    for direction, weights in enumerate(directions):
        costs = flow.values @ weights
        unit = abs(costs).max(initial=0.0) or 1.0
        highs.changeColsCost(len(columns), columns, costs / unit)
        for _ in range(_MOST_STEPS):
            run_highs(highs)
            yield STEP_WORK
            if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
                break
        if highs.getModelStatus() == HighsModelStatus.kOptimal:
            prices[:, direction] = np.maximum(-unit * np.array(highs.getSolution().row_dual), 0)
    return prices
