"""The top of the Present page: the title, the analyst's notes, the template and the three downloads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.present.contents import contents_menu
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.controls import bound, kept
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import file_name, plain
from tdmckp_core.errors import ProblemError
from tdmckp_core.report import report_bytes
from tdmckp_core.report.content.composing import completed, other_budgets
from tdmckp_core.report.content.parts import Doubt, Report
from tdmckp_core.workspace.workspace import SlideTemplate

_FORMATS = (
    ("HTML", "html", "The same as one file that works offline. Print it for a PDF."),
    ("Excel", "xlsx", "The same as numbers, with every option and the inputs."),
    ("Download the deck", "pptx", "PowerPoint slides whose charts and tables you can edit."),
)
_FAULT = "template_fault"


def header(report: Report, budgets_tried: Sequence[Doubt] | None) -> None:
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
        contents_menu(report)
        template = _template()
        _downloads(report, budgets_tried, template)


def _template() -> bytes | None:
    saved = session.workspace().template
    fault = kept("template_fault", saved, lambda: _fault(saved.data)) if saved else ""
    icon = ":material/warning:" if fault else ":material/check:" if saved else ":material/palette:"
    with st.popover("Template", icon=icon, type="tertiary"):
        st.file_uploader(
            "Your organisation's PowerPoint template",
            type=["pptx", "potx"],
            key="template_upload",
            on_change=_take_template,
            help="The deck takes its master, fonts and colours. Its own slides are left out.",
        )
        if message := st.session_state.get(_FAULT) or fault:
            st.error(plain(message))
        if saved and not fault:
            st.success(f"The deck will use {plain(saved.name)}. It is kept with this workspace.")
        if saved:
            st.button("Use the plain look", on_click=partial(session.update, template=None))
    return saved.data if saved and not fault else None


def _take_template() -> None:
    """A file that cannot be used leaves the earlier template in place."""
    upload = st.session_state["template_upload"]
    st.session_state[_FAULT] = "" if upload is None else _fault(upload.getvalue())
    if upload is not None and not st.session_state[_FAULT]:
        session.update(template=SlideTemplate.of(upload.name, upload.getvalue()))


def _fault(data: bytes) -> str:
    from tdmckp_core.report.pptx.template import open_template

    try:
        open_template(data)
    except ProblemError as error:
        return str(error)
    return ""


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


def _downloads(report: Report, budgets_tried: Sequence[Doubt] | None, template: bytes | None) -> None:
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
