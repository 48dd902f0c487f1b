"""The report as an Excel workbook: a summary to read, and tables to work on."""

from __future__ import annotations

import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any

from tdmckp_core.charts import theme
from tdmckp_core.formatting import full_number, heading, is_money, listed, office_format, unique_name
from tdmckp_core.io.xlsx_cells import MOST_ROWS, new_workbook, put
from tdmckp_core.report.content.parts import Amount, Cell, Report, ReportTable
from tdmckp_core.report.text import cut, legal, line_count, one_line, width
from tdmckp_core.report.xlsx.sheets import sheets

_DIGIT = 0.56
"""Ems. Excel measures columns in digits."""
_WIDEST = 70
_LINE_POINTS, _TALLEST_POINTS = 13.5, 409
_SUMMARY_WIDTHS = (32, 18, 84)
_TOP_LEFT = {"valign": "top", "align": "left", "text_wrap": True}
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": theme.INK, "text_wrap": True}
_ROW_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "group": {"bold": True, "bg_color": "#eaf2f8"},
    "marked": {"bold": True, "bg_color": "#ddeaf4"},
    "total": {"bold": True, "top": 1},
    "shaded": {"bg_color": "#bbd4e9"},
}

Line = tuple[str, Cell, str]
"""On the summary: a label, a text or number, and a remark on the number."""


def render(report: Report) -> bytes:
    file = io.BytesIO()
    book = new_workbook(file)
    book.set_properties({"title": cut(report.title, 120)})
    book.formats[0].set_font_name("Arial")
    book.formats[0].set_font_size(10)
    tables: list[ReportTable] = []
    for table in (table for table in sheets(report) if table.rows):
        tables.append(replace(table, name=_sheet_name(table.name, tables)))
    _summary(book, report, tables)
    for table in tables:
        _table(book, table)
    for sheet in book.worksheets():
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&A · {report.status}&R&P / &N")
    book.close()
    return file.getvalue()


def _sheet_name(wish: str, earlier: Sequence[ReportTable]) -> str:
    """A budget's name can be part of it. Excel allows few signs and 31 characters, and ignores case."""
    name = re.sub(r"[^\w -]|[^\x00-\uffff]", "_", one_line(wish))[:26].strip()
    return name + unique_name(name.lower(), [table.name.lower() for table in earlier])[len(name.lower()) :]


def _style(book: Any, **properties: Any) -> Any:
    return book.add_format({"font_name": "Arial", "font_size": 10, "valign": "top", **properties})


def _summary(book: Any, report: Report, tables: Sequence[ReportTable]) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    for column, digits in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, digits)

    def across(row: int, first: int, text: str, size: int = 10, **properties: Any) -> int:
        style = _style(book, font_size=size, **_TOP_LEFT, **properties)
        sheet.merge_range(row, first, row, 2, "", style)
        put(sheet, row, first, legal(text), style)
        return line_count(text, sum(_SUMMARY_WIDTHS[first:]) * _DIGIT * 9 / size)

    sheet.set_row(0, min(_TALLEST_POINTS, 4 + 22 * across(0, 0, report.title, 16, bold=True)))
    across(1, 0, report.byline, font_color="#55626f")
    label_style = _style(book, bold=True, **_TOP_LEFT)
    remark_style = _style(book, font_color="#55626f", align="left", indent=1)
    for row, (label, value, remark) in enumerate(_lines(report, tables), 3):
        put(sheet, row, 0, legal(label), label_style)
        lines = line_count(label, _SUMMARY_WIDTHS[0] * _DIGIT * 0.85)
        if isinstance(value, str):
            lines = max(lines, across(row, 1, value))
        else:
            put(sheet, row, 1, value.value, _style(book, num_format=_number_format([value]), bold=True))
            put(sheet, row, 2, legal(remark), remark_style)
        sheet.set_row(row, min(_TALLEST_POINTS, 3 + _LINE_POINTS * lines))


def _lines(report: Report, tables: Sequence[ReportTable]) -> Iterator[Line]:
    def block(label: str, *sentences: str) -> Iterator[Line]:
        yield from (("" if k else label, sentence, "") for k, sentence in enumerate(sentences))
        yield from [("", "", "")] if sentences else ()

    yield from block("Notes", *report.notes)
    for topic, group in groupby(report.sections, attrgetter("topic")):
        sections = list(group)
        yield from block("Take note", *(warning for section in sections for warning in section.warnings))
        yield from block(topic, *(text for s in sections for text in (f"{s.finding}.", *s.text)))
        for figure in (figures := [figure for section in sections for figure in section.headlines]):
            unit = figure.value.unit if isinstance(figure.value, Amount) else ""
            yield heading(figure.label, "" if is_money(unit) else unit), figure.value, figure.context
        yield from [("", "", "")] if figures else ()
    problem = report.result.problem
    units = [budget.unit for budget in problem.budgets] + [criterion.unit for criterion in problem.criteria]
    if scaled := [
        f"{unit}, so 1 is {full_number(1, unit)}" for unit in dict.fromkeys(units) if is_money(unit)
    ]:
        yield from block("Money", f"Cells hold unrounded numbers in the model's own unit: {listed(scaled)}.")
    for table in tables:
        count = len(table.rows)
        too_many = (
            f" Only the first {MOST_ROWS - 1:,} of {count:,} rows fit a sheet." if count >= MOST_ROWS else ""
        )
        yield f"Sheet “{table.name}”", table.note + too_many, ""


def _table(book: Any, table: ReportTable) -> None:
    sheet, rows = book.add_worksheet(table.name), table.rows[: MOST_ROWS - 1]
    lines: dict[int, int] = defaultdict(lambda: 1)
    shared = _number_formats([cell for row in rows for cell in row.cells]) if table.is_one_quantity else {}
    for column, (name, is_numeric) in enumerate(zip(table.headings, table.numeric, strict=True)):
        cells = [row.cells[column] for row in rows]
        header, patterns = one_line(name), shared or _number_formats(cells)
        # The indent keeps a header clear of the filter's button.
        side = {"align": "right", "indent": 2} if is_numeric else {"align": "left", "indent": 1}
        styles: dict[tuple[str, str], Any] = {}
        widest, largest = 0.0, 0.0
        for number, (row, cell) in enumerate(zip(rows, cells, strict=True), 1):
            pattern = "General" if isinstance(cell, str) else patterns[cell.unit, cell.kind]
            if isinstance(cell, Amount) and 0 < abs(cell.value) < _least_shown(pattern):
                pattern = _number_format([cell])
            if (key := ("shaded" if column in row.shaded else row.style, pattern)) not in styles:
                look = {**side, **_ROW_LOOKS[key[0]], "num_format": pattern, "text_wrap": not is_numeric}
                styles[key] = _style(book, **look)
            put(sheet, number, column, legal(cell) if isinstance(cell, str) else cell.value, styles[key])
            if not isinstance(cell, str):
                largest = max(largest, abs(cell.value))
            elif (needed := 1.08 * width(cell[:3000]) / _DIGIT + 2) > _WIDEST:
                # Not every viewer fits a row's height to wrapped text.
                lines[number], widest = max(lines[number], math.ceil(needed / (0.95 * _WIDEST))), _WIDEST
            else:
                widest = max(widest, needed)
        if patterns:
            longest = max(len(re.sub('[#,"]', "", pattern)) for pattern in patterns.values())
            widest = max(widest, len(f"{largest:,.0f}"[:20]) + longest + 4)
        digits = min(_WIDEST, max(widest, min(width(header) / _DIGIT * 1.1, 20) + 4, 8)) + 1
        lines[0] = max(lines[0], line_count(header, (digits - 4) * _DIGIT / 1.1))
        sheet.set_column(column, column, digits)
        put(sheet, 0, column, legal(header), _style(book, **_HEADER, **side, valign="vcenter"))
    for number, count in lines.items():
        sheet.set_row(number, min(_TALLEST_POINTS, 4 + _LINE_POINTS * count))
    sheet.freeze_panes(1, int(table.header[0] in ("Project", "name")))
    sheet.repeat_rows(0)
    # Sorting would scramble a table with subtotals.
    if len(rows) > 3 and all(row.style == "plain" for row in rows[:-1]) and rows[1].cells[0]:
        sheet.autofilter(0, 0, len(rows) - (rows[-1].style == "total"), len(table.header) - 1)


def _least_shown(pattern: str) -> float:
    """Under a format that scales, a smaller number would read as zero."""
    scaled = re.search(r'0(?:\.(0+))?(,+)"', pattern)
    return 0.5 * 10.0 ** (3 * len(scaled[2]) - len(scaled[1] or "")) if scaled else 0.0


def _number_formats(cells: Sequence[Cell]) -> dict[tuple[str, str], str]:
    """By unit and kind."""
    alike: dict[tuple[str, str], list[Amount]] = defaultdict(list)
    for cell in cells:
        if isinstance(cell, Amount):
            alike[cell.unit, cell.kind].append(cell)
    return {key: _number_format(amounts) for key, amounts in alike.items()}


def _number_format(amounts: Sequence[Amount]) -> str:
    return "0%" if amounts[0].kind == "share" else office_format([a.value for a in amounts], amounts[0].unit)
