"""The candidates for a recommendation, ranked, with the near-empty ones set aside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.analysis.decision.ranking import TIE, Ranking, Scale, differ, scale_for, signs
from tdmckp_core.formatting import is_money
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Floats, Indices, Plans
from tdmckp_core.workspace.preferences import Preferences

NEAR_EMPTY = 1 / 3
"""A plan is near-empty if it reaches less than this share of the best value on every benefit."""
BURDEN_SHARE = 0.2
"""Until weights are given, criteria that are best served by doing nothing share this much of the weight."""


@dataclass(frozen=True, eq=False)
class RankedPlans:
    problem: Problem
    plans: Plans
    preferences: Preferences
    scale: Scale
    ranking: Ranking
    near_empty: NDArray[np.bool_]
    order: Indices
    """The rows that can be recommended, best first. Never empty."""

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.scale.criteria

    @property
    def winner(self) -> int:
        return int(self.order[0])

    @cached_property
    def unit_worth(self) -> Floats:
        """What a unit of each criterion adds to a weighted score, but for a common factor.

        A criterion on which all candidates agree has its value's own size as its range.
        """
        low, high = self.plans.values.min(axis=0), self.plans.values.max(axis=0)
        ranges = np.where(differ(low, high), high - low, np.where(low, np.abs(low), 1.0))
        weights = np.array([self.preferences.weights.get(c.name, 1.0) for c in self.criteria])
        if self.preferences.method == "targets" or not weights.any():
            weights = np.ones(len(weights))
        return np.asarray(-signs(self.criteria) * weights / ranges)

    def main_criterion(self, among: Sequence[int]) -> int:
        """The one in which to state what the others are worth: a benefit, and in money if there is one."""
        criteria = self.criteria
        return min(among, key=lambda k: (criteria[k].sense == "min", not is_money(criteria[k].unit)))

    def plan(self, row: int, name: str = "") -> Plan:
        return plan_at(self.problem, self.plans, row).called(name)

    def scale_with(self, others: Floats) -> Scale:
        """The scale, fit to score other plans too.

        A criterion on which all candidates agree has no range, as a lone criterion never has. Where one of
        `others` departs from that value, the value's own size serves as the range.
        """
        low, high = self.plans.values.min(axis=0), self.plans.values.max(axis=0)
        for column in np.flatnonzero(~differ(low, high) & differ(others, low).any(axis=0)):
            size = abs(low[column]) or np.abs(others[:, column]).max()
            sign = self.criteria[column].sign
            (low if sign < 0 else high)[column] += sign * size
        return scale_for(self.criteria, np.array([low, high]), self.preferences)

    def lead(self, values: Sequence[float], rival: Sequence[float]) -> float:
        """How far one plan scores above another; 0 for a tie."""
        pair = np.array([values, rival])
        own, other = self.scale_with(pair).scores(pair)
        return float(own - other) if abs(own - other) > TIE else 0.0

    def place(self, values: Sequence[float]) -> int:
        """Where a plan with these values would come among those that can be recommended, from 1."""
        plan = np.array([values])
        scale = self.scale_with(plan)
        return 1 + int((scale.scores(self.plans.values[self.order]) > scale.scores(plan) + TIE).sum())

    def rank_others(self, problem: Problem, plans: Plans) -> RankedPlans:
        """Other plans by the same measures: the same scale, and the same idea of near-empty."""
        small = near_empty(self.criteria, plans.values, self.plans.values)
        if small.all():
            small = near_empty(self.criteria, plans.values, plans.values)
        return _ranked(problem, plans, self.preferences, self.scale_with(plans.values), small)


def rank_plans(problem: Problem, plans: Plans, preferences: Preferences) -> RankedPlans:
    """Rank one or more plans on their own scale."""
    criteria = problem.criteria
    preferences = preferences.only_for(criterion.name for criterion in criteria)
    if not preferences.weights and preferences.method != "targets":
        preferences = replace(preferences, weights=starting_weights(criteria, plans.values))
    scale = scale_for(criteria, plans.values, preferences)
    return _ranked(problem, plans, preferences, scale, near_empty(criteria, plans.values, plans.values))


def starting_weights(criteria: Sequence[Criterion], values: Floats) -> dict[str, float]:
    """Each benefit has 1. With as much on time and risk, a plan that leaves the money unspent would win."""
    good = benefits(criteria, values)
    varies = differ(values.min(axis=0), values.max(axis=0))
    gains = int(varies[good].sum())
    burdens = int(varies.sum()) - gains
    light = min(1.0, BURDEN_SHARE / (1 - BURDEN_SHARE) * gains / burdens) if gains and burdens else 1.0
    return {c.name: 1.0 if k in good else light for k, c in enumerate(criteria)}


def benefits(criteria: Sequence[Criterion], values: Floats) -> Indices:
    """The criteria on which some plan is better than doing nothing. Time and risk are usually not."""
    return np.flatnonzero((-signs(criteria) * values).max(axis=0) > 0)


def near_empty(criteria: Sequence[Criterion], values: Floats, rivals: Floats) -> NDArray[np.bool_]:
    """Which of `values` do next to nothing, beside the best that `rivals` reach."""
    good = benefits(criteria, rivals)
    if not len(good):
        return np.zeros(len(values), dtype=np.bool_)
    gains, best = (-signs(criteria) * values)[:, good], (-signs(criteria) * rivals)[:, good].max(axis=0)
    return np.asarray((gains / best < NEAR_EMPTY - TIE).all(axis=1))


def _ranked(
    problem: Problem, plans: Plans, preferences: Preferences, scale: Scale, small: NDArray[np.bool_]
) -> RankedPlans:
    ranking = scale.rank(plans.values)
    order = ranking.order
    if _sets_aside(scale.criteria, plans.values, preferences):
        order = order[~small[order]]
    return RankedPlans(problem, plans, preferences, scale, ranking, small, order)


def _sets_aside(criteria: Sequence[Criterion], values: Floats, preferences: Preferences) -> bool:
    """Not where the user has said how much they want, or that no benefit counts."""
    if preferences.allow_near_empty or any(criterion.changes for criterion in criteria):
        return False
    if preferences.method == "targets":
        return not preferences.targets
    weights = np.array([preferences.weights.get(criterion.name, 1.0) for criterion in criteria])
    return bool(weights[benefits(criteria, values)].any() or not weights.any())
