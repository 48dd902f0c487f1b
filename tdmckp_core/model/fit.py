"""Where in a calendar each project can go, and what the mandatory ones need whichever starts they get."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import some_of
from tdmckp_core.model.judge import finish_of, judge, run_of
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import mandatory_projects, may_give_back
from tdmckp_core.model.rules.rule import MOST_LISTED, is_after

_MOST_NOTES = 5
_PERIODS_FOR_ALL_STRETCHES = 20


def possible_starts(problem: Problem, row: int) -> Iterator[float]:
    """The calendar's starts within the project's own bounds, whenever it would finish."""
    rules = problem.constraints
    if rules.max_runs[row] != 0:
        steps = problem.calendar.steps_between(rules.earliest_start[row], rules.latest_start[row])
        yield from (float(step * problem.calendar.step) for step in steps)


def timely_runs(problem: Problem, row: int) -> Iterator[Run]:
    """The runs that also finish in time. Raises ProblemError where a formula has no value."""
    for start in possible_starts(problem, row):
        if not is_after(finish_of(problem, row, start), problem.constraints.latest_finish(row)):
            yield run_of(problem, row, start)


def misfits(problem: Problem) -> list[str]:
    """A note on each project that no plan can have, even with nothing else in it."""
    rows = sorted(range(len(problem.projects)), key=lambda row: not problem.constraints.mandatory[row])
    unfit = (row for row in rows if problem.constraints.max_runs[row] != 0 and not _fits_alone(problem, row))
    notes = [_misfit(problem, row) for row in islice(unfit, _MOST_NOTES)]
    if others := [problem.project_names[row] for row in unfit]:
        notes.append(f"Also fitting nowhere: {some_of(others, MOST_LISTED)}.")
    return notes


def shortfall(problem: Problem) -> list[str]:
    """The cause and the remedy, where mandatory work alone overspends some periods. Else nothing."""
    rows, count = mandatory_projects(problem), len(problem.periods)
    options = [list(timely_runs(problem, row)) for row in rows]
    for index, budget in enumerate(problem.budgets):
        if not budget.per_period or budget.at_once or may_give_back(problem, index) or not all(options):
            continue
        tables = [
            np.array([[float(run.spending[index].get(p, 0)) for p in range(count)] for run in runs])
            for runs in options
        ]
        for periods in _stretches(count, budget.carry_over):
            least = [float(table[:, periods].sum(axis=1).min()) for table in tables]
            limit = float(sum(budget.per_period[period] for period in periods))
            if is_after(sum(least), limit):
                needs, allowed = budget.apart(sum(least), limit)
                which = f" of {budget.column}" * (len(problem.budgets) > 1)
                names = [problem.project_names[rows[k]] for k in np.argsort(least)[::-1] if least[k]]
                gap = budget.apart(sum(least) - limit, 0)[0]
                when = problem.periods_text(periods)
                return [
                    f"Mandatory work needs {needs}{which} {when}, and the limit is {allowed}.",
                    f"That is for {some_of(names, MOST_LISTED)}. To mend this conflict, raise the limit by "
                    f"at least {gap}, or give a project more time, or make one optional.",
                ]
    return []


def _stretches(count: int, carry_over: bool) -> list[range]:
    """Of consecutive periods, the shortest first. With carry-over, only those from the start are limited."""
    from_the_start = [range(last + 1) for last in range(count)]
    if carry_over:
        return from_the_start
    lengths = range(1, count + 1 if count <= _PERIODS_FOR_ALL_STRETCHES else 2)
    return [range(first, first + n) for n in lengths for first in range(count - n + 1)] + from_the_start


def _fits_alone(problem: Problem, row: int) -> bool:
    try:
        return any(not any(_overspent(problem, run)) for run in timely_runs(problem, row))
    except ProblemError:
        return True  # The search reports it, if a plan can reach that start.


def _overspent(problem: Problem, run: Run) -> Iterator[str]:
    spending = judge(problem, [run.project], [run.start], check=False).spending
    for index, budget in enumerate(problem.budgets):
        limits = [budget.limit_in(period) for period in range(len(budget.per_period))]
        uses = [
            (problem.periods_text(ps), sum(spending[index].get(p, 0) for p in ps), most)
            for ps, most in limits
        ]
        if budget.total is not None:
            uses.append(("in all", sum(spending[index].values()), budget.total))
        for when, use, limit in uses:
            if use > limit and not may_give_back(problem, index):
                needs, allowed = budget.apart(float(use), float(limit))
                yield f"it needs {needs} of {budget.column} {when}, and the limit is {allowed}"


def _misfit(problem: Problem, row: int) -> str:
    opening = f"{problem.project_names[row]} fits nowhere in the calendar"
    first = next(possible_starts(problem, row), None)
    if first is None:
        return f"{opening}: no start lies between its earliest and its latest. Change one of them."
    opening += f". Started in {problem.start_text(first)},"
    if (run := next(timely_runs(problem, row), None)) is None:
        end = problem.finish_text(problem.constraints.latest_finish(row))
        return f"{opening} it would not finish by {end}. Shorten it, or set a later horizon or deadline."
    return (
        f"{opening} {next(_overspent(problem, run))}. Raise the limit, carry money over, or spread the cost."
    )
