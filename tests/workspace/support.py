"""Importing as the preview does when nothing is touched, and the water utility's sheet to alter."""

import openpyxl

from tdmckp_core.draft import editing
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.timing import timing_of
from tdmckp_core.io.tables import reimport
from tdmckp_core.io.tables.importing import Choices, import_table
from tdmckp_core.io.tables.roles import guess_pace, guess_roles
from tdmckp_core.io.tables.update import first_import, newer_sheet
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.merging.merge import as_in_sheet
from tests.io.support import UNTIDY, table_of, workbook

HEADER = 3


def utility_rows():
    return [list(row) for row in openpyxl.load_workbook(UNTIDY / "water-utility.xlsx").active.values]


def sheet_of(rows):
    return workbook(Requests=rows)


def read(content, work=None):
    table, earlier = table_of(content), work and as_in_sheet(work)
    pace = timing_of(earlier) if earlier else guess_pace(guess_roles(table))
    roles = guess_roles(table, pace)
    roles = reimport.roles_as_before(table, roles, earlier) if earlier else roles
    return import_table(table, Choices(roles, pace=pace, earlier=earlier))


def started(content, **limits):
    update = first_import(read(content))
    work = update.workspace_for(update.imported)
    budget = work.draft.budgets[0]
    return with_draft(
        work, editing.set_budget(work.draft, DraftBudget(budget.column, unit=budget.unit, **limits))
    )


def newer(work, content, picks=None):
    """The merged workspace, and the merge."""
    update = newer_sheet(read(content, work), work, picks or {})
    return update.workspace_for(update.imported), update.merge


def with_draft(work, draft):
    return type(work)(**vars(work) | {"draft": draft})


def cell(work, project, column):
    return work.draft.cell(work.draft.column("name").index(project), column)


def typed(work, project, column, text):
    """As in the table on the Model page."""
    names = work.draft.column("name")
    draft = editing.set_cells(work.draft, column, {names.index(project): text})
    if column != "name":
        return with_draft(work, draft)
    return renaming.set_projects(work, draft.columns, draft.rows, range(len(names)), names)[0]
