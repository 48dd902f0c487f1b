"""Scores and an order for plans, from weights, targets or TOPSIS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.problem import Criterion
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.workspace.preferences import Method, Preferences

AUGMENTATION = 1e-6
"""The weight of the sum in Wierzbicki's function: it only settles ties on the worst miss."""
TIE = 1e-11
"""Scores this close are equal, so that the rounding of a change of unit cannot reorder plans."""


@dataclass(frozen=True, eq=False)
class Ranking:
    order: Indices
    """Rows, best first."""
    scores: Floats
    """By row; higher is better."""


@dataclass(frozen=True, eq=False)
class Scale:
    """Preferences fixed to one scale, so that plans from anywhere can be scored alike.

    A criterion on which the scale has no length cannot tell plans apart. It is left out: all arrays
    here have one entry for each of `columns`.
    """

    criteria: tuple[Criterion, ...]
    method: Method
    columns: Indices
    worst: Floats
    best: Floats
    weights: Floats
    """As the user gave them; all 1 where none of them is above 0."""
    targets: Floats
    """On the scale: 0 is the worst value and 1 the best."""

    def scaled(self, values: Floats) -> Floats:
        return (values[:, self.columns] - self.worst) / (self.best - self.worst)

    def unit_costs(self) -> Floats | None:
        """For each criterion, what a unit of it takes off the score. None unless that is a weighted sum."""
        if self.method != "weights" or not len(self.columns):
            return None
        costs, shares = np.zeros(len(self.criteria)), self.weights / self.weights.max()
        costs[self.columns] = shares / shares.sum() / (self.worst - self.best)
        return costs

    def scores(self, values: Floats) -> Floats:
        scaled = self.scaled(values)
        if not len(self.columns):
            return np.full(len(values), 0.0 if self.method == "targets" else 1.0)
        if self.method == "targets":
            surplus = scaled - self.targets
            return np.asarray(surplus.min(axis=1) + AUGMENTATION * surplus.sum(axis=1))
        shares = self.weights / self.weights.max()
        return weighted_scores(self.method, scaled, (shares / shares.sum())[None, :]).ravel()

    def rank(self, values: Floats) -> Ranking:
        """Of plans that tie, the one whose weakest point is best comes first, then the one that does more."""
        scores, scaled = _without_noise(self.scores(values)), self.scaled(values)
        maximised = (self.best > self.worst).astype(float)
        keys = [scaled @ maximised, scaled.sum(axis=1), scaled.min(axis=1, initial=np.inf)]
        tie_breaks = [-_without_noise(key) for key in keys] if len(self.columns) else []
        return Ranking(np.lexsort([*tie_breaks, -scores]), scores)


def rank(criteria: Sequence[Criterion], values: Floats, preferences: Preferences) -> Ranking:
    """Rank the rows of `values`, each criterion scaled to its range among them. O(n log n)."""
    return scale_for(criteria, values, preferences).rank(values)


def scale_for(criteria: Sequence[Criterion], values: Floats, preferences: Preferences) -> Scale:
    """The scale on which the worst of `values` is 0 and the best is 1."""
    preferences = preferences.checked(criteria)
    weights = np.array([preferences.weights.get(c.name, 1.0) for c in criteria], np.float64)
    targets = np.array([preferences.targets.get(c.name, math.nan) for c in criteria], np.float64)
    worst, best = ends(criteria, values if len(values) else np.zeros((1, len(criteria))))
    columns = np.flatnonzero(differ(worst, best))
    worst, best, weights, targets = worst[columns], best[columns], weights[columns], targets[columns]
    with np.errstate(over="ignore"):
        on_scale = np.clip((targets - worst) / (best - worst), -1e9, 1e9)
    weights, targets = weights if weights.any() else np.ones(len(columns)), np.nan_to_num(on_scale, nan=1.0)
    return Scale(tuple(criteria), preferences.method, columns, worst, best, weights, targets)


def weighted_scores(method: Method, scaled: Floats, weightings: Floats) -> Floats:
    """A row of scores for each weighting. No score falls when a scaled value rises."""
    if method != "topsis":
        return weightings @ scaled.T
    # A plan from off the scale must not gain by being worse than the worst, nor lose by beating the best.
    from_worst = np.sqrt(weightings**2 @ (np.maximum(scaled, 0) ** 2).T)
    from_best = np.sqrt(weightings**2 @ (np.maximum(1 - scaled, 0) ** 2).T)
    return np.asarray(from_worst / (from_worst + from_best))


def signs(criteria: Sequence[Criterion]) -> Floats:
    return np.array([criterion.sign for criterion in criteria])


def ends(criteria: Sequence[Criterion], values: Floats) -> tuple[Floats, Floats]:
    """Each criterion's worst value and its best."""
    sign = signs(criteria)
    return sign * (sign * values).max(axis=0), sign * (sign * values).min(axis=0)


def differ(a: Floats, b: Floats) -> NDArray[np.bool_]:
    """Where two values differ by more than rounding noise."""
    return np.asarray(np.abs(a - b) > NOISE * np.maximum(np.abs(a), np.abs(b)))


def _without_noise(numbers: Floats) -> Floats:
    """Each run of numbers that are within `TIE` of their neighbours takes the value of its first."""
    order = np.argsort(numbers)
    ascending = numbers[order]
    starts = np.diff(ascending, prepend=-np.inf) > TIE
    cleaned = np.empty_like(numbers)
    cleaned[order] = ascending[starts][np.cumsum(starts) - 1]
    return cleaned
