"""The top of the Present page: the title, the analyst's notes, and the three downloads."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.controls import bound
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import file_name, plain
from tdmckp_core.report import report_bytes
from tdmckp_core.report.content.parts import Report

_FORMATS = (
    ("PowerPoint", "pptx", "Slides whose charts and tables you can edit."),
    ("HTML", "html", "One file that works offline, with the front in 3-D. Print it for a PDF."),
    ("Excel", "xlsx", "Every plan, the plan and the inputs, as numbers."),
)


def header(report: Report) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(plain(report.title), anchor=False, width="stretch")
        st.button(
            "Title and notes",
            icon=":material/edit:",
            type="tertiary",
            on_click=show_dialog,
            args=(_title_and_notes,),
        )
        _downloads(report)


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


def _downloads(report: Report) -> None:
    stale = not jobs.is_current(report.result)
    labelled = jobs.current_result("states")
    if not stale and labelled is not None and labelled.status == "exact":
        report = replace(report, result=replace(report.result, states=labelled.states))
    for label, suffix, purpose in _FORMATS:
        st.download_button(
            label,
            partial(report_bytes, report, f".{suffix}"),
            file_name(replace(session.workspace().draft, name=report.title), suffix),
            key=f"download_{suffix}",
            help="These plans are from before your last edit, so they cannot be sent." if stale else purpose,
            on_click="ignore",
            type="primary" if suffix == "pptx" else "secondary",
            icon=":material/download:",
            disabled=stale,
        )
