"""The preview's list of what an import will change, and its question where both sides changed a cell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets.controls import key_for
from pages.ui.widgets.text import plain
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.update import Update, first_import, newer_sheet, other_projects
from tdmckp_core.workspace.merging.changes import PROJECT, Edit
from tdmckp_core.workspace.merging.merge import Merge, replace_model
from tdmckp_core.workspace.store import is_untouched
from tdmckp_core.workspace.workspace import Workspace

_ROW_HEIGHT, _ROWS_IN_VIEW = 30, 5
_BESIDE = "They open as a workspace of their own, and the current one stays as it is."


def of_table(upload: Upload, imported: Imported, current: Workspace | None) -> Update:
    """With no `current` workspace, it is a first import."""
    if current is None:
        return first_import(imported)
    update = upload.remembered("merge", (imported, current), partial(newer_sheet, imported, current, {}))
    if update.merge is None or not _is_newer(upload, update.merge, current):
        return upload.remembered("other", (imported, current), partial(other_projects, imported, current))
    if (picks := _picks(upload, update.merge.conflicts)) != update.merge.conflicts:
        inputs = imported, current, picks
        update = upload.remembered("picked", inputs, partial(newer_sheet, *inputs))
    if update.merge:
        _list(update.merge)
    return update


def of_model(upload: Upload, model: Draft, current: Workspace | None) -> Workspace | None:
    """The current workspace with this model in it, unless the model is about other projects."""
    if current is None or not current.draft.project_rows():
        return None
    merged = upload.remembered("merge", (model, current), partial(replace_model, current, model))
    if not _is_newer(upload, merged, current):
        return None
    _list(merged)
    return merged.workspace


def _is_newer(upload: Upload, merged: Merge, current: Workspace) -> bool:
    if merged.is_same_list:
        return True
    label = f"It is a newer version of this table, with which it shares {count_of(merged.shared, 'project')}"
    if merged.shared and st.checkbox(label, key=f"{upload.key}_is_newer"):
        return True
    if not is_untouched(current):
        st.info(f"These are other projects. {_BESIDE}", icon=":material/tab:")
    return False


def _picks(upload: Upload, conflicts: Mapping[Edit, bool]) -> dict[Edit, bool]:
    if not conflicts:
        return {}
    key = key_for(f"{upload.key}_conflicts", list(conflicts))
    with st.container(horizontal=True, vertical_alignment="center"):
        places = count_of(len(conflicts), "place")
        st.markdown(
            f":orange[:material/call_split:] **Your model and the sheet disagree in {places}.**",
            width="content",
        )
        answers = {"Keep all mine": False, "Take all from the sheet": True}
        answer = st.pills("For all", answers, key=f"{key}_all", label_visibility="collapsed")
    columns = _columns(list(conflicts), "Yours", "The sheet's")
    ticks = [answers.get(answer or "", default) for default in conflicts.values()]
    edited = st.data_editor(
        columns | {"Take the sheet's": ticks},
        key=f"{key}_{answer}",
        disabled=list(columns),
        height=_height(len(conflicts)),
        row_height=_ROW_HEIGHT,
        alt="Where your model and the sheet disagree",
    )
    return dict(zip(conflicts, map(bool, edited["Take the sheet's"]), strict=True))


def _list(merged: Merge) -> None:
    if merged.notes:
        st.warning("  \n".join(map(plain, merged.notes)))
    if not (changes := merged.changes):
        st.markdown(":green[:material/check:] **Nothing will change.** All that you entered stays.")
        return
    counts = Counter(
        ("project", change.after)
        if change.what == PROJECT
        else ("cell" if change.project else "setting", "changed")
        for change in changes
    )
    summary = listed([f"{count_of(count, noun)} {verb}" for (noun, verb), count in counts.items()])
    st.markdown(f"**What will change:** {summary}. All else stays, and a copy is saved first.")
    columns = _columns(changes, "Now", "After the import")
    st.dataframe(columns, height=_height(len(changes)), row_height=_ROW_HEIGHT, alt="What will change")


def _columns(differences: Sequence[Edit], before: str, after: str) -> dict[str, list[str]]:
    return {
        "Project": [each.project for each in differences],
        "What": [each.what for each in differences],
        before: [each.before.removesuffix(";") for each in differences],
        after: [each.after.removesuffix(";") for each in differences],
    }


def _height(rows: int) -> int:
    return 33 + _ROW_HEIGHT * min(rows, _ROWS_IN_VIEW)
