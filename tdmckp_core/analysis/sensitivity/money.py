"""What more or less money would do to the decision, and in which year or fund money is worth most."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.sensitivity.replanning import Replanned, changed, is_weighted_sum, replan
from tdmckp_core.analysis.sensitivity.shadow_prices import divisible_gains
from tdmckp_core.analysis.variation import money_budgets, scaled_budgets, varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import full_number, is_money, listed, short_number, some_of
from tdmckp_core.model.judge import judge_runs
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Criterion, Problem
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.workspace.scenarios import Change

ESTIMATE = "This is an estimate: the plans are the best found, so part of a difference may be the search's."
RISING_SHARES = "More money can do harm here, since a group's least share rises with the budget."
_MOST_PERIODS_SEARCHED = 12
_ABOUT_AS_MUCH = 0.95


@dataclass(frozen=True)
class MoneyCase:
    label: str
    """As in "10% more money" or "$800k more in FY28"."""
    plan: Plan | None
    """The best found on the decision's terms, on today's scale."""
    difference: Difference | None
    """Against the chosen plan."""
    is_proven: bool
    """Whether the difference is the money's doing, both plans being proven best; or no plan exists."""
    fault: str = ""
    """Why there is no plan, as a clause."""
    still_fits: bool = False
    """Whether the limits are lower and `plan` is the chosen one."""
    remark: str = ""
    """A sentence on what collides, or on the terms that the plan which still fits would miss."""

    @property
    def outcome(self) -> str:
        """A clause."""
        if self.difference is None:
            return self.fault
        if self.still_fits:
            return "this plan still fits, and nothing need go"
        if not self.difference.gains and not self.difference.losses:
            return "no plan does better" if self.is_proven else "no better plan was found"
        return f"the best plan{'' if self.is_proven else ' found'} has {self.difference.text}"

    @property
    def finding(self) -> str:
        """A sentence without its full stop."""
        return f"With {self.label}, {self.outcome}"

    @property
    def sentence(self) -> str:
        return f"{self.finding}. {self.remark}".strip()


@dataclass(frozen=True)
class YearValues:
    """The same extra amount, given to one period at a time; or to one fund, and `periods` are the funds."""

    extra: str
    periods: tuple[str, ...]
    criterion: Criterion
    worths: tuple[float, ...]
    """For each period, all that is gained, converted into `criterion` at the exchange rates."""
    cases: tuple[MoneyCase, ...]
    """One for each period where all are proven. Otherwise none, and `worths` treat projects as divisible."""
    noun: str = "period"

    @property
    def is_proven(self) -> bool:
        return bool(self.cases)

    @property
    def has_rising_shares(self) -> bool:
        """Whether a floor that is a share of the budget accounts for a worth below 0."""
        plan = self.cases[0].plan if self.cases and min(self.worths) < 0 else None
        rules = plan.problem.rules if plan else ()
        return any(isinstance(r, GroupLimit) and r.share and r.is_floor and not r.of_plan for r in rules)

    @property
    def best_periods(self) -> list[int]:
        near = 1 - 1e-9 if self.is_proven else _ABOUT_AS_MUCH
        return [k for k, worth in enumerate(self.worths) if worth > 0 and worth >= near * max(self.worths)]

    @property
    def finding(self) -> str:
        """A sentence without its full stop."""
        if not (best := self.best_periods):
            does = "buys nothing" if self.is_proven else "looks to buy nothing"
            return f"Another {self.extra} in any one {self.noun} {does}"
        when = f"most in {some_of([self.periods[k] for k in best], 4)}"
        if len(best) == len(self.periods):
            when = f"as much in one {self.noun} as in another"
        if self.cases:
            return f"Money is worth {when}"
        top = short_number(float(f"{max(self.worths):.2g}"), self.criterion.unit)
        worth = f"another {self.extra} there is worth about {top} of {self.criterion.name}"
        return f"By an estimate, money is worth {when}: {worth}"

    @property
    def sentence(self) -> str:
        if self.cases and (best := self.best_periods):
            return f"{self.finding}. {self.cases[best[0]].sentence}"
        return f"{self.finding}."


def money_cases(
    decision: Decision, control: SearchControl, percents: Sequence[float] = (-10, 10)
) -> list[MoneyCase]:
    return cases_of(decision, control, scaled_money(decision.problem, percents))


def scaled_money(problem: Problem, percents: Sequence[float] = (-10, 10)) -> dict[str, tuple[Change, ...]]:
    """Every limit of money changed by each of `percents`, by label."""
    budgets = money_budgets(problem)
    is_all = len(budgets) == len(problem.budgets) and (len(budgets) == 1 or is_money(budgets[0].unit))
    what = "money" if is_all else f"budget for {some_of([budget.column for budget in budgets], 3)}"
    return {f"{abs(p):g}% {'less' if p < 0 else 'more'} {what}": scaled_budgets(problem, p) for p in percents}


def cases_of(
    decision: Decision, control: SearchControl, limits: Mapping[str, Sequence[Change]]
) -> list[MoneyCase]:
    """`limits` has the changes of limits for each label. One search for each, and at most one more."""
    steps = len(limits) + 1
    is_best = _is_best_today(decision, control.part(0, steps))
    cases = []
    for step, (label, changes) in enumerate(limits.items(), 1):
        case = _case(decision, label, changes, control.part(step, steps))
        is_proven = case.is_proven and (is_best or case.plan is None or case.still_fits)
        cases.append(replace(case, is_proven=is_proven))
    return cases


def year_values(decision: Decision, control: SearchControl, column: str | None = None) -> YearValues | None:
    """For a tenth of a mean period's limit, or with funds of a mean fund. None where there are neither."""
    problem, worth = decision.problem, decision.ranked.unit_worth
    budget = next((b for b in money_budgets(problem) if is_in_parts(b) and column in (None, b.column)), None)
    summed = [k for k in range(problem.minimize_time, len(worth)) if worth[k]]
    if budget is None or not summed:
        return None
    is_by_fund = len(budget.funds) > 1
    limits = [fund.limit for fund in budget.funds] if is_by_fund else budget.per_period
    places = tuple(fund.column for fund in budget.funds) if is_by_fund else problem.periods
    extra = float(f"{float(sum(limits)) / len(limits) / 10:.2g}")

    def more(place: str, value: float) -> list[Change]:
        if is_by_fund:
            return [Change("budget", budget.column, value=value, how="by", fund=place)]
        total = [] if budget.total is None else [Change("total", budget.column, value=value, how="by")]
        return [Change("period", budget.column, value=value, period=place, how="by"), *total]

    amount = full_number(extra, budget.unit)
    which = f" for {budget.column}" if len(problem.budgets) > 1 else ""
    cases, steps = list[MoneyCase](), len(places) + 2
    is_own_pick = not decision.follows_priorities and decision.result.status == "exact"
    is_searched = (is_weighted_sum(decision) or is_own_pick) and len(places) <= _MOST_PERIODS_SEARCHED
    if is_searched and _is_best_today(decision, control.part(0, steps)):
        for step, period in enumerate(places, 1):
            changes = more(period, extra)
            case = _case(decision, f"{amount} more{which} in {period}", changes, control.part(step, steps))
            if not case.is_proven or case.plan is None:
                break
            cases.append(case)
    if len(cases) == len(places):
        vectors = [case.plan.vector for case in cases if case.plan]
        gains = (np.subtract(vectors, decision.chosen.vector) @ worth).tolist()
    else:
        cases, gains = [], _estimated_gains(decision, [more(place, extra) for place in places], control)
    if not gains:
        return None
    main = decision.ranked.main_criterion(summed)
    worths = tuple(float(gain / abs(worth[main])) if abs(gain) > 1e-9 else 0.0 for gain in gains)
    noun = "fund" if is_by_fund else "period"
    return YearValues(amount + which, places, problem.criteria[main], worths, tuple(cases), noun)


def is_in_parts(budget: Budget) -> bool:
    """Whether its money comes in several funds, or else in several periods."""
    return (len(budget.funds) > 1 and budget.limit > 0) or (
        len(budget.per_period) > 1 and any(budget.per_period)
    )


def estimate_note(decision: Decision) -> str:
    """How a period's worth is estimated where it is not proven."""
    note = "The estimate treats projects as if they could be funded in part"
    if decision.terms.holds_money_back:
        return f"{note}, and holds back as much of the money as this plan does to {decision.terms.text}."
    return f"{note}."


def _estimated_gains(decision: Decision, cases: list[list[Change]], control: SearchControl) -> list[float]:
    """Where the plan holds money back to meet its terms, the same share of all money is held back."""
    problem, usable = decision.problem, 1.0
    if decision.terms.holds_money_back and math.isfinite(room := overrun(decision).headroom):
        usable = 1 / (1 + room)
        problem = varied(problem, scaled_budgets(problem, 100 * (usable - 1)))
    required = decision.terms.required_in(problem)
    cases = [[replace(change, value=usable * change.value) for change in changes] for changes in cases]
    return divisible_gains(required, decision.ranked.unit_worth, cases, control)


def _is_best_today(decision: Decision, control: SearchControl) -> bool:
    """Whether it is proven that no plan does better on the decision's terms."""
    if decision.is_among_proven:
        return decision.better_plan is None
    if decision.terms.holds_money_back or not (
        is_weighted_sum(decision) or decision.result.status == "exact"
    ):
        return False
    today = replan(decision, decision.problem, control)
    return today.is_proven and today.plan == decision.chosen


def _case(decision: Decision, label: str, changes: Sequence[Change], control: SearchControl) -> MoneyCase:
    try:
        problem = changed(decision, changes)
        same = judge_runs(problem, decision.chosen.runs)
        still_fits = not same.broken and _is_cut(decision.problem, problem)
        found = Replanned(same, True) if still_fits else replan(decision, problem, control)
    except ProblemError as error:
        return MoneyCase(label, None, None, False, "the model fails", remark=str(error.mistakes[0]))
    if found.plan is None or found.is_filtered_out:
        return MoneyCase(label, None, None, found.is_proven, found.fault, remark=" ".join(found.conflict[:1]))
    change = difference(problem.criteria, decision.chosen.vector, found.plan.vector)
    missed = decision.terms.under(problem).shortfalls(same) if still_fits else []
    remark = f"It would then have {listed(missed)}." if missed else ""
    return MoneyCase(label, found.plan.called(label), change, found.is_proven, "", still_fits, remark)


def _is_cut(today: Problem, problem: Problem) -> bool:
    """Whether no limit is higher."""
    old, new = (
        [x for b in p.budgets for own in (b, *b.funds) for x in (own.total or 0, *own.per_period)]
        for p in (today, problem)
    )
    return all(after <= before for before, after in zip(old, new, strict=True))
