"""Drawn calendars with every rule, against a listing of all their plans."""

from functools import cache

import numpy as np
import pytest

from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.solver.calendar.brute_force import Listing, draw_calendar, exact


@cache
def drawn(seed):
    listing = Listing(draw_calendar(seed))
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
        np.testing.assert_allclose(list(entry["values"].values()), np.array(vectors[-1], float), atol=1e-11)
        spent = sum(sum(listing.runs[run][1]) for run in plan.items())
        assert entry["spent"]["cost"] == pytest.approx(float(spent), abs=1e-11)
    assert vectors == front


@pytest.mark.parametrize("seeds", [range(first, first + 20) for first in (0, 20, 40)], ids=str)
def test_each_method_finds_the_front(method, seeds):
    for seed in seeds:
        assert_right(seed)


def test_the_draws_are_varied():
    sizes = [len(drawn(seed)[1]) for seed in range(60)]
    assert 3 <= sizes.count(0) <= 25
    assert max(sizes) >= 20
