"""Inputs that stay in step with the draft, whether it changes through them or from elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import streamlit as st

from pages.ui.state import session
from pages.ui.widgets import controls
from tdmckp_core.draft.draft import Draft
from tdmckp_core.workspace.renaming import Origins
from tdmckp_core.workspace.store import new_token
from tdmckp_core.workspace.workspace import Workspace

Row = tuple[Any, ...]
"""Cells are text, a tick, or a tuple of names."""

_ROW_HEIGHT = 31


def draft() -> Draft:
    return session.workspace().draft


def work() -> tuple[str, str]:
    """Tells this work from other work: several can be untitled, and an import keeps the token."""
    return session.token(), draft().name


def shown_row() -> int:
    """The row whose formulas are on show: the first, on arriving at other work."""
    model, row = st.session_state.get("model_shown_row", (None, 0))
    return int(row) if model == work() else 0


def show_row(row: int) -> None:
    st.session_state["model_shown_row"] = work(), row


def commit(workspace: Workspace) -> None:
    """Take an edited workspace as one step that can be undone."""
    session.edit(**vars(workspace))


def bound_input(
    widget: Callable[..., Any], label: str, key: str, value: Any, edit: Callable[[Any], Draft], **options: Any
) -> None:
    """A widget that shows `value`; `edit` makes the new draft from what the user enters."""
    start: Literal["default", "value"] = "default" if isinstance(value, list) else "value"
    binding = controls.bound(key, value, lambda entered: session.edit(edit(entered)), start)
    widget(label, **binding, **options)


@dataclass
class _EditorState:
    """The editor reports all edits since `snapshot`, which must not change while it is on the page."""

    key: str
    columns: Sequence[Any]
    snapshot: Sequence[Row]
    rows: Sequence[Row]
    """What it shows now."""
    kept: Sequence[int]
    """The rows of the snapshot that are left. Added rows follow them."""


def grid(
    name: str,
    columns: Sequence[Any],
    rows: Sequence[Row],
    on_edit: Callable[[list[Row], Origins], None],
    *,
    blank: Row | None = None,
) -> None:
    """An editable table of `rows`. With a `blank` row to start from, rows can be added and deleted."""
    state: _EditorState | None = st.session_state.get(f"grid_{name}")
    if (
        state is None
        or state.key not in st.session_state
        or (state.columns, state.rows) != (columns, list(rows))
    ):
        # A random key: a browser that reconnects still holds its edits under the keys of the last session.
        state = _EditorState(f"{name}_{new_token()}", columns, rows, list(rows), range(len(rows)))
        st.session_state[f"grid_{name}"] = state
    # Columns go by position, so that no name of the user's can clash with one of the editor's.
    positions = [str(position) for position in range(len(columns))]
    cells = [[list(cell) if isinstance(cell, tuple) else cell for cell in row] for row in state.snapshot]
    with st.container(key=f"grid_of_{name}", gap=None):
        st.html(_editor_script(), unsafe_allow_javascript=True)
        st.data_editor(
            pd.DataFrame(cells, columns=positions, dtype=None if cells else "str"),
            key=state.key,
            column_config=dict(zip(positions, columns, strict=True)),
            num_rows="dynamic" if blank else "fixed",
            hide_index=True,
            height="auto",  # Grows with the rows, so the line that adds one stays in view.
            row_height=_ROW_HEIGHT,
            placeholder="",
            on_change=_take_edits,
            args=(state, blank or (), on_edit),
            alt=f"Table of {name}",
        )


@cache
def _editor_script() -> str:
    """Keeps keys from being lost. Streamlit itself would fetch the cell editor only at the first one."""
    folder = Path(st.__file__).parent / "static/static/js"
    fetches = [f"import('./static/js/{file.name}');" for file in folder.glob("data-grid-overlay-editor.*.js")]
    typeahead = (Path(__file__).parent / "typeahead.js").read_text(encoding="utf-8")
    once = "window.hasTypeahead = true;\n" + "".join(fetches) + typeahead
    return f"<script>if (!window.hasTypeahead) {{\n{once}}}</script>"


def _take_edits(state: _EditorState, blank: Row, on_edit: Callable[[list[Row], Origins], None]) -> None:
    edits = st.session_state[state.key]
    edited = {int(row): cells for row, cells in edits["edited_rows"].items()}
    kept = sorted(set(range(len(state.snapshot))).difference(edits["deleted_rows"]))
    added = [_edited(blank, cells) for cells in edits["added_rows"]]
    rows = [_edited(state.snapshot[row], edited.get(row, {})) for row in kept] + added

    place = {row: index for index, row in enumerate(state.kept)}
    earlier = list(range(len(state.kept), len(state.rows)))
    if len(added) < len(earlier):  # Added rows have no identity: find those that are left by their cells.
        left = iter(earlier)
        from_added = [next((k for k in left if state.rows[k] == row), None) for row in added]
    else:
        from_added = [*earlier, *[None] * (len(added) - len(earlier))]
    state.rows, state.kept = rows, kept
    on_edit(rows, [*map(place.get, kept), *from_added])


def _edited(row: Row, cells: Mapping[str, Any]) -> Row:
    """A cleared cell arrives as None; each cell keeps its type."""
    return tuple(
        type(cell)(cells.get(str(position), cell) or type(cell)()) for position, cell in enumerate(row)
    )
