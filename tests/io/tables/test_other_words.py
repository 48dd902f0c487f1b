"""The known traps again, as other organisations word them. Each front was worked out on paper."""

import pytest

from tdmckp_core.errors import ProblemError
from tests.io.support import answered, printed, solved, workbook

RANKED = ("--budget", "110", "--maximize", "NPV", "--rank", "weights")
YEARS = ("--per-period", "100", "--periods", "2028-2030")


def chance(table, *more):
    return printed(table, *RANKED, *more)[0]["plans"][0]["odds"]["within_budgets"]


@pytest.mark.parametrize(
    ("header", "cells", "more", "expected"),
    [
        ("Cost accuracy", "±20%", (), 0.875),
        ("Cost ±%", "20", (), 0.875),
        ("Cost +/-", "20%", (), 0.875),
        ("Uncertainty", "+/- 20%", ("--answer", "range=cost"), 0.875),
        ("Cost tolerance", "±20", ("--answer", "differences=money"), 0.875),
        ("Estimate accuracy", "-10% / +40%", ("--answer", "range=cost"), 0.55),
        ("Cost range", "90-140", (), 0.55),
        ("Cost -%,Cost +%", "10%,40%", (), 0.55),
        ("Low factor,High factor", "0.9,1.4", ("--answer", "range=cost"), 0.55),
        ("Cost min,Cost mode,Cost max", "0.9,1.05,1.4", (), 1 - 30**2 / (50 * 35)),
    ],
)
def test_a_range_in_any_form_gives_the_odds(header, cells, more, expected):
    table = f"Project,Cost,NPV,{header}\nRoof,100,90,{cells}\nPump,120,30,{cells}"
    assert chance(table, *more) == pytest.approx(expected, abs=0.02)


def test_a_most_likely_factor_makes_the_cost():
    table = "Project,Cost,NPV,Cost min,Cost mode,Cost max\nRoof,100,90,0.9,1.2,1.5\nPump,90,30,0.9,1,1.3"
    assert solved(table, "--budget", "110")[0] == [[30]]


def test_the_range_of_something_else_is_left_alone():
    table = "Project,Cost,NPV,Age range\nRoof,100,90,5-11\nPump,90,30,11-16"
    assert solved(table, "--budget", "110")[0] == [[90]]


@pytest.mark.parametrize(
    ("header", "cells", "answer", "best"),
    [
        ("Sitework", (8, 1, 0), "It is a further part", 7),
        ("Committed", (5, 0, 0), "It is in the cost", 16),
        ("Recommended", (6, 4, 4), "The budget is for", 13),
    ],
)
def test_small_amounts_beside_small_costs_are_asked_about(header, cells, answer, best):
    table = "Project,Cost,NPV,{}\nRoof,6,9,{}\nPump,4,3,{}\nGate,5,4,{}".format(header, *cells)
    assert answered(table, "--budget", "10", answer=answer) == [[best]]


@pytest.mark.parametrize(
    ("header", "first", "second", "answer", "best"),
    [
        ("Planned for", "2030", "2030", "Its earliest start", 9),
        ("Planned for", "2030", "2030", "Nothing", 13),
        ("Schedule", "2028-2030", "2030-2030", "Its start and its end", 9),
        ("Start,Handover", "2028,2030", "2030,2030", "Its end", 9),
    ],
)
def test_years_under_any_header_are_asked_about(header, first, second, answer, best):
    table = f"Project,Cost,NPV,{header}\nRoof,90,9,{first}\nPump,80,4,{second}"
    assert answered(table, *YEARS, answer=answer) == [[best]]


def test_years_outside_the_plan_are_not():
    table = "Project,Cost,NPV,Opened,Lease ends\nRoof,90,9,1994,2045\nPump,80,4,2011,2052"
    assert solved(table, *YEARS)[0] == [[13]]


def test_quarters_may_be_named_by_their_months():
    table = "Project,Jan-Mar 2028,Apr-Jun 2028,2029,NPV\nRoof,40,40,90,9\nPump,20,10,0,4"
    assert solved(table, "--per-period", "100")[0] == [[9]]


@pytest.mark.parametrize("header", ["Disc. %", "Risk-adjusted rate", "MARR (%)"])
def test_a_rate_for_each_project(header):
    table = f"Project,{header},CF0,CF1\nRoof,25%,-80,125\nPump,10%,-90,110"
    assert solved(table, "--budget", "100", "--discount-rate", "5%")[0] == [[20]]


def test_debits_and_credits_in_text():
    table = "Project,Cost,NPV\nRoof,120 Dr,9\nSale,30 Cr,1\nPump,60 Dr,4"
    assert solved(table, "--budget", "100")[0] == [[10]]


@pytest.mark.parametrize(
    ("header", "cells", "answer"),
    [("Priority", ("Should", "Must"), "These projects"), ("Remarks", ("Already completed", ""), "No")],
)
def test_a_word_that_may_be_a_rule(header, cells, answer):
    table = "Project,Cost,NPV,{}\nRoof,90,9,{}\nPump,80,4,{}".format(header, *cells)
    assert answered(table, "--budget", "100", answer=answer) == [[4]]


@pytest.mark.parametrize("budget", [("--budget", "1.2"), ("--per-period", "1.2/0.1", "--periods", "2")])
def test_a_budget_far_below_the_costs_is_asked_about(budget):
    table = "Project,Cost,NPV\nRoof,900000,9\nPump,800000,4\nGate,300000,2"
    assert answered(table, *budget, answer="Millions") == [[11]]
    assert answered(table, *budget, answer="The same unit") == [[0]]


def test_an_answer_to_no_question_is_refused():
    with pytest.raises(ProblemError, match='No question has the key "totl"'):
        solved("Project,Cost,NPV\nRoof,9,9", "--budget", "10", "--answer", "totl=years")


@pytest.mark.parametrize(
    ("header", "first", "second", "answer"),
    [
        ("Unit cost,Quantity", "30,4", "20,5", "Yes"),
        ("Cost,Our share %", "120,100", "200,50", "Yes"),
        ("Base cost,Contingency %", "100,20", "80,25", "It is a further part"),
        ("Total cost,External grant", "120,0", "150,50", "It is in the cost"),
    ],
)
def test_a_column_that_changes_the_cost_is_asked_about(header, first, second, answer):
    table = f"Project,NPV,{header}\nRoof,9,{first}\nPump,4,{second}"
    assert answered(table, "--budget", "100", answer=answer) == [[4]]


@pytest.mark.parametrize("header", [["Description", "Cost"], ["Project", "Estimate"], ["Scheme", "Capex"]])
def test_a_department_with_other_headers_is_not_dropped(header):
    data = workbook(
        Roads=[["Project", "Cost", "NPV"], ["Bypass", 60, 9], ["Ford", 70, 5]],
        Parks=[[*header, "NPV"], ["Lido", 40, 4], ["Kiosk", 45, 3]],
    )
    assert answered(data, "--budget", "100", answer="All") == [[13]]


def test_a_version_may_be_picked_among_rows_for_each_fund():
    rows = "Roof,Bonds,{0},{1},9\nRoof,Grant,{0},20,9\nPump,Bonds,{0},50,4\n"
    table = "Project,Fund,Cycle,Cost,NPV\n" + rows.format("Bid", 70) + rows.format("Board", 30)
    assert answered(table, "--budget", "100", answer="Only Board") == [[13]]


@pytest.mark.parametrize("cell", ["3", "Year 3"])
def test_a_start_year_may_be_counted(cell):
    table = f"Project,Start year,Cost,NPV\nRoof,{cell},90,9\nPump,{cell},80,4"
    assert solved(table, "--per-period", "100", "--periods", "3")[0] == [[9]]


def test_a_start_before_the_plan_is_asked_about():
    table = "Project,Start,End,Cost,NPV\nRoof,2026,2030,500,9\nPump,2028,2028,50,4"
    assert answered(table, *YEARS, answer="Yes") == [[9]]
    assert answered(table, *YEARS, answer="No") == [[4]]


def test_projects_across_need_only_a_plain_cost():
    table = "Bid,Roof,Pump,Gate\nAmount,90,50,40\nHomes,9,6,5\nLead,Al,Bo,Cy"
    assert solved(table, "--budget", "100", "--maximize", "Homes")[0] == [[11]]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Loss per year of delay", "10%", "50%"), ("Delay cost %", "10", "50"), ("Cost of delay", "5", "20")],
)
def test_each_project_may_have_its_own_loss_for_delay(header, first, second):
    table = f"Project,Cost,NPV,{header}\nRoof,100,50,{first}\nPump,100,40,{second}"
    assert answered(table, *YEARS, "--maximize", "NPV", answer="This") == [[85]]


def test_a_quantity_multiplies_the_price_and_its_range_but_no_other_part():
    table = "Project,Unit cost,Land,Qty,NPV,Cost accuracy\nRoof,40,20,2,90,±20%\nPump,60,0,2,30,±20%"
    more = ("--answer", "times:Qty=yes", "--column", "Land=cost_part")
    assert chance(table, *more) == pytest.approx(0.875, abs=0.02)


@pytest.mark.parametrize("months", ["202801,202802,202901", "001.2028,002.2028,001.2029"])
def test_months_as_ledgers_number_them(months):
    table = f"Project,{months},NPV\nRoof,40,40,90,9\nPump,20,10,0,4"
    assert solved(table, "--per-period", "100")[0] == [[9]]


def test_a_most_likely_factor_multiplies_each_year():
    table = "Project,2028,2029,NPV,Cost mode,Cost max\nRoof,50,50,9,1.2,1.5\nPump,50,40,3,1,1.4"
    assert solved(table, "--per-period", "55", "--maximize", "NPV")[0] == [[3]]


def test_ends_that_repeat_in_a_projects_rows_may_be_shares_of_it():
    table = "Project,Fund,Cost,NPV,Cost max\nRoof,Bonds,50,9,70\nRoof,Grant,50,9,70\nPump,Bonds,200,3,240"
    assert answered(table, "--budget", "110", answer="Each row") == [[9]]


@pytest.mark.parametrize(
    ("tab", "header"), [("Overview", ["Area", "Cost", "NPV"]), ("Funding", ["Source", "Amount", "Term"])]
)
def test_a_tab_that_is_no_departments_is_passed_over(tab, header):
    bids = [["Project", "Cost", "NPV"], ["Roof", 60, 9], ["Pump", 70, 5]]
    assert solved(workbook(**{tab: [header, ["North", 30, 14]], "Bids": bids}), "--budget", "100")[0] == [[9]]


@pytest.mark.parametrize(("header", "cell"), [("Growth rate", "25%"), ("Escalation %", "25")])
def test_a_yearly_amount_may_grow(header, cell):
    table = f"Project,Cost,Annual savings,Life,{header}\nRoof,100,100,2,{cell}"
    assert answered(table, "--budget", "100", "--discount-rate", "25%", answer="Yes") == [[60]]


def test_rates_below_one_percent():
    table = "Project,Discount rate (%),Year 0,Year 1\nRoof,0.5,-100,201"
    assert solved(table, "--budget", "100", "--discount-rate", "5%")[0] == [[100]]
