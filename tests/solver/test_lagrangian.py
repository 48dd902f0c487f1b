"""The Lagrangian bound at its sharpest: in force from the first label, with the whole front as incumbents."""

import itertools
import math
import os
import random

import numpy as np
import pytest

from benchmarks.portfolios import once, with_rules
from tdmckp_core.solver.labelling import engine, lagrangian
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.memory import pack
from tdmckp_core.solver.steps import finish
from tdmckp_core.validation import parse_problem
from tests.brute_force import draw_problem, efficient, every_plan
from tests.solver.test_against_brute_force import assert_front_and_ties

BATCHES = range(int(os.environ.get("TDMCKP_TEST_BATCHES", "10")))


def searched(problem, incumbents=None, end=0.0, priced=True):
    """The result, and how many labels it took."""
    search = engine.LabellingEngine(problem, False, 1e9)
    if incumbents is not None:
        search._exact.bounds = bounds = lagrangian.LagrangianBounds(search.instance, end)
        if priced:
            finish(bounds.find_prices())
        bounds.set_incumbents(np.array(incumbents, float))
    while not search.is_proven:
        search._prove_for_a_round()
        assert not search.is_out_of_memory
    return search.result(None), search._exact.pointers.node_count


def any_prices(flow, directions):
    yield 1
    shape, draw = (len(flow.floor), len(directions)), np.random.default_rng(0)
    return draw.exponential(0.05, shape) * (draw.random(shape) < 0.5)


@pytest.mark.parametrize("batch", BATCHES)
def test_no_plan_and_no_tie_is_lost_whatever_the_prices(batch, monkeypatch):
    if batch % 3 == 2:
        monkeypatch.setattr(lagrangian, "_prices", any_prices)
    if batch % 4 == 1:
        monkeypatch.setattr(lagrangian, "_MOST_MOMENTS", 4)
    tried = 0
    for seed in range(batch * 1000, batch * 1000 + 80):
        draw = random.Random(seed)
        source = draw_problem(draw, format_2=True)
        problem = parse_problem(source)
        if lagrangian.can_be_priced(Instance(problem)) and (plans := every_plan(source)):
            print("seed", seed)
            front = efficient(vector for vector, _ in plans.values())
            incumbents = draw.sample(front, draw.choice([len(front), 1 + len(front) // 2]))
            result, _ = searched(problem, incumbents, draw.choice([0, 0.3, 2, 5, 12]))
            assert_front_and_ties(problem, plans, result.to_dict())
            tried += 1
    assert tried >= 5


@pytest.mark.parametrize("seed", BATCHES)
def test_the_bound_alone_holds_for_every_beginning_of_every_plan(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(lagrangian, "_prices", any_prices)
    monkeypatch.setattr(lagrangian.Bounds, "for_any_order", lambda *_: np.inf)
    source = once(6, seed) | {"budgets": {"cost": 30}}
    for project in source["projects"][:3]:
        project["benefit1_decay"] *= 10 * (seed % 3 - 1)
    instance = Instance(parse_problem(source))
    bounds = lagrangian.LagrangianBounds(instance, 10 + seed % 15)
    finish(bounds.find_prices())
    plans = [plan for length in range(7) for plan in itertools.permutations(range(6), length)]
    rows = instance.value(Sequences.of(plans))[0]
    plans, rows = list(itertools.compress(plans, fits := np.isfinite(rows).all(axis=1))), rows[fits]
    words = np.array([[sum(1 << project for project in plan)] for plan in plans])
    optimistic = dict(zip(plans, bounds.for_any_order(rows, words, pack([1] * 6)), strict=True))
    for plan, gains in zip(plans, -rows[:, instance.criteria] @ bounds.directions.T, strict=True):
        assert all((optimistic[plan[:length]] >= gains - 1e-14).all() for length in range(len(plan) + 1))


def test_just_the_vectors_that_no_incumbent_dominates_are_promising():
    source = once(6)
    del source["criteria"][1]
    bounds = lagrangian.LagrangianBounds(Instance(parse_problem(source)), 20.0)
    bounds.set_incumbents(np.array([[0, 0], [1, -5], [2, -6], [5, -9.0]]))
    vectors = np.array([[1, -5], [2, -6], [4, -6.1], [5, -9], [9, -9.1], [2, -5], [1, -4.9], [5, -8.9]])
    assert bounds.promising(-vectors @ bounds.directions.T)[0].tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize(
    ("runs", "front"),
    [
        ([(3, "12345678.9*t", True), (10, "37037036.7*t", True)], [[13, 111111110.1]]),
        (
            [(10, "5*exp(-t)", True), (1, "3*exp(-t)", False), (20, "8*exp(-t)", True)],
            [[30, 5 + 8 * math.exp(-10)], [31, 3 + 5 * math.exp(-1) + 8 * math.exp(-11)]],
        ),
    ],
)
def test_rounding_loses_no_plan_whose_losses_dwarf_those_of_its_best_runs(runs, front, priced):
    rows = [dict(zip(("duration", "risk", "mandatory"), run, strict=True)) for run in runs]
    projects = [row | {"name": f"p{place}", "cost": 1} for place, row in enumerate(rows)]
    criteria = [{"name": "risk", "sense": "min"}]
    problem = parse_problem({"budgets": {"cost": 3}, "criteria": criteria, "projects": projects})
    incumbents = searched(problem)[0].plans.values
    assert searched(problem, incumbents, 40.0, priced)[0].plans.values == pytest.approx(np.array(front))


def middling(seed):
    if seed % 3 == 0:
        return with_rules(18, seed=seed)
    source = once(14, seed)
    for project in source["projects"] if seed % 3 == 1 else ():
        project["duration"] = "months + slip*t"
    return source | {"minimize_time": seed % 4 > 0}


@pytest.mark.parametrize("seed", BATCHES)
def test_the_answer_is_that_of_the_search_without_bounds(seed):
    problem = parse_problem(middling(seed))
    plain, all_labels = searched(problem)
    result, labels = searched(problem, plain.plans.values * [c.sign for c in problem.criteria], 40.0)
    assert result.to_dict() == plain.to_dict()
    assert labels < all_labels


def test_prices_discard_labels_that_the_knapsack_keeps():
    problem = parse_problem(once(18))
    front = searched(problem)[0].plans.values * [criterion.sign for criterion in problem.criteria]
    assert searched(problem, front, 40.0)[1] < 0.8 * searched(problem, front, 40.0, priced=False)[1]


def test_prices_found_in_the_midst_of_a_search_change_nothing(monkeypatch):
    problem = parse_problem(once(18))
    monkeypatch.setattr(engine, "_ROUNDS_BEFORE_PRICES", 0)
    monkeypatch.setattr(engine, "ROUND_WORK", 400_000)
    search = engine.LabellingEngine(problem, False, 1e9)
    while not search.is_proven:
        search.advance()
    assert np.isfinite(search._exact.bounds._unused).all()
    assert search.result(None).to_dict() == searched(problem)[0].to_dict()
