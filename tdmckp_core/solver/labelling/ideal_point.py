"""End the search when one plan meets the bound in every criterion.

No plan betters the sum of every gain that any run can make and the least loss of each mandatory project. A
plan that reaches this ideal point dominates or ties all others, so the front is its one vector. A plan that
ties needs every run that can clearly gain, so one with no other run is also the cheapest.
"""

from __future__ import annotations

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import MAX_ALTERNATIVES
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.optimistic_runs import optimistic_runs
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

_MOST_SWAPS = 200


class IdealPoint:
    def __init__(self, instance: Instance) -> None:
        self._instance, mandatory = instance, instance.rules.mandatory
        best = optimistic_runs(instance, np.zeros(1))[0][:, instance.criteria - instance.time]
        gains, losses = instance.most_runs @ best.clip(max=0), best[mandatory].clip(min=0).sum(axis=0)
        self._point, self._sizes = gains + losses, losses - gains
        self._needed = instance.most_runs * (best < -CLEAR_GAP * self._sizes).any(axis=1)
        once = with_prerequisites(instance.problem, [*mandatory, *np.flatnonzero(self._needed)])
        self._needed[once] = self._needed[once].clip(min=1)

    def ties_of(self, plan: tuple[int, ...]) -> Sequences | None:
        """Orders of the plan's needed runs that are ideal, if there are more than a result lists.

        With fewer, only the label search can tell that none is missing.
        """
        instance, plan = self._instance, tuple(row for row in plan if self._needed[row])
        has_just_needed = np.array_equal(np.bincount(plan, minlength=instance.size), self._needed)
        if not has_just_needed or not instance.problem.timing.has_time:
            return None
        found = self._ideal_among([plan])
        for order in found:
            places = range(len(order) - 1)[-_MOST_SWAPS:]
            swapped = [(*order[:at], order[at + 1], order[at], *order[at + 2 :]) for at in places]
            found += self._ideal_among([other for other in swapped if other not in found])
            if len(found) > MAX_ALTERNATIVES + 1:
                return Sequences.of(found)
        return None

    def _ideal_among(self, orders: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        instance = self._instance
        rows, _ = instance.value(Sequences.of(orders))
        is_ideal = (rows[:, instance.criteria] <= self._point + NOISE / 4 * self._sizes).all(axis=1)
        return [orders[k] for k in np.flatnonzero(is_ideal & np.isfinite(rows[:, instance.time]))]
