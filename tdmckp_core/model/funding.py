"""Sources and uses: who pays for each project of a plan, and what each fund pays of what it has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

from tdmckp_core.formatting import heading
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.funds import payments
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Fund

if TYPE_CHECKING:
    import pandas as pd


class Payment(NamedTuple):
    project: str
    fund: str
    total: float
    by_period: list[float]
    """What is spent after the calendar's end is only in the total."""
    budget: Budget


@dataclass(frozen=True)
class FundUse:
    fund: Fund
    budget: Budget
    paid: float
    by_period: list[float]
    left: float
    """Of `fund.limit`, what could still be spent at the calendar's end."""
    lapsed: float
    """Of `fund.limit`, what its periods leave unspent and do not carry over."""

    @property
    def has_by_period(self) -> list[float]:
        """What it could pay in each period, after what it has paid in those before."""
        fund, before = self.fund, [0.0, *accumulate(self.by_period)]
        limits = [math.inf if fund.total is None else float(fund.total) - paid for paid in before[:-1]]
        for period in range(len(fund.per_period)):
            own = float(fund.limit_in(period)[1]) - (before[period] if fund.carry_over else 0.0)
            limits[period] = min(limits[period], own)
        return limits


def sources_and_uses(plan: Plan) -> tuple[list[Payment], list[FundUse]]:
    """Both are empty without funds, and for a plan that they cannot pay for."""
    problem, rows, uses = plan.problem, list[Payment](), list[FundUse]()
    periods = range(len(problem.periods))
    for index in problem.funded_budgets:
        budget, paid = problem.budgets[index], payments(plan, index)
        if paid is None:
            return [], []
        sums = [[Fraction(0)] * (len(periods) + 1) for _ in budget.funds]
        for (project, fund), amounts in paid.items():
            by_period, total = [float(amounts.get(p, 0)) for p in periods], float(sum(amounts.values()))
            names = problem.project_names[project], budget.funds[fund].column
            rows.append(Payment(*names, total, by_period, budget))
            for period, amount in amounts.items():
                sums[fund][period] += amount
        for source, own in zip(budget.funds, sums, strict=True):
            unspent = float(max(Fraction(source.limit) - sum(own), Fraction(0)))
            lapsed = unspent if source.per_period and not source.carry_over else 0.0
            by_period = list(map(float, own[:-1]))
            uses.append(FundUse(source, budget, float(sum(own)), by_period, unspent - lapsed, lapsed))
    return rows, uses


def funding_frame(plan: Plan) -> pd.DataFrame:
    rows, budgets = sources_and_uses(plan)[0], [plan.problem.budgets[k] for k in plan.problem.funded_budgets]
    return frame_of(
        [
            ("Project", [row.project for row in rows]),
            ("Fund", [row.fund for row in rows]),
            *([("Budget", [row.budget.column for row in rows])] if len(budgets) > 1 else []),
            (heading("Total", budgets[0].unit if len(budgets) == 1 else ""), [row.total for row in rows]),
            *((label, [row.by_period[k] for row in rows]) for k, label in enumerate(plan.problem.periods)),
        ]
    )


def uses_frame(periods: Sequence[str], uses: Sequence[FundUse]) -> pd.DataFrame:
    """Of one budget's funds."""
    amounts = [
        ("Has", [float(use.fund.limit) for use in uses]),
        *((label, [use.by_period[k] for use in uses]) for k, label in enumerate(periods)),
        ("Pays", [use.paid for use in uses]),
        ("Left", [use.left for use in uses]),
        *([("Lapses", [use.lapsed for use in uses])] if periods else []),
    ]
    columns = ((heading(name, uses[0].budget.unit), cells) for name, cells in amounts)
    return frame_of([("Fund", [use.fund.column for use in uses]), *columns])


def funding_entry(plan: Plan) -> dict[str, Any]:
    """For the plan's record in the JSON. Nothing without funds."""
    records = [
        {"project": row.project, "fund": row.fund, "total": row.total}
        | ({"by_period": row.by_period} if plan.problem.periods else {})
        | ({"budget": row.budget.column} if plan.problem.funded_budgets[1:] else {})
        for row in sources_and_uses(plan)[0]
    ]
    return {"funding": records} if plan.problem.funded_budgets else {}
