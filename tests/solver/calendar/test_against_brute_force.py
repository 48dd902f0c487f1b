"""Drawn calendars with every rule, against a listing of all their plans."""

from functools import cache

import numpy as np
import pytest

from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.solver.calendar.brute_force import (
    Listing,
    draw_adopted_calendar,
    draw_awkward_calendar,
    draw_calendar,
    draw_limited_calendar,
    exact,
)

LIMITED = 10_000
"""From this seed on, calendars have limits on any sum and conditions."""
ADOPTED = 20_000
"""From this one on, they have an adopted plan instead."""


@cache
def drawn(seed):
    draw = [draw_calendar, draw_limited_calendar, draw_adopted_calendar][seed // LIMITED]
    listing = Listing(draw(seed))
    return listing, listing.front()


def assert_right(seed):
    listing, front = drawn(seed)
    answer = solve(parse_problem(listing.source)).to_dict()
    assert answer["status"] == ("exact" if front else "infeasible")
    vectors = []
    for entry in answer["plans"]:
        plan = dict(zip(entry["sequence"], map(exact, entry["starts"]), strict=True))
        assert listing.is_valid(plan)
        assert entry["starts"] == sorted(entry["starts"])
        vectors.append(listing.vector(plan))
        assert listing.changes(plan, {"changes": "projects"}) == listing.fewest_changes[vectors[-1]]
        np.testing.assert_allclose(list(entry["values"].values()), np.array(vectors[-1], float), atol=1e-11)
        spent = sum(sum(listing.runs[run][1]) for run in plan.items())
        assert entry["spent"]["cost"] == pytest.approx(float(spent), abs=1e-11)
    assert vectors == front


@pytest.mark.parametrize(
    "seeds",
    [range(first, first + 20) for first in (0, 20, 40, LIMITED, LIMITED + 20, ADOPTED, ADOPTED + 20)],
    ids=str,
)
def test_each_method_finds_the_front(method, seeds):
    for seed in seeds:
        assert_right(seed)


def test_awkward_numbers_lose_no_plan_and_break_no_limit(method):
    for seed in range(20):
        listing = Listing(draw_awkward_calendar(seed))
        problem, front = parse_problem(listing.source), listing.front()
        result = solve(problem)
        assert result.status == ("exact" if front else "infeasible")
        assert result.resolution is None or method == "highs"
        entries = result.to_dict()["plans"]
        plans = [dict(zip(e["sequence"], map(exact, e["starts"]), strict=True)) for e in entries]
        assert all(map(listing.is_valid, plans))
        signs = [criterion.sign for criterion in problem.criteria]
        found = np.array([listing.vector(plan) for plan in plans], float).reshape(-1, len(signs)) * signs
        alone = np.array([listing.vector(dict([run])) for run in listing.runs], float).reshape(-1, len(signs))
        slack = 2 * len(listing.projects) * abs(alone).max(axis=0, initial=0) * (result.resolution or 1e-12)
        for vector in front:
            assert (found <= np.array(vector, float) * signs + slack).all(axis=1).any()


def test_the_draws_are_varied():
    sizes = [len(drawn(seed)[1]) for seed in range(60)]
    assert 3 <= sizes.count(0) <= 25
    assert max(sizes) >= 20
