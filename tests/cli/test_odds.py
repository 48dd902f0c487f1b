"""Odds and confidence in the command and in Python."""

import json
import re

import pytest

from tdmckp_core import ProblemError, solve
from tdmckp_core.validation import parse_problem
from tests.analysis.odds.support import choice_of_two


@pytest.fixture
def solving(tdmckp, tmp_path):
    def run(source, *options):
        (tmp_path / "problem.json").write_text(json.dumps(source))
        return tdmckp("solve", tmp_path / "problem.json", *options)

    return run


def test_a_ranked_list_has_the_odds_of_its_first_plan_and_python_agrees(solving):
    source = choice_of_two() | {"criteria": [{"name": "npv", "sense": "max", "formula": "npv - cost/10"}]}
    odds = json.loads(solving(source, "--json", "--rank", "weights")[1])["plans"][0]["odds"]
    # Symmetric from 70 to 130: a tenth lies below 70 + 30 × √0.2.
    assert (odds["within_budgets"], odds["values"]) == (0.5, {"npv": [38.34, 40, 41.66]})
    assert odds["budgets"]["cost"]["reserve"] == 11.1  # 30 less 30 × √0.4, rounded up.
    assert solve(parse_problem(source)).odds() == odds
    assert "The chance of staying within budget is 50%." in solving(source, "--rank", "weights")[1]


def test_with_no_uncertainty_nothing_claims_odds(solving):
    source = choice_of_two() | {"uncertainty": []}
    for options in (["--json"], []):
        printed = "".join(solving(source, "--rank", "weights", *options)[1:])
        assert "Risky" in printed
        assert not any(word in printed for word in ("odds", "chance"))
    with pytest.raises(ProblemError, match="states no uncertainty"):
        solve(parse_problem(source)).odds()


@pytest.mark.parametrize("chance", ["80%", "0.8", "80"])
def test_a_confidence_puts_the_safe_plan_first_and_gives_its_price(solving, chance):
    status, out, _ = solving(choice_of_two(), "--json", "--confidence", chance)
    answer = json.loads(out)
    [plan], confidence = answer["plans"], answer["confidence"]
    assert (status, answer["status"], plan["sequence"]) == (0, "approximate", ["Fixed price"])
    assert (plan["odds"]["within_budgets"], plan["score"], answer["scale"]) == (1, 0.8, {"npv": [0, 50]})
    assert (confidence["asked"], confidence["value_changes"]) == (0.8, {"npv": -10})
    assert confidence["usual_plan"]["sequence"] == ["Risky"]


def test_where_no_plan_reaches_the_confidence_none_is_listed(solving):
    source = choice_of_two(mandatory=True)
    status, out, _ = solving(source, "--json", "--confidence", "80%")
    answer = json.loads(out)
    assert (status, answer["plans"], answer["confidence"]["chance"]) == (4, [], 0.5)
    assert "The best chance found is 50%." in solving(source, "--confidence", "80%")[1]
    with pytest.raises(ProblemError, match="The best chance found is 50%"):
        solve(parse_problem(source)).recommend(confidence=0.8)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"uncertainty": []}, ["80%"], 'Confidence: The model states no uncertainty.* add "uncertainty"'),
        ({}, ["sure"], "is not a chance. Write it as"),
        ({}, ["0"], "It is 0%, but must be above"),
        ({}, ["1.5"], "It is 150%"),
        ({}, ["80%", "--states"], "Leave out --states or"),
    ],
)
def test_a_bad_confidence_is_refused(solving, changes, options, message):
    status, out, errors = solving(choice_of_two() | changes, "--confidence", *options)
    assert (status, out) == (2, "")
    assert re.search(message, errors)


def test_python_recommends_at_a_confidence_within_the_filters():
    result = solve(parse_problem(choice_of_two()))
    plan = result.recommend(confidence=0.8)
    assert (plan.sequence, result.odds(plan)["within_budgets"]) == (["Fixed price"], 1)
    assert result.filter(exclude="Fixed price").recommend(confidence=0.8).sequence == ["Small"]
