import copy
import math
from statistics import NormalDist

import numpy as np
import pytest

from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.formulas import evaluate_draws
from tdmckp_core.analysis.odds.limits import Caps
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.odds.sentences import findings
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.evaluation import Undefined, calculate
from tdmckp_core.formulas.operations import CODES
from tdmckp_core.formulas.tree import Call, Name
from tdmckp_core.model.judge import judge
from tdmckp_core.validation import parse_problem


def source(costs, limit, correlation=0, low="0.9*cost", high="1.3*cost", **more):
    return {
        "budgets": {"cost": limit},
        "uncertainty": [{"column": "cost", "low": low, "high": high, "correlation": correlation}],
        "criteria": [{"name": "npv", "sense": "max", "formula": "500 - cost"}],
        "projects": [{"name": f"P{k}", "cost": cost} for k, cost in enumerate(costs)],
    } | more


def odds_for(given, projects=None, starts=()):
    problem = parse_problem(given)
    plan = judge(problem, range(len(problem.projects)) if projects is None else projects, starts)
    assert not plan.broken
    return odds_of([plan])[0]


def below(x, low=90, likely=100, high=130):
    if x <= likely:
        return (x - low) ** 2 / ((high - low) * (likely - low))
    return 1 - (high - x) ** 2 / ((high - low) * (high - likely))


def quantile(p):
    return 90 + math.sqrt(p * 400) if p < 0.25 else 130 - math.sqrt((1 - p) * 1200)


@pytest.mark.parametrize(("limit", "correlation"), [(100, 0.3), (110, 0), (125, 0.7)])
def test_one_triangular_cost(limit, correlation):
    odds = odds_for(source([100], limit, correlation))
    assert odds.chance == pytest.approx(below(limit), abs=0.001)
    assert odds.budgets[0].spending.percentiles == [round(quantile(p), 1) for p in (0.1, 0.5, 0.9)]
    assert odds.values[0].percentiles == [round(500 - quantile(p), 1) for p in (0.9, 0.5, 0.1)]
    assert odds.budgets[0].reserve == max(0, math.ceil(10 * (quantile(0.8) - limit)) / 10)


def test_full_correlation_is_one_large_project_and_so_are_repeats():
    assert odds_for(source([10, 30, 60], 110, 1)).chance == pytest.approx(below(110), abs=0.001)
    assert odds_for(source([25], 110, max_runs=4), [0] * 4).chance == pytest.approx(below(110), abs=0.001)


def test_many_independent_costs_add_up_to_a_normal_one():
    total = NormalDist(100 * 320 / 3, math.sqrt(100 * 1300 / 18))
    assert odds_for(source([100] * 100, 10_750)).chance == pytest.approx(total.cdf(10_750), abs=0.015)


def test_the_correlation_is_that_of_normal_scores_within_a_column():
    given = source([100, 100], 300, 0.4, criteria=[{"name": "gain", "sense": "max"}])
    given["uncertainty"].append({"column": "gain", "low": 0, "correlation": 1})
    given["projects"] = [row | {"gain": 5} for row in given["projects"]]
    plan = judge(parse_problem(given), [0, 1])
    draws = Draws(plan.problem)
    scores = [[NormalDist().inv_cdf(below(100 + d)) for d in draws.cost(run, 0)] for run in plan.runs]
    found = np.corrcoef([*scores, draws.yields(plan.runs[0], 0)])[0]
    assert found[1:] == pytest.approx([0.4, 0], abs=0.03)


def test_with_no_spread_a_plan_exactly_at_its_limit_keeps_it():
    odds = odds_for(source([0.1, 0.2], 0.3, low="cost", high="cost"))
    assert (odds.chance, odds.budgets[0].reserve, odds.values[0].percentiles) == (1, 0, [999.7] * 3)
    thirds = source([1, 1, 1], {"per_period": 1}, high="cost", low="cost", calendar={"periods": 3})
    thirds["projects"] = [row | {"duration": 3} for row in thirds["projects"]]
    assert odds_for(thirds, starts=[0, 0, 0]).chance == 1
    assert odds_for(source([0.1, 0.2], 0.3, high="cost")).chance == 1


def test_each_year_has_its_own_risk_and_the_reserve_covers_them_all():
    given = source([[60, 40]], {"per_period": [66, 40]}, calendar={"periods": ["FY27", "FY28"]})
    [budget] = odds_for(given, starts=[0]).budgets
    assert budget.overruns == pytest.approx({"FY27": 1 - below(110), "FY28": 0.75}, abs=0.001)
    assert (budget.period_most_at_risk, budget.reserve) == ("FY28", 8.6)  # 114.51 less 66 and 40.
    given["budgets"]["cost"]["carry_over"] = True
    assert odds_for(given, starts=[0]).chance == pytest.approx(below(106), abs=0.001)


def test_the_reserves_of_several_budgets_give_the_confidence_together():
    given = source([100], 120)
    given["budgets"]["staff"], given["projects"][0]["staff"] = 116, 100
    given["uncertainty"].append({"column": "staff", "low": 90, "high": 130})
    odds = odds_for(given)
    assert odds.chance == pytest.approx(below(120) * below(116), abs=0.01)
    assert min(budget.chance for budget in odds.budgets) > 0.8 > odds.chance
    staff, cost = (budget.reserve for budget in odds.budgets)
    assert below(116 + staff) * below(120 + cost) == pytest.approx(0.8, abs=0.01)


def test_a_crew_is_at_risk_only_where_projects_overlap():
    given = source([50, 50], {"at_once": 110}, 1, calendar={"periods": 2})
    assert odds_for(given, starts=[0, 0]).chance == pytest.approx(below(110), abs=0.001)
    assert odds_for(given, starts=[0, 1]).chance == 1


def test_each_draw_is_what_the_judge_makes_of_a_table_with_those_numbers():
    given = {
        "calendar": {"periods": 3, "length": 12, "step": 6},
        "horizon": 60,
        "budgets": {
            "cost": {"per_period": 900, "carry_over": True, "inflation": "5%", "total": 2000},
            "crews": {"at_once": 50},
        },
        "uncertainty": [{"column": "cost", "low": "0.5*cost", "high": "(1.4 + t/50)*cost"}],
        "criteria": [{"name": "npv", "sense": "max", "formula": "if(cost > 200, 900, 700)/1.01^t - cost"}],
        "projects": [
            {"name": "List", "cost": [50, 150], "duration": 20, "crews": "cost/100"},
            {"name": "Late", "cost": 210, "duration": 30, "crews": "round(cost/70)"},
            {"name": "Sale", "cost": -80, "duration": 5, "crews": 1},
        ],
    }
    plan = judge(parse_problem(given), [0, 1, 2], [6, 18, 24])
    draws, limits = Draws(plan.problem, 8), Caps(plan.problem)
    uses = limits.uses(plan, draws)
    for draw in range(8):
        drawn = copy.deepcopy(given) | {"uncertainty": []}
        for run, row in zip(plan.runs, drawn["projects"], strict=True):
            factor = 1 + draws.cost(run, 0)[draw] / np.sum(row["cost"])
            row["cost"] = (factor * np.array(row["cost"])).tolist()
        again = judge(parse_problem(drawn), plan.projects, plan.starts)
        assert uses[:4, draw] == pytest.approx([*np.cumsum(again.by_period(0)), again.amounts[0]])
        assert uses[4:, draw].reshape(3, 2).max(axis=1) == pytest.approx(again.by_period(1))
        npv = plan.vector[0] + sum(draws.yields(run, 0)[draw] for run in plan.runs)
        assert npv == pytest.approx(again.vector[0])


@pytest.mark.parametrize("function", CODES)
def test_every_operation_means_on_draws_what_it_means_on_numbers(function):
    numbers = {"a": np.repeat([-2.5, -1, 0, 0.3, 2], 4), "b": np.tile([-1, 0, 0.3, 2.0], 5)}
    names = "ab" if CODES[function] < CODES["neg"] else "a"

    def one(*arguments):
        try:
            return calculate(function, *map(float, arguments))
        except Undefined:
            return math.nan

    drawn = evaluate_draws(Call(function, tuple(map(Name, names))), 0, numbers.get)
    np.testing.assert_allclose(drawn, list(map(one, *map(numbers.get, names))))


def test_the_findings_warn_where_projects_are_taken_to_be_independent():
    assert "understates the risk" in findings(odds_for(source([100, 100], 220)))[-1]
    assert "understates" not in " ".join(findings(odds_for(source([100, 100], 220, 0.3))))


def test_drivers_are_shares_of_the_variance():
    drivers = odds_for(source([100, 300, 1], 500)).budgets[0].spending.drivers
    assert dict(drivers) == pytest.approx({"P1": 0.9, "P0": 0.1}, abs=0.01)


def test_draws_repeat_however_the_table_is_sorted():
    given = source([100, 200, 300], 640, 0.3)
    turned = given | {"projects": [{"name": "New", "cost": 5}, *reversed(given["projects"])]}
    assert odds_for(given).to_dict() == odds_for(turned, [1, 2, 3]).to_dict()


def test_what_a_draw_makes_undefined_is_refused_with_its_place():
    root = source([100], 200, criteria=[{"name": "npv", "sense": "max", "formula": "sqrt(cost - 95)"}])
    with pytest.raises(ProblemError, match='Project "P0", column "npv": The formula has no value for some'):
        odds_for(root)
    root["criteria"][0]["formula"] = "iferror(sqrt(cost - 95), 0)"
    assert odds_for(root).values[0].curve[0] == 0
    late = source(["100 + 20*t"], 200, high=130, calendar={"periods": 3})
    with pytest.raises(ProblemError, match='At t = 2, project "P0", column "cost": Its high, 130, is below'):
        odds_for(late, starts=[2])


def test_with_no_uncertainty_there_are_no_odds():
    with pytest.raises(ProblemError, match="states no uncertainty"):
        odds_for(source([100], 200) | {"uncertainty": []})
