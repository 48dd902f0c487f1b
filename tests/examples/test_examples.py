"""The shipped examples solve exactly, and hold the trade-offs that their blurbs promise."""

from functools import cache

import pytest

from tdmckp_core import Result
from tdmckp_core.charts.preview import Preview, best_values, preview_figure
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.locks import Lock
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters
from tests.support import case, problem_of


@cache
def solved(key):
    return solve(parse_problem(next(example for example in EXAMPLES if example.key == key).source()))


def best(key, criterion):
    frame = solved(key).to_frame()
    return frame.loc[frame[criterion].idxmax()]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_each_has_an_exact_front_in_which_every_project_appears(example):
    result = solved(example.key)
    assert (result.status, result.problem.name) == ("exact", example.title)
    assert set(result.plans.runs.tolist()) == set(range(len(result.problem.projects)))
    assert ("fictional" in example.title) == (example.key != "paper")


def test_the_first_is_the_papers():
    assert solved(EXAMPLES[0].key).problem.projects == problem_of("paper").projects
    assert len(solved("paper")) == 23


def test_the_greenest_plant_gives_up_most_of_its_npv():
    richest, greenest = best("plant", "NPV"), best("plant", "CO2 avoided")
    assert "Packing robots" in richest["sequence"] and "Electric boiler" in greenest["sequence"]
    assert greenest["NPV"] < richest["NPV"] / 2


def test_the_most_profitable_launches_hold_the_gift_set_back():
    assert best("launches", "profit")["sequence"].index("Gift set") >= 2
    assert "later start" in solved("launches").notes[0]


def test_protecting_homes_costs_npv():
    assert best("five-year", "Outage protection")["NPV"] < best("five-year", "NPV")["NPV"] / 2


def test_the_walk_through_has_the_five_year_plans_figures():
    result = Result(solved("five-year"), Filters())
    assert (len(result), len(result.filter(starts_by={"Flood wall": "FY28"}))) == (16, 4)
    assert result.recommend().vector == pytest.approx((8360, 66_000), abs=0.5)
    draft, lock = draft_from_source(solved("five-year").problem.source), Lock("New reservoir", period="FY29")
    assert len(solve(draft.with_lock(lock.project, lock).to_problem())) == 13


def test_a_preview_compares_a_front_with_the_one_before():
    before = Preview.of(solved("paper"))
    now = Preview.of(solve(parse_problem(case("paper")["problem"] | {"budgets": {"cost": 1}})))
    assert best_values(now, before) == ["Best revenue 30 (was 100)", "Best appreciation 40 (was 117)"]
    assert [len(trace.x) for trace in preview_figure(now, before).data] == [23, 4]
    assert len(preview_figure(now, now).data) == 1


def test_a_preview_of_one_criterion_sets_it_against_spending():
    preview = Preview.of(solve(parse_problem(case("real-money")["problem"] | {"minimize_time": False})))
    figure = preview_figure(preview, None)
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == ("cost spent", "value")
    assert figure.data[0].x[0] == 4200000.75
