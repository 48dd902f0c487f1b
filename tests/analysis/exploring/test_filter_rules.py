import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tdmckp_core import ProblemError
from tdmckp_core.analysis.exploring.rules import as_rules, read_trial, trial_text, with_a_rule
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.filters import describe, passing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.filters import Filters, Order, Range
from tests.support import case

THREE = Filters(distinct=Range(3, 3))


def ruled(source, filters):
    draft = draft_from_source(source)
    return draft, as_rules(draft, draft.to_problem(), filters)


def test_the_rule_finds_two_plans_that_the_filter_hides():
    before, after = ruled(case("paper-as-printed")["problem"], THREE)
    earlier, result = solve(before.to_problem()), solve(after.to_problem())
    assert len(view_front(earlier, THREE).filtered.rows) == 1
    assert sorted(result.plans.values.tolist()) == sorted(case("three-distinct-as-a-rule")["front"])
    view = view_front(result, THREE, earlier=earlier)
    assert view.plans.values[~view.new].tolist() == [[7, 59, 65]]


@pytest.mark.parametrize("seed", range(25))
def test_the_rules_allow_exactly_the_valid_plans_that_pass_the_filters(seed):
    rng, source = random.Random(seed), case("paper")["problem"]
    source["projects"][0]["excludes"] = ["x2"]
    source["projects"][2]["requires"] = ["x4"]
    options = {
        "distinct": Range(rng.randint(0, 2), rng.randint(2, 3)),
        "include": (f"x{rng.randint(1, 4)}",),
        "exclude": (f"x{rng.randint(1, 4)}",),
        "starts_with": rng.choice(["x1", "x2", "x4"]),
        "orders": (rng.choice([Order("x4", "x1"), Order("x1", "x3"), Order("x4", "x3")]),),
        "values": {"time": Range(high=rng.randint(2, 7))},
        "spending": {"cost": Range(high=rng.randint(1, 4))},
    }
    filters = Filters(**dict(rng.sample(sorted(options.items()), 2)))
    before, after = ruled(source, filters)
    problem = before.to_problem()
    plans = [judge(problem, s) for n in range(4) for s in itertools.product(range(4), repeat=n)]
    passed = passing(filters, problem, plans_of(problem, plans))
    wanted = passed & [not plan.broken for plan in plans]
    try:
        stricter = after.to_problem()
    except ProblemError:  # A circle of prerequisites: then no plan can have passed.
        assert not wanted.any()
    else:
        assert np.array_equal([not judge(stricter, s.projects).broken for s in plans], wanted)


def test_a_stricter_rule_is_never_loosened():
    source = case("paper")["problem"] | {"min_distinct": 2, "max_distinct": 2, "horizon": 5}
    loose = Filters(distinct=Range(1, 3), values={"time": Range(high=9)}, spending={"cost": Range(high=7)})
    before, after = ruled(source, loose)
    assert after == before


def test_filters_with_no_matching_rule_are_not_offered():
    problem = draft_from_source(case("paper")["problem"]).to_problem()
    filters = Filters(runs=Range(2, 2), values={"revenue": Range(low=9)}, spending={"cost": Range(low=2)})
    assert describe(with_a_rule(filters, problem)) == []
    assert with_a_rule(replace(filters, include=("x1",)), problem).include == ("x1",)


def test_undoing_brings_back_the_model_as_typed_until_it_is_edited_further():
    filters = Filters(distinct=Range(low=2), include=("x1",), spending={"cost": Range(high=2)})
    before, after = ruled(case("paper")["problem"], filters)
    text = trial_text(before, after, ("includes x1",))
    assert read_trial(text, after).before == before != after
    assert read_trial(text, after.with_rule("horizon", "4")) is None
    assert read_trial("{}", after) is None
