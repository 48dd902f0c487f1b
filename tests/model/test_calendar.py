"""The judge on a calendar: listing every plan through it gives the fronts of the cases."""

import itertools
import math

import numpy as np
import pytest

from tdmckp_core.model.fit import misfits, possible_starts, shortfall
from tdmckp_core.model.judge import judge, judge_named
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.model.plan_arrays import joined, plan_at, plan_texts, plans_of, row_of
from tdmckp_core.validation import parse_problem
from tests.support import FORMAT_2_CASES, problem_of

YEARS = {"periods": ["FY27", "FY28", "FY29"]}
CALENDARS = [name for name, entry in FORMAT_2_CASES.items() if "calendar" in entry["problem"]]


def every_plan(problem):
    for starts in itertools.product(*choices(problem)):
        rows = [row for row, start in enumerate(starts) if start is not None]
        yield judge(problem, rows, [starts[row] for row in rows])


def choices(problem):
    return [[None, *possible_starts(problem, row)] for row in range(len(problem.projects))]


def planned(projects, budget, calendar=YEARS, **keys):
    projects = [{"name": name, "value": 1, **cells} for name, cells in projects.items()]
    criteria = [{"name": "value", "sense": "max"}]
    return parse_problem(
        {
            "calendar": calendar,
            "budgets": {"cost": budget},
            "criteria": criteria,
            "projects": projects,
            **keys,
        }
    )


def is_small(name):
    return math.prod(map(len, choices(problem_of(name)))) <= 2000


@pytest.mark.parametrize("name", list(filter(is_small, CALENDARS)))
def test_the_valid_plans_have_the_front_of_the_case(name):
    problem = problem_of(name)
    signs = [criterion.sign for criterion in problem.criteria]
    losses = (
        np.array([plan.vector for plan in every_plan(problem) if not plan.broken]).reshape(-1, len(signs))
        * signs
    )
    losses = np.unique(losses.round(8), axis=0)
    front = [row for row in losses if not ((losses <= row).all(axis=1) & (losses < row).any(axis=1)).any()]
    wanted = sorted(
        (np.array(FORMAT_2_CASES[name]["front"]).reshape(-1, len(signs)) * signs).round(8).tolist()
    )
    assert np.array(front).ravel() == pytest.approx(np.array(wanted).ravel())


@pytest.mark.parametrize(
    ("cells", "start", "spending"),
    [
        ({"cost": 18, "duration": 6}, 9, [9, 9, 0]),
        ({"cost": [12, 6]}, 6, [6, 9, 3]),
        ({"cost": [12, 6], "duration": 15}, 6, [6, 12, 0]),
        ({"cost": [6, -4], "duration": 3}, 0, [6, -4, 0]),
        ({"cost": "10 + t"}, 12, [0, 22, 0]),
    ],
)
def test_how_a_cost_is_spread(cells, start, spending):
    problem = planned({"a": cells}, 100, YEARS | {"length": 12, "step": 3})
    assert judge(problem, [0], [start]).by_period(0) == spending


def test_many_plans_at_once_use_what_each_does_alone():
    problem = problem_of("quarters-1")
    plans = list(itertools.islice(every_plan(problem), 0, 3000, 37))
    arrays = joined(plans_of(problem, plans[:5]), plans_of(problem, plans[5:])).take(
        np.arange(len(plans))[::-1]
    )
    for budget in (0, 1):
        assert arrays.by_period(problem, budget)[::-1] == pytest.approx(
            np.array([p.by_period(budget) for p in plans])
        )
    assert [plan_at(problem, arrays, row_of(arrays, plan)) for plan in plans] == plans
    assert plan_texts(problem, arrays)[::-1] == [plan.text for plan in plans]


def test_a_plan_is_its_projects_and_their_starts():
    problem = planned({"a": {"cost": 6}, "b": {"cost": 6}, "c": {"cost": 1}}, {"per_period": 10})
    plan = judge(problem, [2, 1, 0], [0, 1, 0])
    assert (plan.text, plan.sequence, plan.starts, plan.broken) == (
        "FY27: a + c · FY28: b",
        ["a", "c", "b"],
        [0, 0, 1],
        (),
    )
    assert judge_named(problem, plan.named) == plan != judge(problem, [2, 1, 0], [0, 2, 0])
    assert judge(problem, [0, 1], [1, 1]).broken == ("It needs 12 of cost in FY28; the limit is 10.",)
    assert judge_named(problem, (NamedStart("a", 0.5),)).broken == (
        "a starts at 0.5, which is not one of the calendar's starts.",
    )


def test_a_project_that_fits_nowhere_is_named_with_its_cause():
    projects = {
        "Dam": {"cost": 25},
        "Long": {"cost": [1, 1, 1, 1]},
        "Late": {"cost": 1, "earliest_start": 3},
        "Path": {"cost": [10, 10]},
        "Steps": {"cost": [1, 1], "requires": ["Path"]},
        "Gate": {"cost": 1, "requires": ["Path"]},
    }
    dam, long, late, steps = misfits(planned(projects, {"per_period": 10}), range(6))
    assert (
        "Dam fits nowhere in the calendar. Started in FY27, it needs 25 of cost in FY27, and the limit is 10"
        in dam
    )
    assert "would not finish by the end of FY29" in long
    assert "earliest start is after the calendar's last" in late
    assert "It requires Path, which cannot finish before the end of FY28" in steps
    assert misfits(planned({"Dam": {"cost": 25}, "Sale": {"cost": -15}}, {"per_period": 10}), [0]) == []


def test_a_shortfall_names_its_years():
    under_way = {"mandatory": True, "latest_start": 0}
    cause, remedy = shortfall(
        planned({"a": {"cost": [1, 5], **under_way}, "b": {"cost": [1, 4.1], **under_way}}, {"per_period": 8})
    )
    assert (cause, "by 1.1 or more" in remedy) == (
        "Mandatory work needs 9.1 of cost in FY28, and the limit is 8.",
        True,
    )
    movable = {name: {"cost": 7, "mandatory": True} for name in "abcd"}
    assert (
        "needs 28 of cost from FY27 to FY29, and the limit is 24"
        in shortfall(planned(movable, {"per_period": 8}))[0]
    )
    assert shortfall(planned(movable, {"per_period": 14})) == []
    capped = planned(movable, {"per_period": 14, "total": 20})
    assert "needs 28 of cost in all, and the limit is 20" in shortfall(capped)[0]
