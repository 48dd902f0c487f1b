import random

import numpy as np
import pytest

import tdmckp_core
from tdmckp_core.analysis.filters import applicable, apply_filters, describe, ways_to_loosen
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, Order, Range
from tests.support import CASES, problem_of


def twins(count, **settings):
    """Projects that differ in nothing but cost, so every order of them ties."""
    projects = [{"name": f"p{k}", "cost": 1 + k, "duration": 1, "gain": 1} for k in range(count)]
    source = {"format": 1, "budgets": {"cost": 99}, "criteria": [{"name": "gain", "sense": "max"}]}
    return solve(parse_problem({**source, "projects": projects, **settings}))


def passes_by_hand(filters, record, values):
    names = record["sequence"]

    def within(span, number):
        return (span.low is None or number >= span.low) and (span.high is None or number <= span.high)

    return (
        within(filters.distinct, len(set(names)))
        and within(filters.runs, len(names))
        and all(name in names for name in filters.include)
        and not any(name in names for name in filters.exclude)
        and (filters.starts_with is None or names[:1] == [filters.starts_with])
        and all(o.then in names and o.first in names[: names.index(o.then)] for o in filters.orders)
        and all(within(span, values[name]) for name, span in filters.values.items())
        and all(within(span, record["spent"][name]) for name, span in filters.spending.items())
    )


def random_filters(rng, result):
    problem, names = result.problem, result.problem.project_names
    plan = rng.choice(result.to_dict()["plans"])
    criterion, budget = rng.choice(problem.criteria).name, rng.choice(problem.budgets).column

    def around(number):
        return rng.choice([Range(number, None), Range(None, number), Range(number, number)])

    options = {
        "distinct": around(rng.randint(0, 3)),
        "runs": around(rng.randint(0, 4)),
        "include": (rng.choice(names),),
        "exclude": (rng.choice(names),),
        "starts_with": rng.choice(names),
        "orders": (Order(rng.choice(names), rng.choice(names)),),
        "values": {criterion: around(plan["values"][criterion])},
        "spending": {budget: around(plan["spent"][budget])},
    }
    return applicable(Filters(**dict(rng.sample(sorted(options.items()), rng.randint(1, 2)))), problem)


def test_three_distinct_projects_leave_the_papers_two_plans():
    filtered = apply_filters(solve(problem_of("paper")), Filters(distinct=Range(3, 3)))
    assert filtered.plans.values.tolist() == [[4, 48, 65], [7, 59, 65]]


@pytest.mark.parametrize("name", [name for name, entry in CASES.items() if entry["front"]][::2])
def test_filters_agree_with_testing_each_sequence_by_hand(name):
    result, rng = solve(problem_of(name)), random.Random(name)
    plans, names = result.to_dict()["plans"], result.problem.project_names
    for _ in range(15):
        filters = random_filters(rng, result)
        expected = {}
        for row, plan in enumerate(plans):
            for way in reversed([plan, *plan["alternatives"]]):
                if passes_by_hand(filters, way, plan["values"]):
                    expected[row] = way["sequence"]
        filtered = apply_filters(result, filters)
        shown = [[names[j] for j in filtered.plans.sequence(k)] for k in range(len(filtered.rows))]
        assert list(zip(filtered.rows.tolist(), shown, strict=True)) == list(expected.items()), filters


def test_a_plan_passes_as_its_cheapest_alternative_that_does():
    filtered = apply_filters(twins(3), Filters(runs=Range(1, 1), exclude=("p0",)))
    assert filtered.plans.sequence(0) == (1,)
    assert filtered.plans.spent.tolist() == [[2]]


def test_plans_whose_alternatives_were_cut_off_are_counted_when_left_out():
    impossible = (Order("p0", "p1"), Order("p1", "p0"))
    # Of four projects, 4, 12, 24 and 24 sequences tie; of five, 5, 20, 60, 120 and 120.
    assert apply_filters(twins(4), Filters(orders=impossible)).unsure == 0
    assert apply_filters(twins(5), Filters(orders=impossible)).unsure == 3


def test_a_range_takes_in_an_end_that_is_off_by_rounding_but_not_by_a_cent():
    assert Range(high=0.3).holds(np.array([0.1 + 0.2])).all()
    assert Range(high=4_500_000).holds(np.array([4_500_000.0, 4_500_000.01])).tolist() == [True, False]


def test_the_filter_to_loosen_comes_first():
    filters = Filters(distinct=Range(3, 3), include=("x2",), runs=Range(low=1))
    ways = [(c.text, count) for c, count in ways_to_loosen(solve(problem_of("paper")), filters)]
    assert ways == [("exactly 3 distinct projects", 5), ("includes x2", 2), ("at least 1 run", 0)]


def test_a_filter_on_a_name_that_is_gone_is_neither_applied_nor_listed():
    result = solve(problem_of("paper"))
    filters = Filters(include=("gone",), starts_with="gone", values={"gone": Range(1, 2)})
    assert len(apply_filters(result, filters).rows) == 23
    assert describe(applicable(filters, result.problem)) == []


def test_filters_follow_a_renaming():
    filters = Filters(
        include=("a",), starts_with="a", orders=(Order("b", "a"),), values={"npv": Range(1500, 2e6)}
    )
    renamed = filters.with_project_renamed("a", "Roof").with_column_renamed("npv", "gain")
    assert describe(renamed) == [
        "includes Roof",
        "starts with Roof",
        "b before Roof",
        "gain from 1,500 to 2,000,000",
    ]


@pytest.mark.parametrize("most", [2700, 2900, 4400])
def test_spending_in_a_year_or_on_a_group_is_that_of_the_plans_own_figures(most):
    source = next(example for example in EXAMPLES if example.key == "five-year").source()
    result = tdmckp_core.solve(parse_problem(source))
    supply = {p["name"]: sum(p["Capex"]) for p in source["projects"] if p["Department"] == "Supply"}
    plans = result.to_dict()["plans"]
    in_year = [plan for plan in plans if plan["spent_by_period"]["Capex"][4] <= most]
    on_group = [plan for plan in plans if sum(supply.get(name, 0) for name in plan["sequence"]) <= most]
    assert {len(in_year), len(on_group)} - {0, len(plans)}
    assert result.filter(spent_in={"FY31": (None, most)}).to_dict()["plans"] == in_year
    assert result.filter(spent_on={("Department", "Supply"): (None, most)}).to_dict()["plans"] == on_group
