"""The notice, on every page, of rules that were made from filters."""

from __future__ import annotations

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.rules import still_ruled
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed
from tdmckp_core.workspace.added_rules import AddedRules


def added_rules() -> None:
    """Draws nothing once none of them is left in the model."""
    added, draft, problem = session.workspace().added_rules, session.workspace().draft, session.problem()

    def phrases() -> list[str] | None:
        if added.undone(draft) == draft:
            return None
        return [] if isinstance(problem, ProblemError) else still_ruled(draft, problem, added.filters)

    if (rules := kept("added_rules", (added, draft), phrases)) is None:
        return
    sentence = "The model has rules that were made from filters."
    if rules:
        sentence = f"Now {'a rule' if len(rules) == 1 else 'rules'} of the model: {listed(rules)}."
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="added_rules"):
        st.markdown(f":blue[:material/rule:] {plain(sentence)}", width="content")
        label = "Undo this rule" if len(rules) == 1 else "Undo these rules"
        st.button(label, key="undo_rules", on_click=_undo, icon=":material/undo:")


def _undo() -> None:
    workspace = session.workspace()
    session.edit(workspace.added_rules.undone(workspace.draft), added_rules=AddedRules())
