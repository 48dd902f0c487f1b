"""Tables that are easy to misread, and others of each kind. Most are the same six projects."""

import io
import re
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

from tdmckp_core.errors import ProblemError
from tests.io.support import UNTIDY, UNTIDY_CASES, imported, solved, table_of, workbook

SIX = [
    ("Roof", 33, 41),
    ("Boiler", 15, 57),
    ("Fleet", 38, 55),
    ("Portal", 34, 35),
    ("Depot", 29, 94),
    ("Meters", 37, 73),
]
HEADER = ("Project", "Cost", "NPV")
ROOF, BOILER, FLEET, PORTAL, DEPOT, METERS = SIX
USUAL = ("--budget", "111", "--maximize", "npv")
BEST, WITHOUT_BOILER, WITH_ROOF_AND_FLEET = [[227]], [[222]], [[190]]
STRUCK = Font(strike=True)


def text(*rows):
    return "\n".join(";".join("" if cell is None else str(cell) for cell in row) for row in rows)


def with_column(title, *cells, rows=SIX):
    return [(*HEADER, title), *((*row, cell) for row, cell in zip(rows, cells, strict=True))]


def sheet(rows, merge=(), hide="", formats=None, strike=""):
    def change(cells):
        for area in merge:
            cells.merge_cells(area)
        for letter in hide:
            cells.column_dimensions[letter].hidden = True
        for area, code in (formats or {}).items():
            for cell in (cell for row in cells[area] for cell in row):
                cell.number_format = code
        for cell in (cell for row in (cells[strike] if strike else ()) for cell in row):
            cell.font = STRUCK

    return workbook(change, Plan=rows)


def scaled(factor, header=HEADER):
    return [header, *((name, cost * factor, npv) for name, cost, npv in SIX)]


@pytest.mark.parametrize("case", UNTIDY_CASES, ids=lambda case: case["file"])
def test_the_untidy_files(case):
    if case["front"] is None:
        with pytest.raises(ProblemError, match="another currency"):
            solved(UNTIDY / case["file"], *case["args"])
        return
    front, notes = solved(UNTIDY / case["file"], *case["args"])
    assert front == [[round(value, 6) for value in vector] for vector in case["front"]]
    assert case.get("mentions", "") in notes


BY_YEAR = [(name, cost - 9, 5, 4, npv) for name, cost, npv in SIX]
HEADERS = {
    "no merge": text(("Project", "Cost", "", "", "NPV"), ("", 2027, 2028, 2029, ""), *BY_YEAR),
    "names below": text(("", "Investition", "", "", ""), ("Projekt", 2027, 2028, 2029, "NPV"), *BY_YEAR),
    "centred": text(("", "", "Capex", "", ""), ("Project", "FY27", "FY28", "FY29", "NPV"), *BY_YEAR),
    "counted": text(("Project", "Cost", "", "", "NPV"), ("", 1, 2, 3, ""), *BY_YEAR),
    "years alone": text(("Project", "Fiscal year", "", "", "NPV"), ("", "27/28", "28/29", "29/30"), *BY_YEAR),
    "unknown word": text(("Hanke", "Menot", "", "", "NPV"), ("", 2027, 2028, 2029, ""), *BY_YEAR),
    "three rows": sheet(
        [
            ("Project", "Capital cost", None, None, "NPV"),
            (None, "Y1", "Y2", "Y3"),
            (None, "$", "$", "$", "$"),
            *BY_YEAR,
        ],
        ["A1:A3", "B1:D1", "E1:E2"],
    ),
    "title merged": sheet(
        [("Capital plan",), ("Project", "Spend", None, None, "NPV"), (None, 2027, 2028, 2029), *BY_YEAR],
        ["A1:E1", "A2:A3", "B2:D2", "E2:E3"],
    ),
    "two groups": sheet(
        [
            (None, "Savings", None, "Cost", None, None, None),
            ("Project", 2027, 2028, 2027, 2028, 2029, "NPV"),
            *((name, 50, 70, *rest) for name, *rest in BY_YEAR),
        ],
        ["B1:C1", "D1:F1"],
    ),
    "years on top": text(
        ("Project", 2027, "", 2028, "", "NPV"),
        ("", "Capex", "Opex", "Capex", "Opex", ""),
        *((name, cost - 9, 7, 9, 7, npv) for name, cost, npv in SIX),
    ),
    "with a total": text(
        ("Project", "Cost", "", "", "", "NPV"),
        ("", 2027, 2028, 2029, "Total", ""),
        *((name, a, b, c, a + b + c, npv) for name, a, b, c, npv in BY_YEAR),
    ),
    "stages": text(("Project", "2027 Bid", "2028 Outlook", "2029 Indicative", "NPV"), *BY_YEAR),
    "a year missing": text(("Project", 2027, 2028, 2030, "NPV"), *BY_YEAR),
    "price level": text(
        ("Project", *(f"Cost {y} (2024 prices)" for y in (2027, 2028, 2029)), "NPV"), *BY_YEAR
    ),
    "years by format": sheet([("Project", 27, 28, 29, "NPV"), *BY_YEAR], formats={"B1:D1": '"FY"0'}),
    "years in words": text(("Project", "Year one", "Year two", "Third year", "NPV"), *BY_YEAR),
    "year ends": text(("Project", "FYE27", "FYE28", "FYE29", "NPV"), *BY_YEAR),
    "short years": text(("Project", "19/20", "20/21", "21/22", "NPV"), *BY_YEAR),
    "exported years": text(("Project", "2027.0", "2028.0", "2029.0", "NPV"), *BY_YEAR),
    "said twice": text(("Project", *["Cost"] * 3, "NPV"), ("Project", 2027, 2028, 2029, "NPV"), *BY_YEAR),
    "name on two rows": text(("Project", "Cost", "", "", "NPV"), ("Name", 2027, 2028, 2029), *BY_YEAR),
    "no name header": text(("", *["Cost"] * 3, "NPV"), ("", 2027, 2028, 2029), *BY_YEAR),
    "parts and total": text(
        ("Project", "Cost", "", "", "", "NPV"),
        ("", "Capital", "Plant", "Fees", "Total"),
        *((name, a, b, c, a + b + c, npv) for name, a, b, c, npv in BY_YEAR),
    ),
    "groups of words": sheet([("About", "Financials", None), HEADER, *SIX], ["B1:C1"]),
}


@pytest.mark.parametrize("kind", HEADERS)
def test_headers_of_several_rows(kind):
    assert solved(HEADERS[kind], *USUAL)[0] == BEST


@pytest.mark.parametrize("first", ["Labour", "Capital"])
def test_parts_of_a_cost_under_one_header_are_not_guessed_among(first):
    parts = (first, "Plant", "Fees")
    rows = text(("Project", "Cost", "", "", "NPV"), ("", *parts), *BY_YEAR)
    with pytest.raises(ProblemError, match=r"Several columns could be the cost.*HEADER=spending"):
        solved(rows, *USUAL)
    assert solved(rows, *USUAL, *(f"--column=Cost {part}=spending" for part in parts))[0] == BEST


TICKED = with_column("Take", 1, 1, 1, 0, 0, 0)
NOT_PROJECTS = {
    "plus": sheet([HEADER, ROOF, BOILER, ("East", "=B2+B3", "=C2+C3"), *SIX[2:]]),
    "above": sheet([HEADER, ("East", "=SUM(B3:B4)", "=SUM(C3:C4)"), *SIX]),
    "conditional": sheet([*TICKED, ("Chosen", "=SUMIF($D$2:$D$7,1,B2:B7)", "=SUMIF($D$2:$D$7,1,C2:C7)")]),
    "named ranges": sheet([*TICKED, ("Einsatz", "=SUMPRODUCT(Cost,Take)", "=SUMPRODUCT(Npv,Take)")]),
    "and a limit": sheet([*TICKED, ("Drawn", "=ROUND(SUMPRODUCT(B2:B7,D2:D7),0)"), ("Available", 111, 999)]),
    "solver as text": text(*TICKED, ("Verbraucht", 86, 153, "")),
    "sums above": text(HEADER, ("Süd", 48, 98), ROOF, BOILER, ("Nord", 138, 257), *SIX[2:]),
    "one alone": text(HEADER, *SIX[:3], ("A", 86, 153), PORTAL, ("B", 34, 35), DEPOT, METERS, ("C", 66, 167)),
    "first alone": text(
        HEADER, ROOF, ("A", 33, 41), *SIX[1:3], ("B", 53, 112), *SIX[3:], ("C", 100, 202), ("Stadt", 186, 355)
    ),
    "nested": text(
        HEADER, *SIX[:2], ("A", 48, 98), *SIX[2:4], ("B", 72, 90), ("AB", 120, 188), *SIX[4:], ("C", 66, 167)
    ),
    "gaps": text(HEADER, *SIX[:3], ("Water", 86, 153), (), *SIX[3:], (), ("Roads", 100, 202)),
    "rounded": text(HEADER, *SIX[:3], ("Water", 87, 153), *SIX[3:], ("Roads", 100, 201)),
    "a mean beside": text(
        *with_column(
            "Risk", 1, 2, 6, 3, 4, 4, 7, 5, rows=[*SIX[:3], ("X", 86, 153), *SIX[3:], ("Y", 100, 202)]
        )
    ),
    "one grand sum": text(HEADER, *SIX, ("Portfolio", 186, 355)),
    "table below": text(
        HEADER, *SIX, (), ("Ressource", "Verfügbar", "Benutzt"), ("Kapital", 5, 900), ("Team", 1, 80)
    ),
    "titled table": text(HEADER, *SIX, (), ("Fleet sizes",), ("Depot", "Vans"), ("Leeds", 4), ("York", 2)),
    "wider table": text(
        HEADER, *SIX, (), ("Fund", 2027, 2028, 2029), ("Bonds", 1, 500, 7), ("Grants", 2, 600, 7)
    ),
    "no gap": text(HEADER, *SIX, ("Resource", "Limit", "Used"), ("Capital", 1, 500)),
    "table beside": text(
        (*HEADER, "", "Parameter", "Value"), (*ROOF, "", "Budget", 111), (*BOILER, "", "Rate", 8), *SIX[2:]
    ),
    "other order": text(
        HEADER, *SIX[:3], (), ("Project", "NPV", "Cost"), *((a, c, b) for a, b, c in SIX[3:])
    ),
    "columns numbered": text(HEADER, ("(1)", "(2)", "(3)"), *SIX),
    "weights": text(HEADER, ("Weight", 0.4, 0.6), ("e.g. New roof", 1, 99), *SIX),
    "of which": text(HEADER, ROOF, ("davon: Planung", 3, 40), *SIX[1:]),
    "statistics": text(HEADER, *SIX, ("Average", 31, 59), ("Max", 38, 94), ("Count", 6, 6)),
    "statistics by formula": sheet([HEADER, *SIX, ("Anzahl", "=COUNT(B2:B7)", "=MAX(C2:C7)")]),
    "means for sums": text(
        HEADER, *SIX[:2], ("X", 48, 49), *SIX[2:4], ("Y", 72, 45), *SIX[4:], ("Z", 66, 83.5)
    ),
    "outline": text(
        ("WBS", *HEADER),
        *((code, *row) for code, row in [(1, ("A", 48, 98)), (1.1, ROOF), (1.2, BOILER), (2, ("B", 38, 55))]),
        *((code, *row) for code, row in zip((2.1, 3, 4, 5), SIX[2:], strict=True)),
    ),
    "pivot table": text(
        HEADER, *(row for k, p in enumerate(SIX) for row in ((f"D{k}", *p[1:]), p)), ("Grand Total", 186, 355)
    ),
    "from the total": sheet(
        [HEADER, *SIX, ("All", "=SUM(B2:B7)", "=SUM(C2:C7)"), ("A year", "=B8/5", "=C8/5")]
    ),
    "a target": text(HEADER, *SIX, (), ("Target", 111, 300)),
    "carried forward": text(
        HEADER, *SIX[:2], ("Carried forward", 48, 98), ("Brought forward", 48, 98), *SIX[2:]
    ),
    "summary by label": text(*with_column("Site", *"NSNSNS"), ("N", 100, 190, ""), ("S", 86, 165, "")),
    "tall row": sheet(
        [*with_column("Notes", *"abcdef"), (None, None, None, "more")], ["A7:A8", "B7:B8", "C7:C8"]
    ),
}


@pytest.mark.parametrize("kind", NOT_PROJECTS)
def test_sums_and_other_tables_are_no_projects(kind):
    front, notes = solved(NOT_PROJECTS[kind], *USUAL)
    assert front == BEST
    assert "Read 6 projects" in notes
    assert "Left out" in notes


def test_a_subtotal_that_is_out_of_date_is_asked_about():
    rows = text(HEADER, *SIX[:2], ("A", 48, 98), *SIX[2:4], ("B", 72, 80), *SIX[4:], ("C", 66, 167))
    with pytest.raises(ProblemError, match=r'^Row 7 \("B"\) equals the sum of rows 5 to 6 in part'):
        solved(rows, *USUAL)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([ROOF, BOILER, ("Water total", 45, 90), *SIX[2:]], "is near the sum of rows 2 to 3"),
        ([*SIX, ("Total", 186, 355), ("Last year's plan", 90, 300)], "stands below the total in row 8"),
        (
            [*SIX[:2], ("A", 45, 90), *SIX[2:4], ("B", 72, 90), *SIX[4:], ("C", 66, 167)],
            "equals the sum of rows 2 to 3 in part",
        ),
    ],
)
def test_other_rows_in_doubt_are_asked_about(rows, cause):
    with pytest.raises(ProblemError, match=cause):
        solved(text(HEADER, *rows), *USUAL)
    assert solved(text(HEADER, *rows), *USUAL, "--skip-bad-rows")[0] == BEST


def test_a_second_line_of_equal_funding_is_no_total():
    rows = text(
        ("Project", "Source", "Cost", "NPV"), ("Roof", "Bonds", 5, 9), ("", "Grant", 5, ""), ("B", "", 1, 2)
    )
    with pytest.raises(ProblemError, match=r"Row 3.*name is blank"):
        solved(rows, *USUAL)


def test_a_cell_with_several_groups_is_refused():
    with pytest.raises(ProblemError, match=r'Row 3, project "Boiler".*names several groups'):
        solved(text(*with_column("Exclusive group", "A", "A, B", "", "", "B", "")), *USUAL)


def test_a_raised_footnote_mark_is_no_digit():
    noted = CellRichText("15", TextBlock(InlineFont(vertAlign="superscript"), "2"))
    assert solved(sheet([HEADER, ROOF, ("Boiler", noted, 57), *SIX[2:]]), *USUAL)[0] == BEST


def test_a_conditional_format_that_strikes_out_gets_a_warning():
    def warnings(font):
        rule = FormulaRule(['$D2="Out"'], font=font)
        book = workbook(lambda cells: cells.conditional_formatting.add("A2:C7", rule), Plan=[HEADER, *SIX])
        return " ".join(imported(book).warnings)

    assert "may strike out" in warnings(STRUCK)
    assert not warnings(Font(bold=True))


def test_a_format_in_thousands_of_euros():
    book = sheet([HEADER, *SIX], formats={"B2:B7": '#,##0 "T€"'})
    assert solved(book, "--budget", "111k", "--maximize", "npv")[0] == BEST


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("North East", "1-2"), ("007", "7"), ("a, 1,5", "t")])
def test_a_column_that_formulas_compare_with_texts_stays_text(yes, no):
    formula = f'=IF(Kind="{yes}", FLOOR(Base + 0.4, 0.5), 0) * (Project <> "Dauer") * Dauer'
    rows = [(n, no if n == "Boiler" else yes, 1, cost, base, formula) for n, cost, base in SIX]
    book = "\n".join(
        "\t".join(map(str, row)) for row in [("Project", "Kind", "Dauer", "Cost", "Base", "NPV"), *rows]
    )
    assert max(npv for _, npv in solved(book, *USUAL)[0]) == WITHOUT_BOILER[0][0]


def test_a_lone_sum_is_asked_about():
    rows = text(HEADER, ROOF, BOILER, ("Facilities", 48, 98), *SIX[2:])
    with pytest.raises(
        ProblemError, match=r'Row 4 \("Facilities"\) equals the sum of rows 2 to 3.*--keep-row 4'
    ):
        solved(rows, *USUAL)
    assert solved(rows, *USUAL, "--skip-bad-rows")[0] == BEST
    assert solved(rows, *USUAL, "--keep-row", "4")[0] == [[249]]


@pytest.mark.parametrize(
    "content",
    [
        text(HEADER, ("A", 1, 10), ("B", 2, 20), ("C", 3, 30), ("D", 1, 5), ("E", 9, 9), ("F", 7, 7)),
        text(HEADER, ROOF, BOILER, ("Hall", 48, 77), *SIX[3:]),
        text(HEADER, *((name, 20, 35) for name, _, _ in SIX)),
        text(HEADER, *SIX[:3], (), *SIX[3:]),
        text(
            (*HEADER, "Duration"),
            *((*row, 1) for row in SIX[:3]),
            (),
            ("X", "9", "40 - t", "1"),
            (*DEPOT, 1),
            (*METERS, 1),
        ),
        sheet(with_column("So far", *(f"=SUM(D$1:D{row})+B{row + 1}" for row in range(1, 7)))),
        sheet(with_column("Share", *(f"=B{row}/SUM(B$2:B$7)" for row in range(2, 8)))),
        sheet(with_column("Lines", "=SUM(Detail!D2:D9)", "=D2*2", "=SUM(D40:D44)", 1, 1, 1)),
    ],
)
def test_projects_that_resemble_sums_stay(content):
    assert "Read 6 projects" in solved(content, *USUAL)[1]


def test_a_project_in_words_after_a_gap_does_not_end_the_table():
    with pytest.raises(ProblemError, match='project "Pumps"'):
        solved(text(HEADER, *SIX[:3], (), ("Pumps", "Large", "Good"), *SIX[3:]), *USUAL)


def test_merged_cells_hold_for_each_row_unless_they_hold_an_amount():
    rows = [PORTAL, ROOF, FLEET, METERS, DEPOT, BOILER]
    must = with_column("Obligatoire", "non", "oui", None, "non", None, None, rows=rows)
    assert solved(sheet(must, ["D3:D4", "D5:D7"]), *USUAL)[0] == WITH_ROOF_AND_FLEET
    either = with_column("Alternatives", None, None, None, None, "Heat", None, rows=rows)
    assert solved(sheet(either, ["D6:D7"]), *USUAL)[0] == WITHOUT_BOILER
    with pytest.raises(ProblemError, match="One merged cell holds 33 for rows 2 to 3"):
        solved(sheet([HEADER, *SIX], ["B2:B3"]), *USUAL)
    with pytest.raises(ProblemError, match="merged cell holds 24 for several columns"):
        solved(sheet([("Project", 2027, 2028, 2029, "NPV"), *BY_YEAR], ["B2:C2"]), *USUAL)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Mutually exclusive group", ("", 1, "", "", 1, "")),
        ("Mutually exclusive", ("B", "A", "-", "-", "a", "B")),
        ("Mutually exclusive", ("no", "yes", "no", "no", "yes", "no")),
        ("Alternative set", ("", "Site", "none", "none", "Site", "")),
        ("Option group", (1, 2, 0, 0, 2, 3)),
        ("Either/or", ("", "G1", "", "", "G1", "")),
        ("Choose one", ("", "x", "", "", "x", "")),
        ("Alternativgruppe", ("", "A", "", "", "A", "")),
        ("Groupe d'exclusion", ("", "A", "", "", "A", "")),
        ("Grupo excluyente", ("", "A", "", "", "A", "")),
        ("Mutually exclusive", ("", "Depot", "", "", "Boiler", "")),
        ("Only one of", ("", "A", "", "", "A", "")),
        ("Mutually exclusive", ("N", "Y", "N", "N", "Y", "N")),
        ("Exclusive group", ("M", "N", "", "", "N", "")),
        ("Alt. group", ("keine", "A", "keine", "keine", "A", "keine")),
        ("Choose one of", ("Stand-alone", "A", "Stand-alone", "", "A", "Stand-alone")),
        ("Alternative to", ("", "Depot", "", "", "", "")),
    ],
)
def test_exclusive_groups(title, cells):
    assert solved(text(*with_column(title, *cells)), *USUAL)[0] == WITHOUT_BOILER


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Group", ("", "A", "", "", "A", "")),
        ("Only together with", ("", "Depot", "", "", "", "")),
        ("Dependencies", ("", "after the survey", "", "", "", "")),
        ("Include?", ("yes", "no", "yes", "yes", "yes", "yes")),
        ("Status", ("New", "Cancelled", "New", "New", "New", "New")),
        ("Driver", ("Growth", "Statutory duty", "Growth", "Renewal", "Renewal", "Growth")),
        ("Notes", ("", "Instead of the depot", "", "", "", "")),
        ("Site (pick one)", ("", "A", "", "", "A", "")),
        ("High %", ("30%",) * 6),
        ("Latest start", ("", 2, "", "", "", "")),
    ],
)
def test_a_column_that_looks_like_a_rule_gets_a_note(title, cells):
    front, notes = solved(text(*with_column(title, *cells)), *USUAL)
    assert front == BEST
    assert f'\n"{title}" ' in notes


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Type", ("Mandatory", "Discretionary", "Mandatory", "Discretionary", "", "Optional")),
        ("Mandatory?", ("Y - safety", "N", "Yes (by law)", "", "", "no")),
        ("Must do", ("Mandatory", "Growth", "Mandatory", "Renewal", "Growth", "Growth")),
    ],
)
def test_ways_to_say_mandatory(title, cells):
    assert solved(text(*with_column(title, *cells)), *USUAL, "--column", f"{title}=mandatory")[0] == [[190]]


def test_numbered_groups_are_not_taken_for_the_numbers_of_projects():
    rows = with_column("Mutually exclusive", "", 1, "", "", 1, "")
    assert solved(text(*((k or "No", *row) for k, row in enumerate(rows))), *USUAL)[0] == WITHOUT_BOILER


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, ("Water",), *SIX[:2], ("Roads",), *SIX[2:]],
        [("Water",), HEADER, *SIX[:2], (), ("Roads",), HEADER, *SIX[2:]],
        [("Section", *HEADER), *((("Water", "", "Roads", "", "", "")[k], *row) for k, row in enumerate(SIX))],
    ],
)
def test_a_department_that_is_written_once_holds_for_its_projects(rows):
    assert imported(text(*rows)).draft.column("Section") == ["Water"] * 2 + ["Roads"] * 4


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([HEADER, *SIX, ("Extra", 90, 150), ("Total", 186, 355)], "Check that no row is counted twice"),
        ([HEADER, *SIX, (), ("Project", "Cost ($M)", "NPV"), ("A", 1, 2)], "Row 9 heads more projects"),
        ([HEADER, ("Depot option A", 1, 2), ("Depot, Option B", 2, 3)], "look like alternatives"),
        ([("Project", "FY27", "FY28", "FY29-33", "NPV"), *BY_YEAR], '"FY29-33" is not one of the years'),
        ([("Project", "FY26 Actual", "FY27", "FY28", "NPV"), *BY_YEAR], '"FY26 Actual" is not one of'),
    ],
)
def test_what_may_change_the_answer_gets_a_warning(rows, warning):
    assert warning in " ".join(imported(text(*rows)).warnings)


def test_a_column_can_be_named_as_exclusive_groups():
    rows = text(*with_column("Lot", "", "A", "", "", "A", ""))
    assert solved(rows, *USUAL, "--column", "lot=exclusive_group")[0] == WITHOUT_BOILER


COSTS = "B2:B7"
UNITS = [
    *(
        (text(("Project", title, "NPV"), *SIX), "111M")
        for title in (
            "Cost (2024 prices) (€m)",
            "Cost in £m excl. VAT",
            "Cost ($M, real)",
            "£m cost",
            "Cost / $M",
        )
    ),
    (text(("Beträge in TEUR",), ("Projekt", "Summe", "NPV"), *SIX), "111000"),
    (text(("Project", "Ask", "NPV"), *SIX, (), ("Note: amounts in $ millions",)), "ask=111M"),
    (sheet([(None, "Financials ($M)"), HEADER, *SIX], ["B1:C1"]), "111M"),
    (sheet(scaled(1000, ("Project", "Cost (£000)", "NPV")), formats={COSTS: "#,##0,"}), "111"),
    (sheet(scaled(1000), formats={COSTS: "#,##0,;(#,##0,)"}), "111"),
    (sheet(scaled(1000), formats={COSTS: '"$"#,##0,'}), "111k"),
    (sheet(scaled(10**6), formats={COSTS: '$0.0,,"M"'}), "111M"),
    (sheet(scaled(10**6, ("Project", "Cost ($M)", "NPV")), formats={COSTS: "0.0,,\\ \\M"}), "111"),
    (sheet(scaled(1000, ("Project", "Cost ($M)", "NPV")), formats={COSTS: "0.0,"}), "111M"),
    (sheet([("In € millions",), *scaled(10**6)], formats={"B3:B8": "#,##0.00,,"}), "111"),
    (sheet(scaled(1), formats={COSTS: '[$€-407]0.0" Mio."'}), "111M"),
    (sheet(scaled(10**5), formats={COSTS: '[>=1000000]0.0,,"M";[>=1000]0,"k";0'}), "11.1M"),
    (sheet(scaled(1), formats={"B2:B4": '"$"#,##0', "B5:B7": '#,##0 "USD"'}), "111"),
    (
        sheet(scaled(1), formats={COSTS: '_-* #,##0.00\\ [$€-407]_-;\\-* #,##0.00\\ [$€-407]_-;_-* "-"??'}),
        "111",
    ),
]


@pytest.mark.parametrize("case", range(len(UNITS)))
def test_units_in_headers_titles_and_number_formats(case):
    content, budget = UNITS[case]
    assert solved(content, "--budget", budget, "--maximize", "npv")[0] == BEST


@pytest.mark.parametrize(
    "content",
    [
        sheet(scaled(1), formats={"B2:B6": "£#,##0", "B7:B7": '#,##0 "CHF"'}),
        sheet(scaled(1), formats={"B2:B6": "[$USD] #,##0", "B7:B7": "[$¥-411]#,##0"}),
        sheet([HEADER, *SIX[:5], ("Meters", "€37", 73)], formats={"B2:B6": "\\$0"}),
        text(*with_column("Währung", *["EUR"] * 5, "USD")),
    ],
    ids=range(4),
)
def test_two_currencies_are_refused(content):
    with pytest.raises(ProblemError, match=r"(?i)row 7.*one currency"):
        solved(content, *USUAL)


@pytest.mark.parametrize("stroke", ["\u0335", "\u0336"])
def test_what_is_struck_out_with_combining_strokes(stroke):
    name, cost, npv = ("".join(letter + stroke for letter in str(cell)) for cell in BOILER)
    for row in ((name, cost, npv), (stroke.join("Boiler"), 15, 57)):
        for content in (text(HEADER, ROOF, row, *SIX[2:]), sheet([HEADER, ROOF, row, *SIX[2:]])):
            front, notes = solved(content, *USUAL)
            assert (front, 'struck out ("Boiler")' in notes) == (WITHOUT_BOILER, True)
            assert solved(content, *USUAL, "--keep-row", "3")[0] == BEST
    with pytest.raises(ProblemError, match="struck out, but not the project"):
        solved(text(HEADER, ROOF, ("Boiler", cost, 57), *SIX[2:]), *USUAL)


def test_what_is_struck_out():
    strike = InlineFont(strike=True)
    for content in (
        sheet([HEADER, *SIX], strike="A3:A3"),
        sheet([HEADER, ROOF, (CellRichText(TextBlock(strike, "Boiler")), 15, 57), *SIX[2:]]),
        sheet([HEADER, *SIX[:3], ("X", 86, 153), *SIX[3:], ("Y", 100, 202)], strike="A3:C3"),
        sheet([HEADER, *SIX[:3], ("X", 71, 96), *SIX[3:], ("Y", 100, 202)], strike="A3:C3"),
    ):
        front, notes = solved(content, *USUAL)
        assert (front, 'struck out ("Boiler")' in notes, "Read 5" in notes) == (WITHOUT_BOILER, True, True)
    assert solved(sheet([HEADER, *SIX], strike="A3:C3"), *USUAL, "--keep-row", "3")[0] == BEST
    corrected = ("Boiler", CellRichText(TextBlock(strike, "9"), "15"), 57)
    assert solved(sheet([HEADER, ROOF, corrected, *SIX[2:]]), *USUAL)[0] == BEST
    with pytest.raises(ProblemError, match=r'"Boiler", column "Cost": The cell is struck out'):
        solved(sheet([HEADER, *SIX], strike="B3:B3"), *USUAL)


@pytest.mark.parametrize(
    ("rows", "hidden"),
    [
        ([("Project", "Cost", "Revised cost", "NPV"), *((a, 1, b, c) for a, b, c in SIX)], "B"),
        ([("Project", "NPV", "Cost", "NPV"), *((a, 1, b, c) for a, b, c in SIX)], "B"),
        (with_column("Mandatory", *"xxxxxx"), "D"),
        (with_column("Duration", *range(1, 7)), "D"),
        (
            [("Project", "FY26", "FY27", "FY28", "FY29", "NPV"), *((a, 50, *rest) for a, *rest in BY_YEAR)],
            "B",
        ),
        ([HEADER, *SIX], "B"),
    ],
)
def test_a_hidden_column_is_used_only_where_nothing_else_can_be_the_cost(rows, hidden):
    assert solved(sheet(rows, hide=hidden), "--budget", "111")[0] == BEST


@pytest.mark.parametrize("title", ["Ref.", "Project no", "Projektnummer", "#", "Código", "Tag"])
def test_ids_tell_projects_of_one_name_apart(title):
    rows = [(f"P{k}", "Resurfacing", *row[1:], "P2" * (k == 1)) for k, row in enumerate(SIX)]
    assert solved(text((title, *HEADER, "Requires"), *rows), *USUAL)[0] == [[222]]


@pytest.mark.parametrize(
    "content",
    [
        text(("Project", "Capex", "NPV"), *((a, f"({b})", c) for a, b, c in SIX)),
        text(("Project", 2027, 2028, 2029, "NPV"), *((a, -b, -c, -d, e) for a, b, c, d, e in BY_YEAR)),
        text(("Project", "Year 0", "Year 1", "NPV"), *((a, -b, 70, c) for a, b, c in SIX)),
        text(("Hanke", "Hinta", "NPV"), *SIX),
        text(
            ("Project", "Design", "Building cost", "Total", "NPV"), *((a, 9, b - 9, b, c) for a, b, c in SIX)
        ),
        text(("Item", "Quantity", "Price", "Line total", "NPV"), *((a, 2, b / 2, b, c) for a, b, c in SIX)),
        text(("Project", "Price", "NPV", "Cost of failure"), *((*row, 2) for row in SIX)),
        text(("Project", "Total annual funding request", "NPV", "Staff"), *((*row, 2) for row in SIX)),
    ],
)
def test_costs_under_other_signs_and_headers(content):
    assert solved(content, *USUAL)[0] == BEST


def test_a_sale_among_negative_outlays_brings_money_in():
    assert solved(text(*scaled(-1), ("Sale", 25, -4)), *USUAL)[0] == [[275]]


def test_two_columns_that_could_be_the_cost_are_not_guessed_between():
    with pytest.raises(ProblemError, match="--budget COLUMN=LIMIT"):
        solved(text(("Hanke", "Hinta", "NPV", "Paino"), *((*row, 2) for row in SIX)), *USUAL)


@pytest.mark.parametrize(
    ("rows", "rate", "npv"),
    [
        ([("Project", "Y0", "Y1", "Y2"), ("A", -100, 110, 121), ("B", "(50)", 110, "")], "10%", 100),
        ([("Projekt", "Jahr 0", "Jahr 1", "Jahr 2", "NPV"), ("A", -100, 110, 121, 7)], "10", 100),
        ([("Project", "CF0", "CF1", "CF2"), ("A", -100, 110, 121)], "0.1", 100),
        ([("Project", 2027, 2028, 2029), ("A", -100, 110, 121)], "10 %", 100),
        ([("Project", "Cost", "Year 1", "Year 2"), ("A", 100, 110, 121)], "10%", 100),
        ([("Project", "Investment", "Year 1", "Year 2"), ("A", -100, 110, 121)], "10%", 100),
        ([("Project", "Cost", "Year 0", "Year 1"), ("A", 100, -100, 220)], "10%", 100),
        ([("Project", "Cost", "Year 1", "Year 2"), ("A", 100, 110, 121)], "0", 131),
    ],
)
@pytest.mark.parametrize("named", [(), ("--maximize", "NPV")])
def test_a_discount_rate_makes_the_npv(rows, rate, npv, named):
    assert solved(text(*rows), "--budget", "100", "--discount-rate", rate, *named)[0] == [[npv]]


@pytest.mark.parametrize(
    ("rows", "rate", "message"),
    [
        ([HEADER, *SIX], "8%", "No columns look like yearly cash flows"),
        ([("Project", "Y0", "Y1"), ("A", -1, 2)], "high", "--discount-rate.*not a discount rate"),
        ([("Project", "Y0", "Y1"), ("A", 1, 2)], "8%", "negative number"),
    ],
)
def test_a_discount_rate_that_cannot_be_used_is_refused(rows, rate, message):
    with pytest.raises(ProblemError, match=message):
        solved(text(*rows), "--budget", "100", "--discount-rate", rate)


def test_skipping_takes_what_requires_a_bad_row_and_frees_what_excludes_it():
    rows = [
        (*HEADER, "Requires", "Excludes", "Must do"),
        ("Survey", "tbc", 1, "", "", "yes"),
        (*BOILER, "Survey", "", ""),
        (*DEPOT, "", "Survey", ""),
        *((*row, "", "", "") for row in (ROOF, FLEET, PORTAL, METERS)),
        ("Roof", 1, 99, "", "", ""),
    ]
    with pytest.raises(ProblemError, match="--skip-bad-rows"):
        solved(text(*rows), *USUAL)
    front, notes = solved(text(*rows), *USUAL, "--skip-bad-rows")
    assert front == WITHOUT_BOILER
    assert 'Skipped row 2, the mandatory project "Survey"' in notes
    assert 'Skipped row 3, project "Boiler". It requires "Survey"' in notes
    assert 'Skipped row 9, project "Roof"' in notes


@pytest.mark.parametrize(
    ("rows", "message"), [([("A", "?", 1)], "Row 2"), ([ROOF, ("A", "1,250", 1)], "--decimal")]
)
def test_skipping_leaves_a_refusal_where_no_row_or_no_answer_is_good(rows, message):
    with pytest.raises(ProblemError, match=message):
        solved(text(HEADER, *rows), *USUAL, "--skip-bad-rows")


@pytest.mark.parametrize("rename", [str.upper, str.title, lambda name: name.replace("/", "\\")])
def test_the_names_of_a_workbooks_parts(rename):
    plain, changed = zipfile.ZipFile(io.BytesIO(sheet([HEADER, *SIX]))), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in plain.namelist():
            archive.writestr(rename(name), plain.read(name))
    assert solved(changed.getvalue(), *USUAL)[0] == BEST


@pytest.mark.parametrize(
    "years", [(0, 1, 2), ("t=0", "t=1", "t=2"), ("Now", "Y1", "Y2"), ("Outlay (Year 0)", "Year 1", "Year 2")]
)
def test_ways_to_head_cash_flows(years):
    rows = text(("Project", *years), ("A", -100, 55, 121), ("B", -100, 110, 12.1))
    assert solved(rows, "--budget", "150", "--discount-rate", "10%")[0] == [[50]]


def test_what_a_made_npv_leaves_out_gets_a_warning():
    rows = text(
        ("Project", "Cost", "Savings Y1", "Savings Y2", "Opex Y1", "Opex Y2"), ("A", 100, 55, 121, 1, 1)
    )
    front, notes = solved(rows, "--budget", "150", "--discount-rate", "10%")
    assert front == [[50]]
    assert 'The NPV leaves out "Opex Y1" and "Opex Y2"' in notes


@pytest.mark.parametrize("kind", ["1,5; east", "1.250", "a, b", "max(1)"])
@pytest.mark.parametrize(
    "formula", ['=IF(Kind="{}";1.250,5;2)', '=IF(Kind="{}",1250.5,2)', '=(Kind="{}")*1,250.50']
)
def test_a_formulas_quoted_texts_are_not_taken_for_numbers(kind, formula):
    rows = f"Project\tKind\tCost\tNPV\nA\t{kind}\t1\t{formula.format(kind)}\nB\tother\t200\t1"
    assert solved(rows, *USUAL)[0] == [[1250.5]]


@pytest.mark.parametrize(
    ("years", "plain"),
    [
        (("N", "N+1", "N+2"), ("Year 0", "Year 1", "Year 2")),
        (("Coût N (k€)", "Coût N + 1 (k€)", "Coût N + 2 (k€)"), ("Year 0", "Year 1", "Year 2")),
        (("Mar-27", "Mar-28", "Mar-29"), ("FY27", "FY28", "FY29")),
        (("Capex 30 June 2027", "Capex 30 June 2028", "Capex 30 June 2029"), ("FY27", "FY28", "FY29")),
    ],
)
def test_headers_that_are_years_only_together(years, plain):
    rows = [(1, "Roof", 30, 20, None, 41), (2, "Boiler", None, 15, 5, 57), (3, "Fleet", 10, 20, 30, 55)]
    read, meant = (text(("N°", "Project", *headers, "NPV"), *rows) for headers in (years, plain))
    assert solved(read, "--budget", "80")[0] == [[112]]
    yearly = ("--per-period", "35", "--periods", "3")
    assert solved(read, *yearly)[0] == solved(meant, *yearly)[0]


@pytest.mark.parametrize("headers", [("Mar-27", "Apr-28"), ("Mar-27", "Mar-29"), ("N", "N-1")])
def test_headers_that_are_no_run_of_years(headers):
    table = table_of(text(("Project", *headers, "NPV"), ("Roof", 3, 4, 41), ("Boiler", 5, 9, 57)))
    assert [column.header.period for column in table.columns] == [None] * 4


@pytest.mark.parametrize(
    ("title", "cells", "role"),
    [
        ("Same site", (None, "North", None, None, "North", None), "exclusive_group"),
        ("Options for", ("a", "Heat", "b", "c", "Heat", "d"), "exclusive_group"),
        ("Lot no. (tender)", (1, 2, 1, "-", 2, "-"), "exclusive_group"),
        ("Clash", (None, "Depot", None, None, None, None), "excludes"),
        ("Board", ("N", "N", "Y", "N", "N", "N"), "mandatory"),
        ("Site", "ABACBC", "exclusive_group"),
    ],
)
def test_cells_that_look_like_a_rule_say_how_to_use_them(title, cells, role):
    content = text(*with_column(title, *cells))
    unused, notes = solved(content, *USUAL)
    assert (unused, f'"{title}" looks like a rule' in notes) == (BEST, True)
    option = re.search(rf'--column "([^"]*={role})"', notes)[1]
    used, notes = solved(content, *USUAL, "--column", option)
    assert (used, "looks like a rule" in notes) == (WITHOUT_BOILER, False)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Region", "EEEWWW"),
        ("Owner", ("Ann", "Ann", None, "Bo", "Bo", None)),
        ("Remark", ("Leaks", None, "Old", None, None, None)),
        ("Fees", (5, 5, None, None, None, None)),
    ],
)
def test_cells_that_look_like_no_rule(title, cells):
    assert "rule" not in solved(text(*with_column(title, *cells)), *USUAL)[1]


def test_numbers_that_are_not_used_are_named():
    header = ("No", "Project", "Capital cost", "Land", "Fees", "NPV", "IRR", "Units")
    rows = ((k, name, cost, 10, 3, f"{npv}*Units", "9%", 1) for k, (name, cost, npv) in enumerate(SIX, 1))
    content, warning = text(header, *rows), 'The numbers in "Land" and "Fees" are not used, and do not count'
    assert [each.startswith(warning) for each in imported(content).warnings] == [True]
    for options in (USUAL, USUAL[:2]):
        front, notes = solved(content, *options)
        assert (front, warning in notes, 'The numbers in "IRR" are not used.' in notes) == (BEST, True, True)
    parts = [f"--column={part}=spending" for part in ("Land", "Fees", "Capital cost")]
    assert '"Capital cost"' in solved(content, *USUAL, *parts[:2])[1]
    front, notes = solved(content, *USUAL, *parts)
    assert (front, "do not count" in notes) == ([[167]], False)
    assert 'maximise "Land value"' in solved(content.replace("Land", "Land value"), *USUAL[:2])[1]
