"""Edits of a plan over several years: timing, lists by year, group rules and locks."""

from dataclasses import replace

import pytest

from tdmckp_core.analysis.exploring.locking import possible_locks
from tdmckp_core.draft import by_year, editing, timing
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.equations import read_project
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.group_rules import label_columns
from tdmckp_core.draft.locks import Lock
from tdmckp_core.draft.warnings import warnings_for
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.tree import Number

SOURCE = {
    "format": 2,
    "time_unit": "months",
    "calendar": {"periods": ["FY27", "FY28", "FY29"], "length": 12, "step": 6},
    "budgets": {"capex": {"per_period": [90_000, 80_000, 60_000], "unit": "$"}},
    "groups": [{"by": "team", "sum": "capex", "min": "10%"}],
    "criteria": [{"name": "npv", "sense": "max"}],
    "projects": [
        {"name": "Main", "team": "Net", "capex": [30_000, 50_000], "duration": 24, "npv": 9},
        {"name": "App", "team": "IT", "capex": 40_000, "duration": 12, "npv": 9, "earliest_start": "3 * 6"},
        {"name": "Pump", "team": "Net", "capex": [10_000], "duration": 6, "npv": 8, "mandatory": True},
    ],
}
DRAFT = draft_from_source(SOURCE)


@pytest.mark.parametrize("kind", ["sequence", "together"])
def test_the_way_back_from_another_timing_loses_nothing(kind):
    other = timing.set_timing(DRAFT, kind)
    problem = other.to_problem()
    assert (timing.timing_of(other), problem.periods, problem.budgets[0].limit) == (kind, (), 230_000)
    assert timing.set_timing(other, "years").to_problem() == DRAFT.to_problem()


def test_a_first_calendar_spreads_the_budget_over_five_years():
    projects = [{"name": "A", "capex": 1, "duration": 18, "npv": 1}]
    source = {"time_unit": "months", "budgets": {"capex": 11}, "criteria": SOURCE["criteria"]}
    problem = timing.set_timing(draft_from_source(source | {"projects": projects}), "years").to_problem()
    assert (problem.periods[-1], problem.calendar.length, problem.minimize_time) == ("Year 5", 12, False)
    assert [float(limit) for limit in problem.budgets[0].per_period] == [2.2] * 5


@pytest.mark.parametrize(
    ("typed", "labels", "shown"),
    [
        ("2", ("FY27", "FY28"), "FY27-FY28"),
        ("2030-31", ("2030", "2031"), "2030-2031"),
        ("A; B", ("A", "B"), "A; B"),
    ],
)
def test_years_are_typed_as_a_number_a_span_or_a_list(typed, labels, shown):
    draft = timing.set_periods(DRAFT, typed)
    assert (draft.period_labels, timing.periods_text(draft)) == (labels, shown)


def test_limits_past_the_last_year_stay_until_they_are_cleared():
    shorter = timing.set_periods(DRAFT, "2")
    assert by_year.limits_by_year(shorter.budgets[0], 2) == ["90000", "80000", "60000"]
    with pytest.raises(ProblemError, match="3 limits, and the calendar has 2 periods"):
        shorter.to_problem()
    mended = editing.set_budget(shorter, by_year.with_year_limit(shorter.budgets[0], 2, 2, ""))
    assert mended.to_problem().budgets[0].per_period == (90_000, 80_000)


def test_a_cleared_limit_is_a_mistake_and_not_zero():
    with pytest.raises(ProblemError, match="Its limit for FY28 is blank"):
        editing.set_budget(DRAFT, by_year.with_year_limit(DRAFT.budgets[0], 3, 1, "")).to_problem()


@pytest.mark.parametrize(
    ("row", "place", "text", "cell"),
    [
        (0, 5, "7", "30000; 50000; 7"),
        (0, 3, "", "; 50000"),
        (0, 2, "7", "7"),
        (1, 3, "7", "7;"),
        (1, 2, "", ""),
    ],
)
def test_spending_is_edited_in_a_column_for_each_year(row, place, text, cell):
    shown = by_year.shown_columns(DRAFT)
    rows = by_year.spread_rows(DRAFT, shown)
    assert [cells[2:6] for cells in rows[:2]] == [("", "30000", "50000", ""), ("40000", "", "", "")]
    edited = (*rows[row][:place], text, *rows[row][place + 1 :])
    assert by_year.gathered_row(shown, edited, rows[row])[2] == cell


def test_a_list_is_previewed_as_its_sum():
    draft = replace(DRAFT, criteria=(replace(DRAFT.criteria[0], name="capex"),))
    assert read_project(draft, 0)[1].bound == Number(80_000)


def test_group_rules_follow_their_columns():
    assert label_columns(DRAFT) == {"team": ["Net", "IT"]}
    renamed = editing.rename_column(editing.rename_column(DRAFT, "team", "unit"), "capex", "cost")
    assert renamed.to_problem().rules == DRAFT.to_problem().rules
    assert editing.remove_column(DRAFT, "team").groups == ()


def test_a_share_without_its_percent_sign_draws_a_warning():
    assert warnings_for(DRAFT) == []
    forgetful = replace(DRAFT, groups=(DraftGroup("team", sum="capex", min="15"),))
    assert warnings_for(forgetful) == ["Group rule 1 says $15. For a share, write 15%."]


def test_locks_narrow_the_tables_rules_and_leave_it_as_it_was():
    locked = DRAFT.with_lock("App", Lock("App", period="FY28")).with_lock("Main", Lock("Main", False))
    rules = locked.to_problem().constraints
    assert (rules.mandatory, rules.max_runs) == ([False, True, True], [0, 1, 1])
    assert (rules.earliest_start[1], rules.latest_start[1]) == (18, 18)
    assert timing.set_timing(locked, "together").to_problem().constraints.mandatory[1]
    assert locked.with_lock("App", None).with_lock("Main", None) == DRAFT


def test_a_lock_follows_a_rename_and_lapses_with_its_project():
    locked = DRAFT.with_lock("Main", Lock("Main"))
    renamed = editing.rename_in_rules(editing.set_cells(locked, "name", {0: "Trunk"}), {"Main": "Trunk"})
    assert renamed.locks_in_force() == {0: Lock("Trunk")}
    assert editing.delete_row(locked, 0).to_problem() == editing.delete_row(DRAFT, 0).to_problem()


def test_only_locks_that_the_rules_allow_are_offered():
    offered = [[lock.text for lock in possible_locks(DRAFT.to_problem(), row)] for row in (1, 2, 0)]
    assert offered[0] == ["in", "starts in FY28", "starts in FY29"]  # IT must get its share.
    assert offered[1] == ["starts in FY27", "starts in FY28", "starts in FY29"]
    assert offered[2] == ["in", "starts in FY27"]  # A year later, it would leave App no room in FY29.
