"""The ranked list, and the gain over it."""

from tdmckp_core.analysis.decision.baseline import gain_over_list
from tdmckp_core.solver.ranked_list import ranked_list
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.workspace import NotedPlan
from tests.analysis.support import decision_among, decision_on, scheduled, shop, two_years
from tests.solver.calendar.brute_force import Listing, draw_calendar, draw_limited_calendar, exact

NPV = [{"name": "npv", "sense": "max"}]


def usual(projects, **settings):
    source = {"budgets": {"cost": 10}, "criteria": NPV, "projects": projects, **settings}
    return ranked_list(parse_problem(source), [1])


def project(name, cost, npv, **rules):
    return {"name": name, "cost": cost, "npv": npv, "duration": 1, **rules}


def test_the_list_passes_over_what_does_not_fit_or_pay():
    table = [project("loss", 1, -1), project("small", 2, 2), project("big", 6, 12), project("best", 5, 15)]
    assert usual(table).sequence == ["best", "small"]


def test_the_list_keeps_the_rules():
    table = [
        project("survey", 1, -1),
        project("mine", 2, 10, requires=["survey"]),
        project("rival", 1, 4, excludes=["mine"]),
        project("late", 1, 3, deadline=2),
        project("duty", 3, -5, mandatory=True),
        project("again", 1, 1, max_runs=2),
    ]
    assert usual(table).sequence == ["duty", "survey", "mine", "again", "again"]


def test_the_list_does_not_stand_idle():
    assert usual([project("permit", 1, 9, earliest_start=5), project("ready", 1, 1)]).sequence == [
        "ready",
        "permit",
    ]


def test_each_project_takes_the_first_year_with_room_after_its_prerequisites():
    table = [project("a", 6, 60), project("b", 6, 50), project("c", 4, 8), project("d", 1, 1, requires=["a"])]
    assert usual(**two_years(projects=table)).text == "FY1: a + c · FY2: b + d"


def test_mandatory_work_with_the_least_slack_goes_first():
    table = [project("a", 6, 60, mandatory=True), project("b", 6, 1, mandatory=True, latest_start=0)]
    assert usual(**two_years(projects=table)).text == "FY1: b · FY2: a"


def test_a_floor_that_the_plain_list_misses_is_served_first():
    table = [project(n, 10, npv, team=n[0]) for n, npv in (("a1", 9), ("a2", 8), ("b1", -2), ("b2", -1))]
    plan = usual(**two_years(projects=table, groups=[{"by": "team", "sum": "cost", "min": "15%"}]))
    assert (sorted(plan.sequence), plan.broken) == (["a1", "b2"], ())


def test_on_drawn_calendars_the_list_is_valid_unless_it_says_otherwise_and_seldom_fails():
    failures = solvable = 0
    for seed in range(100):
        source = draw_calendar(seed) if seed < 40 else draw_limited_calendar(seed)
        listing, problem = Listing(source), parse_problem(source)
        plan = ranked_list(problem, [1] + [0] * (len(source["criteria"]) - 1))
        assert listing.is_valid(dict(zip(plan.sequence, map(exact, plan.starts), strict=True))) != bool(
            plan.broken
        )
        if not plan.broken or listing.front():
            solvable, failures = solvable + 1, failures + bool(plan.broken)
    assert failures <= solvable / 10


def test_the_gain_is_stated_and_so_is_its_absence():
    source = shop(criteria=NPV, projects=[project("a", 6, 7), project("b", 5, 5), project("c", 5, 5)])
    source["minimize_time"] = False
    gain = gain_over_list(decision_on(source))
    assert (
        gain.sentence
        == "Against funding down a list ranked by npv per cost, this plan has a rise of 3 in npv."
    )
    worse = gain_over_list(decision_on(source, choice=NotedPlan(("b",))))
    assert worse.sentence.endswith("this plan has a drop of 2 in npv.")
    same = gain_over_list(decision_among([scheduled(parse_problem(two_years()), Pipe=0, Van=0, Roof=1)]))
    assert same.sentence.endswith("the results are the same.")


def test_a_rule_that_the_list_misses_is_not_laid_on_the_chosen_plan():
    projects = [project("a", 6, 9), project("b", 5, 5), project("c", 5, 5)]
    source = shop(criteria=NPV, projects=projects, groups=[{"sum": "cost", "min": 10}], minimize_time=False)
    assert "keeps the rules. The list " in gain_over_list(decision_on(source)).sentence


def test_the_rival_is_the_list_that_does_best_by_the_same_priorities():
    criteria = [*NPV, {"name": "safety", "sense": "max"}]
    table = [
        {"name": name, "cost": 10, "npv": npv, "safety": safety}
        for name, npv, safety in (("rich", 10, 0), ("safe", 0, 10), ("both", 8, 8))
    ]
    found = gain_over_list(decision_on(shop(criteria=criteria, projects=table)))
    assert (found.plan.sequence, found.basis) == (["both"], "overall value per cost")
