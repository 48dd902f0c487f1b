"""The one plan that Explore shows beside the front, and why that one."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.exploring.view import FrontView, best_first
from tdmckp_core.analysis.matching import matching_rows
from tdmckp_core.analysis.measures import leading_measure
from tdmckp_core.model.plan import NamedPlan, Plan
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


def select(
    view: FrontView, clicked: NamedPlan | None, decision: Decision | None, pinned: Collection[NamedPlan] = ()
) -> Selection | None:
    """The plan that the user clicked while it is on show, or else the one that Decide and Present show.

    A pinned plan opens whenever it keeps the rules, on show or not.
    """
    on_show = view.marked
    plan = None if clicked is None else review(view.result, clicked).allowed
    row = None if plan is None else row_with_values(view.result, plan)
    if plan is not None:
        reason = _standing(decision) if decision is not None and plan == decision.chosen else "Selected plan"
        passes = view.passes(plan)
        if clicked in pinned and not passes:
            return Selection(plan, row, f"{reason}; it is filtered out")
        if clicked in pinned:
            return Selection(plan, row, f"{reason}; it is not on this front" if row is None else reason)
        if row is not None and on_show[row]:
            return Selection(plan if passes else view.plan(row), row, reason)
    if not on_show.any():
        return None

    is_marking = view.region is not None
    lost = f"; the plan you selected is {'not on this front' if row is None else 'filtered out'}"
    lost = "" if clicked is None or is_marking else lost
    if decision is not None:
        row = row_with_values(view.result, decision.chosen)
        if not is_marking or (row is not None and on_show[row]):
            return Selection(decision.chosen, row, _standing(decision) + lost)
    measure = leading_measure(view.problem)
    row = int(best_first(view, measure, on_show)[0])
    best = f"{'Highest' if measure.sense == 'max' else 'Lowest'} {measure.name}"
    return Selection(view.plan(row), row, best + (" among the marked plans" if is_marking else lost))


def _standing(decision: Decision) -> str:
    return "Your choice" if decision.is_marked else "Recommended plan"
