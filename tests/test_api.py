"""The Python interface, as other programs rely on it."""

import doctest
import json

import numpy as np
import pandas as pd
import pytest
from pptx import Presentation

import tdmckp_core
from tdmckp_core import Plan, ProblemError, make_problem, solve
from tests.support import CASES, case, problem_of

PAPER = case("paper")["problem"]
NPV = {"budgets": {"cost": 0.3}, "criteria": [{"name": "npv", "sense": "max"}]}


@pytest.fixture(scope="module")
def paper():
    return solve(problem_of("paper"), time_limit=None)


def sequences(result):
    return sorted(" ".join(plan["sequence"]) for plan in result.to_dict()["plans"])


@pytest.mark.parametrize("name", tdmckp_core.__all__)
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.json").write_text(json.dumps(PAPER))
    known = {name: getattr(tdmckp_core, name) for name in tdmckp_core.__all__} | {
        "problem": problem_of("paper"),
        "pd": pd,
    }
    tests = doctest.DocTestFinder().find(getattr(tdmckp_core, name), globs=known)
    outcomes = [doctest.DocTestRunner().run(test) for test in tests]
    assert not any(outcome.failed for outcome in outcomes)
    assert any(outcome.attempted for outcome in outcomes) or name.startswith("Problem")


@pytest.mark.parametrize("name", list(CASES))
def test_a_data_frame_means_what_its_file_does(name):
    source = case(name)["problem"]
    assert make_problem(pd.DataFrame(source.pop("projects")), **source) == problem_of(name)


@pytest.mark.parametrize("kind", ["float32", "float64", "Float64", "object"])
def test_numpy_numbers_are_decimals_and_missing_values_are_blanks(kind):
    frame = pd.DataFrame(
        {
            "cost": pd.array([0.1, 0.2, 0.3], dtype=kind),
            "npv": np.array([2, 2, 3], np.int8),
            "mandatory": [np.nan, None, pd.NA],
            "max_runs": [np.nan, 1.0, np.nan],
        },
        index=["a", "b", "c"],
    )
    problem = make_problem(frame, **NPV | {"budgets": {"cost": np.float32(0.3)}}, min_distinct=np.int64(1))
    assert sequences(solve(problem)) == ["a b"]


def test_rules_may_be_text_and_names_may_be_numbers():
    frame = pd.DataFrame(
        {
            "name": [1, 2, 3],
            "cost": 0.1,
            "npv": [-1, -1, 1],
            "requires": [np.nan, 1, "1; 2"],
            "mandatory": ["no", "", "yes"],
        }
    )
    assert sequences(solve(make_problem(frame, **NPV))) == ["1 2 3"]


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (pd.DataFrame({"name": ["a"], "cost": [np.nan], "npv": [1]}), {}, '"a", column "cost": It is blank'),
        (pd.DataFrame({"name": ["a"], "cost": [0], "npv": [np.inf]}), {}, "finite number"),
        (pd.DataFrame({"cost": [0], "npv": [1]}), {}, "name is blank"),
        (pd.DataFrame([["a", 0, 1, 2]], columns=["name", "cost", "npv", "npv"]), {}, "Two columns"),
        (pd.DataFrame({"name": ["a"], "cost": [0], "npv": [1]}), {"horizn": 3}, 'Did you mean "horizon"'),
        ("plant.csv", {}, "DataFrame"),
    ],
)
def test_a_bad_frame_is_refused(frame, keys, message):
    with pytest.raises(ProblemError, match=message):
        make_problem(frame, **NPV, **keys)


@pytest.mark.parametrize(
    ("filters", "passes"),
    [
        ({"distinct": 3}, lambda plan: len(set(plan["sequence"])) == 3),
        ({"runs": (None, 1)}, lambda plan: len(plan["sequence"]) <= 1),
        ({"include": "x1", "exclude": ["x4"]}, lambda p: "x1" in p["sequence"] and "x4" not in p["sequence"]),
        ({"starts_with": "x3"}, lambda plan: plan["sequence"][:1] == ["x3"]),
        (
            {"before": [("x4", "x3")]},
            lambda plan: (
                "x3" in plan["sequence"] and "x4" in plan["sequence"][: plan["sequence"].index("x3")]
            ),
        ),
        ({"values": {"revenue": (50, np.inf)}}, lambda plan: plan["values"]["revenue"] >= 50),
        ({"spent": {"cost": np.int64(2)}}, lambda plan: plan["spent"]["cost"] == 2),
    ],
)
def test_each_filter(paper, filters, passes):
    wanted = [plan for plan in paper.to_dict()["plans"] if passes(plan)]
    left = paper.filter(**filters)
    assert 0 < len(left) == len(left.to_frame()) < 23
    assert left.to_dict()["plans"] == wanted


def test_filters_add_up(paper):
    assert sequences(paper.filter(runs=(2, None)).filter(runs=(None, 2))) == sequences(paper.filter(runs=2))
    nothing = paper.filter(include="x1").filter(exclude="x1")
    assert (len(nothing), nothing.to_dict()["plans"], len(paper)) == (0, [], 23)
    with pytest.raises(ProblemError, match="passes the filters"):
        nothing.recommend()


def test_a_plan_passes_as_its_alternative():
    frame = pd.DataFrame({"name": list("abc"), "cost": [0.2, 0.25, 0.3], "npv": 1})
    [plan] = solve(make_problem(frame, **NPV)).filter(exclude="a").to_dict()["plans"]
    assert (plan["sequence"], [other["sequence"] for other in plan["alternatives"]]) == (["b"], [["c"]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: result.filter(include="x9"), '"includes x9" does not fit.*x1, x2'),
        (lambda result: result.filter(values={"revenu": 3}), "revenu exactly 3"),
        (lambda result: result.filter(distinct="three"), "not a range"),
        (lambda result: result.filter(before=("x1", "x2")), "not a pair"),
        (lambda result: result.recommend({"revenu": 1}), 'Did you mean "revenue"'),
        (lambda result: result.recommend({"revenue": "2"}), "not a finite number"),
        (lambda result: result.recommend({"time": 1}, targets={"revenue": 9}), "no effect"),
        (lambda result: result.report("board.doc"), "names no format"),
    ],
)
def test_a_slip_is_refused_and_not_ignored(paper, call, message):
    with pytest.raises(ProblemError, match=message):
        call(paper)


def test_the_recommended_plan(paper):
    plan = paper.recommend(weights={"time": 0, "Appreciation": 0})
    assert isinstance(plan, Plan)
    assert (plan.sequence, plan.starts, plan.spent) == (["x2", "x4"], [0, 2], {"cost": 3})
    assert list(plan.values) == ["time", "revenue", "appreciation"]
    assert plan.values["revenue"] == plan.to_frame()["revenue"].sum() == paper.to_frame()["revenue"].max()
    assert paper.recommend(targets={"time": 4, "revenue": 48, "appreciation": 65}).sequence == [
        "x4",
        "x3",
        "x1",
    ]


def test_the_chart_has_a_point_for_each_plan(paper):
    def points(result):
        return [
            (t.type, len(t.x)) for t in result.plot().data if t.name in ("Filtered out", "Efficient plans")
        ]

    assert points(paper.filter(runs=3)) == [
        ("scatter3d", 23 - len(paper.filter(runs=3))),
        ("scatter3d", len(paper.filter(runs=3))),
    ]
    frame = pd.DataFrame({"name": list("ab"), "cost": 0.2, "npv": [1, 2]})
    assert points(solve(make_problem(frame, **NPV))) == [("scatter", 0), ("scatter", 1)]


def test_the_report_is_on_the_filtered_recommendation(paper, tmp_path):
    three = paper.filter(distinct=3)
    three.report(tmp_path / "board.pptx", weights={"revenue": 2})
    shapes = [shape for slide in Presentation(tmp_path / "board.pptx").slides for shape in slide.shapes]
    timeline = next(shape.chart for shape in shapes if shape.has_chart)
    assert list(timeline.plots[0].categories) == list(three.recommend({"revenue": 2}).sequence)
