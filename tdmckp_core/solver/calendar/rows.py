"""Turn limits on exact amounts into the table's rows of whole numbers, and pack the table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.calendar.table import Table
from tdmckp_core.solver.steps import Steps

LARGEST_SUM = 2.0**50
"""Whole numbers below this add exactly as floats, with bits to spare for the rounding of one product."""
_BYTES_FOR_AN_ENTRY = 150
"""With the copies made here, and those of HiGHS."""
_WORK_FOR_A_PROJECT = 10_000


@dataclass(frozen=True)
class Amounts:
    """What options take of something, in whole units of `1 / scale`: from `low` to `low + doubt`."""

    option: Indices
    low: Floats
    doubt: Floats
    scale: Fraction = Fraction(1)

    @classmethod
    def of(cls, option: Indices, amounts: Sequence[Fraction], which: Indices, most: float) -> Amounts:
        """Entry k is `amounts[which[k]]`. No plan's entries add up to more than `most` in size."""
        finest, denominator = Fraction(2) ** (49 - math.frexp(most)[1]), 1
        for other in {amount.denominator for amount in amounts}:
            if (denominator := math.lcm(denominator, other)) > finest:
                break
        scale = min(Fraction(denominator), finest)
        up, down = scale.as_integer_ratio()
        parts = [divmod(amount.numerator * up, amount.denominator * down) for amount in amounts]
        low, doubt = np.array([(whole, rest > 0) for whole, rest in parts], float).reshape(-1, 2).T
        return cls(option, low[which], doubt[which], scale)

    @classmethod
    def ones(cls, option: Indices) -> Amounts:
        return cls(option, np.ones(len(option)), np.zeros(len(option)))

    def take(self, entries: Indices | Mask) -> Amounts:
        return Amounts(self.option[entries], self.low[entries], self.doubt[entries], self.scale)


@dataclass(frozen=True)
class Options:
    """By project, and then by start. Leaving a project out has an infinite start and finish."""

    project: Indices
    start: Floats
    finish: Floats
    ready_by: Floats
    values: Floats
    grain: Floats


class Rows:
    """Collects rows. Raises MemoryError before they outgrow the limit."""

    def __init__(self, memory_limit: float) -> None:
        self._free_entries = memory_limit / _BYTES_FOR_AN_ENTRY
        self._parts = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))]
        self._room: list[float] = []

    def check_room_for(self, entries: int) -> None:
        if entries > self._free_entries:
            raise MemoryError

    def at_most(self, amounts: Amounts, row: Indices | int, limits: Sequence[Fraction | int]) -> None:
        """New rows, one for each limit. `row` says which of them each amount counts toward."""
        self.check_room_for(len(amounts.option))
        self._free_entries -= len(amounts.option)
        rows = np.broadcast_to(row, amounts.option.shape) + len(self._room)
        self._parts.append((amounts.option, rows, amounts.low, amounts.doubt))
        far = 4 * int(LARGEST_SUM)
        self._room += [float(max(-far, min(far, math.floor(limit * amounts.scale)))) for limit in limits]

    def at_least(self, amounts: Amounts, row: Indices | int, limits: Sequence[Fraction | int]) -> None:
        negated = Amounts(amounts.option, -amounts.low - amounts.doubt, amounts.doubt, amounts.scale)
        self.at_most(negated, row, [-limit for limit in limits])

    def pack(
        self, options: Options, prerequisites: Indices, projects: int
    ) -> Steps[tuple[Table, Mask] | None]:
        """The table and which options are in it; None if it is plain that no plan exists.

        Options that fit in no plan are left out, and so are rows that no plan fills.
        """
        first = options.project.searchsorted(np.arange(projects + 1))
        if not np.diff(first).all():
            return None
        entries = [np.concatenate(field) for field in zip(*self._parts, strict=True)]
        self._parts.clear()
        order = entries[0].argsort(kind="stable")
        edges = entries[0][order].searchsorted(first)
        room, most, parts = np.array(self._room), np.zeros(len(self._room)), []
        for project in range(projects):
            own = order[edges[project] : edges[project + 1]]
            option, row, low, doubt = (field[own] for field in entries)
            parts.append(self._shifted(option, row, low, doubt, first[project : project + 2], room, most))
            yield _WORK_FOR_A_PROJECT + 10 * len(own)
        del entries, order
        option, row, use, doubt = (np.concatenate(field) for field in zip(*parts, strict=True))
        fits = np.ones(len(options.project), bool)
        fits[option[use > room[row]]] = False
        while _drop_out_of_order(options, first, prerequisites, fits):
            yield len(fits) + len(prerequisites)
        first = options.project[fits].searchsorted(np.arange(projects + 1))
        if (room < 0).any() or not np.diff(first).all():
            return None
        binds = most > room
        kept = fits[option] & binds[row]
        option, row = (np.cumsum(fits) - 1)[option[kept]], (np.cumsum(binds) - 1)[row[kept]]
        use, doubt, room = use[kept], doubt[kept], room[binds]
        yield len(use)
        divisor = np.zeros(len(room), np.int64)
        np.gcd.at(divisor, row, np.where(doubt > 0, 1, use).astype(np.int64))
        divisor = np.maximum(divisor, 1)
        start, links = options.start[fits], prerequisites.ravel().argsort(kind="stable")
        table = Table(
            first,
            options.project[fits],
            start,
            options.finish[fits],
            options.ready_by[fits],
            np.ascontiguousarray(options.values[fits]),
            options.grain,
            option.searchsorted(np.arange(len(start) + 1)),
            row.astype(np.int32),
            use / divisor[row],
            doubt.astype(np.float32),
            room // divisor,
            prerequisites,
            prerequisites.ravel()[links].searchsorted(np.arange(projects + 1)),
            links // 2,
        )
        return table, fits

    def _shifted(
        self,
        option: Indices,
        row: Indices,
        low: Floats,
        doubt: Floats,
        own: Indices,
        room: Floats,
        most: Floats,
    ) -> tuple[Indices, Indices, Floats, Floats]:
        """One project's entries, less what it uses whichever option it takes; that comes off `room` instead.

        So a saving or a floor becomes a use by the options that miss it. Adds the largest uses to `most`.
        """
        count, width = own[1] - own[0], max(len(room), 1)
        keys, key = np.unique((option - own[0]) * width + row, return_inverse=True)
        low, doubt = (np.bincount(key, field, len(keys)).astype(float) for field in (low, doubt))
        rows, place, takers = np.unique(keys % width, return_inverse=True, return_counts=True)
        least, largest = np.where(takers < count, 0.0, np.inf), np.zeros(len(rows))
        np.minimum.at(least, place, low)
        room[rows] -= least
        if len(saved := rows[(least < 0) & (takers < count)]):
            self.check_room_for(count * len(saved))
            missing = np.setdiff1d(
                (np.arange(count)[:, None] * width + saved).ravel(), keys, assume_unique=True
            )
            self._free_entries -= len(missing)
            keys = np.append(keys, missing)
            order = keys.argsort()
            low, doubt = (np.append(field, np.zeros(len(missing)))[order] for field in (low, doubt))
            keys = keys[order]
            place = rows.searchsorted(keys % width)
        use = low - least[place]
        np.maximum.at(largest, place, use + doubt)
        most[rows] += largest
        kept = use + doubt > 0
        return keys[kept] // width + own[0], keys[kept] % width, use[kept], doubt[kept]


def _drop_out_of_order(options: Options, first: Indices, prerequisites: Indices, fits: Mask) -> bool:
    """Drop the options that no option of a linked project goes with. Whether there were any."""
    later, earlier = prerequisites.T
    earliest = np.minimum.reduceat(np.where(fits, options.finish, np.inf), first[:-1])
    latest = np.maximum.reduceat(np.where(fits, options.ready_by, -np.inf), first[:-1])
    ready, due = np.full(len(earliest), -np.inf), np.full(len(earliest), np.inf)
    np.maximum.at(ready, later, earliest[earlier])
    np.minimum.at(due, earlier, latest[later])
    misfits = fits & ((options.ready_by < ready[options.project]) | (options.finish > due[options.project]))
    fits &= ~misfits
    return bool(misfits.any())


def in_whole_units(values: Floats, most: float) -> tuple[Floats, float]:
    """Short decimals as whole numbers, and how many of those make 1. Otherwise the values, and 0."""
    for digits in range(7):
        scaled = values * 10.0**digits
        whole = np.rint(scaled)
        if most * 10.0**digits < LARGEST_SUM and (abs(scaled - whole) <= 2e-15 * abs(scaled)).all():
            return whole + 0.0, 10.0**digits
    return values, 0.0
