"""The three files: sound in every situation, true to the solver, and with users' text left as text."""

import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

from tdmckp_core import ProblemError
from tdmckp_core.report import check_report_path, report_bytes, write_report
from tdmckp_core.report.content.composing import compose
from tdmckp_core.report.text import one_line
from tdmckp_core.report.xlsx import workbook
from tests.report.office import check_package
from tests.report.reading import (
    UNJOINED,
    all_text,
    charts_in,
    check_deck,
    file_of,
    sheets_in,
    slides_in,
    tables_in,
    text_on,
    words_in,
)
from tests.report.situations import (
    AWKWARD,
    CREWS,
    JARGON,
    LONG,
    MARKUP,
    SITUATIONS,
    TRAPS,
    drawn,
    example,
    named,
    report_of,
    situation,
    solved,
)

FORMATS = (".pptx", ".html", ".xlsx")
ONLY_WORDS_DIFFER = (
    "launches",
    "no clock",
    "counted",
    "beaten choice",
    "choice outside the filters",
    "forbidden choice",
    "targets",
    "approximate",
)
SCALES = {"": 1, "k": 1e3, "M": 1e6, "bn": 1e9, "%": 0.01}


# The others differ only in their sentences, which test_content.py checks for jargon too.
@pytest.mark.parametrize("name", [name for name in SITUATIONS if name not in ONLY_WORDS_DIFFER])
def test_all_three_are_sound_and_say_the_same_in_plain_words(name):
    report, (deck, page, book) = report_of(name), (file_of(name, suffix) for suffix in FORMATS)
    check_deck(deck)
    check_package(book)
    sentences = [
        s for section in report.sections for s in (section.finding, *section.warnings, *section.text)
    ]
    for text in all_text(deck, page, book):
        assert not JARGON.findall(text)
        assert [s for s in sentences if one_line(s) not in one_line(text)] == []
    assert all(len(slide.shapes.title.text.split()) >= 5 for slide in slides_in(deck)[1:])

    result = report.result
    rows = sheets_in(book)["Plans"][1:] if len(result) else []
    found = sorted(row[1 : 1 + len(result.problem.criteria)] for row in rows)
    assert found == [pytest.approx(row, rel=1e-15) for row in sorted(result.plans.values.tolist())]


def agrees(text, cell):
    """Whether a figure on a slide is the workbook's number, rounded. Read without our own formatter."""
    sign, digits, letter = re.match(r"([+−]?)[$€]?([\d,.]+) ?(k|M|bn|%|)", text).groups()
    shown = float(digits.replace(",", "")) * SCALES[letter] * (-1 if sign == "−" else 1)
    scale = re.search(r'0(,*)"(k|M|bn)"', cell.number_format)
    held = cell.value * (SCALES[scale[2]] / 1000 ** len(scale[1]) if scale else 1)
    last_digit = SCALES[letter] / 10 ** len(digits.partition(".")[2])
    return abs(shown - held) <= 0.5001 * last_digit and bool(shown) == bool(held)


@pytest.mark.parametrize("name", ["one budget", "yearly", "crews", "paper", "plant", "awkward"])
def test_each_figure_on_a_slide_agrees_with_the_workbook(name):
    book, compared = openpyxl.load_workbook(io.BytesIO(file_of(name, ".xlsx"))), 0
    pairs = []
    for title, (_, *rows) in tables_in(file_of(name, ".pptx")).items():
        if title == "Assumptions":  # The workbook has a row for each sentence.
            continue
        for row, cells in zip(rows, list(book[title].rows)[1:], strict=True):
            pairs += zip(row, cells, strict=True)
    tiles = [
        shape.text.translate(UNJOINED).split("\n")[1]
        for shape in slides_in(file_of(name, ".pptx"))[1].shapes
        if shape.name == "Figure"
    ]
    pairs += zip(
        tiles,
        [cell for cell in book["Summary"]["B"] if cell.data_type == "n" and cell.value is not None],
        strict=True,
    )
    for text, cell in pairs:
        if isinstance(cell.value, int | float):
            assert agrees(text, cell), (text, cell.value, cell.number_format)
            compared += 1
        else:
            assert text == one_line(cell.value or "")
    assert compared > 20
    drawn_bars = [
        value
        for slide in slides_in(file_of(name, ".pptx"))
        for shape in slide.shapes
        if shape.has_chart and shape.element.xpath(".//p:cNvPr/@descr") != ["Chart: Timeline"]
        if shape.chart._chartSpace.xpath(".//c:barChart")
        for series in shape.chart.series
        for value in series.values
        if value is not None
    ]
    assert drawn_bars == pytest.approx([cell.value for cell in book["Charts"]["E"][1:]])


def test_the_spending_chart_and_the_sheet_for_finance_hold_the_solvers_numbers():
    result, sheets = situation("yearly")[0], sheets_in(file_of("yearly", ".xlsx"))
    header, *rows, total = sheets["Project by year"]
    assert header == ("Project", "Department", "Start", "Budget", "Unit", *result.problem.periods, "Total")
    (plan,) = (p for p in result.to_dict()["plans"] if set(p["sequence"]) == {row[0] for row in rows})
    years = plan["spent_by_period"]["cost"]
    assert list(total[4:]) == ["$000", *years, plan["spent"]["cost"]]
    assert [sum(column) for column in list(zip(*rows, strict=True))[5:]] == list(total[5:])
    assert {row[0]: row[2] for row in rows} == {
        name: f"FY{27 + start}" for name, start in zip(plan["sequence"], plan["starts"], strict=True)
    }
    bars, limit = charts_in(file_of("yearly", ".pptx"))[0].plots
    assert limit.series[0].values == (8000,) * 5
    for series in bars.series:
        own = [row[5:10] for row in rows if row[1] == series.name]
        assert list(series.values) == [sum(column) for column in zip(*own, strict=True)]
    assert len(bars.series) == 4


def test_the_timeline_holds_the_plans_own_numbers_and_can_be_edited():
    timeline = charts_in(file_of("chosen", ".pptx"))[0]
    assert [series.values for series in timeline.series] == [(0, 1, 2), (1, 1, 5)]
    rows = sheets_in(timeline.part.chart_workbook.xlsx_part.blob)["Sheet1"][1:]
    assert rows == [("x3", 0, 1), ("x1", 1, 1), ("x4", 2, 5)]


@pytest.mark.parametrize("limit", [50_000, 0.05])
def test_a_budget_a_thousand_times_off_and_skipped_rows_are_owned_up_to_in_all_three(limit):
    skipped = 'Skipped row 7, project "Boiler". "Cost": "ask Ann" is not a number.'
    result, workspace = solved(CREWS | {"budgets": {"capex": {"per_period": limit, "unit": "€k"}}})
    report = compose(result, replace(workspace, left_out=(skipped,)))
    scale, _ = report.sections[0].warnings
    assert 'The budget on "capex"' in scale
    for text in all_text(*(report_bytes(report, suffix) for suffix in FORMATS)):
        assert scale in text
        assert skipped in text


def test_state_labels_are_in_the_workbook_only_where_they_were_computed():
    states = [row[0] for row in sheets_in(file_of("paper", ".xlsx"))["States"][1:]]
    assert [states.count(amount) for amount in range(4)] == [1, 3, 8, 15]
    assert "States" not in sheets_in(file_of("chosen", ".xlsx"))


def test_the_workbook_has_the_inputs_and_formats_that_show_the_cents():
    book = openpyxl.load_workbook(io.BytesIO(file_of("awkward", ".xlsx")))
    assert list(book["Projects"].values)[2] == (LONG, "yes", 200_000.25, 3, "900000 - 9000*t", 39)
    assert book["Projects"]["C2"].number_format == "#,##0.00"
    assert book["Projects"].column_dimensions["A"].width > 60
    assert ("cost", "Budget", None, 1_250_000) in book["Model"].values


def test_a_small_amount_among_large_ones_never_shows_as_zero():
    projects = [{"name": "Dam", "cost": 5000, "NPV": 9}, {"name": "Sign", "cost": 2, "NPV": 1}]
    source = {"format": 2, "budgets": {"cost": {"total": 6000, "unit": "$000"}}, "projects": projects}
    report = compose(*solved(source | {"criteria": [{"name": "NPV", "sense": "max"}]}))
    sheet = openpyxl.load_workbook(io.BytesIO(report_bytes(report, ".xlsx")))["Funded"]
    assert [cell.number_format for cell in sheet["B"][1:3]] == ['"$"#,##0.00,"M"', '"$"#,##0"k"']


def test_filtered_plans_stay_in_the_workbook_after_those_that_pass():
    remarks = [row[-1] for row in sheets_in(file_of("filtered", ".xlsx"))["Plans"][1:]]
    assert remarks[0] == "This plan"
    assert remarks[2:] == ["filtered out"] * 21


@pytest.mark.parametrize(("name", "names"), [("awkward", AWKWARD), ("traps", TRAPS[:4])])
def test_names_come_through_whole_and_as_text(name, names):
    assert set(names) <= {row[0] for row in sheets_in(file_of(name, ".xlsx"))["Plan"]}
    assert all(text in words_in(file_of(name, ".html")) for text in names)
    assert {f"{text} (mandatory)" for text in names} <= {
        row[0] for row in tables_in(file_of(name, ".pptx"))["Funded"]
    }
    chart = charts_in(file_of(name, ".pptx"))[0]
    cells = [row[0] for row in sheets_in(chart.part.chart_workbook.xlsx_part.blob)["Sheet1"][1:]]
    assert cells == list(chart.plots[0].categories)
    assert set(names) - {LONG} <= set(cells)


def test_notes_that_do_not_fit_the_cover_get_slides_of_their_own():
    notes = [f"Remark number {number}." for number in range(40)]
    slides = slides_in(report_bytes(compose(*solved(example("paper"), {"notes": "\n".join(notes)})), ".pptx"))
    assert re.findall(r"Remark number \d+\.", text_on(*slides)) == notes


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
    ids=["most criteria and budgets", "many in two budgets", "very long text", "many runs"],
)
def test_files_stay_sound_at_the_limits(source, fields):
    report = compose(*solved(source, fields))
    check_deck(report_bytes(report, ".pptx"))
    check_package(report_bytes(report, ".xlsx"))


def test_rows_past_the_sheet_limit_are_left_out_and_the_summary_says_so(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 11)
    sheets = sheets_in(report_bytes(compose(*situation("paper")), ".xlsx"))
    assert len(sheets["Plans"]) == 11
    assert any("Only the first 10 of 23 rows fit" in str(row) for row in sheets["Summary"])


def test_the_suffix_picks_the_format_and_nothing_else_is_left_behind(tmp_path):
    for name in ("a.HTML", "a.pptx", "a.xlsx"):
        (tmp_path / name).write_text("old")
        write_report(*situation("paper"), tmp_path / name)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.HTML", "a.pptx", "a.xlsx"]
    assert (tmp_path / "a.HTML").read_bytes().lstrip().startswith(b"<!doctype html>")
    assert slides_in((tmp_path / "a.pptx").read_bytes())[1].shapes.title.text.startswith("Approve")
    assert "Plans" in sheets_in((tmp_path / "a.xlsx").read_bytes())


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
