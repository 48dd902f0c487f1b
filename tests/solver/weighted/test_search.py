"""Problems of real size, judged by steps and not by the clock."""

from itertools import islice

import numpy as np

from benchmarks.calendars import programme
from benchmarks.portfolios import once
from tdmckp_core.model.judge import judge
from tdmckp_core.solver.weighted.search import WeightedSearch
from tdmckp_core.validation import parse_problem
from tests.solver.weighted.test_against_brute_force import front_of


def test_the_rounded_relaxation_of_a_calendar_is_a_leap_to_near_its_bound():
    source = programme(150, 5, criteria=1)
    source["projects"] = [project | {"mandatory": False} for project in source["projects"]]
    problem = parse_problem(source)
    search = WeightedSearch(front_of(problem, [judge(problem, [])]), stops_at_a_leap=True)
    for _ in islice(search.best_under(np.array([-1.0])), 1_000):
        pass
    (bound,) = search.bounds()
    assert search.has_leapt
    assert 0.97 * -bound.least < bound.found.values[0, 0] <= -bound.least


def test_a_relaxation_that_is_cut_short_still_gives_a_bound():
    problem = parse_problem(once(60))
    search, bounds = WeightedSearch(front_of(problem, [judge(problem, range(20))])), []
    for _ in search.relax_under(np.array([[0.0, -1.0, 0.0]])):
        bounds += [bound.least for bound in search.bounds()]
    assert bounds == sorted(bounds)
    assert len({bound for bound in bounds if np.isfinite(bound)}) > 2
