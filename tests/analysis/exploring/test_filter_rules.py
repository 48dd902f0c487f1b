import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tdmckp_core import ProblemError
from tdmckp_core.analysis.exploring.rules import as_rules, still_ruled, with_a_rule
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.filters import describe, parts_of, passing
from tdmckp_core.analysis.groups import usual_grouping
from tdmckp_core.draft.editing import set_budget_limit
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.locks import Lock
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.added_rules import AddedRules
from tdmckp_core.workspace.filters import Filters, Order, PartSpending, Range
from tdmckp_core.workspace.renaming import set_projects
from tdmckp_core.workspace.workspace import Workspace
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


def with_added_rules(source, filters):
    before, after = ruled(source, filters)
    return before, Workspace(after, added_rules=AddedRules().extended(filters, before, after))


def test_undoing_takes_back_the_rules_and_keeps_every_later_edit():
    filters = Filters(distinct=Range(low=2), include=("x1",), spending={"cost": Range(high=2)})
    before, work = with_added_rules(case("paper")["problem"], filters)
    assert work.added_rules.undone(work.draft) == before != work.draft

    def edited(draft):
        return set_budget_limit(draft.with_lock("x3", Lock("x3")).with_rule("horizon", "9"), "cost", "4")

    later = edited(work.draft)
    assert work.added_rules.undone(later) == edited(before)
    assert still_ruled(later, later.to_problem(), filters) == ["at least 2 distinct projects", "includes x1"]


def test_a_years_limit_and_a_group_rule_are_undone_too():
    source = next(example for example in EXAMPLES if example.key == "five-year").source()
    problem = draft_from_source(source).to_problem()
    budget, by = problem.budgets[0].column, usual_grouping(problem)
    parts = [("", problem.periods[1]), (by, parts_of(problem, budget, by)[0])]
    filters = Filters(parts=tuple(PartSpending(budget, *part, Range(high=1000)) for part in parts))
    before, work = with_added_rules(source, filters)
    assert len(still_ruled(work.draft, work.draft.to_problem(), filters)) == 2
    assert work.added_rules.undone(work.draft) == before


def test_added_rules_follow_a_renamed_project():
    before, work = with_added_rules(case("paper")["problem"], Filters(orders=(Order("x1", "x2"),)))

    def renamed(work):
        columns, names = work.draft.columns, work.draft.column("name")
        rows = [({"x1": "x2", "x2": "Roof"}.get(row[0], row[0]), *row[1:]) for row in work.draft.rows]
        for step in ([work.draft.rows[0], *rows[1:]], rows):
            work, names = set_projects(work, columns, step, range(len(rows)), names)
        return work

    work = renamed(work)
    assert still_ruled(work.draft, work.draft.to_problem(), work.added_rules.filters) == ["x2 before Roof"]
    assert work.added_rules.undone(work.draft) == renamed(Workspace(before)).draft
