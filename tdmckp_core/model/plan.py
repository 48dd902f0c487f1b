"""Value one given sequence, run by run, and say which rules it breaks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of, full_number
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.operations import add, same, tidy
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.problem import LARGEST, Problem


@dataclass(frozen=True)
class Run:
    project: int
    start: float
    finish: float
    costs: tuple[float, ...]
    yields: tuple[float, ...]
    """One for each of `Problem.summed_criteria`."""


@dataclass(frozen=True)
class Plan:
    sequence: tuple[int, ...]
    runs: tuple[Run, ...]
    values: tuple[float, ...]
    """One for each of `Problem.criteria`."""
    spent: tuple[float, ...]
    finish: float
    broken: tuple[str, ...]
    """A sentence for each rule that the plan breaks."""


def indices_of(problem: Problem, names: Sequence[str]) -> tuple[int, ...] | None:
    """The sequence as project indices; None if one of its projects is no longer in the table."""
    index = {name: row for row, name in enumerate(problem.project_names)}
    return tuple(index[name] for name in names) if all(name in index for name in names) else None


def value_plan(problem: Problem, sequence: Sequence[int]) -> Plan:
    """Raises ProblemError where a formula has no value at the start time that the sequence gives it."""
    runs, clock = [], 0.0
    for project in sequence:
        runs.append(value_run(problem, project, clock))
        clock = runs[-1].finish
    totals = [_total([run.yields[k] for run in runs]) for k in range(len(problem.summed_criteria))]
    spent = [
        sum((problem.projects[project].costs[k] for project in sequence), Decimal(0))
        for k in range(len(problem.budgets))
    ]
    return Plan(
        tuple(sequence),
        tuple(runs),
        (clock, *totals) if problem.minimize_time else tuple(totals),
        tuple(map(float, spent)),
        clock,
        tuple(dict.fromkeys([*_broken_totals(problem, runs, spent), *_broken_by_projects(problem, runs)])),
    )


def value_run(problem: Problem, row: int, ready: float) -> Run:
    """A run of project `row` that could begin at `ready`."""
    project = problem.projects[row]
    start = max(ready, project.earliest_start)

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
    return Run(row, start, finish, tuple(map(float, project.costs)), yields)


def _total(numbers: Sequence[float]) -> float:
    gains, losses = math.fsum(n for n in numbers if n > 0), math.fsum(n for n in numbers if n < 0)
    return tidy(add(gains, losses), gains - losses)


def _is_late(finish: float, limit: float | None) -> bool:
    return limit is not None and finish > limit and not same(finish, limit)


def _broken_totals(problem: Problem, runs: Sequence[Run], spent: Sequence[Decimal]) -> Iterator[str]:
    for budget, amount in zip(problem.budgets, spent, strict=True):
        if amount > budget.limit:
            total, limit = full_number(float(amount)), full_number(float(budget.limit))
            yield f"Its {budget.column} comes to {total}; the budget is {limit}."
    if runs and problem.horizon is not None and _is_late(runs[-1].finish, problem.horizon):
        yield f"It finishes at {full_number(runs[-1].finish)}; the horizon is {full_number(problem.horizon)}."
    distinct = len({run.project for run in runs})
    if distinct < problem.min_distinct:
        yield f"It has {count_of(distinct, 'distinct project')}; the least allowed is {problem.min_distinct}."
    if problem.max_distinct is not None and distinct > problem.max_distinct:
        yield f"It has {count_of(distinct, 'distinct project')}; the most allowed is {problem.max_distinct}."


def _broken_by_projects(problem: Problem, runs: Sequence[Run]) -> Iterator[str]:
    names, counts = problem.project_names, Counter(run.project for run in runs)
    for row, project in enumerate(problem.projects):
        if project.mandatory and row not in counts:
            yield f"{project.name} is mandatory, and the plan does not have it."
    done = set() if problem.timing.has_time else set(counts)
    for run in runs:
        project, count = problem.projects[run.project], counts[run.project]
        if project.max_runs is not None and count > project.max_runs:
            yield f"{project.name} runs {count_of(count, 'time')}; the most allowed is {project.max_runs}."
        for needed in project.requires:
            if needed not in done:
                yield f"{project.name} requires {names[needed]}{' to run earlier' * problem.timing.has_time}."
        for rival in project.excludes:
            if rival in counts and rival > run.project:
                yield f"{project.name} and {names[rival]} exclude each other."
        if project.deadline is not None and _is_late(run.finish, project.deadline):
            finish, deadline = full_number(run.finish), full_number(project.deadline)
            yield f"{project.name} finishes at {finish}; its deadline is {deadline}."
        done.add(run.project)
