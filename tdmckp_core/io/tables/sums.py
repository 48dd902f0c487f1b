"""Rows whose numbers are the sums of other rows, and how likely that is to be by chance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from tdmckp_core.io.tables.grid import Cell, SheetRow, Stored
from tdmckp_core.io.tables.marks import weigh
from tdmckp_core.parsing.headers import RULES, read_header
from tdmckp_core.parsing.numbers import DecimalMark, number_form

_ENDS = 6
"""This many columns at each end of a wide table tell a total as well as all of them would."""
_LONGEST_SECTION = 200
_ROUNDING = 0.03
"""The largest share of a sum that the rounding of its parts is taken to explain."""
_NOISE = 0.5
"""A match that is more likely than this by chance is none."""


@dataclass(frozen=True)
class RowSum:
    row: SheetRow
    parts: Sequence[SheetRow]
    is_whole: bool
    """Whether every number of the row is a sum, and not just most."""
    chance: float
    """Roughly, that of as good a match in a table of projects alone."""


class Figures:
    """The numbers of a table in the columns that can be added up."""

    def __init__(self, rows: Sequence[SheetRow], headers: Mapping[int, str]) -> None:
        roles = {column: read_header(text) for column, text in headers.items()}
        never = ("name", "note", "duration", *RULES)
        columns = [c for c, header in roles.items() if header.role not in never and not header.is_ratio]
        columns = columns or sorted({column for row in rows for column in row.cells})
        columns = list(dict.fromkeys(columns[:_ENDS] + columns[-_ENDS:]))
        mark = weigh(cell for row in rows[:200] for cell in row.cells.values() if isinstance(cell, str)).mark
        self.of = {row.number: [amount(row.cells.get(c, ""), mark) for c in columns] for row in rows}
        self.is_cost = [column in roles and roles[column].role == "cost" for column in columns]
        by_column = [[x for x in values if x] or [1.0] for values in zip(*self.of.values(), strict=True)]
        self.steps = [_common_step(values) for values in by_column]
        self.sizes = [sorted(map(abs, values))[len(values) // 2] for values in by_column]
        self.setbacks = [(sum(map(abs, values)) - abs(sum(values))) / 2 for values in by_column]

    def excesses(self, rows: Sequence[SheetRow], total: SheetRow) -> list[float]:
        """For each of the total's numbers, the share by which the rows add up to more."""
        columns = zip(self.of[total.number], *(self.of[row.number] for row in rows), strict=True)
        return [sum(parts) / stated - 1 for stated, *parts in columns if stated and parts]

    def excess(self, rows: Sequence[SheetRow], total: SheetRow) -> float:
        return min(self.excesses(rows, total), default=0, key=abs)

    def add_up(self, rows: Sequence[SheetRow], total: SheetRow) -> bool:
        return max(map(abs, self.excesses(rows, total)), default=1) < 1e-9


class RunningTotals:
    """Running totals of the rows that were taken for projects."""

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._rows: list[SheetRow] = []
        self._totals = [[0.0] * len(figures.steps)]
        self._section = 0

    def add(self, row: SheetRow) -> None:
        self._rows.append(row)
        values = self._figures.of[row.number]
        self._totals.append([total + value for total, value in zip(self._totals[-1], values, strict=True)])

    def start_section(self) -> None:
        self._section = len(self._rows)

    def total(self, row: SheetRow) -> RowSum | None:
        """The row as the sum of its section, or of all rows so far."""
        return self._match(row, self._section) or self._match(row, 0)

    def subtotal(self, row: SheetRow, *, is_strict: bool) -> RowSum | None:
        """The row as a sum of two or more: of any last rows in all numbers, or of its section in most."""
        figures, values = self._figures, self._figures.of[row.number]
        if not any(values):
            return None
        key = max(range(len(values)), key=lambda k: (figures.is_cost[k] and values[k] != 0, abs(values[k])))
        size, now = abs(values[key]), self._totals[-1][key]
        for start in [self._section, 0, *self._recent(key, size)] if is_strict else [self._section]:
            is_near = abs(now - self._totals[start][key] - values[key]) <= _ROUNDING * size
            found = self._match(row, start) if is_near and start < len(self._rows) - 1 else None
            if found and found.chance < _NOISE and (found.is_whole or not is_strict):
                return found
        return None

    def _recent(self, column: int, size: float) -> Iterator[int]:
        """The starts of the last rows, until they add up to too much."""
        limit = (1 + _ROUNDING) * size + self._figures.setbacks[column]
        for start in range(len(self._rows) - 2, max(0, len(self._rows) - _LONGEST_SECTION), -1):
            if abs(self._totals[-1][column] - self._totals[start][column]) > limit:
                return
            yield start

    def _match(self, row: SheetRow, start: int) -> RowSum | None:
        figures, count = self._figures, len(self._rows) - start
        values, chances, missed = figures.of[row.number], {}, 0
        for k, value in enumerate(values):
            gap = abs(self._totals[-1][k] - self._totals[start][k] - value)
            if value and gap <= min(figures.steps[k] * count / 2, _ROUNDING * abs(value)) + 1e-9 * abs(value):
                # Columns with the same value, such as a year and the total, count once.
                chances[value] = min(1.0, (figures.steps[k] + 4 * gap) / max(figures.sizes[k], abs(value)))
            elif value and not self._is_mean(value, k, start):
                missed += 1
        if len(chances) <= missed:
            return None
        parts = self._rows[start:]
        tries = 2 if start in (0, self._section) else len(figures.of)
        lacks_a_cell = any(all(c in part.cells for part in parts) for c in parts[0].cells.keys() - row.cells)
        chance = math.prod(chances.values()) * tries * 3**missed / (10 if lacks_a_cell else 1)
        return RowSum(row, parts, not missed, chance)

    def _is_mean(self, value: float, column: int, start: int) -> bool:
        """A subtotal often gives a score as the mean of its rows."""
        count, added = len(self._rows) - start, self._totals[-1][column] - self._totals[start][column]
        is_near = count > 1 and abs(added / count - value) <= min(0.05, _ROUNDING * abs(value))
        return is_near and not self._figures.is_cost[column]


@lru_cache(maxsize=4096)
def amount(cell: Cell, mark: DecimalMark | None = None) -> float:
    """0 for what is no number. With no mark, 1,250 and 1.250 are both whole, which keeps their sums true."""
    if isinstance(cell, Stored):
        value = float(cell.text) if cell.kind == "number" else 0.0
    elif (form := number_form(cell)) is None:
        value = 0.0
    else:
        readings = [float(reading) for reading in (form.by_point, form.by_comma) if reading is not None]
        value = readings[mark == ","] if mark and form.is_ambiguous else max(readings, key=abs)
    return value if abs(value) < 1e30 else 0.0


def _common_step(values: Sequence[float]) -> float:
    return max(1, math.gcd(*(round(value * 10_000) for value in values))) / 10_000
