"""Turn the model's exact rows into rows of whole numbers, and pack the table."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from tdmckp_core.model.options import BYTES_FOR_AN_ENTRY, Ledger, Options, Precedence
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.model.rows import Row
from tdmckp_core.solver.calendar.table import Table
from tdmckp_core.solver.steps import Steps

LARGEST_SUM = 2.0**50
"""Whole numbers below this add exactly as floats, with bits to spare for the rounding of one product."""
_WORK_FOR_A_PROJECT = 10_000
_WORK_FOR_A_ROW = 3_000


class Rows:
    """Collects rows. Raises MemoryError before they outgrow the limit."""

    def __init__(self, options: Options, memory_limit: float) -> None:
        self._options, self._free_entries = options, memory_limit / BYTES_FOR_AN_ENTRY
        self._parts: list[tuple[Any, ...]] = [(*np.empty((2, 0), np.int64), *np.empty((2, 0)))]
        self._room: list[float] = []
        self._wholes = cache(partial(_in_whole_numbers, options))

    def add(self, row: Row) -> int:
        """The result is the work done."""
        ledger, far = self._options.ledgers[row.measure], 4 * int(LARGEST_SUM)
        entries, weights, divisor = ledger.entries(row)
        self._make_room_for(len(entries))
        heaviest = 2.0 ** math.ceil(math.log2(abs(weights).max(initial=1.0)))
        low, is_inexact, scale = self._wholes(ledger, heaviest)
        low, is_inexact = low[ledger.which[entries]], is_inexact[ledger.which[entries]]
        uses, place = weights * (low + is_inexact * (weights < 0)), np.full(len(entries), len(self._room))
        self._parts.append((ledger.option[entries], place, uses, heaviest * is_inexact))
        self._room.append(float(max(-far, min(far, math.floor(row.sign * row.limit * divisor * scale)))))
        return _WORK_FOR_A_ROW + 10 * len(entries)

    def add_doubt(self, barred: Mask) -> None:
        """A row that the `barred` options overfill, and any other may. So each plan goes to the judge."""
        place = np.full(len(barred), len(self._room))
        self._parts.append((np.arange(len(barred)), place, barred.astype(float), np.ones(len(barred))))
        self._room.append(0.0)

    def _make_room_for(self, entries: int) -> None:
        self._free_entries -= entries
        if self._free_entries < 0:
            raise MemoryError

    def pack(self, problem: Problem, values: Floats, grain: Floats) -> Steps[tuple[Table, Mask] | None]:
        """The table and which options are in it; None if it is plain that no plan exists.

        Options that fit in no plan are left out, and so are rows that no plan fills.
        """
        options, projects = self._options, len(problem.projects)
        first, finish, ready_by, prerequisites = options.order(problem)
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
        while _drop_out_of_order(options.project, Precedence(first, finish, ready_by, prerequisites), fits):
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
            finish[fits],
            ready_by[fits],
            np.ascontiguousarray(values[fits]),
            grain,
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
            self._make_room_for(count * len(saved) - int(takers[np.isin(rows, saved)].sum()))
            missing = np.setdiff1d(
                (np.arange(count)[:, None] * width + saved).ravel(), keys, assume_unique=True
            )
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


def _in_whole_numbers(options: Options, ledger: Ledger, weight: float) -> tuple[Floats, Mask, Fraction]:
    """The ledger's amounts times a scale, rounded down; which of them that changes; and the scale."""
    sizes, largest = np.bincount(ledger.option, abs(ledger.floats)), np.zeros(len(options.project) + 1)
    np.maximum.at(largest, options.project[: len(sizes)], sizes)
    finest, denominator = Fraction(2) ** (49 - math.frexp(weight * largest.sum())[1]), 1
    for other in {amount.denominator for amount in ledger.amounts}:
        if (denominator := math.lcm(denominator, other)) > finest:
            break
    up, down = (scale := min(Fraction(denominator), finest)).as_integer_ratio()
    parts = [divmod(amount.numerator * up, amount.denominator * down) for amount in ledger.amounts]
    low, rest = np.array([(whole, rest > 0) for whole, rest in parts], float).reshape(-1, 2).T
    return low, rest > 0, scale


def _drop_out_of_order(project: Indices, order: Precedence, fits: Mask) -> bool:
    """Drop the options that no option of a linked project goes with. Whether there were any."""
    first, finish, ready_by, prerequisites = order
    later, earlier = prerequisites.T
    earliest = np.minimum.reduceat(np.where(fits, finish, np.inf), first[:-1])
    latest = np.maximum.reduceat(np.where(fits, ready_by, -np.inf), first[:-1])
    ready, due = np.full(len(earliest), -np.inf), np.full(len(earliest), np.inf)
    np.maximum.at(ready, later, earliest[earlier])
    np.minimum.at(due, earlier, latest[later])
    misfits = fits & ((ready_by < ready[project]) | (finish > due[project]))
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
