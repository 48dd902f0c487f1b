"""A bound is a proof: drawn problems of every timing, against a listing of all their plans."""

import math
import os
import random
from itertools import accumulate, count
from types import SimpleNamespace

import numpy as np
import pytest

from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plan_at, plans_of
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import Alternatives, SearchResult
from tdmckp_core.solver.polishing import least_cost, with_bounds
from tdmckp_core.solver.steps import STEP_WORK
from tdmckp_core.solver.weighted import search as search_module
from tdmckp_core.solver.weighted import time_indexed
from tdmckp_core.solver.weighted.incumbent import Incumbent
from tdmckp_core.solver.weighted.search import WeightedSearch
from tdmckp_core.validation import parse_problem
from tests.brute_force import draw_problem, draw_set, every_plan
from tests.solver.calendar.test_against_brute_force import LIMITED, drawn

BATCHES = range(int(os.environ.get("TDMCKP_TEST_BATCHES", "1")))


def front_of(problem, plans):
    """An approximate front that knows only these plans, and no bound."""
    none = Alternatives(plans_of(problem, []), np.empty(0, np.int64), np.zeros(len(plans), bool))
    return SearchResult(problem, "approximate", plans_of(problem, plans), lambda: none)


def signs(problem):
    return np.array([criterion.sign for criterion in problem.criteria])


def drawn_sequences(seed):
    """A poor front, and the values to minimise of every valid plan; or None if there is none."""
    draw = random.Random(seed)
    source = draw_problem(draw, format_2=True) if seed % 5 else draw_set(draw)
    if not (plans := every_plan(source)):
        return None
    problem = parse_problem(source)
    rows = [problem.project_names.index(name) for name in draw.choice(list(plans))]
    if not problem.timing.has_time:
        rows.sort(key=with_prerequisites(problem, rows).index)
    return front_of(problem, [judge(problem, rows)]), np.array([v for v, _ in plans.values()], float)


def drawn_calendar(seed):
    listing, front = drawn(seed if seed % 3 else LIMITED + seed)
    if not front:
        return None
    problem, draw = parse_problem(listing.source), random.Random(seed)
    runs, plan = list(listing.runs), None
    while plan is None or not listing.is_valid(plan):
        plan = dict(draw.sample(runs, draw.randint(0, len(runs))))
    known = judge(problem, list(map(problem.project_names.index, plan)), list(map(float, plan.values())))
    return front_of(problem, [known]), np.array(front, float) * signs(problem)


def check_bounds(result, vectors, seed):
    """Whether the search ended with the optimum proven."""
    problem, draw = result.problem, random.Random(seed)
    sizes = np.array([draw.choice([0, 0, 0.01, 1, 1, 2.5, 40]) for _ in problem.criteria], float)
    sizes[draw.randrange(len(sizes))] = draw.choice([1, 1e-7])
    search, best = WeightedSearch(result), (vectors @ sizes).min()
    noise = 1e-11 * (abs(vectors) @ sizes).max()
    for work in accumulate(search.best_under(sizes * signs(problem))):
        assert all(bound.least <= best + noise for bound in search.bounds()), seed
        if work > 60 * STEP_WORK:
            break
    (bound,) = search.bounds()
    assert bound.least <= best + noise, seed
    assert not judge(problem, bound.found.sequence(0), plan_at(problem, bound.found, 0).starts).broken

    # What is proven for one weighting, and for each criterion alone, bounds every other weighting.
    for _ in search.relax_under(np.diag(signs(problem))):
        pass
    result = with_bounds(result, search.bounds())
    for other in sizes * np.random.default_rng(seed).uniform(0.5, 2, (5, len(sizes))):
        assert least_cost(result, other * signs(problem)) <= (vectors @ other).min() + 2 * noise, seed
    for column, criterion in enumerate(problem.criteria):
        least = criterion.sign * result.best_possible.get(criterion.name, -criterion.sign * math.inf)
        assert least <= vectors[:, column].min() + 1e-9, seed
    return bound.least >= best - 1e3 * noise - 1e-9 * sizes.max()


@pytest.fixture(params=["with plans", "bound alone"])
def plans_are_found(request, monkeypatch):
    """The best plan in hand caps the bound, and would hide one that is too high."""
    # The search shares its steps out by the clock, which a busy machine would skew.
    monkeypatch.setattr(search_module, "time", SimpleNamespace(monotonic=count(step=0.001).__next__))
    if request.param == "bound alone":
        monkeypatch.setattr(Incumbent, "offer", lambda *_: None)


@pytest.mark.usefixtures("plans_are_found")
@pytest.mark.parametrize("stretches", [500, 3])
@pytest.mark.parametrize("batch", BATCHES)
def test_sequences_and_sets(batch, stretches, monkeypatch):
    monkeypatch.setattr(time_indexed, "_MOST_STRETCHES", stretches)
    first = 60 * batch + 30 * (stretches == 3)
    problems = {seed: drawn_sequences(seed) for seed in range(first, first + 30)}
    proven = [check_bounds(*problem, seed) for seed, problem in problems.items() if problem]
    assert sum(proven) >= len(proven) / 2


@pytest.mark.usefixtures("plans_are_found")
@pytest.mark.parametrize("batch", BATCHES)
def test_calendars(batch):
    problems = {seed: drawn_calendar(seed) for seed in range(25 * batch, 25 * batch + 25)}
    proven = [check_bounds(*problem, seed) for seed, problem in problems.items() if problem]
    assert sum(proven) >= 0.75 * len(proven)
