"""Whether a calendar has any valid plan among some of its options, whatever that plan is worth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from tdmckp_core.model.judge import judge
from tdmckp_core.model.matrix import Matrix
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.solver.highs import QUICK, run_highs
from tdmckp_core.solver.payments import Payments
from tdmckp_core.solver.program import FIRST, Builder

Answer = Plan | Literal["none", "unknown"]
Limit = tuple[Floats, float, float]
"""An amount for each option, and the least and the most that a plan's may add up to."""


class Feasibility:
    """The problem's rows and any further `limits` as one program, for many questions."""

    def __init__(self, matrix: Matrix, limits: Sequence[Limit] = ()) -> None:
        self._problem, self._options = matrix.problem, matrix.options
        builder = Builder(0)
        columns = builder.columns(np.ones(len(self._options.project)), FIRST)
        builder.every_rule(matrix)
        for amounts, least, most in limits:
            builder.enter(builder.rows(1, least, most), columns, amounts)
        Payments.of(self._problem, self._options).add_to(builder)
        self._program = builder.program()
        self._has_value = ~np.isin(columns, list(self._options.failures))

    def plan_among(self, allowed: Mask, seconds: float, dislike: Floats | None = None) -> Answer:
        """A plan that the judge passes, with options that have little `dislike` if that comes cheaply.

        Leaving a project out is an option too. "unknown" means that the time was too short.
        """
        from highspy import HighsModelStatus

        allowed = allowed & self._has_value
        projects, starts = self._options.project[allowed], self._options.start[allowed]
        if len(np.unique(projects)) < len(self._problem.projects):
            return "none"
        costs = np.zeros(len(projects)) if dislike is None else dislike[allowed]
        payments = len(self._program.lower) - len(allowed)
        program = self._program.only(np.append(allowed, np.ones(payments, np.bool_)))
        options = {"time_limit": seconds, "mip_rel_gap": 0.7, "mip_feasibility_tolerance": 1e-9, **QUICK}
        highs = program.highs(np.pad(costs, (0, payments)), is_whole=True, **options)
        if run_highs(highs) == HighsModelStatus.kInfeasible:
            return "none"
        if not (solution := highs.getSolution()).value_valid:
            return "unknown"
        runs = (np.array(solution.col_value)[: len(starts)] > 0.5) & (starts < math.inf)
        plan = judge(self._problem, projects[runs].tolist(), starts[runs].tolist())
        return "unknown" if plan.broken else plan
