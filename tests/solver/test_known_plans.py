"""A search starts from plans that are already known."""

import random

import numpy as np
import pytest

from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import carried_over, plan_at, plans_of
from tdmckp_core.solver.engine import engine_for
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.validation import parse_problem
from tests.analysis.support import two_years
from tests.brute_force import draw_problem
from tests.solver.calendar.brute_force import draw_calendar


def many(count, **settings):
    draw = random.Random(1)
    projects = [
        {"name": f"P{k}", "cost": draw.randint(50, 900), "a": draw.randint(1, 99), "b": draw.randint(1, 99)}
        for k in range(count)
    ]
    criteria = [{"name": name, "sense": "max"} for name in "ab"]
    return {"format": 2, "criteria": criteria, "projects": projects, **settings}


@pytest.mark.parametrize(
    "settings",
    [
        {"budgets": {"cost": 40_000}},
        {"budgets": {"cost": {"per_period": 8_000}}, "calendar": {"periods": 5}},
    ],
)
def test_no_known_plan_beats_the_first_front(settings):
    source = many(200, **settings)
    earlier = solve(parse_problem(source), 1)
    problem = parse_problem(source | {"projects": source["projects"][::-1]})
    engine = engine_for(problem, states=False, memory_limit=1e9)
    known = earlier.plans.take(np.arange(0, len(earlier), 1 + len(earlier) // 500))
    engine.adopt(carried_over(known, earlier.problem.project_names, problem))
    while not engine.has_plan:
        engine.advance()
    found = engine.result("cancelled").plans.values
    assert len(earlier)
    assert all((found >= values).all(axis=1).any() for values in known.values)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("draw", [draw_calendar, lambda seed: draw_problem(random.Random(seed))])
def test_plans_of_another_problem_change_no_exact_front(draw, seed):
    problem, other = parse_problem(draw(seed)), solve(parse_problem(draw(seed + 100)))
    names = [*problem.project_names, *"abcdefghijk"][: len(other.problem.projects)]
    started = Search(problem, known=[carried_over(other.plans, names, problem)]).run(None)
    assert started.plans.values == pytest.approx(solve(problem).plans.values)
    assert not any(plan_at(problem, started.plans, row).broken for row in range(len(started)))


def test_a_known_plan_that_breaks_a_rule_stays_out():
    problem = parse_problem(two_years())
    overspent = judge(problem, [0, 1, 2, 3], [0, 0, 0, 0])
    assert Search(problem, known=[plans_of(problem, [overspent])]).run(None).plans.values.tolist() == [[27]]
