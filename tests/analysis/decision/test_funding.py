"""The table of all projects, and whether the reasons for leaving one out are true."""

import random
from collections import Counter
from itertools import product

import pytest

from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.funding import funding_table
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.model.judge import judge, judge_named
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, Range
from tests.analysis.support import decision_among, decision_on, scheduled, shop, two_years
from tests.brute_force import draw_problem, draw_set, every_plan
from tests.solver.calendar.brute_force import Listing, draw_calendar, draw_limited_calendar, exact


def texts(decision):
    return {decision.problem.project_names[row]: reason.text for row, reason in reasons(decision).items()}


def best_of_two_years(*more, **settings):
    source = two_years(**settings)
    source["projects"] += more
    return decision_among([scheduled(parse_problem(source), Pipe=0, Van=0, Roof=1)])


def test_projects_are_grouped_with_subtotals_of_what_is_funded():
    table = funding_table(best_of_two_years({"name": "Stray", "cost": 9, "npv": 1}), "team")
    assert [(g.name, [(line.name, line.start) for line in g.lines]) for g in table.groups] == [
        ("Water", [("Pipe", "FY1"), ("Van", "FY1"), ("Dam", "")]),
        ("Estates", [("Roof", "FY2"), ("Lab", "")]),
        ("No team", [("Stray", "")]),
    ]
    totals = [(t.funded, t.count, t.costs, t.yields) for t in (*(g.total for g in table.groups), table.total)]
    assert totals == [(2, 3, (12,), (18,)), (1, 2, (8,), (9,)), (0, 1, (0,), (0,)), (3, 6, (20,), (27,))]
    assert table.groups[1].lines[1].costs == (4,)


def test_a_reason_names_the_year_and_what_would_be_pushed_out():
    late = {"name": "Meter", "cost": 0, "npv": 1, "requires": ["Roof"]}
    follower = {"name": "Bench", "cost": 0, "npv": 1, "requires": ["Lab"]}
    rival = {"name": "Truck", "cost": 3, "npv": 2, "excludes": ["Van"]}
    assert texts(best_of_two_years(late, follower, rival, {"name": "Junk", "cost": 0, "npv": -1})) == {
        "Lab": "No room: begun in FY1, it is 4 short in FY1. It would push out Pipe: a drop of 11 in npv.",
        "Dam": "It cannot finish by the end of FY2.",
        "Meter": "It needs Roof, which is finished too late for it.",
        "Bench": "It needs Lab, which is not funded. Together they would push out Pipe: a drop of 10 in npv.",
        "Truck": "It cannot go with Van, which is funded. It would push out Van: a drop of 2 in npv.",
        "Junk": "There is room for it from FY1. It would mean a drop of 1 in npv.",
    }


def test_a_reason_names_a_groups_ceiling_and_a_filter():
    groups = [{"by": "team", "only": "Estates", "max": 1}]
    decision = best_of_two_years(groups=groups, budgets={"cost": {"per_period": 20}})
    assert texts(decision)["Lab"].startswith(
        "No room. Estates must get at most 1 project. It would push out Roof"
    )
    assert texts(decision_on(shop(), filters=Filters(exclude=("A",))))["A"].startswith(
        "A filter leaves it out."
    )


def test_one_cent_too_much_is_no_room():
    projects = [{"name": "A", "cost": 4_000_000, "npv": 9, "risk": 0}, {"name": "B", "npv": 1, "risk": 0}]
    for cost, kind in ((500_000.01, "no room"), (500_000, "fits")):
        problem = parse_problem(
            shop(budgets={"cost": 4_500_000}, projects=[projects[0], projects[1] | {"cost": cost}])
        )
        assert reasons(decision_among([judge(problem, [0])]))[1].kind == kind


def check(reason, project, funded, can_be_added, is_in_some_plan, table):
    """What holds for every timing. `funded` has names."""
    assert (reason.kind == "fits") == can_be_added
    if reason.kind == "barred":
        assert not is_in_some_plan
    if reason.kind == "excluded":
        assert any(
            other in project.get("excludes", ()) or project["name"] in table[other].get("excludes", ())
            for other in funded
        )
    if "not funded" in reason.cause and "zone" not in project:  # Or else a condition may be the cause.
        assert set(project["requires"]) - set(funded)
    assert bool(reason.consequence) == bool(reason.projects)


def test_reasons_are_true_of_sets_and_sequences():
    kinds = Counter()
    for seed in range(180):
        draw = random.Random(seed)
        source = draw_problem(draw, most_projects=5, format_2=seed % 2) if seed < 120 else draw_set(draw)
        plans, problem = every_plan(source), parse_problem(source)
        table = {project["name"]: project for project in source["projects"]}
        order = tuple if problem.timing.has_time else lambda names: tuple(sorted(names))
        for funded in random.Random(seed).sample(sorted(plans), min(len(plans), 3)):
            for row, reason in reasons(decision_among([judge_named(problem, funded)])).items():
                name = problem.project_names[row]
                longer = (order((*funded[:k], name, *funded[k:])) for k in range(len(funded) + 1))
                fits = any(plan in plans for plan in longer)
                check(reason, table[name], funded, fits, any(name in plan for plan in plans), table)
                if reason.kind == "no room" and "is left" in reason.cause:
                    spent = {b: sum(exact(table[n][b]) for n in (*funded, name)) for b in source["budgets"]}
                    lacks = [spent[b] - exact(limit) for b, limit in source["budgets"].items()]
                    assert any(f"needs {float(lack):g} more" in reason.cause for lack in lacks if lack > 0)
                if reason.projects:
                    swap = order(problem.project_names[k] for k in reason.projects)
                    assert swap in plans
                    assert name in swap
                    assert ("push out" in reason.consequence) == bool(Counter(funded) - Counter(swap))
                kinds[reason.kind] += 1
    assert min(kinds[kind] for kind in ("fits", "no room", "rule", "excluded", "prerequisite")) > 3


def test_reasons_are_true_of_calendars():
    kinds = Counter()
    for seed in range(120):
        source = draw_calendar(seed) if seed < 60 else draw_limited_calendar(seed)
        listing, problem = Listing(source), parse_problem(source)
        starts = {
            name: [start for other, start in listing.runs if other == name] for name in listing.projects
        }
        drawn = list(product(*([None, *options] for options in starts.values())))
        drawn = random.Random(seed).sample(drawn, min(len(drawn), 60))
        plans = [{n: t for n, t in zip(starts, chosen, strict=True) if t is not None} for chosen in drawn]
        for funded in sorted(filter(listing.is_valid, plans), key=len)[-3:]:
            plan = scheduled(problem, **{name: float(start) for name, start in funded.items()})
            for row, reason in reasons(decision_among([plan])).items():
                name = problem.project_names[row]
                fits = any(listing.is_valid(funded | {name: start}) for start in starts[name])
                check(reason, listing.projects[name], funded, fits, starts[name], listing.projects)
                if reason.projects:
                    names = [problem.project_names[k] for k in reason.projects]
                    swap = dict(zip(names, map(exact, reason.starts), strict=True))
                    assert listing.is_valid(swap)
                    assert name in swap
                    assert all((n in reason.consequence) == (swap.get(n) != t) for n, t in funded.items())
                kinds[reason.kind] += 1
    assert min(kinds[kind] for kind in ("fits", "no room", "barred", "prerequisite")) > 3


def test_changes_are_matched_by_name_across_an_edit():
    before, edited = parse_problem(two_years()), two_years()
    edited["projects"].reverse()
    edited["projects"][1]["npv"] = 30
    changes = plan_changes(
        scheduled(before, Pipe=0, Van=0, Roof=1), scheduled(parse_problem(edited), Lab=0, Van=1, Roof=1)
    )
    assert changes.text == "It adds Lab; it drops Pipe; it moves Van from FY1 to FY2: a rise of 16 in npv."


@pytest.mark.parametrize(
    ("before", "after", "phrase"),
    [
        ("ABC", "CAB", "moves C"),
        ("AB", "CAB", "adds C"),
        ("AAA", "AB", "adds B; it drops 2 × A"),
        ("AAB", "ABA", "moves some repeats"),
        ("AB", "AB", "is the same plan"),
    ],
)
def test_in_a_sequence_only_a_new_place_in_the_order_is_a_move(before, after, phrase):
    problem = parse_problem(shop(projects=[project | {"duration": 1} for project in shop()["projects"]]))
    assert plan_changes(*(judge_named(problem, tuple(names)) for names in (before, after))).phrase() == phrase


def test_a_project_that_fits_says_when_a_filter_is_what_keeps_it_out():
    decision = decision_on(shop(), filters=Filters(distinct=Range(1, 1)))
    assert reasons(decision)[1].text.endswith(
        "a rise of 6 in npv, but a rise of 2 in risk. That plan does not pass the filters."
    )
