"""The rows under a header that are not projects: totals, section headings and notes."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice

from tdmckp_core.io.tables.grid import Cell, SheetRow, Stored, shortened
from tdmckp_core.io.tables.header_row import is_number
from tdmckp_core.parsing.headers import bare_words
from tdmckp_core.parsing.numbers import number_form

_TOTAL = (
    "totals?|sub ?totals?|sum|summe|zwischensumme|gesamt|gesamtsumme|insgesamt|totale|totaal|suma|somme|"
    "sous total|razem|итого|合計|小計|合计|总计"
)
_ONLY_TOTAL = re.compile(
    rf"(?:(?:grand|overall|portfolio) )?(?:{_TOTAL})(?: (?:general|costs?|all|(?:all |\d+ )?projects))?|"
    "all projects|average|mean"
)
_WITH_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b")
_NOTE = re.compile(
    r"[*†]|#(?!\d)|"
    r"\(\d\)|(?:notes?|nb|sources?|quelle|prepared|generated|exported|printed|updated|last updated|"
    r"version|as of|all (?:figures|amounts|values|costs)|confidential|end of|page \d)\b",
    re.IGNORECASE,
)
_SUMMED_COLUMNS = 20
"""The first few tell a total as well as all of a wide table would."""
_SETTING = re.compile(r"(?i)(?:(?:available |remaining |total )?budget|(?:discount )?rate|wacc|date)\W*|.*:")


def spare_rows(rows: Sequence[SheetRow], header: SheetRow, name_column: int | None) -> dict[int, str]:
    """For the number of each row that is not a project, what it is. A row in doubt stays a project."""
    spare: dict[int, str] = {}
    sums = _Sums()
    has_sections = sum(len(row.cells) == 1 for row in rows[:-1]) > 1 and len(rows[0].cells) == 1
    last_full = _last(rows, lambda row: len(row.cells) > 2 and _has_figures(row, name_column))
    last_with_figures = _last(rows, lambda row: _has_figures(row, name_column))
    previous = header
    for index, row in enumerate(rows):
        is_apart = row.number > previous.number + 1 or previous.number in spare
        is_full = len(row.cells) >= len(header.cells)
        if row.cells == header.cells:
            spare[row.number] = "a repeated header"
        elif _is_total(row, name_column, sums, is_full=is_full, is_inside=0 < index < last_full):
            spare[row.number] = "a totals row"
            sums.start_section()
        elif (index > last_with_figures and (is_apart or _reads_as_note(row))) or (
            index > last_full and (previous.number in spare or _SETTING.fullmatch(row.texts[0]))
        ):
            spare[row.number] = "a note"
        elif len(row.cells) == 1 and (has_sections or is_apart or _reads_as_note(row)):
            spare[row.number] = "a heading"
        else:
            sums.add(row)
        previous = row
    return spare


def doubts(rows: Sequence[SheetRow]) -> Iterator[str]:
    """Notes on rows that stay projects, but have something of a total about them."""
    sums = _Sums()
    for row in rows[:-1]:
        sums.add(row)
    if len(rows) > 3 and sums.match(rows[-1]) > 1:
        yield f"Row {rows[-1].number} was read as a project, but equals the sum of those above it."
    labelled = (row for row in rows if _WITH_TOTAL.search(row.text(next(iter(row.cells)))[:100].casefold()))
    for row in islice(labelled, 3):
        yield f'Row {row.number} ("{shortened(row.texts[0])}") was read as a project, not as a total.'


class _Sums:
    """Running totals by column, under each decimal mark since that is not settled yet."""

    def __init__(self) -> None:
        self._rows: list[SheetRow] = []
        self._whole: dict[tuple[int, int], float] = {}
        self._section: dict[tuple[int, int], float] = {}

    def add(self, row: SheetRow) -> None:
        self._rows.append(row)

    def start_section(self) -> None:
        self._catch_up()
        self._section = {}

    def match(self, row: SheetRow) -> int:
        """In how many columns the row is the sum of those above it."""
        self._catch_up()
        return sum(
            any(
                value and math.isclose(value, sums.get((column, mark), 0.0), rel_tol=1e-4)
                for mark, value in enumerate(_readings(cell))
                for sums in (self._whole, self._section)
            )
            for column, cell in row.cells.items()
        )

    def _catch_up(self) -> None:
        while self._rows:
            for column, cell in islice(self._rows.pop().cells.items(), _SUMMED_COLUMNS):
                for mark, value in enumerate(_readings(cell)):
                    for sums in (self._whole, self._section):
                        sums[column, mark] = sums.get((column, mark), 0.0) + value


def _is_total(row: SheetRow, name_column: int | None, sums: _Sums, *, is_full: bool, is_inside: bool) -> bool:
    if row.sums_a_column:
        return True
    name = "" if name_column is None else row.text(name_column)
    label = bare_words((name or ("" if is_number(next(iter(row.cells.values()))) else row.texts[0]))[:100])
    if _ONLY_TOTAL.fullmatch(label):
        # Totals are often out of date, so the word is enough, except on a whole row among the others.
        return not (is_full and is_inside) or "sub" in label or sums.match(row) > 0
    if _WITH_TOTAL.search(label) or (not name and (name_column is not None or not is_full)):
        # "Total rewiring" is a project, and its risk may well equal the sum of those above it.
        return sums.match(row) > sum(map(is_number, islice(row.cells.values(), _SUMMED_COLUMNS))) / 2
    return False


def _last(rows: Sequence[SheetRow], test: Callable[[SheetRow], bool]) -> int:
    return next((index for index in reversed(range(len(rows))) if test(rows[index])), len(rows))


def _has_figures(row: SheetRow, name_column: int | None) -> bool:
    return len(row.cells) > 1 and (
        len(row.cells) > 3
        or any(is_number(cell) for column, cell in row.cells.items() if column != name_column)
    )


def _reads_as_note(row: SheetRow) -> bool:
    text = " ".join(row.texts)
    is_marked = _NOTE.match(row.texts[0]) or _SETTING.fullmatch(row.texts[0])
    return bool(is_marked) or len(text.split()) > 5 or text.endswith(".") or ": " in text


@lru_cache(maxsize=4096)
def _readings(cell: Cell) -> tuple[float, ...]:
    if isinstance(cell, Stored):
        return (float(cell.text),) * 2 if cell.kind == "number" else ()
    form = number_form(cell)
    return () if form is None else (float(form.by_point or 0), float(form.by_comma or 0))
