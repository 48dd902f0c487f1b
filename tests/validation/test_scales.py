import json
from dataclasses import replace

import pandas as pd
import pytest

from tdmckp_core import ProblemError, load_problem, make_problem, solve
from tdmckp_core.analysis.groups import group_columns, members_of
from tdmckp_core.analysis.variation import varied
from tdmckp_core.draft import editing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.group_rules import label_columns
from tdmckp_core.draft.points import points_grid, with_points
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.file import workspace_bytes
from tdmckp_core.workspace.scenarios import Change
from tdmckp_core.workspace.workspace import Workspace

POINTS = {"High": 9, "Low": 1}


def source(words=("High", " low", "HIGH"), points=POINTS, formula=None, cells=(), **more):
    return {
        "format": 3,
        "budgets": {"cost": 2},
        "scales": {"Priority": points},
        "criteria": [{"name": "priority", "sense": "max"} | ({"formula": formula} if formula else {})],
        "projects": [
            {"name": name, "cost": 1, "priority": word, **dict(cells)}
            for name, word in zip("ABCD", words, strict=False)
        ],
    } | more


def yields(problem):
    return [evaluate(project.yields[0], 0.0) for project in problem.projects]


@pytest.mark.parametrize(
    "timing", [{}, {"cells": {"duration": 1}, "minimize_time": False}, {"calendar": {"periods": 2}}]
)
def test_words_count_as_their_points_with_every_timing(timing):
    [plan] = solve(parse_problem(source(**timing))).to_dict()["plans"]
    assert (sorted(plan["sequence"]), plan["values"]) == (["A", "C"], {"priority": 18})


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (source(formula='2*priority + (priority = "low")'), [18, 3, 18]),
        (source(["High", 4, "2.5"]), [9, 4, 2.5]),
        (source([1, 2.0, "1"], {"1": 9, "2": 3}), [9, 3, 9]),
        (source(["Yes", "no"], {"yes": 5, "no": -1}, "priority + 0"), [5, -1]),
        (source(["cost", "t", "10%", "-"], {"cost": 5, "t": 6, "10%": 7, "-": "1/2"}), [5, 6, 7, 0.5]),
        (source(["a; b", "true", "1,000"], {"a; b": 5, "TRUE": 6, "1,000": 7}), [5, 6, 7]),
    ],
)
def test_points_in_a_file_a_draft_a_workspace_and_a_workbook(given, expected, tmp_path):
    draft = draft_from_source(given)
    files = [json.dumps(given).encode(), workspace_bytes(Workspace(draft=draft)), model_workbook(draft)]
    for data in files:
        (tmp_path / "file").write_bytes(data)
        assert yields(load_problem(tmp_path / "file")) == expected
    assert draft.to_source()["format"] == 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (source(["Hihg"]), 'Project "A", column "priority": "Hihg" has no points. Did you mean "High"?'),
        (source(["cost"]), '"cost" has no points'),
        (source(["Top"], formula="2*priority"), 'column "priority": "Top" has no points'),
        (source([1, 4], {"1": 9}), 'Project "B", column "priority": "4" has no points'),
        (source(["Low"], {"Low": None}), '"Low" has no points'),
        (source(["High", None]), 'Project "B", column "priority": It is blank'),
        (source(points={"High": "many", "Low": 1}), 'Scale "Priority", word "High": "many" is not a number'),
        (source(points=POINTS | {"low": 2}), "This word is there twice"),
        (source(points=[9, 1]), 'Scale "Priority": It is a list'),
        (source(["1"], scales={"priorty": POINTS}), 'no column "priorty". Did you mean "priority"?'),
        (source(["1"], scales={"name": POINTS}), "does not hold numbers"),
    ],
)
def test_a_mistake_is_named_once_with_its_place(given, message):
    with pytest.raises(ProblemError) as raised:
        parse_problem(given)
    [mistake] = raised.value.mistakes
    assert message in str(mistake)


def test_sizes_in_words_can_be_costs():
    given = source([5], scales={"cost": {"1": 30}})
    assert parse_problem(given).projects[0].costs == (30,)


def test_a_data_frame_takes_scales():
    given = source()
    assert yields(make_problem(pd.DataFrame(given.pop("projects")), **given)) == [9, 1, 9]


def test_a_what_if_scales_the_points():
    changed = varied(parse_problem(source()), [Change("scale", "priority", "A", -50)])
    assert yields(changed) == [4.5, 1, 9]


def test_a_scale_follows_its_column_and_its_words_are_no_names():
    draft = draft_from_source(source(cells={"low": 3}))
    draft = editing.rename_column(editing.rename_column(draft, "priority", "need"), "low", "least")
    assert yields(draft.to_problem()) == [9, 1, 9]
    assert not editing.remove_column(draft, "need").scales


def test_the_grid_lists_the_words_that_need_points():
    draft = replace(draft_from_source(source()), scales=())
    assert points_grid(draft) == [DraftPoints("priority", "High"), DraftPoints("priority", "low")]
    assert with_points(draft, points_grid(draft)) == draft
    newer = draft_from_source(source(["High", "Medium", 3]))
    assert points_grid(newer) == [*newer.scales, DraftPoints("priority", "Medium")]
    for cells in (["true", "false"], ["2*cost", "cost"], [1, "oops"], ["2t"]):
        assert not points_grid(replace(draft_from_source(source(cells)), scales=()))


def test_groups_are_one_whatever_their_case_and_spaces():
    given = source([1, 2, 3, 4], scales={})
    for project, team in zip(given["projects"], ["Parks", "IT", "it ", "parks"], strict=True):
        project["team"] = team
    problem = parse_problem(given)
    assert members_of(problem, "team") == {"Parks": [0, 3], "IT": [1, 2]}
    assert group_columns(problem) == ["team"]
    assert label_columns(draft_from_source(given)) == {"team": ["Parks", "IT"]}
    assert len(solve(problem).filter(spent_on={("team", "it"): (1, 1)})) == 1
    ruled = parse_problem(given | {"groups": [{"by": "team", "only": "It", "min": 2}]})
    assert solve(ruled).to_dict()["plans"][0]["sequence"] == ["B", "C"]


@pytest.mark.parametrize(("stated", "expected"), [({}, 0.3), ({"correlation": 0}, 0)])
def test_the_correlation_where_none_is_stated_and_a_stored_zero(stated, expected, tmp_path):
    given = source(uncertainty=[{"column": "cost", "high": "1.3*cost"} | stated])
    draft = draft_from_source(given)
    for data in [json.dumps(given).encode(), workspace_bytes(Workspace(draft=draft)), model_workbook(draft)]:
        (tmp_path / "file").write_bytes(data)
        assert load_problem(tmp_path / "file").uncertainty.columns[0].correlation == expected
