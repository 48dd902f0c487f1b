"""Problems that look hard to the label search and are not: ample budgets, ideal plans, and good orders."""

import random

import numpy as np
import pytest

from tdmckp_core.model.result import MAX_ALTERNATIVES
from tdmckp_core.solver.labelling.bounds import Bounds
from tdmckp_core.solver.labelling.ideal_point import IdealPoint
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.local_search import LocalSearch
from tdmckp_core.solver.search import Search
from tdmckp_core.solver.steps import finish
from tdmckp_core.validation import parse_problem
from tests.solver.test_behaviour import MUST, CancelAfter, table


def worthwhile(count, **columns):
    draw = random.Random(count).randint
    rows = [{"name": f"p{row}", "cost": draw(1, 10**6), "value": draw(1, 10**6)} for row in range(count)]
    return [row | columns for row in rows]


def within_rounds(rounds, projects, budget, **settings):
    source = {"budgets": {"cost": budget}, "criteria": [{"name": "value", "sense": "max"}]}
    return Search(parse_problem(source | {"projects": projects} | settings)).run(None, CancelAfter(rounds))


@pytest.mark.parametrize("clock", [False, True])
def test_a_budget_that_covers_thousands_of_worthwhile_projects_needs_one_round(clock):
    projects = worthwhile(9000, duration=2) if clock else worthwhile(9000)
    settings = {"minimize_time": False, "horizon": 18_000} if clock else {}
    result = within_rounds(1, projects, sum(project["cost"] for project in projects), **settings)
    assert result.status == "exact"
    assert result.plans.values.tolist() == [[sum(project["value"] for project in projects)]]
    assert result.alternatives.truncated.tolist() == [clock]


def test_an_ample_budget_stays_easy_with_rules_and_worthless_projects():
    projects = worthwhile(600)
    for first, second, third in zip(projects[0::3], projects[1::3], projects[2::3], strict=True):
        first["excludes"], third["value"] = [second["name"]], -third["value"]
    projects[2] |= {"value": 0, "cost": 1}
    budget = sum(project["cost"] for project in projects if project["value"] > 0)
    result = within_rounds(8, projects, budget)
    best = [max(pair, key=lambda p: p["value"]) for pair in zip(projects[0::3], projects[1::3], strict=True)]
    (plan,) = result.to_dict()["plans"]
    assert (result.status, plan["sequence"]) == ("exact", [project["name"] for project in best])
    assert [set(other["sequence"]) - set(plan["sequence"]) for other in plan["alternatives"]] == [{"p2"}]


def jobs(count, seed, tightness):
    """Weighted tardiness. With no tightness, some order has no job late."""
    draw, clock, rows = random.Random(seed), 0, []
    for row in range(count):
        clock += (duration := draw.randint(1, 100))
        due = round(clock * (1 - tightness * draw.random())) + draw.randint(0, 150)
        rows.append(
            {"name": f"j{row}", "cost": 1, "duration": duration, "due": due, "w": draw.randint(1, 10)}
        )
    draw.shuffle(rows)
    criteria = [{"name": "late", "sense": "min", "formula": "w * max(0, t + duration - due)"}]
    source = {"budgets": {"cost": count}, "criteria": criteria, "projects": [row | MUST for row in rows]}
    return source | {"minimize_time": False}


def test_a_plan_that_meets_the_bound_ends_the_search():
    result = Search(parse_problem(jobs(40, 1, tightness=0))).run(None, CancelAfter(20))
    assert (result.status, result.stopped_by, result.plans.values.tolist()) == ("exact", None, [[0]])
    others = result.alternatives
    assert others.truncated.tolist() == [True]
    assert len({others.plans.sequence(row) for row in range(len(others.plans))}) == MAX_ALTERNATIVES


@pytest.mark.parametrize(
    ("last", "plan", "length"),
    [
        ({"value": "if(t < 9, 1, 0)"}, range(6), 6),
        ({"value": "0*t"}, range(6), 5),
        ({"value": "if(t < 9, 1, 0)"}, range(5), None),
        ({"value": "9 - t"}, range(6), None),
        ({"value": "1/(t - 2)"}, range(6), None),
    ],
)
def test_only_a_plan_with_every_gain_and_no_needless_run_is_ideal(last, plan, length):
    instance = Instance(table(*[{}] * 5, last, minimize_time=False))
    ties = IdealPoint(instance).ties_of(tuple(plan))
    assert (ties and set(np.diff(ties.offsets).tolist())) == (length and {length})


@pytest.mark.parametrize("seed", range(4))
def test_iterated_local_search_finds_the_best_order(seed):
    source = jobs(15, seed, tightness=0.8)
    least = {0: (0, 0)}
    for done in range(1, 1 << 15):
        ends = [(least[done ^ 1 << k], job) for k, job in enumerate(source["projects"]) if done >> k & 1]
        least[done] = min(
            (late + job["w"] * max(0, clock + job["duration"] - job["due"]), clock + job["duration"])
            for (late, clock), job in ends
        )
    instance = Instance(parse_problem(source))
    search = LocalSearch(instance, Bounds(instance, np.zeros(1)))
    finish(search.adopt(Sequences.of([tuple(range(15))])))
    finish(search.iterate(2_000_000))
    assert search.points.tolist() == [[least[done][0]]]
