"""Lay a plan out, value it and say which rules it breaks, whoever made it. Money adds exactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import listed
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.operations import add, tidy
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.plan import NamedPlan, Plan, Run, Spending
from tdmckp_core.model.problem import LARGEST, Problem


@dataclass(frozen=True)
class Outcome:
    """What becomes of a plan in a problem that it was not made for."""

    vector: tuple[float, ...] | None
    """None where a formula has no value."""
    broken: tuple[str, ...]


def judge(problem: Problem, projects: Sequence[int]) -> Plan:
    """Raises ProblemError where a formula has no value at the start that the plan gives it."""
    runs, ready = [], 0.0
    for project in projects:
        runs.append(next_run(problem, project, ready))
        ready = runs[-1].finish
    totals = [_total([run.yields[k] for run in runs]) for k in range(len(problem.summed_criteria))]
    vector = (ready, *totals) if problem.minimize_time else tuple(totals)
    spending = tuple(_added([run.spending[k] for run in runs]) for k in range(len(problem.budgets)))
    plan = Plan(tuple(projects), problem, tuple(runs), vector, spending)
    return replace(plan, broken=tuple(dict.fromkeys(f for rule in problem.rules for f in rule.faults(plan))))


def judge_named(problem: Problem, named: NamedPlan) -> Plan:
    """Raises ProblemError as `judge` does, and where a project is no longer in the table."""
    rows = {name: row for row, name in enumerate(problem.project_names)}
    if gone := [name for name in dict.fromkeys(named) if name not in rows]:
        raise ProblemError(
            f"{listed(gone)} {'is' if len(gone) == 1 else 'are'} no longer among the projects."
        )
    return judge(problem, [rows[name] for name in named])


def outcome_in(problem: Problem, plan: Plan) -> Outcome:
    """The same decisions in a variant of the plan's problem."""
    try:
        again = judge(problem, plan.projects)
    except ProblemError as error:
        return Outcome(None, (str(error.mistakes[0]),))
    return Outcome(again.vector, again.broken)


def next_run(problem: Problem, row: int, ready: float) -> Run:
    """In a sequence, the run of a project that could begin at `ready`."""
    return run_of(problem, row, max(ready, problem.constraints.earliest_start[row]))


def run_of(problem: Problem, row: int, start: float) -> Run:
    project = problem.projects[row]

    def refuse(column: str, cause: str) -> ProblemError:
        remedy = "Change the formula, guard it with if(...), or rule that start time out."
        sentence = f"At t = {start:.12g}, a start time that a plan can reach, {cause}."
        return ProblemError(Mistake(sentence, remedy, project.name, column, row=row))

    def value(formula: Node, column: str) -> float:
        try:
            number = evaluate(formula, start)
        except Undefined as undefined:
            raise refuse(column, f"the formula fails: {undefined.cause}") from None
        if abs(number) >= LARGEST:
            raise refuse(column, f"the value is {number:.3g}, which is too large to add up")
        return number

    finish = start
    if project.duration is not None:
        duration = value(project.duration, "duration")
        if duration <= 0:
            raise refuse("duration", f"the duration is {duration:.12g}, and it must be above 0")
        finish = tidy(start + duration, start + duration)
    yields = tuple(value(f, c.name) for f, c in zip(project.yields, problem.summed_criteria, strict=True))
    return Run(row, start, finish, tuple({0: Fraction(cost)} for cost in project.costs), yields)


def _total(numbers: Sequence[float]) -> float:
    gains, losses = math.fsum(n for n in numbers if n > 0), math.fsum(n for n in numbers if n < 0)
    return tidy(add(gains, losses), gains - losses)


def _added(spendings: Sequence[Spending]) -> Spending:
    total: Spending = {}
    for spending in spendings:
        for period, amount in spending.items():
            total[period] = total.get(period, 0) + amount
    return total
