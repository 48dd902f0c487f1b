"""Which plans the analyst wants to see, as it is saved. `analysis.filters` applies it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices, Mask


@dataclass(frozen=True)
class Range:
    """Both ends count; None leaves an end open."""

    low: float | None = None
    high: float | None = None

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


def rename_project(filters: Filters, old: str, new: str) -> Filters:
    def renamed(name: str) -> str:
        return new if name == old else name

    return replace(
        filters,
        include=tuple(map(renamed, filters.include)),
        exclude=tuple(map(renamed, filters.exclude)),
        starts_with=new if filters.starts_with == old else filters.starts_with,
        orders=tuple(Order(renamed(order.first), renamed(order.then)) for order in filters.orders),
    )


def rename_criterion(filters: Filters, old: str, new: str) -> Filters:
    """Follow a renamed criterion or budget column."""

    def renamed(ranges: dict[str, Range]) -> dict[str, Range]:
        return {new if name == old else name: span for name, span in ranges.items()}

    return replace(filters, values=renamed(filters.values), spending=renamed(filters.spending))
