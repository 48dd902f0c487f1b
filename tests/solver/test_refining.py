"""HiGHS on a few freed projects at a time: its plans are valid, and it moves fronts of real size."""

import numpy as np
import pytest

from benchmarks.calendars import Baselines
from benchmarks.plans import cut, least_disturbance, sources
from benchmarks.portfolios import knapsack, with_rules
from tdmckp_core import solve
from tdmckp_core.analysis.decision.baseline import gain_over_list
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.solver import search
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.neighbourhoods import Aim, Guide, Neighbourhoods, point_of
from tdmckp_core.solver.calendar.refining import Refiner
from tdmckp_core.solver.calendar.relaxation import Relaxation
from tdmckp_core.solver.calendar.table import criterion_count
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.engine import engine_for
from tdmckp_core.solver.labelling import engine as labelling
from tdmckp_core.solver.steps import finish
from tdmckp_core.solver.tuning import TUNING, Reach
from tdmckp_core.solver.turns import TURN_WORK, gain, take_turns
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import Workspace
from tests.solver.calendar.test_against_brute_force import drawn


def refined(source, turns):
    """The front that narrow turns reach with no other method."""
    tabulation = finish(tabulate(parse_problem(source), 1e9))
    front = Front(tabulation.table, tabulation.is_valid)

    def take(plans):
        front.add(plans.copy())
        yield 1

    refiner = Refiner(
        Relaxation(front.table), lambda: (front.points[:, :-1], front.plans.__getitem__), take, 0
    )
    for _ in range(turns):
        finish(refiner.turns[0]())
    return tabulation.plans(front.plans).values


@pytest.mark.parametrize("freed", [3, 1_000])
def test_a_neighbourhood_keeps_every_rule_and_the_whole_one_has_the_optimum(freed):
    moved = 0
    for seed in range(40):
        listing, efficient = drawn(seed)
        if not efficient:
            continue
        problem, random = parse_problem(listing.source), np.random.default_rng(seed)
        tabulation = finish(tabulate(problem, 1e9))
        table, count = tabulation.table, criterion_count(tabulation.table)
        neighbourhoods, guide = Neighbourhoods(table, random), Guide(*np.zeros((2, len(table.project))))
        no_limits, weights = np.full(count, np.inf), random.uniform(0.2, 1, count)
        whole = Reach(1_000, 10_000, 60, is_thorough=False)
        poor = finish(neighbourhoods.rounding(Aim(np.zeros(count), no_limits), guide, whole))[-1]
        reach = Reach(freed, 10_000, 60, is_thorough=False)
        plans = finish(neighbourhoods.around(poor, Aim(weights, no_limits), guide, reach))
        assert all(map(tabulation.is_valid, plans))
        costs = point_of(table, np.vstack([poor, plans])) @ weights
        assert (np.diff(costs) <= 1e-9).all()
        moved += len(plans) > 0
        if freed > len(table.project):
            values = np.array(efficient, float)
            timed, units = int(problem.minimize_time), tabulation.units
            best = (
                values[:, :timed] @ weights[:timed] + values[:, timed:] * units @ weights[1 : 1 + len(units)]
            )
            assert costs[-1] == pytest.approx(best.min(), rel=1e-3, abs=1e-6)
    assert moved >= 10


@pytest.mark.parametrize("pose", [dict, least_disturbance])
def test_a_narrow_front_gets_its_ends_and_its_middle(pose):
    source = pose(cut(300, seed=3))
    ours, baselines = -refined(source, 60), Baselines(source)
    span = np.ptp(ours, axis=0)
    for shares in ([1, 0], [0.5, 0.5], [0, 1]):
        weights = shares / span
        assert (ours @ weights).min() - baselines.best(1e3 * weights, 2) @ weights < 0.03


def test_with_no_clock_highs_fills_many_budgets():
    source = sources(150, 12, seed=3)
    engine = engine_for(parse_problem(source), states=False, memory_limit=1e9)
    [best] = -Baselines(source).best(np.ones(1), 2, gap=1e-4)
    for _ in range(300):
        engine.advance()
        if (result := engine.result("time limit")).plans.values.max() >= 0.999 * best:
            break
    assert result.plans.values.max() >= 0.999 * best
    assert not plan_at(result.problem, result.plans, 0).broken


def test_plans_from_highs_leave_an_exact_front_as_it_is(monkeypatch):
    problem = parse_problem(with_rules(90, has_clock=False))
    alone = search.solve(problem, None)
    monkeypatch.setattr(labelling, "_LARGE", 0)
    helped = search.solve(problem, None)
    assert (helped.status, helped.resolution) == ("exact", None)
    np.testing.assert_array_equal(helped.plans.values, alone.plans.values)


@pytest.mark.parametrize("limit", [0, 0.05, 0.3])
@pytest.mark.parametrize(
    "source", [with_rules(600, has_clock=False), knapsack(600, 3)], ids=["rules", "knapsack"]
)
def test_the_recommendation_is_never_behind_the_ranked_list(source, limit):
    problem = parse_problem(source)
    result, first = search.solve(problem, limit), problem.criteria[0].name
    for weight in (0.3, 1, 5):
        decision = decide(result, Workspace(Draft(), preferences=Preferences(weights={first: weight})))
        listed = gain_over_list(decision).plan
        assert not listed.broken
        assert decision.ranked.lead(decision.recommended.vector, listed.vector) >= 0
    assert not solve(problem, limit).recommend().broken


def test_work_goes_to_the_method_that_gains_and_the_other_is_still_tried():
    taken = []

    def method(name, gained):
        taken.append(name)
        yield TURN_WORK
        return gained

    steps = take_turns([lambda: method("idle", 0.0), lambda: method("useful", 0.01)], [0, 0])
    while len(taken) < 200:
        next(steps)
    assert taken.count("idle") == pytest.approx(200 * TUNING.least_share, abs=3)


def test_a_gain_is_measured_in_the_span_of_the_front_and_not_in_its_totals():
    known, found = np.array([[0.0, 10.0], [10.0, 0.0]]), np.array([[2.0, 2.0]])
    assert gain(known + 1e6, found + 1e6) == pytest.approx(gain(known, found))
    assert gain(known, found) > 0.05
    assert gain(known, np.array([[9.0, 9.0]])) == 0
