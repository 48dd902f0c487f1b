"""The tables of the What-if page, and their CSV downloads."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.challenges import change_of_projects
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.sensitivity.budget_curve import BudgetCurves
from tdmckp_core.analysis.sensitivity.regret import Comparison
from tdmckp_core.analysis.sensitivity.sweep import Sweep
from tdmckp_core.analysis.sensitivity.tornado import Tornado
from tdmckp_core.formatting import heading
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.problem import Problem


def budget_steps_frame(curves: BudgetCurves) -> pd.DataFrame:
    rows = [
        (curve.criterion.name, amount, value, plan)
        for curve in curves.curves
        for amount, value, plan in zip(curve.amounts, curve.values, curve.plans, strict=True)
    ]
    return _table(rows, ["Criterion", "From a budget of", "Best value", "Plan"])


def tornado_frame(problem: Problem, found: Tornado) -> pd.DataFrame:
    unknown = [None] * len(problem.criteria)
    rows = [
        (swing.label, sign * found.percent, *(side.vector or unknown), " ".join(side.broken))
        for swing in found.swings
        for sign, side in ((-1, swing.smaller), (1, swing.larger))
    ]
    return _table(rows, ["Input", "Change (%)", *_criteria(problem), "Rules broken"])


def sweep_frame(advice: Advice, found: Sweep, names: Sequence[str]) -> pd.DataFrame:
    rows = []
    for name, stretch in zip(names, found.stretches, strict=True):
        first = stretch.points[0]
        if first.recommended is None:
            rows.append((stretch.span, name, first.fault, ""))
        else:
            change = f"It {change_of_projects(advice.recommended, first.recommended)}."
            rows.append((stretch.span, name, change, first.recommended.text))
    return _table(rows, [f"Value of {found.parameter}", "Recommended", "Against today's", "Plan"])


def regrets_frame(comparison: Comparison) -> pd.DataFrame:
    def cell(regret: float) -> str:
        return "breaks a rule" if math.isinf(regret) else points(regret) if regret else "none"

    rows = [
        (option.name, cell(comparison.worst_regret(k)), *(cell(fate.regret) for fate in comparison.fates[k]))
        for k, option in enumerate(comparison.options)
    ]
    return _table(rows, ["Name", "Worst regret", *(front.name for front in comparison.fronts)])


def fates_frame(comparison: Comparison) -> pd.DataFrame:
    problem = comparison.fronts[0].problem
    unknown = [None] * len(problem.criteria)
    rows = [
        (o.name, front.name, *(fate.vector or unknown), " ".join(fate.broken), o.text)
        for o, fates in zip(comparison.options, comparison.fates, strict=True)
        for front, fate in zip(comparison.fronts, fates, strict=True)
    ]
    return _table(rows, ["Name", "Scenario", *_criteria(problem), "Rules broken", "Plan"])


def _criteria(problem: Problem) -> list[str]:
    return [heading(criterion.name, criterion.unit) for criterion in problem.criteria]


def _table(rows: Sequence[Sequence[object]], headings: Sequence[str]) -> pd.DataFrame:
    return frame_of((name, [row[k] for row in rows]) for k, name in enumerate(headings))
