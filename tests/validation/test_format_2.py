"""Calendars, budgets by period and groups: what they mean as a draft, and each way to get them wrong."""

from dataclasses import replace

import pytest

from tdmckp_core import ProblemError
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.warnings import warnings_for
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.io.sources import read_source
from tdmckp_core.model.judge import judge
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.support import FORMAT_2_CASES, case, problem_of


def source(main=(), **keys):
    return {
        "format": 2,
        "calendar": {"periods": ["FY27", "FY28"], "length": 12},
        "budgets": {"cost": {"per_period": 10}},
        "criteria": [{"name": "npv", "sense": "max", "formula": "20 - cost"}],
        "projects": [
            {"name": "Main", "cost": [4, 5], "area": "North", **dict(main)},
            {"name": "Lab", "cost": 3, "area": "South"},
        ],
        **keys,
    }


def budget(**keys):
    return source(budgets={"cost": keys})


def group(**keys):
    return source(groups=[{"by": "area", **keys}])


@pytest.mark.parametrize("name", FORMAT_2_CASES)
def test_a_problem_survives_a_draft_a_workbook_and_its_own_source(name):
    problem, draft = problem_of(name), draft_from_source(case(name)["problem"])
    assert draft.to_problem() == parse_problem(problem.source) == problem
    assert draft.to_source()["format"] == 2
    assert read_source(model_workbook(draft)).draft == draft


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (
            budget(per_period=[1, 2, 3]),
            r'Budget "cost": It has 3 limits.*2 periods \(FY27 to FY28\). Give one',
        ),
        (budget(per_period=[1, None]), "limit for FY28 is blank"),
        (budget(per_period=[1, "lots"]), 'For FY28: "lots" is not a number'),
        (budget(per_period=-1), "cannot be negative"),
        (budget(per_periode=1), 'Did you mean "per_period"'),
        (budget(unit="$"), "limit is blank"),
        (budget(total=9, carry_over=True), "no limit for each period"),
        (budget(per_period=9, inflation=3), "300% a period"),
        (budget(at_once=2, total=3), "both"),
        (budget(at_once=2), '"Main", column "cost": This is a list'),
        (source(calendar=None), "needs a calendar"),
        (
            source(calendar={"periods": 2, "length": 12, "step": 5}),
            "step: A step of 5 does not divide.*12 or 6 or 3",
        ),
        (source(calendar={"periods": 201}), "limit is 200"),
        (source(calendar={}), "periods: There are none"),
        (source(calendar={"periods": ["a", "a"]}), "twice"),
        (source(calendar={"periods": 2, "length": 0}), "above 0"),
        (source(calendar={"periods": 200, "length": 1e6, "step": 1}), "400,000,000 pairs.*longer step"),
        (source({"cost": []}), "0 amounts"),
        (source({"cost": [1, "soon"]}), '"Main", column "cost": "soon" is not a number'),
        (source(max_runs=2), "at most once"),
        (source({"max_runs": "unlimited"}), '"Main", column "max_runs".*at most once'),
        (group(sum="cost", min="115%"), "Group rule 1: .*from 0% to 100%"),
        (group(min="15%"), "share, but of no budget"),
        (group(min=0.5), "whole number"),
        (group(), "neither"),
        (group(only="Nort", max=1), 'Did you mean "North"'),
        (group(by="aera", max=1), 'Did you mean "area"'),
        (group(sum="gain", max=1), 'no budget, criterion or column called "gain"'),
        (case("paper")["problem"] | {"max_parallel": 2}, "needs a calendar"),
    ],
)
def test_mistakes_have_place_cause_and_remedy(problem, message):
    with pytest.raises(ProblemError, match=message) as caught:
        parse_problem(problem)
    assert all(mistake.place and mistake.remedy for mistake in caught.value.mistakes)


def test_a_list_is_its_sum_in_a_formula_and_sets_the_duration():
    plan = judge(parse_problem(source()), [0], [0])
    assert (plan.values, plan.finish) == ({"npv": 11}, 24)


def test_a_share_is_of_the_lesser_of_the_periods_and_the_total():
    shares = [
        group(sum="cost", min="15%") | {"budgets": {"cost": {"per_period": 10, "total": t}}} for t in (10, 40)
    ]
    assert [parse_problem(share).rows[0].limit for share in shares] == [1.5, 3]


def test_a_calendar_that_is_switched_off_counts_as_its_sums_and_loses_nothing():
    draft = draft_from_source(source({"latest_start": 0}, max_parallel=1))
    off = replace(draft, has_calendar=False)
    problem = off.to_problem()
    assert (problem.periods, problem.budgets[0].limit, problem.projects[0].costs) == ((), 20, (9,))
    assert replace(off, has_calendar=True) == draft


def test_without_a_calendar_its_rule_columns_are_ordinary_ones_as_in_format_1():
    paper = case("paper")["problem"]
    paper["projects"][0]["lag"] = "ask Works"
    draft = draft_from_source(paper)
    assert draft.to_problem() == problem_of("paper")
    assert (draft.to_source()["format"], draft.to_source()["projects"][0]["lag"]) == (1, "ask Works")
    assert 'The column "lag" is a rule only with a calendar, so it was not used.' in warnings_for(draft)


def test_states_are_refused():
    with pytest.raises(ProblemError, match="has a calendar"):
        solve(parse_problem(source()), states=True)


@pytest.mark.parametrize(("given", "finish"), [({}, 12), ({"duration": 3}, 3)])
def test_formulas_see_the_duration_that_a_calendar_assumes(given, finish):
    source = {
        "format": 2,
        "calendar": {"periods": 2, "length": 12},
        "budgets": {"cost": {"per_period": 9}},
        "criteria": [{"name": "wait", "sense": "min", "formula": "t + duration"}],
        "projects": [
            {"name": "Main", "cost": [2, 3], "mandatory": True},
            {"name": "Pump", "cost": "duration / 3", "mandatory": True, **given},
        ],
    }
    (plan,) = solve(parse_problem(source)).to_dict()["plans"]
    assert (plan["values"], plan["spent"]) == ({"wait": 24 + finish}, {"cost": 5 + finish / 3})
