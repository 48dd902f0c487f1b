"""How a plan is laid out in time, and what to call things because of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from tdmckp_core.formatting import full_number
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.exact import exact
from tdmckp_core.parsing.units import time_unit

_PARTS: dict[Fraction | int, str] = {2: "H", 4: "Q", 12: "M"}
"""What a step is called, by their number in a period."""
_FARTHEST_PERIOD = 2000
"""Takes whatever would be spent later still, so that an absurd duration cannot stall the judge."""


class _Undated:
    """Without a calendar, a project has one start to choose, and all is spent in one period."""

    periods = ()
    end = 0.0
    """That of a calendar with no periods."""

    def starts_between(self, first: float, last: float) -> list[float]:
        return [first]

    def spread(self, cost: Fraction | Sequence[Fraction], start: float, finish: float) -> dict[int, Fraction]:
        assert isinstance(cost, Fraction)
        return {0: cost}


@dataclass(frozen=True)
class Together(_Undated):
    """No clock: a plan is a set of projects."""

    has_time = False
    is_sequence = False
    joiner = " + "
    picture = "Spending"

    def in_order(self, projects: Iterable[int]) -> tuple[int, ...]:
        """The one way to list a plan, of those that mean the same."""
        return tuple(sorted(projects))


@dataclass(frozen=True)
class OneAtATime(_Undated):
    """The paper's model: a plan is a sequence, and each run starts when the one before has finished."""

    has_time = True
    is_sequence = True
    joiner = " → "
    picture = "Timeline"

    def in_order(self, projects: Iterable[int]) -> tuple[int, ...]:
        return tuple(projects)


@dataclass(frozen=True)
class Calendar:
    """Projects overlap: a plan gives each a start, and budgets have a limit for each period."""

    periods: tuple[str, ...]
    length: Fraction = Fraction(1)
    """Of a period, in time units."""
    step: Fraction = Fraction(1)
    """Projects start at its multiples. It divides `length`."""

    has_time = True
    is_sequence = False
    joiner = " + "
    picture = "Schedule"

    @property
    def end(self) -> float:
        return float(len(self.periods) * self.length)

    def in_order(self, projects: Iterable[int]) -> tuple[int, ...]:
        return tuple(projects)

    def starts_between(self, first: float, last: float) -> list[float]:
        return [float(step * self.step) for step in self.steps_between(first, last)]

    def steps_between(self, first: float, last: float) -> range:
        """The starts from `first` to `last` and before the calendar's end, each as its multiple of `step`."""
        count = int(len(self.periods) * self.length / self.step)
        low, high = (self.moment(min(time, self.end)) / self.step for time in (first, last))
        return range(math.ceil(low), min(math.floor(high) + 1, count))

    def moment(self, time: float) -> Fraction:
        """A time as an exact number: a multiple of `step`, if it is one but for rounding noise."""
        nearest = round(time / self.step) * self.step
        return nearest if same(time, float(nearest)) else exact(time)

    def is_start(self, time: float) -> bool:
        return 0 <= time < self.end and not self.moment(time) % self.step

    def period_of(self, time: float) -> int:
        """Past the calendar's end, the count goes on."""
        return int(self.moment(time) // self.length)

    def moments(self, starts: Iterable[float]) -> list[tuple[int, float]]:
        """When what is held at once can peak: at each start and each period's opening. With their periods."""
        openings = (float(period * self.length) for period in range(len(self.periods)))
        return [(self.period_of(time), time) for time in sorted({*starts, *openings})]

    def spread(self, cost: Fraction | Sequence[Fraction], start: float, finish: float) -> dict[int, Fraction]:
        """By period: one amount spent evenly from start to finish, or a list over stretches of `length`."""
        first, last = self.moment(start), self.moment(finish)
        if isinstance(cost, Fraction):
            stretches = [(cost, first, last)]
        else:
            edges = pairwise(first + k * self.length for k in range(len(cost) + 1))
            stretches = [
                (part, a, last if a < last < b else b) for part, (a, b) in zip(cost, edges, strict=True)
            ]
        spending: dict[int, Fraction] = {}
        for amount, begins, ends in stretches:
            period = int(begins // self.length)
            while (edge := (period + 1) * self.length) < ends and period < _FARTHEST_PERIOD:
                part = amount * (edge - begins) / (ends - begins)
                spending[period] = spending.get(period, 0) + part
                amount, begins, period = amount - part, edge, period + 1
            spending[period] = spending.get(period, 0) + amount
        return spending

    def start_text(self, time: float) -> str:
        """FY28, or within a period FY28 Q3."""
        period, within = divmod(self.moment(time), self.length)
        if period < 0:  # A plan that was kept from before the first year moved on.
            return f"the time before {self.periods[0]}"
        if period >= len(self.periods):
            return f"the time after {self.periods[-1]}"
        parts = self.length / self.step
        if parts == 1 and not within:
            return self.periods[period]
        if within % self.step or parts not in _PARTS:
            return f"{self.periods[period]} + {float(within):g}" if within else self.periods[period]
        return f"{self.periods[period]} {_PARTS[parts]}{within // self.step + 1}"

    def finish_text(self, time: float, unit: str = "") -> str:
        """The end of FY28, the end of FY28 Q3, 2 months into FY29, or 6 months after the last period."""
        moment = self.moment(time)
        if moment <= 0:
            return f"the start of {self.periods[0]}"
        if (beyond := moment - len(self.periods) * self.length) > 0:
            return f"{self._stretch_text(beyond, unit)} after {self.periods[-1]}"
        period, within = divmod(moment, self.length)
        if not within:
            return f"the end of {self.periods[period - 1]}"
        if not within % self.step and self.length / self.step in _PARTS:
            return f"the end of {self.start_text(float(moment - self.step))}"
        return f"{self._stretch_text(within, unit)} into {self.periods[period]}"

    def _stretch_text(self, time: Fraction, unit: str) -> str:
        amount, unit = (time, unit) if unit else (time / self.length, "periods")
        return full_number(float(amount), unit.removesuffix("s") if amount == 1 and time_unit(unit) else unit)


Timing = Together | OneAtATime | Calendar
