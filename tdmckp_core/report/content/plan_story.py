"""The one plan that a report puts forward: in a sentence, in figures and run by run."""

from __future__ import annotations

from itertools import groupby

import pandas as pd

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.formatting import count_of, listed, percent, set_off, short_number, some_of
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.report.content.basis import budget_use, tightest_budget, time_text
from tdmckp_core.report.content.parts import Headline, Section
from tdmckp_core.report.text import cut

_MOST_NAMED = 8
_NAME_IN_HEADING = 22
"""Ems."""


def finding(plan: Plan) -> str:
    if not plan.runs:
        return "The plan is to fund no project"
    problem = plan.problem
    totals = list(zip(problem.summed_criteria, plan.vector[problem.minimize_time :], strict=True))
    benefits = [_amount(criterion, value) for criterion, value in totals if criterion.sense == "max"]
    burdens = [_amount(criterion, value) for criterion, value in totals]
    outcome = f"brings {listed(benefits[:2])}" if benefits else f"comes to {listed(burdens[:2])}"
    funded = set(plan.projects)
    what = _portion(plan) if len(funded) > 1 else _name(problem, plan.projects[0])
    what += f", in {len(plan.runs):,} runs," * (len(plan.runs) > len(funded))
    if not totals:
        return f"Funding {what} takes {time_text(problem, plan.finish)}"
    duration = f" in {time_text(problem, plan.finish)}" * problem.timing.has_time
    return f"Funding {what} {outcome}{duration}"


def sentence(plan: Plan) -> str:
    problem, opening = plan.problem, f"The {plan.name.lower()} is to"
    if not plan.runs:
        return f"{opening} do nothing, and spend none of the budget."
    steps = [
        set_off(problem.projects[project].name) + (f" ({count:,} runs)" if count > 1 else "")
        for project, runs in groupby(plan.projects)
        for count in [len(list(runs))]
    ]
    if not problem.timing.has_time:
        what = f"fund {some_of(steps, _MOST_NAMED + 1)}"
    elif len(steps) <= _MOST_NAMED:
        what = f"run {listed(steps)}" + ", in that order" * (len(steps) > 1)
    else:
        what = f"run {_portion(plan)} in turn, starting with {listed(steps[:3])}"
    if len(problem.budgets) > 1:
        return f"{opening} {what}, within {'both' if len(problem.budgets) == 2 else 'all'} budgets."
    unit, limit = problem.budgets[0].unit, float(problem.budgets[0].limit)
    share = short_number(plan.amounts[0], unit)
    if share == short_number(limit, unit):
        share = "all" if plan.amounts[0] == limit else "nearly all"
    return f"{opening} {what}, spending {share} of the budget of {short_number(limit, unit)}."


def headlines(advice: Advice) -> tuple[Headline, ...]:
    """Each criterion beside what the other plans offer, then the budget that binds most."""
    problem, plan, rivals = advice.problem, advice.chosen, advice.ranked.plans.values
    figures = []
    for column, (criterion, value) in enumerate(zip(problem.criteria, plan.vector, strict=True)):
        low, high = min(value, rivals[:, column].min()), max(value, rivals[:, column].max())
        span = f"options: {short_number(low)} to {short_number(high)}"
        context = f"{'more' if criterion.sense == 'max' else 'less'} is better" if same(low, high) else span
        figures.append(Headline(criterion.name, short_number(value, criterion.unit), context))
    if problem.timing.has_time and not problem.minimize_time:
        figures.append(Headline("finished after", short_number(plan.finish, problem.time_unit), ""))
    tightest = tightest_budget(plan)
    budget, unit = problem.budgets[tightest], problem.budgets[tightest].unit
    context = f"of {short_number(float(budget.limit), unit)}" + ", the tightest" * (len(problem.budgets) > 1)
    figures.append(Headline(f"{budget.column} spent", short_number(plan.amounts[tightest], unit), context))
    return tuple(figures)


def timeline(plan: Plan) -> Section:
    """Its table has a row for each run, and then the plan's totals."""
    problem, topic = plan.problem, plan.problem.timing.picture
    if not plan.runs:
        return Section(topic, "Nothing is scheduled, and nothing is spent")
    table = plan.to_frame()
    times = [plan.runs[0].start, plan.finish] * problem.timing.has_time
    total = ["Whole plan", *times, *plan.amounts, *plan.vector[problem.minimize_time :]]
    table = pd.concat([table, pd.DataFrame([total], columns=table.columns)], ignore_index=True)
    if not problem.timing.has_time:
        return Section(topic, _spending_finding(plan), ("The projects run side by side.",), table)
    first, last = (_name(problem, plan.projects[end]) for end in (0, -1))
    finish = time_text(problem, plan.finish)
    if first == last:
        finding = f"The work starts with {first} and is done after {finish}"
    else:
        finding = f"The work starts with {first} and ends with {last}, after {finish}"
    text = f"Projects run one at a time. Start and finish are in {problem.time_unit or 'time units'}"
    return Section(topic, finding, (f"{text}, counted from the beginning of the plan.",), table)


def _spending_finding(plan: Plan) -> str:
    if len(plan.amounts) > 1:
        name = cut(plan.problem.budgets[tightest_budget(plan)].column, _NAME_IN_HEADING)
        return f"The budget for {name} is the tightest: {percent(max(budget_use(plan)))} is spent"
    if not plan.amounts[0]:
        return "The plan costs nothing"
    costs = {project: runs[0].costs[0] * len(runs) for project, runs in plan.runs_of.items()}
    largest = max(costs, key=costs.__getitem__)
    share = percent(min(1.0, costs[largest] / plan.amounts[0]))
    return f"The largest item is {_name(plan.problem, largest)}, with {share} of the spending"


def _name(problem: Problem, project: int) -> str:
    return cut(problem.projects[project].name, _NAME_IN_HEADING)


def _portion(plan: Plan) -> str:
    funded, offered = len(set(plan.projects)), len(plan.problem.projects)
    if funded == offered:
        return "both projects" if offered == 2 else f"all {offered:,} projects"
    return f"{funded:,} of the {count_of(offered, 'project')}"


def _amount(criterion: Criterion, value: float) -> str:
    """Such as "$2.1 M NPV" or "12 k tonnes of CO2 avoided"."""
    number = short_number(value, criterion.unit)
    joint = " of " if criterion.unit.isalpha() and len(criterion.unit) > 3 else " "
    return f"{number}{joint}{cut(criterion.name, _NAME_IN_HEADING)}"
