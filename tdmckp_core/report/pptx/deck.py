"""The report as five to seven slides. Each slide's notes hold its text in full."""

from __future__ import annotations

import copy
import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

from pptx.enum.shapes import MSO_SHAPE, PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from tdmckp_core.report.content.parts import Headline, Proposal, Report, Section, shown
from tdmckp_core.report.pptx import charts, master
from tdmckp_core.report.pptx.master import ACCENT, BODY, HIGHLIGHT, INK, PANEL, QUIET, Box, move, remove
from tdmckp_core.report.pptx.shapes import (
    Paragraph,
    add_table,
    bullets,
    measure,
    text_box,
    text_height,
    write,
)
from tdmckp_core.report.text import cut, one_line, width

_TILES_IN_A_ROW = 7
_IN_NOTES = Paragraph(
    "The table is too large for a slide. It is in the notes, and in the workbook.", colour=QUIET
)


def render(report: Report) -> bytes:
    deck = master.new_deck()
    _cover(deck, report)
    _summary(deck, report)
    if (proposal := report.proposal) is None:
        for section in (report.budgets, report.rules, report.assumptions):
            _plain(deck, report, section)
    else:
        _timeline(deck, report, proposal)
        if proposal.place is not None:
            _place(deck, report, proposal, proposal.place)
        if proposal.runners_up is not None:
            _runners_up(deck, report, proposal.runners_up)
        _plain(deck, report, proposal.robustness)
        _basis(deck, report)
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = report.title[:250], "", "", ""
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _cover(deck: Any, report: Report) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts[master.COVER])
    write(slide.shapes.title, master.COVER_TITLE, [Paragraph(report.title, bold=True)], master.COVER_SIZE, 20)
    lines = [Paragraph(report.summary.finding, scale=1.35), Paragraph(report.byline)]
    lines += [Paragraph(" "), *map(Paragraph, report.notes)] if report.notes else []
    write(slide.placeholders[1], master.COVER_TEXT, lines, 16)
    _speaker_notes(slide, [report.title, *report.notes])


def _slide(deck: Any, report: Report, section: Section, *more_notes: str) -> Any:
    layout = deck.slide_layouts[master.CONTENT]
    slide = deck.slides.add_slide(layout)
    write(slide.shapes.title, master.TITLE, [Paragraph(section.finding, bold=True)], master.TITLE_SIZE, 16)
    text_box(slide, master.TOPIC, [Paragraph(section.topic.upper(), bold=True, colour=ACCENT)], 11, "Topic")
    for shape in layout.placeholders:
        if shape.placeholder_format.type in (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER):
            element = copy.deepcopy(shape.element)
            element.xpath(".//p:cNvPr")[0].set("id", str(1 + max(other.shape_id for other in slide.shapes)))
            slide.shapes[-1].element.addnext(element)
    footer = f"{report.status}: {report.status_text} {report.filters_text}"
    slide.shapes[-2].text = cut(one_line(footer), master.FOOTER.width / master.FOOTER_SIZE)
    move(slide.shapes[-2], master.FOOTER)  # Without a place of its own, LibreOffice drops the footer's style.
    table = section.table
    rows = [] if table is None else [" | ".join(row) for row in (map(str, table.columns), *shown(table))]
    _speaker_notes(slide, [f"{section.finding}.", *section.text, *rows, *more_notes])
    return slide


def _speaker_notes(slide: Any, lines: Sequence[str]) -> None:
    slide.notes_slide.notes_text_frame.text = "\n".join(map(one_line, lines))


def _body(slide: Any, box: Box, paragraphs: Sequence[Paragraph], size: int = 16) -> None:
    """Fill the slide's text placeholder, or take it away: an empty one shows its prompt."""
    shape = slide.placeholders[1]
    if not paragraphs:
        remove(shape)
        return
    move(shape, box)
    write(shape, box, paragraphs, size)


def _summary(deck: Any, report: Report) -> None:
    proposal, box = report.proposal, BODY
    status = f"{report.status}: {report.status_text} {report.filters_text}"
    lead = [] if proposal is None else [proposal.sentence]
    plan = [] if proposal is None else [proposal.plan.text]
    slide = _slide(deck, report, report.summary, *lead, *plan, *report.warnings, status)
    if proposal is not None:
        sentence = [Paragraph(proposal.sentence)]
        top, box = box.cut(min(100, text_height(sentence, box.width, 20)), 24)
        text_box(slide, top, sentence, 20, "The plan")
        box = _tiles(slide, box, proposal.headlines)
    warnings = [Paragraph(warning, bullet=True, bold=True, colour=HIGHLIGHT) for warning in report.warnings]
    lines = [*warnings, *bullets([*report.summary.text, status])]
    for section in (proposal.place, proposal.robustness) if proposal else ():
        if section is not None:
            fuller = [*lines[:-1], *bullets([f"{section.finding}."]), lines[-1]]
            lines = fuller if text_height(fuller, box.width, 16) <= box.height else lines
    _body(slide, box, lines, 16 if proposal else 20)


def _tiles(slide: Any, box: Box, headlines: Sequence[Headline]) -> Box:
    """Returns the room that is left."""
    rows = math.ceil(len(headlines) / _TILES_IN_A_ROW)
    across, height, gap = math.ceil(len(headlines) / rows), 104 if rows == 1 else 70, 10
    step = (box.width + gap) / max(across, 3)
    room = step - gap - 20
    size = int(min(28, height / 3.5, *(room / 1.1 / width(headline.value) for headline in headlines)))
    for number, headline in enumerate(headlines):
        row, column = divmod(number, across)
        place = Box(box.left + column * step, box.top + row * (height + gap), step - gap, height)
        tile = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *place.emu())
        tile.name = "Figure"
        tile.fill.solid()
        tile.fill.fore_color.theme_color = PANEL
        tile.line.fill.background()
        small = 13 if across < 6 else 11
        lines = [
            Paragraph(cut(headline.label, room / small * (1.7 if rows == 1 else 1)), colour=QUIET),
            Paragraph(headline.value, bold=True, colour=INK, scale=max(size, 11) / small),
            Paragraph(headline.context or " ", colour=QUIET, scale=0.9),
        ]
        write(tile, place._replace(width=room, height=height - 4), lines, small, 9)
        frame = tile.text_frame
        frame.margin_left = frame.margin_right = Pt(10)
        frame.margin_top, frame.margin_bottom, frame.vertical_anchor = 0, 0, MSO_ANCHOR.MIDDLE
        for paragraph in frame.paragraphs:
            paragraph.alignment = PP_ALIGN.LEFT
    return box.cut(rows * (height + gap), 14)[1]


def _timeline(deck: Any, report: Report, proposal: Proposal) -> None:
    section = proposal.timeline
    slide = _slide(deck, report, section)
    if section.table is None:
        _body(slide, BODY, bullets(report.summary.text), 20)
        return
    box, foot = BODY.cut(BODY.height - 24, 8)
    # The table goes under a chart of few rows, beside a taller one, or else only into the notes.
    chart_box, grid = box, None
    for for_chart, for_table, smallest in (
        (*box.cut(70 + 34 * len(proposal.plan.runs_of)), 13),
        (*box.split(0.48, 20), 10),
    ):
        if (grid := measure(section.table, for_table, 14, smallest)) is not None:
            chart_box = for_chart
            add_table(slide, for_table, grid, "The plan, run by run", total=True)
            break
    charts.timeline_chart(slide, chart_box, proposal.plan)
    more = " The figures for each run are in the notes." * (grid is None)
    _body(slide, foot, [Paragraph(" ".join(section.text) + more, colour=QUIET)], 12)


def _place(deck: Any, report: Report, proposal: Proposal, section: Section) -> None:
    slide = _slide(deck, report, section)
    text = [Paragraph(section.text[0], colour=QUIET)]
    text += [Paragraph(" ".join(section.text[1:]), colour=QUIET)] * (len(section.text) > 1)
    box, foot = BODY.cut(BODY.height - min(80, text_height(text, BODY.width, 12)) - 6, 6)
    planes = charts.planes_of(report.result.problem)
    step = box.width / len(planes)
    for number, (x, y) in enumerate(planes):
        charts.options_chart(
            slide, box._replace(left=box.left + number * step, width=step), proposal.advice, x, y
        )
    _body(slide, foot, text, 12)


def _runners_up(deck: Any, report: Report, section: Section) -> None:
    slide, table = _slide(deck, report, section), section.table
    assert table is not None
    room = BODY._replace(height=BODY.height - 76)
    # With many criteria the values give way, since the gains and losses say the same.
    grid = measure(table, room, 16) or measure(table.iloc[1:, [0, -2, -1]], room)
    if grid is None:
        _body(slide, BODY, [*bullets(section.text), _IN_NOTES])
        return
    add_table(
        slide, room, grid, "The plan and its runners-up", marked=1 if len(grid.rows) > len(table) else None
    )
    _body(slide, BODY.cut(grid.height, 16)[1], bullets(section.text), 14)


def _basis(deck: Any, report: Report) -> None:
    budgets, rules, assumptions = report.budgets, report.rules, report.assumptions
    assert budgets.table is not None
    slide = _slide(deck, report, budgets, rules.topic, *rules.text, assumptions.topic, *assumptions.text)
    left, right = BODY.split(0.48, 40)
    lines = [Paragraph(rules.topic, bold=True), *bullets(rules.text)]
    if (grid := measure(budgets.table, left._replace(height=190))) is None:
        lines.insert(0, Paragraph(f"The {len(budgets.table)} budgets are listed in the notes."))
    else:
        add_table(slide, left, grid, "Budgets")
        left = left.cut(grid.height, 18)[1]
    beside = [Paragraph(assumptions.topic, bold=True), *bullets(assumptions.text)]
    roomy = all(
        text_height(text, box.width, 16) <= box.height for text, box in ((lines, left), (beside, right))
    )
    text_box(slide, left, lines, 16 if roomy else 14, rules.topic)
    _body(slide, right, beside, 16 if roomy else 14)


def _plain(deck: Any, report: Report, section: Section) -> None:
    slide, box, lines = _slide(deck, report, section), BODY, bullets(section.text)
    if section.table is not None:
        if (grid := measure(section.table, box._replace(height=box.height - 40), 16)) is None:
            lines.append(_IN_NOTES)
        else:
            add_table(slide, box, grid, section.topic)
            box = box.cut(grid.height, 16)[1]
    if section.bars is not None and box.height > 220:
        for_chart, box = box.split(0.58)
        charts.bars_chart(slide, for_chart, section.bars)
    _body(slide, box, lines, 16 if section.bars else 18)
