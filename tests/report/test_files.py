"""The three files: sound in every situation, true to the solver, and with users' text left as text."""

import html
import io
import json
import os
import re
import subprocess
import sys
from functools import cache
from itertools import combinations

import openpyxl
import pytest
from pptx import Presentation

from tdmckp_core import ProblemError
from tdmckp_core.formatting import short_number
from tdmckp_core.report import check_report_path, report_bytes, write_report
from tdmckp_core.report.content.composing import compose
from tdmckp_core.report.text import legal
from tdmckp_core.report.xlsx import workbook
from tests.report.office import check_package
from tests.report.situations import (
    AWKWARD,
    LONG,
    MARKUP,
    SITUATIONS,
    TRAPS,
    drawn,
    example,
    named,
    situation,
    solved,
)
from tests.support import case


@cache
def file_of(name, suffix):
    return report_bytes(compose(*situation(name)), suffix)


def slides_in(data):
    return list(Presentation(io.BytesIO(data)).slides)


def tables_in(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def charts_on(slide):
    return [shape.chart for shape in slide.shapes if getattr(shape, "has_chart", False)]


def table_on(slide):
    (table,) = (shape.table for shape in slide.shapes if getattr(shape, "has_table", False))
    return [[cell.text.strip() for cell in row.cells] for row in table.rows]


def text_on(slide):
    return "\n".join(slide.element.xpath(".//a:t/text()"))


def words_in(page):
    return html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page.decode(), flags=re.DOTALL))


def check_deck(data):
    check_package(data)
    deck = Presentation(io.BytesIO(data))
    assert 5 <= len(deck.slides) <= 7
    assert len({slide.shapes.title.text for slide in deck.slides}) == len(deck.slides)
    for slide in deck.slides:
        assert all(shape.text.strip() for shape in slide.placeholders), (
            "an empty placeholder shows its prompt"
        )
        assert not slide.element.xpath(".//p:pic")
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        assert all(
            min(box) >= 0 and box[2] <= deck.slide_width and box[3] <= deck.slide_height for box in boxes
        )
        for a, b in combinations(boxes, 2):
            assert min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])) < 100, (
                "an overlap"
            )


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_deck_is_sound_and_every_slide_has_its_finding_and_the_status(name):
    report = compose(*situation(name))
    check_deck(file_of(name, ".pptx"))
    _, summary, *rest = slides_in(file_of(name, ".pptx"))
    assert summary.shapes.title.text == legal(report.summary.finding)
    assert all(sentence in text_on(summary) for sentence in (*report.warnings, report.filters_text))
    for slide in (summary, *rest):
        assert len(slide.shapes.title.text.split()) >= 5
        assert f"{report.status}: " in text_on(slide)


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_workbook_is_sound_and_has_every_plan_of_the_solver_as_numbers(name):
    result, _ = situation(name)
    check_package(file_of(name, ".xlsx"))
    book = openpyxl.load_workbook(io.BytesIO(file_of(name, ".xlsx")))
    assert all(sheet.freeze_panes[1:] == "2" for sheet in book.worksheets[1:])
    assert book["Projects"].max_row == 1 + len(result.problem.projects)
    rows = list(book["Plans"].values)[1:] if len(result) else []
    found = sorted(row[1 : 1 + len(result.problem.criteria)] for row in rows)
    assert found == [pytest.approx(row, rel=1e-15) for row in sorted(result.plans.values.tolist())]


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_html_has_its_text_without_any_script(name):
    report = compose(*situation(name))
    words = words_in(file_of(name, ".html"))
    wanted = [report.title, report.summary.finding, report.status_text, report.filters_text, *report.warnings]
    wanted += [*report.notes, report.budgets.finding]
    assert all(legal(sentence) in words for sentence in wanted)


def test_all_three_give_the_figures_of_the_solvers_json():
    result, _ = situation("plant")
    sheets = tables_in(file_of("plant", ".xlsx"))
    sequence = [row[0] for row in sheets["Plan"][1:-1]]
    (plan,) = (plan for plan in result.to_dict()["plans"] if plan["sequence"] == sequence)
    numbers = [plan["spent"]["cost"], *(plan["values"][c.name] for c in result.problem.summed_criteria)]
    assert sheets["Plan"][-1][3:] == pytest.approx(numbers, rel=1e-12)
    assert [sum(column) for column in list(zip(*sheets["Plan"][1:-1], strict=True))[3:]] == pytest.approx(
        numbers
    )
    assert (sheets["Plans"][1][0], sheets["Plans"][1][-1]) == (" → ".join(sequence), "Recommended plan")

    slides = slides_in(file_of("plant", ".pptx"))
    assert table_on(slides[2])[-1][3:] == list(map(short_number, numbers))
    for criterion in result.problem.criteria:
        figure = short_number(plan["values"][criterion.name], criterion.unit)
        assert figure in text_on(slides[1])
        assert figure in words_in(file_of("plant", ".html"))
    drawn_front = re.search(rb'id="space-figure">(.*?)</script>', file_of("plant", ".html"))[1]
    (mark,) = (trace for trace in json.loads(drawn_front)["data"] if trace["name"] == "Recommended plan")
    assert [*mark["x"], *mark["y"], *mark["z"]] == list(plan["values"].values())[-3:]


def test_the_decks_charts_hold_the_plans_own_numbers():
    slides = slides_in(file_of("chosen", ".pptx"))
    (timeline,) = charts_on(slides[2])
    assert list(timeline.plots[0].categories) == ["x3", "x1", "x4"]
    assert [series.values for series in timeline.series] == [(0, 1, 2), (1, 1, 5)]
    front = {tuple(row) for row in case("paper")["front"]}
    for chart, across in zip(charts_on(slides[3]), (0, 2), strict=True):
        rows = tables_in(chart.part.chart_workbook.xlsx_part.blob)["Sheet1"]
        assert {row for row in rows if row[0] is not None} == {(row[across], row[1]) for row in front}
        assert rows[-2:] == [(None, "Chosen plan"), ((7, 59, 65)[across], 59)]


def test_state_labels_are_in_the_workbook_only_where_they_were_computed():
    states = [row[0] for row in tables_in(file_of("paper", ".xlsx"))["States"][1:]]
    assert [states.count(amount) for amount in range(4)] == [1, 3, 8, 15]
    assert "States" not in tables_in(file_of("chosen", ".xlsx"))


def test_the_workbook_has_the_inputs_and_formats_that_show_the_cents():
    book = openpyxl.load_workbook(io.BytesIO(file_of("awkward", ".xlsx")))
    assert list(book["Projects"].values)[2] == (LONG, "yes", 200_000.25, 3, "900000 - 9000*t", 39)
    assert book["Projects"]["C2"].number_format == "#,##0.00"
    assert book["Projects"].column_dimensions["A"].width > 60
    assert ("cost", "Budget", 1_250_000) in book["Model"].values


def test_filtered_plans_stay_in_the_workbook_after_those_that_pass():
    remarks = [row[-1] for row in tables_in(file_of("filtered", ".xlsx"))["Plans"][1:]]
    assert remarks[0] == "Recommended plan"
    assert remarks[2:] == ["filtered out"] * 21


@pytest.mark.parametrize(("name", "names"), [("awkward", AWKWARD), ("traps", TRAPS[:4])])
def test_names_come_through_whole_and_as_text(name, names):
    assert set(names) <= {row[0] for row in tables_in(file_of(name, ".xlsx"))["Plan"]}
    assert all(text in words_in(file_of(name, ".html")) for text in names)
    slide = slides_in(file_of(name, ".pptx"))[2]
    assert set(names) <= {row[0] for row in table_on(slide)}
    (chart,) = charts_on(slide)
    cells = [row[0] for row in tables_in(chart.part.chart_workbook.xlsx_part.blob)["Sheet1"][1:]]
    assert cells == list(chart.plots[0].categories)
    assert set(names) - {LONG} <= set(cells)


def test_the_package_check_notices_a_name_that_became_a_formula():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = MARKUP
    book.save(file)
    with pytest.raises(AssertionError, match="formula"):
        check_package(file.getvalue())


@pytest.mark.parametrize(
    ("source", "fields"),
    [
        (drawn(5, 11, budgets=30), {}),
        (drawn(90, 1, clock=False), {}),
        (drawn(30, 1, budgets=2, clock=False), {}),
        (named(["😀" * 17_000, "x" * 300], "n" * 200), {"title": "word " * 2000, "notes": "A line.\n" * 500}),
        (
            example(
                "paper",
                budgets={"cost": 400},
                projects=[{"name": "x", "cost": 1, "duration": 1, "revenue": 1, "appreciation": 1}],
            ),
            {},
        ),
    ],
    ids=["most criteria and budgets", "many projects", "many in two budgets", "very long text", "many runs"],
)
def test_files_stay_sound_at_the_limits(source, fields):
    report = compose(*solved(source, fields))
    check_deck(report_bytes(report, ".pptx"))
    check_package(report_bytes(report, ".xlsx"))


def test_what_does_not_fit_a_slide_is_in_its_notes():
    notes = [f"Remark number {number}." for number in range(80)]
    cover = slides_in(report_bytes(compose(*solved(example("paper"), {"notes": "\n".join(notes)})), ".pptx"))[
        0
    ]
    assert text_on(cover).endswith("Continued in the notes of this slide.")
    assert cover.notes_slide.notes_text_frame.text.splitlines()[1:] == notes


def test_rows_past_the_sheet_limit_are_left_out_and_the_summary_says_so(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 11)
    sheets = tables_in(report_bytes(compose(*situation("paper")), ".xlsx"))
    assert len(sheets["Plans"]) == 11
    assert any("Only the first 10 of 23 rows fit" in str(row) for row in sheets["Summary"])


def test_the_suffix_picks_the_format_and_nothing_else_is_left_behind(tmp_path):
    for name in ("a.HTML", "a.pptx", "a.xlsx"):
        (tmp_path / name).write_text("old")
        write_report(*situation("paper"), tmp_path / name)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.HTML", "a.pptx", "a.xlsx"]
    assert (tmp_path / "a.HTML").read_bytes().lstrip().startswith(b"<!doctype html>")
    assert len(slides_in((tmp_path / "a.pptx").read_bytes())) == 7
    assert "Plans" in tables_in((tmp_path / "a.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("out.pdf", ".html, .pptx or .xlsx"),
        ("out", ".html, .pptx or .xlsx"),
        ("missing/out.html", "no such folder"),
        ("folder.html", "is a folder"),
        ("input.xlsx", "the input file"),
        ("x" * 300 + ".html", "cannot be written"),
    ],
)
def test_a_path_that_cannot_take_a_report_is_refused(tmp_path, name, cause):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "input.xlsx").write_text("the analyst's table")
    with pytest.raises(ProblemError, match=cause):
        check_report_path(tmp_path / name, source=tmp_path / "input.xlsx")


def test_a_full_disk_is_reported_and_leaves_the_old_report_whole(tmp_path, monkeypatch):
    def fill_up(path, data):
        path.write_text("half")
        raise OSError(28, os.strerror(28))

    (tmp_path / "out.xlsx").write_text("old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", fill_up)
    with pytest.raises(ProblemError, match="no space left"):
        write_report(*situation("paper"), tmp_path / "out.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, tdmckp_core.report; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "tdmckp_core.report" in loaded
    assert not {"pandas", "plotly", "pptx", "xlsxwriter", "jinja2", "numba", "streamlit"} & set(loaded)
