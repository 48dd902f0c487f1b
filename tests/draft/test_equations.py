"""What the Model page shows of one project: its formulas as they were read, and their curves."""

from tdmckp_core.charts.curves import curves, curves_figure, span_of_starts
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.draft.equations import read_project
from tdmckp_core.draft.from_source import draft_from_source
from tests.support import case, problem_of

DRAFT = Draft(
    columns=("name", "cost", "duration", "payoff", "notes"),
    rows=(("a", "1", "2", "12/t", "t^2"), ("b", "?", "1 +", "", "")),
    criteria=(DraftCriterion("net", unit="$", formula="payoff - cost"),),
)


def test_the_papers_project_is_typeset_and_drawn():
    readings = read_project(draft_from_source(case("paper")["problem"]), 2)
    assert readings[1].latex == r"\text{revenue} = 20 - 3t^{2}"
    drawn = curves(readings, 2)
    assert [(curve.values[0], curve.values[-1]) for curve in drawn] == [(1, 3), (20, 8), (20, 16)]
    assert [trace.y[-1] for trace in curves_figure(drawn, 2).data] == [3, 8, 16]


def test_a_project_is_read_while_the_rest_of_the_model_has_mistakes():
    readings = read_project(DRAFT, 0)
    assert [(r.name, r.is_input) for r in readings] == [("duration", False), ("net", False), ("payoff", True)]


def test_a_curve_has_a_gap_where_its_formula_has_no_value():
    net = curves(read_project(DRAFT, 0), 4)[1]
    assert (net.values[0], net.values[-1]) == (None, 2)


def test_a_formula_that_needs_a_blank_cell_is_typeset_but_not_drawn():
    readings = read_project(DRAFT, 1)
    assert [(reading.name, reading.bound) for reading in readings] == [("net", None)]
    assert curves(readings, 4) == []


def test_curves_reach_the_last_possible_start():
    assert 4 <= span_of_starts(problem_of("paper"), None) <= 13
