"""Signs as accounts write them, turned into plain ones: Dr and Cr, and the triangles of Japan."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from tdmckp_core.io.tables.grid import Cell, Stored, is_number
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.numbers import TRIANGLES, number_text

_SIDE = re.compile(r"(?i)(.*\d) ?([dc])r\.?")
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")


def with_plain_signs(table: Table, columns: Iterable[Column], money: set[Column], inquiry: Inquiry) -> Table:
    """In `money`, a credit among debits comes in. Alone, Cr may stand for crores."""
    for column in columns:
        cells = table.cells(column)
        plain = _without_credits(column, cells, inquiry) if column in money else cells
        if (plain := _without_triangles(table, column, plain, inquiry)) != cells:
            pairs = zip(table.rows, plain, strict=True)
            rows = (replace(row, cells=row.cells | {column.index: c}) if c else row for row, c in pairs)
            table = replace(table, rows=tuple(rows))
    return table


def _without_credits(column: Column, cells: list[Cell], inquiry: Inquiry) -> list[Cell]:
    def side(cell: Cell) -> tuple[Cell, bool | None]:
        if isinstance(cell, Stored) and cell.kind == "number" and cell.text != "0":
            is_credit = cell.format.is_credit
            return replace(cell, text=number_text(-Decimal(cell.text))) if is_credit else cell, is_credit
        if not (match := _SIDE.fullmatch(str(cell).strip())):
            return cell, None
        return (f"-{match[1]}", True) if match[2] in "cC" else (match[1], False)

    sides = {cell: side(cell) for cell in set(cells)}
    kinds = {is_credit for _, is_credit in sides.values()}
    if kinds >= {True, False}:
        inquiry.notes.append(f'In "{column.title}", an amount shown as a credit was read as money coming in.')
    return [sides[cell][0] for cell in cells] if False in kinds else cells


def _without_triangles(table: Table, column: Column, cells: list[Cell], inquiry: Inquiry) -> list[Cell]:
    marked = [c for c in cells if isinstance(c, str) and not c.isascii() and {*c} & {*TRIANGLES}]
    if not marked or not is_number(marked[0]) or any(_JAPANESE.search(c.title) for c in table.columns):
        return cells
    text = f'"{column.title}" has "{marked[0]}". What does the triangle mean?'
    if inquiry.choose("triangle", text, {"minus": "A minus sign, as in Japan", "rise": "A rise"}) != "rise":
        return cells
    return [re.sub(f"[{TRIANGLES}]", "", cell) if isinstance(cell, str) else cell for cell in cells]
