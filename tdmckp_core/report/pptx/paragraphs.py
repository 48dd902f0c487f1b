"""Text that fits its box. PowerPoint shrinks nothing until a slide is edited, so we measure."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from tdmckp_core.report.pptx.canvas import Box, Canvas
from tdmckp_core.report.text import cut, line_count, one_line, signs_joined, width

LEADING, BOLD_WIDTH = 1.2, 1.08
_GAP, _INDENT = 0.45, 14
_LONGEST = 600
"""Characters, so that any paragraph fits a slide of its own."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    bullet: bool = False
    bold: bool = False
    colour: str | None = None
    scale: float = 1.0


def bullets(sentences: Sequence[str], colour: str | None = None) -> list[Paragraph]:
    """In bold where they have a colour."""
    parts = (part for sentence in sentences for part in textwrap.wrap(one_line(sentence), _LONGEST))
    return [Paragraph(part, bullet=True, bold=colour is not None, colour=colour) for part in parts]


def text_height(paragraphs: Sequence[Paragraph], points: float, size: float) -> float:
    def height(paragraph: Paragraph) -> float:
        own = size * paragraph.scale
        ems = (points - _INDENT * paragraph.bullet) / own / (BOLD_WIDTH if paragraph.bold else 1)
        return own * LEADING * line_count(paragraph.text, ems)

    return sum(map(height, paragraphs)) + _GAP * size * (len(paragraphs) - 1)


def fitting_size(paragraphs: Sequence[Paragraph], box: Box, largest: int, smallest: int) -> int:
    sizes = range(largest, smallest, -1)
    return next((size for size in sizes if text_height(paragraphs, box.width, size) <= box.height), smallest)


def fitting_count(paragraphs: Sequence[Paragraph], box: Box, size: float) -> int:
    """How many of them, from the first, fit the box."""
    count = 0
    while count < len(paragraphs) and text_height(paragraphs[: count + 1], box.width, size) <= box.height:
        count += 1
    return count


def shortened(paragraph: Paragraph, box: Box, size: float) -> Paragraph:
    """For a heading, which cannot go on to another slide."""
    while len(paragraph.text) > 2 and not fitting_count([paragraph], box, size):
        ems = min(0.95 * width(paragraph.text), box.width * box.height / size**2)
        paragraph = replace(paragraph, text=cut(paragraph.text, ems))
    return paragraph


def write(canvas: Canvas, shape: Any, paragraphs: Sequence[Paragraph], size: float) -> None:
    """Spacing and bullets are stated, since a master's own would upset what was measured."""
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    for number, paragraph in enumerate(paragraphs):
        target = frame.add_paragraph() if number else frame.paragraphs[0]
        properties, indent = target._p.get_or_add_pPr(), canvas.length(_INDENT * paragraph.bullet)
        del properties[:]  # A copied footer has some, and the schema allows each once and in order.
        target.line_spacing, target.space_after = 1.0, canvas.length(0)
        target.space_before = canvas.length(_GAP * size if number else 0)
        properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
        for mark in ('buFont typeface="Arial"', 'buChar char="•"') if paragraph.bullet else ("buNone",):
            properties.append(parse_xml(f"<a:{mark} {nsdecls('a')}/>"))
        run = target.add_run()
        run.text = signs_joined(one_line(paragraph.text))
        canvas.set_font(run.font, size * paragraph.scale, paragraph.colour, bold=paragraph.bold)


def write_at(canvas: Canvas, shape: Any, box: Box, paragraphs: Sequence[Paragraph], size: float) -> None:
    """Move the shape to `box`, and fill it from its top left corner."""
    shape.left, shape.top, shape.width, shape.height = canvas.place(box)
    write(canvas, shape, paragraphs, size)
    frame = shape.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.vertical_anchor = MSO_ANCHOR.TOP
    for paragraph in frame.paragraphs:
        paragraph.alignment = PP_ALIGN.LEFT
