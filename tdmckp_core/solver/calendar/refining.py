"""Move a front with HiGHS: aim at an end, a weighting or the widest hole, and search near known plans."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.solver.calendar.neighbourhoods import Aim, Guide, Neighbourhoods, point_of, regrets
from tdmckp_core.solver.calendar.relaxation import Relaxation
from tdmckp_core.solver.calendar.table import TIE_BREAK, TIME, Choices, criterion_ranges
from tdmckp_core.solver.steps import Steps, counted
from tdmckp_core.solver.tuning import TUNING, Reach
from tdmckp_core.solver.turns import TURN_WORK, Turn, gain, span_of

Known = Callable[[], tuple[Floats, Callable[[int], Choices]]]
"""The front's points, as `point_of` has them; and a way to get the plan of each."""

_PLANS_COMPARED = 6
_MOST_NEIGHBOURS = 5_000
_WIDEST = 0.15
"""In spans. A wider hole is no likelier to be chosen, since there may be no plan in it."""


class Refiner:
    def __init__(
        self, relaxation: Relaxation, known: Known, take: Callable[[Choices], Steps[None]], seed: int
    ) -> None:
        """`take` gets the plans that are found, the best last."""
        self._table, self._known, self._take = (table := relaxation.table), known, take
        self._random = np.random.default_rng(seed)
        self._neighbourhoods = Neighbourhoods(table, self._random, relaxation.payments)
        self._relaxation = relaxation
        self._is_quick = True
        """Whether the last relaxation was."""
        self._ranges = criterion_ranges(table)
        self._varying = np.flatnonzero(self._ranges[1:] > 0) + 1
        self._ends = np.roll(self._varying, seed).tolist()
        self.turns: list[Turn] = [partial(self._turn, TUNING.narrow)]
        self.waits = [1]
        """For `take_turns`. A wide turn is long, so it waits unless it may well settle the whole problem."""
        if len(self._varying) == 1:  # With more criteria, many narrow turns do more for the front.
            is_small = len(table.project) - len(table.first_option) < TUNING.wide.options
            self.turns.append(partial(self._turn, TUNING.wide))
            self.waits.append(0 if is_small else 2 * TURN_WORK)

    def _turn(self, reach: Reach) -> Steps[float]:
        """One aim and one relaxation. It goes on while that gains, and longer if the relaxation was slow."""
        table, random, (points, plan_of) = self._table, self._random, self._known()
        is_afresh = bool(self._ends) or not len(points)
        may_hold_largest = self._is_quick and not (is_afresh or reach.is_thorough)
        if not is_afresh and len(self._varying) > 1 and random.random() < TUNING.holes:
            aim, slope, rows = self._at_a_hole(points)
        else:
            aim, slope, rows = self._under_a_weighting(points)
            is_afresh |= random.random() < TUNING.afresh
        held, other = map(plan_of, rows) if rows else (None, None)
        costs = table.values[:, 1:TIE_BREAK] @ slope[1:]
        allowed = self._allowed(held, aim, may_hold_largest)
        relaxed, owed = yield from counted(self._relaxation.solve(costs, allowed))
        self._is_quick = owed < TURN_WORK
        if relaxed is None:
            return 0.0
        guide, owed, found = Guide(relaxed.shares, relaxed.reduced_costs), 2 * owed, points[:0]
        while True:
            if held is None or is_afresh:
                search = self._neighbourhoods.rounding(aim, guide, reach)
            else:
                search = self._neighbourhoods.around(held, aim, guide, reach, other)
            plans, work = yield from counted(search)
            if len(plans):
                yield from self._take(plans)
                found, held = np.vstack([found, point_of(table, plans)]), plans[-1]
            owed, is_afresh = owed - work, False
            if held is None or reach.is_thorough or owed <= (-TUNING.patience * work if len(plans) else 0):
                return gain(points, found)

    def _under_a_weighting(self, points: Floats) -> tuple[Aim, Floats, list[int]]:
        """The aim, the weights for its relaxation, and the plans to start from and to borrow from."""
        random, count = self._random, len(self._ranges)
        shares = random.exponential(size=count) * (self._ranges > 0)
        if self._ends or random.random() < 0.3:
            shares = np.eye(count)[self._ends.pop() if self._ends else random.choice(self._varying)]
        weights = (shares / shares.sum() + TUNING.tie_weight) / self._span(points)
        best = (points @ weights).argsort()[:4].tolist()
        rows = [best[0], random.choice(best)] if best else []
        return Aim(weights, np.full(count, np.inf)), weights, rows

    def _at_a_hole(self, points: Floats) -> tuple[Aim, Floats, list[int]]:
        """From one plan, gain in one criterion by giving up part of what its next better neighbour does."""
        random, span, criterion = self._random, self._span(points), self._random.choice(self._varying)
        neighbours = random.permutation(len(points))[:_MOST_NEIGHBOURS]
        steps = (points[neighbours] - points[neighbours[:_PLANS_COMPARED], None]) / span
        distances = np.where(steps[:, :, criterion] < 0, abs(steps).sum(axis=2), np.inf)
        widths = np.nan_to_num(distances.min(axis=1), posinf=0.0).clip(max=_WIDEST)
        first = (widths * random.random(len(widths))).argmax()
        if not widths[first]:
            return self._under_a_weighting(points)
        step, rows = steps[first, (second := distances[first].argmin())], neighbours[[first, second]].tolist()
        limits = points[rows[0]] + random.random() * step.clip(min=0) * span
        weights = (np.eye(len(span))[criterion] + TUNING.tie_weight) / span
        slope = (
            np.where(step > 0, -step[criterion], step.clip(min=0).sum()) + TUNING.tie_weight * widths[first]
        )
        return Aim(weights, limits), slope / span, rows

    def _allowed(self, held: Choices | None, aim: Aim, may_hold_largest: bool) -> Mask:
        """For the relaxation: not what loses more by itself than all of the plan at hand does."""
        table, random, sizes = self._table, self._random, self._neighbourhoods.sizes
        if held is None:
            return np.ones(len(table.project), np.bool_)
        losses = regrets(table, table.values[:, 1:TIE_BREAK] @ aim.weights[1:])
        allowed = (losses <= losses[held].sum()) & (table.values[:, TIME] <= table.values[held, TIME].max())
        if may_hold_largest and random.random() < TUNING.without_the_largest:
            largest = np.sort(sizes)[-int(len(sizes) ** (0.8 * random.random()))]
            allowed &= (sizes < largest)[table.project]
        allowed[held] = True
        return np.asarray(allowed)

    def _span(self, points: Floats) -> Floats:
        return span_of(points) if len(points) > 1 else np.where(self._ranges > 0, self._ranges, 1.0)
