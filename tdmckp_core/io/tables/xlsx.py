"""What an .xlsx workbook says beyond its values: formulas, number formats, what is hidden or struck out."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile, ZipInfo

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.datetime import MAC_EPOCH, to_excel
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from tdmckp_core.io.tables.excel_formulas import drop_placeholders, strike_by_rules
from tdmckp_core.io.tables.grid import Cell, NumberFormat, Sheet, SheetRow, Stored
from tdmckp_core.io.tables.number_formats import number_format, stored_number
from tdmckp_core.parsing.limits import MAX_COLUMNS, MAX_FILLED_ROWS
from tdmckp_core.parsing.numbers import number_form

Place = tuple[int, int]
"""A row from 1 and a column from 0."""


class _Archive(ZipFile):
    """Letter case does not count in a part's name, and some programs write it as a Windows path or a URL."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self._parts = {_part_name(part.filename): part for part in self.infolist()}

    def __contains__(self, name: str) -> bool:
        return _part_name(name) in self._parts

    def getinfo(self, name: str) -> ZipInfo:
        return self._parts[_part_name(name)]


def _part_name(path: str) -> str:
    return unquote(path).replace("\\", "/").lstrip("/").lower()


class Looks:
    """Takes the steps of openpyxl's `load_workbook` one by one, so as to load only the sheet that is read."""

    def __init__(self, data: bytes) -> None:
        reader: Any = ExcelReader(io.BytesIO(data), keep_links=False, rich_text=True)
        reader.archive = reader.valid_files = _Archive(data)
        self._reader = reader
        with warnings.catch_warnings(action="ignore"):  # Of what openpyxl would lose in saving the file.
            self._reader.read_manifest()
            self._reader.read_workbook()
            apply_stylesheet(self._reader.archive, self._reader.wb)
        self._reader.wb.epoch = MAC_EPOCH  # It has no false leap day, so a date gives its number back.
        self._reader.shared_strings = list(self._mixed_texts())
        self._listed = self._reader.parser.sheets
        # openpyxl takes this for true where a file does not say.
        contents = self._reader.archive.read(self._reader.parser.workbook_part_name)
        self._asks_to_calculate = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', contents))

    def added_to(self, sheet: Sheet, empty_texts: Collection[Place]) -> Sheet:
        """A formula among `empty_texts` has the value "". Any other without a value was never calculated."""
        self._reader.parser.sheets = [listed for listed in self._listed if listed.name == sheet.name]
        with warnings.catch_warnings(action="ignore"):
            self._reader.read_worksheets()
        self._reader.wb.remove(source := self._reader.wb[sheet.name])
        rows = tuple(_rows(sheet, source, empty_texts))
        if self._asks_to_calculate:
            drop_placeholders(rows)
        hidden = frozenset(
            column
            for span in source.column_dimensions.values()
            if span.hidden or span.width == 0
            for column in range(span.min - 1, span.max)[:MAX_COLUMNS]
        )
        doubt = strike_by_rules(rows, source.conditional_formatting)
        vars(source).clear()  # It and its cells refer to each other, and would wait for the collector.
        return replace(sheet, rows=rows, hidden_columns=hidden, unread_strikes=doubt)

    def _mixed_texts(self) -> Iterator[CellRichText | None]:
        """The shared texts in several fonts. The plain ones are known, and would take ten times as long."""
        if (part := self._reader.package.find(SHARED_STRINGS)) is not None:
            node: Any
            for _, node in iterparse(self._reader.archive.open(part.PartName[1:])):
                if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                    yield None if node.find("{*}r") is None else CellRichText.from_tree(node)
                    node.clear()


def _rows(sheet: Sheet, source: Any, empty_texts: Collection[Place]) -> Iterator[SheetRow]:
    """A formula with no stored value may stand where there is no other value."""
    values = {row.number: row.cells for row in sheet.rows}
    numbers = {*values, *range(1, min(source.max_row, MAX_FILLED_ROWS) + 1)}
    columns = sorted(set(range(min(source.max_column, MAX_COLUMNS))).union(*values.values()))
    hidden = {number for number, row in source.row_dimensions.items() if row.hidden or (row.ht or 9) < 1}
    styles: dict[int, tuple[NumberFormat, bool]] = {}
    for number in sorted(numbers):
        row, known = SheetRow(number, {}, hidden=number in hidden), values.get(number, {})
        for column in columns:
            cell = source.cell(number, column + 1)
            if column in known:
                if (style := cell.style_id) not in styles:
                    styles[style] = number_format(cell.number_format), bool(cell.font.strike)
                row.cells[column], is_struck = _with_looks(known[column], cell, *styles[style])
                if is_struck:
                    row.struck.add(column)
            elif (formula := _formula(cell)) is not None and (number, column) not in empty_texts:
                row.cells[column] = Stored("unsaved", f"={formula}", formula)
        if row.cells:
            yield row


def _formula(cell: Any) -> str | None:
    if cell.data_type != "f":
        return None
    return str(cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "="))[1:]


def _with_looks(value: Cell, cell: Any, shape: NumberFormat, is_struck: bool) -> tuple[Cell, bool]:
    """The value, and whether it is struck out."""
    if isinstance(value, str):
        return _visible(cell.value, is_struck) if isinstance(cell.value, CellRichText) else (value, is_struck)
    formula = _formula(cell)
    if formula is None and not shape.is_amount:
        return value, is_struck
    if value.kind == "date" and shape.is_amount and formula is None and cell.data_type == "d":
        # Both libraries take the D of an unquoted USD for a day.
        value = stored_number(round(to_excel(cell.value, MAC_EPOCH), 7))  # type: ignore[no-untyped-call]
    return Stored(
        value.kind, value.text, formula, shape if value.kind == "number" else value.format
    ), is_struck


def _visible(parts: CellRichText, is_cell_struck: bool) -> tuple[str, bool]:
    """A text in several fonts, less its footnote mark and what is struck out; and whether all of it is."""
    kept = struck = ""
    for part in parts:
        font = part.font if isinstance(part, TextBlock) else None
        if font and font.vertAlign == "superscript" and kept.strip() != "10" and number_form(kept.strip()):
            continue
        if font.strike if font else is_cell_struck:
            struck += str(part)
        else:
            kept += str(part)
    return (unescape(struck), True) if struck and not kept.strip() else (unescape(kept), False)
