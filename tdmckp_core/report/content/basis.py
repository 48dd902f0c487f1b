"""What a report rests on: the budgets, the rules and the assumptions."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tdmckp_core.analysis.decision.advice import Advice, percent
from tdmckp_core.analysis.decision.tradeoffs import check_targets
from tdmckp_core.analysis.frames import frame_of, heading
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.analysis.sensitivity.variation import parameters_of
from tdmckp_core.formatting import count_of, full_number, listed, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.report.content.parts import Section
from tdmckp_core.report.text import set_off, some_of

_MOST_LISTED = 12


def budget_unit(problem: Problem, budget: int) -> str:
    return measures_of(problem)[len(problem.criteria) + budget].unit


def budget_use(problem: Problem, schedule: Plan) -> list[float]:
    """The share of each budget that the plan spends."""
    return [spent / (float(b.limit) or 1) for b, spent in zip(problem.budgets, schedule.spent, strict=True)]


def tightest_budget(problem: Problem, schedule: Plan) -> int:
    use = budget_use(problem, schedule)
    return use.index(max(use))


def time_text(problem: Problem, time: float) -> str:
    unit = problem.time_unit or "time units"
    return short_number(time, unit.removesuffix("s") if time == 1 and len(unit) > 3 else unit)


def budgets(problem: Problem, schedule: Plan | None) -> Section:
    names = [heading(budget.column, budget_unit(problem, k)) for k, budget in enumerate(problem.budgets)]
    limits = [float(budget.limit) for budget in problem.budgets]
    if schedule is None:
        return _budgets_with_no_plan(problem, names, limits)
    left = [
        float(budget.limit - sum(problem.projects[project].costs[k] for project in schedule.sequence))
        for k, budget in enumerate(problem.budgets)
    ]
    table = frame_of([("Budget", names), ("Limit", limits), ("Spent", schedule.spent), ("Left", left)])
    which = "the budget" if len(limits) == 1 else "its tightest budget"
    finding = f"The plan uses {percent(max(budget_use(problem, schedule)))} of {which} and keeps every rule"
    return Section("Budget, rules and assumptions", finding, (), table)


def headroom(problem: Problem, schedule: Plan) -> list[str]:
    """How much can go wrong before the plan breaks a limit."""
    sentences = []
    if use := max(budget_use(problem, schedule)):
        column = problem.budgets[tightest_budget(problem, schedule)].column
        which = "the budget" if len(problem.budgets) == 1 else f"the budget for {column}"
        room = math.floor((1 / use - 1) * 100 + 1e-9)  # Rounded down, so that the sentence stays true.
        if use == 1:
            sentences.append(f"It spends all of {which}, so there is no room for an overrun.")
        elif room:
            sentences.append(f"Its costs could rise by {room:,}% and still fit {which}.")
        else:
            sentences.append(f"An overrun of 1% would break {which}.")
    if problem.horizon is not None and schedule.runs:
        spare = max(0.0, round(problem.horizon - schedule.finish, 9))
        when = f"{time_text(problem, spare)} before" if spare else "exactly at"
        sentences.append(f"It finishes {when} the horizon.")
    return sentences


def rules(problem: Problem) -> Section:
    text = (*_rules_for_plans(problem), *_rules_for_projects(problem))
    return Section("Rules", f"Besides the budget, a plan must keep {count_of(len(text), 'rule')}", text)


def assumptions(result: SearchResult, advice: Advice | None) -> Section:
    problem = result.problem
    offered = count_of(len(problem.projects), "project")
    text = [f"The figures are estimates for {offered}, and each criterion is added up over a plan."]
    if problem.timing.has_time:
        text.append("Projects run one at a time, and what each yields can depend on when it starts.")
    else:
        text.append("Projects run side by side, so their order does not matter.")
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
        return float(sum(p.costs[budget] for p in problem.projects if p.mandatory or not only_mandatory))

    everything, needed = ([cost(k, only) for k in range(len(limits))] for only in (False, True))
    columns = [
        ("Budget", names),
        ("Limit", limits),
        ("Mandatory projects", needed),
        ("All projects", everything),
    ]
    short = [k for k, limit in enumerate(limits) if needed[k] > limit]
    k, what, costs = (
        (short[0], "The mandatory projects", needed) if short else (0, "All projects", everything)
    )
    amount, limit = (short_number(number, budget_unit(problem, k)) for number in (costs[k], limits[k]))
    if amount == limit:
        amount, limit = (full_number(number, budget_unit(problem, k)) for number in (costs[k], limits[k]))
    which = "the budget" if len(limits) == 1 else f"the budget for {problem.budgets[k].column}"
    finding = f"{what} together cost {amount}, and {which} is {limit}"
    return Section("Budget", finding, ("Each project is counted once.",), frame_of(columns))


def _priorities(advice: Advice) -> list[str]:
    contest, yardstick = advice.contest, advice.contest.yardstick
    if contest.preferences.method == "targets":
        targets = [
            f"{check.criterion.name} {short_number(check.target, check.criterion.unit)} ({check.text})"
            for check in check_targets(contest, advice.chosen.values)
            if check.is_given
        ]
        return [
            f"Plans are ranked against targets: {listed(targets) or 'the best value on every criterion'}."
        ]
    if len(yardstick.columns) < 2:
        return []
    weights = [
        f"{contest.criteria[column].name} {percent(weight / yardstick.weights.sum())}"
        for column, weight in zip(yardstick.columns.tolist(), yardstick.weights.tolist(), strict=True)
    ]
    how = "nearness to the ideal (TOPSIS)" if yardstick.method == "topsis" else "a weighted score"
    return [f"Plans are ranked by {how}, with the weights {listed(weights)}."]


def _rules_for_plans(problem: Problem) -> Iterator[str]:
    if problem.horizon is not None:
        yield f"Every plan finishes within {_exact_time(problem, problem.horizon)}, the horizon."
    if problem.min_distinct:
        yield f"A plan has at least {count_of(problem.min_distinct, 'distinct project')}."
    if problem.max_distinct is not None:
        yield f"A plan has at most {count_of(problem.max_distinct, 'distinct project')}."
    by_limit: dict[int | None, list[str]] = {}
    for project in problem.projects:
        by_limit.setdefault(project.max_runs, []).append(set_off(project.name))
    *exceptions, usual = sorted(by_limit, key=lambda limit: len(by_limit[limit])) or [1]
    for limit in exceptions:
        yield f"{some_of(by_limit[limit], _MOST_LISTED)} {_how_often(limit)}."
    yield f"{'Any other' if exceptions else 'A'} project {_how_often(usual)}."


def _how_often(limit: int | None) -> str:
    known = {None: "may run any number of times", 0: "may not run", 1: "may run only once"}
    return known.get(limit) or f"may run up to {limit:,} times"


def _rules_for_projects(problem: Problem) -> Iterator[str]:
    names = list(map(set_off, problem.project_names))
    if mandatory := [names[row] for row, project in enumerate(problem.projects) if project.mandatory]:
        yield f"Every plan has {some_of(mandatory, _MOST_LISTED)}."
    for row, project in enumerate(problem.projects):
        if needed := [names[other] for other in project.requires]:
            yield f"{project.name} needs {some_of(needed, _MOST_LISTED)}{' first' * problem.timing.has_time}."
        if rivals := [names[other] for other in project.excludes if other > row]:
            yield f"{project.name} rules out {some_of(rivals, _MOST_LISTED)}."
        if project.earliest_start:
            yield f"{project.name} cannot start in the first {_exact_time(problem, project.earliest_start)}."
        if project.deadline is not None:
            yield f"{project.name} must finish within {_exact_time(problem, project.deadline)}."


def _exact_time(problem: Problem, time: float) -> str:
    return time_text(problem, time) if time == 1 else full_number(time, problem.time_unit or "time units")
