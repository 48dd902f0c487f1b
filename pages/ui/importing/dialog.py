"""The dialog that takes a file or pasted cells, and the model's way out to Excel."""

from __future__ import annotations

from functools import partial
from pathlib import PurePath

import streamlit as st

from pages.ui.importing import preview
from pages.ui.importing.preview import Accepted
from pages.ui.importing.upload import Upload
from pages.ui.state import session
from pages.ui.widgets import controls
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import file_name, plain
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.io.model_workbook import model_workbook, template_workbook
from tdmckp_core.io.sources import ProblemFile, Spreadsheet
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.workspace.store import is_untouched
from tdmckp_core.workspace.workspace import Workspace

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_UPLOAD = "import_upload"
_FILES_TAKEN = "import_files_taken"


def import_button() -> None:
    tip = "Take projects from Excel, CSV or pasted cells."
    st.button("Import", icon=":material/upload:", help=tip, on_click=show_dialog, args=(_import_dialog,))


def export_button() -> None:
    """In a menu: a bare download button would hand out the model from before the edit that its click ends."""
    if popover := controls.menu("Excel", "excel_menu", icon=":material/download:"):
        draft = session.workspace().draft
        with popover, st.container(width=280):
            st.caption("The whole model. A colleague can edit it in Excel, and Import brings it back.")
            workbook = controls.kept("model_workbook", draft, partial(model_workbook, draft))
            st.download_button(
                "Download workbook", workbook, file_name(draft, "xlsx"), _XLSX, on_click="ignore"
            )


def _close() -> None:
    _forget_upload()
    show_dialog(None)


@st.dialog("Import projects", width="large", on_dismiss=_close)
def _import_dialog() -> None:
    _dialog_body(session.workspace())


@st.dialog("Open a file", width="large", on_dismiss=_close)
def open_dialog() -> None:
    _dialog_body(None)


def _dialog_body(current: Workspace | None) -> None:
    """With no `current` workspace to change, the file opens as a new one."""
    upload: Upload | None = st.session_state.get(_UPLOAD)
    if upload is None:
        _ask_for_file()
        return
    bar = st.container(horizontal=True, vertical_alignment="center")
    bar.markdown(f"**{plain(upload.name, 60)}**", width="content")
    bar.button("Choose another", type="tertiary", on_click=_forget_upload)
    bar.space("stretch")
    try:
        source = upload.source()
        if isinstance(source, Workspace):
            _offer_workspace(source)
            return
        if isinstance(source, Spreadsheet):
            accepted = preview.table_preview(upload, source, current, bar)
        else:
            accepted = preview.model_preview(upload, _as_imported(source), current)
    except ProblemError as error:
        preview.list_mistakes(error.mistakes, "Nothing was changed. The file cannot be used as it is:")
        return
    if accepted is not None:
        _take(accepted, current)


def file_box(label: str) -> None:
    """A file that is dropped here opens in the dialog."""
    key = f"file_box_{st.session_state.setdefault(_FILES_TAKEN, 0)}"

    def take() -> None:
        _keep_file(key)
        st.session_state[_FILES_TAKEN] += 1  # A new box is empty, for when the dialog is dismissed.
        show_dialog(open_dialog)

    st.file_uploader(label, key=key, on_change=take, label_visibility="collapsed")


def _ask_for_file() -> None:
    file_tab, paste_tab = st.tabs(["File", "Paste"])
    with file_tab:
        st.file_uploader(
            "An Excel workbook, a CSV file, or a problem or workspace that tdmckp saved",
            key="import_file",
            on_change=_keep_file,
        )
    with paste_tab, st.form("import_paste", border=False):
        st.text_area("Copy the cells in your spreadsheet, with their headers", key="import_text", height=180)
        st.form_submit_button("Preview", type="primary", on_click=_keep_text)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "One row for each project, with a cost and what it yields. Titles, totals and currency signs "
            "can stay. You see how it was read before anything changes."
        )
        st.download_button(
            "Template",
            template_workbook,
            "tdmckp-template.xlsx",
            _XLSX,
            on_click="ignore",
            icon=":material/download:",
        )


def _keep_file(key: str = "import_file") -> None:
    if (file := st.session_state[key]) is not None:
        st.session_state[_UPLOAD] = Upload(file.name, PurePath(file.name).stem, file.getvalue())


def preview_text(text: str) -> None:
    _keep_text(text)
    show_dialog(_import_dialog)


def _keep_text(text: str | None = None) -> None:
    data = (text or st.session_state["import_text"]).encode(errors="replace")
    st.session_state[_UPLOAD] = Upload("Pasted cells", "Pasted projects", data)


def _forget_upload() -> None:
    st.session_state.pop(_UPLOAD, None)


def _as_imported(source: ProblemFile | Imported) -> Imported:
    if isinstance(source, Imported):
        return source
    draft = draft_from_source(source.source)
    return Imported(draft, [f"Project {row + 1}" for row in range(len(draft.rows))], notes=source.notes)


def _offer_workspace(workspace: Workspace) -> None:
    projects = count_of(len(workspace.draft.project_rows()), "project")
    st.markdown(
        f"This is the workspace **{plain(workspace.draft.name or 'Untitled', 80)}**, with {projects}. "
        "It opens beside your other work, which stays in the Workspace menu."
    )
    if st.button("Open", type="primary", key="import_accept"):
        _open(workspace)


def _take(accepted: Accepted, current: Workspace | None) -> None:
    fresh = accepted.workspace
    if current is None:
        _open(fresh)
        return
    message = f"Imported {count_of(len(fresh.draft.project_rows()), 'project')}. Undo takes it back."
    if accepted.is_update or is_untouched(current) or not current.draft.project_rows():
        session.take_import(fresh)
    else:
        session.open_beside(fresh)
        message += " Your earlier work is in the Workspace menu."
    _close()
    st.toast(message)
    st.rerun()


def _open(workspace: Workspace) -> None:
    session.open_new(workspace)
    _close()
    st.switch_page("pages/model.py" if isinstance(session.problem(), ProblemError) else "pages/explore.py")
