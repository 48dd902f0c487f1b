"""Which column a plan is shown by."""

import pytest

from tdmckp_core import ProblemError
from tdmckp_core.analysis.groups import column_named, group_columns, text_columns, usual_grouping
from tdmckp_core.validation import parse_problem


def city(cost=lambda k: 10, **columns):
    rows = [
        {"name": f"P{k}", "cost": cost(k), "npv": "2*cost"} | {c: text(k) for c, text in columns.items()}
        for k in range(300)
    ]
    criteria = [{"name": "value", "sense": "max", "formula": "npv"}]
    return parse_problem({"budgets": {"cost": 100}, "criteria": criteria, "projects": rows})


def ward(k):
    return "City-wide" if k >= 24 else f"Ward {k % 8}"


def test_many_departments_come_before_a_ward_that_is_nearly_always_the_same():
    problem = city(Ward=ward, Department=lambda k: f"Department {int(42 * (k / 300) ** 2)}")
    assert (group_columns(problem), usual_grouping(problem)) == (["Ward", "Department"], "Department")
    assert usual_grouping(city(Ward=ward)) is None


def test_it_is_the_money_that_must_be_divided_and_not_the_rows():
    problem = city(lambda k: 1000 if k < 24 else 1, Size=lambda k: "AB"[k < 150] + "-class", Ward=ward)
    assert usual_grouping(problem) == "Ward"


def test_any_column_of_text_can_be_picked_however_it_is_spelt():
    problem = city(Owner=lambda k: f"Person {k}", Ward=ward)
    assert (text_columns(problem), column_named(problem, " owner")) == (["Owner", "Ward"], "Owner")
    with pytest.raises(ProblemError, match=r'no column "Dept".*"Owner" and "Ward"'):
        column_named(problem, "Dept")
