"""What the solver says and does beside the front: notes, refusals, limits and repeatability."""

import json
import math
import os
import threading

import moocore
import numpy as np
import pytest

from benchmarks.portfolios import fading, with_rules
from tdmckp_core import ProblemError
from tdmckp_core.model.judge import judge
from tdmckp_core.model.status import gap_sentences
from tdmckp_core.solver.labelling import engine, sequences
from tdmckp_core.solver.labelling.kernels.bounds import find_local_upper_bounds
from tdmckp_core.solver.pareto.dominance import find_dominators
from tdmckp_core.solver.polishing import bound_each_criterion, with_bounds
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.solver.steps import finish
from tdmckp_core.validation import parse_problem
from tests.support import CASES, problem_of

MUST = {"mandatory": True}


def table(*projects, budget=10, **settings):
    """Projects a, b, c... that cost 1, take 1 and are worth 1 unless they say otherwise."""
    defaults = {"cost": 1, "duration": 1, "value": 1}
    rows = [{"name": chr(97 + row), **defaults, **project} for row, project in enumerate(projects)]
    criteria = [{"name": "value", "sense": "max"}]
    return parse_problem(
        {"format": 1, "budgets": {"cost": budget}, "criteria": criteria, "projects": rows} | settings
    )


class CancelAfter(threading.Event):
    """Stops a search after a number of rounds, which unlike a time is the same on every machine."""

    def __init__(self, rounds):
        super().__init__()
        self.rounds = rounds

    def is_set(self):
        self.rounds -= 1
        return self.rounds < 0


@pytest.mark.parametrize(
    "formula",
    [
        "100 / 1.01^(t + 2) - 5",
        "if(t <= 2, 50 - t, 20 - t)",
        "if(t <= 2, 50, 50 - 3*(t - 2))",
        "interp(t, 0, 9, 2, 9, 4, 1)",
        "10*annuity(5%, 20 - t)",
        "max(0, 9 - t^2)",
    ],
)
def test_usual_fading_formulas_are_proven_to_fade(formula):
    assert solve(table({"value": formula}, {}, max_runs="unlimited", budget=6)).notes == ()


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("later-is-better", 'The value formula of "launch" can get better with a later start, so'),
        ("later-start-earlier-finish", 'The duration formula of "c" lets a later start finish sooner, so'),
        ("one-instant-bonus", 'The value formula of "c" '),
    ],
)
def test_a_formula_that_breaks_assumption_1_is_named(name, opening):
    (note,) = solve(problem_of(name)).notes
    assert note.startswith(opening)
    assert "slower" in note


def test_a_formula_that_fails_only_behind_a_beaten_label_is_still_refused():
    with pytest.raises(ProblemError, match=r'"c".*"value".*t = 2\.5.*division by zero'):
        solve(
            table({"value": 9}, {"duration": 2.5}, {"value": "1/(t - 2.5)"}, budget=2, max_runs="unlimited")
        )


def test_a_formula_may_fail_where_no_plan_reaches():
    result = solve(table({}, {"value": "10/t", "requires": ["a"]}, {"value": "1/0", "cost": 11}))
    assert result.plans.values.tolist() == [[0, 0], [1, 1], [2, 11]]


@pytest.mark.parametrize(
    ("problem", "front"),
    [
        (table(MUST | {"deadline": 1}, {"duration": 2, "value": "10/t"}), [[1, 1], [3, 11]]),
        (table({}, {}, {"cost": 2}, {"cost": 3, "value": "10/t"}, budget=4, min_distinct=3), [[3, 3]]),
        (table({}, {}, {"cost": 2}, {"cost": 3, "value": "1/0"}, budget=4, min_distinct=3), [[3, 3]]),
        (table(MUST | {"cost": 3, "duration": "3 - t"}, MUST | {"cost": 3, "duration": 4}, budget=5), []),
    ],
)
def test_a_formula_may_fail_in_a_beginning_that_no_plan_has(problem, front):
    assert solve(problem).plans.values.tolist() == front


@pytest.mark.parametrize(("formula", "cause"), [("1/0", "division by zero"), ("10^(120 + t)", "too large")])
def test_a_formula_that_fails_early_in_a_longer_plan_is_refused(formula, cause):
    with pytest.raises(ProblemError, match=f'"b".*{cause}'):
        solve(table({}, {"value": formula}, {}, min_distinct=3))


@pytest.mark.parametrize("values", [(0.1, 0.2, -0.3), (50000000.1, 0.2, -50000000)])
def test_all_orders_tie_where_their_sums_cancel(values):
    result = solve(table(*(MUST | {"duration": "1 + 0*t", "value": value} for value in values)))
    assert (len(result), len(result.alternatives.owner)) == (1, 5)


def test_rounded_costs_do_not_make_room_for_another_run():
    fades = {"cost": "333.33333333333333334", "value": "5 - t"}
    result = solve(table(fades, {"cost": 900.1234567890123}, budget=1000, max_runs="unlimited"))
    assert result.plans.values.tolist() == [[0, 0], [1, 5], [2, 9]]


def test_the_bounds_do_not_hide_a_duration_that_fails_after_poor_projects():
    poor, late = {"cost": 3, "duration": 30, "value": 0}, {"cost": 3, "duration": "if(t < 180, 2, 0)"}
    good = [{"cost": 2 + row % 2, "duration": 1 + row % 3, "value": f"{50 + row} - t/9"} for row in range(18)]
    with pytest.raises(ProblemError, match="t = 180"):
        solve(table(*[poor] * 6, late, *good, budget=21), None)


def test_a_front_too_large_to_write_out_is_thinned_and_says_so():
    result = solve(table({}, max_runs="unlimited", budget=2500), None, memory_limit=2e7)
    assert (result.status, result.stopped_by, result.plans.values[-1, 1]) == (
        "approximate",
        "memory limit",
        2500,
    )
    assert len(result) < 1000


def test_a_duration_that_falls_to_zero_is_refused():
    with pytest.raises(ProblemError, match=r"t = 2.*duration is 0"):
        solve(table({"duration": "2 - t"}, max_runs=2))


@pytest.mark.parametrize(("cost", "words"), [(0, "endless"), (0.0001, "100,000 runs"), (1e-320, "runs")])
def test_endless_plans_are_refused_with_the_way_out(cost, words):
    with pytest.raises(ProblemError, match=f"{words}.*max_runs, or set a horizon"):
        table({"cost": cost}, max_runs="unlimited")


def test_a_huge_value_elsewhere_does_not_blur_small_differences():
    result = solve(table({"value": -1e15, "duration": 0.5}, {"value": 1.001, "duration": 2}, {}, budget=1))
    assert result.plans.values.tolist() == [[0, 0], [1, 1], [2, 1.001]]


def test_sums_that_cancel_tie_with_their_decimal_value():
    big, back = {"value": 1000000.1, "excludes": ["c"], "requires": ["b"]}, {"value": -1000000}
    (plan,) = solve(table(big, back, {"value": 0.1}, minimize_time=False)).to_dict()["plans"]
    assert (plan["sequence"], [other["sequence"] for other in plan["alternatives"]]) == (["c"], [["b", "a"]])


@pytest.mark.parametrize(
    ("costs", "budget"),
    [
        ([2e6 / 3] * 3, 2e6),
        (["2000000/3"] * 3, 2e6),
        ([5 / 3] * 3, 5),
        (["2/3"] * 2, "4/3"),
        ([0.1 * 3, 0.7], 1),
        ([1_100_000 * 1.1, 3_290_000], 4.5e6),
        (["1000000.00000000061", "999999.99999999939"], 2e6),
    ],
)
def test_costs_that_fit_on_paper_fit_whatever_digits_other_costs_have(costs, budget):
    projects = [{"cost": cost, "value": 10} for cost in costs]
    result = solve(table(*projects, {"cost": 1 / 7}, budget=budget, minimize_time=False))
    assert (result.status, result.plans.values.tolist()) == ("exact", [[10 * len(costs)]])


def test_a_cent_over_a_budget_of_trillions_does_not_fit():
    problem = table(
        {"cost": 12345678901234.57}, {"cost": 0.01}, budget=12345678901234.57, minimize_time=False
    )
    assert solve(problem).plans.values.tolist() == [[1]]


def test_a_front_that_hangs_on_digits_that_cannot_be_added_is_refused():
    problem = table({"cost": 10**15}, {"cost": 0.01}, budget=10**15, minimize_time=False)
    with pytest.raises(ProblemError, match=r'"cost".* misses a limit by 0\.01\. Round .* multiples of 1 '):
        solve(problem)


@pytest.mark.parametrize(
    ("problem", "conflict", "mend"),
    [
        (
            table(
                MUST | {"name": "Boiler", "cost": 3e6},
                {},
                MUST | {"name": "Roof", "cost": 2.1e6},
                budget=4.5e6,
            ),
            "Boiler and Roof are mandatory and cost 5.1 M together; the budget is 4.5 M.",
            "raise the budget to 5,100,000",
        ),
        (
            table(MUST | {"requires": ["b"]}, {"cost": 10}),
            "a is mandatory; a requires b; these cost 11 together; the budget is 10.",
            "drop the prerequisite",
        ),
        (
            table(MUST, MUST | {"excludes": ["a"]}, MUST, {"deadline": 3}),
            "These rules cannot all hold. a and b are mandatory. a excludes b.",
            "lift the exclusion",
        ),
        (
            table(MUST | {"deadline": 1.5}, MUST | {"deadline": 1}, *[{"value": "9 - t"}] * 22, budget=20),
            "These rules cannot all hold. a and b are mandatory. a must finish by 1.5. b must finish by 1.",
            "a later deadline",
        ),
        (
            table({}, {}, {}, budget=2, min_distinct=3),
            "These rules cannot all hold. A plan needs at least 3 distinct projects. The cost budget is 2.",
            "fewer distinct projects",
        ),
        (
            table({}, min_distinct=2),
            "This rule cannot hold. A plan needs at least 2 distinct projects, but only 1 project can run.",
            "fewer distinct projects",
        ),
    ],
)
def test_a_conflict_is_named_with_its_mend(problem, conflict, mend):
    result = solve(problem)
    assert (result.status, len(result), result.notes[0]) == ("infeasible", 0, conflict)
    assert mend in result.notes[1]


def test_a_cancelled_search_keeps_valid_plans_and_can_go_on():
    problem = parse_problem(with_rules(120))
    search = Search(problem)
    first, second = search.run(None, CancelAfter(3)), search.run(None, CancelAfter(6))
    assert (first.status, first.stopped_by) == ("approximate", "cancelled")
    assert len(second) > len(first) > 10
    assert moocore.is_nondominated(second.plans.values * [1, -1, 1]).all()
    for row in range(0, len(second), 1 + len(second) // 40):
        plan = judge(problem, second.plans.sequence(row))
        assert plan.broken == ()
        assert plan.vector == pytest.approx(second.plans.values[row].tolist(), rel=1e-11)
    assert second.best_possible["npv"] >= second.plans.values[:, 1].max()
    assert "the true best is at most" in gap_sentences(second)[1]


def test_a_search_that_was_left_alone_still_ends_with_plans_that_use_the_budget():
    result = Search(parse_problem(fading(30, 400))).run(None, CancelAfter(3))
    assert result.status == "approximate"
    assert result.plans.spent.max() > 390


@pytest.mark.parametrize("width", [2, 3, 4, 5])
@pytest.mark.parametrize("levels", [3, 40, 10_000])
def test_filtering_keeps_what_moocore_keeps_and_names_true_dominators(width, levels):
    rows = np.random.default_rng(width).integers(0, levels, (3000, width)).astype(float)
    rows[:, -1] -= rows[:, :-1].sum(axis=1)
    _, dominator = finish(find_dominators(rows, np.arange(width)))
    assert np.array_equal(dominator < 0, moocore.is_nondominated(rows))
    dominated = np.flatnonzero(dominator >= 0)
    assert (rows[dominator[dominated]] <= rows[dominated]).all()
    assert (dominator[dominator[dominated]] < 0).all()


def test_finding_local_upper_bounds_gives_up_on_too_many_criteria():
    points = np.random.default_rng(0).dirichlet(np.ones(12), 25)
    points, buffers = points[points[:, 0].argsort()], np.empty((3, 500_000, 12))
    assert find_local_upper_bounds(points[:6], *buffers) > 0
    assert find_local_upper_bounds(points, *buffers) == -1


def test_the_proven_gap_knows_that_only_one_run_can_be_first():
    fades = [{"value": "100 * 0.9^t"}] * 26
    result = Search(table(*fades, budget=20)).run(None, CancelAfter(6))
    result = with_bounds(result, bound_each_criterion(result, math.inf, bool))
    true_best = 100 * (1 - 0.9**20) / 0.1
    assert true_best <= result.best_possible["value"] < 1.2 * true_best


def test_where_order_is_free_a_list_cut_short_has_every_project_first():
    result = solve(table(*[{}] * 8, minimize_time=False))
    (plan,) = result.to_dict()["plans"]
    assert plan["alternatives_truncated"]
    assert {way["sequence"][0] for way in [plan, *plan["alternatives"]]} == set("abcdefgh")


def test_a_quick_search_finds_worth_behind_a_loss_making_prerequisite():
    source = with_rules(150)
    survey = {"name": "survey", "cost": 9e5, "staff": 1, "duration": 3, "payoff": 0, "risk": 9}
    source["projects"] += [survey, survey | {"name": "mine", "payoff": 9e7, "requires": ["survey"]}]
    result = Search(parse_problem(source)).run(None, CancelAfter(3))
    assert result.status == "approximate"
    assert result.plans.values[:, 1].max() > 8e7


def test_going_on_ends_in_the_same_answer_with_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(engine, "ROUND_WORK", 1_000_000)
    problem = parse_problem(fading(18, 48) | {"max_runs": 1})
    search = Search(problem)
    assert search.run(None, CancelAfter(6)).status == "approximate"
    with_two = search.run(None).to_dict()
    monkeypatch.setenv("TDMCKP_THREADS", "1")
    assert solve(problem, None).to_dict() == with_two
    assert with_two["status"] == "exact"


@pytest.mark.parametrize("source", [fading(12, 40), fading(14, 26, 4), fading(14, 36) | {"max_runs": 1}])
def test_pruning_across_states_gives_the_front_of_the_plain_recursion(source):
    """Too large for brute force, but large enough for the screen and the bounds, which states turn off."""
    problem = parse_problem(source)
    pruned, plain = solve(problem, None), solve(problem, None, states=True)
    np.testing.assert_allclose(pruned.plans.values, plain.plans.values, rtol=1e-11)
    assert len(pruned) > 100


@pytest.mark.parametrize("seed", range(int(os.environ.get("TDMCKP_TEST_BATCHES", "6"))))
def test_candidates_that_screen_each_other_lose_no_plan_and_no_tie(seed, monkeypatch):
    monkeypatch.setattr(sequences, "_WORTH_TWO_CORES", 2)
    source, draw = fading(9, 22, 2 + seed % 2, seed), np.random.default_rng(seed).integers
    for project in source["projects"]:
        for criterion in source["criteria"]:
            project[criterion["name"]] = f"{project['cost'] * draw(8, 14)} - {draw(2)}*t"

    def ties(**options):
        plans = solve(parse_problem(source), None, **options).to_dict()["plans"]
        return [(plan["values"], len(plan["alternatives"])) for plan in plans]

    assert ties() == ties(states=True)


def test_the_unit_of_money_changes_nothing():
    source = fading(10, 30)
    scaled = json.loads(json.dumps(source)) | {"budgets": {"cost": 300_000.99}}
    for project in scaled["projects"]:
        project["cost"] *= 10_000
    small, large = solve(parse_problem(source)).plans, solve(parse_problem(scaled)).plans
    assert np.array_equal(small.runs, large.runs)
    assert np.array_equal(small.spent * 10_000, large.spent)


@pytest.mark.parametrize("name", ["mixed-3", "rules-3", "waits-4", "no-clock-1"])
def test_valuing_a_plan_by_itself_agrees_with_the_solver(name):
    result = solve(problem_of(name))
    assert len(result) == len(CASES[name]["front"]) > 0
    for row in range(len(result)):
        plan = judge(result.problem, result.plans.sequence(row))
        assert (plan.broken, plan.amounts) == ((), tuple(result.plans.spent[row]))
        assert plan.vector == pytest.approx(result.plans.values[row].tolist())


def test_a_plan_by_itself_lists_the_rules_that_it_breaks():
    problem = table({"requires": ["b"], "deadline": 1}, {"excludes": ["c"]}, {}, MUST, budget=3, horizon=3)
    assert set(judge(problem, [2, 0, 1, 1]).broken) == {
        "It needs 4 of cost; the limit is 3.",
        "b finishes at 4; every project must finish by 3.",
        "d is mandatory, and the plan does not have it.",
        "a requires b to run earlier.",
        "a finishes at 2; its deadline is 1.",
        "b is done 2 times; the most allowed is 1.",
        "b and c exclude each other.",
    }
