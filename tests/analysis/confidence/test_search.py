import itertools
import os
import random

import numpy as np
import pytest

from tdmckp_core.analysis.confidence.search import confident_plan
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.limits import Caps
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.preferences import Preferences
from tests.analysis.odds.support import choice_of_two

SEEDS = range(3 * int(os.environ.get("TDMCKP_TEST_BATCHES", 1)))


def drawn(timing, seed, count=None):
    """Projects differ in how sure their costs are, so a lower limit alone does not find the best plan."""
    draw = random.Random(f"{timing} {seed}")
    rows = []
    for k in range(count or {"together": 9, "sequence": 6, "calendar": 5}[timing]):
        cost = draw.randint(20, 100)
        row = {"name": f"P{k}", "cost": cost, "risk": draw.choice([1, 1.1, 1.3, 1.8]), "area": "NS"[k % 2]}
        row |= {"gain": round(cost * draw.uniform(1.2, 2.5)), "fade": draw.uniform(0, 0.2)}
        row |= {"score": draw.randint(1, 9), "requires": [f"P{k - 1}"] * (k > 0 and draw.random() < 0.15)}
        rows.append(row | ({} if timing == "together" else {"duration": draw.randint(1, 2)}))
    whole = sum(row["cost"] for row in rows)
    source = {
        "budgets": {"cost": round(0.55 * whole)},
        "uncertainty": [
            {
                "column": "cost",
                "low": "0.9*cost",
                "high": "risk*cost",
                "correlation": draw.choice([0, 0.3, 0.8]),
            }
        ],
        "criteria": [{"name": "npv", "sense": "max", "formula": "gain*(1 - fade)^t - cost"}],
        "minimize_time": timing != "together" and draw.random() < 0.3,
        "projects": rows,
    }
    source["criteria"] += [{"name": "score", "sense": "max"}] * (draw.random() < 0.6)
    if draw.random() < 0.25:
        source["groups"] = [{"by": "area", "only": "S", "sum": "cost", "min": "10%"}]
    if timing == "calendar":
        limits = {"per_period": round(0.26 * whole), "carry_over": draw.random() < 0.4, "inflation": 0.03}
        source |= {"calendar": {"periods": 3}, "budgets": {"cost": limits}}
    return (
        parse_problem(source),
        draw.choice([0.6, 0.8, 0.95]),
        draw.choice(["weights", "weights", "targets"]),
    )


def every_plan(problem):
    rows = range(len(problem.projects))
    for size in range(len(rows) + 1):
        for chosen in itertools.combinations(rows, size):
            if problem.periods:
                yield from (
                    judge(problem, chosen, s) for s in itertools.product([0.0, 1.0, 2.0], repeat=size)
                )
            elif sum(problem.projects[row].costs[0] for row in chosen) <= problem.budgets[0].limit:
                orders = itertools.permutations(chosen) if problem.timing.has_time else [chosen]
                yield from (judge(problem, order) for order in orders)


def search(problem, confidence, method="weights", filters=None):
    filters, preferences = filters or Filters(), Preferences(method, allow_near_empty=True)
    ranked = rank_plans(problem, apply_filters(solve(problem), filters).plans, preferences)
    return confident_plan(ranked, filters, confidence, SearchControl(None))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("timing", ["together", "sequence", "calendar"])
def test_no_plan_that_surely_reaches_the_confidence_is_better(timing, seed):
    problem, confidence, method = drawn(timing, seed)
    if not (plans := [plan for plan in every_plan(problem) if not plan.broken]):
        pytest.skip("No plan meets the rules even at the most likely values.")
    found = search(problem, confidence, method)
    draws, limits = Draws(problem, seed=99), Caps(problem)

    def chance(plan):
        return limits.chance(limits.uses(plan, draws))

    assert found.plan in plans
    assert found.odds.to_dict() == odds_of([found.plan])[0].to_dict()
    if not found.is_reached:
        assert max(map(chance, plans)) < min(confidence, found.odds.chance) + 0.015
        return
    assert chance(found.plan) > confidence - 0.015
    scores = found.scale.scores(np.array([plan.vector for plan in plans]))
    better = np.flatnonzero(scores > scores[plans.index(found.plan)] + 1e-7)
    assert [plans[k] for k in better if chance(plans[k]) > confidence + 0.015] == []


def two(**more):
    return parse_problem(choice_of_two(**more))


def test_the_safe_plan_need_not_be_on_the_front_nor_spend_less():
    found = search(two(), 0.8)
    assert (found.usual.plan.sequence, found.usual.chance) == (["Risky"], pytest.approx(0.5, abs=0.001))
    assert (found.plan.sequence, found.odds.chance) == (["Fixed price"], 1)
    assert search(two(), 0.4).plan.sequence == ["Risky"]


def test_filters_hold():
    assert search(two(), 0.8, filters=Filters(exclude=("Fixed price",))).plan.sequence == ["Small"]


def test_where_no_plan_reaches_it_the_best_chance_is_given():
    found = search(two(mandatory=True, cost=88), 0.9)
    assert (found.is_reached, found.plans, found.plan.sequence) == (False, (), ["Risky"])
    assert found.odds.chance == pytest.approx(1 - 18**2 / 1800, abs=0.001)


@pytest.mark.parametrize("confidence", [0, 1, 80, float("nan"), "80%", True])
def test_a_confidence_is_a_chance(confidence):
    with pytest.raises(ProblemError, match=r"^Confidence: .* 0\.8"):
        search(two(), confidence)
