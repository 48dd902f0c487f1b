"""A bound on each criterion's best value that knows that only one run can be first.

The knapsack of `bounds.py` values every run at its best start. Here each run pays a price for the money
and for the project that it uses, and spreads what is left of its gain over the time that it takes. At any
moment one run is under way, so a plan gains at most the best such rate, summed over time, plus the price
of all the money and all the runs that there are. That holds for any prices of 0 or more; the search for
them only makes it tight.
"""

from __future__ import annotations

import math

import numpy as np

from tdmckp_core.model.reach import latest_start
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.optimistic_runs import UNBOUNDED, optimistic_runs, winding_formulas
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

_MOST_PROJECTS = 500
_PRICE_STEPS = 120


def best_in_a_queue(instance: Instance) -> Floats:
    """For each criterion, a value that no plan betters; minus infinity where none is known."""
    best, rows = np.full(len(instance.criteria), -np.inf), np.flatnonzero(instance.most_runs)
    if instance.timeless or not instance.problem.timing.has_time or not 0 < len(rows) <= _MOST_PROJECTS:
        return best
    shortest, counts = instance.shortest[rows], instance.most_runs[rows].astype(float)
    end = min(latest_start(instance.problem), 3 * instance.longest * shortest.max())
    if not 0 < shortest.min() < end:
        return best
    count = int(np.clip(min(3_000 // (1 + winding_formulas(instance)), 30_000 // len(rows)), 8, 200))
    edges = np.append(0.0, np.geomspace(shortest.min() / 2, end, count))
    table = optimistic_runs(instance, edges)[:, rows]
    if table[:, :, 0].min() <= 0:
        return best
    # A run that starts between two edges is spread until its `reach` at the latest. An earlier start has
    # no worse a rate, so each stretch of time takes the earliest start that can reach into it.
    reach = edges[1:, None] + table[:-1, :, 0]
    edges = np.append(edges, reach.max())
    earliest = np.column_stack([column.searchsorted(edges[:-1], side="right") for column in reach.T])
    runs = table[earliest, np.arange(len(rows))]
    paces = np.diff(edges)[:, None] / runs[:, :, 0] * (earliest < count)
    # Runs that start after `end` are not made to queue.
    late = counts * (end < latest_start(instance.problem))
    uses = instance.rules.costs[rows] / np.maximum(instance.rules.limits, 1)
    for column in range(1, table.shape[2]):
        gains = -np.vstack([runs[:, :, column], table[-1, :, column]])
        if 0 < gains.max() < UNBOUNDED**0.5 and (gains[0] != gains[-1]).any():
            best[column - table.shape[2]] = -_least_bound(gains, paces, late, uses, counts)
    return best


def _least_bound(gains: Floats, paces: Floats, late: Floats, uses: Floats, counts: Floats) -> float:
    """`paces` are the runs that would fill each stretch. `gains` has one more row, for the `late` runs."""
    budgets, stretches = uses.shape[1], np.arange(len(paces))
    supply = np.append(np.ones(budgets), counts)
    # Money is priced by the whole budget, so its price moves in larger steps.
    scales = np.append(1 / uses.mean(axis=0).clip(min=1e-4), np.ones(len(counts)))
    scales *= gains[0].clip(min=0).mean()
    prices, drift, least = np.zeros(len(supply)), np.zeros(len(supply)), math.inf
    for step in np.geomspace(0.15, 0.003, _PRICE_STEPS):
        net = (gains - (uses * prices[:budgets]).sum(axis=1) - prices[budgets:]).clip(min=0)
        rates = net[:-1] * paces
        leaders = rates.argmax(axis=1)
        earned = rates[stretches, leaders]
        least = min(least, float(earned.sum() + (net[-1] * late).sum() + (prices * supply).sum()))
        taken = np.bincount(leaders, paces[stretches, leaders] * (earned > 0), len(counts))
        taken += late * (net[-1] > 0)
        demand = np.append((uses * taken[:, None]).sum(axis=0), taken)
        drift = 0.5 * drift + 0.5 * np.clip(demand / supply - 1, -1, 3)
        prices = (prices + step * scales * drift).clip(min=0)
    return least * (1 + CLEAR_GAP)
