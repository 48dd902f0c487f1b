"""Seeded problems with every mix of rules, against a listing of all sequences."""

import os
import random

import pytest

from tdmckp_core.model.result import MAX_ALTERNATIVES
from tdmckp_core.solver.labelling import engine, sequences
from tdmckp_core.solver.pareto import dominance
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.validation import parse_problem
from tests.brute_force import draw_problem, draw_set, efficient, every_plan

BATCHES = range(int(os.environ.get("TDMCKP_TEST_BATCHES", "10")))


def drawn(batch, count):
    """So many of any kind, and then half as many sets with limits on any sum and conditions."""
    for number, seed in enumerate(range(batch * 1000, batch * 1000 + count * 3 // 2)):
        source = (
            draw_problem(random.Random(seed), format_2=True)
            if number < count
            else draw_set(random.Random(seed))
        )
        print("seed", seed)
        yield parse_problem(source), every_plan(source)


def key(problem, entry):
    return tuple(entry["sequence"] if problem.timing.has_time else sorted(entry["sequence"]))


def true_vectors(problem, plans, entries):
    """The exact vector of each entry's sequence, which must be valid and have the values that it claims."""
    vectors = [plans[key(problem, entry)][0] for entry in entries]
    for entry, vector in zip(entries, vectors, strict=True):
        claimed = [criterion.sign * entry["values"][criterion.name] for criterion in problem.criteria]
        assert claimed == pytest.approx([float(value) for value in vector], rel=1e-11, abs=1e-11)
    return vectors


def assert_front_and_ties(problem, plans, answer):
    assert answer["status"] == ("exact" if plans else "infeasible")
    vectors = true_vectors(problem, plans, answer["plans"])
    assert vectors == efficient(vector for vector, _ in plans.values())
    for plan, vector in zip(answer["plans"], vectors, strict=True):
        tying = {sequence: spent for sequence, (other, spent) in plans.items() if other == vector}
        listed = [key(problem, entry) for entry in [plan, *plan["alternatives"]]]
        assert plan["spent"]["cost"] == float(min(tying.values()))
        assert len(set(listed)) == len(listed) == min(len(tying), MAX_ALTERNATIVES + 1)
        assert set(listed) <= set(tying)
        assert plan.get("alternatives_truncated", False) == (len(tying) > MAX_ALTERNATIVES + 1)


@pytest.mark.parametrize("batch", BATCHES)
def test_fronts_ties_and_states(batch):
    for problem, plans in drawn(batch, 40):
        assert_front_and_ties(problem, plans, solve(problem).to_dict())
        answer = solve(problem, states=True).to_dict()
        assert_front_and_ties(problem, plans, answer)
        amounts = sorted({spent for _, spent in plans.values()})
        assert [state["spent"] for state in answer["states"]] == [float(amount) for amount in amounts]
        for state, amount in zip(answer["states"], amounts, strict=True):
            expected = efficient(vector for vector, spent in plans.values() if spent == amount)
            assert true_vectors(problem, plans, state["labels"]) == expected


@pytest.mark.parametrize("batch", BATCHES)
def test_bounds_and_the_local_search_lose_nothing(batch, monkeypatch):
    """Small problems end before the local search or a second core joins in, so thresholds are lowered."""
    monkeypatch.setattr(engine, "FIRST_ROUND_WORK", 1)
    monkeypatch.setattr(engine, "ROUND_WORK", 400_000)
    monkeypatch.setattr(dominance, "_WORTH_TWO_CORES", 2)
    monkeypatch.setattr(sequences, "_WORTH_TWO_CORES", 2)
    for problem, plans in drawn(batch + 500, 30):
        assert_front_and_ties(problem, plans, solve(problem).to_dict())


@pytest.mark.parametrize("batch", BATCHES)
def test_an_approximate_front_is_valid_and_its_bounds_are_true(batch, monkeypatch):
    monkeypatch.setattr("tdmckp_core.solver.search._ROUNDS_PAST_MEMORY_LIMIT", 1)
    monkeypatch.setattr(engine, "ROUND_WORK", 600_000)
    for problem, plans in drawn(batch + 900, 20):
        answer = Search(problem, memory_limit=1).run(None).to_dict()
        if answer["status"] != "approximate":
            assert_front_and_ties(problem, plans, answer)
            continue
        vectors = true_vectors(problem, plans, answer["plans"])
        assert vectors == efficient(vectors)
        assert answer["stopped_by"] == "memory limit"
        for column, criterion in enumerate(problem.criteria):
            if plans and criterion.name in answer["best_possible"]:
                best = min(vector[column] for vector, _ in plans.values())
                assert criterion.sign * answer["best_possible"][criterion.name] <= best + 1e-9


@pytest.mark.parametrize("batch", BATCHES[:3])
def test_with_no_clock_ties_change_the_fewest_adopted_projects(batch):
    for seed in range(batch * 1000, batch * 1000 + 30):
        source = draw_set(draw := random.Random(seed))
        for part in (source, *source["projects"]):
            part["max_runs"] = 0 if part.get("max_runs") == 0 else 1
        adopted = {project["name"]: 0 for project in source["projects"] if draw.random() < 0.6}
        plans, problem = every_plan(source), parse_problem(source | {"adopted": adopted})
        entries = solve(problem).to_dict()["plans"]
        vectors = true_vectors(problem, plans, entries)
        assert vectors == efficient(vector for vector, _ in plans.values()), seed
        for entry, vector in zip(entries, vectors, strict=True):
            fewest = min(
                len(adopted.keys() - names) for names, (other, _) in plans.items() if other == vector
            )
            assert len(adopted.keys() - entry["sequence"]) == fewest, seed
