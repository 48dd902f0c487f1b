"""Tables whose headers and rows are easy to misread, and others of each kind."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tdmckp_core.errors import ProblemError
from tests.io.support import UNTIDY, UNTIDY_CASES, answered, imported, solved
from tests.io.tables.six_projects import (
    BEST,
    BOILER,
    BY_YEAR,
    DEPOT,
    HEADER,
    METERS,
    PORTAL,
    ROOF,
    SIX,
    USUAL,
    WITHOUT_BOILER,
    sheet,
    text,
    with_column,
)


@pytest.mark.parametrize("case", UNTIDY_CASES, ids=lambda case: case["file"])
def test_the_untidy_files(case):
    if case["front"] is None:
        with pytest.raises(ProblemError, match="another currency"):
            solved(UNTIDY / case["file"], *case["args"])
        return
    front, notes = solved(UNTIDY / case["file"], *case["args"])
    assert front == [[round(value, 6) for value in vector] for vector in case["front"]]
    assert case.get("mentions", "") in notes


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
    assert answered(rows, *USUAL, answer="Their sum") == BEST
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
    assert imported(rows).draft.column("cost") == ["10", "1"]


def test_a_cell_with_several_groups_is_refused():
    with pytest.raises(ProblemError, match=r'Row 3, project "Boiler".*names several groups'):
        solved(text(*with_column("Exclusive group", "A", "A, B", "", "", "B", "")), *USUAL)


def test_a_raised_footnote_mark_is_no_digit():
    noted = CellRichText("15", TextBlock(InlineFont(vertAlign="superscript"), "2"))
    assert solved(sheet([HEADER, ROOF, ("Boiler", noted, 57), *SIX[2:]]), *USUAL)[0] == BEST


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
        ProblemError, match=r'(?s)Row 4 \("Facilities"\) equals the sum of rows 2 to 3.*--keep-row 4'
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
