"""What a plan gains over the one that most organisations would get, by funding down a ranked list."""

from __future__ import annotations

from dataclasses import dataclass

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference
from tdmckp_core.analysis.decision.verdicts import about_the_plan
from tdmckp_core.formatting import listed
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.solver.ranked_list import ranked_lists


@dataclass(frozen=True)
class ListComparison:
    plan: Plan
    """The ranked list's. It has `broken` rules where no way down the list was found to keep them."""
    basis: str
    """What the list is ranked on, as in "npv per cost"."""
    difference: Difference
    """What the chosen plan gains and gives up against it."""
    sentence: str


def has_list(problem: Problem) -> bool:
    """An adopted plan takes the place of a list that we rank ourselves, but not of an official one."""
    return bool(problem.ranks) or not problem.adopted


def gain_over_list(decision: Decision) -> ListComparison:
    """Against the best of several lists: one for each benefit, and one for the weighted criteria."""
    problem, chosen = decision.problem, decision.chosen
    lists = list(ranked_lists(problem, decision.ranked.unit_worth).items())
    basis, plan = lists[0]
    for other_basis, other in lists[1:]:
        if not other.broken and (plan.broken or decision.ranked.lead(other.vector, plan.vector) > 0):
            basis, plan = other_basis, other
    basis = problem.ranked_by or basis
    change = difference(problem.criteria, plan.vector, chosen.vector)
    sentence = _sentence(plan, basis, change)
    if not plan.broken and decision.shortfalls(plan):
        sentence = f"Funding down a list ranked by {basis} would mean {decision.difference_to(plan).text}."
    return ListComparison(plan, basis, change, sentence)


def _sentence(plan: Plan, basis: str, change: Difference) -> str:
    usual = f"down a list ranked by {basis}"
    if plan.broken:
        fault = about_the_plan(plan.broken[0], "The list")  # "The plan" would be taken for the chosen one.
        fault = fault.replace(", and the plan ", ", and the list ")
        return f"Funding {usual} gave no plan that keeps the rules. {fault}"
    if change.gains:
        return f"Against funding {usual}, this plan has {change.text}."
    outcome = f"this plan has {listed(change.losses)}" if change.losses else "the results are the same"
    return f"There is no gain over funding {usual}: {outcome}."
