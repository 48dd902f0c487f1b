"""Adopting a plan, and counting the changes to it."""

from __future__ import annotations

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound
from tdmckp_core.draft import adopting
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.model.plan import Plan


def adopt_button(plan: Plan) -> None:
    if adopting.can_adopt(plan):
        tip = "Make it the plan that stands. After a cut or a new request, you then see what changes in it."
        st.button(
            "Adopt this plan",
            icon=":material/verified:",
            width="stretch",
            help=tip,
            on_click=_adopt,
            args=(plan,),
        )


def _adopt(plan: Plan) -> None:
    session.edit(adopting.adopting(session.workspace().draft, plan))


def changes_switch() -> None:
    """Where the model has benefits."""
    draft = session.workspace().draft
    if draft.adopted and not all(criterion.changes for criterion in draft.criteria):
        binding = bound("count_changes", adopting.counts(draft, PROJECTS), _count, "value")
        st.toggle(
            "Count projects changed",
            help="As a criterion, to see what each further change brings.",
            **binding,
        )


def _count(is_counted: bool) -> None:
    session.edit(adopting.with_counting(session.workspace().draft, PROJECTS, is_counted))
