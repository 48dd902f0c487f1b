"""The best valid plan so far under one weighting."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import Floats, SearchResult


class Incumbent:
    def __init__(self, result: SearchResult, weights: Floats) -> None:
        """`weights` are as in `WeightedBound`."""
        self.weights, self.sizes = weights, abs(weights)
        """The weights for values of which less is better."""
        self.plan = plan_at(result.problem, result.plans, int((result.plans.values @ weights).argmin()))

    @property
    def cost(self) -> float:
        return float(self.weights @ self.plan.vector)

    @property
    def size(self) -> float:
        """Its own weighted values, of which a gap is a share."""
        return float(self.sizes @ np.abs(self.plan.vector))

    def is_beaten_by(self, cost: float) -> bool:
        return cost < self.cost - 1e-11 * self.size

    def offer(self, projects: Sequence[int], starts: Sequence[float] = ()) -> None:
        """The model's judge decides, so no tolerance of a solver can let an invalid plan in."""
        with suppress(ProblemError):
            plan = judge(self.plan.problem, projects, starts)
            if not plan.broken and self.is_beaten_by(float(self.weights @ plan.vector)):
                self.plan = plan
