"""Delimited text, with its separator found from the content."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow
from tdmckp_core.parsing.headers import header_score
from tdmckp_core.parsing.limits import MAX_COLUMNS, MAX_FILLED_ROWS, too_many_columns, too_many_projects

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r*\n|\r")
_RULED_LINE = re.compile(r"[-=_:+ ]{3,}|```\w*")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_SHEET_WIDTH = 16_384
_SAMPLE_CHARACTERS = 100_000


def read_delimited(text: str) -> Sheet:
    declared = _DECLARED.match(text)
    if declared and declared[1] != '"':
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text.lstrip()[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda candidate: _fitness(sample, candidate))
    return Sheet(tuple(_rows(text, separator)), separator=separator)


def _fitness(sample: str, separator: str) -> tuple[int, int]:
    """How well the separator brings out a header, and then how many rows it makes equally long."""
    records: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader((m[0] for m in _LINE.finditer(sample)), delimiter=separator)
        records.extend(islice((record for record in reader if len(record) > 1), 60))
    lengths = Counter(len(record) for record in records)
    header = max((header_score(record[:MAX_COLUMNS]) for record in records), default=0)
    return header if header > 1 else 0, max(lengths.values(), default=0)


def _lines(text: str, separator: str, taken: list[str]) -> Iterator[str]:
    """Each line is also added to `taken`."""
    for match in _LINE.finditer(text):
        line = match[0]
        if len(line) > _SHEET_WIDTH and line.count(separator) > _SHEET_WIDTH:
            raise too_many_columns()
        taken.append(line)
        yield line


def _rows(text: str, separator: str) -> Iterator[SheetRow]:
    lines: list[str] = []
    reader = csv.reader(_lines(text, separator, lines), delimiter=separator, skipinitialspace=True)
    number = filled = 0
    try:
        for number, record in enumerate(reader, 1):
            if len(lines) > 1 and ("".join(lines).count('"') % 2 or _swallows_rows(record, separator)):
                raise _open_quote(number)
            lines.clear()
            cells: dict[int, Cell] = {i: cell for i, raw in enumerate(record) if (cell := raw.strip())}
            if not cells or all(_RULED_LINE.fullmatch(str(cell)) for cell in cells.values()):
                continue
            filled += 1
            if len(cells) > MAX_COLUMNS:
                raise too_many_columns(f"Row {number}")
            if filled > MAX_FILLED_ROWS:
                raise too_many_projects()
            yield SheetRow(number, _unwrapped(cells) if '="' in "".join(record) else cells, len(record))
    except csv.Error:
        raise _open_quote(number + 1) from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Two stray quotes make one value of all that lies between them."""
    inner_lines = (line for cell in record for line in cell.splitlines()[1:])
    return len(record) > 2 and any(
        line.count(separator) >= len(record) - 1 and re.search(rf"{re.escape(separator)}\d", line)
        for line in inner_lines
    )


def _unwrapped(cells: dict[int, Cell]) -> dict[int, Cell]:
    """Exports write ="007" to keep Excel from dropping the zeros."""
    return {i: m[1] if (m := _KEPT_AS_TEXT.fullmatch(str(cell))) else cell for i, cell in cells.items()}


def _open_quote(row: int) -> ProblemError:
    cause = "A value runs on past the end of its row, most likely from a quote that is not closed."
    return ProblemError(Mistake(cause, "Close the quote, or remove it.", where=f"Row {row}"))
