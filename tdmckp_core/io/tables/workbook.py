"""The sheets of an .xlsx, .xls or .ods workbook. calamine reads the values; `xlsx` and `xls` add looks."""

from __future__ import annotations

import io
import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import islice
from typing import TYPE_CHECKING

import python_calamine as calamine

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.io.tables.grid import Cell, MergedCells, Sheet, SheetRow, Stored
from tdmckp_core.io.tables.number_formats import stored_number
from tdmckp_core.io.tables.table import find_table
from tdmckp_core.parsing import limits

if TYPE_CHECKING:
    from tdmckp_core.io.tables.xlsx import Looks

_SAVE_AS = "Open it in your spreadsheet program, choose Save As, and pick Excel Workbook (.xlsx) or CSV."
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 30_000_000
"""Between a sheet's first and last filled cell, blank ones included."""
_STRUCK_OR_HIDDEN = re.compile(rb'text-line-through-style="(?!none)|table:visibility="(?:collapse|filter)')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _OLD_OFFICE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data, self._sheets = data, dict[str, calamine.CalamineSheet]()
        self._is_ods = False
        self._looks: Looks | None = None
        self._doubt = ""
        with _damage_reported():
            if not data.startswith(_OLD_OFFICE):
                self._check_archive(zipfile.ZipFile(io.BytesIO(data)))
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        self.names = tuple(sheet.name for sheet in sheets)
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != calamine.SheetVisibleEnum.Visible}

    def sheet(self, name: str, top: int | None = None, *, keeps_spaces: bool = False) -> Sheet:
        """A whole sheet, or only the values of its `top` filled rows. A cell of spaces is blank."""
        where = f'Sheet "{name}"'
        with _damage_reported():
            if name not in self._sheets:
                self._sheets[name] = self._book.get_sheet_by_name(name, load_merged_cells=not self._is_ods)
        values, empty_texts = self._sheets[name], set[tuple[int, int]]()
        if values.height * values.width > _MOST_CELLS:
            raise _too_far(where)
        if top is None:
            _check_size(values, where)
        sheet = Sheet(tuple(islice(_rows(values, keeps_spaces, empty_texts), top)), name)
        if top is None:
            _refuse_long_table(sheet)
            sheet = self._with_looks(sheet, empty_texts)
        _mark_merges(sheet.rows, [] if self._is_ods else values.merged_cell_ranges)
        return sheet

    def _check_archive(self, archive: zipfile.ZipFile) -> None:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            cause = "The workbook unpacks to more than the limit of 200 MB."
            raise ProblemError(Mistake(cause, "Copy the project table alone into a new workbook."))
        self._is_ods = "content.xml" in archive.namelist()
        if self._is_ods and _STRUCK_OR_HIDDEN.search(archive.read("content.xml")):
            self._doubt = "Some cells are struck out or hidden, and only an .xlsx file tells which."

    def _with_looks(self, sheet: Sheet, empty_texts: set[tuple[int, int]]) -> Sheet:
        if self._is_ods:
            return replace(sheet, unread_strikes=self._doubt)
        try:  # The libraries are slow to import, stricter than Excel, and raise errors of every kind.
            if self._data.startswith(_OLD_OFFICE):
                from tdmckp_core.io.tables.xls import with_looks

                return with_looks(self._data, sheet)
            from tdmckp_core.io.tables.xlsx import Looks

            self._looks = self._looks or Looks(self._data)
            return self._looks.added_to(sheet, empty_texts)
        except Exception:
            doubt = "The workbook's formats cannot be read, and some rows may be struck out or hidden."
            return replace(sheet, unread_strikes=doubt)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except ProblemError:
        raise
    except calamine.PasswordError:
        raise ProblemError(Mistake("The workbook has a password.", "Save a copy without one.")) from None
    except Exception as error:
        if "limit exceeded" in str(error):
            raise _too_far() from None
        raise ProblemError(Mistake("The file is damaged, or is no workbook.", _SAVE_AS)) from None


def _too_far(where: str | None = None) -> ProblemError:
    cause = f"Its filled cells lie so far apart that they span more than the limit of {_MOST_CELLS:,} cells."
    return ProblemError(Mistake(cause, "Copy the project table alone into a new workbook.", where=where))


def _check_size(sheet: calamine.CalamineSheet, where: str) -> None:
    if sheet.height <= limits.MAX_FILLED_ROWS and sheet.width <= limits.MAX_COLUMNS:
        return
    counts = (len(values) - values.count("") for values in sheet.iter_rows())
    for filled, count in enumerate(filter(None, counts), start=1):
        if count > limits.MAX_COLUMNS:
            raise limits.too_many_columns(where)
        if filled > limits.MAX_FILLED_ROWS:
            raise limits.too_many_projects(where)


def _refuse_long_table(sheet: Sheet) -> None:
    """By its values alone, since the looks take longer to read than a refusal may."""
    if len(sheet.rows) > limits.MAX_PROJECTS + 1:
        try:
            find_table(sheet)
        except ProblemError as error:
            if error.mistakes == limits.too_many_projects().mistakes:
                raise


def _rows(
    sheet: calamine.CalamineSheet, keeps_spaces: bool, empty_texts: set[tuple[int, int]]
) -> Iterator[SheetRow]:
    """The filled rows. The places of texts that look blank are added to `empty_texts`."""
    if sheet.start is None:
        return
    # The rows come from the top of the sheet, but the columns from the first that is filled.
    for number, values in enumerate(sheet.iter_rows(preserve_errors=True, empty_as_none=True), start=1):
        cells: dict[int, Cell] = {}
        for column, value in enumerate(values, start=sheet.start[1]):
            if isinstance(value, str) and not (value if keeps_spaces else value.strip()):
                empty_texts.add((number, column))
            elif value is not None:
                cells[column] = _cell(value)
        if cells:
            yield SheetRow(number, cells)


def _cell(value: str | float | date | time | timedelta | calamine.CellError) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return stored_number(value)
    if isinstance(value, calamine.CellError):
        return Stored("error", value.value)
    return Stored("date", str(value).partition(".")[0].removesuffix(" 00:00:00"))


def _mark_merges(rows: Sequence[SheetRow], merges: Sequence[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    numbers = [row.number for row in rows]
    for (top, left), (bottom, right) in merges:
        merge = MergedCells(range(top + 1, bottom + 2), range(left, right + 1))
        for row in rows[bisect_left(numbers, merge.rows.start) : bisect_left(numbers, merge.rows.stop)]:
            row.merges[left] = merge
