"""Small problems for the tests of deciding, which a reader can work by hand."""

import numpy as np

from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.model.judge import judge_named
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Plans, SearchResult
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


def decision_on(source, **workspace):
    """With equal weights unless there are preferences, so that scores are easy to work by hand."""
    workspace.setdefault("preferences", Preferences(weights={c["name"]: 1 for c in source["criteria"]}))
    return decide(solved(source), Workspace(draft_from_source(source), **workspace))


def named(option):
    return " ".join(option.sequence)


def ranked_values(criteria, values, **preferences):
    """A ranking of bare values: plan k runs project k."""
    count = len(values)
    plans = Plans(
        np.array(values, float), np.ones((count, 1)), np.arange(count, dtype=np.int32), np.arange(count + 1)
    )
    problem = Problem((), tuple(criteria), (), minimize_time=False)
    return rank_plans(problem, plans, Preferences(**{"weights": {criteria[0].name: 1}, **preferences}))


def random_front(seed, count, width):
    """Criteria of mixed senses and sizes, and points of which none dominates another."""
    random = np.random.default_rng(seed)
    criteria = tuple(Criterion(f"c{k}", "min" if (k + seed) % 3 == 0 else "max") for k in range(width))
    points = np.abs(random.normal(size=(count, width)))
    points /= np.linalg.norm(points, ord=random.uniform(1.2, 3), axis=1, keepdims=True)
    signs = np.array([-criterion.sign for criterion in criteria])
    return criteria, (signs * points + random.uniform(-1, 1, width)) * 10.0 ** random.integers(-2, 7, width)


def decision_among(plans, **workspace):
    """As if a search had found just these plans."""
    problem = plans[0].problem
    result = SearchResult(problem, "approximate", plans_of(problem, plans), lambda: None)
    return decide(result, Workspace(Draft(), **workspace))


def two_years(**settings):
    """10 a year. The best plan has Pipe and Van in FY1 and Roof in FY2, for an npv of 27."""
    return {
        "format": 2,
        "calendar": {"periods": ["FY1", "FY2"]},
        "budgets": {"cost": {"per_period": 10}},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [
            {"name": "Pipe", "team": "Water", "cost": [7, 2], "npv": 14},
            {"name": "Roof", "team": "Estates", "cost": [8], "npv": 9},
            {"name": "Van", "team": "Water", "cost": [3], "npv": 4},
            {"name": "Lab", "team": "Estates", "cost": [4], "npv": 3, "latest_start": 0},
            {"name": "Dam", "team": "Water", "cost": [1, 1, 1], "npv": 50},
        ],
        **settings,
    }


def scheduled(problem, **starts):
    return judge_named(problem, tuple(NamedStart(*pair) for pair in starts.items()))
