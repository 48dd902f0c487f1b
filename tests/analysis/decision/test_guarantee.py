"""What is said of the recommended plan, and what the search for a better one does to a front."""

import json
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from click.testing import CliRunner

from tdmckp_core import ProblemError, Result
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.guarantee import (
    Guarantee,
    decision_scale,
    guarantee,
    guarantee_for,
    needs_polish,
    polished,
    proven_gap,
    scale_and_bound,
    whole_scale,
)
from tdmckp_core.cli.commands import _tdmckp
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.problem import Criterion
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import Workspace
from tests.solver.weighted.test_against_brute_force import drawn_calendar, drawn_sequences, front_of

BEST = "This is the best plan for your priorities."
WEIGHTS = {"npv": 1, "jobs": 1}
EVEN = Workspace(Draft(), preferences=Preferences(weights=WEIGHTS))
SOURCE = {
    "budgets": {"cost": 2},
    "criteria": [{"name": "npv", "sense": "max"}, {"name": "jobs", "sense": "max"}],
    "projects": [
        {"name": "Plant", "cost": 2, "npv": 100, "jobs": 50},
        {"name": "School", "cost": 2, "npv": 50, "jobs": 100},
        {"name": "Hall", "cost": 2, "npv": 80, "jobs": 80},
        {"name": "Road", "cost": 1, "npv": 45, "jobs": 40},
        {"name": "Park", "cost": 1, "npv": 45, "jobs": 50},
    ],
}


@cache
def exact():
    warm_up()
    return solve(parse_problem(SOURCE))


def found(*names):
    """A search that has found only these projects, each as a plan."""
    problem = exact().problem
    return front_of(problem, [judge(problem, [problem.project_names.index(name)]) for name in names])


def unfinished():
    return replace(found("Plant", "Hall", "School"), best_possible={"npv": 100.0, "jobs": 100.0})


@pytest.mark.parametrize(
    ("gain", "text"), [(120, "$120k"), (120.01, "$130k"), (0.0071, "$7.10"), (991, "$1M"), (12_345, "$13M")]
)
def test_the_amount_is_in_the_criterions_unit_and_rounded_up(gain, text):
    npv, risk = Criterion("NPV", "max", "$000"), Criterion("Flood risk", "min", "homes")
    assert Guarantee((npv,), (gain,)).sentence == f"No plan has over {text} more NPV."
    assert Guarantee((risk, npv), (7, gain)).sentence == (
        f"No plan has over {text} more NPV, or a drop of over 7 homes in Flood risk, "
        "without giving up something else."
    )


def test_mandatory_work_does_not_shrink_the_stated_gain():
    legal = {"name": "Legal", "cost": 0, "npv": 1e6, "jobs": 1e6, "mandatory": True}
    problem = parse_problem(SOURCE | {"projects": [*SOURCE["projects"], legal]})
    result = front_of(problem, [judge(problem, [row, 5]) for row in range(3)])
    swollen = replace(result, best_possible={"npv": 1e6 + 100, "jobs": 1e6 + 100})
    assert guarantee(decide(swollen, EVEN)) == guarantee(decide(unfinished(), EVEN))


def test_before_any_search_the_loose_bound_is_given_or_none():
    assert "a rise of over 20 in npv, or over 20 more jobs," in guarantee(decide(unfinished(), EVEN)).sentence
    assert guarantee(decide(found("Plant", "Hall", "School"), EVEN)) is None
    two = found("Plant", "School")
    assert scale_and_bound(two, whole_scale(two, EVEN.preferences))["best_possible_score"] is None


def test_a_better_plan_joins_the_front_and_is_proven():
    assert needs_polish(unfinished(), decision_scale(EVEN))
    result = polished(unfinished(), decision_scale(EVEN), 60)
    assert result.plans.values.tolist() == [[100, 50], [90, 90], [50, 100]]
    assert (result.status, len(result.alternatives.truncated)) == ("approximate", 3)
    assert (guarantee(decide(result, EVEN)).sentence, needs_polish(result, decision_scale(EVEN))) == (
        BEST,
        False,
    )


def test_a_lone_plan_is_not_called_the_best_for_want_of_a_scale():
    lone = replace(found("Hall"), best_possible={"npv": 100.0, "jobs": 100.0})
    assert "over 20 more jobs" in guarantee(decide(lone, EVEN)).sentence
    keys = scale_and_bound(lone, whole_scale(lone, EVEN.preferences))
    assert keys == {"scale": {"npv": [0, 80], "jobs": [0, 80]}, "best_possible_score": pytest.approx(1.25)}


def test_an_exact_front_needs_no_search_and_other_methods_prove_nothing():
    assert (guarantee(decide(exact(), EVEN)).sentence, needs_polish(exact(), decision_scale(EVEN))) == (
        BEST,
        False,
    )
    for method in ("targets", "topsis"):
        work = replace(EVEN, preferences=Preferences(method=method))
        assert guarantee(decide(unfinished(), work)) is None
        assert not needs_polish(unfinished(), decision_scale(work))


def test_plans_that_the_filters_hide_still_count():
    decision = decide(exact(), replace(EVEN, filters=Filters(distinct=Range.of(1))))
    assert guarantee(decision).clause == "no plan does better on one criterion without doing worse on another"


@pytest.mark.parametrize("draw", [drawn_sequences, drawn_calendar])
def test_no_plan_beats_the_stated_gap_under_any_filter_and_weights(draw):
    warm_up()
    checked = 0
    for seed in range(20):
        if (drawn := draw(seed)) is None:
            continue
        problem, pick = drawn[0].problem, random.Random(seed).choice
        whole, signs = solve(problem), np.array([criterion.sign for criterion in problem.criteria])
        result = front_of(problem, [plan_at(problem, whole.plans, row) for row in range(0, len(whole), 2)])
        weights = {c.name: pick([0, 1, 3]) for c in problem.criteria} | {problem.criteria[-1].name: 1}
        filters = pick([Filters(), Filters(distinct=Range.of((None, 2)))])
        scale_of = decision_scale(Workspace(Draft(), filters, preferences=Preferences(weights=weights)))
        result = polished(result, scale_of, 0.05)
        if (scale := scale_of(result)) is not None:
            plan, costs = result.plans.values[-1], scale.weights / abs(scale.best - scale.worst)
            lead = ((plan * signs - drawn[1])[:, scale.columns] @ costs).max()
            gap, size = proven_gap(result, scale, plan), abs(plan[scale.columns]) @ costs
            assert np.isinf(gap) or lead <= gap * size + 1e-9, seed
            if proven := guarantee_for(result, scale, plan):
                gains = plan * signs - drawn[1]
                assert (gains[(gains >= -1e-9).all(axis=1)] <= np.array(proven.gains) + 1e-6).all(), seed
            checked += 1
    assert checked >= 10


def test_python_searches_once_for_each_weighting(tmp_path):
    result = Result(unfinished(), Filters(), 60)
    assert result.recommend(WEIGHTS, time_limit=0).sequence == ["Hall"]
    assert result.recommend(WEIGHTS).sequence == ["Road", "Park"]
    assert ["Road", "Park"] in result.to_frame()["sequence"].tolist()
    reported = Result(unfinished(), Filters(), 60)
    reported.report(tmp_path / "case.xlsx", WEIGHTS)
    assert reported.to_dict() == result.to_dict()
    with pytest.raises(ProblemError, match="The time limit is -1"):
        result.recommend(time_limit=-1)


@pytest.mark.parametrize("is_exact", [True, False])
def test_the_command_line_gives_the_scale_and_the_bound(is_exact, tmp_path, monkeypatch):
    if not is_exact:
        front = unfinished()

        def run(_search, _time_limit, cancel, _report):
            if runs:
                cancel.set()
            runs.append(front)
            return front

        runs = []
        monkeypatch.setattr(Search, "run", run)
    (tmp_path / "town.json").write_text(json.dumps(SOURCE))
    arguments = ["solve", str(tmp_path / "town.json"), "--json", "--rank", "weights", "--time-limit", "60"]
    ran = CliRunner().invoke(_tdmckp, arguments)
    answer = json.loads(ran.stdout)
    assert answer["scale"] == {"npv": [50, 100], "jobs": [50, 100]}
    assert answer["plans"][0]["sequence"] == ["Road", "Park"]
    assert (answer["plans"][0]["score"], answer["best_possible_score"]) == pytest.approx((0.8, 0.8))
    assert is_exact or BEST in ran.stderr
