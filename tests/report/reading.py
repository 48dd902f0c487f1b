"""The three files, read back as their readers' programs would."""

import html
import io
import re
from functools import cache
from itertools import combinations

import openpyxl
from pptx import Presentation

from tdmckp_core.report import report_bytes
from tests.report.office import check_package
from tests.report.situations import report_of

UNJOINED = str.maketrans({"\u2060": None, "\u00a0": " "})


@cache
def file_of(name, suffix):
    return report_bytes(report_of(name), suffix)


def slides_in(data):
    return list(Presentation(io.BytesIO(data)).slides)


def sheets_in(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def charts_in(data):
    return [shape.chart for slide in slides_in(data) for shape in slide.shapes if shape.has_chart]


def tables_in(data):
    """By name, with the parts on further slides joined and their repeated headings dropped."""
    tables = {}
    for shape in (shape for slide in slides_in(data) for shape in slide.shapes if shape.has_table):
        header, *rows = (
            [cell.text.strip().translate(UNJOINED) for cell in row.cells] for row in shape.table.rows
        )
        tables.setdefault(shape.name, [header]).extend(r for r in rows if not r[0].endswith(", continued"))
    return tables


def text_on(*slides):
    return "\n".join(text for slide in slides for text in slide.element.xpath(".//a:t/text()")).translate(
        UNJOINED
    )


def words_in(page):
    return html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page.decode(), flags=re.DOTALL))


def all_text(deck, page, book):
    """Of each of the three, with what their charts say."""
    labels = [
        text for chart in charts_in(deck) for text in chart._chartSpace.xpath(".//c:v/text()|.//a:t/text()")
    ]
    figures = re.findall(r'<script type="application/json">(.*?)</script>', page.decode())
    cells = [
        f"{name} {cell}" for name, rows in sheets_in(book).items() for row in rows for cell in row if cell
    ]
    return (
        "\n".join([text_on(*slides_in(deck)), *labels]),
        "\n".join([words_in(page), *figures]),
        "\n".join(cells),
    )


def check_deck(data):
    check_package(data)
    deck = Presentation(io.BytesIO(data))
    assert len(deck.slides) <= 15
    charts = [any(shape.has_chart for shape in slide.shapes) for slide in deck.slides]
    assert any(charts[:4]) or not any(charts)
    assert len({slide.shapes.title.text for slide in deck.slides}) == len(deck.slides)
    for slide in deck.slides:
        assert all(shape.text.strip() for shape in slide.placeholders), (
            "an empty placeholder shows its prompt"
        )
        assert not slide.element.xpath(".//p:pic")
        assert not slide.has_notes_slide
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for box in boxes:
            assert min(box) >= 0
            assert box[2] <= deck.slide_width
            assert box[3] <= deck.slide_height
        for a, b in combinations(boxes, 2):
            assert min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])) < 100, (
                "an overlap"
            )
