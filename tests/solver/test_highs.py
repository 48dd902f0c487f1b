"""HiGHS shares a process with the user's own solves, as in a notebook."""

import highspy
import numpy as np
import pytest

from benchmarks.portfolios import once
from tdmckp_core.model.judge import judge
from tdmckp_core.solver.highs import new_highs
from tdmckp_core.solver.weighted.search import WeightedSearch
from tdmckp_core.validation import parse_problem
from tests.solver.weighted.test_against_brute_force import front_of


def users_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 3)
    highs.changeColCost(0, -1)
    highs.run()
    return highs.getObjectiveValue()


def our_bound():
    problem = parse_problem(once(20))
    search = WeightedSearch(front_of(problem, [judge(problem, range(3))]))
    list(search.relax_under(np.array([[0.0, -1.0, 0.0]])))
    return search.bounds()[0].least


def test_our_bound_and_the_users_solves_are_the_same_in_any_order():
    alone = our_bound()
    assert np.isfinite(alone)
    for threads in (2, 3):
        assert users_solve(threads) == -3
        assert our_bound() == alone


def test_an_option_that_highs_refuses_is_not_passed_over():
    with pytest.raises(RuntimeError, match="no_such_option"):
        new_highs(no_such_option=1)
