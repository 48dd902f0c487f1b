"""The plans that the search for a confident plan has tried, each with its score and its chance."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.candidates import RankedPlans, near_empty
from tdmckp_core.analysis.decision.ranking import ends
from tdmckp_core.analysis.filters import plan_passes
from tdmckp_core.analysis.odds.draws import DRAWS, Draws
from tdmckp_core.analysis.odds.limits import Caps
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.workspace.filters import Filters


@dataclass(frozen=True)
class Trial:
    plan: Plan
    score: float
    chance: float
    is_safe: bool
    excess: float
    """At the confidence, the share by which it passes its tightest limit. Below 0 it has room to spare."""


class Trials:
    """Its draws are not those that odds are reported on."""

    def __init__(self, problem: Problem, ranked: RankedPlans, filters: Filters, confidence: float) -> None:
        self.problem, self.ranked, self.filters = problem, ranked, filters
        self.draws = Draws(self.problem, 2 * DRAWS, seed=1)
        self.limits = Caps(self.problem)
        self.aim = confidence + math.sqrt(confidence * (1 - confidence) / DRAWS)
        """One standard error above the confidence, so that fresh draws seldom disagree."""
        self._greatest = ends(ranked.criteria, ranked.plans.values)[1][None, :]
        # Another plan may differ on a criterion on which all the candidates agree.
        self.scale = ranked.scale_with(np.zeros((1, len(ranked.criteria))))
        self.tried: dict[Plan, Trial] = {}
        self.best: Trial | None = None
        """The best that is safe; while there is none, the safest."""

    def scores(self, values: Floats) -> Floats:
        """Very small plans come last where the ranking sets them aside, and a beaten plan never ties."""
        ranked = self.ranked
        scores = self.scale.scores(values) + 1e-9 * self.scale.scaled(values).sum(axis=1)
        if len(ranked.order) < len(ranked.plans):
            scores -= 10 * near_empty(ranked.criteria, values, self._greatest)
        return np.asarray(scores)

    def weights_alone(self) -> Floats | None:
        """What a unit of each criterion adds to the score, if nothing else bears on which plan is best."""
        costs = self.scale.unit_costs()
        if costs is None or self.filters != Filters() or self.ranked.winner != self.ranked.ranking.order[0]:
            return None
        return -costs if costs[self.problem.minimize_time :].any() else None

    def add(self, plan: Plan) -> Trial | None:
        """None for a plan that breaks a rule or a filter."""
        if known := self.tried.get(plan):
            return known
        if plan.broken or not plan_passes(self.filters, plan):
            return None
        limits = self.limits.for_plan(plan, self.draws)
        chance = limits.chance(uses := limits.uses(plan, self.draws))
        score, excess = self.scores(np.array([plan.vector]))[0], self.excess(uses, limits)
        trial = self.tried[plan] = Trial(plan, float(score), chance, chance >= self.aim, float(excess))
        self.best = max(self.best or trial, trial, key=standing)
        return trial

    def excess(self, uses: Floats, limits: Caps) -> Floats:
        """`uses` ends in an axis of limits and one of draws."""
        wholes = (
            row.limit if row.budget is None else self.problem.budgets[row.budget].limit for row in limits.rows
        )
        sizes = [abs(float(whole)) or 1.0 for whole in wholes]
        shares = (uses - limits.amounts[:, None]) / np.array(sizes)[:, None]
        worst = shares.max(axis=-2, initial=-1.0)
        place = min(math.ceil(self.aim * worst.shape[-1]), worst.shape[-1]) - 1
        return np.asarray(np.partition(worst, place)[..., place])


def standing(trial: Trial) -> tuple[bool, float, float]:
    """Greater is better."""
    return (True, trial.score, trial.chance) if trial.is_safe else (False, trial.chance, trial.score)
