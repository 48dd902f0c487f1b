"""Where no plan meets the rules, find a small set of rules that conflict, and say what would mend it."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, full_number, listed, short_number
from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.reach import possible_runs, with_prerequisites
from tdmckp_core.solver.assumption import assumption_fault
from tdmckp_core.solver.engine import engine_for

_PATIENCE_SECONDS = 3.0
_ROUNDS_FOR_A_TEST = 8
_MEMORY_LIMIT = 5e8


@dataclass(frozen=True)
class _Rule:
    kind: str
    """The rule's key in the problem file, or "budget"."""
    row: int = 0
    other: int = 0


def bare(problem: Problem) -> Problem:
    """A problem that has a plan just if this one has, and is quicker to search.

    Without criteria, an optional project matters only as a prerequisite, to make up a count, or to put off a
    run that does better later.
    """
    projects = [replace(project, yields=(Number(0.0),)) for project in problem.projects]
    problem = replace(
        problem, summed_criteria=(Criterion("none", "min"),), projects=tuple(projects), minimize_time=False
    )
    if assumption_fault(problem):
        return problem
    needed = set(_mandatory(problem))
    once = [
        replace(project, max_runs=int(project.max_runs != 0 and (row in needed or problem.min_distinct > 0)))
        for row, project in enumerate(projects)
    ]
    return replace(problem, projects=tuple(once))


def _mandatory(problem: Problem) -> list[int]:
    return with_prerequisites(problem, (row for row, p in enumerate(problem.projects) if p.mandatory))


def is_proven_infeasible(problem: Problem, rounds: int = _ROUNDS_FOR_A_TEST) -> bool:
    engine = engine_for(bare(problem), states=False, memory_limit=_MEMORY_LIMIT)
    try:
        for _ in range(rounds):
            if engine.is_proven or engine.has_plan:
                break
            engine.advance()
    except ProblemError:
        return False  # A duration fails in what would otherwise be a plan.
    return engine.is_proven and not engine.has_plan


def explain(problem: Problem) -> list[str]:
    """Sentences for a problem that is proven infeasible. Rules that were not shown to be idle stay named."""
    give_up = time.monotonic() + _PATIENCE_SECONDS

    def conflict(rules: Sequence[_Rule]) -> bool:
        return time.monotonic() < give_up and is_proven_infeasible(_with_only(problem, rules))

    rules = _needed([], _rules(problem), conflict)
    return [_describe(problem, rules), _mend(problem, rules)]


def _needed(kept: list[_Rule], doubtful: list[_Rule], conflict: Callable[[list[_Rule]], bool]) -> list[_Rule]:
    """Junker's QuickXplain: those of `doubtful` that `kept` needs in order to conflict."""
    if len(doubtful) <= 1:
        return doubtful
    first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
    second = [] if conflict(kept + first) else _needed(kept + first, second, conflict)
    first = [] if second and conflict(kept + second) else _needed(kept + second, first, conflict)
    return first + second


def _rules(problem: Problem) -> list[_Rule]:
    rows = list(enumerate(problem.projects))
    return [
        *(_Rule("mandatory", row) for row, project in rows if project.mandatory),
        *([_Rule("min_distinct")] if problem.min_distinct else []),
        *(_Rule("requires", row, other) for row, project in rows for other in project.requires),
        *(
            _Rule("excludes", row, other)
            for row, project in rows
            for other in project.excludes
            if other > row
        ),
        *(_Rule("budget", index) for index in range(len(problem.budgets))),
        *(_Rule("earliest_start", row) for row, project in rows if project.earliest_start),
        *(_Rule("deadline", row) for row, project in rows if project.deadline is not None),
        *([_Rule("horizon")] if problem.horizon is not None else []),
        *([_Rule("max_distinct")] if problem.max_distinct is not None else []),
    ]


def _with_only(problem: Problem, rules: Sequence[_Rule]) -> Problem:
    kept = set(rules)

    def setting(holder: object, kind: str, row: int, off: object) -> Any:
        return getattr(holder, kind) if _Rule(kind, row) in kept else off

    projects = tuple(
        replace(
            project,
            costs=tuple(
                cost if _Rule("budget", k) in kept else Decimal(0) for k, cost in enumerate(project.costs)
            ),
            # Lifting a budget must not make plans endless.
            max_runs=0 if project.max_runs == 0 else max(1, int(min(runs, 10_000))),
            mandatory=_Rule("mandatory", row) in kept,
            requires=tuple(other for other in project.requires if _Rule("requires", row, other) in kept),
            excludes=tuple(
                o for o in project.excludes if _Rule("excludes", min(row, o), max(row, o)) in kept
            ),
            earliest_start=setting(project, "earliest_start", row, 0.0),
            deadline=setting(project, "deadline", row, None),
        )
        for row, (project, runs) in enumerate(zip(problem.projects, possible_runs(problem), strict=True))
    )
    return replace(
        problem,
        projects=projects,
        horizon=setting(problem, "horizon", 0, None),
        min_distinct=setting(problem, "min_distinct", 0, 0),
        max_distinct=setting(problem, "max_distinct", 0, None),
    )


def _describe(problem: Problem, rules: list[_Rule]) -> str:
    names = [problem.projects[rule.row].name for rule in rules if rule.kind == "mandatory"]
    clauses = [_clause(problem, rule) for rule in rules if rule.kind != "mandatory"]
    shortfall = _shortfall(problem, rules)
    if names:
        shown = listed(names if len(names) <= 12 else [*names[:10], f"{len(names) - 10} more"])
        clauses.insert(0, f"{shown} {'is' if len(names) == 1 else 'are'} mandatory")
    if shortfall:
        column, needed, limit = shortfall
        # Rounded figures could hide a shortfall of cents.
        figure = short_number if short_number(needed) != short_number(limit) else full_number
        alone = len(clauses) == 2
        cost = ("costs" if len(names) == 1 else "cost") if alone else "; these cost"
        together = "" if alone and len(names) == 1 else " together"
        budget = "the budget" if len(problem.budgets) == 1 else f"the {column} budget"
        opening = f"{clauses[0]} and " if alone else "; ".join(clauses[:-1])
        return f"{opening}{cost} {figure(needed)}{together}; {budget} is {figure(limit)}."
    if len(clauses) == 1:
        usable = sum(project.max_runs != 0 for project in problem.projects)
        why = "it may not run" if names else f"only {count_of(usable, 'project')} can run"
        return f"This rule cannot hold: {clauses[0]}, but {why}."
    more = f"; and {len(clauses) - 12} more" if len(clauses) > 12 else ""
    return f"These rules cannot all hold: {'; '.join(clauses[:12])}{more}."


def _clause(problem: Problem, rule: _Rule) -> str:
    if rule.kind == "budget":
        budget = problem.budgets[rule.row]
        return f"the {budget.column} budget is {full_number(float(budget.limit))}"
    if rule.kind == "horizon":
        return f"every plan must finish by {full_number(problem.horizon or 0, problem.time_unit)}"
    if rule.kind == "min_distinct":
        return f"a plan needs at least {count_of(problem.min_distinct, 'distinct project')}"
    if rule.kind == "max_distinct":
        return f"a plan may have at most {count_of(problem.max_distinct or 0, 'distinct project')}"
    project = problem.projects[rule.row]
    if rule.kind == "earliest_start":
        return f"{project.name} cannot start before {full_number(project.earliest_start, problem.time_unit)}"
    if rule.kind == "deadline":
        return f"{project.name} must finish by {full_number(project.deadline or 0, problem.time_unit)}"
    return f"{project.name} {rule.kind} {problem.projects[rule.other].name}"


def _shortfall(problem: Problem, rules: list[_Rule]) -> tuple[str, float, float] | None:
    """The column, need and limit, where the conflict is just that mandatory projects cost too much."""
    budgets = [rule.row for rule in rules if rule.kind == "budget"]
    if len(budgets) != 1 or any(rule.kind not in ("budget", "mandatory", "requires") for rule in rules):
        return None
    budget, rows = problem.budgets[budgets[0]], _mandatory(_with_only(problem, rules))
    needed = sum(problem.projects[row].costs[budgets[0]] for row in rows)
    return (budget.column, float(needed), float(budget.limit)) if needed > budget.limit else None


def _mend(problem: Problem, rules: list[_Rule]) -> str:
    remedies = {
        "budget": "raise the budget",
        "horizon": "set a later horizon",
        "deadline": "set a later deadline",
        "earliest_start": "allow an earlier start",
        "min_distinct": "ask for fewer distinct projects",
        "max_distinct": "allow more distinct projects",
        "excludes": "lift the exclusion",
        "requires": "drop the prerequisite",
        "mandatory": "make a project optional",
    }
    if shortfall := _shortfall(problem, rules):
        column, _, _ = shortfall
        index = [budget.column for budget in problem.budgets].index(column)
        needed = sum(problem.projects[row].costs[index] for row in _mandatory(problem))
        remedies["budget"] = (
            f"raise the budget to {full_number(float(needed))}, which covers all that is mandatory"
        )
    kinds = {rule.kind for rule in rules}
    return f"To mend this conflict, {', or '.join(text for kind, text in remedies.items() if kind in kinds)}."
