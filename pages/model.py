"""Model: edit the projects, budgets, criteria and rules, and watch the front follow."""

from importlib.resources import files

import streamlit as st

from pages.ui import importing, model_feedback, model_inputs, model_projects, model_settings, session, shell
from pages.ui.text import plain
from pages.ui.workspace_menu import show_dialog
from tdmckp_core.cautions import cautions
from tdmckp_core.examples import EXAMPLES

shell.enter()


@st.dialog("Formulas", width="large", on_dismiss=lambda: show_dialog(None))
def show_reference() -> None:
    text = (files("tdmckp_core.formulas") / "reference.md").read_text(encoding="utf-8")
    st.markdown(text.partition("\n")[2])


draft = session.workspace().draft
editor, feedback = st.columns([3, 2], gap="medium")

with editor:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model_projects.budgets()
        with st.container(horizontal=True, horizontal_alignment="right", wrap=False, width="stretch"):
            st.button("Undo", icon=":material/undo:", on_click=session.undo, disabled=not session.can_undo())
            importing.import_button()
            importing.export_button()
            st.button(
                "Formula help", icon=":material/function:", on_click=show_dialog, args=(show_reference,)
            )
    parts = {
        "Projects": model_projects.table,
        "Criteria": model_settings.criteria,
        "Parameters": model_settings.parameters,
        "Rules": model_settings.rules,
        "Name and unit": model_settings.labels,
    }
    for tab, draw in zip(
        st.tabs(list(parts), key="model_tab", on_change="rerun"), parts.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()
    for caution in cautions(draft):
        st.warning(plain(caution), icon=":material/warning:")
    notes = st.container()
    for example in EXAMPLES:
        if example.title == draft.name:
            st.caption(plain(example.blurb))

with feedback:
    with st.container():
        result = model_feedback.front()
    model_feedback.project(result)

if result is not None and result.problem == session.problem():
    for note in result.notes:
        notes.caption(f":material/info: {plain(note)}")
model_inputs.load_cell_editor()
