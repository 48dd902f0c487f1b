"""Every case in tests/cases: its front, and its states and ties where it lists them."""

from pathlib import Path

import moocore
import numpy as np
import pytest

from tdmckp_core import load_problem
from tdmckp_core.solver.search import solve
from tests.support import CASES, FORMAT_2_CASES, FORMAT_3_CASES, case, problem_of

WITH_GROUPS = [name for name, entry in FORMAT_2_CASES.items() if "calendar" not in entry["problem"]]


def assert_same_vectors(entries, expected):
    def in_order(vectors):
        return np.array(sorted(vectors, key=lambda vector: [round(value, 6) for value in vector]))

    assert len(entries) == len(expected)
    found = [list(entry["values"].values()) for entry in entries]
    np.testing.assert_allclose(in_order(found), in_order(expected), rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("name", [*CASES, *WITH_GROUPS, *FORMAT_3_CASES])
def test_front(name):
    answer, expected = solve(problem_of(name)).to_dict(), case(name)
    assert answer["status"] == ("exact" if expected["front"] else "infeasible")
    assert answer["criteria"] == expected["criteria"]
    assert "states" not in answer
    assert_same_vectors(answer["plans"], expected["front"])


@pytest.mark.parametrize("name", [name for name, entry in FORMAT_3_CASES.items() if "changed" in entry])
def test_each_plan_changes_the_fewest_projects(name):
    expected, adopted = case(name), case(name)["problem"]["adopted"]
    names = {project["name"] for project in expected["problem"]["projects"]}
    for plan in solve(problem_of(name)).to_dict()["plans"]:
        starts = dict(zip(plan["sequence"], plan.get("starts") or [0] * len(plan["sequence"]), strict=True))
        place = np.isclose(expected["front"], list(plan["values"].values())).all(axis=1).argmax()
        assert sum(starts.get(p) != adopted[p] for p in names & adopted.keys()) == expected["changed"][place]


@pytest.mark.parametrize("name", [name for name in CASES if "states" in CASES[name]])
def test_states(name):
    states = solve(problem_of(name), states=True).to_dict()["states"]
    expected = {float(amount): labels for amount, labels in CASES[name]["states"].items()}
    assert [state["spent"] for state in states] == sorted(expected)
    for state in states:
        assert_same_vectors(state["labels"], expected[state["spent"]])


@pytest.mark.parametrize("name", [name for name in CASES if "ties" in CASES[name]])
def test_ties(name):
    plans = [plan for plan in solve(problem_of(name)).to_dict()["plans"] if plan["alternatives"]]
    found = [sorted(entry["sequence"] for entry in [plan, *plan["alternatives"]]) for plan in plans]
    assert sorted(found) == sorted(map(sorted, CASES[name]["ties"]))


@pytest.mark.parametrize(
    ("name", "size", "corner", "volume"),
    [("repeat-30", 1693, [85, 0, 0], 76421442.31088229), ("once-20", 1785, [54, 0, 0], 20656872.422058)],
)
def test_larger_fronts_have_their_known_size_and_hypervolume(name, size, corner, volume):
    result = solve(load_problem(Path(__file__).parents[1] / "cases" / f"{name}.json"), None)
    assert (result.status, len(result)) == ("exact", size)
    assert moocore.hypervolume(result.plans.values * [1, -1, -1], ref=corner) == pytest.approx(
        volume, rel=1e-12
    )
