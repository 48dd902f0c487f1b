"""From a workbook's bytes to the grid of its cells."""

import io
import zipfile
from datetime import date

import pytest
import xlsxwriter
from openpyxl.formatting.rule import CellIsRule, FormulaRule, Rule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.tables.workbook import Workbook
from tests.io.support import FILES, UNTIDY, answered, solved, workbook

SAVED = FILES / "exports"
STRUCK = Font(strike=True)
PLAN = [
    ("Name", "Cost", "NPV", "Status", "Done"),
    ("Roof", 1, 5, "Out", False),
    ("Pump", 2, 6, "in", True),
    ("Gate", 3, 7, None, None),
    ("Wall", 4, 8, "OUT for now", False),
]


def grid(data):
    book = Workbook(data)
    return book.sheet(book.names[0])


def written(fill):
    """By XlsxWriter, which stores 0 for a formula unless told, and asks Excel to calculate on opening."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()


def edited(data, part, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        assert old in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("name", ["saved-as.xls", "saved-as.ods"])
def test_other_formats_are_read(name):
    assert solved(SAVED / name, "--per-period", "656", "--maximize", "npv")[0] == [[829]]


def test_an_xls_file_shows_what_is_struck_out_or_hidden():
    arguments = (SAVED.parent / "struck-and-hidden.xls", "--budget", "100", "--maximize", "NPV")
    assert answered(*arguments, answer="No, leave them out") == [[30]]
    assert answered(*arguments, answer="Yes") == [[70]]


def test_a_row_with_no_height_is_hidden():
    rows = [["Project", "Cost", "NPV"], ["Roof", 5, 9], ["Pump", 5, 4]]
    data = workbook(lambda sheet: setattr(sheet.row_dimensions[2], "height", 0.1), Plan=rows)
    assert answered(data, "--budget", "5", answer="No") == [[4]]


def test_too_many_projects_are_refused_before_their_formats_are_read(monkeypatch):
    monkeypatch.setattr("tdmckp_core.parsing.limits.MAX_PROJECTS", 2)
    rows = [["Project", "Cost", "NPV"], ["Roof", 5, 9], ["Pump", 7, 4]]
    assert len(grid(workbook(Plan=[*rows, ["Total", 12, 13]])).rows) == 4
    with pytest.raises(ProblemError, match="more rows than the limit"):
        grid(workbook(Plan=[*rows, ["Gate", 3, 1]]))


def test_an_ods_file_with_a_strike_is_in_doubt():
    data = (SAVED / "saved-as.ods").read_bytes()
    style = b'<style:text-properties style:text-line-through-style="solid"/></office:automatic-styles>'
    assert not grid(data).unread_strikes
    assert grid(edited(data, "content.xml", b"</office:automatic-styles>", style)).unread_strikes


def test_a_formula_filled_down_is_in_every_cell():
    rows = grid((FILES / "traps" / "a-formula-filled-down.xlsx").read_bytes()).rows[2:]
    assert all(str(row.number) in row.cells[max(row.cells)].formula for row in rows)


def test_a_part_with_a_font_of_its_own_is_not_struck_by_the_cells():
    last = grid((SAVED / "an-old-name-struck-out.xlsx").read_bytes()).rows
    assert [row.text(0) for row in last if "Playground" in row.text(0)] == ["Playground"]
    assert not any(row.struck for row in last)


def test_cells_keep_their_places_and_kinds():
    def fill(book, sheet):
        sheet.write_row("C3", ["a", 0.1 + 0.2, True])
        sheet.write_datetime("C5", date(2027, 3, 1), book.add_format({"num_format": "mmm yy"}))
        sheet.write_formula("D5", "=1/0", None, "#DIV/0!")
        sheet.write("E5", 1.1, book.add_format({"num_format": '0.00" Cr"'}))
        sheet.set_row(4, options={"hidden": True})
        sheet.set_column("D:E", options={"hidden": True})

    sheet = grid(written(fill))
    first, second = sheet.rows
    assert (first.number, list(first.cells), first.texts) == (3, [2, 3, 4], ["a", "0.3", "TRUE"])
    cells = [(cell.kind, cell.text) for cell in second.cells.values()]
    assert cells == [("date", "2027-03-01"), ("error", "#DIV/0!"), ("number", "1.1")]
    assert (second.cells[4].format.decimals, second.cells[4].format.is_credit) == (2, True)
    assert (first.hidden, second.hidden, sheet.hidden_columns) == (False, True, {3, 4})


@pytest.mark.parametrize("code", ["#,##0 USD", "0.0,,M"])
@pytest.mark.parametrize("number", [0, 0.25, 1, 59, 60, 60.5, 61, 1234.56, -300, 2_500_000.01, 33_000_000])
def test_unquoted_letters_in_a_format_make_no_date_of_an_amount(code, number):
    data = written(lambda book, sheet: sheet.write(0, 0, number, book.add_format({"num_format": code})))
    cell = grid(data).rows[0].cells[0]
    assert (cell.kind, float(cell.text)) == ("number", number)


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        ({"=A1-B1": 0}, ["number"]),
        ({"=A1+B1": 0}, ["unsaved"]),
        ({"=SUM(A1:B1)": 0, "=A2*2": 0}, ["unsaved", "unsaved"]),
        ({"=Other!A1": 0}, ["unsaved"]),
        ({"=Other!A1": 0, "=A1+B1": 10}, ["number", "number"]),
        ({"=A1*B1": 0, "=A1+B1": 10}, ["unsaved", "number"]),
    ],
)
def test_a_workbook_that_asks_to_be_calculated_keeps_its_true_zeros(formulas, expected):
    def fill(_, sheet):
        sheet.write_row("A1", [5, 5])
        for column, (formula, value) in enumerate(formulas.items()):
            sheet.write_formula(1, column, formula, None, value)

    data = written(fill)
    assert [cell.kind for cell in grid(data).rows[1].cells.values()] == expected
    calculated = edited(data, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert {cell.kind for cell in grid(calculated).rows[1].cells.values()} == {"number"}


def test_a_formula_that_gives_an_empty_text_is_blank_and_one_without_a_value_is_not():
    data = workbook(Plan=[("a", '=IF(A1="a","",1)')])
    assert grid(data).rows[0].cells[1].kind == "unsaved"
    calculated = edited(data, "xl/worksheets/sheet1.xml", b'<c r="B1"', b'<c r="B1" t="str"')
    assert grid(calculated).rows[0].texts == ["a"]


def struck_by(area, *rules):
    sheet = grid(workbook(lambda s: [s.conditional_formatting.add(area, rule) for rule in rules], Plan=PLAN))
    return [row.text(0) for row in sheet.rows if row.struck], bool(sheet.unread_strikes)


@pytest.mark.parametrize(
    ("area", "formula", "names"),
    [
        ("A2:C9", '$D2="out"', ["Roof"]),
        ("A1:E1048576", '$D1="Out"', ["Roof"]),
        ("A2:A9", 'D2<>"in"', ["Roof", "Gate", "Wall"]),
        ("A2:C9", '$D2=""', ["Gate"]),
        ("A2:C9", "$E2", ["Pump"]),
        ("A1:C9", "$E1=TRUE", ["Pump"]),
        ("A1:C9", "$B1=3", ["Gate"]),
        ("A2:C9", 'AND($B2>$B$2,OR($D2="in",$C2>=8))', ["Pump", "Wall"]),
        ("A2:A3 A5:A9", "SUM($B2:$C2)>7", ["Pump", "Wall"]),
    ],
)
def test_a_conditional_format_strikes_out(area, formula, names):
    assert struck_by(area, FormulaRule([formula], font=STRUCK)) == (names, False)


def test_other_kinds_of_conditional_format():
    assert struck_by("B2:B9", CellIsRule("between", ["2", "3"], font=STRUCK)) == (["Pump", "Gate"], False)
    contains = Rule("containsText", text="out", dxf=DifferentialStyle(font=STRUCK))
    assert struck_by("D2:D9", contains) == (["Roof", "Wall"], False)
    first = FormulaRule(["$B2<4"], font=Font(bold=True), stopIfTrue=True)
    assert struck_by("A2:C9", first, FormulaRule(["$B2>0"], font=STRUCK)) == (["Wall"], False)


@pytest.mark.parametrize(
    "formula", ["$B2<TODAY()", "COUNTIF(Gone!$A:$A,$A2)>0", "$B2>Cutoff", "$B2>Old!$A$1"]
)
def test_a_rule_that_cannot_be_worked_out_leaves_a_doubt_if_it_strikes(formula):
    assert struck_by("A2:C9", FormulaRule([formula], font=STRUCK)) == ([], True)
    assert struck_by("A2:C9", FormulaRule([formula], font=Font(bold=True))) == ([], False)


def test_formats_that_cannot_be_read_leave_the_values_and_a_doubt():
    sheet = grid(edited(workbook(Plan=PLAN), "xl/styles.xml", b'<family val="2"', b'<family val="99"'))
    assert (sheet.rows[1].text(0), bool(sheet.unread_strikes)) == ("Roof", True)


def test_no_untidy_workbook_has_formats_that_cannot_be_read():
    assert [path.name for path in UNTIDY.glob("*.xlsx") if grid(path.read_bytes()).unread_strikes] == []


def test_a_stray_cell_in_the_far_corner_is_refused():
    with pytest.raises(ProblemError, match="far apart"):
        grid(workbook(lambda sheet: sheet.cell(1_048_576, 16_384, "x"), Plan=PLAN))
