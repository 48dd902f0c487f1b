"""A problem's options as arrays: each a project with a start, or left out. With their exact amounts."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.exact import Amount
from tdmckp_core.model.judge import finish_of, yields_of
from tdmckp_core.model.measures import Measure, Spent
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, spans
from tdmckp_core.model.rows import Row, whole_weights
from tdmckp_core.model.rules.rule import is_after
from tdmckp_core.model.steps import Steps

_ANY_SLOT = 2**62
_WORK_FOR_A_RUN = 4_000
_WORK_FOR_AN_AMOUNT = 500
BYTES_FOR_AN_ENTRY = 150
"""With the copies made on the way to a table, and those of HiGHS."""


@dataclass(frozen=True, eq=False)
class Ledger:
    """Of one measure: `option[k]`, of `project[k]`, counts `amounts[which[k]]` in `slot[k]`."""

    option: Indices
    project: Indices
    slot: Indices
    which: Indices
    amounts: list[Amount]

    @cached_property
    def floats(self) -> Floats:
        """Each entry's amount, rounded."""
        return np.array(self.amounts, float)[self.which]

    def entries(self, row: Row) -> tuple[Indices, Floats, int]:
        """Those that count in a row, each one's whole weight, and what to divide the weights by."""
        weights, others, divisor = whole_weights(row)
        projects, factors = np.array(list(weights), np.int64), np.array(list(weights.values()), float)
        first, end = (row.slots.start, row.slots.stop) if row.slots else (-_ANY_SLOT, _ANY_SLOT)
        if others:
            order, slots = self._by_slot
            entries = order[slots.searchsorted(first) : slots.searchsorted(end)]
            by_project = np.full(1 + max(self.project.max(initial=0), projects.max(initial=0)), float(others))
            by_project[projects] = factors
            return entries, by_project[self.project[entries]], divisor
        order, owners = self._by_project
        counts = owners.searchsorted(projects, "right") - (firsts := owners.searchsorted(projects))
        entries = order[spans(firsts, counts)]
        is_in = (first <= self.slot[entries]) & (self.slot[entries] < end)
        return entries[is_in], factors.repeat(counts)[is_in], divisor

    @cached_property
    def _by_slot(self) -> tuple[Indices, Indices]:
        return (order := self.slot.argsort(kind="stable")), self.slot[order]

    @cached_property
    def _by_project(self) -> tuple[Indices, Indices]:
        return (order := self.project.argsort(kind="stable")), self.project[order]


class Precedence(NamedTuple):
    """What "finished before" needs to know of options that are listed by project, and then by start."""

    first_option: Indices
    """Project p has the options from `first_option[p]` up to `first_option[p + 1]`."""
    finish: Floats
    ready_by: Floats
    """When the option's prerequisites must have finished."""
    prerequisites: Indices
    """Pairs of a project and one that it requires."""


@dataclass(frozen=True, eq=False)
class Options:
    project: Indices
    start: Floats
    finish: Floats
    """Like `start`, infinite for leaving the project out. Without a calendar it is the start."""
    yields: Floats
    ledgers: dict[Measure, Ledger]
    """For what each budget is `Spent` on, and for the measure of each row."""
    failures: dict[int, ProblemError]
    """The options for which a formula has no value. What it would have given counts as 0."""

    def costs(self, budget: int) -> Floats:
        """What each option spends in all, or holds."""
        ledger = self.ledgers[Spent(budget)]
        return np.bincount(ledger.option, ledger.floats, len(self.project)).astype(float)

    def order(self, problem: Problem) -> Precedence:
        rules = problem.constraints
        pairs = [(project, other) for project, others in enumerate(rules.requires) for other in others]
        return Precedence(
            self.project.searchsorted(np.arange(len(problem.projects) + 1)),
            self.finish,
            self.start * (1 + NOISE) - np.array(rules.lag)[self.project],
            np.array(pairs, np.int64).reshape(-1, 2),
        )


def every_start(problem: Problem, projects: Iterable[int]) -> Iterable[tuple[int, float]]:
    """Each project's starts within its own bounds, and last infinity if it may be left out.

    Without a calendar there is one start: in a sequence, the earliest stands for all.
    """
    rules = problem.constraints
    starts_between = cache(problem.timing.starts_between)
    for project in projects:
        if rules.max_runs[project] != 0:
            for start in starts_between(rules.earliest_start[project], rules.latest_start[project]):
                yield project, start
        if not rules.mandatory[project]:
            yield project, math.inf


def list_options(
    problem: Problem,
    starts: Iterable[tuple[int, float]],
    memory_limit: float = math.inf,
    *,
    late_too: bool = False,
) -> Steps[Options]:
    """Those of `starts` that a calendar lets finish in time, in order. Raises MemoryError past the limit."""
    measures = [*map(Spent, range(len(problem.budgets))), *dict.fromkeys(row.measure for row in problem.rows)]
    place = cache(partial(_place, problem, {})) if problem.periods else lambda _start, _finish: (0, 0)
    clerks = {whole: _Clerk(problem, whole, place) for whole in (replace(m, when="spent") for m in measures)}
    nothing, options = (0.0,) * len(problem.summed_criteria), list[tuple[float, ...]]()
    failures: dict[int, ProblemError] = {}
    clerks_of = cache(lambda row: [c for measure, c in clerks.items() if measure.concerns(problem, row)])
    for project, start in starts:
        finish, yields = start, nothing
        latest = problem.constraints.latest_finish(project) if problem.periods and not late_too else math.inf
        if start < math.inf:
            try:
                finish = finish_of(problem, project, start) if problem.periods else start
                if is_after(finish, latest):
                    continue
                entries = sum(
                    clerk.enter(len(options), project, start, finish) for clerk in clerks_of(project)
                )
                if (memory_limit := memory_limit - entries * BYTES_FOR_AN_ENTRY) < 0:
                    raise MemoryError
                yields = yields_of(problem, project, start)
            except ProblemError as error:
                if start >= latest:
                    continue
                failures[len(options)] = error
            yield _WORK_FOR_A_RUN
        options.append((project, start, finish, *yields))
    columns = np.array(options).reshape(-1, 3 + len(nothing))
    listed = Options(
        columns[:, 0].astype(np.int64), columns[:, 1], columns[:, 2], columns[:, 3:], {}, failures
    )
    for whole, clerk in clerks.items():
        listed.ledgers[whole] = yield from clerk.ledger(listed.project)
    for measure in measures:
        if measure not in listed.ledgers:
            listed.ledgers[measure] = _in_slots(problem, listed, measure, memory_limit)
    return listed


def _in_slots(problem: Problem, options: Options, measure: Measure, memory_limit: float) -> Ledger:
    whole = options.ledgers[replace(measure, when="spent")]
    first, end = measure.slots(problem, options.start[whole.option], options.finish[whole.option])
    counts = np.maximum(end - first, 0).astype(np.int64)
    if counts.sum() * BYTES_FOR_AN_ENTRY > memory_limit:
        raise MemoryError
    option, project, which = (field.repeat(counts) for field in (whole.option, whole.project, whole.which))
    return Ledger(option, project, spans(first.astype(np.int64), counts), which, whole.amounts)


def _place(
    problem: Problem, shapes: dict[tuple[Fraction, Fraction], int], start: float, finish: float
) -> tuple[int, int]:
    """The period of the start, and a number for the start and finish as seen from its opening."""
    calendar = problem.calendar
    period, within = divmod(calendar.moment(start), calendar.length)
    return period, shapes.setdefault(
        (within, calendar.moment(finish) - period * calendar.length), len(shapes)
    )


class _Clerk:
    """Exact arithmetic is dear, so a run that is another one put off by whole periods shares its amounts."""

    def __init__(
        self, problem: Problem, measure: Measure, place: Callable[[float, float], tuple[int, int]]
    ) -> None:
        self._problem, self._measure, self._place = problem, measure, place
        self._entries, self._amounts = array("q"), list[Amount]()
        self._patterns: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def enter(self, option: int, project: int, start: float, finish: float) -> int:
        """The result is the number of entries."""
        first, shape = self._place(start, finish)
        if (project, shape) not in self._patterns or not self._measure.is_steady(self._problem, project):
            pattern = self._patterns[project, shape] = []
            for period, amount in self._measure.parts(self._problem, project, start, finish).items():
                if amount:
                    pattern.append((period - first, len(self._amounts)))
                    self._amounts.append(amount)
        for delay, which in (pattern := self._patterns[project, shape]):
            self._entries.extend((option, first + delay, which))
        return len(pattern)

    def ledger(self, projects: Indices) -> Steps[Ledger]:
        option, period, which = np.array(self._entries, np.int64).reshape(-1, 3).T
        measure, amounts = self._measure, self._amounts
        if isinstance(measure, Spent) and (inflation := self._problem.budgets[measure.budget].inflation):
            width, amounts = int(period.max(initial=0)) + 1, []
            factors = [(1 + inflation) ** power for power in range(width)]
            pairs, which = np.unique(which * width + period, return_inverse=True)
            for pair in pairs.tolist():
                amounts.append(self._amounts[pair // width] * factors[pair % width])
                yield _WORK_FOR_AN_AMOUNT
        return Ledger(option, projects[option], period, which, amounts)
