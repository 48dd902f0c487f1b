"""Reading another limit as a planner types it."""

import pytest

from tdmckp_core.analysis.sensitivity.new_limit import limit_choices
from tdmckp_core.analysis.sensitivity.regret import suggested_scenarios
from tdmckp_core.analysis.variation import change_text, varied
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge
from tests.analysis.support import two_years

PROJECTS = [{"name": f"p{k}", "cost": 9000, "npv": 1} for k in range(8)]


def choices(**budget):
    draft = draft_from_source(two_years(projects=PROJECTS, budgets={"cost": {"unit": "$000", **budget}}))
    problem = draft.to_problem()
    return {choice.name: choice for choice in limit_choices(draft, problem, problem.budgets[0])}


@pytest.mark.parametrize(
    "text", ["40M", "$40m", "40000", " 40,000,000 ", "+10M", "+ 10000", "40,000", "$40M in all"]
)
def test_each_way_to_write_an_amount_means_the_same(text):
    [only] = choices(total=30000).values()
    limit = only.read(text)
    assert (limit.echo, limit.warnings) == ("Read as $40M in all.", ())
    assert varied(only.problem, limit.changes).budgets[0].total == 40000


@pytest.mark.parametrize(
    ("name", "text", "per_period", "total", "echo"),
    [
        ("Every year", "9M", (9000, 9000), 15000, "$9M a year, $15M in all"),
        ("Every year", "$9M a year", (9000, 9000), 15000, "$9M a year, $15M in all"),
        ("Every year", "−1M", (7000, 9000), 15000, "$7M to $9M a year, $15M in all"),
        ("Every year", "-10%", (7200, 9000), 13500, "$7.2M to $9M a year, $13.5M in all"),
        ("FY2", "+10%", (8000, 11000), 15000, "$11M in FY2, $15M in all"),
        ("FY1", "0", (0, 10000), 15000, "$0 in FY1, $10M in all"),
        ("In all", "12M", (8000, 10000), 12000, "$12M in all"),
    ],
)
def test_one_period_every_period_or_the_total(name, text, per_period, total, echo):
    choice = choices(per_period=[8000, 10000], total=15000)[name]
    limit = choice.read(text)
    budget = varied(choice.problem, limit.changes).budgets[0]
    assert (budget.per_period, budget.total, limit.echo) == (per_period, total, f"Read as {echo}.")


@pytest.mark.parametrize(
    ("text", "message"),
    [("lots", "not a number"), ("+", "not a number"), ("10%", "needs a sign"), ("-9M", "less than nothing")],
)
def test_what_cannot_be_read_says_why(text, message):
    with pytest.raises(ProblemError, match=message):
        choices(per_period=8000)["FY1"].read(text)


def test_a_limit_a_thousand_times_off_is_caught():
    [warning] = choices(per_period=8000)["Every year"].read("8").warnings
    assert "same unit" in warning


@pytest.mark.parametrize(
    ("name", "text", "per_period"),
    [
        ("Every year", "−20%", (4000, 4000)),
        ("Every year", "-1M", (4000, 4000)),
        ("FY2", "+10%", (5000, 5500)),
    ],
)
def test_a_change_with_a_sign_follows_the_budget(name, text, per_period):
    changes = choices(per_period=8000)[name].read(text).changes
    assert varied(choices(per_period=5000)[name].problem, changes).budgets[0].per_period == per_period


def test_the_suggested_cut_is_off_whatever_the_budget_has_become():
    before, after = (choices(per_period=limit)["FY1"].problem for limit in (8000, 5000))
    cut = suggested_scenarios(judge(before, []))[0]
    assert varied(after, cut.changes).budgets[0].per_period == (4000, 4000)
    assert change_text(after, cut.changes[0]) == "the cost budget is 20% lower in all"
