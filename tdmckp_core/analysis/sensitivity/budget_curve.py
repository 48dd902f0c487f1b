"""The best value of each criterion at every budget.

The front will not do for this: a plan that it drops can be the best that a smaller budget allows.
Instead, one search for a criterion, with spending as its only rival, gives that criterion's whole curve.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import numpy as np

from tdmckp_core.analysis.decision.ranking import differ, signs
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import short_number
from tdmckp_core.formulas.operations import add
from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.plan_arrays import plan_texts
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.reach import refuse_endless
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.model.rules.groups import GroupLimit

HEADROOM = Decimal("1.3")


@dataclass(frozen=True, eq=False)
class BudgetCurve:
    """A staircase: from `amounts[k]` on, the best value is `values[k]`. Below the first, no plan is known."""

    criterion: Criterion
    amounts: Floats
    values: Floats
    plans: list[str]
    """In words."""
    is_exact: bool

    def step_at(self, budget: float) -> int:
        """The last step that `budget` pays for, or -1."""
        return int(self.amounts.searchsorted(budget, side="right")) - 1


@dataclass(frozen=True, eq=False)
class BudgetCurves:
    column: str
    unit: str
    today: float
    top: float
    curves: list[BudgetCurve]
    note: str = ""
    """Why the curves end at today's budget, if they do."""

    @property
    def is_exact(self) -> bool:
        return all(curve.is_exact for curve in self.curves)

    def finding(self, curve: BudgetCurve) -> str:
        """What today's budget reaches, and what the next step up costs and buys."""
        name, unit, now = curve.criterion.name, curve.criterion.unit, curve.step_at(self.today)
        found, amount = "" if curve.is_exact else " found", partial(short_number, unit=self.unit)
        if now < 0:
            if not len(curve.amounts):
                return f"No plan{found} meets the rules at any budget up to {amount(self.top)}."
            return f"The cheapest plan{found} that meets the rules needs {amount(curve.amounts[0])}."
        text = f"For {name}, the best{found} today is {short_number(curve.values[now], unit)}"
        if (spare := min(self.today, add(self.today, -curve.amounts[now]))) > 0:
            text += f", and {amount(spare)} less would still reach it"
        if now + 1 < len(curve.amounts):
            extra = amount(add(curve.amounts[now + 1], -self.today))
            gain = short_number(abs(add(curve.values[now + 1], -curve.values[now])), unit)
            verb = "raise" if curve.criterion.sense == "max" else "lower"
            if not curve.is_exact:
                return f"{text}. A plan found for another {extra} would {verb} it by {gain}."
            return f"{text}. Another {extra} would {verb} it by {gain}."
        if self.top > self.today:
            return f"{text}. No plan{found} does better with up to {amount(self.top)}."
        return f"{text}."


def has_curves(problem: Problem) -> bool:
    """Whether a plan is valid under any budget that covers its total: not with periods, nor with shares."""
    has_shares = any(isinstance(rule, GroupLimit) and rule.share is not None for rule in problem.rules)
    return not problem.periods and not has_shares


def tightest_budget(result: SearchResult) -> int:
    """The budget of which the plans that are best on some criterion use the greatest share."""
    if not len(result):
        return 0
    leaders = (signs(result.problem.criteria) * result.plans.values).argmin(axis=0)
    limits = np.array([float(budget.limit) or np.inf for budget in result.problem.budgets])
    return int((result.plans.spent[leaders].sum(axis=0) / limits).argmax())


def budget_curves(result: SearchResult, budget: int, control: SearchControl) -> BudgetCurves:
    """From zero to somewhat above the limit of budget number `budget`; the others stay. See `has_curves`."""
    problem = result.problem
    today, column = problem.budgets[budget].limit, problem.budgets[budget].column
    cheapest = min((p.costs[budget] for p in problem.projects if p.costs[budget] > 0), default=Decimal(0))
    top, note = max(today * HEADROOM, today + cheapest), ""
    try:
        curves = _curves(result, budget, top, control)
    except ProblemError as error:
        top, note = today, f"The curves end at today's budget, as the model fails above it. {error}"
        curves = _curves(result, budget, top, control)
    return BudgetCurves(column, problem.budgets[budget].unit, float(today), float(top), curves, note)


def _curves(result: SearchResult, budget: int, top: Decimal, control: SearchControl) -> list[BudgetCurve]:
    budgets = list(result.problem.budgets)
    budgets[budget] = replace(budgets[budget], total=top)
    raised = replace(result.problem, budgets=tuple(budgets))
    refuse_endless(raised)
    curves = []
    for column, criterion in enumerate(raised.criteria):
        # Today's plans join in, so that a search cut short never shows less than the front does.
        pools = [(result.plans, result.plans.values[:, column])]
        is_exact = True
        takes_no_time = raised.minimize_time and column == 0 and (pools[0][1] == 0).any()
        if not takes_no_time:  # Otherwise doing nothing is allowed, free, and the quickest.
            part = control.part(column, len(raised.criteria))
            found = part.search(_against_spending(raised, column, budget))
            pools.append((found.plans, found.plans.values[:, 0]))
            is_exact = found.status != "approximate"
        amounts = np.concatenate([plans.spent[:, budget] for plans, _ in pools])
        values = np.concatenate([numbers for _, numbers in pools])
        steps = staircase(amounts, criterion.sign * values)
        texts = [text for plans, _ in pools for text in plan_texts(raised, plans)]
        curves.append(
            BudgetCurve(criterion, amounts[steps], values[steps], [texts[k] for k in steps], is_exact)
        )
    return curves


def _against_spending(problem: Problem, column: int, budget: int) -> Problem:
    """The problem with two criteria: number `column`, and the amount spent."""
    summed = column - problem.minimize_time
    kept = slice(max(summed, 0), summed + 1)
    return replace(
        problem,
        minimize_time=summed < 0,
        summed_criteria=(*problem.summed_criteria[kept], Criterion("amount spent", "min")),
        projects=tuple(
            replace(project, yields=(*project.yields[kept], Number(float(project.costs[budget]))))
            for project in problem.projects
        ),
    )


def staircase(amounts: Floats, losses: Floats) -> list[int]:
    """The rows that do better than every cheaper row, cheapest first."""
    order = np.lexsort([losses, amounts])
    records = np.minimum.accumulate(losses[order])
    improves = np.concatenate([[True], differ(records[1:], records[:-1])])[: len(order)]
    return [int(row) for row in order[improves]]
