"""Run the exact label search and the improver side by side, and put their findings together.

They advance in rounds of counted work, not of time, and exchange plans only between rounds. So the answer
of a search that ends depends neither on the machine's speed nor on the number of threads.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, partial
from itertools import count

import numpy as np

from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import latest_start, most_distinct
from tdmckp_core.model.result import Indices, SearchResult, Status, StopReason
from tdmckp_core.solver.assumption import Verdict, check_assumption
from tdmckp_core.solver.labelling.alternatives import Links, find_alternatives
from tdmckp_core.solver.labelling.back_pointers import Trail
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.front import Candidates
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.local_search import Improver
from tdmckp_core.solver.labelling.model import Model, Sequences
from tdmckp_core.solver.labelling.queueing import best_in_a_queue
from tdmckp_core.solver.labelling.sequences import SequenceSearch
from tdmckp_core.solver.labelling.subsets import SubsetSearch
from tdmckp_core.solver.steps import Steps, finish, side_by_side, spend

ROUND_WORK = 4_000_000
FIRST_ROUND_WORK = 2_000_000
"""The exact search has the first round alone, and most problems end there."""
_HEAD_START = 3
"""Rounds that the improver has alone, since the bounds are only as sharp as the plans that they know."""
_SOLO_ROUNDS = 80
"""A search that has no use for the improver's plans is left alone this long, as it may well end by then."""
_BYTES_FOR_A_RUN = 24
"""Of a plan in the result, with the copies made on the way."""
_MAX_BEAM = 1 << 16
_PROVER_SHARE = 0.6
"""Of the memory limit; the rest is for the improver, the result and Python itself."""


class LabellingEngine:
    def __init__(self, problem: Problem, states: bool, memory_limit: float) -> None:
        self.model, self._states, self._memory_limit = Model(problem), states, memory_limit
        self.verdict = Verdict(holds=True) if self.model.timeless else check_assumption(problem)
        self.is_proven = problem.min_distinct > most_distinct(problem) if problem.min_distinct else False
        self._rounds = 0
        self._most_runs = max(memory_limit / _BYTES_FOR_A_RUN, 1e6)
        self._salvaged: Sequences | None = None
        self._prover: LabelSearch | None = self._label_search(memory_limit * _PROVER_SHARE, states)
        self._proving = self._prover.steps()
        self._improving = self._improve()
        self._has_improved = False
        self._learnt_version, self._next_lesson = 0, 0

    @property
    def is_out_of_memory(self) -> bool:
        return self._prover is None

    @property
    def has_plan(self) -> bool:
        return bool(self._prover and len(self._prover.plans)) or (
            self._has_improved and len(self._improver.points) > 0
        )

    def advance(self) -> None:
        """Do one round, a few hundredths of a second."""
        self._rounds += 1
        if self._rounds == 1:
            self._prove(FIRST_ROUND_WORK)
        elif self._prover and not self._is_bounded and self._rounds <= _SOLO_ROUNDS:
            self._prove(ROUND_WORK)
        elif self._prover is None or (self._is_bounded and self._rounds <= 1 + _HEAD_START):
            self._improve_for_a_round()
        else:
            self._share_plans()
            halves: list[Callable[[], None]] = [partial(self._prove, ROUND_WORK), self._improve_for_a_round]
            side_by_side(halves)
        if self._prover is None and self._salvaged is not None:
            finish(self._improver.adopt(self._salvaged))
            self._salvaged, self._has_improved = None, True

    def result(self, stopped_by: StopReason | None, with_states: bool = True) -> SearchResult:
        model, prover = self.model, self._prover
        trail, nodes = (prover.trail, prover.plans) if prover else (Trail(), np.empty(0, np.int64))
        with_states &= self._states
        if prover and not self.is_proven and not with_states:
            nodes = prover.best_plans()
        fitting = trail.thinned(nodes, self._most_runs)
        is_exact = self.is_proven and len(fitting) == len(nodes)
        if self.is_proven:
            stopped_by = None if is_exact else "memory limit"
        nodes, sequences = fitting, trail.sequences(fitting)
        if not self.is_proven:
            if self._rounds > 1 and not self._has_improved:
                self._improve_for_a_round()  # A search left alone has only the beginnings of plans to show.
            extra = self._improver.sequences if self._has_improved else Sequences.of([])
            if not len(model.rules.mandatory) and not model.rules.min_distinct:
                extra += Sequences.of([()])
            sequences, nodes = sequences + extra, np.append(nodes, np.full(len(extra), -1))
        candidates = Candidates(model, sequences)
        front = candidates.front()
        nodes = nodes[front.tying]
        tying, links = candidates.sequences.take(front.tying), Links(trail, nodes[nodes >= 0])
        status: Status = "approximate" if not is_exact else "exact" if len(front.plans) else "infeasible"
        return SearchResult(
            model.problem,
            status,
            front.plans,
            cache(partial(find_alternatives, model, front, tying, nodes, links)),
            candidates.states() if with_states else None,
            stopped_by,
            {} if is_exact else self._best_possible,
            () if self.verdict.holds else (self.verdict.sentence,),
        )

    @cached_property
    def _first_bounds(self) -> Bounds:
        return Bounds(self.model, np.zeros(1))

    @cached_property
    def _improver(self) -> Improver:
        return Improver(self.model, self._first_bounds)

    @cached_property
    def _best_possible(self) -> dict[str, float]:
        tightest = np.maximum(self._first_bounds.best_possible(), best_in_a_queue(self.model))
        bounds = zip(self.model.problem.criteria, tightest.tolist(), strict=True)
        return {
            criterion.name: criterion.sign * bound + 0.0 for criterion, bound in bounds if np.isfinite(bound)
        }

    @property
    def _is_bounded(self) -> bool:
        """State labels need not be efficient, so bounds against the front are off for them."""
        prover = self._prover
        return not self._states and (not isinstance(prover, SequenceSearch) or prover.uses_bounds)

    def _label_search(self, memory_limit: float, by_amount: bool, beam: int | None = None) -> LabelSearch:
        if self.model.order_free:
            return SubsetSearch(self.model, self._first_bounds.fresh(), by_amount, memory_limit, beam)
        return SequenceSearch(self.model, self.verdict.holds, by_amount, memory_limit, beam)

    def _bounds_over_time(self) -> Bounds:
        """Bounds with moments spread over the time that the known plans take."""
        model, known = self.model, self._improver.sequences
        sample = known.take(np.arange(0, len(known), 1 + len(known) // 500))
        end = min(model.value(sample)[0][:, model.time].max(initial=0.0), latest_start(model.problem))
        moments = 1 if model.timeless else int(np.clip(12_000 // (model.size * model.width), 1, 64))
        # Whole steps where they are fine enough, since labels often finish at whole times.
        step = np.ceil(end / moments) if 2 * end >= moments else end / moments
        return Bounds(model, np.unique(np.arange(moments) * step))

    def _share_plans(self) -> None:
        prover, improver = self._prover, self._improver
        is_due = improver.version > self._learnt_version and self._rounds >= self._next_lesson
        if prover and self._is_bounded and is_due:
            prover.bounds = prover.bounds or self._bounds_over_time()
            prover.bounds.learn(improver.points)
            self._learnt_version, self._next_lesson = improver.version, self._rounds + 1 + self._rounds // 2

    def _prove(self, quota: int) -> None:
        try:
            self.is_proven = self.is_proven or spend(self._proving, quota)
        except MemoryError:
            if self._prover:
                self._salvaged = self._to_adopt(self._prover.trail, self._prover.best_plans())
            self._prover = None

    def _to_adopt(self, trail: Trail, nodes: Indices) -> Sequences:
        """As many of a search's plans as the improver has room for."""
        return trail.sequences(trail.thinned(nodes, self._most_runs / 4))

    def _improve_for_a_round(self) -> None:
        self._has_improved = True
        spend(self._improving, ROUND_WORK)

    def _improve(self) -> Steps[None]:
        improver, bounds = self._improver, None
        yield from improver.adopt(Sequences.of([()]))
        yield from improver.start_greedily(2, jitter=0.0)
        yield from improver.start_greedily(2 * len(self._first_bounds.directions), jitter=0.02)
        for turn in count():
            yield from improver.search_locally()
            beam = self._label_search(self._memory_limit / 8, False, min(64 << turn, _MAX_BEAM))
            beam.bounds = bounds = bounds or beam.bounds or self._bounds_over_time()
            if len(improver.points):
                bounds.learn(improver.points)
            try:
                yield from beam.steps()
            except MemoryError:
                yield ROUND_WORK
            yield from improver.adopt(self._to_adopt(beam.trail, beam.plans))
            yield from improver.kick(64 << min(turn, 5))
            yield from improver.start_greedily(8 << min(turn, 5), jitter=0.3)
