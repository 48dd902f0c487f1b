"""Warnings and mistakes that name the real cause."""

from dataclasses import replace

import pytest

from tdmckp_core import ProblemError, solve
from tdmckp_core.draft import editing, timing
from tdmckp_core.draft.budget_entries import DraftBudget, DraftGroup
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.draft.warnings import misleading_numbers, start_without_clock, warnings_for

DRAFT = Draft(
    columns=("name", "cost", "value", "team"),
    rows=(("A", "2", "5", "Network"), ("B", "3", "7", "Network"), ("C", "1", "2", "Plant")),
    budgets=(DraftBudget("cost", "4"),),
)


def test_a_formula_of_the_start_with_no_clock_is_named():
    in_cell = editing.set_cells(DRAFT, "value", {1: "7 - 2t"})
    in_criterion = replace(DRAFT, criteria=(DraftCriterion("npv", formula="value / 1.1^T"),))
    assert 'the column "value", but with no clock t is always 0' in next(misleading_numbers(in_cell))
    assert 'the criterion "npv"' in start_without_clock(in_criterion)
    assert not start_without_clock(timing.set_timing(in_cell, "years"))
    assert not start_without_clock(editing.set_cells(DRAFT, "team", {1: "R & T"}))


@pytest.mark.parametrize(
    ("usual", "lone", "is_slip"),
    [
        ("Network", "Netwrk", True),
        ("Network", "Plant", False),
        ("Zone 1", "Zone 12", False),
        ("Ward A", "Ward B", False),
    ],
)
def test_a_group_of_one_may_be_a_slip(usual, lone, is_slip):
    draft = replace(DRAFT.with_column("team", [usual, usual, lone]), groups=(DraftGroup("team", max="1"),))
    slip = f'Only one project has "{lone}" as its "team". Did you mean "{usual}"?'
    assert warnings_for(draft) == ([slip] if is_slip else [])


@pytest.mark.parametrize(
    ("column", "lower", "count"), [("cost", 150, 1), ("cost", 100, 0), ("value", 150, 0)]
)
def test_a_cost_cannot_be_more_than_wholly_lower(column, lower, count):
    draft = replace(DRAFT, uncertainty=(DraftUncertainty.by_percent(column, lower, 30, ""),))
    assert (
        sum("150% lower" in warning for warning in warnings_for(draft)) == len(warnings_for(draft)) == count
    )


def test_a_blank_duration_is_not_told_to_be_zero():
    with pytest.raises(ProblemError) as caught:
        DRAFT.with_column("duration", ["1", "", "1"]).to_problem()
    assert [mistake.remedy for mistake in caught.value.mistakes] == [
        "Enter the time that it takes, which is above 0."
    ]


@pytest.mark.parametrize("timing_kind", ["together", "sequence", "years"])
def test_a_shared_formula_that_fails_is_the_criterions_fault(timing_kind):
    draft = replace(
        DRAFT.with_column("duration", ["1"] * 3), criteria=(DraftCriterion("pace", formula="value / t"),)
    )
    draft = replace(timing.set_timing(draft, timing_kind), budgets=(DraftBudget("cost", "4"),))
    with pytest.raises(ProblemError) as caught:
        solve(draft.to_problem())
    (mistake,) = caught.value.mistakes
    assert (mistake.place, mistake.row) == ('Criterion "pace"', None)
    assert "value / t" in mistake.cause


def test_limits_by_year_are_said_to_rest_while_the_calendar_is_off():
    groups = (DraftGroup(max="3"), DraftGroup(max="1", when="each_period"))
    dated = timing.set_timing(replace(DRAFT, groups=groups), "years")
    assert not warnings_for(dated)
    assert "not applied: group rule 2." in warnings_for(timing.set_timing(dated, "together"))[0]


def test_a_word_where_projects_are_picked_by_a_number_is_one_mistake():
    with pytest.raises(ProblemError) as error:
        replace(DRAFT, groups=(DraftGroup(max="1", where='cost > "lots"'),)).to_problem()
    assert [(m.where, m.cause) for m in error.value.mistakes] == [("Group rule 1", '"lots" is not a number.')]


def test_a_year_typed_as_a_finish_means_its_end():
    dated = timing.set_periods(timing.set_timing(DRAFT, "years"), "FY27-FY31")
    assert timing.read_time(dated, "fy29") == timing.read_time(dated, "the end of FY29") == "3"
