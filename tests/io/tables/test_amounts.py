"""Which cells are the amounts, and in what unit: formats, strokes, signs and cash flows."""

import io
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tdmckp_core.errors import ProblemError
from tests.io.support import answered, solved, table_of
from tests.io.tables.six_projects import (
    BEST,
    BOILER,
    BY_YEAR,
    DEPOT,
    FLEET,
    HEADER,
    METERS,
    PORTAL,
    ROOF,
    SIX,
    USUAL,
    WITHOUT_BOILER,
    scaled,
    sheet,
    text,
    with_column,
)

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
    rows = text(("Hanke", "Hinta", "NPV", "Paino"), *((*row, 2) for row in SIX))
    assert answered(rows, *USUAL, answer='"Hinta"') == BEST


def test_a_hidden_rule_is_asked_about():
    book = sheet(with_column("Mandatory", "x", None, "x", None, None, None), hide="D")
    assert answered(book, *USUAL, answer="These projects are mandatory") == [[190]]
    assert answered(book, *USUAL, answer="It is no rule") == BEST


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


def test_what_a_made_npv_would_leave_out_is_asked_about():
    rows = text(
        ("Project", "Cost", "Savings Y1", "Savings Y2", "Opex Y1", "Opex Y2"), ("A", 100, 55, 121, 1, 1)
    )
    options = ("--budget", "150", "--discount-rate", "10%")
    assert answered(rows, *options, answer="Leave it out") == [[50]]
    assert answered(rows, *options, answer="Take it off") == [[round(50 - 1 / 1.1 - 1 / 1.21, 6)]]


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


def test_numbers_that_are_not_used_are_named():
    header = ("No", "Project", "Capital cost", "Land", "Fees", "NPV", "IRR", "Units")
    rows = ((k, name, cost, 10, 3, f"{npv}*Units", "9%", 1) for k, (name, cost, npv) in enumerate(SIX, 1))
    content = text(header, *rows)
    assert answered(content, *USUAL, answer="It is a further part") == [[167]]
    assert answered(content, *USUAL, answer="It does not count") == BEST
    front, notes = solved(content, "--budget", "Capital cost=111")
    assert (front, 'The numbers in "Land", "Fees" and "IRR" are not used.' in notes) == (BEST, True)
    parts = [f"--column={part}=spending" for part in ("Land", "Fees", "Capital cost")]
    assert solved(content, *USUAL, *parts)[0] == [[167]]
