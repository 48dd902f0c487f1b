"""Every analysis and report is about the chosen plan, on the terms on which it was chosen."""

from dataclasses import replace
from functools import cache

import pytest

from tdmckp_core.analysis.decision.baseline import gain_over_list
from tdmckp_core.analysis.decision.challenges import verdict_on_terms
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.sentences import warnings_on_choice, why_on_terms
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.sensitivity.money import money_cases, year_values
from tdmckp_core.analysis.sensitivity.regret import compare, solve_scenarios, suggested_scenarios
from tdmckp_core.analysis.sensitivity.replanning import at_confidence
from tdmckp_core.analysis.sensitivity.sweep import sweep
from tdmckp_core.analysis.sensitivity.wanted_project import case_for
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft.draft import Draft
from tdmckp_core.report.content.composing import completed, compose, other_budgets
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import NotedPlan, SavedTerms, Workspace
from tests.analysis.support import solved
from tests.report.situations import example

QUICK = SearchControl(1.0)
RANGES = [{"column": "Capex", "low": "0.9*Capex", "high": "1.5*Capex"}]
NOTHING = Workspace(Draft())


@cache
def five_years(limit=3000):
    budgets = {"Capex": {"per_period": limit, "unit": "$000"}}
    groups = [{"by": "Department", "sum": "Capex", "min": 2400}]
    return solved(example("five-year", uncertainty=RANGES, budgets=budgets, groups=groups))


@cache
def safe():
    """The workspace in which the plan at 80% is chosen."""
    return at_confidence(decide(five_years(), NOTHING), 0.8, SearchControl(3.0)).adopted(NOTHING)


def compared(decision, *scenarios):
    fronts = solve_scenarios(decision, [scenario.changes for scenario in scenarios], QUICK)
    return compare(decision, list(zip(scenarios, fronts, strict=True)), QUICK)


def deck(result, workspace):
    report = compose(result, workspace)
    return completed(report, other_budgets(report)).sections


def words(sections):
    return " ".join(text for s in sections for text in (s.finding, *s.warnings, *s.text))


def test_less_money_leaves_a_plan_with_room_as_it_is_and_more_money_keeps_its_confidence():
    decision = decide(five_years(), safe())
    less, more = money_cases(decision, QUICK)
    assert less.finding == "With 10% less money, this plan still fits, and nothing need go"
    assert less.plan == decision.chosen
    assert "lower chance" in less.remark
    assert decision.terms.under(more.plan.problem).chance(more.plan) >= 0.8
    assert decision.ranked.lead(more.plan.vector, decision.chosen.vector) >= 0
    assert "With 10% less money, this plan still fits, but no longer does all that was asked" in words(
        deck(five_years(), safe())
    )


def test_a_years_worth_is_for_the_money_that_the_decision_can_use():
    held_back = year_values(decide(five_years(), safe()), QUICK)
    assert not held_back.is_proven
    assert held_back.worths != year_values(decide(five_years(), NOTHING), QUICK).worths


def test_only_plans_with_the_confidence_count_as_better():
    decision = decide(five_years(), safe())
    verdict = review(decision.result, decision.chosen.named)
    rivals = decision.rivals(verdict, 50)
    assert (verdict.standing, rivals.better, warnings_on_choice(decision)) == ("beaten", [], [])
    assert "do not count" in verdict_on_terms(decision, verdict, rivals)[1]


def test_the_best_plan_with_a_project_keeps_the_confidence():
    decision = decide(five_years(), safe())
    row = next(row for row in range(3, 99) if row not in decision.chosen.runs_of)
    found = case_for(decision, row, QUICK)
    assert row in found.best.runs_of
    assert decision.terms.chance(found.best) >= 0.8
    assert "worse on none" not in " ".join(found.sentences)
    assert (found.terms.confidence, found.terms.projects) == (0.8, (decision.problem.project_names[row],))


def test_no_riskier_plan_is_called_the_safest():
    decision = decide(five_years(), safe())
    comparison = compared(decision, suggested_scenarios(decision.chosen)[-1])
    assert min(map(decision.terms.chance, comparison.plans)) >= 0.8


def test_a_plan_is_the_best_found_only_in_the_model_that_was_searched():
    assert "best such plan found" in words(deck(five_years(), safe()))
    for result, work in [
        (five_years(4000), safe()),
        (five_years(), replace(safe(), preferences=Preferences(weights={"NPV": 5}))),
    ]:
        reason = why_on_terms(decide(result, work))
        assert reason == "This plan was chosen to stay within budget with 80% confidence."


def test_a_term_that_no_longer_holds_is_flagged_and_not_claimed():
    decision = decide(five_years(2800), safe())
    assert (why_on_terms(decision), decision.is_marked) == ("", True)
    assert "80% confidence, and no longer does" in warnings_on_choice(decision)[0]


def test_a_scenario_that_no_plan_survives_is_not_held_up_in():
    decision = decide(five_years(), NOTHING)
    late = next(s for s in suggested_scenarios(decision.chosen) if s.name == "Dam repair starts late")
    assert compared(decision, late).finding == (
        "“Recommended” cannot be carried out in “Dam repair starts late”, and nor can any other plan."
    )


def test_the_deck_makes_the_case_for_the_safest_plan():
    decision = decide(five_years(), NOTHING)
    cut = suggested_scenarios(decision.chosen)[0]
    comparison = compared(decision, cut)
    safest = comparison.plans[comparison.safest]
    work = NOTHING.with_scenario(None, cut).choosing(safest.named, SavedTerms(scenarios=(cut.name,)))
    sections = deck(five_years(), work)
    assert "This plan was chosen to hold up in “Budget cut by 20%”." in words(sections[:1])
    assert sections[1].table.rows[0].cells[3].startswith("Not possible.")
    for claim in ("can be bettered", "give up nothing", "without giving anything up", "Priorities matter"):
        assert claim not in words(sections)
    again = decide(five_years(), work)
    [more] = money_cases(again, QUICK, [10])
    assert more.difference.gains
    assert not again.terms.under(more.plan.problem).missed_by(more.plan)


def test_the_deck_makes_the_case_for_a_wanted_project():
    decision = decide(five_years(), NOTHING)
    row = next(row for row in range(99) if row not in decision.chosen.runs_of)
    found, name = case_for(decision, row, QUICK), decision.problem.project_names[row]
    work = NOTHING.choosing(found.best.named, found.terms)
    said = words(deck(five_years(), work))
    assert f"This plan was chosen to include {name}. It is the best such plan found." in said
    assert "can be bettered" not in said
    assert "give up nothing" not in said
    for case in money_cases(decide(five_years(), work), QUICK):
        assert name in case.plan.sequence


def highest_npv():
    work = replace(NOTHING, preferences=Preferences(weights={"NPV": 1, "Outage protection": 1.2}))
    ranked = decide(five_years(), work).ranked
    return decide(five_years(), work.choosing(ranked.plan(int(ranked.plans.values[:, 0].argmax())).named))


def test_a_gain_over_the_list_is_never_called_no_gain():
    assert gain_over_list(highest_npv()).sentence.startswith("Against funding down a list")


def test_more_money_builds_on_a_choice_that_the_priorities_do_not_put_first():
    decision = highest_npv()
    [more] = money_cases(decision, QUICK, [10])
    assert (bool(more.difference.gains), more.difference.losses, more.is_proven) == (True, (), True)
    found = sweep(decision, "rate", [0.0599, 0.06], QUICK)
    assert [point.best for point in found.points] == [decision.chosen] * 2


def test_a_note_stays_with_its_plan():
    noted = NOTHING.choosing(("A",), SavedTerms(0.8)).noting(("A",), "The board asked for it.")
    other = noted.choosing(("B",))
    assert other.choice == NotedPlan(("B",))
    assert other.choosing(None).choosing(("A",)).choice == noted.choice
    assert other.noting(("A",), "Typed late").choice == other.choice


@pytest.mark.parametrize(("new", "names"), [(Scenario("Leaner"), ("Leaner",)), (None, ())])
def test_a_choices_terms_follow_their_scenario(new, names):
    lean = Scenario("Lean", (Change("budget", "cost", value=-5, how="percent"),))
    work = NOTHING.with_scenario(None, lean).choosing(("A",), SavedTerms(scenarios=("Lean",)))
    assert work.with_scenario(lean, new).choice.terms.scenarios == names
