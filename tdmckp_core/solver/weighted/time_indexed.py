"""Sequences and sets as a program, with a column for each project and stretch that it can start in."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import latest_start
from tdmckp_core.model.result import Floats, Indices, Plans, spans
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.optimistic_runs import (
    UNBOUNDED,
    optimistic_runs,
    ticks_in_a_unit,
    winding_formulas,
)
from tdmckp_core.solver.program import FIRST, LAST, NEVER, Builder, Program

_MOST_COLUMNS = 120_000
_MOST_STRETCHES = 500
_MOST_ENCLOSURES = 20_000
"""Of formulas that have to be bounded stretch by stretch, which is slow."""
_MOST_STRETCHES_IN_A_RUN = 64
_MOST_ORDER_ENTRIES = 100_000
_SLACK = 1 + 1e-9


class TimeIndexed:
    """A run counts as the best that its project can be from the beginning of its stretch on.

    The last stretch has no end and holds any number of runs. A set of projects has only that one.
    """

    def __init__(self, problem: Problem, known: Plans) -> None:
        self.instance = instance = Instance(problem)
        self._edges, self._last_starts = _stretches(instance, known)
        runs = optimistic_runs(instance, self._edges)
        finish = np.maximum(self._edges[:, None], instance.earliest) + runs[:, :, 0]
        is_open = (finish <= instance.deadline * _SLACK) & (instance.most_runs > 0)
        is_open &= instance.earliest <= self._last_starts[:, None] * _SLACK
        self._stretch, self._project = np.nonzero(is_open)
        self._finish, self._runs = finish[is_open], runs[is_open]

    def program(self) -> Program | None:
        """None if some formula has no finite bound. The first columns are the starts."""
        if (abs(self._runs) >= UNBOUNDED**0.5).any():
            return None
        instance, problem, project = self.instance, self.instance.problem, self._project
        builder = Builder(len(problem.criteria))
        values = np.column_stack([np.zeros((len(project), int(problem.minimize_time))), self._runs[:, 1:]])
        starts = builder.columns(instance.most_runs[project], LAST, values)
        counts = builder.columns(instance.most_runs, FIRST)
        totals = builder.rows(instance.size, 0.0, 0.0)
        builder.enter(totals[project], starts)
        builder.enter(totals, counts, -1.0)
        chosen, matrix = _chosen(builder, instance.most_runs, counts), matrix_of(problem)
        owner = matrix.options.project[matrix.option]
        rows = builder.rows(len(matrix.room), ceiling=matrix.room)
        columns = np.where(matrix.counts_once[matrix.row], chosen[owner], counts[owner])
        builder.enter(rows[matrix.row], columns, matrix.amount)
        if problem.timing.has_time:
            self._one_at_a_time(builder, starts)
            self._in_order(builder, starts)
            self._finish_time(builder, starts, chosen)
        return builder.program()

    def rounded(self, amounts: Floats) -> Sequences:
        """By their mean starts: the runs that a solution takes at least half of, and those it takes whole."""
        instance, project, amounts = self.instance, self._project, amounts[: len(self._project)]
        counts = np.bincount(project, amounts, instance.size)
        starts = np.bincount(project, amounts * self._stretch, instance.size) / np.maximum(counts, 1e-9)
        order = np.array(instance.valid_order)
        order = order[starts[order].round(6).argsort(kind="stable")]
        return Sequences.of(
            tuple(order.repeat((counts[order] + lift).astype(np.int64)).tolist()) for lift in (0.5, 1e-6)
        )

    def _one_at_a_time(self, builder: Builder, starts: Indices) -> None:
        """Each stretch holds no more work than its length, with every run put at its stretch's last start.

        That moves some work past the end of a stretch, but no more than the farthest that a run was moved.
        """
        edges, count = self._edges, len(self._edges) - 1
        rows = builder.rows(count, ceiling=np.diff(edges))
        moved = builder.columns(np.maximum.accumulate(self._last_starts - edges)[:count], NEVER)
        builder.enter(rows, moved)
        builder.enter(rows[1:], moved[:-1], -1.0)
        begin = self._last_starts[self._stretch]
        end = begin + self._runs[:, 0]
        lengths = np.minimum(edges.searchsorted(end), count) - self._stretch
        lengths = lengths.clip(0, _MOST_STRETCHES_IN_A_RUN)
        run, stretch = starts.repeat(lengths), spans(self._stretch, lengths)
        work = np.minimum(end[run], edges[stretch + 1]) - np.maximum(begin[run], edges[stretch])
        builder.enter(rows[stretch], run, np.where(work > 1e-9 * edges[stretch + 1], work, 0.0))

    def _in_order(self, builder: Builder, starts: Indices) -> None:
        """A project that has started by some time has had its prerequisites finished by then."""
        requires, most = self.instance.problem.constraints.requires, self.instance.most_runs
        links, size = sum(map(len, requires)), len(self._edges)
        count = min(size - 1, 24, _MOST_ORDER_ENTRIES // (links * size + 1))
        times = self._last_starts[np.linspace(0, size - 1, count, endpoint=False).astype(np.int64), None]
        for later, prerequisites in enumerate(requires if count else ()):
            for earlier in prerequisites:
                rows, own, other = (
                    builder.rows(count, ceiling=0.0),
                    *(starts[self._project == project] for project in (later, earlier)),
                )
                time, run = np.nonzero(self._last_starts[self._stretch[own]] <= times)
                builder.enter(rows[time], own[run])
                time, run = np.nonzero(self._finish[other] <= times * _SLACK)
                builder.enter(rows[time], other[run], -most[later])

    def _finish_time(self, builder: Builder, starts: Indices, chosen: Indices) -> None:
        """It is no sooner than the sum of the durations, nor than a project that has to wait can finish."""
        instance, problem, durations = self.instance, self.instance.problem, self._runs[:, 0]
        longest = np.zeros(instance.size)
        np.maximum.at(longest, self._project, durations)
        soonest = instance.earliest + instance.shortest
        latest = min(max(longest @ instance.most_runs, soonest.max()), problem.constraints.horizon)
        is_time = np.eye(len(problem.criteria))[0] * problem.minimize_time
        finish, waiting = builder.columns(np.array([latest * _SLACK]), NEVER, is_time), instance.earliest > 0
        rows = builder.rows(1 + int(waiting.sum()), ceiling=0.0)
        builder.enter(rows, finish, -1.0)
        builder.enter(rows[0], starts, durations)
        builder.enter(rows[1:], chosen[waiting], soonest[waiting])


def _stretches(instance: Instance, known: Plans) -> tuple[Floats, Floats]:
    """The beginning of each, and its last possible start. They reach well past the known plans' finishes.

    Later ones are longer, since values change less there.
    """
    problem = instance.problem
    if instance.timeless and (instance.deadline >= problem.constraints.horizon).all():
        return np.zeros(1), np.full(1, np.inf)
    end = min(1.5 * instance.last_finish(Sequences(known.runs, known.offsets), 2_000), latest_start(problem))
    most = min(_MOST_COLUMNS // instance.size, _MOST_ENCLOSURES // (winding_formulas(instance) + 1))
    ticks = ticks_in_a_unit(instance, end)
    least, growth = max(float(instance.shortest.mean()) / 20, end / 1e4), 0.002
    while True:
        edges = [0.0]
        while edges[-1] < end * (ticks or 1) and len(edges) <= _MOST_STRETCHES:
            length = max(least * (ticks or 1), growth * edges[-1])
            length = min(length, end * (ticks or 1) - edges[-1])
            edges.append(edges[-1] + (max(1, round(length)) if ticks else max(length, least)))
        if len(edges) <= max(2, min(most, _MOST_STRETCHES)):
            return np.divide(edges, ticks or 1), (np.append(edges[1:], np.inf) - bool(ticks)) / (ticks or 1)
        least, growth = least * 1.1, growth * 1.2


def _chosen(builder: Builder, most_runs: Indices, counts: Indices) -> Indices:
    """For each project, a column that says whether it runs at all."""
    chosen, repeats = counts.copy(), most_runs > 1
    chosen[repeats] = builder.columns(np.ones(repeats.sum()), FIRST)
    for sign, factor in ((-1.0, 1.0), (1.0, -most_runs[repeats])):
        rows = builder.rows(int(repeats.sum()), ceiling=0.0)
        builder.enter(rows, counts[repeats], sign)
        builder.enter(rows, chosen[repeats], factor)
    return chosen
