"""Funds, from bad input and tables to every analysis that must respect them."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tdmckp_core import ProblemError, make_problem, solve
from tdmckp_core.analysis.confidence.padding import padded
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.analysis.decision.revision import Revision, standing
from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.sensitivity.money import year_values
from tdmckp_core.analysis.sensitivity.new_limit import limit_choices
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.sensitivity.shadow_prices import divisible_gains
from tdmckp_core.analysis.variation import scaled_budgets, varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft import by_year, editing, funds, timing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables.update import first_import, newer_sheet
from tdmckp_core.model.funding import sources_and_uses
from tdmckp_core.model.judge import judge
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.solver import search
from tdmckp_core.solver.feasibility import Feasibility
from tdmckp_core.solver.ranked_list import ranked_list
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace import renaming, table_edits
from tdmckp_core.workspace.merging.changes import Edit, differences
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import Workspace
from tests.io.support import FILES, imported, printed
from tests.solver.calendar.test_funds_against_brute_force import draw_funds
from tests.support import FORMAT_3_CASES, case

WITH_FUNDS = [name for name, entry in FORMAT_3_CASES.items() if "'funds'" in str(entry["problem"]["budgets"])]


def town(**more):
    """The best plan is Main and Road: rates pay 8, and cash 2 + 3 of its 6. Well then lacks 3."""
    project = {"earliest_start": 1}
    return {
        "calendar": {"periods": ["2027", "2028"]},
        "budgets": {
            "cost": {
                "unit": "$M",
                "funds": [
                    {"name": "Water rates", "per_period": 8, "where": 'area = "Water"'},
                    {"name": "Grant", "total": 50, "where": 'area = "Roads"', "max_share": "80%"},
                    {"name": "Cash", "per_period": 6},
                ],
            }
        },
        "criteria": [{"name": "value", "sense": "max"}],
        "projects": [
            project | {"name": "Main", "area": "Water", "cost": 10, "value": 30},
            project | {"name": "Road", "area": "Roads", "cost": 15, "value": 40},
            project | {"name": "Well", "area": "Water", "cost": 4, "value": 5},
        ],
        **more,
    }


def changed(source, fund=None, project=None):
    source["budgets"]["cost"]["funds"][0] |= fund or {}
    source["projects"][0] |= project or {}
    return source


def decision_on(source):
    return decide(search.solve(parse_problem(source)), Workspace(draft_from_source(source)))


@pytest.mark.parametrize(
    ("fund", "project", "words"),
    [
        ({"name": "cash"}, {}, ['Fund "Cash"', "Two funds have this name", "Rename"]),
        ({"max_share": "120%"}, {}, ['Fund "Water rates"', "120%", "from 0% to 100%"]),
        ({"max_share": "cost / 8"}, {}, ["Main", "Water rates", "125%"]),
        ({"where": 'area = "Watr"'}, {}, ['Fund "Water rates"', "No project may use it", "remove the fund"]),
        ({"where": "areas = 3"}, {}, ['Fund "Water rates"', "Did you mean area"]),
        ({"where": "area = Water"}, {}, ['Fund "Water rates"', 'in quotes: area = "Water"']),
        ({"where": "Water"}, {}, ['Fund "Water rates"', 'in quotes: area = "Water"']),
        ({"where": "t > 0"}, {}, ["Water rates", "start time"]),
        ({"per_period": None}, {}, ['Fund "Water rates"', "limit is blank"]),
        ({"per_period": [1, 2, 3]}, {}, ['Fund "Water rates"', "3 limits"]),
        ({"wher": "1"}, {}, ['Fund "Water rates"', 'Did you mean "where"']),
        ({}, {"cost": {"Csh": 3}}, ["Main", 'no fund called "Csh"', 'Did you mean "Cash"']),
        ({}, {"cost": {"Cash": 3, "cash": 1}}, ["Main", "twice"]),
        ({}, {"cost": {"Cash": "soon"}}, ["Main", "not a number"]),
        ({}, {"cost": [3, -1]}, ["Main", "negative", "Earmark it"]),
    ],
)
def test_bad_input_has_its_place_cause_and_remedy(fund, project, words):
    with pytest.raises(ProblemError) as error:
        parse_problem(changed(town(), fund, project))
    assert [word for word in words if word not in str(error.value)] == []


def test_a_text_without_quotes_in_a_group_rule_is_shown_with_them():
    with pytest.raises(ProblemError, match='in quotes: area = "Roads"'):
        parse_problem(town(groups=[{"where": "area = Roads", "max": 1}]))


@pytest.mark.parametrize("typed", [{"limit": "90%"}, {"per_period": "-10%"}, {"per_period": "8; 90%"}])
def test_a_percentage_is_not_taken_for_the_money_of_a_fund(typed):
    draft = draft_from_source(town())
    entered = [replace(draft.funds[0], **typed), *draft.funds[1:]]
    with pytest.raises(ProblemError, match=r"Water rates.*is a share"):
        funds.set_funds(draft, draft.budgets[0], entered, range(3)).to_problem()


def test_a_sequence_refuses_funds_with_the_way_out():
    source = case("earmarked")["problem"]
    source["projects"] = [project | {"duration": 1} for project in source["projects"]]
    with pytest.raises(ProblemError, match="Plan with a calendar or with no clock"):
        parse_problem(source)


def test_a_project_that_no_fund_may_pay_for_is_named():
    source = town()
    source["budgets"]["cost"]["funds"].pop()
    assert "No fund may pay for Road, or only for a part." in search.solve(parse_problem(source)).notes[0]
    assert reasons(decision_on(source))[1].text == "The funds may not pay for all of it."


def test_who_pays_and_what_lapses():
    plan = solve(
        make_problem(pd.DataFrame(town()["projects"]), **{k: v for k, v in town().items() if k != "projects"})
    ).recommend()
    assert plan.funding().to_numpy().tolist() == [
        ["Main", "Water rates", 8, 0, 8],
        ["Main", "Cash", 2, 0, 2],
        ["Road", "Grant", 12, 0, 12],
        ["Road", "Cash", 3, 0, 3],
    ]
    uses = sources_and_uses(plan)[1]
    assert [(use.left, use.lapsed, use.has_by_period) for use in uses] == [
        (0, 8, [8, 8]),
        (38, 0, [50, 50]),
        (0, 7, [6, 6]),
    ]


def test_an_amount_beside_a_list_is_spent_evenly():
    source = changed(town(), project={"cost": {"Cash": 3, "Grant": [0, 8]}, "earliest_start": 0})
    assert judge(parse_problem(source), [0], [0]).funding().to_numpy()[:, 3:].tolist() == [[1.5, 1.5], [0, 8]]


def test_projects_may_repeat_with_no_clock():
    source = case("a-grant-needs-a-match")["problem"] | {"max_runs": "unlimited"}
    source["projects"] = [{"name": "Well", "cost": 4, "value": 5}]
    assert solve(parse_problem(source)).recommend().sequence == ["Well"] * 3


def test_reasons_and_conflicts_name_the_funds():
    assert reasons(decision_on(town()))[2].text.startswith(
        "Only Water rates and Cash can pay for it, and they are $3M short in 2028. It would push out Main"
    )
    source = changed(town(), project={"mandatory": True, "cost": 15.2})
    assert "Only Water rates and Cash can pay for it, and they are $1.2M short in 2028." in " ".join(
        search.solve(parse_problem(source)).notes
    )


def test_a_project_dropped_for_want_of_funds_has_the_shortage_as_its_reason():
    source = changed(town(adopted={"Main": "2028", "Well": "2028"}), {"per_period": 2})
    source["projects"][0]["cost"], source["projects"][2]["cost"] = 7, 70
    revision = Revision.of(judge(parse_problem(source), [0], [1]))
    lack = "Only Water rates and Cash can pay for part of it, and they are $69M short in 2028."
    assert list(map(revision.reason, revision.changes)) == [f"Otherwise the money runs out. {lack}"]
    assert standing(revision.plan.problem).endswith(lack)


def test_the_room_for_an_overrun_is_that_of_the_tightest_cut():
    found = overrun(decision_on(town()))
    assert found.headroom == pytest.approx(14 / 13 - 1)
    assert found.excesses == ("$300k from Water rates and Cash in 2028",)
    assert found.trimmed.sequence == ["Road"]


def test_odds_count_the_draws_that_the_funds_can_pay_for():
    problem = parse_problem(town(uncertainty=[{"column": "cost", "low": "0.9*cost", "high": "1.3*cost"}]))
    plan, draws = judge(problem, [0, 1], [1, 1]), Draws(problem)
    main, road = (run.costs[0] + draws.cost(run, 0) for run in plan.runs)
    lack = np.maximum(main - 8, 0) + 0.2 * road - 6
    odds = odds_of([plan])[0]
    assert odds.chance == pytest.approx((lack <= 0).mean(), abs=1e-3)
    assert odds.budgets[0].reserve == pytest.approx(np.quantile(lack, 0.8), abs=0.1)
    assert judge(padded(draws, [0.9] * 3), [0, 1], [1, 1]).broken


def test_what_if_changes_one_fund_or_all():
    problem, draft = parse_problem(town()), draft_from_source(town())
    choices = {choice.name: choice for choice in limit_choices(draft, problem, problem.budgets[0])}

    def limits(changes):
        return [float(fund.limit) for fund in varied(problem, changes).budgets[0].funds]

    assert limits(choices["Cash · 2028"].read("+3M").changes) == [16, 50, 15]
    assert limits(choices["Grant · In all"].read("-10%").changes) == [16, 45, 12]
    assert (
        limits(choices["All funds"].read("-50%").changes)
        == limits(scaled_budgets(problem, -50))
        == [8, 25, 6]
    )
    earmarked = parse_problem(case("earmarked")["problem"])
    assert (
        varied(earmarked, [Change("scale", "cost", "Main", 50)]).source["projects"][0]["cost"]["Rates"] == 12
    )


def test_in_which_fund_more_money_is_worth_most():
    source = changed(town(), {"per_period": [0, 10]})
    values = year_values(decision_on(source), SearchControl())
    assert (values.periods, values.worths) == (("Water rates", "Grant", "Cash"), (5, 0, 5))
    more = [[Change("period", "cost", value=1, period="2028", how="by", fund="Cash")]]
    more.append([Change("total", "cost", value=1, how="by", fund="Grant")])
    assert divisible_gains(parse_problem(town()), np.ones(1), more, SearchControl()) == pytest.approx(
        [1.25, 0]
    )


def test_no_valid_plan_is_made_up_where_the_funds_forbid_it():
    matrix = matrix_of(parse_problem(town()))
    assert Feasibility(matrix).plan_among(np.isfinite(matrix.options.start), 5) == "none"


def test_ranked_lists_and_swaps_keep_the_funds():
    swaps = 0
    for seed in range(40):
        source = draw_funds(seed)
        problem = parse_problem(source)
        if not len(result := search.solve(problem)):
            continue
        usual = ranked_list(problem, [1.0] * len(problem.summed_criteria))
        assert not [fault for fault in usual.broken if "short" in fault or "may" in fault]
        for reason in reasons(decide(result, Workspace(draft_from_source(source)))).values():
            assert not (reason.projects and judge(problem, reason.projects, reason.starts).broken)
            swaps += bool(reason.projects)
    assert swaps >= 10


@pytest.mark.parametrize("name", WITH_FUNDS)
def test_a_draft_and_its_workbook_hold_the_funds(name):
    draft = draft_from_source(case(name)["problem"])
    assert draft.to_problem() == parse_problem(case(name)["problem"])
    assert read_source(model_workbook(draft)).draft == draft


def test_funds_follow_renames_and_new_years():
    source = changed(town(), {"per_period": [8, 9]}, {"cost": {"Cash": [1, 2], "Grant": [3]}})
    draft = editing.rename_column(
        editing.rename_column(draft_from_source(source), "area", "Service"), "cost", "capex"
    )
    rates, grant, cash = draft.funds
    draft = funds.set_funds(
        draft, draft.budgets[0], [replace(cash, name="Cash: own"), rates, grant], [2, 0, 1]
    )
    draft = timing.set_periods(draft, "2028-2029")
    assert draft.cell(0, "capex") == "Cash: own: 1; 2 | Grant: 3;"
    assert (draft.funds[1].per_period, draft.funds[1].where) == ("9; 9", 'Service = "Water"')
    assert draft.to_problem().budgets[0].payers.earmarks == {0: ((0, (1, 2)), (2, (3,)))}
    assert timing.set_timing(draft, "together").to_problem().budgets[0].payers.earmarks == {
        0: ((0, 3), (2, 3))
    }


def test_scenarios_and_earmarks_follow_a_renamed_fund_but_not_into_another_fund():
    cut = Change("budget", "cost", value=-50, how="percent", fund="Cash")
    draft = draft_from_source(changed(town(), project={"cost": {"Cash": 3}}))
    work = Workspace(draft, scenarios=(Scenario("Cut", (cut,)),))
    for name in ("Grant", "Cash", "Own money"):  # The first is a slip, which is then put right.
        *others, cash = work.draft.funds
        work = renaming.set_funds(work, draft.budgets[0], [*others, replace(cash, name=name)], range(3))
    assert work.draft.cell(0, "cost") == "Own money: 3"
    after = varied(work.draft.to_problem(), work.scenarios[0].changes)
    assert [fund.limit for fund in after.budgets[0].funds] == [16, 50, 6]


@pytest.mark.parametrize(
    ("year", "typed", "paid"),
    [
        (0, "Grant: 5 | Cash: 1", [[5, 0], [1, 4]]),
        (1, "Grant: 3 | Cash: 1", [[0, 3], [6, 1]]),
        (0, "Grant: 6; 0 | Cash: 0; 4", [[6, 0], [0, 4]]),
        (0, "Grant: 6", [[6, 4]]),
    ],
)
def test_an_earmark_typed_into_a_year_keeps_the_spending_of_each_year(year, typed, paid):
    draft = draft_from_source(changed(town(), project={"cost": [6, 4], "earliest_start": 0}))
    shown = by_year.shown_columns(draft)
    first, *rows = by_year.spread_rows(draft, shown)
    first = tuple(
        typed if (c.column, c.year) == ("cost", year) else t for c, t in zip(shown, first, strict=True)
    )
    work, _ = table_edits.set_shown_rows(Workspace(draft), [first, *rows], range(3), draft.column("name"))
    assert judge(work.draft.to_problem(), [0], [0]).funding().to_numpy()[:, 3:].tolist() == paid


def test_a_grant_entered_under_cash_can_be_spent_first():
    draft = draft_from_source(town())
    rates, grant, cash = draft.funds
    assert funds.restricted_first(replace(draft, funds=(cash, rates, grant)), draft.budgets[0]) == draft


def test_a_report_gives_the_terms_of_the_funds(tmp_path):
    solve(parse_problem(changed(town(), {"carry_over": True}))).report(tmp_path / "plan.xlsx")
    said = str(list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Assumptions"].values))
    assert 'Water rates pays only where area = "Water" and carries over what it does not spend.' in said
    assert 'Grant pays only where area = "Roads" and pays at most 80% of a project.' in said


def test_an_import_lists_a_change_to_the_yearly_limit_of_a_fund():
    before, after = (draft_from_source(changed(town(), {"per_period": [8, last]})) for last in (8, 9))
    assert differences(before, after, {0: 0, 1: 1, 2: 2}, {}) == [
        Edit("", "Limit on Water rates in 2028", "8", "9")
    ]


def test_one_fund_for_each_district_that_is_open_to_the_ticked_projects():
    draft = imported("Name,District,Local,Cost,NPV\nA,N,x,5,9\nB,N,,4,8\nC,S,Yes,6,7\nD,S,no,9,1\n").draft
    draft = editing.set_budget(draft, replace(draft.budgets[0], limit="1"))
    draft = funds.with_first_fund(draft, budget := draft.budgets[0])
    assert funds.with_first_fund(draft, budget) == draft
    assert (funds.group_columns(draft), funds.tick_columns(draft)) == (["District"], ["Local"])
    draft = funds.with_fund_for_each(draft, draft.budgets[0], "District", "5", "Local")
    assert solve(draft.to_problem()).recommend().funding().to_numpy().tolist() == [
        ["A", "N", 5],
        ["C", "S", 5],
        ["C", "Main fund", 1],
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Name,Fund,Cost,NPV\nA,Bonds,6,9\nA,Grant,2,9\nB,Bonds,3,5\nC,Grant,4,7\n",
        "Name,Bonds,Grant,Total cost,NPV\nA,6,2,8,9\nB,3,,3,5\nC,,4,4,7\n",
        "Name,Bonds,Grant,NPV\nA,6,2,9\nB,3,,5\nC,,4,7\n",
    ],
)
def test_a_row_or_a_column_for_each_fund_is_earmarked(table):
    plan = printed(table, "--fund", "bonds=10", "--fund", "Grant=5", "--maximize", "NPV")[0]["plans"][0]
    assert [tuple(row.values()) for row in plan["funding"]] == [
        ("A", "Bonds", 6),
        ("A", "Grant", 2),
        ("B", "Bonds", 3),
    ]


def test_years_for_each_fund_are_earmarked():
    table = "Name,Bonds FY27,Bonds FY28,Grant FY27,Grant FY28,NPV\nA,0,6,2,0,9\nB,3,0,0,0,5\nC,0,0,4,4,7\n"
    plan = printed(table, "--fund-per-period", "Bonds=6", "--fund-per-period", "Grant=5/4")[0]["plans"][0]
    assert {(row["project"], row["fund"]): row["by_period"] for row in plan["funding"]} == {
        ("A", "Bonds"): [0, 6],
        ("A", "Grant"): [2, 0],
        ("B", "Bonds"): [3, 0],
    }


def test_a_fund_of_the_table_needs_a_limit_once_another_has_one():
    with pytest.raises(ProblemError, match='amounts to "Grant" too'):
        printed(FILES / "exports" / "a-limit-for-each-fund.csv", "--fund-per-period", "Bonds=656")


def test_options_say_what_a_fund_may_pay_for():
    table = "Name,Area,Local,Cost,NPV\nA,Water,,6,9\nB,Roads,x,6,8\nC,Roads,,6,7\n"
    options = ["--fund", "Rates=9", "--fund-where", 'Rates=Area = "Water"', "--fund", "Levy=20"]
    answer = printed(table, *options, "--fund-where", "Levy=Local", "--rank", "weights")[0]
    assert [(row["project"], row["fund"]) for row in answer["plans"][0]["funding"]] == [
        ("A", "Rates"),
        ("B", "Levy"),
    ]
    with pytest.raises(ProblemError, match="The funds are Rates and Levy"):
        printed(table, *options, "--fund-where", "Lewy=Local")


def test_a_newer_sheet_changes_the_earmarks_and_keeps_the_limits():
    def sheet(grant):
        return imported(
            f"Name,Fund,Cost,NPV\nA,Bonds,6,9\nA,Grant,{grant},9\nB,Bonds,3,5\n", {"funds": "all"}
        )

    first = first_import(sheet(2))
    work = first.workspace_for(first.imported)
    work = replace(
        work, draft=replace(work.draft, funds=tuple(replace(f, limit="7") for f in work.draft.funds))
    )
    draft = newer_sheet(sheet(4), work, {}).imported.draft
    assert (draft.cell(0, "Cost"), draft.funds) == ("Bonds: 6 | Grant: 4", work.draft.funds)


def test_the_workbook_has_a_sheet_of_project_fund_and_year(tmp_path):
    solve(parse_problem(town())).report(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "plan.xlsx").read_bytes()))
    assert ("Road", "Grant", "cost", "$M", 0, 12, 12) in list(book["Project by fund"].values)
    assert ("Cash", 12, 0, 5, 5, 0, 7) in [row[:7] for row in book["Sources and uses"].values]


def test_a_column_of_ticks_names_no_funds():
    assert imported("Name,State fund,Cost,NPV\nA,x,6,9\nB,,3,5\nC,x,4,7\n").funds == ()
    assert imported("Name,Fund,Cost,NPV\nA,Bonds,6,9\nB,Cash,3,5\nC,Cash,4,7\n").funds == ("Bonds", "Cash")
