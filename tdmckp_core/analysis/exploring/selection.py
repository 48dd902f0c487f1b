"""The one plan that Explore shows beside the front, and why that one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.exploring.view import FrontView, best_first
from tdmckp_core.analysis.filters import passing
from tdmckp_core.analysis.matching import matching_rows
from tdmckp_core.analysis.measures import leading_measure
from tdmckp_core.model.plan import NamedPlan, Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.result import SearchResult


@dataclass(frozen=True)
class Selection:
    plan: Plan
    row: int | None
    """The plan of the front that has its values. A marked choice need not have one."""
    reason: str


def row_with_values(result: SearchResult, plan: Plan) -> int | None:
    row = int(matching_rows(np.array([plan.vector]), result.plans.values)[0])
    return None if row < 0 else row


def select(view: FrontView, clicked: NamedPlan | None, advice: Advice | None) -> Selection | None:
    """The plan that the user clicked while it is on show, or else the one that Decide and Present show."""
    on_show = view.marked if view.marked.any() else view.left
    if not on_show.any():
        return None
    plan = None if clicked is None else review(view.result, clicked).allowed
    row = None if plan is None else row_with_values(view.result, plan)
    if plan is not None and row is not None and on_show[row]:
        passes = passing(view.filters, view.problem, plans_of(view.problem, [plan]))[0]
        reason = _standing(advice) if advice is not None and plan == advice.chosen else "Selected plan"
        return Selection(plan if passes else view.plan(row), row, reason)

    is_marking = view.region is not None and view.marked.any()
    lost = f"; the plan you selected is {'not on this front' if row is None else 'filtered out'}"
    lost = "" if clicked is None or is_marking else lost
    if advice is not None:
        row = row_with_values(view.result, advice.chosen)
        if not is_marking or (row is not None and on_show[row]):
            return Selection(advice.chosen, row, _standing(advice) + lost)
    measure = leading_measure(view.problem)
    row = int(best_first(view, measure, on_show)[0])
    best = f"{'Highest' if measure.sense == 'max' else 'Lowest'} {measure.name}"
    return Selection(view.plan(row), row, best + (" among the marked plans" if is_marking else lost))


def _standing(advice: Advice) -> str:
    return "Your choice" if advice.is_marked else "Recommended plan"
