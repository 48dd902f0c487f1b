"""Small problems for the tests of deciding, which a reader can work by hand."""

import numpy as np

from tdmckp_core.analysis.decision.advice import advise
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Plans
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import Workspace

RISK_AND_HEIGHT = (Criterion("risk", "min"), Criterion("height", "max"))
PEAKS = np.array([[1.0, 3000], [2, 3750], [5, 4500]])


def shop(**settings):
    """Money for any two. In npv and risk, A + C is (13, 3), B + C is (9, 2) and A + B is (16, 5)."""
    return {
        "budgets": {"cost": 10},
        "criteria": [{"name": "npv", "sense": "max"}, {"name": "risk", "sense": "min"}],
        "projects": [
            {"name": "A", "cost": 5, "npv": 10, "risk": 3},
            {"name": "B", "cost": 4, "npv": 6, "risk": 2},
            {"name": "C", "cost": 2, "npv": 3, "risk": 0},
        ],
        **settings,
    }


def timed_shop():
    """Time and risk both count against every project, so that doing nothing scores 2/3."""
    source = shop()
    for project in source["projects"]:
        project |= {"duration": project["npv"], "risk": project["npv"]}
    return source


def discounted(**settings):
    """Money for one. Soon brings 110 / (1 + rate) and Late 150 / (1 + rate)²: the same at 4/11."""
    return {
        "budgets": {"cost": 52},
        "parameters": {"rate": 0.25},
        "minimize_time": False,
        "criteria": [{"name": "npv", "sense": "max", "formula": "payoff / (1 + rate)^(t + duration) - cost"}],
        "projects": [
            {"name": "Soon", "cost": 50, "duration": 1, "payoff": 110, "owner": "Sales"},
            {"name": "Late", "cost": 50, "duration": 2, "payoff": 150, "deadline": 2.1},
        ],
        **settings,
    }


def solved(source):
    return solve(parse_problem(source))


def advice_on(source, **workspace):
    return advise(solved(source), Workspace(Draft.from_source(source), **workspace))


def named(option):
    return " ".join(option.sequence)


def ranked_values(criteria, values, **preferences):
    """A ranking of bare values: plan k runs project k."""
    count = len(values)
    plans = Plans(
        np.array(values, float), np.ones((count, 1)), np.arange(count, dtype=np.int32), np.arange(count + 1)
    )
    problem = Problem((), tuple(criteria), (), minimize_time=False)
    return rank_plans(problem, plans, Preferences(**preferences))


def random_front(seed, count, width):
    """Criteria of mixed senses and sizes, and points of which none dominates another."""
    random = np.random.default_rng(seed)
    criteria = tuple(Criterion(f"c{k}", "min" if (k + seed) % 3 == 0 else "max") for k in range(width))
    points = np.abs(random.normal(size=(count, width)))
    points /= np.linalg.norm(points, ord=random.uniform(1.2, 3), axis=1, keepdims=True)
    signs = np.array([-criterion.sign for criterion in criteria])
    return criteria, (signs * points + random.uniform(-1, 1, width)) * 10.0 ** random.integers(-2, 7, width)
