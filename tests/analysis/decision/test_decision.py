"""The recommendation, the shortlist, the sentences, and a marked choice after an edit."""

from dataclasses import replace

import pytest

from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.rates import exchange_rates
from tdmckp_core.analysis.decision.sentences import size_note, warnings_on_choice, why_recommended
from tdmckp_core.analysis.decision.tradeoffs import check_targets, trade_off
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.formatting import percent
from tdmckp_core.model.problem import Criterion
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import NotedPlan, Workspace
from tests.analysis.support import decision_on, discounted, named, shop, solved, timed_shop
from tests.support import case

PAPER = case("paper")["problem"]
MONTHS_AND_MONEY = (
    Criterion("time", "min", "months"),
    Criterion("NPV", "max", "$"),
    Criterion("risk", "min"),
)


def test_the_papers_pair_as_a_sentence():
    decision = decision_on(PAPER, filters=Filters(distinct=Range(3, 3)))
    slow, quick = decision.shortlist
    assert (quick.vector, slow.vector) == ((4, 48, 65), (7, 59, 65))
    sentence = trade_off(decision.problem.criteria, quick.vector, slow.vector)
    assert sentence == "3 more time units buy a rise of 11 in revenue; appreciation is the same."
    assert "2 best options that pass the filters" in why_recommended(decision)
    assert "It ties with 1 other plan." in why_recommended(decision)


@pytest.mark.parametrize(
    ("other", "sentence"),
    [
        ((7, 3.2e6, 3), "1 more month buys $1.2M more NPV; risk is the same."),
        ((4, 1.5e6, 4), "$500k less NPV and a rise of 1 in risk buy 2 fewer months."),
        ((6, 2e6, 1), "a drop of 2 in risk, with nothing given up; time and NPV are the same."),
        ((9, 2e6, 3), "3 more months, with nothing gained; NPV and risk are the same."),
        ((6, 2e6 + 1e-9, 3), "The same on every criterion."),
    ],
)
def test_trade_offs_read_as_sentences(other, sentence):
    assert trade_off(MONTHS_AND_MONEY, (6, 2e6, 3), other) == sentence


def test_the_papers_shortlist_is_named_for_what_each_plan_is():
    decision = decision_on(PAPER)
    plans = {option.name: option.vector for option in decision.shortlist}
    assert len(plans) == 4
    # 10/13 + 25/100 + 117/117 is the highest sum.
    assert plans["Recommended"] == decision.recommended.vector == (3, 25, 117)
    assert plans["Highest revenue"] == (7, 100, 16)
    assert plans["Quickest"] == (1, 10, 40)
    assert not size_note(decision)
    assert decision.acceptability_sentence.startswith("It comes first in 50% of 10,000 ways")
    assert sum(share for _, share in decision.frequent_winners()) == pytest.approx(1)


def test_a_plan_is_not_called_the_lowest_when_one_that_was_set_aside_is_lower():
    decision = decision_on(shop())
    assert {o.name: named(o) for o in decision.shortlist} == {
        "Recommended": "A C",
        "Much lower risk": "B C",
        "Highest npv": "A B",
    }


def test_doing_nothing_is_set_aside_and_the_decision_says_why():
    decision = decision_on(timed_shop())
    assert decision.ranked.plans.sequence(decision.ranked.ranking.order[0]) == ()
    assert named(decision.recommended) == "B"
    assert size_note(decision).startswith(
        "Doing nothing would come first, only because doing little is best for time"
    )
    assert "uses 40% of the budget" in size_note(decision)


@pytest.mark.parametrize(
    "preferences",
    [
        Preferences(weights={"npv": 1}, allow_near_empty=True),
        Preferences(weights={"npv": 0}),
        Preferences("targets", targets={"npv": 0}),
    ],
)
def test_doing_nothing_wins_when_asked_for_and_is_still_explained(preferences):
    decision = decision_on(timed_shop(), preferences=preferences)
    assert decision.recommended.name == "Do nothing"
    assert "does nothing, because doing less is better for time and risk" in size_note(decision)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_each_examples_default_is_a_substantial_plan_that_loses_on_no_benefit(example):
    decision = decision_on(example.source(), preferences=Preferences())
    problem, plan = decision.problem, decision.recommended
    assert all(value > 0 for c, value in zip(problem.criteria, plan.vector, strict=True) if c.sense == "max")
    assert plan.amounts[0] > 0.7 * float(problem.budgets[0].limit)
    assert not size_note(decision)
    assert len({option.name for option in decision.shortlist}) == 4


@pytest.mark.parametrize("method", ["weights", "targets", "topsis"])
def test_a_change_of_unit_changes_no_decision(method):
    in_thousands = {
        **PAPER,
        "projects": [{**p, "revenue": f"({p['revenue']}) / 3000"} for p in PAPER["projects"]],
    }
    before, after = (decision_on(source, preferences=Preferences(method)) for source in (PAPER, in_thousands))
    assert [(o.name, o.projects) for o in after.shortlist] == [(o.name, o.projects) for o in before.shortlist]
    assert after.acceptability_sentence == before.acceptability_sentence


def test_targets_say_which_are_met_and_by_how_much_the_others_are_missed():
    decision = decision_on(PAPER, preferences=Preferences("targets", targets={"time": 4, "revenue": 50}))
    assert decision.recommended.vector == (3, 35, 97)
    checks = check_targets(decision.ranked, decision.recommended.vector)
    assert [(c.target, c.is_given, c.text) for c in checks] == [
        (4, True, "met"),
        (50, True, "missed by 15"),
        (117, False, "missed by 20"),
    ]


def test_a_lone_plan_needs_no_weights():
    decision = decision_on(discounted())
    assert named(decision.chosen) == "Late"
    assert why_recommended(decision) == "It is the one best option."
    assert (list(decision.shortlist[1:]), decision.margins, decision.share_first(decision.chosen)) == (
        [],
        [],
        1,
    )


def test_weights_of_criteria_that_are_gone_are_ignored():
    stale, fresh = (decision_on(shop(), preferences=Preferences(weights=w)) for w in ({"old": 9}, {}))
    assert why_recommended(stale) == why_recommended(fresh)


def test_until_weights_are_given_time_and_risk_share_a_fifth_and_the_money_is_used():
    decision = decision_on(timed_shop(), preferences=Preferences())
    assert "time 10%, npv 80% and risk 10%" in why_recommended(decision)
    assert (named(decision.recommended), size_note(decision)) == ("A B", "")
    given = decision_on(timed_shop(), preferences=Preferences(weights={"npv": 2}))
    assert "time 25%, npv 50% and risk 25%" in why_recommended(given)


def test_an_exchange_rate_leaves_the_score_unchanged():
    # Among the plans, npv runs from 3 to 16 and risk from 0 to 5: a point of risk is worth 13/5 of npv.
    assert exchange_rates(decision_on(shop()).ranked) == [
        "You would accept a drop of 2.6 in npv for a drop of 1 in risk."
    ]
    keen = decision_on(shop(), preferences=Preferences(weights={"npv": 2})).ranked
    assert exchange_rates(keen) == ["You would accept a drop of 1.3 in npv for a drop of 1 in risk."]
    assert keen.lead((10, 3), (8.7, 2)) == 0
    assert exchange_rates(decision_on(shop(), preferences=Preferences("topsis")).ranked) == []


def test_a_marked_choice_leads_whatever_the_weights_and_pinned_plans_keep_their_names():
    pinned = (NotedPlan(("C",), "Cautious"), NotedPlan(("gone",), "Stale"))
    decision = decision_on(shop(), choice=NotedPlan(("A", "B"), "Board's wish"), shortlist=pinned)
    assert (named(decision.chosen), decision.note, warnings_on_choice(decision)) == (
        "A B",
        "Board's wish",
        [],
    )
    assert [plan.name for plan in decision.shortlist[1:]] == [
        "Recommended",
        "Much lower risk",
        "Cautious",
    ]
    assert decision.difference_to(decision.shortlist[1]).gains == ("a drop of 2 in risk",)


def test_a_choice_is_valued_again_after_an_edit_and_flagged_if_beaten():
    source = shop()
    source["projects"][1]["npv"] = 2
    decision = decision_on(source, choice=NotedPlan(("A", "B")))
    assert decision.is_marked
    assert decision.chosen.vector == (12, 5)
    assert warnings_on_choice(decision) == [
        "The marked choice can be bettered as the model stands. "
        "Another plan offers a rise of 1 in npv and a drop of 2 in risk, with nothing given up."
    ]


@pytest.mark.parametrize(
    ("sequence", "fault"),
    [(("A", "B"), "the limit is 8"), (("A", "Z"), "Z is no longer among the projects")],
)
def test_a_choice_that_is_no_longer_allowed_gives_way_to_the_recommendation(sequence, fault):
    decision = decision_on(shop(budgets={"cost": 8}), choice=NotedPlan(sequence, "why"))
    assert (decision.chosen, decision.is_marked, decision.note) == (decision.recommended, False, "")
    assert fault in warnings_on_choice(decision)[0]


def test_a_choice_outside_the_filters_is_flagged():
    decision = decision_on(shop(), choice=NotedPlan(("A", "B")), filters=Filters(exclude=("A",)))
    assert warnings_on_choice(decision) == [
        "The marked choice does not pass the filters, which apply to the other plans."
    ]


def test_nothing_is_called_efficient_on_an_approximate_front():
    result = replace(solved(shop()), status="approximate", stopped_by="time limit")
    assert review(result, ("A", "B")).standing == "unbeaten"
    assert "found so far" in why_recommended(decide(result, Workspace(draft_from_source(shop()))))


def test_no_candidate_is_refused_with_the_way_out():
    with pytest.raises(ProblemError, match="Loosen one"):
        decision_on(shop(), filters=Filters(runs=Range(9, None)))
    with pytest.raises(ProblemError, match="No plan meets the rules"):
        decision_on(shop(min_distinct=3))


def test_a_share_is_never_rounded_to_none_or_all():
    assert [percent(s) for s in (0, 0.001, 0.5, 0.999, 1)] == [
        "0%",
        "less than 1%",
        "50%",
        "more than 99%",
        "100%",
    ]


@pytest.mark.parametrize(
    ("name", "unit", "phrase"),
    [
        ("new customers", "", "2 fewer new customers"),
        ("homes protected", "", "2 fewer homes protected"),
        ("savings", "$", "$2 less savings"),
        ("progress", "", "a drop of 2 in progress"),
        ("bonus", "", "a drop of 2 in bonus"),
    ],
)
def test_things_that_are_counted_get_fewer(name, unit, phrase):
    assert trade_off((Criterion(name, "max", unit),), (5,), (3,)) == f"{phrase}, with nothing gained."


def test_the_reason_tells_topsis_from_weights():
    assert "it scores best when" in why_recommended(decision_on(PAPER))
    assert "it is nearest to the ideal with" in why_recommended(
        decision_on(PAPER, preferences=Preferences("topsis"))
    )
