"""A rule that only this file knows is kept by every part of the product, since it gives rows."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from tdmckp_core.analysis.confidence.padding import padded
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.model.judge import judge
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import Rule
from tdmckp_core.solver.ranked_list import ranked_list
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.analysis.support import decision_among


@dataclass(frozen=True)
class CapOnLargeProjects(Rule):
    amount: int

    remedy = "allow more for large projects"

    def rows(self, problem):
        large = {row: 1 for row, project in enumerate(problem.projects) if project.costs[0] >= 40}
        yield Row(self, Spent(0), Fraction(self.amount), weights=large, scope="for large projects")

    def clause(self, problem):
        return f"Large projects may cost {self.amount} together"


TIMINGS = {"no clock": ({}, {}), "sequence": ({"minimize_time": False}, {"duration": 1})}
TIMINGS["calendar"] = {"calendar": {"periods": 2}}, {}


@pytest.fixture(params=TIMINGS)
def problem(request):
    """Without the rule, there is money for all."""
    settings, cells = TIMINGS[request.param]
    table = [("Dam", 50, 100), ("Weir", 40, 70), ("Pump", 10, 12)]
    problem = parse_problem(
        {
            "budgets": {"cost": 200},
            "criteria": [{"name": "npv", "sense": "max"}],
            "uncertainty": [{"column": "cost", "high": "1.2*cost"}],
            "projects": [{"name": name, "cost": cost, "npv": npv, **cells} for name, cost, npv in table],
            **settings,
        }
    )
    return replace(problem, rules=(*problem.rules, CapOnLargeProjects(55)))


def best(problem):
    result = solve(problem)
    assert (result.status, len(result)) == ("exact", 1)
    return plan_at(problem, result.plans, 0)


def test_the_judge_the_engine_and_the_ranked_list_keep_it(problem):
    assert sorted(best(problem).sequence) == sorted(ranked_list(problem, [1]).sequence) == ["Dam", "Pump"]
    (fault,) = judge(problem, [0, 1], [0, 0]).broken
    assert fault == "It needs 90 of cost for large projects; the limit is 55."


def test_reasons_name_it(problem):
    text = reasons(decision_among([best(problem)]))[1].text
    assert ". Large projects may cost 55 together. It would push out Dam: " in text


def test_the_odds_and_the_room_for_an_overrun_count_it(problem):
    plan = best(problem)
    assert odds_of([plan])[0].chance == pytest.approx(0.75, abs=0.001)  # The dam costs 50 to 60.
    assert overrun(decision_among([plan])).headroom == pytest.approx(0.1)
    assert sorted(best(padded(Draws(problem), [0.9] * 3)).sequence) == ["Pump", "Weir"]


def test_a_conflict_names_it(problem):
    source = problem.source | {"projects": [p | {"mandatory": True} for p in problem.source["projects"]]}
    forced = parse_problem(source)
    assert solve(replace(forced, rules=(*forced.rules, CapOnLargeProjects(55)))).notes[:2] == (
        "These rules cannot all hold. Dam and Weir are mandatory. Large projects may cost 55 together.",
        "To mend this conflict, allow more for large projects, or make a project optional.",
    )
