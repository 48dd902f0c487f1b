"""What more or less money would do to the recommended plan, and in which year money is worth most."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.replanning import is_weighted_sum, replan
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference
from tdmckp_core.analysis.sensitivity.shadow_prices import divisible_gains
from tdmckp_core.analysis.variation import money_budgets, scaled_budgets, varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import full_number, is_money, short_number, some_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.workspace.scenarios import Change

ESTIMATE = "This is an estimate: a search was cut short, so some of the difference may come from that."
RISING_SHARES = "More money can do harm here, since a group's least share rises with the budget."
_MOST_PERIODS_SEARCHED = 12
_ABOUT_AS_MUCH = 0.95


@dataclass(frozen=True)
class MoneyCase:
    label: str
    """As in "10% more money" or "$800k more in FY28"."""
    plan: Plan | None
    """The best found, by today's priorities and scale."""
    difference: Difference | None
    """Against today's recommended plan."""
    is_proven: bool
    """Whether the difference is the money's doing, both plans being proven best; or no plan exists."""
    fault: str = ""
    """Why there is no plan."""

    @property
    def sentence(self) -> str:
        if self.difference is None:
            return f"With {self.label}, {self.fault}"
        if not self.difference.gains and not self.difference.losses:
            outcome = "the result is the same" if self.is_proven else "no better plan was found"
            return f"With {self.label}, {outcome}."
        return (
            f"With {self.label}, the best plan{' found' * (not self.is_proven)} has {self.difference.text}."
        )


@dataclass(frozen=True)
class YearValues:
    """The same extra amount, given to one period at a time."""

    extra: str
    periods: tuple[str, ...]
    criterion: Criterion
    worths: tuple[float, ...]
    """For each period, all that is gained, converted into `criterion` at the exchange rates."""
    cases: tuple[MoneyCase, ...]
    """One for each period where all are proven. Otherwise none, and `worths` treat projects as divisible."""

    @property
    def is_proven(self) -> bool:
        return bool(self.cases)

    @property
    def has_rising_shares(self) -> bool:
        """Whether a floor that is a share of the budget accounts for a worth below 0."""
        plan = self.cases[0].plan if self.cases and min(self.worths) < 0 else None
        rules = plan.problem.rules if plan else ()
        return any(isinstance(r, GroupLimit) and r.share is not None and r.bound.is_floor for r in rules)

    @property
    def finding(self) -> str:
        top = max(self.worths)
        if top <= 0:
            does = "buys nothing" if self.is_proven else "looks to buy nothing"
            return f"Another {self.extra} in any one period {does}."
        near = 1 - 1e-9 if self.is_proven else _ABOUT_AS_MUCH
        best = [k for k, worth in enumerate(self.worths) if worth >= near * top]
        when = f"most in {some_of([self.periods[k] for k in best], 4)}"
        if len(best) == len(self.periods):
            when = "as much in one period as in another"
        if self.cases:
            return f"Money is worth {when}. {self.cases[best[0]].sentence}"
        worth = f"{short_number(float(f'{top:.2g}'), self.criterion.unit)} of {self.criterion.name}"
        return f"By an estimate, money is worth {when}: another {self.extra} there is worth about {worth}."


def money_cases(
    advice: Advice, control: SearchControl, percents: Sequence[float] = (-10, 10)
) -> list[MoneyCase]:
    return cases_of(advice, control, scaled_money(advice.problem, percents))


def scaled_money(problem: Problem, percents: Sequence[float] = (-10, 10)) -> dict[str, tuple[Change, ...]]:
    """Every limit of money changed by each of `percents`, by label."""
    budgets = money_budgets(problem)
    is_all = len(budgets) == len(problem.budgets) and (len(budgets) == 1 or is_money(budgets[0].unit))
    what = "money" if is_all else f"budget for {some_of([budget.column for budget in budgets], 3)}"
    return {f"{abs(p):g}% {'less' if p < 0 else 'more'} {what}": scaled_budgets(problem, p) for p in percents}


def cases_of(
    advice: Advice, control: SearchControl, limits: Mapping[str, Sequence[Change]]
) -> list[MoneyCase]:
    """`limits` has the changes of limits for each label. One search for each, and at most one more."""
    steps = len(limits) + 1
    is_best = _is_best_today(advice, control, steps)
    cases = []
    for step, (label, changes) in enumerate(limits.items(), 1):
        case = _case(advice, label, changes, control, step, steps)
        cases.append(replace(case, is_proven=case.is_proven and (is_best or case.plan is None)))
    return cases


def year_values(advice: Advice, control: SearchControl, column: str | None = None) -> YearValues | None:
    """For a tenth of a mean period's limit. None where no budget of money has limits by period."""
    problem, worth = advice.problem, advice.ranked.unit_worth
    budget = next((b for b in money_budgets(problem) if b.per_period and column in (None, b.column)), None)
    summed = [k for k in range(problem.minimize_time, len(worth)) if worth[k]]
    if budget is None or len(problem.periods) < 2 or not any(budget.per_period) or not summed:
        return None
    extra = float(f"{float(sum(budget.per_period)) / len(budget.per_period) / 10:.2g}")
    amount, which = full_number(extra, budget.unit), f" for {budget.column}" * (len(problem.budgets) > 1)
    cases, steps = list[MoneyCase](), len(problem.periods) + 2
    is_searched = is_weighted_sum(advice) and len(problem.periods) <= _MOST_PERIODS_SEARCHED
    if is_searched and _is_best_today(advice, control, steps):
        for step, (period, limit) in enumerate(zip(problem.periods, budget.per_period, strict=True), 1):
            changes = [Change("period", budget.column, value=float(limit) + extra, period=period)]
            if budget.total is not None:
                changes.append(Change("total", budget.column, value=float(budget.total) + extra))
            case = _case(advice, f"{amount} more{which} in {period}", changes, control, step, steps)
            if not case.is_proven or case.plan is None:
                break
            cases.append(case)
    if len(cases) == len(problem.periods):
        vectors = [case.plan.vector for case in cases if case.plan]
        gains = (np.subtract(vectors, advice.recommended.vector) @ worth).tolist()
    else:
        cases, gains = [], divisible_gains(problem, worth, problem.budgets.index(budget), extra, control)
    if not gains:
        return None
    main = advice.ranked.main_criterion(summed)
    worths = tuple(float(gain / abs(worth[main])) if abs(gain) > 1e-9 else 0.0 for gain in gains)
    return YearValues(amount + which, problem.periods, problem.criteria[main], worths, tuple(cases))


def _is_best_today(advice: Advice, control: SearchControl, steps: int) -> bool:
    if advice.result.status == "exact" or not is_weighted_sum(advice):
        return advice.result.status == "exact"
    today = replan(advice, advice.problem, [advice.recommended], control, 0, steps)
    return today.is_proven and today.plan == advice.recommended


def _case(
    advice: Advice, label: str, changes: Sequence[Change], control: SearchControl, step: int, steps: int
) -> MoneyCase:
    try:
        problem = varied(advice.problem, changes)
        problem.known_runs.update(advice.problem.known_runs)  # Only limits differ.
        found = replan(advice, problem, [advice.recommended], control, step, steps)
    except ProblemError as error:
        return MoneyCase(label, None, None, False, f"the model fails. {error.mistakes[0]}")
    if found.is_filtered_out:
        fault = f"no option{' found' * (not found.is_proven)} passes the filters."
        return MoneyCase(label, None, None, found.is_proven, fault)
    if found.plan is None:
        fault = "no plan meets the rules." if found.is_proven else "no plan was found in the time given."
        return MoneyCase(label, None, None, found.is_proven, " ".join([fault, *found.notes[:1]]))
    change = difference(problem.criteria, advice.recommended.vector, found.plan.vector)
    return MoneyCase(label, found.plan.called(label), change, found.is_proven)
