"""Tables and models that get a calendar, checked by the problem that they come to mean."""

import json

import pytest

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.parsing.periods import read_period
from tests.io.support import UNTIDY

DATED = "Project,FY27,FY28,FY29,NPV\nA,5,,7,1\nB,,0,3,1"


@pytest.fixture
def opened(tmp_path):
    def open_content(content, *per_period, **options):
        (path := tmp_path / "table").write_text(content, encoding="utf-8")
        return open_file(path, TableOptions(per_period=per_period, **options))

    return open_content


def cells(result, column):
    return [project.get(column) for project in result.problem.source["projects"]]


def test_the_water_utility_means_its_problem_file():
    expected = json.loads((UNTIDY / "water-utility.json").read_text(encoding="utf-8"))
    result = open_file(UNTIDY / "water-utility.xlsx", TableOptions(per_period=("8M",)))
    source = result.problem.source
    assert source["calendar"] == expected["calendar"]
    assert source["budgets"] == {"cost": {"per_period": [8000] * 5, "unit": "$000"}}
    assert [(c.name, c.sense) for c in result.problem.criteria] == [("NPV", "max"), ("Risk reduction", "max")]
    renamed = {"department": "Department", "npv": "NPV", "risk": "Risk reduction"}
    for read, meant in zip(source["projects"], expected["projects"], strict=True):
        assert {key: read.get(renamed.get(key, key)) or None for key in meant} == {
            key: value or None for key, value in meant.items()
        }
    dates = {step.name: step.start for step in result.workspace.sheet_plan}
    assert dates == {project["name"]: project["earliest_start"] for project in expected["projects"]}
    assert 'The years add up to "Total" in every row.' in result.notes


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, 2027) for text in ("FY27", "FY 2027", "fy'27", "2027/28", "2027-2028", "FY27/28", "27/28")),
        *((text, 2027) for text in ("2027E", "capex_2027", "FY27 Budget", "2027年度", "2027-12-31", "GJ 27")),
        *((text, 2) for text in ("Y2", "Cost year 2", "Yr. 2", "2nd year", "Jahr 2", "Année 2", "CF2", "2")),
        *((text, None) for text in ("6 Yr Total", "FY27-31", "2027-2031", "Beyond 2031", "2032+", "Q1 2027")),
        *((text, None) for text in ("CO2", "Phase 2", "Years 1-5", "Top 10", "Jan 2027", "Qty 20")),
    ],
)
def test_years_in_headers(text, number):
    assert getattr(read_period(text), "number", None) == number


@pytest.mark.parametrize(
    ("periods", "labels", "earliest"),
    [
        (None, ["FY27", "FY28", "FY29"], [None, 2]),
        ("4", ["FY27", "FY28", "FY29", "FY30"], [None, 2]),
        ("2026-29", ["2026", "2027", "2028", "2029"], [1, 3]),
        ("2028/29-2030/31", ["2028/29", "2029/30", "2030/31"], [None, 1]),
    ],
)
def test_dated_spending_may_be_put_off_but_not_brought_forward(opened, periods, labels, earliest):
    result = opened(DATED, "9", periods=periods)
    assert list(result.problem.periods) == labels
    assert (cells(result, "cost"), cells(result, "earliest_start")) == ([[5, 0, 7], [3]], earliest)


def test_numbered_years_count_from_the_start_and_need_periods(opened):
    text = "Project,Y1,Y2,Y3,NPV\nA,,4,,1\nB,2,-,1,1"
    result = opened(text, "9/9/6", periods="3", carry_over=True, budgets=("20",))
    assert cells(result, "cost") == [[0, 4], [2, 0, 1]]
    assert result.problem.source["budgets"] == {
        "cost": {"total": 20, "per_period": [9, 9, 6], "carry_over": True}
    }
    for table in (text, "Project,Cost,NPV\nA,1,1"):
        with pytest.raises(ProblemError, match="Add --periods"):
            opened(table, "9")


def test_months_make_a_year_twelve_long_and_rules_may_name_years(opened):
    result = opened(
        "Project,2027,2028,2029,Duration (months),NPV,Earliest start,Latest start,Deadline,Requires,Lag\n"
        "A,,5,,6,1,3,FY29,2029,,\nB,4,4,,18,1,2028,,30,A,2",
        "9",
    )
    assert result.problem.calendar.length == 12
    rules = [cells(result, key) for key in ("earliest_start", "latest_start", "deadline", "lag")]
    assert rules == [[12, 12], [24, None], [36, 30], [None, 2]]


def test_several_runs_of_years_share_a_start(opened):
    text = "Project,Capex 2027 ($M),Capex 2028 ($M),Opex 2027,Opex 2028,NPV\nA,,5,1,2,1\nB,,3,,,1"
    result = opened(text, "capex=8M/500k", "opex=4")
    assert [cells(result, key) for key in ("Capex", "Opex")] == [[[0, 5], [3]], [[1, 2], [0]]]
    assert result.problem.source["budgets"]["Capex"] == {"per_period": [8, 0.5], "unit": "$M"}
    assert [budget.column for budget in opened(text, "8").problem.budgets] == ["Capex"]


def test_a_column_of_start_years_is_the_sheets_own_plan(opened):
    result = opened(
        "Project,Cost,Planned start,NPV\nA,3,FY29,1\nB,2,,1\nC,1,2027,1", "9", periods="2027-2031"
    )
    assert [(step.name, step.start) for step in result.workspace.sheet_plan] == [("C", 0), ("A", 2)]


@pytest.mark.parametrize(("a", "b"), [("50%,50%,", ",,100%"), ("50,50,0", "0,0,100"), ("1,1,", ",,1")])
def test_years_of_shares_or_ticks_spread_the_cost(opened, a, b):
    result = opened(f"Project,Cost,2027,2028,2029,NPV\nA,9,{a},1\nB,4,{b},1", "9")
    assert cells(result, "cost") == [[4.5, 4.5], [4]]


@pytest.mark.parametrize("years", ["FTE 2027,FTE 2028", "Cumulative cost 2027,Cumulative cost 2028"])
def test_other_figures_by_year_are_not_the_spending(opened, years):
    result = opened(f"Project,Cost,{years},NPV\nA,9,2,9,1\nB,4,3,4,1", "9", periods="2")
    assert cells(result, "cost") == [9, 4]


def test_a_total_may_include_what_was_spent_before(opened):
    result = opened("Project,Prior years,2027,2028,Total cost,NPV\nA,0,1,2,3,1\nB,5,1,2,8,1", "9")
    assert cells(result, "cost") == [[1, 2], [1, 2]]
    assert 'The years, with "Prior years", add up to "Total cost" in every row.' in result.notes


def test_a_total_that_differs_is_asked_about(opened):
    table = "Project,2027,2028,Total cost,NPV\nA,1,2,3,1\nB,1,3,8,1"
    with pytest.raises(ProblemError, match="not the sum of the years in 1 row: row 3 has 8 against 4"):
        opened(table, "9")
    assert cells(opened(table, "9", answers=("total=years",)), "cost") == [[1, 2], [1, 3]]
    assert cells(opened(table, "9", answers=("total=total",)), "cost") == [[1, 2], [2, 6]]


def test_with_one_budget_a_cost_column_goes_before_the_years(opened):
    assert cells(opened("Project,Cost,2027,2028,NPV\nA,9,1,2,1", budgets=("9",)), "cost") == [9]
    assert cells(opened(DATED, budgets=("9",), minimize=("cost",)), "cost") == [12, 3]


@pytest.mark.parametrize(
    ("text", "limit", "options", "message"),
    [
        (f"{DATED}\nC,1,tbc,,1", "9", {}, r'Row 4, project "C", column "FY28": "tbc" is not a number'),
        (f"{DATED}\nC,,,,1", "9", {}, "Row 4.*no amount in any year"),
        (DATED, "9/9", {}, "2 .*3 periods"),
        (DATED, "9/lots", {}, "--per-period.*not a number"),
        (DATED, "9", {"periods": "2031-2027"}, "--periods.*backwards.*2027-2031"),
        (DATED, None, {"budgets": ("9",), "carry_over": True}, "Add --per-period"),
        ("Project,2027 ($k),2028 ($M),NPV\nA,1,2,3", "9", {}, "one unit"),
        ("Project,Cost,Months,NPV,Deadline\nA,1,2,3,2028", None, {"budgets": ("9",)}, "2028.* is a year"),
    ],
)
def test_refusals(opened, text, limit, options, message):
    with pytest.raises(ProblemError, match=message):
        opened(text, *filter(None, [limit]), **options)


def test_options_change_a_models_calendar(opened):
    water = (UNTIDY / "water-utility.json").read_text(encoding="utf-8")
    problem = opened(water, "7000", periods="6", carry_over=True).problem
    assert problem.periods[-1] == "FY32"
    assert problem.source["budgets"] == {"cost": {"per_period": [7000] * 6, "carry_over": True}}


def test_options_give_a_model_a_calendar(opened):
    criteria, projects = [{"name": "npv", "sense": "max"}], [{"name": "A", "cost": 1, "npv": 1}]
    model = json.dumps({"budgets": {"cost": 7}, "criteria": criteria, "projects": projects})
    with pytest.raises(ProblemError, match="Add --periods"):
        opened(model, "3")
    problem = opened(model, "3", periods="2027-2029").problem
    assert problem.periods == ("2027", "2028", "2029")
    assert (problem.budgets[0].total, problem.budgets[0].per_period) == (7, (3, 3, 3))
