"""Edits keep the model's meaning, and a new name reaches everything that knew the old one."""

from dataclasses import replace

import pytest

from tdmckp_core.draft import editing
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter
from tdmckp_core.errors import ProblemError
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import NotedPlan, Workspace

DRAFT = Draft(
    columns=("name", "cost", "gain", "risk", "notes", "requires", "excludes"),
    rows=(
        ("Survey", "1", "0", "cost / 2", "cost rate", "", ""),
        ("Mine", "5", "20 * rate", "4", "", "survey", "Shop"),
        ("Shop", "2", "6", "1", "", "", ""),
    ),
    budgets=(DraftBudget("cost", "6"),),
    parameters=(DraftParameter("rate", "2"),),
    criteria=(DraftCriterion("net", formula="gain - cost - rate"), DraftCriterion("risk", "min")),
)
WORKSPACE = Workspace(
    DRAFT,
    filters=Filters(include=("Survey",), values={"risk": Range(0, 5)}, spending={"cost": Range(1, 6)}),
    selected=("Survey",),
    shortlist=(NotedPlan(("Survey", "Mine"), "Bold"),),
    preferences=Preferences(weights={"risk": 3}),
    own_plan=("Shop", "Survey"),
    choice=NotedPlan(("Survey",), "Safe"),
    scenarios=(Scenario("Bad", (Change("drop", project="Survey"), Change("parameter", "rate", value=1))),),
)
SHOWN = editing.plain_columns(DRAFT)
TABLE = editing.table_of(DRAFT, SHOWN)
NAMES = DRAFT.column("name")


def with_names(*steps):
    workspace, known_as = WORKSPACE, NAMES
    for names in steps:
        rows = [(name, *row[1:]) for name, row in zip(names, TABLE, strict=True)]
        workspace, known_as = renaming.set_projects(workspace, SHOWN, rows, range(3), known_as)
    return workspace


def means_the_same(draft):
    return draft.to_problem().projects == DRAFT.to_problem().projects


def test_a_renamed_project_keeps_its_rules_filters_and_plans():
    new = "Study; phase 1"
    workspace = with_names([new, "Mine", "Shop"])
    assert workspace.draft.to_problem().constraints.requires[1] == (0,)
    assert workspace.filters.include == workspace.selected == workspace.choice.sequence == (new,)
    assert (workspace.shortlist, workspace.own_plan) == ((NotedPlan((new, "Mine"), "Bold"),), ("Shop", new))
    assert workspace.scenarios[0].changes[0].project == new


@pytest.mark.parametrize("slip", ["", "Shop"])
def test_rules_survive_a_rename_by_way_of_a_blank_or_a_duplicate(slip):
    assert with_names([slip, "Mine", "Shop"], ["Study", "Mine", "Shop"]) == with_names(
        ["Study", "Mine", "Shop"]
    )


def test_two_projects_can_swap_names_one_cell_at_a_time():
    workspace = with_names(["Shop", "Mine", "Shop"], ["Shop", "Mine", "Survey"])
    rules = workspace.draft.to_problem().constraints
    assert (rules.requires[1], rules.excludes[1], workspace.filters.include) == ((0,), (2,), ("Shop",))


def test_a_pasted_column_of_new_names_is_a_rename():
    assert with_names(["A", "B", "C"]).draft.rows[1][-2:] == ("A", "C")


def test_a_table_pasted_in_another_order_keeps_each_projects_rules():
    workspace, _ = renaming.set_projects(WORKSPACE, SHOWN, [*TABLE[1:], TABLE[0]], range(3), NAMES)
    moved = replace(DRAFT, rows=(*DRAFT.rows[1:], DRAFT.rows[0]))
    assert workspace == replace(WORKSPACE, draft=moved, shortlist=(NotedPlan(("Mine", "Survey"), "Bold"),))


def test_other_projects_pasted_over_the_table_inherit_nothing():
    rows = [(name, "9", "9", "9", "") for name in "ABC"]
    workspace, _ = renaming.set_projects(WORKSPACE, SHOWN, rows, range(3), NAMES)
    assert workspace.draft.column("requires") == ["", "", ""]
    assert workspace.choice == WORKSPACE.choice


def test_deleting_drops_exclusions_but_reports_a_lost_prerequisite():
    workspace, _ = renaming.set_projects(WORKSPACE, SHOWN, TABLE[:2], [0, 1], NAMES)
    assert workspace.draft == editing.delete_row(DRAFT, 2)
    assert workspace.draft.to_problem().constraints.excludes[1] == ()
    with pytest.raises(ProblemError, match='no project called "survey"'):
        editing.delete_row(DRAFT, 0).to_problem()


def test_a_duplicate_has_the_same_cells_and_a_name_of_its_own():
    draft = editing.duplicate_row(editing.duplicate_row(DRAFT, 1), 1)
    assert draft.column("name") == ["Survey", "Mine", "Mine copy 2", "Mine copy", "Shop"]
    assert draft.rows[2][1:] == DRAFT.rows[1][1:]


def test_a_renamed_column_is_followed_by_formulas_budgets_and_filters_but_not_by_prose():
    workspace = renaming.rename_column(WORKSPACE, "cost", "Capital ($)")
    assert means_the_same(workspace.draft)
    assert workspace.draft.rows[0][3:5] == ("[Capital ($)] / 2", "cost rate")
    assert list(workspace.filters.spending) == ["Capital ($)"]


def test_a_renamed_criterion_takes_its_column_filter_and_weight_along():
    criteria = [DRAFT.criteria[0], DraftCriterion("danger", "min")]
    workspace = renaming.set_criteria(WORKSPACE, criteria, [0, 1])
    assert workspace == renaming.rename_column(WORKSPACE, "risk", "danger")
    assert means_the_same(workspace.draft)
    assert (list(workspace.filters.values), workspace.preferences.weights) == (["danger"], {"danger": 3})


def test_several_criteria_can_be_renamed_in_one_paste():
    draft = replace(DRAFT, criteria=(DraftCriterion("gain"), DraftCriterion("risk", "min")))
    criteria = [DraftCriterion("income"), DraftCriterion("danger", "min")]
    renamed = renaming.set_criteria(replace(WORKSPACE, draft=draft), criteria, [0, 1]).draft
    assert renamed.columns[2:4] == ("income", "danger")
    assert renamed.to_problem().projects == draft.to_problem().projects


def test_a_new_criterion_gets_a_column_until_it_gets_a_formula():
    added = renaming.set_criteria(WORKSPACE, [*DRAFT.criteria, DraftCriterion("jobs")], [0, 1, None])
    assert added.draft.columns == (*DRAFT.columns, "jobs")
    criteria = [*DRAFT.criteria, DraftCriterion("jobs", formula="cost")]
    assert renaming.set_criteria(added, criteria, [0, 1, 2]).draft == replace(DRAFT, criteria=tuple(criteria))


def test_removing_a_criterion_keeps_its_data():
    assert renaming.set_criteria(WORKSPACE, DRAFT.criteria[:1], [0]).draft.rows == DRAFT.rows


def test_removing_a_column_removes_its_criterion():
    problem = editing.remove_column(DRAFT, "Risk").to_problem()
    assert [criterion.name for criterion in problem.criteria] == ["net"]


def test_a_renamed_parameter_is_followed_by_formulas_and_scenarios():
    workspace = renaming.set_parameters(WORKSPACE, [DraftParameter("price rise", "2")], [0])
    assert means_the_same(workspace.draft)
    assert workspace.scenarios[0].changes[1].name == "price rise"


@pytest.mark.parametrize("name", ["", "T", "GAIN", "rate"])
def test_a_column_cannot_take_a_name_that_is_in_use(name):
    with pytest.raises(ProblemError):
        editing.add_column(DRAFT, name)
    with pytest.raises(ProblemError):
        editing.rename_column(DRAFT, "cost", name)


def test_asking_for_a_clock_adds_durations_and_changing_ones_mind_removes_them():
    timed = editing.set_side_by_side(DRAFT, False)
    assert timed.has_time and timed.column("duration") == ["", "", ""]
    assert editing.set_side_by_side(timed, True).to_problem() == DRAFT.to_problem()
