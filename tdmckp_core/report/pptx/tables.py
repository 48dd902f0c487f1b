"""Native tables, measured for their box, and continued on further slides where they are long or wide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from xml.sax.saxutils import escape

from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from tdmckp_core.report.content.parts import ReportTable, TableRow
from tdmckp_core.report.pptx.canvas import GREY, Box, Canvas, describe, fill_xml
from tdmckp_core.report.pptx.paragraphs import BOLD_WIDTH, LEADING
from tdmckp_core.report.text import cut, line_count, one_line, signs_joined, width

_LARGEST, _SMALLEST = 14, 11
_PAD_X, _PAD_Y = 5, 1.5
_MOST_LINES, _MOST_IN_HEADER = 12, 4
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_MERGED = '<a:tc hMerge="1"><a:txBody><a:bodyPr/><a:p/></a:txBody></a:tc>'
_TINTS = {"group": 0.1, "marked": 0.16}
_SHADE = 0.32


@dataclass(frozen=True)
class Grid:
    """As much of a table as one slide shows. Its cells are text, and its first row is the header."""

    name: str
    rows: Sequence[TableRow]
    heights: Sequence[float]
    numeric: Sequence[bool]
    widths: Sequence[float]
    size: int

    @property
    def height(self) -> float:
        return sum(self.heights)

    def aired(self, room: float) -> Grid:
        air = max(0.0, min((room - self.height) / len(self.rows), 1.5 * self.size))
        return replace(self, heights=[self.heights[0] + min(air, 4), *(h + air for h in self.heights[1:])])


def whole(table: ReportTable, box: Box, largest: int = _LARGEST) -> Grid | None:
    """At the largest size that fits the box and squeezes no cell into many lines, if any fits."""
    if len(table.rows) * _SMALLEST > box.height:
        return None
    for size in range(largest, _SMALLEST - 1, -1):
        grid = _measured(table, box.width, size)
        if (
            grid
            and grid.height <= box.height
            and (max(grid.heights) < 7 * LEADING * size or size == _SMALLEST)
        ):
            return grid
    return None


def paged(table: ReportTable, first: Box, later: Box) -> list[Grid]:
    """A grid for each slide: the first for the box `first`, and any others for `later`."""
    if (grid := whole(table, first)) is not None:
        return [grid.aired(first.height)]
    grid = _measured(table, first.width, _SMALLEST) or _measured(table, first.width, _SMALLEST - 1)
    if grid is None:
        middle = (len(table.header) + 1) // 2
        left, right = _columns(table, 1, middle), _columns(table, middle, len(table.header))
        return [*paged(left, first, later), *paged(right, later, later)]
    count = len(list(_pages(grid, first.height, later.height)))
    larger = _measured(table, first.width, _SMALLEST + 1)
    if larger is not None and len(list(_pages(larger, first.height, later.height))) == count:
        grid = larger
    # The least room that takes no more slides spreads the rows evenly, and leaves no total alone on the last.
    for share in range(60, 101, 2):
        pages = list(_pages(grid, first.height * share / 100, later.height * share / 100))
        if len(pages) <= count:
            break
    return [page.aired((later if k else first).height) for k, page in enumerate(pages)]


def add_table(canvas: Canvas, box: Box, grid: Grid) -> None:
    place = canvas.place(box._replace(height=grid.height))
    shape = canvas.slide.shapes.add_table(1, len(grid.widths), *place)
    describe(shape, grid.name, f"Table: {grid.name}")
    table = shape.table
    table.horz_banding = False
    shape.element.xpath(".//a:tableStyleId")[0].text = _PLAIN_TABLE
    for column, points in zip(table.columns, grid.widths, strict=True):
        column.width = canvas.length(points)
    # As XML, because python-pptx takes seconds for each thousand cells.
    table._tbl.remove(table._tbl.tr_lst[0])
    for number, (row, height) in enumerate(zip(grid.rows, grid.heights, strict=True)):
        cells = "".join(_cell_xml(canvas, grid, number, column) for column in range(len(row.cells)))
        if len(row.cells) < len(grid.widths):  # A heading across the table.
            cells = cells.replace("<a:tc>", f'<a:tc gridSpan="{len(grid.widths)}">', 1)
            cells += _MERGED * (len(grid.widths) - 1)
        table._tbl.append(parse_xml(f'<a:tr {nsdecls("a")} h="{canvas.length(height)}">{cells}</a:tr>'))
    shape.height = place[3]


def _cell_xml(canvas: Canvas, grid: Grid, number: int, column: int) -> str:
    row, numeric = grid.rows[number], grid.numeric[column]
    font = f'sz="{canvas.font_size(grid.size).centipoints}" b="{int(not number or row.style != "plain")}"'
    # Text keeps its distance from the numbers before it.
    left, right = (_PAD_X, _PAD_X) if numeric or not column else (2 * _PAD_X, 0)
    margins = zip("LRTB", map(canvas.length, (left, right, _PAD_Y, _PAD_Y)), strict=True)
    tint = _SHADE if column in row.shaded else _TINTS.get(row.style)
    text = escape(signs_joined(str(row.cells[column])))
    spacing = " ".join(f'mar{side}="{size}"' for side, size in margins)
    return f"""<a:tc><a:txBody><a:bodyPr/><a:p><a:pPr algn="{"r" if numeric else "l"}"/>
        <a:r><a:rPr {font}>{fill_xml(canvas.ink)}</a:rPr><a:t>{text or "&#160;"}</a:t></a:r></a:p></a:txBody>
        <a:tcPr {spacing} anchor="{"ctr" if number else "b"}">
        {_line_xml(canvas, grid, number, column)}
        {fill_xml(canvas.tint, tint) if tint else "<a:noFill/>"}</a:tcPr></a:tc>"""


def _line_xml(canvas: Canvas, grid: Grid, number: int, column: int) -> str:
    """Under a cell."""
    row, below = grid.rows[number], grid.rows[min(number + 1, len(grid.rows) - 1)]
    if not number or (below.style == "total" and row.style != "total"):
        return f'<a:lnB w="12700">{fill_xml(canvas.ink)}</a:lnB>'
    if below is not row and not below.cells[0]:  # The same subject goes on.
        return '<a:lnB w="0"><a:noFill/></a:lnB>'
    if column in row.shaded and column in below.shaded:  # A gap, so that each project is a bar.
        return f'<a:lnB w="38100">{fill_xml("bg1")}</a:lnB>'
    return f'<a:lnB w="3175">{fill_xml(GREY)}</a:lnB>'


def _measured(table: ReportTable, points: float, size: int) -> Grid | None:
    """With all its rows. None if it is too wide."""
    source, numeric, padding = [TableRow(table.header), *table.rows], table.numeric, 2 * _PAD_X / size
    texts = [list(map(one_line, cells)) for cells in (table.headings, *table.texts)]
    if (widths := _widths(texts, numeric, points / size, padding)) is None:
        return None
    rows, heights = [], []
    for number, (row, cells) in enumerate(zip(source, texts, strict=True)):
        bold = not number or row.style != "plain"
        ems = [(own - padding) / (BOLD_WIDTH if bold else 1.02) + 0.01 for own in widths]
        most = _MOST_LINES if number else _MOST_IN_HEADER
        cells = [cut(text, most * room) for text, room in zip(cells, ems, strict=True)]
        rows.append(replace(row, cells=cells))
        heights.append(size * LEADING * max(map(line_count, cells, ems)) + 2 * _PAD_Y)
    return Grid(table.name, rows, heights, numeric, [own * size for own in widths], size)


def _widths(rows: list[list[str]], numeric: list[bool], room: float, padding: float) -> list[float] | None:
    """In ems. Numbers never wrap; the rest of the room goes where it is wanted most."""
    least, wanted = [], []
    for (header, *cells), is_number in zip(zip(*rows, strict=True), numeric, strict=True):
        longest = max(map(width, ["", *cells]))
        word = min(8, 1.08 * max(map(width, ["", *header.split()])))  # A broken word looks worst.
        least.append(BOLD_WIDTH * max(word, longest if is_number else min(longest, 9)) + padding)
        wanted.append(max(least[-1], BOLD_WIDTH * min(max(longest, min(width(header), 8)), 45) + padding))
    if sum(least) > room and len(least) > 2:
        return None
    if sum(wanted) <= room or sum(least) >= room:
        return [wish * room / sum(wanted) for wish in wanted]
    # Short columns are served first, so that names stay on one line and only sentences wrap.
    spare, widths = room - sum(least), list(least)
    for served, column in enumerate(sorted(range(len(least)), key=lambda k: wanted[k] - least[k])):
        extra = min(wanted[column] - least[column], spare / (len(least) - served))
        widths[column], spare = widths[column] + extra, spare - extra
    return widths


def _columns(table: ReportTable, start: int, stop: int) -> ReportTable:
    """With the first column, which names the rows."""
    kept = [0, *range(start, stop)]
    rows = [
        TableRow([row.cells[k] for k in kept], row.style, [n for n, k in enumerate(kept) if k in row.shaded])
        for row in table.rows
    ]
    return replace(table, header=[table.header[k] for k in kept], rows=rows)


def _pages(grid: Grid, room: float, later: float) -> Iterator[Grid]:
    """Each has the header. A group that goes on from the slide before is named again, without its sums."""
    (header, top), *body = zip(grid.rows, grid.heights, strict=True)
    page, fresh = [(header, top)], True
    again: list[tuple[TableRow, float]] = []
    for number, (row, height) in enumerate(body):
        heads = row.style == "group" and number + 1 < len(body)
        if not fresh and sum(h for _, h in page) + height + (body[number + 1][1] if heads else 0) > room:
            yield replace(grid, rows=[r for r, _ in page], heights=[h for _, h in page])
            page, room = [(header, top), *(again if row.style == "plain" else [])], later
        page.append((row, height))
        fresh = False
        if heads:
            name = cut(str(row.cells[0]), sum(grid.widths) / grid.size / BOLD_WIDTH - 8)
            again = [(replace(row, cells=[f"{name}, continued"]), grid.size * LEADING + 2 * _PAD_Y)]
    yield replace(grid, rows=[r for r, _ in page], heights=[h for _, h in page])
