"""The tables of the Decide and What-if pages, and their CSV downloads."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.candidates import Option
from tdmckp_core.analysis.decision.challenges import swap_sentence
from tdmckp_core.analysis.decision.tradeoffs import points, trade_off
from tdmckp_core.analysis.frames import frame_of, heading
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.analysis.sensitivity.budget_curve import BudgetCurves
from tdmckp_core.analysis.sensitivity.regret import Comparison
from tdmckp_core.analysis.sensitivity.sweep import Sweep
from tdmckp_core.analysis.sensitivity.tornado import Tornado
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.wording import plan_text

SCORE, FIRST = "Score", "Comes first (%)"


def options_frame(problem: Problem, options: Sequence[Option]) -> pd.DataFrame:
    rows = [[o.name, plan_text(problem, o.sequence), *o.values, *o.spent] for o in options]
    return _table(rows, ["Name", "Plan", *_criteria(problem), *_spending(problem)])


def gains_frame(problem: Problem, mine: Option, better: Sequence[Option]) -> pd.DataFrame:
    criteria = problem.criteria
    rows = [
        [
            o.name,
            trade_off(criteria, mine.values, o.values),
            plan_text(problem, o.sequence),
            *o.values,
            *o.spent,
        ]
        for o in better
    ]
    return _table(rows, ["Name", "Gain on my plan", "Plan", *_criteria(problem), *_spending(problem)])


def ranking_frame(advice: Advice, most: int) -> pd.DataFrame:
    problem, contest = advice.problem, advice.contest
    names = {option.sequence: option.name for option in advice.shortlist}
    eligible = set(contest.order.tolist())
    rows = []
    for place, row in enumerate(contest.ranking.order[:most].tolist(), 1):
        plan = contest.option(row, "")
        remark = names.get(plan.sequence, "" if row in eligible else "set aside: very small")
        score, share = 100 * contest.ranking.scores[row], 100 * advice.acceptability.shares[row]
        rows.append(
            (place, remark, score, share, *plan.values, *plan.spent, plan_text(problem, plan.sequence))
        )
    return _table(rows, ["Place", "Name", SCORE, FIRST, *_criteria(problem), *_spending(problem), "Plan"])


def budget_steps_frame(problem: Problem, curves: BudgetCurves) -> pd.DataFrame:
    rows = [
        (curve.criterion.name, amount, value, plan_text(problem, sequence))
        for curve in curves.curves
        for amount, value, sequence in zip(curve.amounts, curve.values, curve.sequences, strict=True)
    ]
    return _table(rows, ["Criterion", "From a budget of", "Best value", "Plan"])


def tornado_frame(problem: Problem, found: Tornado) -> pd.DataFrame:
    unknown = [None] * len(problem.criteria)
    rows = [
        (swing.label, sign * found.percent, *(side.values or unknown), " ".join(side.broken))
        for swing in found.swings
        for sign, side in ((-1, swing.smaller), (1, swing.larger))
    ]
    return _table(rows, ["Input", "Change (%)", *_criteria(problem), "Rules broken"])


def sweep_frame(advice: Advice, found: Sweep, names: Sequence[str]) -> pd.DataFrame:
    problem, rows = advice.problem, []
    for name, stretch in zip(names, found.stretches, strict=True):
        first = stretch.points[0]
        if first.recommended is None:
            rows.append((stretch.span, name, first.fault, ""))
        else:
            change = swap_sentence(problem, advice.recommended.sequence, first.recommended.sequence)
            rows.append((stretch.span, name, change, plan_text(problem, first.recommended.sequence)))
    return _table(rows, [f"Value of {found.parameter}", "Recommended", "Against today's", "Plan"])


def regrets_frame(comparison: Comparison) -> pd.DataFrame:
    def cell(regret: float) -> str:
        return "breaks a rule" if math.isinf(regret) else points(regret) if regret else "none"

    rows = [
        (option.name, cell(comparison.worst_regret(k)), *(cell(fate.regret) for fate in comparison.fates[k]))
        for k, option in enumerate(comparison.options)
    ]
    return _table(rows, ["Name", "Worst regret", *(world.name for world in comparison.worlds)])


def fates_frame(comparison: Comparison) -> pd.DataFrame:
    problem = comparison.worlds[0].problem
    unknown = [None] * len(problem.criteria)
    rows = [
        (o.name, world.name, *(fate.values or unknown), " ".join(fate.broken), plan_text(problem, o.sequence))
        for o, fates in zip(comparison.options, comparison.fates, strict=True)
        for world, fate in zip(comparison.worlds, fates, strict=True)
    ]
    return _table(rows, ["Name", "Scenario", *_criteria(problem), "Rules broken", "Plan"])


def _criteria(problem: Problem) -> list[str]:
    return [heading(criterion.name, criterion.unit) for criterion in problem.criteria]


def _spending(problem: Problem) -> list[str]:
    return [measure.name for measure in measures_of(problem) if measure.kind == "spent"]


def _table(rows: Sequence[Sequence[object]], headings: Sequence[str]) -> pd.DataFrame:
    return frame_of((name, [row[k] for row in rows]) for k, name in enumerate(headings))
