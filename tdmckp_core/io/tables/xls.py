"""What an .xls workbook says beyond its values: number formats, and what is hidden or struck out."""

from __future__ import annotations

import io
from dataclasses import replace
from itertools import pairwise

import xlrd

from tdmckp_core.io.tables.grid import Sheet, Stored
from tdmckp_core.io.tables.number_formats import number_format


def with_looks(data: bytes, sheet: Sheet) -> Sheet:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    source = book.sheet_by_name(sheet.name)
    formats = [number_format(book.format_map[style.format_key].format_str) for style in book.xf_list]
    hidden = {index + 1 for index, row in source.rowinfo_map.items() if row.hidden}
    for row in sheet.rows:
        for column, cell in row.cells.items():
            style = source.cell_xf_index(row.number - 1, column)
            runs = dict(source.rich_text_runlist_map.get((row.number - 1, column), ()))
            fonts = {0: book.xf_list[style].font_index} | runs
            kept = [(a, b) for a, b in pairwise([*fonts, None]) if not book.font_list[fonts[a]].struck_out]
            if not kept:
                row.struck.add(column)
            elif isinstance(cell, str):
                row.cells[column] = "".join(cell[start:end] for start, end in kept)
            if isinstance(cell, Stored) and cell.kind == "number":
                row.cells[column] = Stored("number", cell.text, format=formats[style])
    return replace(
        sheet,
        rows=tuple(replace(row, hidden=True) if row.number in hidden else row for row in sheet.rows),
        hidden_columns=frozenset(index for index, column in source.colinfo_map.items() if column.hidden),
    )
