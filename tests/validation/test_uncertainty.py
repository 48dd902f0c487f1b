from dataclasses import replace

import pytest

from tdmckp_core.analysis.variation import varied
from tdmckp_core.draft import editing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.model_workbook import model_workbook, read_model
from tdmckp_core.io.tables.workbook import Workbook
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.scenarios import Change
from tdmckp_core.workspace.workspace import Workspace


def source(*more, **entry):
    return {
        "format": 2,
        "budgets": {"cost": 300},
        "parameters": {"rate": 0.1},
        "uncertainty": [
            {"column": "cost", "low": "0.9*cost", "high": "worst", "correlation": 0.3} | entry,
            *more,
        ],
        "criteria": [{"name": "npv", "sense": "max", "formula": "payoff - cost"}],
        "projects": [
            {"name": "Roof", "cost": 100, "worst": 150, "payoff": 400, "size": 4, "duration": 2},
            {"name": "Line", "cost": 200, "payoff": 500, "size": 6, "duration": "months", "months": "size/2"},
        ],
    }


def test_each_cell_gets_its_range_and_a_blank_end_is_the_cell():
    [column] = parse_problem(source()).uncertainty.columns
    assert [estimate.at(0) for estimate in column.estimates] == [(90, 100, 150), (180, 200, 200)]
    assert column.correlation == 0.3


def test_shares_of_a_negative_cell_change_places():
    given = source(column="payoff", low="0.5*payoff", high="1.25*payoff")
    given["projects"][0]["payoff"] = -400
    assert parse_problem(given).uncertainty.columns[0].estimates[0].at(0) == (-500, -400, -200)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (source(low="cost + 1"), 'Project "Roof", column "cost": Its low, 101, is above its most likely'),
        (source(high=150), 'Project "Line", column "cost": Its high, 150, is below its most likely'),
        (source(high="cost - 1 + t"), 'Project "Roof", column "cost": Its high, 99, is below'),
        (source(correlation=1.2), 'Uncertainty of "cost": Its correlation is 1.2, which is outside 0 to 1'),
        (source(correlation=-0.1), "outside 0 to 1"),
        (source(correlation="high"), '"high" is not a number'),
        (source(column="size", low=1, high=9), 'Uncertainty of "size": It feeds the duration of "Line"'),
        (source(column="duration", low=1, high=9), "duration cannot be uncertain"),
        (source(column="cots"), 'Did you mean "cost"?'),
        (source(column="rate"), "only a column can be uncertain"),
        (source(column="name"), "does not hold numbers"),
        (source(column=""), "Uncertainty 1: It names no column"),
        (source(low=None, high=""), "neither a low nor a high"),
        (source(high="wrost"), "Did you mean worst?"),
        (source(high="cost/0"), "division by zero"),
        (source(corelation=1), 'Did you mean "correlation"?'),
        (source({"column": "Cost", "low": 0}), "two ranges"),
        (source() | {"uncertainty": {"column": "cost"}}, "It must be a list"),
    ],
)
def test_bad_input_has_a_place_a_cause_and_a_remedy(given, words):
    with pytest.raises(ProblemError) as error:
        parse_problem(given)
    assert words in str(error.value)
    assert all(mistake.remedy for mistake in error.value.mistakes)


def test_it_survives_every_kind_of_file():
    draft = draft_from_source(source())
    assert draft.to_source()["uncertainty"] == source()["uncertainty"]
    assert draft.to_source()["format"] == 2
    assert workspace_from_bytes(workspace_bytes(Workspace(draft))).draft == draft
    assert read_model(Workbook(model_workbook(draft))).draft == draft


def test_it_follows_columns_that_are_renamed_removed_or_set_aside():
    draft = editing.rename_column(draft_from_source(source()), "cost", "Capital cost")
    draft = editing.rename_column(draft, "worst", "At worst")
    [entry] = draft.to_problem().source["uncertainty"]
    assert list(entry.values()) == ["Capital cost", "0.9*[Capital cost]", "[At worst]", 0.3]
    assert editing.remove_column(draft, "At worst").uncertainty[0].high == ""
    assert editing.remove_column(draft, "Capital cost").uncertainty == ()
    side_by_side = replace(draft_from_source(source(high="cost + duration")), side_by_side=True)
    assert side_by_side.to_problem().uncertainty.columns[0].estimates[0].at(0) == (90, 100, 102)


def test_a_what_if_may_move_a_cell_past_its_high():
    assert varied(parse_problem(source()), [Change("scale", "cost", "Roof", 100)]).projects[0].costs == (200,)
