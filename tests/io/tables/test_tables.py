"""Finding the table in an untidy file, and what its columns are for."""

import datetime
import io
import math
import zipfile
from dataclasses import replace

import pytest

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.importing import Choices, import_table
from tdmckp_core.io.tables.roles import guess_roles, with_answers
from tdmckp_core.io.tables.table import find_table
from tdmckp_core.model.judge import judge
from tests.io.support import asked, cell_mistakes, imported, table_of, workbook

HEADER, A, B, C = "name,cost,duration,npv,risk", "A,100,2,150,1", "B,200,3,260,2", "C,400,1,470,4"
ROWS = (("A", "100", "2", "150", "1"), ("B", "200", "3", "260", "2"), ("C", "400", "1", "470", "4"))


@pytest.mark.parametrize(
    "lines",
    [
        ["Capital plan, 2027", "Prepared by,J. Doe", "Budget,4500000", "", HEADER, A, B, C],
        ["sep=,", HEADER, A, "", ",,,,", B, C, "\x1a"],
        [f",,{line},," for line in (HEADER, A, B, C)],
        [HEADER, f"{A},", f"{B},", f"{C},"],
        [HEADER, A, B, C, "TOTAL:,700,6,880,7", "Source: finance, March 2027", "Discount rate,7%"],
        [HEADER, A, B, C, ",700,,880,"],
        [HEADER, "Total,700,,,", A, B, C],
        [HEADER, A, B, C, "* excludes VAT", "", "Checked"],
        [HEADER, "North", A, B, "Total North,300,,410,", "South", C, "South total,400,,470,", "Summe,700,,,"],
        [HEADER, A, B, C, "", "Assumptions", "rate,0.07", "inflation,0.02"],
        [HEADER, A, B, "", HEADER, C],
        [HEADER, ",$,months,$,", A, B, C],
        [" PROJECT , Cost (USD) ,Duration [months],NPV in $,risk*", A, B, C],
        ["|" + line.replace(",", " | ") + "|" for line in (HEADER, "---,---,---,---,---", A, B, C)],
        [line.replace(",", "\t") for line in ("Plan; draft, 2", HEADER, A, B, C)],
        ["Vorhaben;Kosten;Dauer;Kapitalwert;Risiko", *(line.replace(",", ";") for line in (A, B, C))],
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_untidy_layouts_give_the_clean_table(lines, ending):
    result = imported(ending.join(lines))
    assert tuple(row[:5] for row in result.draft.rows) == ROWS
    assert [criterion.sense for criterion in result.draft.criteria] == ["max", "min"]
    assert result.draft.has_time
    assert not cell_mistakes(result)


@pytest.mark.parametrize(
    "units", [",$,,,-", ",$,months,$,n/a", ",EUR,months,EUR,score", ",[$],[-],[$],[1-5]"]
)
def test_a_row_of_units_changes_no_name(units):
    draft = imported("\n".join([HEADER, units, A, B, C])).draft
    assert (",".join(draft.columns), draft.rows) == (HEADER, ROWS)


@pytest.mark.parametrize(
    "header",
    [
        "Project,Capital,Build,Net present,Risk\nname,cost,time,value,score",
        "Project,Cost,Duration,Benefit,Risk\n,Amount,Months,Amount,Score",
    ],
)
def test_a_vague_header_takes_its_meaning_from_the_one_above(header):
    table = table_of("\n".join([header, A, B, C]))
    assert guess_roles(table) == ("name", "cost", "duration", "maximize", "minimize")


def test_what_was_left_out_is_said_and_can_be_taken_back():
    table = table_of("\n".join(["Plan", HEADER, A, B, "Total,300,5,410,3"]))
    assert table.notes == (
        'Left out row 1, above the header ("Plan").',
        'Left out row 5, a totals row ("Total").',
    )
    assert len(find_table(table.sheet, keep=[5]).rows) == 3


@pytest.mark.parametrize(
    "last",
    [
        "Total rewiring,250,2,300,3",
        "Source control,250,2,300,3",
        "Pumps,,,,",
        "Pumps,250,,,",
        "#2 boiler,4,,,",
    ],
)
def test_a_project_is_not_taken_for_a_total_or_a_note(last):
    assert imported("\n".join([HEADER, A, B, last])).draft.column("name")[-1] == last.split(",")[0]


def test_a_project_called_total_among_the_others_stays():
    result = imported("\n".join([HEADER, A, "Total,250,5,300,3", B]))
    assert result.draft.column("name") == ["A", "Total", "B"]
    assert "not as a total" in result.notes[0]


def test_a_guessed_code_page_is_stated_and_can_be_corrected():
    data = f"{HEADER}\nLéfä-Baçfîné,1,1,1,1\n".encode() + b"So\xeb,1,1,1,1"
    assert "If letters look wrong" in read_source(data).notes[0]
    rows = read_source(data, code_page="utf-8").sheet.rows
    assert [row.text(0) for row in rows[1:]] == ["Léfä-Baçfîné", "So\ufffd"]


def test_a_sum_that_may_be_chance_is_pointed_out():
    assert "equals the sum" in imported("name,cost,npv\nA,1,10\nB,2,30\nC,3,40").notes[0]


@pytest.mark.parametrize("row", ["B,1,250,3,260,2", "B,1,250,3,260,"])
def test_an_unquoted_separator_does_not_shift_a_row_in_silence(row):
    (message,) = cell_mistakes(imported("\n".join([HEADER, A, row, C])))
    assert message.startswith("Row 3")
    assert "more values than the header" in message


@pytest.mark.parametrize("ends", [['"big', "", ""], ['"big', "", 'small"']])
def test_a_stray_quote_does_not_swallow_rows(ends):
    rows = [f"{row},{end}" for row, end in zip((A, B, C), ends, strict=True)]
    with pytest.raises(ProblemError, match=r"Row 2.*quote"):
        imported("\n".join([f"{HEADER},notes", *rows]))


@pytest.mark.parametrize("names", [('"A', "B"), ('"A', '"B"')])
def test_a_stray_quote_before_a_name_does_not_swallow_rows(names):
    with pytest.raises(ProblemError, match=r"Row 2.*quote"):
        imported("name,cost,npv\n" + "".join(f"{name},1,2\n" for name in names))


def test_text_after_a_closing_quote_and_a_name_on_two_lines_are_read():
    names = imported('name,cost,npv\n"Big" pump,1,2\n"New\nroof",1,2').draft.column("name")
    assert [name.split() for name in names] == [["Big", "pump"], ["New", "roof"]]


def test_an_accent_far_into_a_file_is_read():
    rows = "".join(f"{'P' * 90}{row},1,1\n" for row in range(3000))
    for encoding in ("utf-8", "cp1252"):
        text = f"name,cost,npv\n{rows}Café Müller,1,1"
        assert imported(text.encode(encoding)).draft.column("name")[-1] == "Café Müller"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "Café 屋根")
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Café Müller – Straße"),
        ("cp1252", "Évaluation à São João"),
        ("cp1250", "Łódź świeży dźwig"),
        ("cp1251", "Ремонт крыши и насосов"),
        ("cp932", "屋根の修理とポンプ"),
        ("cp949", "지붕 수리"),
        ("gbk", "屋顶维修和水泵更换工程"),
        ("mac_roman", "Café Müller"),
    ],
)
def test_encodings(encoding, name):
    assert imported(f"{HEADER}\n{name},1,1,1,1".encode(encoding)).draft.cell(0, "name") == name


def test_roles_are_guessed_and_a_rate_is_never_a_criterion():
    columns = {
        "ID": ("P1", "note"),
        "Project title": ("Roof", "name"),
        "Cost centre": ("4711", "note"),
        "Capex (k€)": ("120", "cost"),
        "Build time": ("6 months", "duration"),
        "NPV": ("80", "maximize"),
        "NPV @ 8%": ("80", "maximize"),
        "NPV10": ("80", "maximize"),
        "NPV/capex": ("0.7", "input"),
        "Risk-adjusted value": ("70", "maximize"),
        "Pre-requisite project": ("Roof", "requires"),
        "IRR": ("0.12", "input"),
        "ROI": ("1.5", "input"),
        "Payback (years)": ("3", "input"),
        "Benefit/cost": ("1.4", "input"),
        "NPV per dollar": ("1.4", "input"),
        "Profit": ("12%", "input"),
        "CO2 emissions": ("40", "minimize"),
        "CO2 avoided": ("40", "maximize"),
        "Risk level": ("High", "note"),
        "Must do?": ("x", "mandatory"),
        "Committed": ("5000", "input"),
        "Owner": ("Plant", "note"),
    }
    for header, (cell, role) in columns.items():
        others = {h: c for h, (c, r) in columns.items() if r not in ("maximize", "minimize")} | {header: cell}
        table = table_of(";".join(others) + "\n" + ";".join(others.values()))
        assert guess_roles(table)[list(others).index(header)] == role, header


def test_choosing_a_rate_as_a_criterion_warns_and_suggests_npv():
    result = import_table(table_of("name,cost,IRR\nA,1,0.1"), Choices(("name", "cost", "maximize")))
    assert "Use NPV" in result.notes[0]


def test_rules_take_ticks_ids_and_dashes():
    lines = [
        "ID,Project,Cost,Months,NPV,Mandatory,Depends on,Deadline",
        'P1,"Fleet, phase 2",1,1,1,X,-,-',
        "P2,007,1,1,10*Months,no,P1,12",
        'P3,NA,1,1,1,TRUE,"Fleet, phase 2, P2",',
    ]
    draft = replace(imported("\n".join(lines)).draft, budgets=(DraftBudget("cost", "3"),))
    problem = draft.to_problem()
    held = problem.constraints
    rules = [*zip(problem.project_names, held.mandatory, held.requires, held.deadline, strict=True)]
    assert rules == [
        ("Fleet, phase 2", True, (), math.inf),
        ("007", False, (0,), 12),
        ("NA", True, (0, 1), math.inf),
    ]


def test_a_table_on_a_later_sheet_with_formats():
    def formats(sheet):
        sheet["B4"].number_format = "000"
        sheet["C4"].number_format = '#,##0.00 "days or $"'
        sheet.row_dimensions[4].hidden = True

    plan = [["Plan"], [], [None, "Name", "Cost", "NPV", "Mandatory"], [None, 7, 0.1 + 0.2, "1.2M", True]]
    result = imported(workbook(formats, Cover=[["Name", "J. Doe"], ["Date", "March"]], Plan=plan))
    assert result.draft.rows == (("007", "0.3", "1200000", "yes"),)
    assert "Do hidden rows count?" in asked(result)


def test_broken_workbook_cells_are_placed_and_never_zero():
    cells = ["#DIV/0!", "=1000*2", datetime.date(2027, 3, 1), None, 5]
    rows = [["name", "cost", "npv"], *([f"P{i}", 1, cell] for i, cell in enumerate(cells))]
    result = imported(workbook(Plan=[*rows, [None, "=SUM(B2:B6)"]]))
    causes = ["Excel error", "no stored value", "date", "blank"]
    for row, (message, cause) in enumerate(zip(cell_mistakes(result), causes, strict=True)):
        assert message.startswith(f'Sheet "Plan", row {row + 2}, project "P{row}", column "npv"')
        assert cause in message
    assert result.draft.column("npv")[3:] == ["", "5"]


@pytest.mark.parametrize(("stored", "cell"), [("2000", "2000"), ("0", "? =1000*2")])
def test_a_stored_value_counts_unless_it_is_the_placeholder_of_an_uncalculated_workbook(stored, cell):
    plain = zipfile.ZipFile(io.BytesIO(workbook(Plan=[["name", "cost", "npv"], ["A", 1, "=1000*2"]])))
    changed = io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in plain.namelist():
            text = plain.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            archive.writestr(name, text.replace("<v></v>", f"<v>{stored}</v>"))
    assert imported(changed.getvalue()).draft.cell(0, "npv") == cell


def npv_of(text, wish, sequence, answers=None):
    draft = replace(imported(text, answers, npv=wish).draft, budgets=(DraftBudget("cost", "999"),))
    return judge(draft.to_problem(), sequence).vector[-1]


def test_npv_from_cash_flows():
    text = "name,cost,duration,Year 1,Year 2\nA,100,12,110,121\nB,100,1,220,0"
    assert npv_of(text, NpvWish("10"), [0]) == pytest.approx(100)
    assert npv_of(text, NpvWish("10%"), [0, 1], {"time-unit": "months"}) == pytest.approx(100 + 100 / 1.1)
    two_row_header = "Project,Cost,Cash flow,,\n,,Year 0,Year 1,Year 2\nA,100,-100,,242"
    wish = NpvWish("10%", less_cost=False)
    assert npv_of(two_row_header, wish, [0]) == pytest.approx(100)
    assert "blank" in cell_mistakes(imported(f"{two_row_header}\nB,5,,,", npv=NpvWish()))[0]


@pytest.mark.parametrize(
    ("first_year", "expected"),
    [(("-5", "-3", "-8"), True), (("($1,200)", "-", "0"), True), (("-", "$ -", "90"), False)],
)
def test_the_cost_is_not_taken_off_flows_that_hold_it(first_year, expected):
    rows = (f"p{k};5;{flow};9" for k, flow in enumerate(first_year))
    table = table_of("\n".join(["name;cost;Year 0;Year 1", *rows]))
    assert years.opens_with_outlay(table, years.cash_flows(table)) == expected


def test_corrections_to_the_guesses_are_remembered():
    table = table_of("name,cost,Months,Laufzeit,npv\nA,1,2,3,4")
    corrected = with_answers(table, guess_roles(table), {"role:Laufzeit": "duration"})
    assert corrected == ("name", "cost", "note", "duration", "maximize")
