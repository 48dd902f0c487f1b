"""What the charts of the Decide and What-if pages draw."""

import numpy as np
import pytest

from tdmckp_core.analysis.sensitivity.budget_curve import budget_curves
from tdmckp_core.analysis.sensitivity.regret import compare, solve_scenarios
from tdmckp_core.analysis.sensitivity.tornado import tornado
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.charts.decision import place_figure, positions, timelines_figure
from tdmckp_core.charts.plots import distinct_points
from tdmckp_core.charts.what_if import budget_figure, scenarios_figure, tornado_figure
from tdmckp_core.model.judge import judge
from tdmckp_core.workspace.scenarios import Change, Scenario
from tests.analysis.support import PEAKS, RISK_AND_HEIGHT, decision_on, discounted, shop
from tests.support import case


def test_better_is_always_to_the_right():
    assert positions(RISK_AND_HEIGHT, PEAKS, PEAKS).tolist() == [[1, 0], [0.75, 0.5], [0, 1]]
    assert positions(RISK_AND_HEIGHT, PEAKS[:1], PEAKS[:1]).tolist() == [[1, 1]]


def test_thinning_keeps_a_lone_point_beside_a_crowd():
    points = np.vstack([np.random.default_rng(0).random((5000, 2)), [[10, 10]]])
    kept = distinct_points(points, 20)
    assert len(kept) <= 10
    assert 5000 in kept


def test_the_chosen_plan_is_drawn_last_at_its_place():
    profile = place_figure(decision_on(case("paper")["problem"])).data[-1]
    assert (profile.name, profile.x) == ("Recommended", pytest.approx((10 / 13, 0.25, 1)))
    scatter = place_figure(decision_on(shop())).data[-1]
    assert (scatter.x, scatter.y) == ((3,), (13,))


def test_with_no_clock_a_project_has_one_column_in_every_plan():
    decision = decision_on(shop())
    bars = timelines_figure(decision.shortlist).data[0]
    assert set(zip(bars.text, bars.base, strict=True)) == {("A", 0), ("C", 1), ("B", 2)}


def test_the_tornado_marks_bars_that_break_a_rule():
    problem = decision_on(discounted()).problem
    figure = tornado_figure(tornado(judge(problem, (1,)), SearchControl()), problem.criteria[0], 0)
    assert figure.layout.yaxis.ticktext[1] == "Late: cost"
    assert figure.data[1].text[:2] == ("+9.6", "−5 ⚠")


def test_users_text_is_never_markup_in_a_chart():
    source = shop()
    source["projects"][0]["name"] = "<i>R&D</i>"
    decision = decision_on(source)
    problem, curves = decision.problem, budget_curves(decision.result, 0, SearchControl())
    (cut,) = solve_scenarios(decision, [[Change("budget", "cost", value=7)]], SearchControl())
    for figure in (
        place_figure(decision),
        timelines_figure(decision.shortlist),
        budget_figure(curves, curves.curves[0]),
        tornado_figure(tornado(judge(problem, (0,)), SearchControl()), problem.criteria[0], 0),
        scenarios_figure(compare(decision, [(Scenario("<i>cut</i>"), cut)], SearchControl()), 1, 0),
    ):
        drawn = str(figure.to_dict())
        assert "&lt;i&gt;R&amp;D" in drawn
        assert "<i>" not in drawn
