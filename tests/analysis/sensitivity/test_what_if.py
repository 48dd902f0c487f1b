"""The budget curve, the tornado, sweeps and scenarios."""

import math
import random
import re
from dataclasses import replace
from decimal import Decimal

import pytest

from tdmckp_core.analysis.sensitivity.budget_curve import budget_curves, has_curves
from tdmckp_core.analysis.sensitivity.regret import (
    compare,
    consequences,
    solve_scenarios,
    suggested_scenarios,
)
from tdmckp_core.analysis.sensitivity.sweep import span_text, sweep, sweep_values
from tdmckp_core.analysis.sensitivity.tornado import tornado
from tdmckp_core.analysis.variation import input_columns, varied, with_cell_scaled
from tdmckp_core.analysis.what_if_search import Cancelled, SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.model.judge import judge, judge_named
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.scenarios import Change, Scenario
from tests.analysis.support import (
    decision_among,
    decision_on,
    discounted,
    named,
    shop,
    solved,
    timed_shop,
    two_years,
)
from tests.brute_force import draw_problem, every_plan


class CutShort(SearchControl):
    """Every search ends approximate, with its first plan only."""

    def search(self, problem, known=(), anchor=()):
        result = super().search(problem, known, anchor)
        plans = result.plans.take(result.plans.offsets[:1])
        return replace(result, plans=plans, status="approximate", stopped_by="time limit")


def steps(curve):
    return list(zip(curve.amounts.tolist(), curve.values.tolist(), strict=True))


def compared(decision, control=None, **scenarios):
    named = [Scenario(name, tuple(changes)) for name, changes in scenarios.items()]
    results = solve_scenarios(decision, list(scenarios.values()), control or SearchControl())
    return compare(decision, list(zip(named, results, strict=True)), control or SearchControl())


def regrets(comparison):
    return {plan.name: row for plan, row in zip(comparison.plans, comparison.regrets.tolist(), strict=True)}


def swept(source, span, control=None):
    values = sweep_values(source["parameters"]["rate"], *span)
    return sweep(decision_on(source), "rate", values, control or SearchControl())


def test_the_budget_curve_has_plans_that_the_front_drops():
    result = solved(shop())
    assert [6, 2] not in result.plans.values.tolist()
    curves = budget_curves(result, 0, SearchControl())
    npv, risk = curves.curves
    assert steps(npv) == [(0, 0), (2, 3), (4, 6), (5, 10), (7, 13), (9, 16), (11, 19)]
    assert (steps(risk), curves.top, curves.is_exact) == ([(0, 0)], 13, True)
    assert curves.finding(npv) == (
        "For npv, the best today is 16, and 1 less would still reach it. Another 1 would raise it by 3."
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_budget_curve_matches_a_list_of_every_plan(seed):
    source = draw_problem(random.Random(seed), most_projects=3, format_2=seed % 2 == 0)
    if not has_curves(parse_problem(source)):
        assert "%" in str(source.pop("groups"))
    result = solved(source)
    curves = budget_curves(result, 0, SearchControl())
    plans = every_plan({**source, "budgets": {**source["budgets"], "cost": curves.top}}).values()
    for column, curve in enumerate(curves.curves):
        expected = []
        for spent, loss in sorted((spent, values[column]) for values, spent in plans):
            if not expected or loss < expected[-1][1]:
                expected.append((spent, loss))
        assert curve.amounts.tolist() == [float(spent) for spent, _ in expected]
        assert curve.criterion.sign * curve.values == pytest.approx([float(loss) for _, loss in expected])
        runs = [re.findall(r"(p\d+)(?: ×(\d+))?", text) for text in curve.plans]
        named = [[name for name, count in plan for _ in range(int(count or 1))] for plan in runs]
        revalued = [judge_named(result.problem, names).vector[column] for names in named]
        assert revalued == pytest.approx(curve.values)


def test_the_budget_curve_shows_what_an_impossible_model_would_need():
    curves = budget_curves(solved(shop(min_distinct=3)), 0, SearchControl())
    assert curves.finding(curves.curves[0]) == "The cheapest plan that meets the rules needs 11."


def test_the_budget_curve_ends_today_where_the_model_fails_above_it():
    projects = [{"name": "A", "cost": 1, "duration": 1, "npv": "1 / (2 - t)", "risk": 0}]
    curves = budget_curves(
        solved(shop(projects=projects, budgets={"cost": 2}, max_runs="unlimited")), 0, SearchControl()
    )
    assert (curves.top, steps(curves.curves[1])) == (2, [(0, 0), (1, 0.5), (2, 1.5)])
    assert "division by zero" in curves.note


def test_work_that_was_cut_short_says_so_and_never_shows_less_than_the_front():
    curves = budget_curves(solved(shop()), 0, CutShort())
    npv = curves.curves[0]
    assert not curves.is_exact
    assert npv.values[npv.step_at(10)] == 16
    assert "the best found" in curves.finding(npv)
    assert not swept(discounted(), (0, 1), CutShort()).is_exact
    cut = compared(decision_on(shop()), CutShort(), cut=[Change("budget", "cost", value=7)])
    assert [front.is_exact for front in cut.fronts] == [True, False]


def test_cancelled_work_stops_and_has_no_answer():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.3:
            control.cancel.set()

    control = SearchControl(progress=progress)
    with pytest.raises(Cancelled):
        swept(discounted(), (0, 1), control)
    assert shares == sorted(shares)
    assert shares[-1] < 0.5


def test_the_tornado_values_a_project_that_is_outside_a_rules_group():
    source = discounted() | {"groups": [{"by": "area", "only": "North", "max": 1}]}
    source["projects"][0]["area"] = "North"
    found = tornado(judge(parse_problem(source), [1]), SearchControl())
    assert found.changes(found.movers(0)[0], 0) == pytest.approx((-9.6, 9.6))


def test_the_tornado_by_hand():
    found = tornado(judge(parse_problem(discounted()), [1]), SearchControl())
    assert found.base == (46,)
    assert [(swing.label, found.changes(swing, 0)) for swing in found.movers(0)] == [
        ("Late: payoff", pytest.approx((-9.6, 9.6))),
        ("Late: cost", pytest.approx((5, -5))),
        ("Late: duration", pytest.approx((150 / 1.25**1.8 - 96, 150 / 1.25**2.2 - 96))),
        ("rate", pytest.approx((150 / 1.225**2 - 96, 150 / 1.275**2 - 96))),
    ]
    assert found.breaches() == [
        ("Late: cost +10%", "The plan needs 55 of cost; the limit is 52."),
        ("Late: duration +10%", "Late finishes at 2.2; its deadline is 2.1."),
    ]


def test_a_cost_that_rises_exactly_to_the_budget_breaks_no_rule():
    projects = [
        {"name": "A", "cost": 0.7, "npv": 1, "risk": 0},
        {"name": "B", "cost": "0.1*7", "npv": 1, "risk": 0},
    ]
    assert (
        tornado(
            judge(parse_problem(shop(projects=projects, budgets={"cost": 1.47})), (0, 1)), SearchControl()
        ).breaches()
        == []
    )


def test_formulas_with_decimal_commas_and_columns_in_any_case_can_be_scaled():
    projects = [{"name": "A", "Cost": 1, "NPV": "=max(1,5; 0)", "risk": 0}]
    problem = varied(
        parse_problem(shop(projects=projects)), [Change("scale", "npv", value=v) for v in (100, -10)]
    )
    assert judge(problem, (0,)).vector == pytest.approx((2.7, 0))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_reading_one_project_again_gives_what_reading_all_does(example):
    problem = parse_problem(example.source())
    for row, name in enumerate(problem.project_names):
        for column in input_columns(problem, row)[:3]:
            assert with_cell_scaled(problem, row, column, 10) == varied(
                problem, [Change("scale", column, name, 10)]
            )
    for scenario in suggested_scenarios(judge(problem, [0], [0])):
        assert varied(problem, scenario.changes) != problem


def test_a_rule_or_criterion_that_is_a_formula_follows_the_scaled_cell():
    source = discounted(criteria=[{"name": "cost", "sense": "min", "formula": "2 * cost"}])
    source["projects"][1]["deadline"] = "duration + 0.1"
    problem = parse_problem(source)
    assert not judge(with_cell_scaled(problem, 1, "duration", 10), (1,)).broken
    dearer = judge(varied(problem, [Change("scale", "cost", value=10)]), (1,))
    assert (dearer.vector, dearer.amounts) == ((110,), (55,))


def test_each_kind_of_change_and_the_original_stays():
    problem = parse_problem(discounted())

    def late(*change):
        return judge(varied(problem, [Change(*change)]), (1,))

    assert late("parameter", "RATE", None, 0).vector == (100,)
    assert late("scale", "cost", None, -20).vector == (56,)
    assert late("scale", "npv", "Late", 50).vector == (69,)
    assert late("delay", "", "Late", 1).vector == pytest.approx((26.8,))
    assert late("drop", "", "Late").broken
    assert varied(problem, [Change("budget", "cost", value=0.3)]).budgets[0].limit == Decimal("0.3")
    assert problem.source == parse_problem(discounted()).source


@pytest.mark.parametrize(
    "change",
    [
        Change("budget", "staff"),
        Change("parameter", "tax"),
        Change("drop", project="Z"),
        Change("scale", "owner"),
    ],
)
def test_a_change_to_something_that_is_gone_is_refused_not_ignored(change):
    with pytest.raises(ProblemError, match="Remove this change"):
        varied(parse_problem(discounted()), [change])


def test_a_sweep_brackets_the_rate_at_which_the_recommendation_changes():
    found = swept(discounted(), (0, 0.5))
    assert [(span_text(s), s[0].best.projects) for s in found.stretches] == [
        ("0 to 0.35", (1,)),
        ("0.4 to 0.5", (0,)),
    ]
    assert found.finding == "Today's plan holds for rate 0 to 0.35. It changes between 0.35 and 0.4."
    assert found.points[-1].followed == pytest.approx((150 / 2.25 - 50,))


def test_a_sweep_goes_on_past_a_value_at_which_the_model_fails():
    first, second = swept(discounted(), (-1, 0)).points[:2]
    assert "division by zero" in first.fault
    assert second.best.vector == pytest.approx((150 / 0.01 - 50,))


def test_regret_by_hand_on_todays_scale():
    # Today npv spans 3 to 16 and risk 0 to 5. With A's npv halved, B + C at (9, 2) is best.
    decision = decision_on(shop())
    comparison = compared(
        decision, weak=[Change("scale", "npv", "A", -50)], cut=[Change("budget", "cost", value=6)]
    )
    gap = (4 / 13 - 1 / 5) / 2
    assert regrets(comparison) == {
        "Recommended": pytest.approx([0, (1 / 13 + 1 / 5) / 2, math.inf]),
        "Much lower risk": pytest.approx([gap, 0, 0]),
        "Highest npv": pytest.approx([(2 / 5 - 3 / 13) / 2, (3 / 5 - 2 / 13) / 2, math.inf]),
    }
    assert comparison.finding == (
        "“Recommended” breaks a rule in “cut”. "
        "The safest of these plans is “Much lower risk”: its worst regret is 5.4 points."
    )


def test_one_more_scenario_changes_no_other_regret():
    decision, weak = decision_on(shop()), [Change("scale", "npv", "A", -50)]
    alone = regrets(compared(decision, weak=weak))
    together = regrets(compared(decision, weak=weak, boom=[Change("scale", "npv", None, 900)]))
    assert alone == {name: together[name][:2] for name in alone}


def test_a_cut_that_spares_the_recommendation_gives_it_no_regret():
    # C scores above B, and is near-empty beside today's best npv of 16, though not beside the cut's 6.
    decision = decision_on(timed_shop())
    comparison = compared(decision, cut=[Change("budget", "cost", value=4)])
    assert comparison.fronts[1].best.projects == decision.recommended.projects
    assert comparison.worst_regrets[0] == 0


def test_with_one_criterion_regret_is_a_share_of_todays_value():
    decision = decision_on(discounted())
    comparison = compared(decision, dear=[Change("parameter", "rate", value=1)])
    # At 100%, Soon is worth 5 and Late −12.5. Today they are worth 38 and 46.
    assert named(comparison.plans[1]) == "Soon"
    assert list(regrets(comparison).values()) == [pytest.approx([0, 17.5 / 46]), pytest.approx([8 / 46, 0])]


def test_a_scenario_with_no_plan_is_explained_and_counts_against_none():
    comparison = compared(decision_on(shop(min_distinct=2)), broke=[Change("budget", "cost", value=1)])
    assert comparison.fronts[1].note.startswith("No plan meets the rules.")
    assert comparison.worst_regrets[0] == 0


class LatestOfTies(SearchControl):
    def search(self, problem, known=(), anchor=()):
        return replace(
            super().search(problem, known, anchor), plans=plans_of(problem, [judge(problem, [0], [1])])
        )


def test_another_schedule_with_the_same_values_is_no_change_of_recommendation():
    source = two_years(parameters={"rate": 1}, projects=[{"name": "A", "cost": 1, "npv": "rate + 1"}])
    today = decision_among([judge(parse_problem(source), [0], [0])])
    assert len(sweep(today, "rate", [0, 1, 2], LatestOfTies()).stretches) == 1


def test_a_scenario_cut_short_never_calls_a_plan_best_that_todays_beats():
    class Poor(SearchControl):
        def search(self, problem, known=(), anchor=()):
            return decision_among([judge(problem, [1])]).result

    decision = decision_on(shop())
    found = compared(decision, Poor(), more=[Change("budget", "cost", value=10.5)])
    assert found.fronts[1].best == decision.recommended
    assert found.finding.endswith("in these scenarios: no better plan was found.")


def test_each_scenario_says_what_becomes_of_the_plan_and_what_to_do_instead():
    decision = decision_on(two_years())
    lean, poor = [Change("period", "cost", value=7, period="FY1")], [Change("scale", "npv", "Van", -50)]
    _, *fronts = compared(decision, lean=lean, poor=poor).fronts
    assert [" ".join(consequences(decision.chosen, front)) for front in fronts] == [
        "“Recommended” is not allowed. It is over budget by 3 in FY1. "
        "The best plan there drops Van. Against today, that is a drop of 4 in npv.",
        "“Recommended” is still allowed, with a drop of 2 in npv. It is the best plan there.",
    ]


def test_the_tornado_of_a_long_plan_tries_the_largest_projects():
    projects = [{"name": f"P{k}", "cost": k, "npv": 200 - k, "risk": 0} for k in range(1, 151)]
    plan = judge(parse_problem(shop(projects=projects, budgets={"cost": 20_000})), range(150))
    found = tornado(plan, SearchControl())
    assert {swing.project for swing in found.swings} == {f"P{k}" for k in (*range(1, 11), *range(141, 151))}
    assert found.movers(0)[0].label == "P1: npv"
