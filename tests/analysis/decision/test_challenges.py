"""Why not my plan, why not this project, and what the good plans agree on."""

import random
from dataclasses import replace

import numpy as np
import pytest

from tdmckp_core.analysis.decision.challenges import agreement, place_sentence
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.sensitivity.wanted_project import case_for
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.solver.ranked_list import ranked_list
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import NotedPlan
from tests.analysis.support import decision_on, discounted, named, shop, two_years
from tests.brute_force import draw_problem, efficient, every_plan
from tests.support import case


def shop_with(**extra):
    return shop(projects=[*shop()["projects"], {"name": "D", **extra}])


def why_not(decision, name):
    row = decision.problem.project_names.index(name)
    return case_for(decision, row, SearchControl())


def test_a_beaten_plan_is_shown_the_plans_that_beat_it():
    decision = decision_on(case("paper")["problem"])
    verdict = review(decision.result, ["x1", "x3", "x4"])
    # x1 runs from 0, x3 from 1 and x4 from 3 to 10.
    assert (verdict.standing, verdict.plan.vector) == ("beaten", (10, 57, 62))
    assert [option.vector for option in decision.rivals(verdict, 5).better] == [(7, 59, 65)]
    assert decision.ranked.place(decision.recommended.vector) == 1
    assert decision.ranked.place(verdict.plan.vector) == 18


def test_the_best_plan_with_a_project_is_found_off_the_front():
    decision = decision_on(shop_with(cost=3, npv=-1, risk=0))
    assert 3 not in decision.result.plans.runs
    found = why_not(decision, "D")
    assert (named(found.best), found.best.vector) == ("A C D", (12, 3))
    # One npv is 1/13 of its range, and has half of the weight.
    assert found.sentences[:2] == (
        "The best plan with D scores 3.8 points below “Recommended”.",
        "It adds D: a drop of 1 in npv.",
    )
    assert found.sentences[2].startswith("A plan without D is better")


def test_with_one_criterion_a_worse_plan_scores_lower():
    # The lone candidate is worth 46, and Soon 38.
    decision = decision_on(discounted(), choice=NotedPlan(("Late",)))
    assert "scores 17.4 points below" in why_not(decision, "Soon").sentences[0]
    assert decision.ranked.place((38,)) == 2
    beaten = decision_on(discounted(), choice=NotedPlan(("Soon",)))
    assert beaten.share_first(beaten.chosen) == 0


def test_a_project_that_no_plan_can_have_says_why():
    found = why_not(decision_on(shop_with(cost=11, npv=99, risk=0)), "D")
    assert found.best is None
    assert found.sentences[0] == "No plan can include D."
    assert "11" in found.sentences[1]


def test_a_project_that_the_filters_shut_out_says_so():
    found = why_not(decision_on(shop(), filters=Filters(exclude=("A",))), "A")
    assert "does not pass the filters" in found.sentences[-1]


@pytest.mark.parametrize("seed", range(40))
def test_answers_match_a_list_of_every_plan(seed):
    source = draw_problem(random.Random(seed), most_projects=4, format_2=seed % 2)
    plans = every_plan(source)
    if not plans:
        problem = parse_problem(source)
        assert ranked_list(problem, [1] * len(source["criteria"])).broken
        return
    decision = decision_on(source, preferences=Preferences(allow_near_empty=True))
    problem, front = decision.problem, efficient(values for values, _ in plans.values())
    for sequence, (values, _) in list(plans.items())[:30]:
        assert review(decision.result, sequence).standing == ("efficient" if values in front else "beaten")

    name, signs = problem.project_names[0], [criterion.sign for criterion in problem.criteria]
    rivals = [
        [float(value) * sign for value, sign in zip(values, signs, strict=True)]
        for sequence, (values, _) in plans.items()
        if name in sequence
    ]
    best = why_not(decision, name).best
    assert (best is None) == (not rivals)
    if rivals:
        assert name in best.sequence
        scores = decision.ranked.scale_with(np.array(rivals)).scores(np.array([best.vector, *rivals]))
        assert scores[0] == pytest.approx(max(scores))
    assert not ranked_list(problem, [1] * len(source["criteria"])).broken


def test_projects_in_every_good_plan_in_some_and_in_none():
    # Past the near-empty C there are three plans: A + C, B + C and A + B.
    agreed = agreement(decision_on(shop_with(cost=9, npv=1, risk=9)))
    assert (agreed.count, agreed.groups) == (3, ([], [0, 1, 2], [3]))
    assert agreed.shares == pytest.approx([2 / 3, 2 / 3, 2 / 3, 0])
    assert agreement(decision_on(shop(), filters=Filters(include=("C",)))).groups[0] == [2]


def test_a_project_is_not_called_essential_when_its_twin_does_as_well():
    twins = [{"name": name, "cost": 6, "npv": 5} for name in "AB"] + [{"name": "C", "cost": 1, "npv": 1}]
    source = shop(projects=twins, criteria=[{"name": "npv", "sense": "max"}])
    assert agreement(decision_on(source)).shares == (0.5, 0.5, 1)
    assert agreement(decision_on(source, filters=Filters(exclude=("A",)))).shares == (0, 1, 1)


def test_a_plans_place_accounts_for_every_candidate():
    decision = decision_on(case("paper")["problem"])
    richest = next(option for option in decision.shortlist if option.name == "Highest revenue")
    assert place_sentence(decision, richest) == (
        "15 of the 20 options score higher on what matters to you (3 very small plans aside)."
    )
    assert place_sentence(decision, decision.recommended).startswith("No option scores higher")


def test_a_search_cut_short_does_no_worse_than_the_swap_that_the_table_names():
    class Fruitless(SearchControl):
        def search(self, problem, known=(), anchor=()):
            found = super().search(problem, known, anchor)
            return replace(found, status="approximate", plans=found.plans.take(np.arange(0)))

    found = case_for(decision_on(two_years()), 3, Fruitless())
    assert (sorted(found.best.sequence), found.is_proven) == (["Lab", "Roof", "Van"], False)
    assert found.sentences[0].startswith("The best plan found with Lab")


def test_a_criterion_with_no_priority_still_settles_ties():
    twins = [{"name": f"T{risk}", "cost": 5, "npv": 1, "risk": risk} for risk in (3, 1, 2)]
    source = shop(projects=[*twins, {"name": "D", "cost": 5, "npv": -1, "risk": 0}])
    decision = decision_on(source, preferences=Preferences(weights={"npv": 1, "risk": 0}))
    assert named(why_not(decision, "D").best) == "T1 D"
