"""Subtotals that no word and no formula marks, told from projects by their numbers alone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from tdmckp_core.io.tables.grid import SheetRow, is_number
from tdmckp_core.io.tables.sums import Figures, RowSum, RunningTotals

_ODD, _SURE = 0.01, 0.001
"""Below the first chance of a coincidence the user is asked. Below the second, a pattern needs no asking."""
STALE = 0.2
"""A total that is out of date is seldom off by more than this share."""
_SAMPLE = 50
_TICKS = dict.fromkeys(("1", "x", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "", "no", "n", "false"), False
)


@dataclass
class Subtotals:
    sure: list[SheetRow] = field(default_factory=list)
    doubtful: list[RowSum] = field(default_factory=list)
    unlikely: list[RowSum] = field(default_factory=list)


def find_subtotals(rows: Sequence[SheetRow], figures: Figures, total: SheetRow | None) -> Subtotals:
    """They stand below their rows or above them. One alone may be a project that bundles the others."""
    scans = [
        (order, _scan(order, figures, strict)) for order in (rows, rows[::-1]) for strict in (True, False)
    ]
    order, sums = min(scans, key=lambda scan: (-_covered(scan[1]), math.prod(s.chance for s in scan[1])))
    share, chance = _covered(sums) / max(1, len(rows)), math.prod(found.chance for found in sums)
    is_pattern = share > 0.5 and len(sums) > 1
    is_grand = share == 1 and len(sums) == 1 and len(rows) > 3 and sums[0].is_whole
    if (is_pattern or is_grand) and chance < _SURE:
        return _with_leftovers(order, sums, figures)
    if total and figures.excess(rows, total) > 0.01:
        found = _with_leftovers(order, sums, figures)
        gone = {row.number for row in found.sure}
        if figures.add_up([row for row in rows if row.number not in gone], total):
            return Subtotals(found.sure)
    if is_pattern and share > 0.8 and chance < 10 * _ODD:
        return Subtotals(doubtful=sums)
    whole = {found.row.number: found for _, scan in scans for found in scan if found.is_whole}.values()
    return Subtotals([], [s for s in whole if s.chance < _ODD], [s for s in whole if s.chance >= _ODD])


def sum_of_chosen(rows: Sequence[SheetRow], figures: Figures) -> SheetRow | None:
    """One of the last rows that adds up those ticked in some column, as under a model for Excel's Solver."""
    first = max(3, len(rows) - 5)
    for column in {column for row in rows[:_SAMPLE] for column in row.cells}:
        ledger = RunningTotals(figures)
        for index, row in enumerate(rows):
            tick = row.text(column).casefold()
            found = ledger.total(row) if index >= first and (not tick or tick not in _TICKS) else None
            if found and found.is_whole and len(found.parts) > 1 and found.chance < _ODD:
                return row
            if tick not in _TICKS:
                break
            if _TICKS[tick]:
                ledger.add(row)
    return None


def outline_sums(rows: Sequence[SheetRow], figures: Figures) -> Iterator[SheetRow]:
    """In a numbered outline, item 2 where it is the sum of 2.1, 2.2 and so on, even of 2.1 alone."""
    column = next(iter(rows[0].cells)) if rows else 0
    codes = {row.text(column).rstrip("."): row for row in rows}
    parts: dict[str, list[SheetRow]] = {}
    for code, row in codes.items():
        if "." in code:
            parts.setdefault(code.rpartition(".")[0], []).append(row)
    for code, own in parts.items():
        parent = codes.get(code) or codes.get(f"{code}.0")
        below = [row for row in own if row is not parent]
        if parent and figures.add_up(below, parent):
            yield parent


def group_sums(rows: Sequence[SheetRow], figures: Figures, name_column: int | None) -> Iterator[SheetRow]:
    """A summary by department: a row is named after a label of other rows anywhere, and sums them."""
    names = {row.text(name_column).casefold(): row for row in rows} if name_column is not None else {}
    top = rows[:_SAMPLE]
    labelled = {column for row in top for column, cell in row.cells.items() if not is_number(cell)}
    for column in labelled - {name_column}:
        groups: dict[str, list[SheetRow]] = {}
        for row in rows:
            if (label := row.text(column).casefold()) and names.get(label, row) is not row:
                groups.setdefault(label, []).append(row)
        sums = [label for label, parts in groups.items() if figures.add_up(parts, names[label])]
        # Two projects that exclude each other name each other, and may be alike.
        if any(groups[label][1:] for label in sums):
            yield from (names[label] for label in sums)


def is_nearly_sum(row: SheetRow, parts: Sequence[SheetRow], figures: Figures) -> bool:
    """As a subtotal is that was typed before the last changes."""
    gaps = figures.excesses(parts, row)
    return len(parts) > 1 and bool(gaps) and all(abs(gap) <= STALE * abs(1 + gap) for gap in gaps)


def _scan(rows: Sequence[SheetRow], figures: Figures, is_strict: bool) -> list[RowSum]:
    ledger, sums = RunningTotals(figures), []
    for above, row in pairwise([*rows[:1], *rows]):
        if found := ledger.subtotal(row, is_strict=is_strict):
            sums.append(found)
            ledger.start_section()
            continue
        if abs(row.number - above.number) > 1:
            ledger.start_section()
        ledger.add(row)
    return sums


def _covered(sums: Sequence[RowSum]) -> int:
    return len({row.number for found in sums for row in (found.row, *found.parts)})


def _with_leftovers(rows: Sequence[SheetRow], sums: Sequence[RowSum], figures: Figures) -> Subtotals:
    """Outside these sums, a lone project's subtotal repeats its numbers, and one may be out of date."""
    found, totals = Subtotals([s.row for s in sums]), {s.row.number for s in sums}
    place = {row.number: index for index, row in enumerate(rows)}
    sections = [s for s in sums if place[s.row.number] - place[s.parts[0].number] == len(s.parts)]
    taken = totals | {row.number for section in sections for row in section.parts}
    for is_taken, run in groupby(rows, lambda row: row.number in taken):
        rest = [] if is_taken else list(run)
        while len(rest) > 1 and figures.add_up(rest[:1], rest[1]):
            found.sure.append(rest[1])
            rest = rest[2:]
        gaps = figures.excesses(rest[:-1], rest[-1]) if rest[2:] else []
        if gaps and (min(map(abs, gaps)) < 1e-9 or is_nearly_sum(rest[-1], rest[:-1], figures)):
            found.doubtful.append(RowSum(rest[-1], rest[:-1], is_whole=False, chance=1))
    return found
