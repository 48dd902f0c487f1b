"""Typing and pasting in the table of projects."""

import io

import openpyxl
import pytest

from tdmckp_core.draft import by_year
from tdmckp_core.draft.draft import Draft
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.io.sources import read_source
from tdmckp_core.workspace import table_edits
from tdmckp_core.workspace.workspace import Workspace
from tests.workspace.support import started

WORK = started(
    "Project,FY27 ($000),FY28 ($000),NPV ($000),Savings ($000),Risk\n3M,900,100,500,90,2\nB,700,,300,80,4",
    per_period="2000",
)


def entered(work, row, place, text):
    rows = [list(cells) for cells in by_year.spread_rows(work.draft, by_year.shown_columns(work.draft))]
    origins = [*range(len(rows))]
    if row == len(rows):
        rows, origins = [*rows, [""] * len(by_year.shown_columns(work.draft))], [*origins, None]
    rows[row][place] = text
    return table_edits.set_shown_rows(work, list(map(tuple, rows)), origins, work.draft.column("name"))[
        0
    ].draft


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("$3M", "3000"),
        ("3m", "3000"),
        ("350k", "350"),
        ("$3,000", "$3000"),
        ("$3,000,000", "3000"),
        ("3000", "3000"),
    ],
)
def test_an_amount_is_read_in_its_columns_unit(text, cell):
    places = [entry.column for entry in by_year.shown_columns(WORK.draft)]
    assert entered(WORK, 0, places.index("cost"), text).cell(0, "cost") == f"{cell}; 100"
    for column in ("NPV", "Savings"):
        assert entered(WORK, 0, places.index(column), text).cell(0, column) == cell
    assert table_edits.set_cell(WORK, 0, "cost", f"1; {text}", [])[0].draft.cell(0, "cost") == f"1; {cell}"


def test_names_formulas_and_columns_with_no_unit_stay_as_typed():
    assert entered(WORK, 1, 0, "4M").cell(1, "name") == "4M"
    assert entered(WORK, 0, -1, "3M").cell(0, "Risk") == "3M"
    assert entered(WORK, 0, -3, "3000 - 2t").cell(0, "NPV") == "3000 - 2t"


def test_an_amount_typed_in_the_model_workbook_is_in_its_columns_unit_too():
    book = openpyxl.load_workbook(io.BytesIO(model_workbook(WORK.draft)))
    book["Projects"].cell(2, WORK.draft.column_index("NPV") + 1).value = "$3M"
    book.save(file := io.BytesIO())
    assert read_source(file.getvalue()).draft.column("NPV") == ["3000", "300"]


def test_rows_pasted_into_an_empty_table_get_a_column_for_each_extra_one():
    draft = entered(Workspace(Draft()), 0, 0, 'Dam\t5\t2\t9\t1\tx\r\n"Pipe\n2"\t4\t1\t7\r\n')
    assert draft.columns[4:] == ("column_5", "column_6")
    assert draft.rows == (("Dam", "5", "2", "9", "1", "x"), ("Pipe\n2", "4", "1", "7", "", ""))
    assert entered(Workspace(Draft()), 0, 0, "Dam\nPipe").column("name") == ["Dam", "Pipe"]


def test_a_line_break_in_a_filled_row_overwrites_no_other():
    assert entered(WORK, 0, 0, "Dam\nphase 2").column("name") == ["Dam\nphase 2", "B"]


def test_a_number_typed_in_place_of_the_unread_word_mends_the_cell():
    work = started(
        "Project,FY27 ($000),FY28 ($000),NPV\nA,900,TBC,5\nB,700,50,3\nC,10,20,1", per_period="2000"
    )
    text = work.draft.cell(0, "cost").replace("TBC", "$2M")
    mended, _ = table_edits.set_cell(work, 0, "cost", text, ["A", "B", "C"])
    assert (text, mended.draft.cell(0, "cost")) == ("900; ? $2M", "900; 2000")
