"""Which row of a sheet heads its table, and what that row calls each column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import median_high

from tdmckp_core.io.tables.grid import Cell, SheetRow, Stored
from tdmckp_core.parsing.headers import header_score, read_header
from tdmckp_core.parsing.numbers import number_form
from tdmckp_core.parsing.units import is_unit

TOP_ROWS = 60
_YEAR_OR_COUNT = re.compile(r"\d{1,2}|20\d\d")
_NO_UNIT = re.compile(r"(?i)[(\[]?(?:[-–—]+|n/a|none)[)\]]?")


def find_header(rows: Sequence[SheetRow]) -> int | None:
    """The index of the header among the rows; None where the table has none."""
    top = rows[:TOP_ROWS]
    widths = [len(row.cells) for row in top if len(row.cells) > 1]
    if not widths:
        return None
    width = median_high(widths)
    best: tuple[int, int, int] | None = None
    for index, row in enumerate(top):
        if len(row.cells) > 1 and _could_be_header(row):
            score = header_score(row.texts)
            if score > 1 or (len(row.cells) >= 0.6 * width and not _follows_data(top, index)):
                best = max(best or (0, 0, -index), (score, len(row.cells), -index))
        elif best is not None and best[0] > 1 and best[1] >= width and len(row.cells) >= width:
            break
    return None if best is None else -best[2]


def header_texts(rows: Sequence[SheetRow], index: int) -> tuple[dict[int, str], range]:
    """Each column's header, and the rows that make it up: units or years often have a row of their own."""
    header = rows[index]
    if index + 1 < len(rows) and _continues(header, rows[index + 1]):
        texts, span = _joined(header, rows[index + 1]), range(index, index + 2)
    elif index and _continues(rows[index - 1], header) and len(rows[index - 1].cells) > 1:
        return _joined(rows[index - 1], header), range(index - 1, index + 1)
    else:
        texts, span = {column: header.text(column) for column in header.cells}, range(index, index + 1)
    above = rows[index - 1]
    if above.number == header.number - 1 and _could_be_header(above) and header_score(above.texts) > 1:
        vague = (column for column, text in texts.items() if read_header(text).is_vague)
        texts |= {column: f"{above.text(column)} {texts[column]}".strip() for column in vague}
    return texts, span


def is_number(cell: Cell) -> bool:
    return cell.kind == "number" if isinstance(cell, Stored) else number_form(cell) is not None


def _could_be_header(row: SheetRow) -> bool:
    """The only numbers in a header count the years."""
    numbers = [row.text(column) for column, cell in row.cells.items() if is_number(cell)]
    numbers = [text for text in numbers if re.search("[1-9]", text) or not is_unit(text)]
    if not all(_YEAR_OR_COUNT.fullmatch(text) for text in numbers):
        return False
    years = sorted({int(text) for text in numbers})
    in_sequence = len(years) > 1 and years[-1] - years[0] == len(years) - 1
    return not years or (in_sequence and (years[0] > 2000 or header_score(row.texts) > 1))


def _follows_data(rows: Sequence[SheetRow], index: int) -> bool:
    """A row of words in the midst of a table is a project with mistakes."""
    above = rows[index - 1]
    is_next = index > 0 and above.number == rows[index].number - 1
    return is_next and len(above.cells) >= max(3, len(rows[index].cells))


def _continues(upper: SheetRow, lower: SheetRow) -> bool:
    first = lower.text(next(iter(upper.cells))).casefold()
    return (
        lower.number == upper.number + 1
        and first in ("", "unit", "units", "text")
        and (_could_be_header(lower) or all(map(is_unit, lower.texts)))
    )


def _says_less(below: str, group: str) -> bool:
    return read_header(below).is_vague and read_header(group).role not in (None, read_header(below).role)


def _joined(upper: SheetRow, lower: SheetRow) -> dict[int, str]:
    texts, group = {}, ""
    said = {column: text for column in lower.cells if not _NO_UNIT.fullmatch(text := lower.text(column))}
    all_units = 2 * sum(is_unit(text.strip("()[]")) for text in said.values()) >= len(said)
    for column in sorted({*upper.cells, *said}):
        group = upper.text(column) or group
        below = said.get(column, "")
        is_own_unit = all_units and below and column in upper.cells
        if is_own_unit or is_unit(below.strip("()[]")) or below.casefold() in ("unit", "units", "text"):
            texts[column] = f"{group} ({below.strip('()[]')})"
        elif not below or (header_score([below]) and not _says_less(below, group)):
            texts[column] = below or group
        else:
            texts[column] = f"{group} {below}".strip()
    return texts
