"""Benefits as sheets have them, the money beside a cost, and the questions that clean tables do not get."""

import json

import pytest

from tdmckp_core.errors import ProblemError
from tests.io.support import answered, imported, offered, printed, solved
from tests.io.tables.six_projects import BEST, HEADER, SIX, USUAL, sheet, text, with_column

RATED = text(
    ("Project", "Cost", "Urgency"),
    ("A", 5, "very high"),
    ("B", 3, "Low"),
    ("C", 2, "low "),
    ("D", 9, "Medium"),
)


def test_ratings_in_words_get_points():
    assert solved(RATED, "--budget", "5", "--points", "urgency=Very high:9/Medium:6/Low:5")[0] == [[10]]
    arguments = offered(RATED, "--budget", "5", answer="Maximise")
    assert offered(RATED, *arguments, answer="Such as")[-1] == "Urgency=very high:3/Medium:2/Low:1"


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("Urgency=Low:1/Medium:2", "Row 2.*very high"),
        ("Urgency=Low", "--points.*each word a number"),
        ("Urgncy=Low:1", "Did you mean"),
    ],
)
def test_points_that_do_not_fit(points, message):
    with pytest.raises(ProblemError, match=message):
        solved(RATED, "--budget", "5", "--points", points)


@pytest.mark.parametrize(
    "title",
    [
        "Rank",
        "Priority (1 = highest)",
        "Score rank",
        "Priority score",
        "Score (lower is better)",
        "Benefit/cost",
        "Score divided by total cost",
    ],
)
def test_a_rank_or_a_ratio_is_neither_a_benefit_nor_a_cost(title):
    draft = imported(text(*with_column(title, 3, 1, 2, 6, 5, 4)).replace("Cost", "Request")).draft
    assert ([c.name for c in draft.criteria], [b.column for b in draft.budgets]) == (["NPV"], ["Request"])


def test_of_many_scores_none_counts_unless_it_is_chosen():
    titles = [f"{topic} score" for topic in ("Safety", "Access", "Equity", "Total")]
    table = text(("Project", "Cost", *titles), *((name, cost, 1, 2, 3, npv) for name, cost, npv in SIX))
    assert answered(table, "--budget", "111", answer='Maximise "Total score"') == BEST


@pytest.mark.parametrize(
    ("header", "cells", "npv"),
    [
        ("Yearly savings,Useful life", "121,2", 110),
        ("Net benefit per year,Lifetime (months)", "121,24", 110),
        ("Savings ($/yr),Years", "121,2", 110),
        ("Year 1,Year 2,Net", "110,121,231", 100),
        ("Annual cash flow,Life,Hurdle rate (%)", "144,2,20", 120),
        ("Year 1,Year 2,WACC", "120,144,0.2", 100),
        ("Year 1,Year 2,Cost of capital", "120,144,20%", 100),
    ],
)
def test_a_yearly_amount_with_a_life_and_a_rate_for_each_project(header, cells, npv):
    assert solved(f"Project,Cost,{header}\nA,100,{cells}", "--budget", "100", "--discount-rate", "10%")[
        0
    ] == [[npv]]


def test_a_blank_rate_is_the_usual_one():
    table = "Project,Discount rate,Y0,Y1\nA,20%,-100,180\nB,,-100,143"
    assert solved(table, "--budget", "200", "--discount-rate", "10%")[0] == [[80]]


@pytest.mark.parametrize(
    ("title", "answer", "npv"),
    [("Salvage value", "Add", 210), ("Annual upkeep", "Take it off", -100), ("Clean-up", "Leave", 110)],
)
def test_other_money_beside_a_level_flow(title, answer, npv):
    table = f"Project,Cost,Annual savings,Life,{title},Must do\nA,100,121,2,121,x"
    assert answered(table, "--budget", "100", "--discount-rate", "10%", answer=answer) == [[npv]]


def test_cash_flows_with_a_row_for_each_year():
    table = "Project,Year,Cash flow\nA,0,-100\nA,1,110\nA,2,121\nB,0,-50\nB,1,66"
    assert solved(table, "--budget", "150", "--discount-rate", "10%")[0] == [[110]]


def test_spending_by_year_is_discounted_too():
    table = "Project,Capex Y0,Capex Y1,Savings Y1,Savings Y2\nA,50,55,110,121"
    assert solved(table, "--budget", "150", "--discount-rate", "10%")[0] == [[100]]


def test_a_delay_costs_benefits_from_the_projects_own_year_and_shrinks_no_loss():
    table = "Project,FY27,FY28,FY29,NPV,Risk,Must do\nA,0,9,0,100,1,x\nB,0,9,0,-10,1,x"
    assert solved(table, "--per-period", "9", "--delay-cost", "20%")[0] == [[90, 2]]
    assert solved(table.replace("-10", "50"), "--per-period", "9", "--delay-cost", "0.2")[0] == [[140, 2]]


def test_the_options_on_benefits_change_a_whole_model_too():
    rows = [{"name": name, "cost": 1, "need": "High"} for name in "AB"]
    model = {"format": 2, "calendar": {"periods": 2, "length": 12}, "budgets": {"cost": {"per_period": 1}}}
    content = json.dumps(model | {"criteria": [{"name": "need", "sense": "max"}], "projects": rows})
    assert solved(content, "--points", "need=High:10", "--delay-cost", "10%")[0] == [[19]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--delay-cost", "10%"), "no clock"),
        (("--delay-cost", "150%"), "below 100%"),
        (("--correlation", "0.5"), "No column is uncertain"),
    ],
)
def test_options_that_cannot_apply(options, message):
    with pytest.raises(ProblemError, match=f"{options[0]}.*{message}"):
        solved(text(HEADER, *SIX), *USUAL, *options)


def test_a_higher_correlation_lowers_the_odds():
    table = text((*HEADER, "Cost high"), *((*row, row[1] * 1.5) for row in SIX))

    def chance(*more):
        return printed(table, "--budget", "230", "--rank", "weights", *more)[0]["plans"][0]["odds"][
            "within_budgets"
        ]

    assert (
        chance("--correlation", "0")
        > chance()
        == chance("--correlation", "0.3")
        > chance("--correlation", "0.9")
    )


@pytest.mark.parametrize("title", ["Five-year ask", "Bid", "3 year requirement", "Total"])
def test_a_titles_unit_holds_for_the_column_with_the_budget(title):
    table = text(("Bids (£ thousands)",), ("Project", title, "NPV"), *SIX)
    assert solved(table, "--budget", f"{title}=111k", "--maximize", "npv")[0] == BEST


def test_a_budget_that_binds_only_in_thousands_is_asked_about():
    assert answered(text(HEADER, *SIX), "--budget", "111k", answer="Thousands") == BEST
    assert answered(text(HEADER, *SIX), "--budget", "111k", answer="Plain units") == [[355]]


def test_where_projects_repeat_no_note_says_what_all_of_them_need():
    _, notes = solved("Project,Cost,NPV,Max runs\nA,2,1,3", "--budget", "500")
    assert "one run of every project needs only 2" in notes


def test_what_is_already_spent_may_be_taken_off():
    table = text((*HEADER, "Prior spend"), *((name, cost + 20, npv, 20) for name, cost, npv in SIX))
    assert answered(table, *USUAL, answer="Yes") == BEST


def test_a_further_part_of_the_cost_moves_its_range_too():
    draft = imported(
        "Project,Cost,Cost high,Land,NPV\nA,30,35,20,1\nB,9,,5,1", {"role:Land": "cost_part"}
    ).draft
    assert (draft.column("cost"), draft.column("Cost high")) == (["50", "14"], ["55", ""])


@pytest.mark.parametrize(
    ("columns", "a", "b", "answer", "npv"),
    [
        ("Cost,Risk allowance", "60,45", "40,0", "It is a further part", 4),
        ("Cost,Contingency %", "60,10%", "40,", "It is a further part", 5),
        ("Labour,Materials", ",70", "40,", "Their sum", 5),
        ("Total cost,Cost to complete", "90,30", "40,40", 'The budget is for "Cost to', 9),
        ("Total cost,Already paid", "90,30", "40,0", "Yes", 9),
        ("2026 Estimate,2027,2028", "50,30,30", "0,20,20", "No, it is the running", 9),
        ("Cost,Optional", "70,yes", "40,no", "These projects", 4),
        ("Cost,Type", "70,Growth", "40,Legally required", "These projects", 4),
        ("Cost,% complete", "60,100%", "40,20%", "No, leave", 4),
        ("Cost,Notes", "60,Cancelled in May", "40,Urgent", "No, leave", 4),
    ],
)
def test_other_words_for_the_same_traps(columns, a, b, answer, npv):
    table = f"Project,{columns},NPV\nA,{a},5\nB,{b},4"
    assert answered(table, "--budget", "100", "--maximize", "npv", answer=answer) == [[npv]]


def test_four_sales_and_one_larger_outlay_are_asked_about():
    table = "Project,Cost,NPV\nA,-50,1\nB,-61,1\nC,-70,2\nD,-9,2\nPump,300,9"
    assert answered(table, "--budget", "100", answer="Money that comes in") == [[6]]


@pytest.mark.parametrize(("unit", "ends"), [("percent", ["-0.1", "0.3"]), ("money", ["190", "230"])])
def test_a_range_of_bare_differences_is_asked_about(unit, ends):
    table = "Project,Cost,Cost low,Cost high,NPV\nA,200,-10,30,9"
    assert [question.key for question in imported(table).questions] == ["differences"]
    assert list(imported(table, {"differences": unit}).draft.rows[0][2:4]) == ends


def test_funds_by_year_may_be_added_up():
    header = ("Project", "Bonds FY27", "Bonds FY28", "Grants FY27", "Grants FY28", "NPV")
    assert (
        answered(text(header, *((n, c - 9, 2, 3, 4, v) for n, c, v in SIX)), *USUAL, answer="Their sum")
        == BEST
    )


@pytest.mark.parametrize(
    ("cell", "note"),
    [("15*", "* Before rebate"), ("15 (a)", "(a) Before rebate"), ("15¹", "1. Before rebate")],
)
def test_a_footnote_mark_is_no_part_of_a_number(cell, note):
    table = text(HEADER, SIX[0], ("Boiler", cell, 57), *SIX[2:], (), (note,))
    assert solved(table, *USUAL)[0] == BEST
    with pytest.raises(ProblemError, match='Row 3, project "Boiler"'):
        solved(table.removesuffix(note), *USUAL)


def test_an_id_that_lost_its_zero_is_not_guessed():
    rows = [
        ("ID", *HEADER, "Requires"),
        ("1.1", *SIX[0], None),
        ("1.10", *SIX[1], None),
        ("1.2", *SIX[2], 1.1),
    ]
    with pytest.raises(ProblemError, match=r"could mean 1\.1 or 1\.10"):
        solved(sheet(rows), *USUAL)


def test_time_rules_take_the_unit_of_the_durations():
    draft = imported("Project,Cost,NPV,Duration (months),Deadline (years)\nA,1,1,6,1.5").draft
    assert draft.column("deadline") == ["18"]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Households served", (20, 40, 35, 12, 60, 25)),
        ("Staff (FTE)", (12, 4, 9, 30, 2, 8)),
        ("Condition", (1, 4, 2, 5, 3, 3)),
        ("Year built", (1971, 1980, 2003, 1999, 1965, 2010)),
        ("Status", ("New", "Ongoing", "New", "In design", "New", "Ongoing")),
        ("Department", ("Roads", "Parks", "Roads", None, "IT", "Parks")),
        ("Fund", ("Bond", "Grant", "Bond", "Cash", "Cash", "Grant")),
        ("Description", ("Closed circuit", "Complete rebuild", "New vans", "Site", "Shed", "Smart")),
        ("Annual operating cost", (3, 2, 5, 1, 2, 4)),
        ("Priority", ("High", "Low", "High", "Medium", "Low", "Low")),
        ("Start date", ("2027-01-05",) * 6),
        ("Cumulative cost", (33, 48, 86, 120, 149, 186)),
        ("Payback", (3, 4.5, 2, 6, 12, 7)),
        ("Gross benefit less cost", (41, 57, 55, 35, 94, 73)),
    ],
)
def test_a_plain_column_raises_no_question(title, cells):
    assert solved(text(*with_column(title, *cells)), *USUAL)[0] == BEST
