"""Where in a calendar each project can go, and what the mandatory ones need whichever starts they get."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, rounded_up, some_of
from tdmckp_core.model.judge import finish_of, run_of
from tdmckp_core.model.matrix import Matrix
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.options import every_start
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import mandatory_projects, with_prerequisites
from tdmckp_core.model.result import Mask
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.model.rules.rule import MOST_LISTED, is_after

_MOST_NOTES = 5
_PERIODS_FOR_ALL_STRETCHES = 20


def possible_starts(problem: Problem, row: int) -> Iterator[float]:
    """The project's starts within its own bounds, whenever it would finish."""
    return (start for _, start in every_start(problem, [row]) if start < math.inf)


def timely_runs(problem: Problem, row: int) -> Iterator[Run]:
    """The runs that also finish in time. Raises ProblemError where a formula has no value."""
    for start in possible_starts(problem, row):
        if not is_after(finish_of(problem, row, start), problem.constraints.latest_finish(row)):
            yield run_of(problem, row, start)


def misfits(problem: Problem, suspects: Iterable[int]) -> list[str]:
    """A note on each of these projects that no plan can have, even with only its prerequisites beside it."""
    rows = [row for row in suspects if problem.constraints.max_runs[row] != 0]
    rows = [row for row in rows if not any(Funds(k).cannot_pay(problem, row) for k in problem.funded_budgets)]
    if not (rows and problem.periods):
        return []
    matrix, is_firm = Matrix(problem, every_start(problem, rows)), _firm_rows(problem)
    unfit = ((row, cause) for row in rows if (cause := _misfit(matrix, row, is_firm)))
    names = problem.project_names
    notes = [f"{names[row]} fits nowhere in the calendar{cause}" for row, cause in islice(unfit, _MOST_NOTES)]
    if others := [names[row] for row, _ in islice(unfit, MOST_LISTED + 1)]:
        if len(others) > MOST_LISTED:
            others[-1] = "others"
        notes.append(f"Also fitting nowhere: {listed(others)}.")
    return notes


def shortfall(problem: Problem) -> list[str]:
    """The cause and the remedy, where mandatory work alone overspends a limit. Else nothing."""
    projects, count = mandatory_projects(problem), len(problem.periods)
    # Where money can come in, any other project may relieve a limit.
    may_relieve = any(Spent(budget).may_be_negative(problem) for budget in range(len(problem.budgets)))
    counted = range(len(problem.projects)) if projects and may_relieve else projects
    matrix = Matrix(problem, (pair for pair in every_start(problem, counted) if pair[1] < math.inf))
    if not projects or matrix.options.failures or not all(matrix.runs_of[project] for project in projects):
        return []
    for rows in _limits(problem):
        uses = np.bincount(
            matrix.option, matrix.amount * np.isin(matrix.row, rows), len(matrix.options.start)
        )
        least = np.zeros(len(problem.projects))
        least[list(projects)] = math.inf
        np.minimum.at(least, matrix.options.project, uses)
        if is_after(need := float(least.sum()), limit := float(matrix.room[rows].sum())):
            first, last = problem.rows[rows[0]], problem.rows[rows[-1]]
            row = replace(first, slots=first.slots and last.slots and range(first.slots[0], last.slots.stop))
            needs, allowed = row.against(problem, need, limit)
            causes = [k for k in (-least).argsort(kind="stable").tolist() if least[k] > 0]
            net = ", net of the most that can come in" if (least < 0).any() else ""
            work, remedy = _work_in_words(problem, causes)
            gap = row.measure.figure(problem, rounded_up(need - limit, 3))
            more_time = "or give a project more time, " if row.slots and len(row.slots) < count else ""
            return [
                f"{work} {needs}{net}, and {allowed}.",
                f"That is for {some_of([problem.project_names[k] for k in causes], MOST_LISTED)}. "
                f"To mend this conflict, raise the limit by {gap} or more, {more_time}or {remedy}.",
            ]
    return []


def _work_in_words(problem: Problem, projects: Sequence[int]) -> tuple[str, str]:
    """What to call projects that every plan has, and how to free one."""
    rules, named = [rule for rule in problem.rules if isinstance(rule, Mandatory)], set(projects)
    kinds = {type(rule) for rule in [rule for rule in rules if rule.project in named] or rules}
    work = listed(sorted((kind.work for kind in kinds), key=lambda word: (word != Mandatory.work, word)))
    return f"{work.capitalize()} work", ", or ".join(sorted(kind.remedy for kind in kinds))


def _firm_rows(problem: Problem) -> Mask:
    """Those that stay broken whatever is added to a plan."""
    may_be_negative = cache(lambda measure: measure.may_be_negative(problem))
    return np.array([row.only_rises and not may_be_negative(row.measure) for row in problem.rows], np.bool_)


def _limits(problem: Problem) -> Iterator[list[int]]:
    """The rows of each limit on money, and of consecutive periods together, the shortest first."""
    count = len(problem.periods)
    for index, budget in enumerate(problem.budgets):
        own = [k for k, row in enumerate(problem.rows) if row.measure == Spent(index)]
        by_period = [k for k in own if isinstance(problem.rows[k].rule, PeriodLimit)]
        yield from ([k] for k in by_period)
        if len(by_period) == count and not budget.carry_over:
            for length in range(2, count + 1):
                firsts = range(count - length + 1) if count <= _PERIODS_FOR_ALL_STRETCHES else [0]
                yield from (by_period[first : first + length] for first in firsts)
        yield from ([k] for k in own if isinstance(problem.rows[k].rule, BudgetLimit))


def _misfit(matrix: Matrix, row: int, is_firm: Mask) -> str:
    """The rest of the sentence, with the cause and the remedy. Nothing if the project fits."""
    problem, rules = matrix.problem, matrix.problem.constraints
    if (first := next(possible_starts(problem, row), None)) is None:
        if rules.latest_start[row] >= problem.calendar.end:
            return ": its earliest start is after the calendar's last. Let it start sooner, or add periods."
        return ": no start lies between its earliest and its latest. Change one of them."
    try:
        if (run := next(timely_runs(problem, row), None)) is None:
            start, end = problem.start_text(first), problem.finish_text(rules.latest_finish(row))
            remedy = "Shorten it, or set a later horizon or deadline."
            return f". Started in {start}, it would not finish by {end}. {remedy}"
        if matrix.fitting(row, matrix.load([]), is_firm):
            return _too_late(problem, row)
    except ProblemError:
        return ""  # The search reports it, if a plan can reach that start.
    use = matrix.use(matrix.runs_of[row][0])
    overfilled = np.flatnonzero(matrix.excess(use) * is_firm).tolist()
    k = min(overfilled, key=lambda k: matrix.rows[k].slots is not None)
    needs, allowed = (limit := matrix.rows[k]).against(problem, use[k], matrix.room[k])
    is_yearly = isinstance(limit.rule, PeriodLimit) and limit.measure.when == "spent"
    remedy = "Raise the limit"
    if is_yearly and not problem.budgets[limit.budget or 0].carry_over:
        remedy += ", carry money over, or spread the cost"
    return f". Started in {problem.start_text(run.start)}, it {needs}, and {allowed}. {remedy}."


def _too_late(problem: Problem, row: int) -> str:
    """Where the chain of its prerequisites leaves it no start."""
    rules, finishes = problem.constraints, dict[int, float]()
    for link in with_prerequisites(problem, [row]):
        last = max(rules.requires[link], key=finishes.__getitem__, default=None)
        ready = 0.0 if last is None else finishes[last] + rules.lag[link]
        runs = timely_runs(problem, link) if ready < math.inf else ()
        finishes[link] = min((run.finish for run in runs if not is_after(ready, run.start)), default=math.inf)
    if last is None or finishes[row] < math.inf or finishes[last] == math.inf:
        return ""
    name, finish = problem.project_names[last], problem.finish_text(finishes[last])
    return f". It requires {name}, which cannot finish before {finish}. Shorten one, or allow more time."
