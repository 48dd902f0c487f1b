"""The plan that stands today, and what it counts for to change one of its projects."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.formulas.operations import NOISE, add, same, tidy
from tdmckp_core.formulas.tree import Computed, Node, Number
from tdmckp_core.model.exact import exact
from tdmckp_core.model.timing import Calendar

PROJECTS = "projects"
"""As the value of `changes`: each changed project counts 1."""
PROJECTS_CHANGED, MONEY_MOVED = "projects changed", "money moved"
ADOPTED_START = "adopted_start"
ADOPTED_PLAN = "Adopted plan"
Outlay = Decimal | Node | tuple[Decimal, ...]


@dataclass(frozen=True)
class Adopted:
    starts: Mapping[int, float] = field(hash=False)
    """By project."""
    notes: tuple[str, ...] = ()
    """On its names that the table lacks, and on rules that count no change."""


@dataclass(frozen=True)
class Disturbance:
    """Of one adopted project: 1 for any change or, with an `outlay`, the money that leaves its periods.

    Engines count nothing for a project that is left out. So the model adds `left_out` itself, and their
    `formula` gives what a start counts less that.
    """

    start: float
    weight: float
    calendar: Calendar | None
    outlay: Outlay | None = None
    duration: Node = Number(1.0)  # noqa: RUF009 (frozen)
    inflation: Fraction = Fraction(0)

    @cached_property
    def left_out(self) -> float:
        """Raises Undefined where the cost or the duration has no value at the adopted start."""
        return self.weight * (1.0 if self.outlay is None else self._leaving({}))

    @property
    def formula(self) -> Node:
        return Computed(self) if self.calendar else Number(-self.left_out)

    def __call__(self, start: float) -> float:
        if same(start, self.start):
            return -self.left_out
        if self.outlay is None:
            return 0.0
        return add(self.weight * self._leaving(self._spending(start)), -self.left_out)

    def _leaving(self, now: Mapping[int, float]) -> float:
        was = self._as_adopted
        total = math.fsum(max(0.0, add(was.get(p, 0.0), -now.get(p, 0.0))) for p in {*was, *now})
        return tidy(total, total)

    @cached_property
    def _as_adopted(self) -> dict[int, float]:
        return self._spending(self.start)

    @cached_property
    def _patterns(self) -> dict[tuple[object, ...], list[tuple[int, float]]]:
        """Exact arithmetic is dear, so runs that differ by whole periods share their amounts."""
        return {}

    def _spending(self, start: float) -> dict[int, float]:
        """By period, as the judge has it."""
        outlay, calendar = self.outlay, self.calendar
        assert outlay is not None
        cost = outlay if isinstance(outlay, Decimal | tuple) else exact(evaluate(outlay, start))
        if calendar is None:
            return {0: float(sum(cost) if isinstance(cost, tuple) else cost)}
        length, duration = float(calendar.length), evaluate(self.duration, start)
        first = int(start * (1 + NOISE) // length)
        within = add(start, -first * length)
        if (key := (within, duration, cost)) not in self._patterns:
            amounts = list(map(Fraction, cost)) if isinstance(cost, tuple) else Fraction(cost)
            spread = calendar.spread(amounts, within, tidy(within + duration, within + duration))
            self._patterns[key] = [(delay, float(amount)) for delay, amount in spread.items()]
        spending, rise = dict[int, float](), 1 + float(self.inflation)
        for delay, amount in self._patterns[key]:
            period = min(first + delay, len(calendar.periods))
            spending[period] = spending.get(period, 0.0) + amount * rise ** (first + delay)
        return spending
