"""What the deck's charts share: their data, their axes and their paint."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.oxml.ns import qn
from pptx.util import Pt
from xlsxwriter.utility import xl_cell_to_rowcol

from tdmckp_core.charts import theme
from tdmckp_core.formatting import office_axis_format
from tdmckp_core.report.content.bars import round_step
from tdmckp_core.report.pptx.master import INK, QUIET, Box
from tdmckp_core.report.pptx.shapes import describe
from tdmckp_core.report.text import cut, one_line
from tdmckp_core.report.xlsx.cells import new_workbook, put

_LONGEST_LABEL = 200
"""Characters. Office's charts refuse more than 255."""


# python-pptx's own workbook would turn a name that starts with = into a formula; `_add` supplies ours.
class _BarData(CategoryChartData):
    xlsx_blob = b""


class _PointData(XyChartData):
    xlsx_blob = b""


def add_bars(
    slide: Any,
    box: Box,
    names: Sequence[str],
    series: Sequence[tuple[str, Sequence[float | None]]],
    name: str,
    kind: XL_CHART_TYPE,
) -> Any:
    """Lying bars, the first name on top."""
    box = box._replace(height=min(box.height, 80 + 56 * len(names)))
    size = 12 if box.height / len(names) > 20 else 10
    lines = max(1, int((box.height - 90) / len(names) / (1.25 * size)))
    data: Any = _BarData()  # type: ignore[no-untyped-call]
    data.categories = [_label(text, 0.3 * box.width / size * lines) for text in names]
    for title, numbers in series:
        data.add_series(_label(title, 24), numbers)
    chart = _add(slide, box, kind, data, name, size)
    chart.plots[0].gap_width = 45
    rows = chart.category_axis
    rows.reverse_order, rows.major_tick_mark = True, XL_TICK_MARK.NONE
    rows.format.line.color.rgb = rgb(theme.PALE)
    # Keeps the numbers at the bottom, now that the rows are reversed.
    chart._chartSpace.xpath(".//c:valAx/c:crosses")[0].set("val", "max")
    return chart


def add_legend(chart: Any) -> None:
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False


def add_scatter(
    slide: Any, box: Box, series: Sequence[tuple[str, Sequence[Sequence[float]]]], name: str
) -> Any:
    data: Any = _PointData()  # type: ignore[no-untyped-call]
    for title, points in series:
        added = data.add_series(_label(title, 40))
        for x, y in points:
            added.add_data_point(x, y)
    chart = _add(slide, box, XL_CHART_TYPE.XY_SCATTER, data, name, 12)
    for axis in (chart.category_axis, chart.value_axis):
        axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    return chart


def style_axis(axis: Any, title: str, low: float, high: float, pattern: str = "", ticks: int = 8) -> None:
    """An axis of numbers, with round ends that take in `low` and `high`."""
    step = round_step((high - low or abs(high) or 1) / ticks)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    axis.minimum_scale = float(f"{first * step:.12g}")
    axis.maximum_scale, axis.major_unit = float(f"{max(last, first + 1) * step:.12g}"), step
    axis.has_major_gridlines, axis.major_tick_mark = True, XL_TICK_MARK.NONE
    axis.major_gridlines.format.line.color.rgb = rgb("#e6eaef")
    axis.format.line.fill.background()
    labels = axis.tick_labels
    labels.number_format = pattern or office_axis_format(max(abs(low), abs(high)), step)
    labels.number_format_is_linked, labels.font.color.theme_color = False, QUIET
    run = axis.axis_title.text_frame.paragraphs[0].add_run()
    run.text, run.font.size, run.font.bold = _label(title, 30), Pt(12), False


def paint(part: Any, colour: str | None) -> None:
    """Fill a series, a point or a marker; None makes it invisible."""
    fill, line = part.format.fill, part.format.line
    if colour is None:
        fill.background()
        line.fill.background()
    else:
        fill.solid()
        fill.fore_color.rgb, line.color.rgb, line.width = rgb(colour), rgb("#ffffff"), Pt(0.5)


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:].upper())  # type: ignore[no-untyped-call]


def _add(slide: Any, box: Box, kind: XL_CHART_TYPE, data: Any, name: str, size: int) -> Any:
    shape = slide.shapes.add_chart(kind, *box.emu(), data)
    describe(shape, "Chart", f"Chart: {name}")
    chart = shape.chart
    chart.has_title = chart.has_legend = False
    chart.font.size, chart.font.color.theme_color = Pt(size), INK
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
