"""The same few projects in each shape that finance systems export, checked by what they come to mean."""

import calendar
import datetime
import tempfile
from pathlib import Path

import pytest

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tests.io.support import answered, offered, printed, solved, workbook
from tests.io.tables.six_projects import BEST, HEADER, SIX, USUAL, WITHOUT_BOILER, sheet, text, with_column

# Each project's name, first year counted from 2027, spending from then on, and NPV.
MEANT = [("Pool", 0, [40, 80], 55), ("Lift", 1, [60], 31), ("Weir", 1, [20, 100], 72)]
YEARS = [(name, [0] * start + cost + [0] * (3 - start - len(cost)), npv) for name, start, cost, npv in MEANT]
FUNDS = [
    (n, fund, [x * share // 4 for x in by_year], npv)
    for n, by_year, npv in YEARS
    for fund, share in (("A", 3), ("B", 1))
]
LONG = [(name, 2027 + k, x, npv) for name, by_year, npv in YEARS for k, x in enumerate(by_year) if x]
FY = ("FY27", "FY28", "FY29")


def projects(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "table").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        source = open_file(path, TableOptions(**{"per_period": ("200",)} | options)).problem.source
    cost, (benefit,) = next(iter(source["budgets"])), source["criteria"]
    return [(p["name"], p.get("earliest_start", 0), p[cost], p[benefit["name"]]) for p in source["projects"]]


def months(by_year, count):
    """Each year's amount in the first and the last of its parts."""
    return [cell for x in by_year for cell in (x / 4, *[None] * (count - 2), 3 * x / 4)]


SHAPES = {
    "funding source": text(
        ("Scheme", "Funding source", *FY, "Benefit"), *((n, f, *y, v) for n, f, y, v in FUNDS)
    ),
    "funds by their names": text(
        ("Project", "Pot", *FY, "NPV"),
        *((n, {"A": "GO bond", "B": "State grant"}[f], *y, v) for n, f, y, v in FUNDS),
    ),
    "fund codes, sorted by fund": text(
        ("Fund no", "Title", *FY, "NPV"),
        *((ord(f), n, *y, v) for n, f, y, v in sorted(FUNDS, key=lambda r: r[1])),
    ),
    "a benefit that is shared out": text(
        ("Project", "Fund", *FY, "NPV"), *((n, f, *y, v - 9 if f == "A" else 9) for n, f, y, v in FUNDS)
    ),
    "the project's total in each row": text(
        ("Project", "Fund", *FY, "Project total", "NPV"),
        *((n, f, *y, sum(y) * (4 if f == "B" else 4 / 3), v) for n, f, y, v in FUNDS),
    ),
    "pivot with IDs": text(
        ("Ref", "Project", "Source", *FY, "NPV"),
        *((f"R{len(n)}{v}", n, f, *y, v) if f == "A" else (None, None, f, *y, None) for n, f, y, v in FUNDS),
    ),
    "pivot with subtotals": text(
        ("Project", "Fund", *FY, "NPV"),
        *(
            row
            for (n, _, a, v), (_, _, b, _) in zip(FUNDS[::2], FUNDS[1::2], strict=True)
            for row in (
                (n, "A", *a, v),
                (None, "B", *b),
                (f"{n} Total", None, *map(sum, zip(a, b, strict=True)), v),
            )
        ),
    ),
    "each project's own total": text(
        ("Project", "Fund", *FY, "NPV"),
        *((n, "All funds", *y, v) for n, y, v in YEARS),
        *((n, f, *y) for n, f, y, _ in FUNDS),
    ),
    "years with a total": text(
        ("Project", "Year", "Amount", "NPV"), *LONG, *((n, "Total", sum(y), v) for n, y, v in YEARS)
    ),
    "tabs by district, one empty": workbook(
        **{
            "District 1": [("Project", *FY, "NPV"), ("Total", 0, 0, 0, 0)],
            "District 2": [("Project", *FY, "NPV"), ("Pool", 40, 80, 0, 55)],
            "District 3": [("Project", *FY, "NPV", "Ward"), *((n, *y, v, 4) for n, y, v in YEARS[1:])],
        }
    ),
    "a name with a NUL after it": text(
        ("Project", "Fund", *FY, "NPV"), *((n + "\0" if f == "A" else n, f, *y, v) for n, f, y, v in FUNDS)
    ),
    "merged over funds": sheet(
        [("Project", "Fund", *FY, "NPV"), *((n, f, *y, v) for n, f, y, v in FUNDS)],
        [f"{letter}{row}:{letter}{row + 1}" for letter in "AF" for row in (2, 4, 6)],
    ),
    "a row for each year": text(
        ("FY", "Project", "Capex", "NPV"), *((f"FY{y % 100}", n, x, v) for n, y, x, v in LONG)
    ),
    "years in German": text(("Vorhaben", "Haushaltsjahr", "Auszahlung", "Kapitalwert"), *LONG),
    "years with blank names": text(
        ("Project", "Year", "Spend", "NPV"),
        *((n, y, x, v) if x in (40, 60, 20) else (None, y, x) for n, y, x, v in LONG),
    ),
    "split years": text(
        ("Project", "Year", "Budget", "NPV"), *((n, f"{y}/{y % 100 + 1}", x, v) for n, y, x, v in LONG)
    ),
    "fund and year": text(
        ("Line", "Project", "Fund", "Year", "Amount", "NPV"),
        *((f"L{y}{ord(f)}{v}", n, f, y, x / 2, v) for n, y, x, v in LONG for f in "AB"),
    ),
    "a row for each quarter": text(
        ("Project", "Period", "Amount", "NPV"),
        *((n, f"{y}-Q{q}", x / 2, v) for n, y, x, v in LONG for q in (1, 3)),
    ),
    "a row for each payment": text(
        ("Project", "Payment date", "Amount", "NPV"),
        *((n, f"{y}-0{m}-15", x / 2, v) for n, y, x, v in LONG for m in (1, 6)),
    ),
    "across, by year": text(
        ("Capital plan",), *zip(("Project", *FY, "NPV"), *((n, *y, v) for n, y, v in YEARS), strict=True)
    ),
    "across, with a total": text(
        *zip(
            ("", "Owner", 2027, 2028, 2029, "Net present value"),
            *((n, "Ann", *y, v) for n, y, v in YEARS),
            ("Total", "", 40, 160, 100, 158),
            strict=True,
        )
    ),
    "tabs by year": workbook(
        Notes=[("Read me",), ("Figures are drafts",)],
        Leisure=[("Leisure",), ("Project", *FY, "NPV"), ("Pool", 40, 80, 0, 55), ("Total", 40, 80, 0, 55)],
        Works=[("NPV", "Project", *FY, "Notes"), *((v, n, *y, "Soon") for n, y, v in YEARS[1:])],
    ),
    "quarters": text(
        ("Project", *(f"{y} Q{q}" for y in (2027, 2028, 2029) for q in (1, 2, 3, 4)), "NPV"),
        *((n, *months(y, 4), v) for n, y, v in YEARS),
    ),
    "quarters with their sum": text(
        ("Project", "1Q27", "2Q27", "3Q27", "4Q27", *FY, "Total", "NPV"),
        *((n, *months(y[:1], 4), *y, sum(y), v) for n, y, v in YEARS),
    ),
    "bare quarters": text(
        ("Project", "Q1", "Q2", "Q3", "Q4", *FY[1:], "NPV"),
        *((n, *months(y[:1], 4), *y[1:], v) for n, y, v in YEARS),
    ),
    "bare quarters before their sums": text(
        ("Project", *(title for year in FY for title in ("Q1", "Q2", "Q3", "Q4", year)), "NPV"),
        *((n, *(cell for x in y for cell in (*months([x], 4), x)), v) for n, y, v in YEARS),
    ),
    "bare months": text(
        ("Project", *calendar.month_abbr[1:], 2028, 2029, "NPV"),
        *((n, *months(y[:1], 12), *y[1:], v) for n, y, v in YEARS),
    ),
    "quarters under years": text(
        ("Project", "FY27", "", "", "", "FY28", "", "", "", "FY29", "", "", "", "NPV"),
        ("", *("Q1", "Q2", "Q3", "Q4") * 3),
        *((n, *months(y, 4), v) for n, y, v in YEARS),
    ),
    "halves": text(
        ("Project", *(f"Capex H{h} {y}" for y in FY for h in (1, 2)), "NPV"),
        *((n, *months(y, 2), v) for n, y, v in YEARS),
    ),
    **{
        f"months as {form}": text(
            (
                "Project",
                *(f"{datetime.date(2027 + k // 12, k % 12 + 1, 1):{form}}" for k in range(36)),
                "NPV",
            ),
            *((n, *months(y, 12), v) for n, y, v in YEARS),
        )
        for form in ("%b-%y", "%B %Y", "%Y %b", "%Y-%m", "%d/%m/%Y", "%m/%d/%Y", "%m/%Y", "%d.%m.%Y")
    },
    "last year for comparison": text(
        ("Project", "FY26", *FY, "3-yr total", "NPV"), *((n, 7, *y, sum(y), v) for n, y, v in YEARS)
    ),
    "actuals before": text(
        ("Project", "Prior years", "FY26 actual", *FY, "NPV"), *((n, 9, 7, *y, v) for n, y, v in YEARS)
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_means_the_same_with_no_question(shape):
    assert projects(SHAPES[shape]) == MEANT


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_adds_up_under_one_budget(shape):
    assert solved(SHAPES[shape], "--budget", "180")[0] == [[103]]


def test_months_that_begin_in_july_ask_for_the_year():
    titles = (f"{datetime.date(2026 + (k + 6) // 12, (k + 6) % 12 + 1, 1):%b %Y}" for k in range(36))
    table = text(("Project", *titles, "NPV"), *((n, *months(y, 12), v) for n, y, v in YEARS))
    assert offered(table, "--per-period", "200", answer="July")[2:] == ["--answer", "year-starts=july"]
    assert projects(table, answers=("year-starts=july",)) == MEANT
    assert projects(table, answers=("year-starts=january",))[0][2] == [10, 50, 60]


@pytest.mark.parametrize(
    ("title", "answer", "cost"),
    [
        ("2030+", "Yes", [4, 5, 6, 30]),
        ("FY30-32", "Yes", [4, 5, 6, 10, 10, 10]),
        ("Future years", "No", [4, 5, 6]),
    ],
)
def test_later_years_count_under_one_budget_and_are_asked_about_under_yearly_ones(title, answer, cost):
    table = text(("Project", *FY, title, "NPV"), ("A", 4, 5, 6, 30, 9), ("B", 9, 9, 9, 0, 2))
    assert solved(table, "--budget", "44")[0] == [[2]]
    option = offered(table, "--per-period", "99", answer=answer)[-1]
    assert projects(table, columns=(option,))[0][2] == cost


@pytest.mark.parametrize(
    ("titles", "cells", "options", "meant"),
    [
        (("Start", "Finish"), ("2028", "2029"), {}, (1, 120, 2)),
        (("Planned start", "Completion date"), ("01/10/2027", "31/12/2028"), {}, (0, [24, 96], 2)),
        (("Start date", "End date"), ("10/1/2027", "12/31/2028"), {}, (0, [24, 96], 2)),
        (("Start", "End"), ("Q3 2028", "Q2 2029"), {}, (1, 120, 2)),
        (("Start", "End"), ("Mar-28", "Nov-28"), {"periods": "3"}, (0, 120, 1)),
        (
            ("Start", "End"),
            ("2027-07-01", "2029-06-30"),
            {"periods": "FY27-FY29", "answers": ("year-starts=july",)},
            (1, 120, 2),
        ),
        (
            ("Start", "End"),
            ("2028-04-01", "2029-03-31"),
            {"periods": "2027/28-2029/30", "answers": ("year-starts=april",)},
            (1, 120, 1),
        ),
    ],
)
def test_start_and_end_dates(titles, cells, options, meant, tmp_path):
    (path := tmp_path / "table").write_text(text(("Project", *titles, "Cost", "NPV"), ("A", *cells, 120, 5)))
    source = open_file(
        path, TableOptions(per_period=("99",), **{"periods": "2027-2029"} | options)
    ).problem.source
    (project,) = source["projects"]
    assert (project.get("earliest_start", 0), project["cost"], project["duration"]) == meant


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("01/02/2027", "03/04/2028"), "What comes first in a date"),
        (("2029", "2028"), 'Row 2, project "A", column "End": "2028" is no date after'),
        (("TBC", "2028"), 'Row 2, project "A", column "Start": "TBC" is neither'),
    ],
)
def test_dates_in_doubt(cells, message):
    with pytest.raises(ProblemError, match=message):
        projects(
            text(("Project", "Start", "End", "Cost", "NPV"), ("A", *cells, 9, 5), ("B", 2027, 2027, 1, 1)),
            periods="3",
        )


def test_where_time_is_in_months_a_project_starts_in_its_own_month():
    table = "Project,Start date,Duration (months),Cost,NPV\nA,2027-10-01,6,60,1"
    (plan,) = printed(table, "--per-period", "30", "--periods", "2027-2028")[0]["plans"]
    assert (plan["starts"], plan["spent_by_period"]["cost"]) == ([9], [30, 30])


@pytest.mark.parametrize("titles", [("Programme", "Sub-project"), ("Site", "Project")])
def test_a_programme_that_is_written_once_is_part_of_each_name(titles):
    rows = [("N", "Roof", 7, 1), ("", "Lift", 6, 3), ("S", "Roof", 2, 2), ("", "Lift", 8, 4)]
    names = [name for name, *_ in projects(text((*titles, "Cost", "NPV"), *rows), periods="1")]
    assert names == ["N: Roof", "N: Lift", "S: Roof", "S: Lift"]


def test_rows_with_blank_names_stay_with_their_project_when_others_are_left_out():
    rows = [("A", "Open", "Bond", 5, 9), ("B", "Cancelled", "Bond", 1, 4), ("", "", "Grant", 2, "")]
    table = text(("Project", "Status", "Fund", "Cost", "NPV"), *rows)
    assert projects(table, periods="1", rows=('Status <> "Cancelled"',)) == [("A", 0, 5, 9)]
    assert projects(table, periods="1", rows=('Fund = "Grant"',)) == [("B", 0, 2, 4)]


def test_projects_named_like_headers_do_not_turn_the_table():
    table = "Title,Ask,Gain\nCapital works,5,6\nRisk register,3,9\nBenefit portal,1,2"
    assert solved(table, "--budget", "4", "--maximize", "Gain")[0] == [[11]]


def test_tabs_with_other_columns_are_asked_about():
    book = workbook(Plan=[HEADER, *SIX], Wishes=[("Scheme", "Capex", "NPV"), ("Spa", 1, 999)])
    assert answered(book, *USUAL, answer="Only Plan") == BEST


def doubled(title, first, second):
    return text(
        (*HEADER, title), *((n, c + 5, v + 1, first) for n, c, v in SIX), *((*row, second) for row in SIX)
    )


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Version", 1, 2),
        ("Cycle", "Draft", "Final"),
        ("Book", "Mayor", "Council"),
        ("Side", "Revenue", "Expense"),
    ],
)
def test_two_versions_are_never_added_up(title, first, second):
    assert answered(doubled(title, first, second), *USUAL, answer=f"Only {second}") == BEST


def test_two_versions_with_a_row_for_each_fund():
    rows = (
        (n, s, f, *(x + (s == "Request") for x in y), v)
        for s in ("Request", "Adopted")
        for n, f, y, v in FUNDS
    )
    table = text(("Project", "Budget stage", "Fund", *FY, "NPV"), *rows)
    assert projects(table, rows=(offered(table, "--budget", "9", answer="Only Adopted")[-1],)) == MEANT


@pytest.mark.parametrize("tabs", [("Draft", "Final"), ("North", "South")])
def test_tabs_that_share_projects_are_asked_about(tabs):
    book = workbook(**dict(zip(tabs, ([HEADER, ("Roof", 1, 999)], [HEADER, *SIX]), strict=True)))
    assert answered(book, *USUAL, answer=f"Only {tabs[1]}") == BEST


def test_a_mistake_on_a_later_tab_or_across_is_placed():
    with pytest.raises(ProblemError, match='Sheet "Parks", row 3, project "Pond"'):
        solved(workbook(Roads=[HEADER, *SIX], Parks=[HEADER, ("Lawn", 1, 1), ("Pond", "tbc", 1)]), *USUAL)
    with pytest.raises(ProblemError, match='Column C, project "B"'):
        solved("name,A,B\ncost,1,tbc\nnpv,3,4", *USUAL)
    with pytest.raises(ProblemError, match='Row 3, project "A", column "Cost"'):
        solved("Project,Fund,Cost,NPV\nA,Bond,1,5\nA,Grant,tbc,5", *USUAL)


def test_rows_of_one_name_are_combined_or_kept_apart_as_told():
    table = text(
        ("Project", "Phase", "Cost", "NPV"),
        ("A", "Design", 10, 7),
        ("A", "Build", 90, 7),
        ("B", "Build", 5, 1),
    )
    assert answered(table, "--budget", "95", answer="Parts of one") == [[1]]
    plan = printed(table, *offered(table, "--budget", "95", answer="Separate"))[0]["plans"][0]
    assert plan["sequence"] == ["A (Design)", "B"]
    assert solved(SHAPES["funding source"], "--budget", "90", "--no-combine")[0] == [[158]]


def test_projects_of_one_name_keep_their_own_funds():
    rows = [
        (key, "Paving", fund, cost, 9) for key, fund, cost in (("P1", "A", 3), ("P1", "B", 4), ("P2", "A", 5))
    ]
    found = projects(text(("ID", "Project", "Fund", "Cost", "NPV"), *rows), periods="1")
    assert [(name, cost) for name, _, cost, _ in found] == [("Paving (P1)", 7), ("Paving (P2)", 5)]


def test_a_cost_that_every_row_of_a_project_repeats_is_asked_about():
    table = text(
        ("Project", "Fund", "Cost", "NPV"),
        *((n, fund, c, v) for n, c, v in SIX for fund in ("Bond", "Grant")),
    )
    assert answered(table, *USUAL, answer="It is the project's whole") == BEST


@pytest.mark.parametrize(
    "titles", [("Building", "Project"), ("Program", "Subproject"), ("Site", "Title"), ("Area", "Work")]
)
def test_two_columns_make_the_name(titles):
    rows = (
        (place, work, *row[1:])
        for (place, work), row in zip([(p, w) for p in "XYZ" for w in ("Roof", "Lift")], SIX, strict=True)
    )
    assert printed(text((*titles, "Cost", "NPV"), *rows), *USUAL)[0]["plans"][0]["sequence"][0] == "X: Roof"


@pytest.mark.parametrize(
    ("title", "out", "other"),
    [
        ("State", "Withdrawn by sponsor", "Open"),
        ("Progress", "DONE", ""),
        ("Cancelled?", "x", ""),
        ("Include?", "no", "yes"),
        ("Active", 0, 1),
    ],
)
def test_rows_that_are_no_longer_open(title, out, other):
    table = text(*with_column(title, other, out, *[other] * 4))
    assert answered(table, *USUAL, answer="No, leave") == WITHOUT_BOILER
    assert answered(table, *USUAL, answer="Yes") == BEST


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("Cots > 1", 'no column "Cots". Did you mean'),
        ("Cost > 99", "No row passes"),
        ("Project > 1", "Row 2.*not a number"),
        ("Cost >", "Rows to keep"),
    ],
)
def test_a_formula_for_rows_that_cannot_be_used(formula, message):
    with pytest.raises(ProblemError, match=message):
        solved(text(HEADER, *SIX), *USUAL, "--rows", formula)


def test_formulas_for_rows_hold_together():
    assert solved(text(HEADER, *SIX), *USUAL, "--rows", "cost > 15", "--rows", "npv > 0")[0] == WITHOUT_BOILER
