"""A plan's odds: the chance that it keeps its budgets, and how far its costs and criteria may be off."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.limits import Caps
from tdmckp_core.formatting import round_to_spread
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.funds import Funds

PERCENTILES = (10, 50, 90)
RESERVE_CONFIDENCE = 0.8
_MOST_DRIVERS, _LEAST_SHARE = 5, 0.02


@dataclass(frozen=True, eq=False)
class Spread:
    """One total of a plan, over all draws."""

    name: str
    unit: str
    planned: float
    """At the most likely values."""
    curve: Floats
    """The value at each percentile from 0 to 100."""
    drivers: tuple[tuple[str, float], ...]
    """The few projects with the largest shares of its variance."""

    @property
    def is_certain(self) -> bool:
        return bool(self.curve[0] == self.curve[-1])

    @property
    def percentiles(self) -> list[float]:
        return [self.rounded(float(self.curve[percentile])) for percentile in PERCENTILES]

    def rounded(self, number: float, *, up: bool = False) -> float:
        return round_to_spread(number, float(self.curve[90] - self.curve[10]), up=up)


@dataclass(frozen=True, eq=False)
class BudgetOdds:
    spending: Spread
    """In all; of what is held at once, the peak."""
    limit: float | None
    """On `spending`. None for a peak whose limit differs between periods."""
    chance: float
    """That all its limits are kept, and every cap on a part of it."""
    overruns: dict[str, float]
    """By period, the chance that its limit is broken."""
    reserve: float
    """Drawn on in whichever period needs it. Together, the reserves give `RESERVE_CONFIDENCE`."""
    group_at_risk: tuple[Row, float] | None
    """Where the limit that is most likely to be passed is a group's cap: that, and the chance."""

    @property
    def period_most_at_risk(self) -> str | None:
        return max(self.overruns, key=self.overruns.__getitem__) if any(self.overruns.values()) else None


@dataclass(frozen=True, eq=False)
class Odds:
    plan: Plan
    draws: int
    chance: float
    """That every budget is kept in every period, and every cap on money."""
    budgets: tuple[BudgetOdds, ...]
    """Those that an uncertain column feeds, the most at risk first."""
    values: tuple[Spread, ...]
    """One for each of `Problem.criteria`."""
    sum_at_risk: tuple[Row, float] | None = None
    """Of the caps on uncertain sums that are no budget: the one most likely to be passed, and that chance."""

    @property
    def spreads(self) -> list[Spread]:
        """Spending and criteria. A criterion that is a budget's spending is there once."""
        spending = [budget.spending for budget in self.budgets]
        same = {(spread.name.casefold(), spread.planned) for spread in spending}
        return spending + [s for s in self.values if (s.name.casefold(), s.planned) not in same]

    def to_dict(self) -> dict[str, Any]:
        """The JSON's `odds`."""
        return {
            "within_budgets": rounded_chance(self.chance),
            "values": {spread.name: spread.percentiles for spread in self.values},
            "budgets": {
                budget.spending.name: {
                    "within": rounded_chance(budget.chance),
                    "spent": budget.spending.percentiles,
                    "reserve": budget.reserve,
                    "period_most_at_risk": budget.period_most_at_risk,
                    "overrun_by_period": list(map(rounded_chance, budget.overruns.values())),
                    "drivers": {name: round(share, 2) for name, share in budget.spending.drivers},
                }
                for budget in self.budgets
            },
            "draws": self.draws,
        }


def rounded_chance(chance: float) -> float:
    """The third decimal is the first in doubt. What happened in some draws only is never 0 or 1."""
    return min(max(round(chance, 3), 0.001), 0.999) if 0 < chance < 1 else chance


def odds_of(plans: Sequence[Plan]) -> list[Odds]:
    """Of valid plans of one problem, on the same draws. Raises ProblemError if it states no uncertainty."""
    problem = plans[0].problem
    draws, limits = Draws(problem), Caps(problem)
    return [_odds(plan, draws, limits.for_plan(plan, draws)) for plan in plans]


def chances_in(problem: Problem) -> Callable[[Plan], float]:
    """`Odds.chance` alone, which is much quicker, for plans that are not known beforehand."""
    draws, limits = Draws(problem), Caps(problem)

    @cache
    def chance(plan: Plan) -> float:
        own = limits.for_plan(plan, draws)
        return own.chance(own.uses(plan, draws))

    return chance


def _odds(plan: Plan, draws: Draws, limits: Caps) -> Odds:
    problem, uses = plan.problem, limits.uses(plan, draws)
    reserves = _reserves([_shortfalls(limits, uses, budget) for budget in limits.lines])
    budgets = [
        _budget_odds(plan, draws, limits, uses, budget, reserve)
        for budget, reserve in zip(limits.lines, reserves, strict=True)
    ]
    values = []
    for column, (criterion, planned) in enumerate(zip(problem.criteria, plan.vector, strict=True)):
        summed = column - problem.minimize_time
        of_run = partial(draws.yields, summed_criterion=summed) if summed >= 0 else lambda _run: None
        totals = np.full(draws.count, planned)
        for run in plan.runs:
            if (deviation := of_run(run)) is not None:
                totals += deviation
        values.append(_spread(criterion.name, criterion.unit, planned, totals, plan, of_run))
    budgets.sort(key=lambda budget: budget.chance)
    risks = limits.exceeded(uses).mean(axis=1).tolist()
    sums = [(limits.rows[line], risks[line]) for lines in limits.sum_lines.values() for line in lines]
    riskiest = max(sums, key=lambda pair: pair[1], default=None)
    return Odds(plan, draws.count, limits.chance(uses), tuple(budgets), tuple(values), riskiest)


def _shortfalls(limits: Caps, uses: Floats, index: int) -> Floats:
    """In each draw, the least extra amount with which the budget would hold."""
    excess = np.where(limits.exceeded(uses), uses - limits.amounts[:, None], 0.0)
    worst, by_period = defaultdict[str, Any](float), defaultdict[str, Any](float)
    for line in limits.lines[index]:
        row = limits.rows[line]
        if isinstance(row.rule, Funds) and limits.problem.budgets[index].payers.has_choice:
            worst[""] = np.maximum(
                worst[""], excess[line]
            )  # Cuts overlap, and the worst is all that is lacking.
            continue
        worst[row.scope] = np.maximum(worst[row.scope], excess[line])
        if _period_of(limits.problem, row) and len(row.slots or ()) == 1 and row.measure.when != "under way":
            by_period[row.scope] += excess[line]  # No period's savings can pay for another.
    needs = {scope: np.maximum(worst[scope], by_period[scope]) for scope in worst}
    # Nor can a group's. What the groups need also counts toward the whole budget.
    return np.asarray(np.maximum(needs.pop("", 0.0), sum(needs.values())))


def _period_of(problem: Problem, row: Row) -> str:
    """The period in which a cap is passed. Blank for one on the whole plan."""
    if row.slots is None or isinstance(row.rule, BudgetLimit):
        return ""
    steps = int(problem.calendar.length / problem.calendar.step) if row.measure.when == "under way" else 1
    return problem.periods[row.slots[-1] // steps]


def _reserves(shortfalls: list[Floats]) -> list[float]:
    """The same quantile of each budget's shortfall: the lowest at which all hold together often enough."""
    if not shortfalls:
        return []
    ascending = np.sort(shortfalls)
    places = np.max(
        [own.searchsorted(drawn) for own, drawn in zip(ascending, shortfalls, strict=True)], axis=0
    )
    return list(ascending[:, int(np.quantile(places, RESERVE_CONFIDENCE, method="inverted_cdf"))].tolist())


def _budget_odds(
    plan: Plan, draws: Draws, limits: Caps, uses: Floats, index: int, reserve: float
) -> BudgetOdds:
    problem, budget, rows = plan.problem, plan.problem.budgets[index], limits.lines[index]
    exceeded = limits.exceeded(uses)[rows]

    def of_run(run: Run) -> Floats | None:
        deviation = draws.cost(run, index)
        if deviation is None or budget.at_once:
            return deviation
        return np.asarray(deviation * limits.shares(run.project, run.start, run.finish)[rows[-1]])

    totals, planned = uses[rows[-1]], float(limits.rows[rows[-1]].sides(plan)[0])
    if budget.at_once:
        totals, planned = uses[rows].max(axis=0), plan.amounts[index]
    spending = _spread(budget.column, budget.unit, planned, totals, plan, of_run)
    periods = np.array([_period_of(problem, limits.rows[row]) for row in rows])
    overruns = {
        label: float(exceeded[periods == label].any(axis=0).mean())
        for label in (problem.periods if any(periods) else ())
    }
    chance, limit = float((~exceeded.any(axis=0)).mean()), float(limits.amounts[rows[-1]])
    is_steady = not budget.at_once or len(set(budget.per_period)) == 1
    riskiest = limits.rows[rows[int((risks := exceeded.mean(axis=1)).argmax())]]
    group = (riskiest, float(risks.max())) if risks.any() and riskiest.scope else None
    reserve = spending.rounded(reserve, up=True)
    return BudgetOdds(spending, limit if is_steady else None, chance, overruns, reserve, group)


def _spread(
    name: str, unit: str, planned: float, totals: Floats, plan: Plan, of_run: Callable[[Run], Floats | None]
) -> Spread:
    """A project's share of the variance is its covariance with the total, so that shares add up to 1."""
    if not np.ptp(totals):
        is_planned = math.isclose(totals[0], planned)
        return Spread(name, unit, planned, np.full(101, planned if is_planned else totals[0]), ())
    centred = totals - totals.mean()
    covariances = {
        plan.problem.project_names[project]: sum(
            float(deviation @ centred) for deviation in map(of_run, runs) if deviation is not None
        )
        for project, runs in plan.runs_of.items()
    }
    whole = sum(covariances.values())
    shares = sorted(
        ((n, part / whole) for n, part in covariances.items() if whole), key=lambda pair: -pair[1]
    )
    drivers = tuple(pair for pair in shares[:_MOST_DRIVERS] if pair[1] >= min(_LEAST_SHARE, shares[0][1] / 4))
    return Spread(name, unit, planned, np.percentile(totals, np.arange(101)), drivers)
