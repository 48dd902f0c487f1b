"""Text and tables that fit their box. PowerPoint shrinks nothing until a slide is edited, so we measure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from tdmckp_core.report.content.parts import numeric_columns, shown
from tdmckp_core.report.pptx.master import HIGHLIGHT, Box
from tdmckp_core.report.text import cut, line_count, one_line, width

SEE_NOTES = "Continued in the notes of this slide."
SMALLEST = 11
_LEADING, _GAP, _INDENT = 1.2, 0.5, 14
_PAD_X, _PAD_Y = 5, 2
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


@dataclass(frozen=True)
class Paragraph:
    text: str
    bullet: bool = False
    bold: bool = False
    colour: MSO_THEME_COLOR | None = None
    scale: float = 1.0


def bullets(sentences: Sequence[str]) -> list[Paragraph]:
    return [Paragraph(sentence, bullet=True) for sentence in sentences]


def text_height(paragraphs: Sequence[Paragraph], points: float, size: float) -> float:
    def height(paragraph: Paragraph) -> float:
        own = size * paragraph.scale
        ems = (points - _INDENT * paragraph.bullet) / own / (1.08 if paragraph.bold else 1)
        return own * _LEADING * line_count(paragraph.text, ems)

    return sum(map(height, paragraphs)) + _GAP * size * (len(paragraphs) - 1)


def write(shape: Any, box: Box, paragraphs: Sequence[Paragraph], size: int, smallest: int = SMALLEST) -> None:
    """At the largest size that fits. What does not fit at the smallest is left to the slide's notes."""
    paragraphs = [replace(paragraph, text=one_line(paragraph.text)) for paragraph in paragraphs[:60]]
    while size > smallest and text_height(paragraphs, box.width, size) > box.height:
        size -= 1
    if text_height(paragraphs, box.width, size) > box.height:
        paragraphs = _shortened(paragraphs, box, size)
    frame = shape.text_frame
    frame.word_wrap = True
    for number, paragraph in enumerate(paragraphs):
        target = frame.add_paragraph() if number else frame.paragraphs[0]
        target.space_before = Pt(_GAP * size if number else 0)
        properties, indent = target._p.get_or_add_pPr(), Pt(_INDENT * paragraph.bullet)
        properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
        mark = 'buChar char="•"' if paragraph.bullet else "buNone"
        properties.append(parse_xml(f"<a:{mark} {nsdecls('a')}/>"))
        _add_run(target, paragraph, size)


def text_box(slide: Any, box: Box, paragraphs: Sequence[Paragraph], size: int, name: str) -> None:
    shape = slide.shapes.add_textbox(*box.emu())
    shape.name, frame = name, shape.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(shape, box, paragraphs, size)


def describe(shape: Any, name: str, text: str) -> None:
    """For the selection pane and for screen readers."""
    shape.name = name
    shape.element.xpath(".//p:cNvPr")[0].set("descr", one_line(text))


@dataclass(frozen=True)
class Grid:
    """A table measured for a box. The first row is the header."""

    rows: list[list[str]]
    numeric: list[bool]
    widths: list[float]
    heights: list[float]
    size: int

    @property
    def height(self) -> float:
        return sum(self.heights)


def measure(table: pd.DataFrame, box: Box, size: int = 14, smallest: int = SMALLEST - 1) -> Grid | None:
    """None if the table cannot be read in this box."""
    if (len(table) + 1) * (smallest * _LEADING + 2 * _PAD_Y) > box.height:
        return None
    rows = [list(map(one_line, row)) for row in (list(map(str, table.columns)), *shown(table))]
    numeric = numeric_columns(table)
    for tried in range(size, smallest - 1, -1):
        widths = _widths(rows, numeric, box.width / tried, 2 * _PAD_X / tried)
        if widths is None:
            continue
        ems = [(w - 2 * _PAD_X / tried) / 1.08 + 0.01 for w in widths]
        heights = [tried * _LEADING * max(map(line_count, row, ems)) + 2 * _PAD_Y for row in rows]
        if (spare := box.height - sum(heights)) >= 0:
            air = min(spare / len(rows), tried * 0.8)
            return Grid(rows, numeric, [w * tried for w in widths], [h + air for h in heights], tried)
    return None


def add_table(
    slide: Any, box: Box, grid: Grid, name: str, marked: int | None = None, total: bool = False
) -> None:
    """`marked` is the row of the plan itself, counted from the header."""
    shape = slide.shapes.add_table(len(grid.rows), len(grid.widths), *box._replace(height=grid.height).emu())
    describe(shape, name, f"Table: {name}")
    table = shape.table
    table.horz_banding, table.last_row = False, total
    shape.element.xpath(".//a:tableStyleId")[0].text = _PLAIN_TABLE
    for column, points in zip(table.columns, grid.widths, strict=True):
        column.width = Pt(points)
    for number, (row, texts) in enumerate(zip(table.rows, grid.rows, strict=True)):
        row.height = Pt(grid.heights[number])
        bold = number in (0, marked) or (total and number == len(grid.rows) - 1)
        for column, (cell, text, numeric) in enumerate(zip(row.cells, texts, grid.numeric, strict=True)):
            # Text keeps its distance from the numbers before it.
            cell.margin_left = Pt(0 if numeric else 2 * _PAD_X if column else _PAD_X)
            cell.margin_right = Pt(2 * _PAD_X if numeric else 0)
            cell.margin_top = cell.margin_bottom = Pt(_PAD_Y)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE if number else MSO_ANCHOR.BOTTOM
            target = cell.text_frame.paragraphs[0]
            target.alignment = PP_ALIGN.RIGHT if numeric else PP_ALIGN.LEFT
            _add_run(target, Paragraph(text or " ", bold=bold), grid.size)
            if number == marked:
                cell.fill.solid()
                cell.fill.fore_color.theme_color, cell.fill.fore_color.brightness = HIGHLIGHT, 0.88
            _underline(cell, strong=not number)


def _add_run(target: Any, paragraph: Paragraph, size: int) -> None:
    run = target.add_run()
    run.text = paragraph.text
    run.font.size, run.font.bold = Pt(round(size * paragraph.scale)), paragraph.bold or None
    if paragraph.colour is not None:
        run.font.color.theme_color = paragraph.colour


def _shortened(paragraphs: list[Paragraph], box: Box, size: int) -> list[Paragraph]:
    ending = [Paragraph(SEE_NOTES)] if len(paragraphs) > 1 and box.height > 8 * size else []
    while text_height([*paragraphs, *ending], box.width, size) > box.height:
        # The longest paragraph gives way if it is very long; otherwise the last one goes.
        longest = max(paragraphs, key=lambda paragraph: len(paragraph.text))
        lines = width(longest.text) * size * longest.scale / box.width
        if lines > 6 or (not ending and lines > 0.9):
            shorter = cut(longest.text, min(width(longest.text) * 0.9, box.width * box.height / size**2))
            paragraphs[paragraphs.index(longest)] = replace(longest, text=shorter)
        elif len(paragraphs) > 1:
            paragraphs.pop()
        else:
            break
    return [*paragraphs, *ending]


def _widths(rows: list[list[str]], numeric: list[bool], room: float, padding: float) -> list[float] | None:
    """In ems. Numbers never wrap; the rest of the room goes where it is wanted most."""
    least, wanted = [], []
    for (header, *cells), is_number in zip(zip(*rows, strict=True), numeric, strict=True):
        longest = max(map(width, ["", *cells]))
        word = min(8, max(map(width, ["", *header.split()])))
        least.append(1.08 * max(word, longest if is_number else min(longest, 8)) + padding)
        wanted.append(max(least[-1], 1.08 * min(max(longest, min(width(header), 10)), 45) + padding))
    if sum(least) > room:
        return None
    if sum(wanted) <= room:
        return [wish * room / sum(wanted) for wish in wanted]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (wish - low) for low, wish in zip(least, wanted, strict=True)]


def _underline(cell: Any, strong: bool) -> None:
    colour = '<a:schemeClr val="tx1"/>' if strong else '<a:srgbClr val="D9DFE7"/>'
    line = (
        f'<a:lnB {nsdecls("a")} w="{12700 if strong else 6350}"><a:solidFill>{colour}</a:solidFill></a:lnB>'
    )
    cell._tc.get_or_add_tcPr().insert(0, parse_xml(line))
