"""What a report rests on: the budgets, the rules and the assumptions."""

from __future__ import annotations

import math

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.tradeoffs import check_targets
from tdmckp_core.analysis.sensitivity.variation import parameters_of
from tdmckp_core.formatting import count_of, full_number, heading, listed, percent, short_number, some_of
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.rule import in_words
from tdmckp_core.report.content.parts import Bars, Section

_MOST_LISTED = 12


def budget_use(plan: Plan) -> list[float]:
    """The share of each budget that the plan spends."""
    return [
        spent / (float(b.limit) or 1) for b, spent in zip(plan.problem.budgets, plan.amounts, strict=True)
    ]


def tightest_budget(plan: Plan) -> int:
    use = budget_use(plan)
    return use.index(max(use))


def time_text(problem: Problem, time: float) -> str:
    return short_number(time, problem.time_unit or ("time unit" if time == 1 else "time units"))


def budgets(problem: Problem, plan: Plan | None) -> Section:
    names = [heading(budget.column, budget.unit) for budget in problem.budgets]
    limits = [float(budget.limit) for budget in problem.budgets]
    if plan is None:
        return _budgets_with_no_plan(problem, names, limits)
    left = [add(limit, -spent) for limit, spent in zip(limits, plan.amounts, strict=True)]
    table = frame_of([("Budget", names), ("Limit", limits), ("Spent", plan.amounts), ("Left", left)])
    which = "the budget" if len(limits) == 1 else "its tightest budget"
    finding = f"The plan uses {percent(max(budget_use(plan)))} of {which} and keeps every rule"
    return Section("Budget, rules and assumptions", finding, (), table)


def headroom(plan: Plan) -> list[str]:
    """How much can go wrong before the plan breaks a limit."""
    problem, sentences = plan.problem, []
    if use := max(budget_use(plan)):
        column = problem.budgets[tightest_budget(plan)].column
        which = "the budget" if len(problem.budgets) == 1 else f"the budget for {column}"
        room = math.floor((1 / use - 1) * 100 + 1e-9)  # Rounded down, so that the sentence stays true.
        if use == 1:
            sentences.append(f"It spends all of {which}, so there is no room for an overrun.")
        elif room:
            sentences.append(f"Its costs could rise by {room:,}% and still fit {which}.")
        else:
            sentences.append(f"An overrun of 1% would break {which}.")
    if (horizon := problem.constraints.horizon) < math.inf and plan.runs:
        spare = max(0.0, round(horizon - plan.finish, 9))
        when = f"{time_text(problem, spare)} before" if spare else "exactly at"
        sentences.append(f"It finishes {when} the horizon.")
    return sentences


def rules(problem: Problem) -> Section:
    clauses = in_words(problem, (rule for rule in problem.rules if not isinstance(rule, BudgetLimit)))
    text = tuple(f"{clause}." for clause in clauses)
    return Section("Rules", f"Besides the budget, a plan must keep {count_of(len(text), 'rule')}", text)


def assumptions(result: SearchResult, advice: Advice | None) -> Section:
    problem = result.problem
    offered = count_of(len(problem.projects), "project")
    text = [f"The figures are estimates for {offered}, and each criterion is added up over a plan."]
    text.append(problem.timing.description)
    directions = [
        f"{word} is better for {listed(names)}."
        for sense, word in (("max", "More"), ("min", "Less"))
        if (names := [criterion.name for criterion in problem.criteria if criterion.sense == sense])
    ]
    text.append(" ".join(directions))
    if advice is not None:
        text += _priorities(advice)
    if parameters := [f"{name} = {full_number(value)}" for name, value in parameters_of(problem).items()]:
        text.append(f"Parameters: {some_of(parameters, 3 * _MOST_LISTED)}.")
    text += [
        f"{c['name']} of a project = {c['formula']}" for c in problem.source["criteria"] if c.get("formula")
    ]
    return Section("Assumptions", f"The answer rests on the estimates for {offered}", tuple(text))


def _budgets_with_no_plan(problem: Problem, names: list[str], limits: list[float]) -> Section:
    def cost(budget: int, only_mandatory: bool) -> float:
        pairs = zip(problem.projects, problem.constraints.mandatory, strict=True)
        return float(sum(p.costs[budget] for p, must in pairs if must or not only_mandatory))

    everything, needed = ([cost(k, only) for k in range(len(limits))] for only in (False, True))
    columns = {"Limit": limits, "Mandatory projects": needed, "All projects": everything}
    bars = Bars(names[0], list(columns), {names[0]: [cells[0] for cells in columns.values()]}, False)
    table = frame_of([("Budget", names), *columns.items()])
    short = [k for k, limit in enumerate(limits) if needed[k] > limit]
    k, what, costs = (
        (short[0], "The mandatory projects", needed) if short else (0, "All projects", everything)
    )
    amount, limit = (short_number(number, problem.budgets[k].unit) for number in (costs[k], limits[k]))
    if amount == limit:
        amount, limit = (full_number(number, problem.budgets[k].unit) for number in (costs[k], limits[k]))
    which = "the budget" if len(limits) == 1 else f"the budget for {problem.budgets[k].column}"
    finding = f"{what} together cost {amount}, and {which} is {limit}"
    return Section("Budget", finding, ("Each project is counted once.",), table, bars)


def _priorities(advice: Advice) -> list[str]:
    ranked, scale = advice.ranked, advice.ranked.scale
    if ranked.preferences.method == "targets":
        targets = [
            f"{check.criterion.name} {short_number(check.target, check.criterion.unit)} ({check.text})"
            for check in check_targets(ranked, advice.chosen.vector)
            if check.is_given
        ]
        return [
            f"Plans are ranked against targets: {listed(targets) or 'the best value on every criterion'}."
        ]
    if len(scale.columns) < 2:
        return []
    weights = [
        f"{ranked.criteria[column].name} {percent(weight / scale.weights.sum())}"
        for column, weight in zip(scale.columns.tolist(), scale.weights.tolist(), strict=True)
    ]
    how = "nearness to the ideal (TOPSIS)" if scale.method == "topsis" else "a weighted score"
    return [f"Plans are ranked by {how}, with the weights {listed(weights)}."]
