"""The cases with a calendar, and what the engine promises beyond the right front."""

import pytest

from tdmckp_core.solver.search import solve
from tests.solver.test_cases import assert_same_vectors
from tests.support import FORMAT_2_CASES, problem_of

CALENDARS = [name for name, entry in FORMAT_2_CASES.items() if "calendar" in entry["problem"]]


@pytest.mark.parametrize("name", CALENDARS)
def test_front(name):
    answer = solve(problem_of(name)).to_dict()
    assert answer["status"] == ("exact" if FORMAT_2_CASES[name]["front"] else "infeasible")
    assert answer["criteria"] == FORMAT_2_CASES[name]["criteria"]
    assert_same_vectors(answer["plans"], FORMAT_2_CASES[name]["front"])
