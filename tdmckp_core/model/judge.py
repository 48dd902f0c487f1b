"""Lay a plan out, value it and say which rules it breaks, whoever made it. Money adds exactly."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import full_number, listed
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.names import mentions_start
from tdmckp_core.formulas.operations import add, tidy
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.adopted import ADOPTED_PLAN
from tdmckp_core.model.exact import exact, exact_sum
from tdmckp_core.model.plan import NamedPlan, NamedStart, Plan, Run, Spending, name_of
from tdmckp_core.model.problem import LARGEST, Problem

if TYPE_CHECKING:
    from tdmckp_core.model.rows import Row


@dataclass(frozen=True)
class Outcome:
    """What becomes of a plan in a problem that it was not made for."""

    vector: tuple[float, ...] | None
    """None where a formula has no value."""
    broken: tuple[str, ...]


def judge(
    problem: Problem, projects: Sequence[int], starts: Sequence[float] = (), *, check: bool = True
) -> Plan:
    """With a calendar, each project needs a start. Without `check`, the rules are not asked.

    Raises ProblemError where a formula has no value at the start that the plan gives it.
    """
    runs: list[Run] = []
    if problem.periods:
        runs += (run_of(problem, row, start) for start, row in sorted(zip(starts, projects, strict=True)))
    else:
        for project in projects:
            runs.append(next_run(problem, project, runs[-1].finish if runs else 0.0))
    vector = [max((run.finish for run in runs), default=0.0)] if problem.minimize_time else []
    funded = set(projects)
    for k, criterion in enumerate(problem.summed_criteria):
        dropped = [amount for row, amount in criterion.left_out.items() if row not in funded]
        vector.append(_total([*(run.yields[k] for run in runs), *dropped]))
    spending = tuple(
        _peaks(problem, runs, k) if b.at_once else _added(runs, k) for k, b in enumerate(problem.budgets)
    )
    chosen = tuple(run.start for run in runs) if problem.periods else ()
    plan = Plan(tuple(run.project for run in runs), problem, tuple(runs), tuple(vector), spending, chosen)
    if not check:
        return plan
    faults = [
        *_off_the_calendar(plan),
        *(row.rule.fault(plan, row) for row in broken_rows(plan)),
        *(fault for rule in problem.rules for fault in rule.faults(plan)),
    ]
    return replace(plan, broken=tuple(dict.fromkeys(faults)))


def judge_runs(problem: Problem, runs: Sequence[Run], *, check: bool = True) -> Plan:
    """The decisions behind these runs, which may be those of a variant of the problem."""
    return judge(problem, [run.project for run in runs], [run.start for run in runs], check=check)


def broken_rows(plan: Plan) -> list[Row]:
    """Of each rule that the plan breaks, the worst: a rule's rows say the same of different moments."""
    broken: dict[int, list[Row]] = defaultdict(list)
    for row in (*plan.problem.rows, *(row for rule in plan.problem.rules for row in rule.cuts(plan))):
        if row.excess(plan) > 0:
            broken[id(row.rule)].append(row)
    return [max(rows, key=lambda row: row.excess(plan)) for rows in broken.values()]


def adopted_plan(problem: Problem) -> Plan | None:
    """In the model as it stands, with its rules not asked. None also where a formula has no value for it."""
    if problem.adopted:
        starts = problem.adopted.starts
        with suppress(ProblemError):
            return judge(problem, list(starts), list(starts.values()), check=False).called(ADOPTED_PLAN)
    return None


def judge_named(problem: Problem, named: NamedPlan) -> Plan:
    """Raises ProblemError as `judge` does, and where a project is no longer in the table."""
    rows = {name: row for row, name in enumerate(problem.project_names)}
    names, starts = list(map(name_of, named)), [step.start for step in named if isinstance(step, NamedStart)]
    if problem.periods and len(starts) < len(names):
        raise ProblemError("It is from before the model had a calendar, so its projects have no starts.")
    if gone := [name for name in dict.fromkeys(names) if name not in rows]:
        raise ProblemError(
            f"{listed(gone)} {'is' if len(gone) == 1 else 'are'} no longer among the projects."
        )
    return judge(problem, [rows[name] for name in names], starts)


def outcome_in(problem: Problem, plan: Plan) -> Outcome:
    """The same decisions in a variant of the plan's problem."""
    try:
        again = judge_runs(problem, plan.runs)
    except ProblemError as error:
        return Outcome(None, (str(error.mistakes[0]),))
    return Outcome(again.vector, again.broken)


def next_run(problem: Problem, row: int, ready: float) -> Run:
    """In a sequence, the run of a project that could begin at `ready`."""
    return run_of(problem, row, max(ready, problem.constraints.earliest_start[row]))


def run_of(problem: Problem, row: int, start: float) -> Run:
    if known := problem.known_runs.get((row, start)):
        return known
    finish = finish_of(problem, row, start)
    pairs = zip(yields_of(problem, row, start), problem.summed_criteria, strict=True)
    yields = tuple(add(value, c.left_out[row]) if row in c.left_out else value for value, c in pairs)
    run = Run(row, start, finish, spending_of(problem, row, start, finish), yields)
    # A sequence has too many starts to remember.
    return run if problem.timing.is_sequence else problem.known_runs.setdefault((row, start), run)


def finish_of(problem: Problem, row: int, start: float) -> float:
    if (formula := problem.projects[row].duration) is None:
        return start
    if (duration := value_of(problem, row, start, formula, "duration")) <= 0:
        cause = f"the duration is {duration:.12g}, and it must be above 0"
        raise _refusal(problem, row, start, "duration", cause)
    return tidy(start + duration, start + duration)


def yields_of(problem: Problem, row: int, start: float) -> tuple[float, ...]:
    """What the run adds to a plan that leaves the project out."""
    formulas = zip(problem.projects[row].yields, problem.summed_criteria, strict=True)
    return tuple(value_of(problem, row, start, formula, criterion.name) for formula, criterion in formulas)


def cost_of(problem: Problem, row: int, index: int, start: float) -> Fraction | list[Fraction]:
    """One amount or a list of them, before inflation."""
    budget, outlay = problem.budgets[index], problem.projects[row].outlays[index]
    if isinstance(outlay, tuple):
        return list(map(Fraction, outlay))
    if isinstance(outlay, Decimal):
        cost = Fraction(outlay)
    else:
        cost = exact(value_of(problem, row, start, outlay, budget.column))
    if budget.at_once and cost < 0:
        raise _refusal(problem, row, start, budget.column, "it holds less than nothing")
    if budget.funds and cost < 0 and row not in budget.payers.earmarks:
        raise _refusal(problem, row, start, budget.column, "it is negative, and earmarked for no fund")
    return cost


def spending_of(problem: Problem, row: int, start: float, finish: float) -> tuple[Spending, ...]:
    """For each budget."""
    budgets = range(len(problem.budgets))
    return tuple(spread(problem, k, cost_of(problem, row, k, start), start, finish) for k in budgets)


def spread(
    problem: Problem, index: int, cost: Fraction | Sequence[Fraction], start: float, finish: float
) -> Spending:
    """A cost of a budget by period, with inflation. What is held at once is all in that of the start."""
    budget, spending = problem.budgets[index], Spending()
    for period, amount in problem.timing.spread(cost, start, start if budget.at_once else finish).items():
        inflated = amount * (1 + budget.inflation) ** period if budget.inflation else amount
        key = min(period, len(problem.periods))
        spending[key] = spending[key] + inflated if key in spending else inflated
    return spending


def value_of(problem: Problem, row: int, start: float, formula: Node, column: str) -> float:
    try:
        number = evaluate(formula, start)
    except Undefined as undefined:
        raise _refusal(problem, row, start, column, f"the formula fails: {undefined.cause}") from None
    if abs(number) >= LARGEST:
        raise _refusal(
            problem, row, start, column, f"the value is {number:.3g}, which is too large to add up"
        )
    return number


def _refusal(problem: Problem, row: int, start: float, column: str, cause: str) -> ProblemError:
    remedy = "Change the formula, guard it with if(...), or rule that start time out."
    sentence = f"At t = {start:.12g}, a start time that a plan can reach, {cause}."
    return ProblemError(placed(problem, row, column, sentence, remedy))


def placed(problem: Problem, row: int, column: str, cause: str, remedy: str) -> Mistake:
    """A formula's mistake. A criterion's one formula of the start time is no fault of a project's cell."""
    criteria = problem.source.get("criteria", ())
    shared = next((str(c.get("formula")) for c in criteria if str(c.get("name")).strip() == column), "")
    if mentions_start(shared):
        cause += f' It is {shared[:100]}, here for "{problem.project_names[row]}".'
        return Mistake(cause, remedy, where=f'Criterion "{column}"')
    return Mistake(cause, remedy, problem.project_names[row], column, row=row)


def _off_the_calendar(plan: Plan) -> Iterator[str]:
    for project, start in zip(plan.sequence, plan.chosen_starts, strict=False):
        if not plan.problem.calendar.is_start(start):
            yield f"{project} starts at {full_number(start)}, which is not one of the calendar's starts."


def _peaks(problem: Problem, runs: Sequence[Run], budget: int) -> Spending:
    holders = [(run, held) for run in runs if (held := sum(run.spending[budget].values()))]
    peaks: Spending = {}
    for period, time in problem.calendar.moments(run.start for run, _ in holders):
        load = Fraction(sum(held for run, held in holders if run.is_under_way(time)))
        peaks[period] = max(peaks.get(period, load), load)
    return peaks


def _total(numbers: Sequence[float]) -> float:
    gains, losses = math.fsum(n for n in numbers if n > 0), math.fsum(n for n in numbers if n < 0)
    return tidy(add(gains, losses), gains - losses)


def _added(runs: Sequence[Run], budget: int) -> Spending:
    parts: dict[int, list[Fraction]] = defaultdict(list)
    for run in runs:
        for period, amount in run.spending[budget].items():
            parts[period].append(amount)
    return {period: Fraction(exact_sum(amounts)) for period, amounts in parts.items()}
