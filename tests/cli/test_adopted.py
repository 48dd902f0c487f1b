"""A cut, asked for with options."""

import json

import pytest

from tdmckp_core import ProblemError, load_problem, solve
from tdmckp_core.cli.solving import solve_file
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.validation import parse_problem
from tests.support import case

SHEET = """Project,Category,Approved,Begins,Rank,Score,2027,2028,2029
School,Growth,yes,2027,3,5,600,600,
Roof,Repair,yes,2029,2,1,,400,
Alarms,Safety,no,,4,9,,150,150
Fleet,Repair,yes,2028,1,0,,100,
"""
CUT = {"adopted": "dates", "per_period": ("100%/92%/400%",), "fewest_changes": ("money", "projects")}


@pytest.fixture
def sheet(tmp_path):
    (path := tmp_path / "plan.csv").write_text(SHEET)
    return path


def opened(path, **options):
    return open_file(path, TableOptions(**{"columns": ("Approved=note", "Begins=note"), **options}))


def printed(capsys, path, **table):
    request = {"file": path, "states": False, "time_limit": None, "weights": (), "targets": ()}
    options = vars(TableOptions(as_json=True, **{"columns": ("Approved=note", "Begins=note"), **table}))
    solve_file(request | {"method": "weights", "confidence": None} | options)
    return json.loads(capsys.readouterr().out)


def test_a_cut_moves_the_least(sheet, capsys):
    answer = printed(capsys, sheet, **CUT, keep=("adopted_start = 0",))
    assert (answer["status"], answer["criteria"]) == ("exact", ["money moved", "projects changed"])
    [plan] = answer["plans"]
    assert plan["values"] == {"money moved": 100, "projects changed": 1}
    assert plan["changes"] == [{"project": "Fleet", "change": "moved", "from": 1, "to": 2}]
    assert plan["spent_by_period"] == {"cost": [600, 1150, 250]}


@pytest.mark.parametrize(
    ("shares", "limits"),
    [("100%", [600, 1250, 150]), ("100%/92%/700", [600, 1150, 700]), ("+10%/-8%/−50%", [660, 1150, 75])],
)
def test_shares_are_of_what_the_plan_spends(sheet, shares, limits):
    problem = opened(sheet, adopted="dates", per_period=(shares,)).problem
    assert list(problem.budgets[0].per_period) == limits


def test_the_whole_of_its_own_spending_changes_nothing(sheet, capsys):
    answer = printed(capsys, sheet, adopted="dates", per_period=("100%",), fewest_changes=("projects",))
    assert [(plan["values"], plan["changes"]) for plan in answer["plans"]] == [({"projects changed": 0}, [])]


@pytest.mark.parametrize(
    ("column", "starts"), [("Approved", {0: 0, 1: 1, 3: 1}), ("Begins", {0: 0, 1: 2, 3: 1})]
)
def test_a_column_can_be_the_adopted_plan(sheet, column, starts):
    assert opened(sheet, adopted=column, per_period=("100%",)).problem.adopted.starts == starts


def test_with_no_clock_a_total_can_be_a_share(sheet):
    problem = opened(sheet, adopted="Approved", budgets=("95%",), fewest_changes=("money",)).problem
    assert problem.budgets[0].total == 1615
    assert solve(problem).recommend().changes()[["project", "change"]].values.tolist() == [
        ["Fleet", "dropped"]
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"per_period": ("92%",), "maximize": ("Score",)},
            "The share .*92% needs an adopted plan.*--adopted",
        ),
        ({"per_period": ("900",), "fewest_changes": ("money",)}, "--fewest-changes needs an adopted plan"),
        (CUT | {"keep": ('Category = "Saftey"',)}, "--keep: .*holds for no adopted project"),
        (CUT | {"keep": ('Kind = "Safety"',)}, '--keep: "Kind" is an unknown name'),
        (CUT | {"per_period": ("-120%",)}, "--per-period: -120% would leave less than nothing"),
        (CUT | {"adopted": "Category"}, 'Row 2.*Category.*"Growth" is neither yes nor no'),
        (CUT | {"adopted": "Agreed"}, "--adopted: .*Agreed"),
    ],
)
def test_bad_options_are_named(sheet, options, message):
    with pytest.raises(ProblemError, match=message):
        opened(sheet, **options)


def test_protected_work_that_breaks_the_cut_is_named_with_its_year(sheet):
    result = solve(opened(sheet, **CUT, keep=('Category <> "Safety"',)).problem).to_dict()
    assert result["status"] == "exact"
    result = solve(opened(sheet, **CUT | {"per_period": ("100%/80%/100%",)}, keep=("cost > 0",)).problem)
    cause, remedy = result.to_dict()["notes"]
    assert cause == "Protected work needs 1,250 of cost in 2028, and the limit is 1,000."
    assert "raise the limit by 250 or more" in remedy


def test_the_official_ranking_is_the_ranked_list(sheet, capsys):
    answer = printed(capsys, sheet, budgets=("1000",), maximize=("Score",), ranked_by="Rank")
    usual = answer["ranked_list"]
    # Fleet is worth nothing but comes first, and School does not fit.
    assert (usual["sequence"], usual["values"]) == (["Roof", "Alarms", "Fleet"], {"Score": 10})
    assert usual["ranked_by"] == "Rank"


def test_options_work_on_a_problem_file(tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps(case("ties-stay-put")["problem"]))
    options = TableOptions(per_period=("100%/100%/50%",), fewest_changes=("projects",), keep=("value = 9",))
    frame = solve(open_file(path, options).problem).recommend().changes()
    assert frame[["project", "change"]].values.tolist() == [["Fleet", "dropped"]]
    assert solve(load_problem(path)).recommend().changes().empty


def test_money_that_comes_in_does_not_hide_the_year_that_protected_work_breaks():
    projects = [{"name": "School", "cost": [10]}, {"name": "Sale", "cost": [-2]}]
    source = {
        "calendar": {"periods": ["2027", "2028"]},
        "budgets": {"cost": {"per_period": 7}},
        "criteria": [{"name": "changed", "sense": "min", "changes": "projects"}],
        "projects": projects,
        "adopted": {"School": 0, "Sale": 1},
        "groups": [{"where": "adopted_start = 0", "changes": "projects", "max": 0}],
    }
    cause, remedy = solve(parse_problem(source)).to_dict()["notes"]
    assert (
        cause
        == "Protected work needs 8 of cost in 2027, net of the most that can come in, and the limit is 7."
    )
    assert remedy.startswith("That is for School. To mend this conflict, raise the limit by 1 or more")


def test_the_sheets_dates_can_take_a_cut_of_the_total(sheet):
    problem = opened(sheet, adopted="dates", budgets=("90%",)).problem
    assert (len(problem.periods), problem.budgets[0].total) == (3, 1800)


def test_a_budgets_mistake_is_not_blamed_on_the_changes_that_count_it(sheet):
    source = opened(sheet, **CUT).problem.source
    groups = [{"changes": "cost", "max": 500}]
    with pytest.raises(ProblemError, match="Its limit is blank") as refusal:
        parse_problem({**source, "budgets": {"cost": {}}, "groups": groups})
    assert len(refusal.value.mistakes) == 1
