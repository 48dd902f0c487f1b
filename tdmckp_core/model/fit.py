"""Where in a calendar each project can go, and what the mandatory ones need whichever starts they get."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from decimal import ROUND_CEILING, Context
from functools import cache, partial
from itertools import islice

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import full_number, listed, some_of
from tdmckp_core.model.judge import finish_of, judge, run_of
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.reach import mandatory_projects, may_give_back, with_prerequisites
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


def misfits(problem: Problem, suspects: Iterable[int]) -> list[str]:
    """A note on each of these projects that no plan can have, even with only its prerequisites beside it."""
    gives_back = cache(partial(may_give_back, problem))
    rows = (row for row in suspects if problem.constraints.max_runs[row] != 0)
    unfit = ((row, cause) for row in rows if (cause := _misfit(problem, row, gives_back)))
    names = problem.project_names
    notes = [f"{names[row]} fits nowhere in the calendar{cause}" for row, cause in islice(unfit, _MOST_NOTES)]
    if others := [names[row] for row, _ in islice(unfit, MOST_LISTED + 1)]:
        others[MOST_LISTED:] = ["others"] * (len(others) > MOST_LISTED)
        notes.append(f"Also fitting nowhere: {listed(others)}.")
    return notes


def shortfall(problem: Problem) -> list[str]:
    """The cause and the remedy, where mandatory work alone overspends a limit. Else nothing."""
    rows, count = mandatory_projects(problem), len(problem.periods)
    options = [list(timely_runs(problem, row)) for row in rows]
    for index, budget in enumerate(problem.budgets):
        if budget.at_once or may_give_back(problem, index) or not all(options):
            continue
        tables = [
            np.array([[float(run.spending[index].get(p, 0)) for p in range(count + 1)] for run in runs])
            for runs in options
        ]
        for periods, when, limit in _limits(problem, budget):
            least = np.array([table[:, periods].sum(axis=1).min() for table in tables])
            if is_after(need := float(least.sum()), limit):
                needs, allowed = budget.apart(need, limit)
                which = f" of {budget.column}" * (len(problem.budgets) > 1)
                names = [problem.project_names[rows[k]] for k in (-least).argsort(kind="stable") if least[k]]
                gap = full_number(rounded_up(need - limit, 3), budget.unit)
                more_time = "or give a project more time, or make one" * (len(periods) < count)
                return [
                    f"Mandatory work needs {needs}{which} {when}, and the limit is {allowed}.",
                    f"That is for {some_of(names, MOST_LISTED)}. To mend this conflict, raise the limit by "
                    f"{gap} or more, {more_time or 'or make a project'} optional.",
                ]
    return []


def rounded_up(amount: float, digits: int) -> float:
    """To so many significant digits, so that what is advised is enough."""
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{amount:.9g}"))


def _limits(problem: Problem, budget: Budget) -> Iterator[tuple[range, str, float]]:
    """Periods, the same in words, and what they may use together."""
    if budget.per_period:
        for periods in _stretches(len(problem.periods), budget.carry_over):
            yield periods, problem.periods_text(periods), float(sum(budget.per_period[p] for p in periods))
    if budget.total is not None:
        yield range(len(problem.periods) + 1), "in all", float(budget.total)


def _stretches(count: int, carry_over: bool) -> list[range]:
    """Of consecutive periods, the shortest first. With carry-over, only those from the start are limited."""
    from_the_start = [range(last + 1) for last in range(count)]
    if carry_over:
        return from_the_start
    lengths = range(1, count + 1 if count <= _PERIODS_FOR_ALL_STRETCHES else 2)
    return [range(first, first + n) for n in lengths for first in range(count - n + 1)] + from_the_start


def _misfit(problem: Problem, row: int, gives_back: Callable[[int], bool]) -> str:
    """The rest of the sentence, with the cause and the remedy. Nothing if the project fits."""
    rules = problem.constraints
    if (first := next(possible_starts(problem, row), None)) is None:
        if rules.latest_start[row] >= problem.calendar.end:
            return ": its earliest start is after the calendar's last. Let it start sooner, or add periods."
        return ": no start lies between its earliest and its latest. Change one of them."
    try:
        if (run := next(timely_runs(problem, row), None)) is None:
            start, end = problem.start_text(first), problem.finish_text(rules.latest_finish(row))
            remedy = "Shorten it, or set a later horizon or deadline."
            return f". Started in {start}, it would not finish by {end}. {remedy}"
        if all(any(_overspent(problem, other, gives_back)) for other in timely_runs(problem, row)):
            cause = next(_overspent(problem, run, gives_back))
            return f". Started in {problem.start_text(run.start)}, {cause}."
        return _too_late(problem, row)
    except ProblemError:
        return ""  # The search reports it, if a plan can reach that start.


def _overspent(problem: Problem, run: Run, gives_back: Callable[[int], bool]) -> Iterator[str]:
    spending = judge(problem, [run.project], [run.start], check=False).spending
    for index, budget in enumerate(problem.budgets):
        limits = [budget.limit_in(period) for period in spending[index] if period < len(budget.per_period)]
        uses = [
            (problem.periods_text(ps), sum(use for p, use in spending[index].items() if p in ps), most)
            for ps, most in limits
        ]
        if budget.total is not None:
            uses.insert(0, ("in all", sum(spending[index].values()), budget.total))
        for when, use, limit in uses:
            if use > limit and not gives_back(index):
                needs, allowed = budget.apart(float(use), float(limit))
                is_yearly = when != "in all" and not (budget.at_once or budget.carry_over)
                remedy = "Raise the limit" + ", carry money over, or spread the cost" * is_yearly
                yield f"it needs {needs} of {budget.column} {when}, and the limit is {allowed}. {remedy}"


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
