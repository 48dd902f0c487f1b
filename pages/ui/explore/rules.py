"""The button that searches again with the filters as rules, and the count of what that finds."""

from __future__ import annotations

import threading
from collections.abc import Callable

import streamlit as st

from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.rules import as_rules, with_a_rule
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.filters import describe
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.search import DEFAULT_TIME_LIMIT, Search
from tdmckp_core.workspace.added_rules import AddedRules
from tdmckp_core.workspace.filters import Filters

_RULED = "model_with_new_rules"
_EARLIER = "front_before_rules"


def offer(view: FrontView) -> None:
    """Draws nothing where no filter has a rule that the model lacks."""
    draft = session.workspace().draft
    if not jobs.is_current(view.result) or (ruled := as_rules(draft, view.problem, view.filters)) == draft:
        return
    ruling = with_a_rule(view.filters, view.problem)
    phrases = describe(ruling, view.problem)
    st.button(
        f":primary[Search again with {'this as a rule' if len(phrases) == 1 else 'these as rules'}]",
        key="search_as_rules",
        on_click=_apply,
        args=(ruled, ruling, view.result),
        icon=":material/manage_search:",
        type="tertiary",
        help="A filter only hides plans. Good plans of the kind that you want may be missing, because a "
        f"hidden plan beats them. This puts “{plain(listed(phrases))}” in the model and finds them too.",
    )


def earlier_front() -> SearchResult | None:
    """The front from before the rules, until the model is edited further.

    It is searched for again only after a refresh.
    """
    workspace = session.workspace()
    if _RULED not in workspace.view or workspace.view[_RULED] != workspace.draft.digest:
        return None
    before = workspace.added_rules.undone(workspace.draft)
    known: SearchResult | None = st.session_state.get(_EARLIER)

    def work(cancel: threading.Event, progress: Callable[[float], None]) -> SearchResult:
        problem = before.to_problem()
        if known is not None and known.problem == problem:
            return known
        return Search(problem).run(DEFAULT_TIME_LIMIT, cancel, lambda _: progress(0.5))

    return jobs.background("Looking for what is new", before, work)


def what_is_new(view: FrontView) -> None:
    if count := int(view.new.sum()):
        st.markdown(f"The search found **{count_of(count, 'new plan')}**, framed in the chart.")
    else:
        st.markdown("No new plan: the filter had hidden none.")


def _apply(ruled: Draft, filters: Filters, result: SearchResult) -> None:
    try:
        ruled.to_problem()
    except ProblemError as error:
        st.toast(
            f"As rules, these filters clash with the model. {plain(error.mistakes[0].cause)}", duration="long"
        )
        return
    draft, added = session.workspace().draft, session.workspace().added_rules
    if added.undone(draft) == draft:
        added, st.session_state[_EARLIER] = AddedRules(), result
    session.edit(ruled, added_rules=added.extended(filters, draft, ruled))
    session.remember(**{_RULED: ruled.digest})
