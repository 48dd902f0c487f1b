"""Share the time between better plans and a better bound, under one weighting."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Protocol

from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.result import Floats, SearchResult, WeightedBound
from tdmckp_core.solver.calendar.tabulation import has_table, tabulate
from tdmckp_core.solver.program import Program
from tdmckp_core.solver.steps import STEP_WORK, Steps
from tdmckp_core.solver.turns import span_of
from tdmckp_core.solver.weighted.branching import BestFirst
from tdmckp_core.solver.weighted.calendars import CalendarFormulation
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.relaxation import Solution
from tdmckp_core.solver.weighted.sequences import SequenceFormulation

_MEMORY_LIMIT = 1e9
_CLOSED = 1e-10
_SMALL_GAP = 1e-3
"""Of a plan's weighted values, or of the front's span where that is less."""
_SECONDS_FOR_A_SMALL_GAP = 2.0
"""Closing a small gap is worth a moment, since the plan can then be called the best."""
_LEAP = 0.01
"""Of a plan's weighted values. One that gains more may move the front's scale, and so the user's weights."""


class Formulation(Protocol):
    """One kind of timing, as the search needs it."""

    share_for_plans: float
    """Of the time. The rest is for the bound."""

    @property
    def program(self) -> Program | None: ...

    def offer(self, incumbent: Incumbent, amounts: Floats) -> None:
        """Try to make a better plan of a solution of the relaxation."""

    def improve(self, incumbent: Incumbent, guide: Solution | None) -> Steps[None]:
        """Look for better plans without end."""


class WeightedSearch:
    """Its steps can be left at any point. Weights are as in `WeightedBound`."""

    def __init__(self, result: SearchResult, *, stops_at_a_leap: bool = False) -> None:
        """`result` has a plan."""
        self._result, self._stops_at_a_leap = result, stops_at_a_leap
        self.has_leapt = False
        """Whether it stopped because the rounded relaxation was far better than any plan of `result`."""
        self._begun: list[tuple[Incumbent, BestFirst | None]] = []

    def bounds(self) -> list[WeightedBound]:
        return [
            WeightedBound(
                incumbent.weights,
                -math.inf if branching is None else branching.bound,
                plans_of(self._result.problem, [incumbent.plan]),
            )
            for incumbent, branching in self._begun
        ]

    def relax_under(self, weightings: Floats) -> Steps[None]:
        formulation = yield from _formulate(self._result)
        for weights in weightings:
            yield from self._begin(formulation, weights)

    def best_under(self, weights: Floats) -> Steps[None]:
        formulation = yield from _formulate(self._result)
        proving = yield from self._begin(formulation, weights)
        incumbent, branching = self._begun[-1]
        if formulation is None:
            return
        improving = formulation.improve(incumbent, branching.guide if branching else None)
        yield next(improving)
        gain = float((self._result.plans.values @ weights).min()) - incumbent.cost
        if self._stops_at_a_leap and gain > _LEAP * incumbent.size:
            self.has_leapt = True
            return
        span = float(incumbent.sizes @ span_of(self._result.plans.values))
        owed, for_a_small_gap, can_rise = 0.0, 0.0, True
        while for_a_small_gap < _SECONDS_FOR_A_SMALL_GAP:
            gap = math.inf if branching is None else incumbent.cost - branching.bound
            if gap <= _CLOSED * incumbent.size:
                return
            began, is_for_plans = time.monotonic(), owed >= 0 or not can_rise
            if is_for_plans:
                next(improving)
            else:
                can_rise = next(proving, None) is not None
            yield STEP_WORK
            seconds = time.monotonic() - began
            owed += seconds * (formulation.share_for_plans - is_for_plans)
            for_a_small_gap += seconds * (gap < _SMALL_GAP * min(incumbent.size, span))

    def _begin(self, formulation: Formulation | None, weights: Floats) -> Steps[Iterator[int]]:
        """Solve the relaxation, and return the steps that go on with the proof."""
        incumbent = Incumbent(self._result, weights)
        if formulation is None or formulation.program is None:
            self._begun.append((incumbent, None))
            return iter(())
        branching = BestFirst(formulation.program, incumbent, partial(formulation.offer, incumbent))
        self._begun.append((incumbent, branching))
        proving = branching.steps()
        while branching.guide is None and (work := next(proving, None)) is not None:
            yield work
        return proving


def _formulate(result: SearchResult) -> Steps[Formulation | None]:
    """None for a table that is too large, or in which a formula fails."""
    if not has_table(result.problem):
        return SequenceFormulation(result)
    try:
        tabulation = yield from tabulate(result.problem, _MEMORY_LIMIT)
    except MemoryError:
        return None
    return None if tabulation is None or tabulation.failures else CalendarFormulation(tabulation)
