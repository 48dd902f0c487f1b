"""Spreadsheet cells in which text stays text and Excel's limits hold."""

from __future__ import annotations

import io
import math
from typing import Any

MOST_ROWS = 1_048_576
_MOST_CHARACTERS = 32_767


def new_workbook(file: io.BytesIO) -> Any:
    import xlsxwriter

    # In memory, because temporary files would leave a confidential budget on the disk.
    return xlsxwriter.Workbook(file, {"in_memory": True})


def put(sheet: Any, row: int, column: int, value: str | float | None, style: Any = None) -> None:
    """Never `sheet.write`, which makes formulas and links of text that looks like them."""
    if not isinstance(value, str):
        if value is not None and math.isfinite(value):
            sheet.write_number(row, column, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it into the file unescaped.
        sheet.write_rich_string(row, column, "<", "r", _fitted(value)[2:], *([style] if style else []))
    elif value:
        sheet.write_string(row, column, _fitted(value), style)
    else:
        sheet.write_blank(row, column, None, style)


def _fitted(text: str) -> str:
    text = text.encode(errors="replace").decode()  # Half a character cannot be written.
    if len(text) <= _MOST_CHARACTERS // 2:
        return text
    units = text.encode("utf-16-le")  # Excel counts an emoji as two characters.
    if len(units) <= 2 * _MOST_CHARACTERS:
        return text
    # XlsxWriter counts its own markup too, where a text needs any.
    return units[: 2 * (_MOST_CHARACTERS - 767)].decode("utf-16-le", errors="ignore") + "…"
