"""The top of the Present page: the title, the analyst's notes, the template and the three downloads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st

from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.controls import bound
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import file_name, plain
from tdmckp_core.errors import ProblemError
from tdmckp_core.report import report_bytes
from tdmckp_core.report.content.composing import completed, other_budgets
from tdmckp_core.report.content.parts import Report, Section

_FORMATS = (
    ("HTML", "html", "The same as one file that works offline. Print it for a PDF."),
    ("Excel", "xlsx", "The same as numbers, with every option and the inputs."),
    ("Download the deck", "pptx", "PowerPoint slides whose charts and tables you can edit."),
)
_TEMPLATE = "deck_template"
"""In the session state: a name and the file. It is not saved with the workspace, which stays small."""


def header(report: Report, budgets_tried: Sequence[Section] | None) -> None:
    """A download does not wait for `budgets_tried`: where they are None, it tries them itself."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(plain(report.title), anchor=False, width="stretch")
        st.button(
            "Title and notes",
            icon=":material/edit:",
            type="tertiary",
            on_click=show_dialog,
            args=(_title_and_notes,),
        )
        template = _template()
        _downloads(report, budgets_tried, template)


def _template() -> bytes | None:
    name, data = st.session_state.get(_TEMPLATE, ("", None))
    with st.popover("Template", icon=":material/check:" if name else ":material/palette:", type="tertiary"):
        st.file_uploader(
            "Your organisation's PowerPoint template",
            type=["pptx", "potx"],
            key="template_upload",
            on_change=_take_template,
            help="The deck takes its master, fonts and colours. Its own slides are left out.",
        )
        if fault := st.session_state.get("template_fault"):
            st.error(plain(fault))
        if name:
            st.success(f"The deck will use {plain(name)}.")
            st.button("Use the plain look", on_click=st.session_state.pop, args=(_TEMPLATE,))
    return cast("bytes | None", data)


def _take_template() -> None:
    from tdmckp_core.report.pptx.template import open_template

    st.session_state.pop(_TEMPLATE, None)
    st.session_state.pop("template_fault", None)
    if (upload := st.session_state["template_upload"]) is not None:
        try:
            open_template(upload.getvalue())
            st.session_state[_TEMPLATE] = upload.name, upload.getvalue()
        except ProblemError as error:
            st.session_state["template_fault"] = str(error)


# In a dialog, because a click straight from a text box on a download would get the file without that text.
# Closing it by Escape or its cross would lose what was being typed.
@st.dialog("Title and notes", width="medium", dismissible=False)
def _title_and_notes() -> None:
    work = session.workspace()
    st.text_input(
        "Title",
        placeholder="Leave empty to use the model's name",
        **bound("report_title", work.title, lambda text: session.update(title=text), "value"),
    )
    st.text_area(
        "Notes",
        height=180,
        placeholder="What should readers know? It goes into every file.",
        **bound("report_notes", work.notes, lambda text: session.update(notes=text), "value"),
    )
    if st.button("Done", type="primary"):
        show_dialog(None)
        st.rerun()


def _downloads(report: Report, budgets_tried: Sequence[Section] | None, template: bytes | None) -> None:
    stale = not jobs.is_current(report.result)
    labelled = jobs.current_result("states")
    if not stale and labelled is not None and labelled.status == "exact":
        report = replace(report, result=replace(report.result, states=labelled.states))

    def file(suffix: str) -> bytes:
        whole = completed(report, other_budgets(report) if budgets_tried is None else budgets_tried)
        return report_bytes(whole, f".{suffix}", template if suffix == "pptx" else None)

    for label, suffix, purpose in _FORMATS:
        st.download_button(
            label,
            partial(file, suffix),
            file_name(replace(session.workspace().draft, name=report.title), suffix),
            key=f"download_{suffix}",
            help="These plans are from before your last edit, so they cannot be sent." if stale else purpose,
            on_click="ignore",
            type="primary" if suffix == "pptx" else "secondary",
            icon=":material/download:",
            disabled=stale,
        )
