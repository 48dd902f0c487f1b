"""What the user's last change did to the recommended plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.formatting import some_of
from tdmckp_core.model.plan import Plan

_SEEN = "recommendations_seen"
_MOST_LISTED = 10


@dataclass(frozen=True)
class _Seen:
    workspace: str
    inputs: object
    plan: Plan
    is_exact: bool


def note_recommendation(decision: Decision) -> None:
    """A better plan from a search that goes on is no change of the user's, and only replaces the last."""
    inputs = decision.problem, session.workspace().preferences, decision.filters
    now = _Seen(session.token(), inputs, decision.recommended, decision.result.status == "exact")
    earlier = [seen for seen in st.session_state.get(_SEEN, ()) if seen.workspace == now.workspace]
    if earlier and earlier[-1].inputs == inputs:
        earlier.pop()
    st.session_state[_SEEN] = [*earlier[-1:], now]


def last_change(decision: Decision, mark: Callable[[Plan], None]) -> None:
    seen: list[_Seen] = st.session_state.get(_SEEN, [])
    if len(seen) < 2:
        return
    before, now = seen
    if decision.problem.adopted and not (before.is_exact and now.is_exact):
        return  # Beside the changes to the adopted plan, a list that may be the search's doing would confuse.
    changes = plan_changes(before.plan, now.plan)
    has_effect = bool(changes.difference.gains or changes.difference.losses)
    if changes.is_same_plan:
        effect = f", with {changes.difference.text}" if has_effect else ""
        st.caption(plain(f"After your last change the recommended plan is the same{effect}."))
        return
    kinds = (("In", changes.added), ("Out", changes.dropped), ("Moved", changes.moved))
    lines = [f"**{kind}:** {plain(some_of(names, _MOST_LISTED))}" for kind, names in kinds if names]
    lines.append(f"**Effect:** {plain(changes.difference.text)}")
    if not (before.is_exact and now.is_exact):
        lines.append("A search was cut short, so some of this may come from the search.")
    st.info("  \n".join(lines), title="Your last change altered the recommended plan")
    earlier = None if decision.marked else review(decision.result, before.plan.named).allowed
    if earlier is not None and decision.ranked.lead(earlier.vector, now.plan.vector) >= 0:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The earlier plan is still allowed, and scores no worse.", width="content")
            st.button("Keep the earlier plan", on_click=mark, args=(earlier,))
