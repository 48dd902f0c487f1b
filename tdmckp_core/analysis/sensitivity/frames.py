"""The tables of the What-if page, and their CSV downloads."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd

from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.sensitivity.budget_curve import BudgetCurves
from tdmckp_core.analysis.sensitivity.regret import Comparison
from tdmckp_core.analysis.sensitivity.sweep import Sweep, span_text
from tdmckp_core.analysis.sensitivity.tornado import PERCENT, Tornado
from tdmckp_core.formatting import full_number, heading
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.problem import Problem


def budget_steps_frame(curves: BudgetCurves) -> pd.DataFrame:
    rows = [
        (curve.criterion.name, amount, full_number(value, curve.criterion.unit), plan)
        for curve in curves.curves
        for amount, value, plan in zip(curve.amounts, curve.values, curve.plans, strict=True)
    ]
    return _table(rows, ["Criterion", heading("From a budget of", curves.unit), "Best value", "Plan"])


def tornado_frame(problem: Problem, found: Tornado) -> pd.DataFrame:
    unknown = [None] * len(problem.criteria)
    rows = [
        (swing.label, sign * PERCENT, *(side.vector or unknown), " ".join(side.broken))
        for swing in found.swings
        for sign, side in ((-1, swing.smaller), (1, swing.larger))
    ]
    return _table(rows, ["Input", "Change (%)", *_criteria(problem), "Rules broken"])


def sweep_frame(decision: Decision, found: Sweep) -> pd.DataFrame:
    rows = []
    for name, stretch in zip(found.plan_names(decision.chosen), found.stretches, strict=True):
        plan = stretch[0].best
        change = f"It {plan_changes(decision.chosen, plan).brief(100)}." if plan else stretch[0].fault
        rows.append((span_text(stretch), name, change, plan.text if plan else ""))
    return _table(rows, [f"Value of {found.parameter}", "Best plan", "Against today's", "Plan"])


def regrets_frame(comparison: Comparison) -> pd.DataFrame:
    def cell(regret: float) -> str:
        return "breaks a rule" if math.isinf(regret) else points(regret) if regret else "none"

    by_plan = zip(comparison.plans, comparison.worst_regrets, comparison.regrets, strict=True)
    rows = [(plan.name, cell(worst), *map(cell, regrets)) for plan, worst, regrets in by_plan]
    return _table(rows, ["Name", "Worst regret", *(front.name for front in comparison.fronts)])


def outcomes_frame(comparison: Comparison) -> pd.DataFrame:
    problem = comparison.fronts[0].problem
    unknown = [None] * len(problem.criteria)
    rows = [
        (plan.name, front.name, *(outcome.vector or unknown), " ".join(outcome.broken), plan.text)
        for plan, outcomes in zip(comparison.plans, comparison.outcomes, strict=True)
        for front, outcome in zip(comparison.fronts, outcomes, strict=True)
    ]
    return _table(rows, ["Name", "Scenario", *_criteria(problem), "Rules broken", "Plan"])


def _criteria(problem: Problem) -> list[str]:
    return [heading(criterion.name, criterion.unit) for criterion in problem.criteria]


def _table(rows: Sequence[Sequence[object]], headings: Sequence[str]) -> pd.DataFrame:
    return frame_of((name, [row[k] for row in rows]) for k, name in enumerate(headings))
