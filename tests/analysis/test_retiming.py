"""Filters on starts, and the lock menu, against a listing of every schedule."""

import random
from itertools import product

import pytest

from tdmckp_core import solve
from tdmckp_core.analysis import retiming
from tdmckp_core.analysis.exploring.locking import possible_locks
from tdmckp_core.analysis.filters import apply_filters, passing, unsure_sentence
from tdmckp_core.draft.locks import Lock
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plan_at, plans_of
from tdmckp_core.solver import search
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, PartSpending, Range, StartsBy

YEARS = ["FY1", "FY2", "FY3"]


def drawn(seed):
    lot = random.Random(seed)
    projects = [
        {
            "name": f"P{k}",
            "cost": [lot.randint(1, 7) for _ in range(lot.choice([1, 1, 2]))],
            "npv": lot.choice([lot.randint(1, 9)] * 3 + ["9 - t", "min(5, 6 - t)"]),
            "risk": lot.randint(0, 4),
            "mandatory": lot.random() < 0.15,
            "requires": [f"P{k - 1}"] if k and lot.random() < 0.25 else [],
        }
        for k in range(5)
    ]
    return parse_problem(
        {
            "format": 2,
            "calendar": {"periods": YEARS},
            "minimize_time": seed % 3 == 0,
            "budgets": {
                "cost": {"per_period": [lot.randint(4, 9) for _ in YEARS], "carry_over": seed % 4 == 0}
            },
            "criteria": [{"name": "npv", "sense": "max"}, {"name": "risk", "sense": "min"}],
            "projects": projects,
        }
    )


def worth(plan):
    return frozenset((run.project, run.yields) for run in plan.runs), plan.vector


def valid_plans(problem):
    for starts in product([None, 0, 1, 2], repeat=len(problem.projects)):
        chosen = {project: start for project, start in enumerate(starts) if start is not None}
        if not (plan := judge(problem, list(chosen), list(map(float, chosen.values())))).broken:
            yield plan


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_passes_just_if_its_projects_can_each_with_the_same_values(seed):
    problem = drawn(seed)
    result, valid = search.solve(problem), list(valid_plans(problem))
    front = [plan_at(problem, result.plans, row) for row in range(len(result))]
    early, lean = StartsBy("P2", "FY1"), PartSpending("cost", "", "FY1", Range(high=3))
    for filters in (
        Filters(starts_by=(early,)),
        Filters(starts_by=(StartsBy("P4", "FY2"), StartsBy("P0", "FY1"))),
        Filters(parts=(lean,)),
        Filters(starts_by=(early,), parts=(PartSpending("cost", "", "FY3", Range(low=2)),)),
    ):
        passes = passing(filters, problem, plans_of(problem, valid))
        can = {worth(plan) for plan, does in zip(valid, passes, strict=True) if does}
        filtered = apply_filters(result, filters)
        expected = [row for row, plan in enumerate(front) if worth(plan) in can]
        assert (filtered.rows.tolist(), filtered.unsure) == (expected, 0)
        assert passing(filters, problem, filtered.plans).all()
        assert all(plan_at(problem, filtered.plans, k) in valid for k in range(len(expected)))


@pytest.mark.parametrize("seed", range(16))
def test_just_the_locks_that_leave_a_valid_plan_are_offered(seed):
    problem = drawn(seed)
    valid = list(valid_plans(problem))
    for project, name in enumerate(problem.project_names):
        starts = {plan.runs_of[project][0].start if project in plan.runs_of else None for plan in valid}
        expected = {Lock(name, period=YEARS[int(start)]) for start in starts - {None}}
        if not problem.constraints.mandatory[project]:
            expected |= {Lock(name, is_funded=start is not None) for start in starts}
        assert set(possible_locks(problem, project)) == expected


def one_a_year():
    projects = [{"name": name, "cost": [5], "npv": 1} for name in "ABC"]
    return parse_problem(
        {
            "format": 2,
            "calendar": {"periods": YEARS},
            "budgets": {"cost": {"per_period": 5}},
            "criteria": [{"name": "npv", "sense": "max"}],
            "projects": projects,
        }
    )


def test_the_api_gives_the_plan_with_the_starts_that_were_asked_for():
    result = solve(one_a_year())
    for name in "ABC":
        first = result.filter(starts_by={name: "FY1"})
        assert first.recommend().sequence[0] == first.to_dict()["plans"][0]["sequence"][0] == name
    assert not len(result.filter(starts_by={"A": "FY1", "B": "FY1"}))


def test_a_plan_that_there_was_no_time_for_is_counted(monkeypatch):
    monkeypatch.setattr(retiming, "SECONDS", 0)
    result = search.solve(problem := one_a_year())
    last = plan_at(problem, result.plans, 0).sequence[-1]
    filtered = apply_filters(result, Filters(starts_by=(StartsBy(last, "FY1"),)))
    assert unsure_sentence(filtered, problem).startswith("1 plan filtered out might pass at other starts")
