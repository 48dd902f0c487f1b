"""Run the exact label search and the local search in parallel, and put their findings together.

They advance in rounds of counted work, not of time, and exchange plans only between rounds. So the answer
of a search that ends depends neither on the machine's speed nor on the number of threads. HiGHS, which
refines the plans of a large or slow problem, goes by the clock; it changes only how soon the end comes.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, cached_property, partial
from itertools import chain, count

import numpy as np

from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Budget, Criterion, Problem, Project
from tdmckp_core.model.reach import latest_start, most_distinct
from tdmckp_core.model.result import Indices, Plans, SearchResult, Status, StopReason
from tdmckp_core.solver.calendar.tabulation import has_table
from tdmckp_core.solver.labelling.alternatives import TieLinks, find_alternatives
from tdmckp_core.solver.labelling.back_pointers import BackPointers
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.front import ValuedPlans
from tdmckp_core.solver.labelling.ideal_point import IdealPoint
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.kernels.screen import screen_of
from tdmckp_core.solver.labelling.labels import LabelSearch
from tdmckp_core.solver.labelling.lagrangian import LagrangianBounds, can_be_priced
from tdmckp_core.solver.labelling.local_search import LocalSearch
from tdmckp_core.solver.labelling.optimistic_runs import quick_moments
from tdmckp_core.solver.labelling.refining import with_refining
from tdmckp_core.solver.labelling.repeats import RepeatSearch, repeats_freely
from tdmckp_core.solver.labelling.sequences import SequenceSearch
from tdmckp_core.solver.labelling.subsets import SubsetSearch
from tdmckp_core.solver.steps import Steps, finish, in_parallel, spend

ROUND_WORK = 4_000_000
FIRST_ROUND_WORK = 2_000_000
"""The exact search has the first round alone, and most problems end there."""
_HEAD_START = 3
"""Rounds that the local search has alone, since the bounds are only as sharp as the plans that they know."""
_LONGEST_HEAD_START, _PLANS_IN_A_HEAD_START = 30, 4
"""In a large problem, it lasts until HiGHS has brought so many."""
_SOLO_ROUNDS = 80
"""A search that has no use for incumbents is left alone this long, as it may well end by then."""
_ROUNDS_BEFORE_PRICES = 20
"""By then, the search has taken longer than it takes to find the prices for sharper bounds."""
_ROUNDS_BEFORE_HIGHS = 100
_LARGE = 1_000
"""Projects times budgets times criteria. With one of each of the last two, labels are quick at any size."""
_BYTES_FOR_A_RUN = 24
"""Of a plan in the result, with the copies made on the way."""
_QUICKLY_FILTERED = 2_000_000
"""Plans times the square of the criteria. Cancel, and a report that it waits for, make do with so many."""
_MAX_BEAM = 1 << 16
_EXACT_SHARE = 0.6
"""Of the memory limit; the rest is for the local search, the result and Python itself."""


class LabellingEngine:
    def __init__(self, problem: Problem, states: bool, memory_limit: float) -> None:
        self.instance, self._states, self._memory_limit = Instance(problem), states, memory_limit
        fewest = problem.constraints.min_distinct
        self.is_proven = fewest > 0 and fewest > most_distinct(problem)
        self.is_out_of_memory = False
        self._rounds = 0
        self._most_runs = max(memory_limit / _BYTES_FOR_A_RUN, 1e6)
        self._exact = self._label_search(memory_limit * _EXACT_SHARE, states)
        self._proving: Iterator[int] = self._exact.steps()
        self._awaits_prices = self._is_bounded
        self._improving = self._improve_and_refine()
        self._refined: LocalSearch | None = None
        self._has_improved = False
        self._known = Sequences.of([])
        self._ideal_plans: Sequences | None = None
        self._tested_version = 0
        self._shared_version, self._next_exchange = 0, 0

    @property
    def has_plan(self) -> bool:
        return len(self._exact.plans) > 0 or any(len(local.points) for local in self._holders)

    def adopt(self, plans: Plans) -> None:
        offered = Sequences(plans.runs, plans.offsets)
        finishes = self.instance.value(offered)[0][:, self.instance.time]
        self._known += offered.take(np.flatnonzero(np.isfinite(finishes)))

    def advance(self) -> None:
        """Do one round, a few hundredths of a second."""
        self._rounds += 1
        # With more criteria, incumbents take longer to find and discard less, so they are put off longer.
        solo = max(1, 4 * min(len(self.instance.criteria), 6) - 11) if self._is_bounded else _SOLO_ROUNDS
        awaits_highs = self._refined is not None and self._refined.version < _PLANS_IN_A_HEAD_START
        head_start = _LONGEST_HEAD_START if awaits_highs else _HEAD_START
        if self.is_out_of_memory or (self._is_bounded and solo < self._rounds <= solo + head_start):
            self._improve_for_a_round()
        elif self._rounds <= solo:
            self._prove_for_a_round()
        else:
            self._share_plans()
            in_parallel([self._prove_for_a_round, self._improve_for_a_round])
        if self.is_out_of_memory and self._exact.pointers.node_count > 1:
            salvaged = self._to_adopt(self._exact.pointers, self._exact.best_plans())
            self._exact = self._label_search(0, self._states)  # An empty one, to free the memory.
            finish(self._local.adopt(salvaged))
            self._has_improved = True
        if self._has_improved and not self.is_proven and self._local.version > self._tested_version:
            self._test_for_ideal_plan()

    def result(self, stopped_by: StopReason | None, with_states: bool = True) -> SearchResult:
        instance, pointers = self.instance, self._exact.pointers
        with_states &= self._states
        is_awaited = stopped_by in (None, "cancelled")
        most = _QUICKLY_FILTERED / len(instance.criteria) ** 2 if is_awaited else np.inf
        nodes = self._exact.plans if self.is_proven or with_states else self._exact.best_plans(most)
        fitting = pointers.thinned(nodes, self._most_runs)
        is_exact = self.is_proven and len(fitting) == len(nodes)
        if self.is_proven:
            stopped_by = None if is_exact else "memory limit"
        nodes, sequences = fitting, pointers.sequences(fitting)
        if self._ideal_plans is not None:
            sequences = self._ideal_plans
            nodes = np.full(len(self._ideal_plans), -1)
            is_exact = True
            stopped_by = None
        elif not self.is_proven:
            if self._rounds > 1 and not self._has_improved:
                self._improve_for_a_round()  # A search left alone has only the beginnings of plans to show.
            extra = sum((local.sequences for local in self._holders), self._known)
            if instance.allows_empty_plan:
                extra += Sequences.of([()])
            sequences, nodes = sequences + extra, np.append(nodes, np.full(len(extra), -1))
        candidates = ValuedPlans(instance, sequences)
        front = candidates.front()
        nodes = nodes[front.tying]
        tying, links = candidates.sequences.take(front.tying), TieLinks(pointers, nodes[nodes >= 0])
        status: Status = "approximate" if not is_exact else "exact" if len(front.plans) else "infeasible"
        return SearchResult(
            instance.problem,
            status,
            front.plans,
            cache(partial(find_alternatives, instance, front, tying, nodes, links)),
            candidates.states() if with_states else None,
            stopped_by,
            {} if is_exact else self._best_possible,
            (instance.assumption_fault,) if instance.assumption_fault else (),
        )

    @cached_property
    def _first_bounds(self) -> Bounds:
        return Bounds(self.instance, np.zeros(1))

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self.instance, self._first_bounds)

    @property
    def _holders(self) -> list[LocalSearch]:
        """Of plans that the exact search has not found."""
        return [local for local in (self._local, self._refined) if local] if self._has_improved else []

    @cached_property
    def _ideal_point(self) -> IdealPoint:
        return IdealPoint(self.instance)

    @cached_property
    def _best_possible(self) -> dict[str, float]:
        bounds = zip(self.instance.problem.criteria, self._first_bounds.best_possible().tolist(), strict=True)
        return {
            criterion.name: criterion.sign * bound + 0.0 for criterion, bound in bounds if np.isfinite(bound)
        }

    @property
    def _is_bounded(self) -> bool:
        """State labels need not be efficient, so bounds against the front are off for them."""
        return not self._states and self._exact.uses_bounds

    def _label_search(self, memory_limit: float, by_amount: bool, beam: int | None = None) -> LabelSearch:
        if self.instance.order_free:
            return SubsetSearch(self._first_bounds.fresh(), by_amount, memory_limit, beam)
        if beam is None and repeats_freely(self.instance):
            return RepeatSearch(self.instance, by_amount, memory_limit)
        return SequenceSearch(self.instance, by_amount, memory_limit, beam)

    def _last_finish(self) -> float:
        return self.instance.last_finish(self._local.sequences, 500)

    def _bounds_over_time(self) -> Bounds:
        """Bounds with moments spread over the time that the known plans take."""
        instance, end = self.instance, min(self._last_finish(), latest_start(self.instance.problem))
        moments = 1 if instance.timeless else int(np.clip(12_000 // (instance.size * instance.width), 1, 64))
        if moments > 1:
            moments = min(moments, quick_moments(instance))
        # Whole steps where they are fine enough, since labels often finish at whole times.
        step = np.ceil(end / moments) if 2 * end >= moments else end / moments
        return Bounds(instance, np.unique(np.arange(moments) * step))

    def _sharpen_bounds(self) -> None:
        """The exact search waits while the prices are found, and gets its incumbents anew."""
        if can_be_priced(self.instance):
            self._exact.bounds = bounds = LagrangianBounds(self.instance, 1.25 * self._last_finish())
            self._proving = chain(bounds.find_prices(), self._proving)
            self._shared_version = self._next_exchange = 0

    def _share_plans(self) -> None:
        if self._awaits_prices and self._rounds >= _ROUNDS_BEFORE_PRICES and len(self._local.points):
            self._awaits_prices = False
            self._sharpen_bounds()
        version = sum(local.version for local in self._holders)
        is_due = version > self._shared_version and self._rounds >= self._next_exchange
        if self._is_bounded and is_due:
            self._exact.bounds = self._exact.bounds or self._bounds_over_time()
            self._exact.bounds.set_incumbents(self._holders[-1].points)
            self._shared_version = version
            self._next_exchange = self._rounds + 1 + self._rounds // 2

    def _test_for_ideal_plan(self) -> None:
        self._tested_version = self._local.version
        if len(self._local.points) == 1 and not self._states:
            self._ideal_plans = self._ideal_point.ties_of(self._local.sequences.at(0))
            self.is_proven = self._ideal_plans is not None

    def _prove_for_a_round(self) -> None:
        try:
            self.is_proven |= spend(self._proving, ROUND_WORK if self._rounds > 1 else FIRST_ROUND_WORK)
        except MemoryError:
            self.is_out_of_memory = True

    def _to_adopt(self, pointers: BackPointers, nodes: Indices) -> Sequences:
        """As many of a search's plans as the local search has room for."""
        return pointers.sequences(pointers.thinned(nodes, self._most_runs / 4))

    def _improve_for_a_round(self) -> None:
        self._has_improved = True
        spend(self._improving, ROUND_WORK)

    def _improve_and_refine(self) -> Steps[None]:
        """HiGHS joins in once the exact search is unlikely to end soon."""
        problem, own = self.instance.problem, self._improve()
        yield from self._local.adopt(Sequences.of([()]) + self._known)
        width, can_refine = len(problem.budgets) * len(problem.criteria), has_table(problem)
        is_large = width > 1 and self.instance.size * width >= _LARGE
        while not (can_refine and (is_large or self._rounds > _ROUNDS_BEFORE_HIGHS)):
            yield next(own)
        self._refined = LocalSearch(self.instance, self._first_bounds)
        yield from with_refining(self._local, own, self._refined, self._memory_limit / 8)

    def _improve(self) -> Steps[None]:
        local, bounds = self._local, None
        yield from local.start_greedily(2, jitter=0.0)
        yield from local.start_greedily(2 * len(self._first_bounds.directions), jitter=0.02)
        for turn in count():
            if self._refined is not None:
                yield from local.merge(self._refined)
            yield from local.search_locally()
            beam = self._label_search(self._memory_limit / 8, False, min(64 << turn, _MAX_BEAM))
            beam.bounds = bounds = bounds or beam.bounds or self._bounds_over_time()
            if len(local.points):
                bounds.set_incumbents(local.points)
            try:
                yield from beam.steps()
            except MemoryError:
                yield ROUND_WORK
            yield from local.adopt(self._to_adopt(beam.pointers, beam.plans))
            yield from local.kick(64 << min(turn, 5))
            if not self.instance.order_free:
                # One weighting is much of a front with one criterion, and little of one with many.
                yield from local.iterate((ROUND_WORK << min(turn, 6)) // len(self.instance.criteria) ** 2)
            yield from local.start_greedily(8 << min(turn, 5), jitter=0.3)


def run_every_kernel() -> None:
    """Solve a tiny problem with all parts of the engine."""
    projects = tuple(Project(name, (Decimal(1),), Number(1.0), (Number(1.0),)) for name in "ab")
    instance = Instance(Problem((Budget("cost", Decimal(2)),), (Criterion("value", "max"),), projects))
    bounds = LagrangianBounds(instance, 0.0)
    local = LocalSearch(instance, bounds)
    finish(local.start_greedily(1, jitter=0.0))
    finish(local.search_locally())
    finish(local.iterate(1))
    bounds.set_incumbents(local.points)
    for search in (SubsetSearch(bounds, False, 1e9, None), SequenceSearch(instance, False, 1e9, None)):
        search.bounds = bounds
        finish(search.steps())
        ValuedPlans(instance, search.pointers.sequences(search.plans)).front()
    finish(RepeatSearch(instance, False, 1e9).steps())
    screen_of(np.zeros((1, 3)), 1, 1, 100, 1.0)
