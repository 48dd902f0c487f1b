"""The cells of an .xlsx workbook, streamed from its XML.

openpyxl gives a cell's formula or its value but not both, and loads every shared text and measures every
sheet before it gives anything. A stream can stop at a limit, and can look at just the top of each sheet.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import islice

from tdmckp_core.io.tables.grid import Cell, Merge, NumberFormat, Sheet, SheetRow, Stored
from tdmckp_core.io.tables.references import areas, column_index
from tdmckp_core.io.tables.xlsx_parts import Archive, Attributes, damage_reported, is_true, local
from tdmckp_core.io.tables.xlsx_styles import CellStyle, read_styles, striking_rules
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.numbers import number_form, number_text

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_PLAIN = CellStyle(NumberFormat(), is_struck=False)
_SHEET_WIDTH = 16_384


@dataclass
class _Layout:
    """What a sheet says outside its rows."""

    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    conditional_formats: set[str] = field(default_factory=set)

    def read(self, tag: str, attributes: Attributes) -> None:
        if tag == "mergeCell":
            self.merges += (Merge(*area) for area in areas(attributes["ref"]))
        elif tag == "cfRule":
            self.conditional_formats.add(attributes.get("dxfId", ""))
        elif is_true(attributes.get("hidden")) or float(attributes.get("width", 1)) == 0:
            first, last = int(attributes["min"]), min(int(attributes["max"]), _SHEET_WIDTH)
            self.hidden_columns.update(range(max(first - 1, 0), last)[: limits.MAX_COLUMNS])


class Workbook:
    def __init__(self, data: bytes) -> None:
        with damage_reported():
            self._archive = Archive(data)
            self._read_contents()

    def sheet(self, name: str, top: int | None = None, *, keeps_spaces: bool = False) -> Sheet:
        """A whole sheet, or only its `top` filled rows. A cell of spaces is blank, as it looks."""
        where, layout = f'Sheet "{name}"', _Layout()
        with damage_reported():
            if top is None and self._archive.has_too_many_rows(self._parts[name]):
                raise limits.too_many_projects(where)
            stream = self._rows(self._parts[name], layout, keeps_spaces)
            rows = tuple(islice(stream, top or limits.MAX_FILLED_ROWS + 1))
            rules = layout.conditional_formats if self._styles else set()
            strikes = bool(rules and rules & striking_rules(self._archive.tags(self._styles_part)))
        if top is None and len(rows) > limits.MAX_FILLED_ROWS:
            raise limits.too_many_projects(where)
        if top is None and any(len(row.cells) > limits.MAX_COLUMNS for row in rows):
            raise limits.too_many_columns(where)
        if self._never_calculated:
            _drop_placeholders(rows)
        _mark_merges(rows, layout.merges)
        return Sheet(rows, name, hidden_columns=frozenset(layout.hidden_columns), strikes_by_rule=strikes)

    def _read_contents(self) -> None:
        links = list(self._archive.links(self._archive.main))
        by_id, by_kind = {key: part for key, _, part in links}, {kind: part for _, kind, part in links}
        self._parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._never_calculated = False
        self._epoch = datetime(1899, 12, 30)
        for tag, attributes in self._archive.tags(self._archive.main):
            if tag == "sheet":
                link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
                if link in by_id:
                    self._parts[attributes["name"]] = by_id[link]
                if attributes.get("state", "visible") != "visible":
                    self.hidden.add(attributes["name"])
            self._never_calculated |= is_true(attributes.get("fullCalcOnLoad"))
            if is_true(attributes.get("date1904")):
                self._epoch = datetime(1904, 1, 1)
        self.names = tuple(self._parts)
        self._styles_part = by_kind.get("styles", "")
        self._styles = read_styles(self._archive.tags(self._styles_part)) if self._styles_part else {}
        self._texts: list[tuple[str, bool]] = []
        self._more_texts = self._shared_texts(by_kind.get("sharedStrings", ""))

    def _shared_texts(self, part: str) -> Iterator[None]:
        """Each step adds more to `_texts`."""
        content = _Content()

        def end(tag: str) -> None:
            content.end(local(tag))
            if local(tag) == "si":
                self._texts.append(content.take()[:2])

        return self._archive.stream(part, lambda tag, more: content.start(local(tag), more), end, content.add)

    def _shared_text(self, index: int) -> tuple[str, bool]:
        while index >= len(self._texts) and next(self._more_texts, "done") != "done":
            pass
        return self._texts[index]

    def _rows(self, part: str, layout: _Layout, keeps_spaces: bool) -> Iterator[SheetRow]:
        content, ready = _Content(), list[SheetRow]()
        row, column, cell = SheetRow(0, {}), -1, Attributes()

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, cell
            tag = local(tag)
            if tag == "c":
                cell = attributes
                column = column_index(cell["r"].rstrip("0123456789")) if "r" in cell else column + 1
            elif tag == "row":
                number = int(attributes.get("r", row.number + 1))
                row, column = SheetRow(number, {}, hidden=is_true(attributes.get("hidden"))), -1
            elif tag in ("col", "mergeCell", "cfRule") and attributes:
                layout.read(tag, attributes)
            else:
                content.start(tag, attributes)

        def end(tag: str) -> None:
            tag = local(tag)
            if tag == "c":
                value, is_struck = self._cell(cell, content)
                is_filled = isinstance(value, Stored) or (value and (keeps_spaces or not value.isspace()))
                if is_filled and len(row.cells) <= limits.MAX_COLUMNS:
                    row.cells[column] = value
                    if is_struck:
                        row.struck.add(column)
            elif tag == "row" and row.cells:
                ready.append(row)
            else:
                content.end(tag)

        for _ in self._archive.stream(part, start, end, content.add):
            yield from ready
            ready.clear()

    def _cell(self, attributes: Attributes, content: _Content) -> tuple[Cell, bool]:
        """Its value, and whether that is struck out."""
        text, is_struck, formula = content.take()
        kind, style = attributes.get("t", "n"), self._styles.get(attributes.get("s", "0"), _PLAIN)
        value: Cell = text
        if not text:
            value = "" if formula is None or kind == "str" else Stored("unsaved", f"={formula}", formula)
        elif kind == "n":
            value = self._number(float(text), style.format, formula)
        elif kind == "s":
            value, is_struck = self._shared_text(int(text))
        elif kind == "b":
            value = "TRUE" if is_true(text) else "FALSE"
        elif kind in ("e", "d"):
            value = Stored("error" if kind == "e" else "date", text, formula)
        return value, is_struck or style.is_struck

    def _number(self, number: float, shape: NumberFormat, formula: str | None) -> Stored:
        if shape.is_date and 0 <= number < 2_900_000:
            moment = self._epoch + timedelta(seconds=round(number * 86_400))
            return Stored("date", str(moment).removesuffix(" 00:00:00"), formula)
        # Excel shows 15 digits. Beyond them is binary noise, which would break a budget met to the cent.
        text = f"{number:.15g}"
        return Stored("number", number_text(Decimal(text)) if "e" in text else text, formula, shape)


@dataclass
class _Content:
    """Gathers the value and the formula of a cell or shared text, less phonetic reading and footnote mark."""

    value: list[str] = field(default_factory=list)
    struck: list[str] = field(default_factory=list)
    formula: list[str] | None = None
    target: list[str] | None = None
    is_phonetic: bool = False
    is_struck: bool = False
    is_footnote: bool = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "v" or (tag == "t" and not (self.is_phonetic or self.is_footnote)):
            self.target = self.struck if self.is_struck else self.value
        elif tag == "f":
            self.target = self.formula = []
        elif tag == "rPh":
            self.is_phonetic = True
        elif tag == "strike":
            self.is_struck = is_true(attributes.get("val", "1"))
        elif tag == "vertAlign" and attributes.get("val") == "superscript":
            before = "".join(self.value).strip()
            self.is_footnote = before != "10" and number_form(before) is not None

    def add(self, text: str) -> None:
        if self.target is not None:
            self.target.append(text)

    def end(self, tag: str) -> None:
        self.target = None
        if tag == "rPh":
            self.is_phonetic = False
        elif tag == "r":
            self.is_struck = self.is_footnote = False

    def take(self) -> tuple[str, bool, str | None]:
        """The value, whether all of it is struck out, and the formula. A part that is struck out is gone."""
        is_struck = bool(self.struck) and not "".join(self.value).strip()
        value = "".join(self.struck if is_struck else self.value)
        formula = None if self.formula is None else "".join(self.formula)
        self.value, self.struck, self.formula = [], [], None
        if "_x" in value:
            value = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
        return value, is_struck, formula


def _drop_placeholders(rows: Sequence[SheetRow]) -> None:
    """Some programs store 0 for every formula, and ask Excel to calculate on opening."""
    for row in rows:
        for column, cell in row.cells.items():
            if isinstance(cell, Stored) and cell.formula is not None and cell.text == "0":
                row.cells[column] = Stored("unsaved", f"={cell.formula}", cell.formula)


def _mark_merges(rows: Sequence[SheetRow], merges: Sequence[Merge]) -> None:
    numbers = [row.number for row in rows]
    for merge in merges:
        for row in rows[bisect_left(numbers, merge.rows.start) : bisect_left(numbers, merge.rows.stop)]:
            row.merges[merge.columns.start] = merge
