"""A newer sheet is merged with what the user made of the last one."""

from dataclasses import replace

import pytest

from tdmckp_core.draft import by_year, editing, timing
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.draft import DraftCriterion, DraftParameter
from tdmckp_core.draft.locks import Lock
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables.update import newer_sheet, other_projects
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.merging.changes import Edit
from tdmckp_core.workspace.merging.merge import for_sending, replace_model
from tdmckp_core.workspace.periods import with_years_of
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import NotedPlan
from tests.workspace.support import (
    HEADER,
    cell,
    newer,
    read,
    sheet_of,
    started,
    typed,
    utility_rows,
    with_draft,
)

UV, LAB, SCREENS = "UV disinfection", "Lab refit", "Intake screens"
UTILITY = sheet_of(utility_rows())
SMALL = "Project,Cost,NPV,Risk\nA,10,5,1\nB,20,7,2\nC,30,9,3"


@pytest.fixture(scope="module")
def work():
    """The utility at $8M a year, with something of each kind entered."""
    work = started(UTILITY, per_period="8000")
    for place in (UV, "mandatory", "yes"), (LAB, "requires", UV), (SCREENS, "earliest_start", "2"):
        work = typed(work, *place)
    work = typed(work, UV, "latest_start", "2")
    draft = editing.set_budget(work.draft, by_year.with_year_limit(work.draft.budgets[0], 5, 2, "6000"))
    plan = (NamedStart(UV, 1), NamedStart(SCREENS, 2))
    return replace(
        work,
        draft=replace(
            draft.with_lock(UV, Lock(UV, period="FY28")),
            groups=(DraftGroup("Department", sum="cost", max="20000"),),
            uncertainty=(DraftUncertainty.by_percent("cost", 10, 30, "0.5"),),
        ),
        filters=Filters(include=(UV,), values={"NPV": Range(5000)}),
        preferences=Preferences(weights={"NPV": 2}),
        shortlist=(NotedPlan(plan, "Mine"),),
        choice=NotedPlan(plan, "Agreed"),
        scenarios=(Scenario("Late", (Change("delay", project=UV, value=2),)),),
    )


def entered(work):
    return replace(work, last_import=None, guesses=())


def limits(work):
    problem = work.draft.to_problem()
    return dict(zip(problem.periods, problem.budgets[0].per_period, strict=True))


def altered(*changes):
    """The utility's sheet with (project, header, value) put in."""
    rows = utility_rows()
    for project, header, value in changes:
        next(row for row in rows if row[1] == project)[rows[HEADER].index(header)] = value
    return sheet_of(rows)


@pytest.mark.parametrize("knows_last_import", [True, False])
def test_the_same_file_changes_nothing(work, knows_last_import):
    after, merge = newer(work if knows_last_import else replace(work, last_import=None), UTILITY)
    assert (entered(after), merge.changes, merge.conflicts) == (entered(work), [], {})


def test_a_renamed_criterion_stays_with_its_column_and_an_added_one_keeps_its_values(work):
    criteria = [
        replace(work.draft.criteria[0], name="Value"),
        work.draft.criteria[1],
        DraftCriterion("Equity"),
    ]
    work = renaming.set_criteria(work, criteria, [0, 1, None])
    work = with_draft(work, work.draft.with_column("Equity", list(map(str, range(len(work.draft.rows))))))
    for content in (altered((UV, "NPV", 3000)),) * 2:
        after, _ = newer(work, content)
        assert entered(after) == entered(typed(work, UV, "Value", "3000"))
        work = after
    assert work.preferences.weights == {"Value": 2}


def test_a_deleted_criterion_column_or_project_does_not_come_back(work):
    draft = editing.remove_column(replace(work.draft, criteria=work.draft.criteria[:1]), "Total")
    work = with_draft(work, editing.delete_row(draft, 0))
    assert newer(work, UTILITY)[0].draft == work.draft


def test_a_sheet_a_year_on_leaves_limits_and_dates_with_their_years(work):
    rows = utility_rows()
    rows[HEADER][5:10] = [f"FY{year}" for year in range(28, 33)]
    after, merge = newer(work, sheet_of(rows))
    assert limits(after) == {"FY28": 8000, "FY29": 6000, "FY30": 8000, "FY31": 8000, "FY32": 8000}
    for column, project in ("latest_start", UV), ("earliest_start", SCREENS):
        assert timing.named_times(after.draft, column)[cell(after, project, column)] == "FY29"
    assert after.choice.sequence == (NamedStart(UV, 0), NamedStart(SCREENS, 1))
    assert Edit("", "Budget years", "FY27-FY31", "FY28-FY32") in merge.changes
    assert Edit("", "Limit on cost in FY27", "8000", "") in merge.changes
    assert Edit("Chlorine store upgrade", "Earliest start", "FY28", "FY29") in merge.changes


@pytest.mark.parametrize("years", ["FY27-FY34", "FY28-FY32", "FY26-FY31"])
def test_years_that_were_typed_stay(work, years):
    work = with_years_of(work, timing.set_periods(work.draft, years))
    after, merge = newer(work, UTILITY)
    assert (after.draft, after.choice, merge.changes) == (work.draft, work.choice, [])


def test_a_sheet_restated_in_millions_means_what_it_did(work):
    rows = utility_rows()
    rows[1][0] = "All figures in $M"
    for row in rows[HEADER + 1 :]:
        row[5:12] = [value / 1000 if isinstance(value, int) else value for value in row[5:12]]
    after, merge = newer(work, sheet_of(rows))
    assert (entered(after), merge.changes) == (entered(work), [])
    assert "in $M. The model keeps them in $000" in merge.notes[0]
    assert entered(newer(after, UTILITY)[0]) == entered(work)


@pytest.mark.parametrize(
    ("first", "second", "cost", "is_warned"),
    [
        ("cost\nA,1200000", "cost ($M)\nA,1.3", "1300000", False),
        ("cost ($M)\nA,1.2", "cost\nA,1300000", "1.3", False),
        ("cost ($k)\nA,1.2", "cost ($M)\nA,1.3", "1.3", True),
        ("cost\nA,1200000", "cost\nA,1.3", "1.3", True),
        ("cost ($)\nA,12", "cost (€)\nA,13", "13", True),
    ],
)
def test_the_numbers_settle_whether_a_unit_changed(first, second, cost, is_warned):
    first, second = (f"name,{text},5".replace("\n", ",npv\n") for text in (first, second))
    after, merge = newer(started(first, limit="9"), second)
    assert (cell(after, "A", "cost"), "limit on it is as it was" in "".join(merge.notes)) == (cost, is_warned)


def test_formulas_and_times_are_converted_too():
    sheet = "name,cost ({0}),Duration ({1}),npv ({0})\nA,{2},{3},{4} - cost\nB,{2},{3},{4}"
    work = started(sheet.format("$k", "months", 1500, 18, 4000), limit="9000")
    after, _ = newer(work, sheet.format("$M", "years", 1.5, 1.5, 4))
    values = [judge(each.draft.to_problem(), [0, 1]).vector for each in (work, after)]
    assert values[0] == values[1] == (36, 6500)


def test_a_project_renamed_in_the_sheet_keeps_all_that_names_it(work):
    after, merge = newer(work, altered((UV, "NPV", 1), (UV, "Project", "UV plant")))
    assert after.draft == typed(typed(work, UV, "NPV", "1"), UV, "name", "UV plant").draft
    assert (cell(after, LAB, "requires"), after.draft.locks[0].project) == ("UV plant", "UV plant")
    assert after.filters.include == ("UV plant",) == (after.scenarios[0].changes[0].project,)
    assert after.choice.sequence[0].name == after.shortlist[0].sequence[0].name == "UV plant"
    assert merge.changes == [
        Edit("UV plant", "Name", UV, "UV plant"),
        Edit("UV plant", "NPV", "2478", "1"),
    ]


def test_a_project_renamed_in_the_model_keeps_its_name_and_follows_the_sheet():
    work = typed(typed(started(SMALL, limit="40"), "A", "name", "Dam"), "Dam", "cost", "11")
    for npv in "68":
        work, _ = newer(work, SMALL.replace("10,5", f"10,{npv}"))
        assert work.draft.rows == (("Dam", "11", npv, "1"), ("B", "20", "7", "2"), ("C", "30", "9", "3"))


def test_a_name_that_passed_to_another_project_does_not_bring_the_deleted_one_back():
    work = started(SMALL, limit="40")
    work = typed(with_draft(work, editing.delete_row(work.draft, 0)), "B", "name", "A")
    for _ in range(2):
        work, _ = newer(work, SMALL)
        assert work.draft.rows == (("A", "20", "7", "2"), ("C", "30", "9", "3"))


def test_running_numbers_are_no_ids_once_a_row_is_put_in():
    work = typed(
        started("No,Project,Cost,NPV\n1,A,1,5\n2,B,2,6\n3,C,3,7", limit="4"), "C", "mandatory", "yes"
    )
    after, _ = newer(work, "No,Project,Cost,NPV\n1,A,1,5\n2,B,2,6\n3,New,9,9\n4,C,4,7")
    assert [(name, cell(after, name, "mandatory")) for name in ("New", "C")] == [("New", ""), ("C", "yes")]


def test_a_new_header_over_the_same_values_is_the_same_column():
    work = started(SMALL, limit="40")
    after, merge = newer(work, SMALL.replace("Cost,NPV", "Capex,Benefit").replace("30,9", "31,8"))
    assert after.draft == typed(typed(work, "C", "cost", "31"), "C", "NPV", "8").draft
    assert '"Benefit" was taken for the model\'s column "NPV".' in merge.notes


def test_where_both_changed_a_cell_the_user_picks_once(work):
    work, content = typed(work, UV, "NPV", "2500"), altered((UV, "NPV", 2600))
    kept, merge = newer(work, content)
    conflict = Edit(UV, "NPV", "2500", "2600")
    assert (merge.conflicts, cell(kept, UV, "NPV")) == ({conflict: False}, "2500")
    assert cell(newer(work, content, {conflict: True})[0], UV, "NPV") == "2600"
    assert not newer(kept, content)[1].conflicts


def test_both_sides_prerequisites_are_kept(work):
    after, merge = newer(work, altered((LAB, "Depends on", "T05")))
    assert (cell(after, LAB, "requires"), merge.conflicts) == (f"{UV}; {SCREENS}", {})


def test_a_rule_that_the_sheet_lifts_is_lifted_unless_the_last_import_is_unknown():
    work = started("Project,Cost,NPV,Mandatory\nA,1,5,yes\nB,2,6,", limit="4")
    content = "Project,Cost,NPV,Mandatory\nA,1,,\nB,3,6,"
    assert newer(work, content)[0].draft.rows == (("A", "1", "", ""), ("B", "3", "6", ""))
    after, merge = newer(replace(work, last_import=None), content)
    assert after.draft.rows == (("A", "1", "5", "yes"), ("B", "3", "6", ""))
    assert merge.conflicts == {Edit("B", "cost", "2", "3"): True}


def test_projects_come_and_go_and_one_that_was_edited_is_asked_about():
    work = typed(started(SMALL, limit="40"), "B", "NPV", "8")
    work = with_draft(work, replace(work.draft, rows=(*work.draft.rows, ("Mine", "1", "1", "1"))))
    content = "Project,Cost,NPV,Risk\nD,4,4,4\nC,30,9,3"
    after, merge = newer(work, content)
    assert after.draft.column("name") == ["D", "C", "B", "Mine"]
    assert [(change.project, change.after) for change in merge.changes] == [("A", "removed"), ("D", "added")]
    assert newer(work, content, dict.fromkeys(merge.conflicts, True))[0].draft.column("name") == [
        "D",
        "C",
        "Mine",
    ]


def test_a_column_that_the_sheet_drops_stays_while_the_model_uses_it():
    work = started(SMALL, limit="40")
    own = replace(
        work.draft.with_column("net", ["NPV/(1 + rate) - cost"] * 3).with_column("Need", ["High"] * 3),
        parameters=(DraftParameter("rate", "5%"),),
        criteria=(DraftCriterion("net"), work.draft.criteria[1]),
        scales=(DraftPoints("Need", "High", "3"),),
    )
    after, merge = newer(with_draft(work, own), "Project,Cost,NPV\nA,10,5\nB,20,7\nC,30,9\nD,1,2")
    assert after.draft == replace(own, rows=(*own.rows, ("D", "1", "2", "", "NPV/(1 + rate) - cost", "")))
    assert merge.notes == ['The sheet no longer has "Risk", so the model keeps its own.']


def test_a_range_from_the_sheet_keeps_its_correlation_and_goes_with_its_columns():
    content = "Project,Cost,Cost high,NPV\nA,100,130,7"
    work = started(content, limit="200")
    assert newer(work, "Project,Cost,NPV\nA,100,7")[0].draft.uncertainty == ()
    work = with_draft(
        work, replace(work.draft, uncertainty=(DraftUncertainty("cost", "", "[Cost high]", "0.6"),))
    )
    assert newer(work, content)[0].draft == work.draft


@pytest.mark.parametrize("kind", ["sequence", "together"])
def test_the_years_survive_an_import_with_the_calendar_off(work, kind):
    off = timing.set_timing(work.draft, kind)
    off = off.with_column("duration", ["2"] * len(off.rows)) if kind == "sequence" else off
    assert newer(with_draft(work, off), UTILITY)[0].draft == off


def test_a_mended_cell_stays_and_a_skipped_row_arrives_once_it_is_mended():
    broken = SMALL.replace("20,7", "20,n/a")
    assert newer(typed(started(broken, limit="40"), "B", "NPV", "6"), broken)[0].draft.cell(1, "NPV") == "6"
    work = started(SMALL, limit="40")
    update = newer_sheet(read(f"{SMALL}\nD,TBC,1,1", work), work, {})
    work = update.workspace_for(update.imported.without_bad_rows())
    assert newer(work, f"{SMALL}\nD,4,1,1")[0].draft.rows[3:] == (("D", "4", "1", "1"),)


def test_other_projects_with_the_same_refs_take_the_settings_and_no_rules(work):
    rows = utility_rows()
    for number, row in enumerate(row for row in rows[HEADER + 1 :] if row[0] and row[1]):
        row[1], row[3], row[4], row[12] = f"Road {number}", None, None, 100 + number
    assert not newer(work, sheet_of(rows))[1].is_same_list
    other = other_projects(read(sheet_of(rows), work), work).workspace
    assert (limits(other), other.draft.criteria) == (limits(work), work.draft.criteria)
    assert not (any(other.draft.column("mandatory")) or other.draft.locks or other.choice)


def test_a_model_back_from_excel_keeps_locks_as_locks_and_plans_follow_its_names(work):
    sent = typed(work, UV, "name", "UV plant")
    merge = replace_model(work, read_source(model_workbook(sent.draft)).draft)
    assert (merge.workspace.draft.to_problem(), merge.workspace.choice) == (
        sent.draft.to_problem(),
        sent.choice,
    )
    assert merge.changes == [Edit("UV plant", "Name", UV, "UV plant")]


def test_a_download_leaves_out_what_was_deleted_and_it_stays_deleted():
    content = "Project,FY27,FY28,NPV,Remark\nA,1,,5,ask Ann\nTakeover,2,1,6,\nC,,3,7,"
    work = started(content, per_period="4")
    work = with_draft(work, editing.remove_column(editing.delete_row(work.draft, 1), "Remark"))
    sent = workspace_bytes(for_sending(work))
    assert [word for word in (b"Takeover", b"ask Ann") if word in sent] == []
    opened = workspace_from_bytes(sent)
    for _ in range(2):
        opened, merge = newer(opened, content)
        assert (opened.draft, merge.conflicts) == (work.draft, {})


def test_a_project_that_a_rule_of_the_users_names_is_not_dropped_unasked():
    work = typed(started(SMALL, limit="40"), "C", "requires", "A or B")
    assert newer(work, SMALL.replace("\nB,20,7,2", ""))[1].conflicts == {
        Edit("B", "Project", "edited", "not there"): False
    }


@pytest.mark.parametrize(("unit", "size"), [("t", 1000), ("MWh", 1)])
def test_a_limited_column_in_another_unit_is_warned_of(unit, size):
    sheet = "Project,Cost,NPV,Saved ({})\nA,5,3,{}\nB,7,4,{}\nC,2,1,{}"
    work = started(sheet.format("kt", 2, 3, 4), limit="9")
    work = with_draft(work, replace(work.draft, groups=(DraftGroup(sum="Saved", min="5", unit="kt"),)))
    notes = newer(work, sheet.format(unit, 2 * size, 3 * size, 4 * size))[1].notes
    assert notes == ['"Saved" looks to be in another unit now, but any limit on it is as it was.']
