"""Where no plan meets the rules, find a small set of rules that conflict, and say what would mend it."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, full_number, rounded_apart
from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.fit import misfits, possible_starts, shortfall
from tdmckp_core.model.judge import broken_rows, judge
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.problem import MAX_PLAN_RUNS, Criterion, Problem
from tdmckp_core.model.reach import mandatory_projects, possible_runs
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.distinct import MinDistinct
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.max_runs import MaxRuns
from tdmckp_core.model.rules.requires import Requires
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, in_words
from tdmckp_core.solver.assumption import assumption_fault
from tdmckp_core.solver.easing import what_would_do
from tdmckp_core.solver.engine import engine_for

_PATIENCE_SECONDS = 3.0
_ROUNDS_FOR_A_TEST = 8
_MEMORY_LIMIT = 5e8


def bare(problem: Problem) -> Problem:
    """A problem that has a plan just if this one has, and is quicker to search.

    Without criteria, an optional project matters only as a prerequisite, to make up a count or a floor, to
    give money back, or to put off a run that does better later.
    """
    projects = [replace(project, yields=(Number(0.0),)) for project in problem.projects]
    problem = replace(
        problem, summed_criteria=(Criterion("none", "min"),), projects=tuple(projects), minimize_time=False
    )
    rows = [row for row in problem.rows if not isinstance(row.rule, Mandatory | Requires | MinDistinct)]
    measures = {row.measure for row in rows}
    if not all(row.only_rises for row in rows) or any(m.may_be_negative(problem) for m in measures):
        return problem
    if not problem.periods and assumption_fault(problem):
        return problem
    rules, needed = problem.constraints, set(mandatory_projects(problem))
    once = (
        int(most != 0 and (row in needed or rules.min_distinct > 0))
        for row, most in enumerate(rules.max_runs)
    )
    return replace(problem, rules=(MaxRuns(tuple(once)), *_liftable(problem)))


def _liftable(problem: Problem) -> list[Rule]:
    return [rule for rule in problem.rules if rule.remedy]


def rounds_to_start(problem: Problem) -> int:
    """A calendar has no plan until it is tabulated."""
    return len(problem.projects) // 20 if problem.needs_table else 0


def has_plan(problem: Problem, rounds: int, is_over: Callable[[], bool]) -> bool | None:
    """None where so many rounds do not settle it."""
    engine = engine_for(bare(problem), states=False, memory_limit=_MEMORY_LIMIT)
    try:
        for _ in range(rounds):
            if engine.is_proven or engine.has_plan or is_over():
                break
            engine.advance()
    except ProblemError:
        return None  # A duration fails in what would otherwise be a plan.
    return engine.has_plan if engine.has_plan or engine.is_proven else None


def explain(problem: Problem, is_cancelled: Callable[[], bool]) -> list[str]:
    """Sentences for a problem that is proven infeasible. Rules that were not shown to be idle stay named."""
    if problem.needs_table and (notes := shortfall(problem)):
        return notes
    rounds, give_up = _ROUNDS_FOR_A_TEST + rounds_to_start(problem), time.monotonic() + _PATIENCE_SECONDS

    def is_over() -> bool:
        return time.monotonic() >= give_up or is_cancelled()

    def conflict(rules: Sequence[Rule]) -> bool:
        return not is_over() and has_plan(_with_only(problem, rules), rounds, is_over) is False

    def is_mended(eased: Problem) -> bool:
        return not is_over() and has_plan(eased, rounds, is_over) is True

    rules = _needed([], _liftable(problem), conflict)
    give_up = time.monotonic() + _PATIENCE_SECONDS
    figure = what_would_do(problem, rules, is_mended)
    unfit = misfits(problem, mandatory_projects(problem))
    cause = " ".join([_describe(problem, rules), *_short_funds(problem, rules)])
    return [cause, f"{_mend(problem, rules)} {figure}".rstrip(), *unfit]


def _short_funds(problem: Problem, rules: Sequence[Rule]) -> list[str]:
    """Which funds fail the projects that the conflict calls for, when each starts as soon as it may."""
    projects = mandatory_projects(_with_only(problem, rules))
    starts = [next(possible_starts(problem, project), 0.0) for project in projects]
    with suppress(ProblemError):
        plan = judge(problem, projects, starts, check=False)
        for row in broken_rows(plan):
            if not (isinstance(row.rule, Funds) and row.rule in rules):
                continue
            shortage = row.rule.shortage(problem, row, float(row.excess(plan)), projects)
            return [
                f"{shortage} That is at the earliest start{'s' if projects[1:] else ''}."
                if problem.periods
                else shortage
            ]
    return []


def _needed(kept: list[Rule], doubtful: list[Rule], conflict: Callable[[list[Rule]], bool]) -> list[Rule]:
    """Junker's QuickXplain: those of `doubtful` that `kept` needs in order to conflict."""
    if len(doubtful) <= 1:
        return doubtful
    first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
    second = [] if conflict(kept + first) else _needed(kept + first, second, conflict)
    first = [] if second and conflict(kept + second) else _needed(kept + second, first, conflict)
    return first + second


def _with_only(problem: Problem, rules: Sequence[Rule]) -> Problem:
    # Lifting a budget must not make plans endless.
    limits = zip(
        next(rule.limits for rule in problem.rules if isinstance(rule, MaxRuns)),
        [1.0] * len(problem.projects) if problem.periods else possible_runs(problem),
        strict=True,
    )
    finite = MaxRuns(
        tuple(0 if most == 0 else max(1, int(min(runs, MAX_PLAN_RUNS))) for most, runs in limits)
    )
    eased = replace(problem, rules=(finite, *rules))
    for rule in set(_liftable(problem)).difference(rules):
        eased = rule.lifted_from(eased)
    return eased


def _describe(problem: Problem, rules: list[Rule]) -> str:
    clauses = in_words(problem, rules)
    if (budget := _short_budget(problem, rules)) is not None:
        needed = _cost_of_mandatory(_with_only(problem, rules), budget)
        limit = float(problem.budgets[budget].limit)
        needs, allowed = (Spent(budget).figure(problem, amount) for amount in rounded_apart(needed, limit))
        which = "the budget" if len(problem.budgets) == 1 else f"the {problem.budgets[budget].column} budget"
        if len(clauses) > 2:
            cause = "; ".join(clauses[:-1])
            return f"{cause}; these cost {needs} together; {which} is {allowed}."
        cost = f"costs {needs}" if len(rules) == 2 else f"cost {needs} together"
        return f"{clauses[0]} and {cost}; {which} is {allowed}."
    if len(clauses) == 1:
        return f"This rule cannot hold. {clauses[0]}, but {_why_not(problem, rules[0])}."
    more = [f"There are {len(clauses) - MOST_LISTED} more"] if len(clauses) > MOST_LISTED else []
    return f"These rules cannot all hold. {'. '.join([*clauses[:MOST_LISTED], *more])}."


def _why_not(problem: Problem, rule: Rule) -> str:
    if isinstance(rule, Mandatory):
        return "it may not run"
    if isinstance(rule, GroupLimit) and rule.group:
        return "no choice of the group's projects comes to that"
    if isinstance(rule, MinDistinct):
        return f"only {count_of(sum(most != 0 for most in problem.constraints.max_runs), 'project')} can run"
    return "no choice of projects meets it"


def _short_budget(problem: Problem, rules: list[Rule]) -> int | None:
    """The budget, where the conflict is just that mandatory projects cost too much."""
    others = [rule for rule in rules if not isinstance(rule, Mandatory | Requires)]
    if problem.periods or len(others) != 1 or not isinstance(limit := others[0], BudgetLimit):
        return None
    needed = _cost_of_mandatory(_with_only(problem, rules), limit.budget)
    return limit.budget if needed > float(problem.budgets[limit.budget].limit) else None


def _cost_of_mandatory(problem: Problem, budget: int) -> float:
    return float(sum(problem.projects[row].costs[budget] for row in mandatory_projects(problem)))


def _mend(problem: Problem, rules: list[Rule]) -> str:
    remedies = list(dict.fromkeys(str(rule.remedy) for rule in reversed(rules)))
    if (budget := _short_budget(problem, rules)) is not None:
        needed = full_number(_cost_of_mandatory(problem, budget), problem.budgets[budget].unit)
        remedies[0] += f" to {needed}, which covers all that must be funded"
    return f"To mend this conflict, {', or '.join(remedies)}."
