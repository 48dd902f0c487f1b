"""The report as an Excel workbook: a summary to read, and tables to work on."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdmckp_core.charts import theme
from tdmckp_core.formatting import heading, office_format
from tdmckp_core.model.frames import NamedCells
from tdmckp_core.report.content.parts import Proposal, Report
from tdmckp_core.report.text import cut, line_count, one_line, width
from tdmckp_core.report.xlsx.cells import MOST_ROWS, new_workbook, put
from tdmckp_core.report.xlsx.sheets import Sheet, sheets

_DIGIT = 0.56
"""Ems. Excel measures columns in digits."""
_WIDEST = 70
_LINE_POINTS, _TALLEST_POINTS = 13.5, 409
_SUMMARY_WIDTHS = (26, 18, 74)
_TOP_LEFT = {"valign": "top", "align": "left", "text_wrap": True}
_HEADER = {
    "bold": True,
    "font_color": "#ffffff",
    "bg_color": theme.INK,
    "text_wrap": True,
    "valign": "vcenter",
}

Line = tuple[str, str | float, str]
"""On the summary: a label, a text or number, and a remark on the number."""


def render(report: Report) -> bytes:
    file = io.BytesIO()
    book = new_workbook(file)
    book.set_properties({"title": cut(report.title, 120)})
    book.formats[0].set_font_name("Arial")
    book.formats[0].set_font_size(10)
    tables = list(sheets(report))
    _summary(book, report, tables)
    for name, _, columns in tables:
        _table(book, name, columns)
    for sheet in book.worksheets():
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&A · {report.status}&R&P / &N")
    book.close()
    return file.getvalue()


def _style(book: Any, **properties: Any) -> Any:
    return book.add_format({"font_name": "Arial", "font_size": 10, "valign": "top", **properties})


def _summary(book: Any, report: Report, tables: Sequence[Sheet]) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    for column, digits in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, digits)

    def across(row: int, first: int, text: str, size: int = 10, **properties: Any) -> int:
        style = _style(book, font_size=size, **_TOP_LEFT, **properties)
        sheet.merge_range(row, first, row, 2, "", style)
        put(sheet, row, first, text, style)
        return line_count(text, sum(_SUMMARY_WIDTHS[first:]) * _DIGIT * 9 / size)

    sheet.set_row(0, min(_TALLEST_POINTS, 4 + 22 * across(0, 0, report.title, 16, bold=True)))
    across(1, 0, report.byline, font_color="#55626f")
    label_style = _style(book, bold=True, **_TOP_LEFT)
    remark_style = _style(book, font_color="#55626f", align="left", indent=1)
    for row, (label, value, remark) in enumerate(_lines(report, tables), 3):
        put(sheet, row, 0, label, label_style)
        lines = line_count(label, _SUMMARY_WIDTHS[0] * _DIGIT * 0.85)
        if isinstance(value, str):
            lines = max(lines, across(row, 1, value))
        else:
            put(sheet, row, 1, value, _style(book, num_format=office_format([value]), bold=True))
            put(sheet, row, 2, remark, remark_style)
        sheet.set_row(row, min(_TALLEST_POINTS, 3 + _LINE_POINTS * lines))


def _lines(report: Report, tables: Sequence[Sheet]) -> Iterator[Line]:
    def block(label: str, *sentences: str) -> Iterator[Line]:
        yield from (("" if k else label, sentence, "") for k, sentence in enumerate(sentences))
        yield from [("", "", "")] * bool(sentences)

    proposal, summary = report.proposal, report.summary
    yield from block("Take note", *report.warnings)
    yield from block(
        summary.topic, f"{summary.finding}.", *([proposal.sentence] if proposal else []), *summary.text
    )
    if proposal is not None:
        yield from _figures(proposal)
        yield "", "", ""
    yield from block(report.status, report.status_text, report.filters_text)
    yield from block("Notes", *report.notes)
    for section in (proposal.place, proposal.runners_up, proposal.robustness) if proposal else ():
        if section is not None:
            yield from block(section.topic, f"{section.finding}.", *section.text)
    for section in (report.rules, report.assumptions):
        yield from block(section.topic, *section.text)
    for name, meaning, columns in tables:
        count = len(columns[0][1])
        too_many = f" Only the first {MOST_ROWS - 1:,} of {count:,} rows fit a sheet." * (count >= MOST_ROWS)
        yield f"Sheet “{name}”", meaning + too_many, ""


def _figures(proposal: Proposal) -> Iterator[Line]:
    problem, plan = proposal.advice.problem, proposal.advice.chosen
    for criterion, value, headline in zip(problem.criteria, plan.vector, proposal.headlines, strict=False):
        yield heading(criterion.name, criterion.unit), value, headline.context
    for budget, spent in zip(problem.budgets, plan.amounts, strict=True):
        yield f"{budget.column} spent", spent, f"of {budget.limit:,f}"


def _table(book: Any, name: str, columns: Sequence[NamedCells]) -> None:
    sheet = book.add_worksheet(name)
    count = min(len(columns[0][1]), MOST_ROWS - 1)
    has_total = name == "Plan"
    lines = np.ones(count + 1, dtype=np.int64)
    for column, (header, all_cells) in enumerate(columns):
        cells = all_cells[:count].tolist() if isinstance(all_cells, np.ndarray) else all_cells[:count]
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        is_numeric = len(numbers) > 0 and not any(isinstance(cell, str) for cell in cells)
        # The indent keeps a header clear of the filter's button.
        side = {"align": "right", "indent": 2} if is_numeric else {"align": "left", "indent": 1}
        pattern = office_format(numbers) if is_numeric else "General"
        look = {**side, "num_format": pattern, "text_wrap": not is_numeric}
        if is_numeric:
            widest = len(f"{np.nanmax(np.abs([0, *numbers])):,.0f}"[:20]) + len(pattern) - 1
        else:
            needed = np.array([0 if cell is None else width(str(cell)[:3000]) / _DIGIT for cell in cells])
            widest = needed.max(initial=0) + 2 + 4 * bool(numbers)
            # Not every viewer fits a row's height to wrapped text.
            wrapped = np.where(needed > _WIDEST - 2, np.ceil(needed / (0.92 * _WIDEST)), 1)
            lines[1:] = np.maximum(lines[1:], wrapped)
        digits = min(_WIDEST, max(widest, min(width(header) / _DIGIT * 1.1, 20) + 4, 8)) + 1
        lines[0] = max(lines[0], line_count(header, (digits - 4) * _DIGIT / 1.1))
        sheet.set_column(column, column, digits)
        put(sheet, 0, column, one_line(header), _style(book, **_HEADER, **side))
        style = _style(book, **look)
        for row, cell in enumerate(cells, 1):
            among_text = not is_numeric and isinstance(cell, int | float)
            own = _style(book, **side, num_format=office_format([cell])) if among_text else style
            put(sheet, row, column, cell, own)
        if has_total:
            put(sheet, count, column, cells[-1], _style(book, **look, bold=True, top=1))
    for row in (0, *np.flatnonzero(lines > 1).tolist()):
        sheet.set_row(row, min(_TALLEST_POINTS, 4 + _LINE_POINTS * int(lines[row])))
    sheet.freeze_panes(1, int(name in ("Plan", "Projects")))
    sheet.autofilter(0, 0, count - has_total, len(columns) - 1)
    sheet.repeat_rows(0)
