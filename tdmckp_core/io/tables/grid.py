"""The cells of a sheet as the file has them, before any meaning is given to them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tdmckp_core.formatting import listed

_DOWN_A_COLUMN = re.compile(r"(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)|SUBTOTAL\(\d+,\w*\[.*")


@dataclass(frozen=True, slots=True)
class Stored:
    """A workbook cell that is not text. An `unsaved` one is a formula with no stored value."""

    kind: Literal["number", "date", "error", "unsaved"]
    text: str
    """A number has a decimal point and no grouping."""
    formula: str | None = None
    digits: int = 0
    """The width to which its format pads a whole number with zeros, as in 007."""
    is_percent: bool = False

    def __str__(self) -> str:
        return self.text.zfill(self.digits)


Cell = str | Stored


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: dict[int, Cell]
    """The filled cells by column, from 0, left to right."""
    fields: int = 0
    """In delimited text, how many values the line has, empty ones too."""
    hidden: bool = False

    def text(self, column: int) -> str:
        return str(self.cells.get(column, "")).strip()

    @property
    def texts(self) -> list[str]:
        return [self.text(column) for column in self.cells]

    @property
    def sums_a_column(self) -> bool:
        """Whether one of its cells has an Excel formula that adds up that cell's own column."""
        return any(
            isinstance(cell, Stored)
            and (match := _DOWN_A_COLUMN.fullmatch(cell.formula or "")) is not None
            and match[1] in (None, column_letters(column))
            for column, cell in self.cells.items()
        )


@dataclass(frozen=True)
class Sheet:
    rows: tuple[SheetRow, ...]
    """Those that are not empty."""
    name: str | None = None
    """None for delimited text."""
    separator: str | None = None

    def place(self, row: int) -> str:
        return f"Row {row}" if self.name is None else f'Sheet "{self.name}", row {row}'


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def quoted(names: Iterable[str]) -> str:
    return listed([f'"{name}"' for name in names][:30])


def shortened(text: str, length: int = 40) -> str:
    text = " ".join(text[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"
