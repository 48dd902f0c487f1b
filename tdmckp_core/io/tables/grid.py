"""The cells of a sheet as the file has them, before any meaning is given to them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from tdmckp_core.formatting import listed
from tdmckp_core.io.tables.references import own_areas, summed_rows
from tdmckp_core.parsing.numbers import number_form

_STROKE = re.compile("[\u0335\u0336]")


@dataclass(frozen=True, slots=True)
class NumberFormat:
    """What a workbook's format makes of a number."""

    is_amount: bool = False
    """Whether it places digits, as General and the formats of dates do not."""
    is_percent: bool = False
    digits: int = 0
    """The width to which it pads a whole number with zeros, as in 007."""
    decimals: int = 0
    """How many it always shows: 2 where 1.1 shows as 1.10."""
    is_credit: bool = False
    """Whether it writes Cr beside a positive number."""
    currency: str = ""
    power: int = 0
    """How many digits it hides: 6 where 33,000,000 shows as 33."""
    scale: str = ""
    """The letters that it puts after the number, such as M."""
    year_word: str = ""
    """What it puts before the number to make a year of it, such as FY."""


@dataclass(frozen=True, slots=True)
class Stored:
    """A workbook cell that is not text. An `unsaved` one is a formula with no stored value."""

    kind: Literal["number", "date", "error", "unsaved"]
    text: str
    """A number has a decimal point and no grouping."""
    formula: str | None = None
    format: NumberFormat = field(default=NumberFormat(), hash=False)  # Hashing it is slow.

    def __str__(self) -> str:
        return self.format.year_word + self.text.zfill(self.format.digits)


Cell = str | Stored


@dataclass(frozen=True, slots=True)
class MergedCells:
    """A merged cell. The file has its value in the first row and column only."""

    rows: range
    columns: range


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: dict[int, Cell]
    """The filled cells by column, from 0, left to right."""
    fields: int = 0
    """In delimited text, how many values the line has, empty ones too."""
    hidden: bool = False
    struck: set[int] = field(default_factory=set)
    """The columns in which it is struck out."""
    merges: dict[int, MergedCells] = field(default_factory=dict)
    """By their first column, the merged cells that reach into it."""

    def text(self, column: int) -> str:
        return str(self.cells.get(column, "")).strip()

    @property
    def texts(self) -> list[str]:
        return [self.text(column) for column in self.cells]

    def draws_on(self, rows: Collection[int]) -> bool:
        """Whether an Excel formula works a cell out from one of these rows in its column, and not its own."""
        for column, cell in self.cells.items():
            found = own_areas(cell.formula) if isinstance(cell, Stored) and cell.formula else []
            used = {span.start for span, columns in found if column in columns}
            if not used.isdisjoint(rows) and not any(self.number in span for span, _ in found):
                return True
        return False

    @property
    def sums_a_column(self) -> dict[int, range]:
        """For each cell with an Excel formula that adds up other rows, those rows, as far as it tells."""
        return {
            column: rows
            for column, cell in self.cells.items()
            if isinstance(cell, Stored) and cell.formula
            if (rows := summed_rows(cell.formula, column, self.number)) is not None
        }


@dataclass(frozen=True)
class Sheet:
    rows: tuple[SheetRow, ...]
    """Those that are not empty."""
    name: str | None = None
    """None for delimited text."""
    separator: str | None = None
    hidden_columns: frozenset[int] = frozenset()
    unread_strikes: str = ""
    """A sentence, where cells may be struck out that are not among the rows' `struck`."""

    def place(self, row: int) -> str:
        return f"Row {row}" if self.name is None else f'Sheet "{self.name}", row {row}'


def without_strokes(row: SheetRow) -> SheetRow:
    """Plain text is struck out with combining strokes. A cell that has any counts as struck out."""
    plain = {
        column: _STROKE.sub("", cell)
        for column, cell in row.cells.items()
        if isinstance(cell, str) and not cell.isascii() and _STROKE.search(cell)
    }
    return replace(row, cells=row.cells | plain, struck=row.struck | plain.keys()) if plain else row


def is_number(cell: Cell) -> bool:
    if isinstance(cell, Stored):
        return cell.kind == "number" and not cell.format.year_word
    return (cell.isascii() and cell.isdigit()) or number_form(cell) is not None


def shown(cell: Cell) -> str:
    """With the zeros that its format adds, which tell the ID 1.10 from 1.1."""
    if isinstance(cell, Stored) and "." in cell.text and cell.kind == "number":
        return cell.text + "0" * (cell.format.decimals - len(cell.text.partition(".")[2]))
    return str(cell).strip()


def quoted(names: Iterable[str]) -> str:
    return listed([f'"{name}"' for name in names][:30])


def shortened(text: str, length: int = 40) -> str:
    text = " ".join(text[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"
