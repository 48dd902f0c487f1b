"""What the deck's charts share: their data, their axes and their paint."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.oxml.ns import qn
from xlsxwriter.utility import xl_cell_to_rowcol

from tdmckp_core.charts.plots import Axis
from tdmckp_core.formatting import cut_apart, office_axis_format
from tdmckp_core.formulas.operations import same
from tdmckp_core.io.xlsx_cells import new_workbook, put
from tdmckp_core.report.pptx.canvas import Box, Canvas, describe, set_fill
from tdmckp_core.report.text import cut, one_line
from tdmckp_core.report.ticks import round_ticks

_SIZE = 11
_LONGEST_LABEL = 200
"""Characters. Office's charts refuse more than 255."""


# python-pptx's own workbook would turn a name that starts with = into a formula; `_add` supplies ours.
class _BarData(CategoryChartData):
    xlsx_blob = b""


class _PointData(XyChartData):
    xlsx_blob = b""


def add_bars(
    canvas: Canvas,
    box: Box,
    names: Sequence[str],
    series: Sequence[tuple[str, Sequence[float | None]]],
    name: str,
    kind: XL_CHART_TYPE,
) -> Any:
    """Lying bars have the first name on top."""
    lines = max(1, int((box.height - 60) / len(names) / (1.25 * _SIZE)))
    data: Any = _BarData()  # type: ignore[no-untyped-call]
    ems = 0.4 * box.width / _SIZE * lines
    data.categories = [_label(text, ems) for text in cut_apart(names, max(2, int(1.5 * ems)))]
    for title, numbers in series:
        data.add_series(_label(title, 24), numbers)
    chart = _add(canvas, box, kind, data, name)
    chart.plots[0].gap_width = 45
    rows = chart.category_axis
    rows.major_tick_mark, rows.tick_label_position = XL_TICK_MARK.NONE, XL_TICK_LABEL_POSITION.LOW
    set_fill(rows.format.line.fill, canvas.ink, 0.3)
    if kind != XL_CHART_TYPE.COLUMN_STACKED:
        rows.reverse_order = True
        # Keeps the numbers at the bottom, now that the rows are reversed.
        chart._chartSpace.xpath(".//c:valAx/c:crosses")[0].set("val", "max")
    return chart


def add_scatter(
    canvas: Canvas, box: Box, series: Sequence[tuple[str, Sequence[Sequence[float]]]], name: str
) -> Any:
    data: Any = _PointData()  # type: ignore[no-untyped-call]
    for title, points in series:
        added = data.add_series(_label(title, 30))
        for x, y in points:
            added.add_data_point(x, y)
    chart = _add(canvas, box, XL_CHART_TYPE.XY_SCATTER, data, name)
    for axis in (chart.category_axis, chart.value_axis):
        axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    return chart


def add_legend(chart: Any) -> None:
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False


def style_axis(canvas: Canvas, drawn: Any, axis: Axis, low: float, high: float, length: float) -> None:
    """An axis of numbers, with round ends that take in `low` and `high`. Its `length` is in points."""
    ticks = round_ticks(low, high, max(2, min(6, int(length / 60))))
    step, largest = float(f"{ticks[1] - ticks[0]:.1g}"), max(map(abs, ticks))
    drawn.minimum_scale, drawn.maximum_scale, drawn.major_unit = ticks[0], ticks[-1], step
    drawn.has_major_gridlines, drawn.major_tick_mark = True, XL_TICK_MARK.NONE
    set_fill(drawn.major_gridlines.format.line.fill, canvas.ink, 0.12)
    drawn.format.line.fill.background()
    drawn.tick_labels.number_format = "0%" if axis.is_share else office_axis_format(largest, step, axis.unit)
    drawn.tick_labels.number_format_is_linked = False
    run = drawn.axis_title.text_frame.paragraphs[0].add_run()
    run.text = _label(axis.heading, 30)
    canvas.set_font(run.font, _SIZE, canvas.ink)


def label_bars(canvas: Canvas, chart: Any, axis: Axis, low: float, high: float) -> None:
    """Each bar ends in its figure, so the axis gives way to a title."""
    (drawn,), largest = chart.series, max(-low, high) or 1.0
    numbers, labels = chart.value_axis, drawn.data_labels
    room = 0.3 * ((high - low) or 1.0)
    numbers.minimum_scale, numbers.maximum_scale = low - room * (low < 0), high + room
    numbers.has_major_gridlines = numbers.visible = False
    labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
    # Three digits, or fewer where the others would all be zeros.
    finest = 10.0 ** math.floor(math.log10(largest) - 2)
    steps = (s for s in (100 * finest, 10 * finest) if all(same(v, round(v / s) * s) for v in drawn.values))
    step = next(steps, finest)
    labels.number_format = "0%" if axis.is_share else office_axis_format(largest, step, axis.unit)
    canvas.set_font(labels.font, _SIZE + 1, canvas.ink)
    run = chart.chart_title.text_frame.paragraphs[0].add_run()
    run.text = _label(axis.heading, 40)
    canvas.set_font(run.font, _SIZE + 1, canvas.ink, bold=True)


def paint(part: Any, colour: str | None, opacity: float = 1.0) -> None:
    """Fill a series or a marker; None makes it invisible."""
    part.format.line.fill.background()
    if colour is None:
        part.format.fill.background()
    else:
        set_fill(part.format.fill, colour, opacity)


def _add(canvas: Canvas, box: Box, kind: XL_CHART_TYPE, data: Any, name: str) -> Any:
    shape = canvas.slide.shapes.add_chart(kind, *canvas.place(box), data)
    describe(shape, "Chart", f"Chart: {name}")
    chart = shape.chart
    chart.has_title = chart.has_legend = False
    canvas.set_font(chart.font, _SIZE, canvas.ink)
    chart.plots[0].vary_by_categories = False
    for identity in chart._chartSpace.xpath(".//c:axId | .//c:crossAx"):
        identity.set("val", identity.get("val").lstrip("-"))  # The standard allows no sign here.
    chart.part.chart_workbook.update_from_xlsx_blob(_workbook_of(chart._chartSpace))
    return chart


def _workbook_of(space: Any) -> bytes:
    """Each value that the chart shows, in the cell that the chart names for it."""
    file = io.BytesIO()
    book = new_workbook(file)
    sheet = book.add_worksheet("Sheet1")
    sheet.set_column(0, 0, 30)
    for reference in space.xpath(".//c:strRef | .//c:numRef"):
        row, column = xl_cell_to_rowcol(reference.find(qn("c:f")).text.split("!")[1].split(":")[0])
        for point in reference.iter(qn("c:pt")):
            text = point.find(qn("c:v")).text or ""
            value = text if reference.tag == qn("c:strRef") else float(text)
            put(sheet, row + int(point.get("idx")), column, value)
    book.close()
    return file.getvalue()


def _label(text: str, ems: float) -> str:
    return cut(one_line(text), ems)[:_LONGEST_LABEL] or " "
