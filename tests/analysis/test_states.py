from collections import Counter

import numpy as np
import pytest

from tdmckp_core.analysis.states.frames import discarded_frame, labels_frame
from tdmckp_core.analysis.states.recursion import StateNetwork, Transition, caveats
from tdmckp_core.charts.states import counted_states, counts_figure, whole_network
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.support import CASES, problem_of


def network_of(problem):
    result = solve(problem, states=True)
    return StateNetwork(problem, result.states, result)


def simple(projects, budget, **settings):
    source = {"format": 1, "budgets": {"cost": budget}, "criteria": [{"name": "gain", "sense": "max"}]}
    return parse_problem({**source, "projects": projects, **settings})


@pytest.fixture(scope="module")
def paper():
    return network_of(problem_of("paper"))


def test_the_paper_has_its_four_states_and_eleven_transitions(paper):
    assert paper.label_counts.tolist() == [1, 3, 8, 15]
    assert paper.front_counts.tolist() == [1, 3, 4, 15]
    steps = Counter((step.source, step.target) for step in whole_network(paper))
    assert steps == {(0, 1): 3, (1, 2): 3, (2, 3): 3, (0, 2): 1, (1, 3): 1}
    assert caveats(paper.problem) == []


def test_the_papers_second_state_discards_two_of_ten_candidates(paper):
    candidates, total = paper.candidates(paper.into(2), limit=100)
    frame = discarded_frame(paper, 2, [candidate for candidate in candidates if candidate.fate != "kept"])
    assert total == 10
    assert frame.to_numpy().tolist() == [
        ["x3 → x3", 3, 37, 38, "Beaten by x4 → x1 (time 2, revenue 39, appreciation 49)"],
        ["x1 → x3", 3, 27, 58, "Beaten by x3 → x1 (time 2, revenue 29, appreciation 59)"],
    ]


def test_a_label_says_where_it_came_from(paper):
    origins = labels_frame(paper, 3).set_index("Label")["Came from"]
    assert origins["x4 → x2"] == "q(1): x2 added to x4"
    assert origins["x4 → x3 → x1"] == "q(2): x1 added to x4 → x3"


def test_a_label_that_grew_from_a_beaten_plan_is_not_said_to_come_from_a_label():
    survey = {"name": "Survey", "cost": 1, "duration": 1, "gain": 0}
    roof = {"name": "Roof", "cost": 1, "duration": 1, "gain": 1}
    mine = {"name": "Mine", "cost": 2, "duration": 1, "gain": 9, "requires": ["Survey"]}
    network = network_of(simple([survey, roof, mine], 3))
    assert labels_frame(network, 3)["Came from"].tolist() == ["q(1), not from a label: Mine added to Survey"]
    (candidate,), _ = network.candidates([Transition(1, 3, 2)], limit=9)
    assert (candidate.fate, candidate.broken) == ("breaks a rule", "Mine requires Survey to run earlier.")


def test_states_a_cent_apart_are_not_confused():
    costs = {"a": 4_000_000.10, "b": 4_000_000.11, "c": 0.2}
    network = network_of(simple([{"name": n, "cost": c, "gain": 1} for n, c in costs.items()], 5e6))
    steps = network.into(network.nearest(4_000_000.30))
    assert [(network.name(step.source), step.project) for step in steps] == [
        ("q(0.2)", 0),
        ("q(4,000,000.1)", 2),
    ]


@pytest.mark.parametrize("name", [name for name, entry in CASES.items() if entry["front"]][::2])
def test_every_verdict_on_a_candidate_is_true(name):
    problem = problem_of(name)
    network, signs = network_of(problem), [criterion.sign for criterion in problem.criteria]
    assert network.front_counts.sum() >= len(CASES[name]["front"])
    for state in np.linspace(0, len(network) - 1, 5).astype(int).tolist():
        labels = network.labels(state)
        for candidate in network.candidates(network.into(state), limit=40)[0]:
            assert candidate.fate != "missed"
            if candidate.fate == "breaks a rule":
                assert candidate.plan is None or candidate.plan.broken
                continue
            plan = candidate.plan
            leads = ((plan.vector - labels.values[candidate.label]) * signs).round(6)
            assert plan.amounts[0] == network.amounts[state]
            assert not plan.broken
            assert leads.min() >= 0
            assert (leads.max() > 0) == (candidate.fate == "beaten")


def test_thousands_of_states_are_grouped_without_losing_a_label():
    projects = [{"name": f"p{k}", "cost": 2**k, "gain": k + 1} for k in range(11)]
    network = network_of(simple(projects, 5000))
    firsts, labels, _ = counted_states(network)
    assert (len(network), len(firsts), labels.sum()) == (2048, 150, 2048)
    assert whole_network(network) is None
    assert len(set(counts_figure(network, 7).data[0].x)) == 150


def test_with_one_label_in_each_state_the_fullest_is_on_the_front():
    projects = [{"name": "A", "cost": 1, "npv": 5}, {"name": "B", "cost": 2, "npv": 3}]
    source = {"budgets": {"cost": 2}, "criteria": [{"name": "npv", "sense": "max"}], "projects": projects}
    network = network_of(parse_problem(source))
    assert network.amounts[network.fullest()] == 1
