"""What the projects still to be decided can do to a label's money and time, where order cannot matter.

A project is idle if it improves nothing and no rule can ask for it. Leaving out the idle ones makes no plan
worse or invalid. So where there is room for all the others, a plan that lacks a run which does only good is
dominated: by itself without its idle projects, and with that run.
"""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.problem import LARGEST
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.memory import named_by_rules
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

_MOST_TOTALS = 2048
_MOST_STAGES_WITH_TOTALS = 24


class Outlook:
    def __init__(self, instance: Instance, steps: Floats, order: list[int], by_amount: bool) -> None:
        """`steps` has, for each project, what a run adds to a label's row."""
        all_runs = steps.clip(max=LARGEST) * instance.most_runs[:, None]
        uses = all_runs[:, : instance.time + 1]
        helpful_runs = instance.most_runs * ~_idle(instance, steps)
        helpful = uses.clip(min=0) * (helpful_runs > 0)[:, None]
        time_limit = -1 if instance.problem.minimize_time else instance.deadline.min()
        limits = np.append(instance.rules.limits, time_limit)
        has_room = not by_amount and bool((helpful.sum(axis=0) <= limits).all())
        certain = _only_good(instance, steps) & has_room
        self.certain_runs = np.flatnonzero(certain).repeat(instance.most_runs[certain])
        self.order = np.array([row for row in order if not certain[row]], np.int64)
        """The other projects, one for each stage."""
        self.has_negative_costs = bool((uses < 0).any())
        self.highest = instance.rules.limits - _from_each_on(uses[self.order, :-1].clip(max=0))
        """By stage, the most that a label may have spent, given the negative costs still ahead."""
        self._limits, self._ample = limits, limits - _from_each_on(helpful[self.order])
        self._totals = [
            _totals_ahead(costs[self.order], helpful_runs[self.order]) for costs in instance.rules.costs.T
        ]

    def levelled(self, rows: Floats, stage: int) -> Floats:
        """The rows, with the money and time that no helpful runs from `stage` on can use counted as used.

        Take a label whose levelled row is dominated, clearly so in its yields, and any completion of it.
        Without its idle projects, that fits after the dominator too, and makes a strictly better plan.
        """
        rows = rows.copy()
        for k, ample in enumerate(self._ample[stage].tolist()):
            if k < len(self._totals) and (totals := self._totals[k].get(stage)) is not None:
                usable = totals[totals.searchsorted(self._limits[k] - rows[:, k], side="right") - 1]
                rows[:, k] = self._limits[k] - usable
            elif 0 < ample < np.inf:
                np.maximum(rows[:, k], ample, out=rows[:, k])
        return rows


def _totals_ahead(costs: Floats, runs: Indices) -> dict[int, Floats]:
    """For the last stages, where they are few, all that the runs from there on can cost together. Sorted."""
    totals = {len(costs): np.zeros(1)}
    for stage in range(len(costs))[::-1][:_MOST_STAGES_WITH_TOTALS]:
        if len(totals[stage + 1]) * runs[stage] > _MOST_TOTALS:
            break
        totals[stage] = np.unique(totals[stage + 1] + costs[stage] * np.arange(runs[stage] + 1)[:, None])
    return totals


def _from_each_on(amounts: Floats) -> Floats:
    """For each stage, and for the end, the sums of the rows that are still ahead."""
    return np.vstack([amounts[::-1].cumsum(axis=0)[::-1], np.zeros(amounts.shape[1])])


def _idle(instance: Instance, steps: Floats) -> Mask:
    idle = np.asarray((steps >= 0).all(axis=1))
    idle[instance.rules.mandatory] = False
    for row, prerequisites in enumerate(instance.problem.constraints.requires):
        idle[list(prerequisites)] = False
        idle[row] &= all(amount >= 0 for amount in instance.group_amounts[row].values())
    return idle


def _only_good(instance: Instance, steps: Floats) -> Mask:
    """The projects that clearly gain in some criterion, lose in none, and are in no rule but the budgets."""
    yields = steps[:, instance.time + 1 :] * (instance.most_runs > 0)[:, None]
    clear = CLEAR_GAP * (np.abs(yields) * instance.most_runs[:, None]).sum(axis=0)
    in_rules = zip(
        named_by_rules(instance), instance.problem.constraints.requires, instance.group_amounts, strict=True
    )
    free = np.array([not any(ties) for ties in in_rules])
    free &= instance.deadline.min() == instance.deadline.max()
    return np.asarray(free & (yields <= 0).all(axis=1) & (yields < -clear).any(axis=1))
