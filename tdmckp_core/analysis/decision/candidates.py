"""The candidates for a recommendation, ranked, with the near-empty ones set aside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.analysis.decision.ranking import TIE, Ranking, Scale, differ, scale_for, signs
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Floats, Indices, Plans
from tdmckp_core.workspace.preferences import Preferences

NEAR_EMPTY = 1 / 3
"""A plan is near-empty if it reaches less than this share of the best value on every benefit."""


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

    def rank_others(self, problem: Problem, plans: Plans, scale: Scale | None = None) -> RankedPlans:
        """Other plans by the same measures: the same scale, and the same idea of near-empty."""
        small = near_empty(self.criteria, plans.values, self.plans.values)
        if small.all():
            small = near_empty(self.criteria, plans.values, plans.values)
        return _ranked(problem, plans, self.preferences, scale or self.scale_with(plans.values), small)


def rank_plans(problem: Problem, plans: Plans, preferences: Preferences) -> RankedPlans:
    """Rank one or more plans on their own scale."""
    criteria = problem.criteria
    preferences = preferences.only_for(criterion.name for criterion in criteria)
    scale = scale_for(criteria, plans.values, preferences)
    return _ranked(problem, plans, preferences, scale, near_empty(criteria, plans.values, plans.values))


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
    if preferences.allow_near_empty:
        return False
    if preferences.method == "targets":
        return not preferences.targets
    weights = np.array([preferences.weights.get(criterion.name, 1.0) for criterion in criteria])
    return bool(weights[benefits(criteria, values)].any() or not weights.any())
