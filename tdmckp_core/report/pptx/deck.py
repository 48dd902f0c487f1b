"""The report as slides: a cover, then each section of the story on the slides that it was given."""

from __future__ import annotations

import datetime
import io
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pptx.enum.shapes import MSO_SHAPE, PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR

from tdmckp_core.report.content.parts import Chart, Headline, Priority, Report, ReportTable, Section, TableRow
from tdmckp_core.report.content.projects import full_lists
from tdmckp_core.report.content.story import story
from tdmckp_core.report.pptx import charts, tables
from tdmckp_core.report.pptx.canvas import Box, Canvas, box_of, remove, set_fill
from tdmckp_core.report.pptx.master import COVER_SIZE, FOOTER_SIZE, TITLE_SIZE
from tdmckp_core.report.pptx.paragraphs import (
    Paragraph,
    bullets,
    fitting_count,
    fitting_size,
    shortened,
    text_height,
    write,
    write_at,
)
from tdmckp_core.report.pptx.template import Template, keep_clear_of_logos, open_template
from tdmckp_core.report.text import cut, one_line, width

_TILE_WIDTH = 135
_LEAST_CHART, _LEAST_TABLE = 170, 130
"""Heights, below which a chart or the start of a table waits for the next slide."""
_GOOD_CHART, _CHART_GAP = 230, 16
_THE_REST = "The workbook has the rest."
_TEXT_KINDS = (PP_PLACEHOLDER.SUBTITLE, PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)


def render(report: Report, template_file: bytes | None = None) -> bytes:
    template, trial, topics = open_template(template_file), open_template(template_file), ["Cover"]
    if not _cover(template, report):
        first, *rest = report.sections
        finding = "Please read these notes with the plan"
        notes = Section("Notes", finding, text=report.notes, priority=Priority.ESSENTIAL)
        report = replace(report, sections=(first, notes, *rest))
    # How many slides a section needs depends on the template, and shows only when it is laid out.
    sections = story(report, lambda section: _SectionSlides(trial, section, report.status).draw())
    for section in [*sections, *(full_lists(report) if report.options.all_projects else ())]:
        topics += [section.topic] * _SectionSlides(template, section, report.status).draw()
    template.name_parts(topics)
    about = template.deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = report.title[:250], "", "", ""
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    file = io.BytesIO()
    template.deck.save(file)
    return file.getvalue()


def _cover(template: Template, report: Report) -> bool:
    """Returns whether the analyst's notes, if any, found room on it."""
    canvas = template.add_slide(template.cover)
    _title(canvas, report.title, COVER_SIZE)
    notes = [Paragraph(note) for note in report.notes]
    colour = None
    if (shape := _text_placeholder(canvas)) is None:
        title = box_of(canvas.slide.shapes.title, canvas.scale)
        under = title._replace(
            top=title.bottom + 12, height=max(20, template.body.bottom - title.bottom - 12)
        )
        shape, colour = canvas.slide.shapes.add_textbox(*canvas.place(under)), canvas.ink
    box = _inner_box(canvas, shape)
    finding, byline = Paragraph(report.sections[0].finding, scale=1.25), Paragraph(report.byline)
    for lines in ([finding, byline, *notes], [finding, byline], [shortened(byline, box, 12)]):
        size = fitting_size(lines, box, 16, 12)
        if fitting_count(lines, box, size) == len(lines):
            break
    write(canvas, shape, [replace(line, colour=colour) for line in lines], size)
    notes = notes[len(lines[2:]) :]
    _drop_empty_placeholders(canvas)
    return not notes


class _SectionSlides:
    """Lays a section's parts out from the top down. What has no room on its slides is cut."""

    def __init__(self, template: Template, section: Section, status: str) -> None:
        self._template, self._section, self._status = template, section, status
        self._canvases: list[Canvas] = []
        self._next_slide()

    def draw(self) -> int:
        """Returns the number of slides."""
        section = self._section
        if section.headlines:
            self._tiles(section.headlines)
        note = [Paragraph(section.table.note, scale=0.85)] if section.table and section.table.note else []
        self._text([*bullets(section.warnings, "accent2"), *bullets(section.text), *note])
        table = self._charts(section.charts, section.table) if section.charts else section.table
        if table is not None:
            self._table(table)
        for number, canvas in enumerate(self._canvases, 1):
            part = f" ({number}/{len(self._canvases)})" if len(self._canvases) > 1 else ""
            _title(canvas, section.finding + part, TITLE_SIZE)
            self._footer(canvas)
            _drop_empty_placeholders(canvas)
        return len(self._canvases)

    def _next_slide(self) -> None:
        self._canvas, self._free = self._template.add_slide(self._template.content), self._template.body
        self._canvases.append(self._canvas)

    @property
    def _slides_left(self) -> int:
        return self._section.slides - len(self._canvases)

    def _need(self, height: float) -> bool:
        """Returns whether there is that much room, if need be on a new slide."""
        if self._free.height >= height:
            return True
        if not self._slides_left:
            return False
        self._next_slide()
        return True

    def _take(self, height: float) -> Box:
        taken, self._free = self._free.cut(height)
        return taken

    def _footer(self, canvas: Canvas) -> None:
        """A template's own, such as "Confidential", stays; a prompt, such as "Add a footer", does not."""
        footer = self._template.add_corners(canvas)
        if footer is not None and (not footer.text.strip() or "footer" in footer.text.lower()):
            footer.text_frame.clear()
            ems = (box_of(footer, canvas.scale).width - 15) / FOOTER_SIZE
            text = f"{self._section.topic} · {self._status}"
            write(
                canvas,
                footer,
                [Paragraph(cut(text if width(text) <= ems else self._status, ems))],
                FOOTER_SIZE,
            )

    def _tiles(self, headlines: Sequence[Headline]) -> None:
        canvas, gap = self._canvas, 10
        rows = math.ceil(len(headlines) / int(self._free.width // _TILE_WIDTH))
        across, height = math.ceil(len(headlines) / rows), 80 if rows == 1 else 62 if rows == 2 else 52
        step = (self._free.width + gap) / max(across, 3)
        room, small = step - gap - 16, 12 if rows == 1 else 10
        large = int(min(28, height / 3, *(room / 1.1 / width(str(h.value)) for h in headlines)))
        box = self._take(rows * (height + gap))
        for number, headline in enumerate(headlines):
            row, column = divmod(number, across)
            place = Box(box.left + column * step, box.top + row * (height + gap), step - gap, height)
            tile = canvas.slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *canvas.place(place))
            tile.name = "Figure"
            remove(tile.element.xpath("p:style")[0])  # The theme's shadow and outline.
            set_fill(tile.fill, "accent1", 0.1)
            lines = [
                Paragraph(cut(headline.label, room / small), colour=canvas.ink),
                Paragraph(str(headline.value), bold=True, colour=canvas.ink, scale=max(large, 10) / small),
                Paragraph(
                    cut(headline.context, room / small * 1.1) or "\u00a0", colour=canvas.ink, scale=0.9
                ),
            ]
            write_at(canvas, tile, place, lines, small)
            tile.text_frame.margin_left = canvas.length(10)
            tile.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE

    def _text(self, paragraphs: list[Paragraph]) -> None:
        """Smaller above a chart or a table, which needs the room."""
        table, room = self._section.table, self._free
        if self._section.charts:
            room = room.cut(_LEAST_CHART)[1]
        elif table is not None and (grid := tables.whole(table, room, 12)) is not None:
            room = room.cut(grid.height)[1]
        size = fitting_size(paragraphs, room, 14 if self._section.charts or table else 17, 11)
        while paragraphs:
            if count := fitting_count(paragraphs, self._free, size):
                shown, paragraphs = paragraphs[:count], paragraphs[count:]
                if paragraphs and not self._slides_left:
                    shown[-1] = Paragraph(_THE_REST, scale=0.85)
                box = self._take(text_height(shown, self._free.width, size))
                if (shape := _text_placeholder(self._canvas)) is None:
                    shape = self._canvas.slide.shapes.add_textbox(*self._canvas.place(box))
                    shown = [replace(line, colour=line.colour or self._canvas.ink) for line in shown]
                write_at(self._canvas, shape, box, shown, size)
            if not paragraphs or not self._need(math.inf):
                return

    def _charts(self, drawn: Sequence[Chart], table: ReportTable | None) -> ReportTable | None:
        """Side by side, with the table beside or under them if it fits. Returns the table if it does not."""
        if not self._need(_LEAST_CHART) and self._free.height < _LEAST_CHART / 2:
            return table
        box = self._take(self._free.height)
        if table is not None:
            left, right = box.split(0.38)
            if len(drawn) == 1 and (grid := tables.whole(table, right)) is not None:
                tables.add_table(self._canvas, right, grid.aired(right.height))
                box, table = left, None
            elif (grid := tables.whole(table, box.cut(_LEAST_CHART)[1], 12)) is not None:
                grid = grid.aired(min(box.height - _GOOD_CHART, 1.4 * grid.height))
                box, under = box.cut(box.height - grid.height - 12)
                tables.add_table(self._canvas, under, grid)
                table = None
        step = (box.width + _CHART_GAP) / len(drawn)
        for number, chart in enumerate(drawn):
            place = box._replace(left=box.left + number * step, width=step - _CHART_GAP)
            charts.add_chart(self._canvas, place, chart)
        return table

    def _table(self, table: ReportTable) -> None:
        if tables.whole(table, self._free) is None and not self._need(_LEAST_TABLE):
            return
        grids = tables.paged(table, self._free, self._template.body)
        if len(grids) > self._slides_left + 1:
            *grids, last = grids[: self._slides_left + 1]
            grids.append(replace(last, rows=[*last.rows[:-1], TableRow([_THE_REST])]))
        for number, grid in enumerate(grids):
            if number:
                self._next_slide()
            tables.add_table(self._canvas, self._free, grid)


def _title(canvas: Canvas, text: str, largest: int) -> None:
    shape = canvas.slide.shapes.title
    keep_clear_of_logos(canvas, shape)
    box, title = _inner_box(canvas, shape), Paragraph(one_line(text), bold=True)
    if canvas.slide.slide_layout.slide_master.element.xpath(".//p:titleStyle//a:defRPr[@cap='all']"):
        box = box._replace(width=box.width / 1.3)
    size = fitting_size([title], box, largest, 12)
    write(canvas, shape, [shortened(title, box, size)], size)


def _inner_box(canvas: Canvas, shape: Any) -> Box:
    """Without the usual margins, in case the master has them."""
    box = box_of(shape, canvas.scale)
    return box._replace(width=box.width - 15 / canvas.scale, height=max(15, box.height - 4))


def _text_placeholder(canvas: Canvas) -> Any:
    """The largest, if there is one."""
    shapes = [shape for shape in canvas.slide.placeholders if shape.placeholder_format.type in _TEXT_KINDS]
    return max(shapes, key=lambda shape: (shape.width or 0) * (shape.height or 0), default=None)


def _drop_empty_placeholders(canvas: Canvas) -> None:
    """They would show their prompts."""
    for shape in list(canvas.slide.placeholders):
        if not "".join(shape.element.xpath(".//a:t/text()")).strip():
            remove(shape.element)
