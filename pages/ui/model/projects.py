"""The Model page's table of projects, with its columns, its budgets and its clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model.inputs import Row, bound_input, commit, draft, grid, show_row
from pages.ui.state import session
from pages.ui.widgets.controls import menu
from pages.ui.widgets.text import plain
from tdmckp_core.draft import editing
from tdmckp_core.draft.cell_text import readable_amount
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.workspace import renaming

_COLUMNS_IN_VIEW = 7
_KNOWN_AS = "model_known_as"
_COLUMN_ERROR = "model_column_error"
_COLUMN_HELP = {
    "name": "Each project has a name of its own. Renaming keeps its rules.",
    "duration": "The time that the project takes. A formula can use its start time t.",
}
_BUDGET_HELP = (
    "The most that a plan may use of this column in total, such as money or person-months. "
    "Forms such as 4.5M and 350k work."
)


def budgets() -> None:
    """The limits, in a row."""
    current = draft()
    if not current.budgets:
        st.caption("No budget: choose its column under **Columns and budgets**.", width="content")
    for index, budget in enumerate(current.budgets):
        label = plain(budget.column, 16)
        bound_input(
            st.text_input,
            f"Budget: {label}",
            f"budget_{index}",
            readable_amount(budget.limit),
            partial(edited, editing.set_budget_limit, budget.column),
            help=None if index else _BUDGET_HELP,
            placeholder="Limit",
            width=170 if len(current.budgets) < 3 else 122,
        )


def edited(edit: Callable[..., Draft], *arguments: object) -> Draft:
    """For a callback, which must edit the draft as it is by then."""
    return edit(draft(), *arguments)


def table() -> None:
    columns = editing.plain_columns(draft())
    rows = editing.table_of(draft(), columns)
    config = [_column_config(column, len(columns) > _COLUMNS_IN_VIEW) for column in columns]
    with st.container(horizontal=True, vertical_alignment="center"):
        if popover := menu("Columns and budgets", "columns_menu", icon=":material/view_column:"):
            with popover:
                _columns(columns)
        st.caption(
            "Type or paste into the table. Click below the last row to add a project.", width="content"
        )
    grid("projects", config, rows, partial(_take_table, columns), blank=("",) * len(columns))
    with st.container(horizontal=True, vertical_alignment="center"):
        _clock()


def set_cell(row: int, column: str, text: str) -> None:
    """Edit one cell from outside the table."""
    if fold(column) == "name":
        columns = editing.plain_columns(draft())
        rows = list(editing.table_of(editing.set_cells(draft(), "name", {row: text}), columns))
        _take_table(columns, rows, range(len(rows)))
    else:
        session.edit(editing.set_cells(draft(), column, {row: text}))


def _column_config(column: str, is_wide: bool) -> Mapping[str, Any]:
    help_text = _COLUMN_HELP.get(fold(column), "A number, or a formula such as 100 - 2t.")
    return st.column_config.TextColumn(column, help=help_text, pinned=is_wide and fold(column) == "name")


def _take_table(columns: Sequence[str], rows: list[Row], origins: renaming.Origins) -> None:
    names = [name.strip() for name in draft().column("name")]
    before = editing.table_of(draft(), columns)
    if edited := [k for k, origin in enumerate(origins) if origin is None or before[origin] != rows[k]]:
        show_row(edited[0])
    remembered_for, known_as = st.session_state.get(_KNOWN_AS, (None, None))
    workspace, known_as = renaming.set_projects(
        session.workspace(), columns, rows, origins, known_as if remembered_for == names else names
    )
    commit(workspace)
    st.session_state[_KNOWN_AS] = [name.strip() for name in draft().column("name")], known_as


def _clock() -> None:
    has_time = draft().has_time
    st.caption(
        "Projects run one after another, from time t = 0."
        if has_time
        else "There is no clock: t is 0, and order does not matter.",
        width="stretch",
    )
    bound_input(
        st.toggle,
        "Projects run side by side",
        "side_by_side",
        not has_time,
        lambda on: editing.set_side_by_side(draft(), on),
        help="Drops the clock: every project starts at t = 0, and time is no longer a criterion. "
        "Durations are kept for when you switch back.",
    )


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
