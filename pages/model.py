"""Model: edit the projects, budgets, criteria and rules, and watch the front follow."""

from importlib.resources import files

import streamlit as st

from pages.ui.importing import dialog
from pages.ui.model import adopted, feedback, limits, projects, rule_sentences, settings
from pages.ui.shell import navigation
from pages.ui.state import session
from pages.ui.widgets.controls import kept
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import plain
from tdmckp_core.draft.points import points_grid
from tdmckp_core.draft.warnings import warnings_for
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.formatting import listed

navigation.enter()


@st.dialog("Formulas", width="large", on_dismiss=lambda: show_dialog(None))
def show_reference() -> None:
    text = (files("tdmckp_core.formulas") / "reference.md").read_text(encoding="utf-8")
    st.markdown(text.partition("\n")[2])


draft = session.workspace().draft
editor, aside = st.columns([3, 2], gap="medium")

with editor:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limits.timing_choice()
        st.space("stretch")
        with st.container(horizontal=True, horizontal_alignment="right", width="content"):
            dialog.import_button()
            dialog.export_button()
            st.button(
                "Formula help", icon=":material/function:", on_click=show_dialog, args=(show_reference,)
            )
    limits.budgets()
    adopted.panel()
    rule_sentences.sentences()
    words = points_grid(draft)
    if unrated := list(dict.fromkeys(f'"{word.column}"' for word in words if not word.points.strip())):
        st.info(f"Give the words in {plain(listed(unrated))} their points, under **Points**.")
    parts = {
        "Projects": projects.table,
        "Criteria": settings.criteria,
        **({"Points": settings.points} if words else {}),
        "Parameters": settings.parameters,
        "Rules": settings.rules,
        "Name and units": settings.labels,
    }
    for tab, draw in zip(
        st.tabs(list(parts), key="model_tab", on_change="rerun"), parts.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()
    limits.clock_offer()
    for warning in kept("model_warnings", draft, lambda: warnings_for(draft)):
        st.warning(plain(warning), icon=":material/warning:")
    notes = st.container()
    for example in EXAMPLES:
        if example.title == draft.name:
            st.caption(plain(example.blurb))

with aside:
    with st.container():
        result = feedback.front()
    feedback.project(result)

if result is not None and result.problem == session.problem():
    for note in result.notes:
        notes.caption(f":material/info: {plain(note)}")
