"""Which plans the analyst wants to see, as it is saved. `analysis.filters` applies it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices, Mask

Span = float | tuple[float | None, float | None] | None
"""A range as a program gives it: one number, or a low and a high."""


@dataclass(frozen=True)
class Range:
    """Both ends count; None leaves an end open."""

    low: float | None = None
    high: float | None = None

    @classmethod
    def of(cls, bounds: Span) -> Range:
        ends = bounds if isinstance(bounds, tuple | list) else (bounds, bounds)
        if len(ends) != 2 or not all(
            end is None or (isinstance(end, Real) and not math.isnan(end)) for end in ends
        ):
            raise ProblemError(f"{bounds!r} is not a range. Give a number, or a pair such as (2, None).")
        low, high = (None if end is None else float(end) for end in ends)
        return cls(None if low == -math.inf else low, None if high == math.inf else high)

    def __and__(self, other: Range) -> Range:
        lows = [span.low for span in (self, other) if span.low is not None]
        highs = [span.high for span in (self, other) if span.high is not None]
        return Range(max(lows, default=None), min(highs, default=None))

    @property
    def is_open(self) -> bool:
        return self.low is None and self.high is None

    def holds(self, numbers: Floats | Indices) -> Mask:
        inside = np.ones(len(numbers), dtype=np.bool_)
        if self.low is not None:
            inside &= numbers >= self.low - NOISE * abs(self.low)
        if self.high is not None:
            inside &= numbers <= self.high + NOISE * abs(self.high)
        return inside


@dataclass(frozen=True)
class Order:
    """A plan has both projects, and runs `first` before it ever runs `then`."""

    first: str
    then: str

    @classmethod
    def of(cls, pair: tuple[str, str]) -> Order:
        if isinstance(pair, str) or len(pair) != 2:
            raise ProblemError(f'{pair!r} is not a pair of projects. Write before=[("Survey", "Roof")].')
        return cls(*pair)


@dataclass(frozen=True)
class StartsBy:
    """A plan has the project, and starts it in this period or an earlier one."""

    project: str
    period: str


@dataclass(frozen=True)
class PartSpending:
    """Bounds on what a plan uses of a budget in one period, or spends of it on one group."""

    budget: str
    by: str
    """The column that forms the groups. Blank for a period."""
    name: str
    """Of the period or the group."""
    span: Range = Range()


@dataclass(frozen=True)
class Filters:
    """Projects, criteria and budgets go by name. A filter on a name that is gone has no effect."""

    distinct: Range = Range()
    runs: Range = Range()
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    starts_with: str | None = None
    orders: tuple[Order, ...] = ()
    values: dict[str, Range] = field(default_factory=dict)
    spending: dict[str, Range] = field(default_factory=dict)
    starts_by: tuple[StartsBy, ...] = ()
    parts: tuple[PartSpending, ...] = ()

    def __and__(self, other: Filters) -> Filters:
        def both(own: dict[str, Range], more: dict[str, Range]) -> dict[str, Range]:
            return {name: own.get(name, Range()) & span for name, span in (own | more).items()}

        if len({self.starts_with, other.starts_with} - {None}) > 1:
            raise ProblemError(
                f"No plan starts with both {self.starts_with} and {other.starts_with}. Keep one."
            )
        return Filters(
            self.distinct & other.distinct,
            self.runs & other.runs,
            tuple(dict.fromkeys(self.include + other.include)),
            tuple(dict.fromkeys(self.exclude + other.exclude)),
            self.starts_with or other.starts_with,
            tuple(dict.fromkeys(self.orders + other.orders)),
            both(self.values, other.values),
            both(self.spending, other.spending),
            tuple(dict.fromkeys(self.starts_by + other.starts_by)),
            tuple(dict.fromkeys(self.parts + other.parts)),
        )

    def without(self, kind: str, entry: object = None) -> Filters:
        """With one entry taken off the field `kind`, or with all of that field taken off."""
        entries = getattr(self, kind)
        rest: Any = getattr(Filters(), kind)
        if isinstance(entries, dict):
            rest = {name: span for name, span in entries.items() if name != entry}
        elif isinstance(entries, tuple):
            rest = tuple(other for other in entries if other != entry)
        return replace(self, **{kind: rest})

    def only(self, kind: str, entry: object = None) -> Filters:
        """What `without` takes off."""
        entries: Any = getattr(self, kind)
        if isinstance(entries, dict):
            entries = {entry: entries[entry]}
        elif isinstance(entries, tuple):
            entries = (entry,)
        return Filters(**{kind: entries})

    def with_project_renamed(self, old: str, new: str) -> Filters:
        def renamed(name: str) -> str:
            return new if name == old else name

        return replace(
            self,
            include=tuple(map(renamed, self.include)),
            exclude=tuple(map(renamed, self.exclude)),
            starts_with=new if self.starts_with == old else self.starts_with,
            orders=tuple(Order(renamed(order.first), renamed(order.then)) for order in self.orders),
            starts_by=tuple(replace(start, project=renamed(start.project)) for start in self.starts_by),
        )

    def with_column_renamed(self, old: str, new: str) -> Filters:
        """Follow a renamed criterion or budget column."""
        values, spending = (
            {new if name == old else name: span for name, span in ranges.items()}
            for ranges in (self.values, self.spending)
        )
        parts = tuple(replace(part, budget=new) if part.budget == old else part for part in self.parts)
        return replace(self, values=values, spending=spending, parts=parts)

    def with_grouping_renamed(self, old: str, new: str) -> Filters:
        return replace(self, parts=tuple(replace(p, by=new) if p.by == old else p for p in self.parts))
