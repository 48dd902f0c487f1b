"""What a report says, checked against the paper's example and sums done by hand."""

import pytest

from tdmckp_core.report.content.composing import compose
from tdmckp_core.report.content.parts import shown
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import NotedPlan
from tests.report.situations import SITUATIONS, drawn, example, situation, solved
from tests.support import case


def report_of(name):
    return compose(*situation(name))


def rows_of(section):
    return section.table.to_numpy().tolist()


def test_on_arrival_it_puts_the_recommendation_forward():
    report = report_of("paper")
    assert report.title == "The paper's example"
    assert (
        report.proposal.sentence
        == "The recommended plan is to run x1 (3 runs), spending all of the budget of 3."
    )
    assert [(h.label, h.value) for h in report.proposal.headlines] == [
        ("time", "3"),
        ("revenue", "25"),
        ("appreciation", "117"),
        ("cost spent", "3"),
    ]
    assert (report.status, report.filters_text, report.warnings) == ("Exact", "No filters were on.", ())
    assert "all 23 efficient plans" in report.status_text
    assert "25% of the best revenue and 100% of the best appreciation" in report.proposal.place.finding
    assert len(report.proposal.runners_up.table) == 4


def test_the_schedule_values_each_run_at_its_start_and_adds_up():
    assert rows_of(report_of("chosen").proposal.timeline) == [
        ["x3", 0, 1, 1, 20, 20],
        ["x1", 1, 2, 1, 9, 39],
        ["x4", 2, 7, 1, 30, 6],
        ["Whole plan", 0, 7, 3, 59, 65],
    ]


def test_a_marked_choice_comes_with_its_note_and_is_set_against_the_top_scorer_and_pinned_plans():
    report = report_of("chosen")
    assert report.proposal.sentence.startswith("The chosen plan is to run x3, x1 and x4, in that order")
    assert report.summary.text[0] == "Why it was chosen: The board wants x3 under way first."
    assert report.title == "Capital plan for the spring board"
    assert report.notes == ("Costs are in prices of this year.", "Finance has checked the revenue of x2.")
    own, top, pinned, _ = rows_of(report.proposal.runners_up)
    assert own[:4] == ["Chosen plan", 7, 59, 65]
    assert top[1:4] == [3, 25, 117]
    assert pinned == ["Last year's order", 4, 48, 65, "3 fewer time units", "11 less revenue"]
    assert "“Last year's order” moves x4." in report.proposal.runners_up.text


def test_filters_are_named_and_narrow_the_options():
    report = report_of("filtered")
    assert report.filters_text == "Filters: exactly 3 distinct projects. They leave 2 of 23 efficient plans."
    assert {tuple(row[1:4]) for row in rows_of(report.proposal.runners_up)} == {(4, 48, 65), (7, 59, 65)}


def test_a_choice_that_is_no_longer_allowed_gives_way_and_takes_its_note_along():
    report = report_of("forbidden choice")
    (warning,) = report.warnings
    assert all(words in warning for words in ("x2", "not allowed", "comes to 4", "recommended plan instead"))
    assert report.proposal.plan.vector == (3, 25, 117)
    assert "An old reason" not in " ".join(report.summary.text)


def test_a_beaten_choice_is_never_passed_off_as_efficient():
    report = report_of("beaten choice")
    assert "can be bettered" in report.warnings[0]
    assert "filters" in report.warnings[1]
    assert "is beaten by" in report.proposal.place.finding
    assert report.proposal.plan.vector == (3, 27, 58)


def test_a_choice_outside_the_filters_is_not_counted_among_the_candidates():
    report = report_of("choice outside the filters")
    assert "filters" in report.warnings[0]
    assert report.proposal.place.finding.startswith("Against 1 efficient plan left by the filters")
    assert report.proposal.robustness.finding == "The plan rests on the choice, not on a score"


def test_rivals_that_were_set_aside_are_owned_up_to():
    report = compose(*solved(case("later-is-better")["problem"]))
    assert report.proposal.robustness.finding.startswith("Very small plans aside")


@pytest.mark.parametrize(
    ("name", "finding", "way_out"),
    [
        ("no plan", "No plan meets the budget and the rules", "raise the budget"),
        ("filtered out", "No efficient plan passes the filters", "Without the filter “includes x2”, 2 plans"),
    ],
)
def test_with_no_plan_it_says_why_and_what_would_help(name, finding, way_out):
    report = report_of(name)
    assert report.proposal is None
    assert report.summary.finding == finding
    assert way_out in " ".join(report.summary.text)


def test_a_search_that_found_nothing_does_not_claim_that_there_is_nothing():
    report = compose(*solved(drawn(40, 2) | {"min_distinct": 15}, time_limit=0))
    assert report.summary.finding == "The search stopped before it found a plan"
    assert "proven" not in report.status_text


def test_an_approximate_front_is_called_so_with_its_gap():
    report = report_of("approximate")
    assert report.status == "Approximate"
    assert "better ones may exist" in report.status_text
    assert "plans found" in report.proposal.place.finding
    assert "The best NPV found is" in " ".join(report.proposal.place.text)


def two_projects(budget=100, **changes):
    return {
        "format": 1,
        "budgets": {"cost": budget},
        "criteria": [{"name": "a", "sense": "max"}, {"name": "b", "sense": "max"}],
        "projects": [{"name": "A", "cost": 80, "a": 10, "b": 4}, {"name": "B", "cost": 70, "a": 6, "b": 9}],
    } | changes


def test_a_runner_up_owns_up_to_the_repeats_that_it_drops():
    first = compose(*solved(example("paper"))).proposal.runners_up.text[0]
    assert first == "“Higher revenue” adds x4 and x2; it drops 3 × x1."


def test_coming_first_half_the_time_is_only_fairly_firm():
    assert compose(*solved(example("paper"))).proposal.robustness.finding.startswith(
        "The plan is fairly firm"
    )


def test_firmness_agrees_with_a_contest_worked_by_hand():
    # A wins whenever a counts more than b: half of all weightings, and for weights of 4 and 1 up to 1 and 1.
    report = compose(*solved(two_projects(), {"preferences": Preferences(weights={"a": 4, "b": 1})}))
    first, close = report.proposal.robustness.bars.series.values()
    assert (first[0], close[0], first[1]) == pytest.approx((0.5, 0.525, 0.5), abs=0.015)
    assert (
        "If a counted 75% less, another plan would come first: 4 less a buys 5 more b."
        in report.proposal.robustness.text
    )
    assert "a 80% and b 20%" in " ".join(report.assumptions.text)


@pytest.mark.parametrize(
    ("budget", "sentence"),
    [
        (100, "Its costs could rise by 25% and still fit the budget."),
        (99.99, "Its costs could rise by 24% and still fit the budget."),
        (80.01, "An overrun of 1% would break the budget."),
        (80, "It spends all of the budget, so there is no room for an overrun."),
    ],
)
def test_the_room_for_an_overrun_is_never_overstated(budget, sentence):
    report = compose(*solved(two_projects(budget), {"choice": NotedPlan(("A",))}))
    assert sentence in report.proposal.robustness.text


def test_what_is_left_of_a_large_budget_is_right_to_the_cent():
    source = two_projects(4_500_000_000.10)
    source["projects"] = [{"name": "A", "cost": 4_500_000_000.03, "a": 1, "b": 1}]
    report = compose(*solved(source))
    assert rows_of(report.budgets)[0][3] == 0.07
    assert "nearly all of the budget" in report.proposal.sentence


def test_every_kind_of_rule_is_spelt_out():
    source = example("paper", horizon=9, min_distinct=1, max_distinct=3, time_unit="weeks")
    x1, x2, x3, x4 = source["projects"]
    x1 |= {"mandatory": True, "max_runs": 2}
    x2 |= {"requires": ["x1"], "excludes": ["x4"]}
    x3 |= {"earliest_start": 2}
    x4 |= {"deadline": 6}
    assert compose(*solved(source)).rules.text == (
        "x1 is mandatory.",
        "x2 requires x1.",
        "x2 excludes x4.",
        "x1 may run up to 2 times. Any other project may run any number of times.",
        "x3 cannot start before 2 weeks.",
        "x4 must finish by 6 weeks.",
        "A plan needs at least 1 distinct project.",
        "A plan may have at most 3 distinct projects.",
        "Every plan must finish by 9 weeks.",
    )


def test_a_plan_that_passes_only_as_an_alternative_is_shown_in_that_order():
    source = two_projects(200)
    source["projects"] = [row | {"duration": 1} for row in source["projects"]]
    for first in ("A", "B"):
        report = compose(*solved(source, {"filters": Filters(starts_with=first, runs=Range(2, 2))}))
        assert shown(report.proposal.timeline.table)[0][0] == first
        assert not report.warnings


@pytest.mark.parametrize("name", SITUATIONS)
def test_an_unmarked_plan_is_one_of_the_solvers(name):
    result, workspace = situation(name)
    proposal = compose(result, workspace).proposal
    assert (proposal is None) == (name in ("no plan", "filtered out"))
    if proposal is not None and name not in ("beaten choice", "traps"):  # These mark or pin a beaten plan.
        for values in (proposal.plan.vector, *(option.vector for option in proposal.advice.shortlist)):
            assert any(row == pytest.approx(values, rel=1e-11) for row in result.plans.values.tolist())
