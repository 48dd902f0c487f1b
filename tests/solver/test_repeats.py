"""The search for projects that repeat freely, against a listing of all sequences and the general search."""

import os
import random

import numpy as np
import pytest

from benchmarks.portfolios import fading
from tdmckp_core.errors import ProblemError
from tdmckp_core.solver.jit import _interpreted
from tdmckp_core.solver.labelling import engine, repeats
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels import plane
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.brute_force import CONSTANT, FALLING, SLOWING, Cell, every_plan
from tests.solver.test_against_brute_force import assert_front_and_ties

BATCHES = range(int(os.environ.get("TDMCKP_TEST_BATCHES", "10")))


def suited(source):
    problem = parse_problem(source)
    instance = Instance(problem)
    assert repeats.repeats_freely(instance)
    assert not instance.order_free
    return problem


def small(draw, projects, budget):
    """Few different numbers, so that many plans tie."""
    senses = [draw.choice(["max", "max", "min"]) for _ in range(draw.randint(1, 3))]
    rows = []
    for row in range(projects):
        duration = Cell(draw.choice([CONSTANT, *SLOWING]), draw.choice([0.5, 1, 1, 2]), 1)
        project = {"name": f"p{row}", "cost": draw.randint(1, 4), "duration": duration}
        project |= {"requires": [], "excludes": []}
        for k, sense in enumerate(senses):
            shape, sign = draw.choice([CONSTANT, CONSTANT, *FALLING]), 1 if sense == "max" else -1
            project[f"c{k}"] = Cell(shape, draw.randint(0, 6), draw.randint(1, 2), sign)
        if row == 0 or draw.random() < 0.2:
            project["earliest_start"] = draw.randint(1, 3)
        elif draw.random() < 0.2:
            project["deadline"] = draw.randint(2, 8)
        rows.append(project)
    criteria = [{"name": f"c{k}", "sense": sense} for k, sense in enumerate(senses)]
    source = {"budgets": {"cost": budget}, "max_runs": "unlimited", "criteria": criteria, "projects": rows}
    return source | {"minimize_time": draw.random() < 0.7}


def as_the_general_search_has_it(problem, monkeypatch, states=False):
    ours = solve(problem, None, states=states)
    with monkeypatch.context() as patch:
        patch.setattr(engine, "repeats_freely", lambda _: False)
        theirs = solve(problem, None, states=states)
    assert ours.status == theirs.status == "exact"
    assert ours.plans.values == pytest.approx(theirs.plans.values, rel=1e-12, abs=1e-12)
    assert ours.plans.spent.tolist() == theirs.plans.spent.tolist()
    assert ours.alternatives.owner.tolist() == theirs.alternatives.owner.tolist()
    if states:
        assert ours.states.labels.values == pytest.approx(theirs.states.labels.values, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("batch", BATCHES)
def test_fronts_and_ties_against_a_listing(batch):
    for seed in range(batch * 100, batch * 100 + 15):
        print("seed", seed)
        source = small(random.Random(seed), 4, 6)
        problem, plans = suited(source), every_plan(source)
        assert_front_and_ties(problem, plans, solve(problem).to_dict())
        assert_front_and_ties(problem, plans, solve(problem, states=True).to_dict())


@pytest.mark.parametrize("batch", BATCHES)
def test_many_ties_with_a_kernel_that_is_paused_at_every_layer(batch, monkeypatch):
    monkeypatch.setattr(repeats, "STEP_WORK", 1)
    for seed in range(batch * 100, batch * 100 + 4):
        print("seed", seed)
        as_the_general_search_has_it(suited(small(random.Random(seed), 9, 14)), monkeypatch, seed % 2 == 0)


@pytest.mark.parametrize("seed", BATCHES)
def test_fronts_of_thousands_of_plans(seed, monkeypatch):
    source = fading(14, 40, 1 + seed % 3, seed, smooth=seed % 2 == 0)
    if seed % 4 == 1:
        source["projects"][0] |= {"benefit1_now": 1e9, "cost": 25}
    if seed % 5 == 2:  # Most amounts then have few labels, and go without their rivals.
        source["budgets"]["cost"] *= 20
        for row, project in enumerate(source["projects"]):
            project["cost"] = 20 * project["cost"] + row
    as_the_general_search_has_it(suited(source), monkeypatch)


def test_equal_projects_do_not_multiply_the_labels():
    rows = [{"name": f"p{row}", "cost": 1, "duration": 1, "npv": "100 - t"} for row in range(30)]
    source = {"budgets": {"cost": 40}, "max_runs": "unlimited", "projects": rows}
    problem = suited(source | {"criteria": [{"name": "npv", "sense": "max"}]})
    result = solve(problem, None, memory_limit=5e6)
    assert (result.status, len(result)) == ("exact", 41)


def test_a_value_past_the_limit_is_an_error():
    source = fading(4, 12)
    source["projects"][0]["benefit1"] = "1e99 * (20 - t)"
    with pytest.raises(ProblemError, match="p1"):
        solve(suited(source))


@pytest.mark.parametrize("is_general", [False, True])
@pytest.mark.parametrize(("tiny", "huge"), [(1e-300, -1e40), (-1e-300, 1e40), (1e-12, 1e6), (1e-12, -1e6)])
def test_a_tiny_value_is_not_lost_beside_a_huge_one(tiny, huge, is_general, monkeypatch):
    if is_general:
        monkeypatch.setattr(engine, "repeats_freely", lambda _: False)
    yields = [(0, "9 - t/8"), (tiny, 1 if tiny > 0 else 9.5), (huge, 10 if huge < 0 else -50)] + [(0, 0)] * 20
    rows = [{"name": f"p{k}", "cost": 1, "duration": 1, "a": a, "b": b} for k, (a, b) in enumerate(yields)]
    criteria = [{"name": name, "sense": "max"} for name in "ab"]
    source = {"budgets": {"cost": 3}, "max_runs": "unlimited", "criteria": criteria, "projects": rows}
    values = solve(suited(source | {"minimize_time": False})).plans.values
    assert sorted(a / tiny for a, _ in values if abs(a) < 1) == pytest.approx([0, 1, 2, 3])


@pytest.mark.parametrize("unit", [1, 0.37, 1e-9])
@pytest.mark.parametrize("reach", [(0, 11), (4, 7), (5, 5)])
def test_the_plane_stops_only_what_a_marked_point_clearly_dominates(unit, reach):
    points = np.random.default_rng(1).integers(0, 12, (400, 3)) * float(unit)
    points[:, 2] -= points[:, :2].sum(axis=1)
    axis = plane.axis_over(reach[0] * unit, reach[1] * unit, 6)
    grid, (xs, ys, _) = plane.empty_plane(axis, axis), points.T
    mark, least_before, loses_nearby = (
        _interpreted(step.py_func) for step in (plane.mark, plane.least_before, plane.loses_nearby)
    )
    for point in range(100):
        mark(grid, point, *points[point])
    at_once = [z > least_before(grid, x, y) for x, y, z in points]
    nearby = [loses_nearby(grid, xs, ys, *point) for point in points]
    leads = points[:, None] - points[:100]
    is_dominated = ((leads >= 0).all(axis=2) & (leads[:, :, 2] > 0)).any(axis=1)
    assert any(at_once)
    assert any(nearby)
    assert is_dominated[at_once].all()
    assert is_dominated[nearby].all()
