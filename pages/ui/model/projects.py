"""The Model page's table of projects, with its columns, its budgets and its clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.importing import dialog
from pages.ui.model.inputs import Row, bound_input, commit, draft, grid, show_row
from pages.ui.state import session
from pages.ui.widgets.controls import menu
from pages.ui.widgets.text import plain
from tdmckp_core.draft import by_year, editing
from tdmckp_core.draft.by_year import ShownColumn
from tdmckp_core.draft.entering import has_header
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import heading
from tdmckp_core.formulas.names import fold
from tdmckp_core.workspace import renaming, table_edits
from tdmckp_core.workspace.workspace import Workspace

_COLUMNS_IN_VIEW = 7
_KNOWN_AS = "model_known_as"
_COLUMN_ERROR = "model_column_error"
_COLUMN_HELP = {
    "name": "Each project has a name of its own. Renaming keeps its rules.",
    "duration": "The time that the project takes. A formula can use its start time t.",
}
_BY_YEAR_HELP = "What it spends in this year of its own, counted from its start, wherever a plan puts that."


def table() -> None:
    columns, shown = editing.plain_columns(draft()), by_year.shown_columns(draft())
    config = [_column_config(entry, shown) for entry in shown]
    with st.container(horizontal=True, vertical_alignment="center"):
        if popover := menu("Columns and budgets", "columns_menu", icon=":material/view_column:"):
            with popover:
                _columns(columns)
        st.caption(
            "Type or paste into the table. Click below the last row to add a project.", width="content"
        )
    rows = by_year.spread_rows(draft(), shown)
    grid("projects", config, rows, partial(_take_shown, rows), blank=("",) * len(shown))


def set_cell(row: int, column: str, text: str) -> None:
    """Edit one cell from outside the table."""
    _take(partial(table_edits.set_cell, session.workspace(), row, column, text))


def _column_config(entry: ShownColumn, shown: Sequence[ShownColumn]) -> Mapping[str, Any]:
    column = entry.column
    unit = session.workspace().column_units.get(fold(column), "")
    if entry.year is not None:
        label = f"{draft().period_word} {entry.year + 1}"
        label = label if entry.year else f"{heading(column, unit)} {label}"
        return st.column_config.TextColumn(label, help=f"{plain(column)}: {_BY_YEAR_HELP}", alignment="right")
    if ShownColumn(column, 0) in shown:
        return st.column_config.TextColumn(
            heading(column, unit), help="One amount, spent evenly from start to finish."
        )
    help_text = _COLUMN_HELP.get(fold(column), "A number, or a formula such as 100 - 2t.")
    is_pinned = len(shown) > _COLUMNS_IN_VIEW and fold(column) == "name"
    return st.column_config.TextColumn(heading(column, unit), help=help_text, pinned=is_pinned)


def _take_shown(before: Sequence[Row], rows: list[Row], origins: renaming.Origins) -> None:
    pasted = table_edits.find_paste(before, rows, origins)
    if pasted and not any(map(any, before)) and has_header(pasted[2]):
        # With its headers, it is a whole table, which the import knows how to read.
        dialog.preview_text(rows[pasted[0]][pasted[1]])
        return
    if edited := [k for k, origin in enumerate(origins) if origin is None or before[origin] != rows[k]]:
        show_row(edited[0])
    try:
        _take(partial(table_edits.set_shown_rows, session.workspace(), rows, origins))
    except ProblemError as error:
        st.toast(f"Nothing was pasted. {plain(str(error))}")


def _take(edit: Callable[[Sequence[str]], tuple[Workspace, list[str]]]) -> None:
    """`edit` takes and returns the name by which the rules know each row."""
    names = [name.strip() for name in draft().column("name")]
    remembered_for, known_as = st.session_state.get(_KNOWN_AS, (None, None))
    workspace, known_as = edit(known_as if remembered_for == names else names)
    commit(workspace)
    st.session_state[_KNOWN_AS] = [name.strip() for name in draft().column("name")], known_as


def _columns(columns: Sequence[str]) -> None:
    if error := st.session_state.pop(_COLUMN_ERROR, None):
        st.error(plain(error))
    with_budget = [budget.column for budget in draft().budgets]
    others = [c for c in columns if fold(c) not in ("name", *map(fold, with_budget))]
    bound_input(
        st.multiselect,
        "Columns with a budget",
        "budget_columns",
        list(dict.fromkeys(with_budget)),
        lambda chosen: editing.set_budget_columns(draft(), chosen),
        options=list(dict.fromkeys([*with_budget, *others])),
        help="A budget limits a column's total over the whole plan.",
        width=440,
    )
    with st.form("add_column", border=False, clear_on_submit=True, width=440), _line():
        st.text_input("New column", key="new_column", placeholder="such as person_months")
        st.form_submit_button("Add", on_click=_change_column, args=("Add",))
    with st.form("change_column", border=False, clear_on_submit=True, width=440), _line():
        st.selectbox("Column", [c for c in columns if fold(c) != "name"], key="old_column")
        st.text_input("New name", key="column_name")
        st.form_submit_button("Rename", on_click=_change_column, args=("Rename",))
        st.form_submit_button("Remove", on_click=_change_column, args=("Remove",))


def _line() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom", wrap=False)


def _change_column(action: str) -> None:
    entered, column = st.session_state, st.session_state["old_column"] or "name"
    try:
        if action == "Add":
            session.edit(editing.add_column(draft(), entered["new_column"]))
        elif action == "Rename":
            commit(renaming.rename_column(session.workspace(), column, entered["column_name"]))
        else:
            session.edit(editing.remove_column(draft(), column))
    except ProblemError as error:
        st.session_state[_COLUMN_ERROR] = str(error)
