"""The cases with a calendar, and what the engine promises beyond the right front."""

import threading

import pytest

from benchmarks.calendars import by_quarter_with_crews, programme
from tdmckp_core import ProblemError
from tdmckp_core.model.judge import outcome_in
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.solver import search
from tdmckp_core.solver.calendar.boxes import whole_box
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.milp import Milp
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.solver.steps import finish
from tdmckp_core.validation import parse_problem
from tests.model.test_calendar import planned
from tests.solver.test_behaviour import CancelAfter
from tests.solver.test_cases import assert_same_vectors
from tests.support import FORMAT_2_CASES, problem_of

CALENDARS = [name for name, entry in FORMAT_2_CASES.items() if "calendar" in entry["problem"]]


@pytest.mark.parametrize("name", CALENDARS)
def test_front(name):
    answer = solve(problem_of(name)).to_dict()
    assert answer["status"] == ("exact" if FORMAT_2_CASES[name]["front"] else "infeasible")
    assert answer["criteria"] == FORMAT_2_CASES[name]["criteria"]
    assert_same_vectors(answer["plans"], FORMAT_2_CASES[name]["front"])


def test_a_cancelled_search_has_valid_plans_and_true_bounds_and_goes_on(monkeypatch):
    monkeypatch.setattr(search, "_FIRST_REPORT_SECONDS", 0)
    problem, reports = parse_problem(by_quarter_with_crews(60)), []
    searching = Search(problem)
    first = searching.run(None, CancelAfter(5), reports.append)
    second = searching.run(None, CancelAfter(10))
    assert (first.status, first.stopped_by, reports[0].stopped_by) == ("approximate", "cancelled", None)
    assert len(second) > len(first) > 0
    for row in range(0, len(second), 1 + len(second) // 20):
        plan = outcome_in(problem, plan_at(problem, second.plans, row))
        assert plan.broken == ()
        assert plan.vector == pytest.approx(second.plans.values[row].tolist(), rel=1e-11)
    assert (list(first.best_possible.values()) >= second.plans.values.max(axis=0)).all()


def test_a_search_can_be_cancelled_while_it_tabulates():
    result = Search(parse_problem(programme(600, 10))).run(None, CancelAfter(1))
    assert (result.status, result.stopped_by, len(result)) == ("approximate", "cancelled", 0)


def test_highs_hands_back_control_and_ends_with_its_owner():
    tabulation = finish(tabulate(parse_problem(by_quarter_with_crews(60)), 1e9))
    before, milp = set(threading.enumerate()), Milp(Front(tabulation.table, tabulation.is_valid), 1, 1e9)
    milp.start(whole_box(tabulation.table))
    milp.advance()
    (thread,) = set(threading.enumerate()) - before
    assert thread.is_alive() and not milp.has_ended
    del milp
    thread.join(60)
    assert not thread.is_alive()


def test_a_front_that_outgrows_the_memory_is_thinned_and_never_exact():
    projects = {f"p{k}": {"cost": 1, "value": 2**k, "harm": 2**k} for k in range(12)}
    criteria = [{"name": "value", "sense": "max"}, {"name": "harm", "sense": "min"}]
    problem = planned(projects, 99, {"periods": 1}, criteria=criteria)
    whole, thinned = solve(problem), Search(problem, memory_limit=1e6).run(None, CancelAfter(8))
    assert (whole.status, len(whole)) == ("exact", 4096)
    assert thinned.status == "approximate" and 100 < len(thinned) < 400
    assert thinned.plans.values.max(axis=0).tolist() == [4095, 4095]


def test_a_table_that_outgrows_the_memory_is_refused():
    with pytest.raises(ProblemError, match=r"too many starts and limits.*longer step"):
        solve(parse_problem(programme(200, 10)), memory_limit=1e5)


def test_a_project_that_fits_nowhere_is_noted_beside_the_front():
    projects = {"Path": {"cost": 8}} | {f"Dam {k}": {"cost": 9} for k in range(20)}
    result = solve(planned(projects, {"per_period": 8}))
    assert (result.status, len(result.notes)) == ("exact", 6)
    assert result.notes[0].startswith("Dam 0 fits nowhere")
    assert result.notes[-1].endswith("Dam 16 and others.")


MUST = {"mandatory": True}
TEAMS = {"a": {"cost": 5, "team": "Water", **MUST}, "b": {"cost": 1, "team": "IT"}}


@pytest.mark.parametrize(
    ("projects", "groups", "cause", "figure"),
    [
        (
            {name: {"cost": 5, **MUST} for name in "abcd"},
            [],
            "The limit on cost is 8 in FY27, FY28 and FY29.",
            "With the limit on cost 2 higher in each of FY27, FY28 and FY29, there is a plan.",
        ),
        (
            {"a": {"cost": [2, 9.1], "latest_start": 0, **MUST}, "Sale": {"cost": -0.5}},
            [],
            "Mandatory work needs 8.6 of cost in FY28, net of the most that can come in",
            "raise the limit by 0.6 or more, or give a project more time, or make a project optional.",
        ),
        (
            TEAMS,
            [{"by": "team", "sum": "cost", "min": "15%"}],
            "IT must get at least 3.6 (15% of the budget), but no choice of the group's projects",
            "With 4% in place of 15%, there is a plan.",
        ),
        (
            TEAMS,
            [{"by": "team", "sum": "cost", "max": "15%"}],
            "a is mandatory. Water must get at most 3.6",
            "With 21% in place of 15%, there is a plan.",
        ),
    ],
)
def test_a_conflict_comes_with_a_figure_that_mends_it(projects, groups, cause, figure):
    result = solve(planned(projects, {"per_period": 8}, groups=groups))
    assert result.status == "infeasible"
    assert cause in result.notes[0]
    assert result.notes[1].endswith(figure)
