"""A formula as the value of a problem's only project."""

from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.validation import parse_problem


def problem_with(formula, /, **cells):
    project = {"name": "a", "cost": 1, "duration": 1, "v": formula, **cells}
    return parse_problem(
        {"budgets": {"cost": 1}, "criteria": [{"name": "v", "sense": "max"}], "projects": [project]}
    )


def bound(formula, /, **cells):
    return problem_with(formula, **cells).projects[0].yields[0]


def value(formula, t=0.0, /, **cells):
    return evaluate(bound(formula, **cells), t)
