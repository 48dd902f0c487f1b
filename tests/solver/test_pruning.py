"""Each rule that discards labels early, against a listing of all that it stands for."""

import itertools
import os

import moocore
import numpy as np
import pytest

from benchmarks.portfolios import fading
from tdmckp_core.solver.jit import _interpreted
from tdmckp_core.solver.labelling import engine, sequences
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.screen import NO_SCREEN, screen_of, skip_dominated
from tdmckp_core.solver.labelling.outlook import Outlook
from tdmckp_core.solver.pareto.tree import empty_tree, fill_tree, find_each
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.validation import parse_problem
from tests.solver.test_behaviour import CancelAfter


def knapsack(table, budget, runs=1):
    rows = [{"name": f"p{row}", "cost": c, "a": a, "b": b} for row, (c, a, b) in enumerate(table.tolist())]
    criteria = [{"name": name, "sense": "max"} for name in "ab"]
    source = {"format": 2, "budgets": {"cost": budget}, "criteria": criteria, "max_runs": runs}
    return parse_problem(source | {"projects": rows})


@pytest.mark.parametrize("count", [1, 40, 70, 300, 2000])
@pytest.mark.parametrize("width", [1, 3, 9])
def test_the_tree_finds_a_point_just_when_there_is_one(count, width):
    points, queries = np.random.default_rng(count).integers(0, 9, (2, 2000, width)).astype(float)
    points[:, -1] -= points[:, :-1].sum(axis=1)
    queries[:, -1] -= queries[:, :-1].sum(axis=1) + 2
    tree, found = empty_tree(points, count), np.empty(len(queries), np.int64)
    fill_tree(tree, np.arange(count))
    find_each(tree, queries, found)
    assert np.array_equal(found >= 0, (points[:count] <= queries[:, None]).all(axis=2).any(axis=1))
    assert (points[found] <= queries)[found >= 0].all()


@pytest.mark.parametrize("width", [2, 3, 4, 5])
@pytest.mark.parametrize("unit", [1, 0.37])
def test_the_screen_stops_only_what_a_rival_clearly_dominates(width, unit):
    rows = np.random.default_rng(width).integers(0, 12, (600, width)) * float(unit)
    rows[:, -1] -= rows[:, :-1].sum(axis=1)
    rows[100:] += np.random.default_rng(0).integers(-2, 3, (500, 1))

    screen, skip = screen_of(rows[:100], 0, 0, 20_000, 50.0), _interpreted(skip_dominated.py_func)
    # With a label of zeros, the run is the candidate.
    stopped = np.array([run for run in rows if skip(screen, np.zeros((1, width)), 0, 1, run, 0.0)])
    leads = stopped[:, None] - rows[:100]
    assert len(stopped) > 10
    assert ((leads >= 0).all(axis=2) & (leads[:, :, -1] > 1e-9)).any(axis=1).all()


def test_the_screen_does_not_round_a_tiny_lead_away():
    screen = screen_of(np.array([[0, 0, -9], [0, -(2**20), 5.0]]), 0, 0, 20_000, 9.0)
    skip, label = _interpreted(skip_dominated.py_func), np.zeros((1, 3))
    assert skip(screen, label, 0, 1, np.array([0, 2**20, -1.0]), 0.0)
    assert not skip(screen, label, 0, 1, np.array([0, -1e-12, -1]), 0.0)


def test_money_that_nothing_ahead_can_use_counts_as_spent():
    table = np.array([[1, 1, 1], [7, 1, 1], [4, 1, 1], [2, 0, 0]])
    instance = Instance(knapsack(table, 11))
    steps = np.column_stack([table[:, 0], np.zeros(4), -table[:, 1:]])
    rows = np.zeros((12, 4))
    rows[:, 0] = range(12)
    levelled = Outlook(instance, steps, [0, 1, 2, 3], False).levelled(rows, 1)
    assert levelled[:, 0].tolist() == [0, 4, 4, 4, 4, 7, 7, 7, 11, 11, 11, 11]


@pytest.mark.parametrize("seed", range(12))
def test_levelling_loses_no_plan_no_tie_and_no_saving(seed):
    draw, runs = np.random.default_rng(seed).integers, 1 + seed % 2
    size = 9 if runs > 1 else 14
    table = np.column_stack([draw(-8 * (seed % 3 == 0), 40, size), draw(-1, 4 + 9 * (seed > 5), (size, 2))])
    budget = int(table[:, 0].sum()) * runs // 2
    totals = np.array(list(itertools.product(range(runs + 1), repeat=size))) @ table
    totals = totals[totals[:, 0] <= budget]
    expected = []
    for values in sorted(moocore.filter_dominated(totals[:, 1:], maximise=True).tolist(), reverse=True):
        costs = totals[(totals[:, 1:] == values).all(axis=1), 0]
        expected.append((values, costs.min(), min(len(costs) - 1, 24)))
    plans = solve(knapsack(table, budget, runs)).to_dict()["plans"]
    found = [(list(p["values"].values()), p["spent"]["cost"], len(p["alternatives"])) for p in plans]
    assert found == expected


def test_cancel_makes_do_with_a_sample_of_very_many_plans(monkeypatch):
    problem = parse_problem(fading(50, 100))
    whole = Search(problem).run(None, CancelAfter(1))
    monkeypatch.setattr(engine, "_QUICKLY_FILTERED", 9 * 500)
    sample = Search(problem).run(None, CancelAfter(1))
    assert 250 < len(sample) <= 502 < len(whole)


@pytest.mark.parametrize("seed", range(int(os.environ.get("TDMCKP_TEST_BATCHES", "8"))))
def test_the_screen_loses_nothing_with_other_budgets_and_costs_in_cents(seed, monkeypatch):
    monkeypatch.setattr(sequences, "_WORTH_TWO_CORES", 200)
    monkeypatch.setattr(engine, "repeats_freely", lambda _: False)
    source, draw = fading(10, 26, 1 + seed % 3, seed, smooth=seed % 5 == 0), np.random.default_rng(seed)
    for project in source["projects"]:
        project["staff"] = int(draw.integers(4))
        project["cost"] += round(draw.random(), 2) * (seed % 4 > 0)
    if seed % 2 == 0:
        source["budgets"]["staff"] = 9
    if seed % 4 == 3:
        source["projects"][0] |= {"cost": 0.01, "staff": 5}
        source["budgets"]["staff"] = 14
    screened = solve(parse_problem(source), None).to_dict()
    monkeypatch.setattr(sequences, "screen_of", lambda *_: NO_SCREEN)
    assert solve(parse_problem(source), None).to_dict() == screened
