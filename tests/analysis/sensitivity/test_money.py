"""More or less money, each year's worth, and overruns."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from tdmckp_core.analysis.sensitivity.money import money_cases, scaled_money, year_values
from tdmckp_core.analysis.sensitivity.overruns import overrun, overspending
from tdmckp_core.analysis.variation import change_text, varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.scenarios import Change
from tests.analysis.support import decision_among, decision_on, discounted, scheduled, shop, solved, two_years
from tests.solver.calendar.brute_force import Listing, draw_calendar, exact

RICH = {"per_period": [10, 30], "total": 32, "carry_over": True, "inflation": 0.1, "unit": "crates"}


class Unproven(SearchControl):
    def search(self, problem, known=(), anchor=()):
        return replace(super().search(problem, known, anchor), status="approximate")


@pytest.mark.parametrize(
    ("change", "per_period", "total", "text"),
    [
        (Change("budget", "COST", value=16), (5, 15), 16, "16 crates in all"),
        (Change("period", "cost", value=7, period="FY2"), (10, 7), 32, "7 crates in FY2"),
        (Change("period", "cost", value=7), (7, 7), 32, "7 crates in each period"),
        (Change("total", "cost", value=20), (10, 30), 20, "20 crates in all"),
    ],
)
def test_a_change_of_limit_keeps_the_rest_of_the_budget(change, per_period, total, text):
    problem = parse_problem(two_years(budgets={"cost": RICH}))
    expected = replace(problem.budgets[0], per_period=tuple(map(Decimal, per_period)), total=Decimal(total))
    assert varied(problem, [change]).budgets == (expected,)
    assert change_text(problem, change).endswith(text)


def test_a_period_that_is_gone_is_refused():
    for source in (two_years(), shop()):
        with pytest.raises(ProblemError, match="Remove this change"):
            varied(parse_problem(source), [Change("period", "cost", value=1, period="FY9")])


def test_a_list_of_costs_scales_as_a_whole_and_again():
    dearer = varied(parse_problem(two_years()), [Change("scale", "cost", value=v) for v in (10, 100)])
    assert scheduled(dearer, Pipe=0).by_period(0) == [15.4, 4.4]


def test_more_and_less_money_by_hand():
    cases = money_cases(decision_on(two_years()), SearchControl(), (-10, 5, 40))
    assert [(case.sentence, case.is_proven) for case in cases] == [
        ("With 10% less money, the best plan has a drop of 9 in npv.", True),
        ("With 5% more money, no plan does better.", True),
        ("With 40% more money, the best plan has a rise of 3 in npv.", True),
    ]
    [none] = money_cases(decision_on(shop(min_distinct=2)), SearchControl(), (-90,))
    assert none.sentence.startswith("With 90% less money, no plan meets the rules.")


def test_filters_hold_under_another_budget():
    [case] = money_cases(decision_on(shop(), filters=Filters(exclude=("C",))), SearchControl(), (-50,))
    assert case.plan.sequence == ["A"]


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_for_more_money_is_the_best_of_every_plan(seed):
    source = draw_calendar(seed)
    if not len(solved(source)):
        return
    decision = decision_on(source)
    decision = decision_on(source, preferences=replace(decision.ranked.preferences, allow_near_empty=True))
    [case] = money_cases(decision, SearchControl(), (50,))
    cost = source["budgets"]["cost"]
    cost |= {key: (np.array(cost[key]) * 1.5).tolist() for key in cost.keys() & {"total", "per_period"}}
    listing, worth = Listing(source), decision.ranked.unit_worth
    scores = [np.array(vector, float) @ worth for vector in listing.front()]
    assert case.is_proven
    assert bool(case.plan) == bool(scores)
    if case.plan:
        assert listing.is_valid(dict(zip(case.plan.sequence, map(exact, case.plan.starts), strict=True)))
        assert case.plan.vector @ worth == pytest.approx(max(scores))


def test_a_difference_is_not_proven_unless_todays_plan_is_proven_best_too():
    poor = decision_among([scheduled(parse_problem(two_years()), Van=0)])
    assert not money_cases(poor, SearchControl(), (10,))[0].is_proven
    [case] = money_cases(decision_on(two_years()), Unproven(), (40,))
    assert (case.is_proven, case.sentence) == (
        False,
        "With 40% more money, the best plan found has a rise of 3 in npv.",
    )


def test_the_year_in_which_money_is_worth_most():
    source = two_years()
    source["projects"].append({"name": "Kit", "cost": 1, "npv": 0.5, "earliest_start": 1})
    source["projects"][3]["npv"] = 1
    found = year_values(decision_on(source), SearchControl())
    assert found.worths == pytest.approx((0, 0.5))
    assert (
        found.sentence
        == "Money is worth most in FY2. With 1 more in FY2, the best plan has a rise of 0.5 in npv."
    )
    assert year_values(decision_on(shop()), SearchControl()) is None


def test_without_proof_each_years_worth_is_an_estimate_from_divisible_projects():
    projects = [
        {"name": "Early", "cost": 20, "npv": 60, "latest_start": 0},
        {"name": "Late", "cost": 20, "npv": 10, "earliest_start": 1},
    ]
    found = year_values(decision_on(two_years(projects=projects)), Unproven())
    assert (found.is_proven, found.worths) == (False, pytest.approx((3, 0.5)))
    assert found.finding.startswith("By an estimate, money is worth most in FY1")


def test_an_overrun_names_the_years_and_a_way_to_fit():
    found = overrun(decision_on(two_years()))
    assert found.sentences == (
        "If every project costs 10% more, the plan is over by 1 in FY1 and 1 in FY2.",
        "One way to fit is to drop Van and Roof: a drop of 13 in npv.",
        "It has next to no room for an overrun.",
    )
    assert (found.trimmed.sequence, found.trimmed.broken) == (["Pipe"], ())


def test_an_overrun_that_fits_still_moves_formulas_that_use_the_cost():
    assert overrun(decision_on(discounted()), 2).sentences == (
        "If every project costs 2% more, the plan still fits, with a drop of 1 in npv.",
        "Costs can rise by 4% before a limit is passed.",
    )


def test_with_carry_over_only_the_running_sum_can_be_overspent():
    problem = parse_problem(two_years(budgets={"cost": {"per_period": 10, "carry_over": True, "total": 21}}))
    assert overspending(scheduled(problem, Pipe=0, Roof=1, Van=1)) == []
    assert overspending(scheduled(problem, Pipe=0, Roof=1, Van=1, Lab=0)) == [
        "1 in FY1",
        "4 from FY1 to FY2",
        "3 in all",
    ]


def test_more_money_does_harm_where_it_raises_a_floor():
    table = [("Star", "A", 10, 9), ("Small", "B", 4, 1), ("Waste", "B", 1, -2)]
    projects = [dict(zip(("name", "team", "cost", "npv"), row, strict=True)) for row in table]
    floors = [{"by": "team", "sum": "cost", "min": "20%"}]
    found = year_values(decision_on(two_years(projects=projects, groups=floors)), SearchControl())
    assert (found.worths, found.has_rising_shares) == (pytest.approx((-2, -2)), True)


def test_less_budget_for_a_column_does_not_read_as_lower_costs():
    source = two_years(budgets={"cost": {"per_period": 10}, "crews": {"at_once": 9}})
    source["projects"] = [project | {"crews": 1} for project in source["projects"]]
    assert list(scaled_money(parse_problem(source), [-10])) == ["10% less budget for cost"]
