"""The button that searches again with the filters as rules, and the notice that undoes it."""

from __future__ import annotations

import threading
from collections.abc import Callable

import streamlit as st

from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.rules import AddedRules, as_rules, read_trial, trial_text, with_a_rule
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.filters import describe
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.search import DEFAULT_TIME_LIMIT, Search

_TRIAL = "rules_from_filters"
_EARLIER = "front_before_rules"


def trial() -> AddedRules | None:
    workspace = session.workspace()
    return read_trial(workspace.view[_TRIAL], workspace.draft) if _TRIAL in workspace.view else None


def offer(view: FrontView) -> None:
    """Draws nothing where no filter has a rule that the model lacks."""
    draft = session.workspace().draft
    if not jobs.is_current(view.result) or (ruled := as_rules(draft, view.problem, view.filters)) == draft:
        return
    phrases = describe(with_a_rule(view.filters, view.problem), view.problem)
    st.button(
        f":primary[Search again with {'this as a rule' if len(phrases) == 1 else 'these as rules'}]",
        key="search_as_rules",
        on_click=_apply,
        args=(ruled, phrases, view.result),
        icon=":material/manage_search:",
        type="tertiary",
        help="A filter only hides plans. Good plans of the kind that you want may be missing, because a "
        f"hidden plan beats them. This puts “{plain(listed(phrases))}” in the model and finds them too.",
    )


def earlier_front(active: AddedRules) -> SearchResult | None:
    """The front from before the rules. It is searched for again only if the server was restarted since."""
    draft, known = st.session_state.get(_EARLIER, (None, None))

    def work(cancel: threading.Event, progress: Callable[[float], None]) -> SearchResult:
        if isinstance(known, SearchResult) and draft == active.before:
            return known
        return Search(active.before.to_problem()).run(DEFAULT_TIME_LIMIT, cancel, lambda _: progress(0.5))

    return jobs.background("Looking for what is new", active.before, work)


def notice(active: AddedRules, new_plans: int | None) -> None:
    found = "" if new_plans is None else f" **{count_of(new_plans, 'new plan')}**"
    if new_plans is not None:
        found = f"{found}, framed in the chart." if new_plans else " No new plan: the filter had hidden none."
    rules = f"Now {'a rule' if len(active.rules) == 1 else 'rules'} of the model: {listed(active.rules)}."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":blue[:material/rule:] {plain(rules)}{found}", width="content")
        st.button("Undo", key="undo_rules", on_click=_undo, args=(active,), icon=":material/undo:")


def _apply(ruled: Draft, phrases: list[str], result: SearchResult) -> None:
    try:
        ruled.to_problem()
    except ProblemError as error:
        st.toast(
            f"As rules, these filters clash with the model. {plain(error.mistakes[0].cause)}", duration="long"
        )
        return
    active = trial()
    if active is None:
        active = AddedRules(session.workspace().draft, ())
        st.session_state[_EARLIER] = active.before, result
    session.edit(ruled)
    rules = tuple(dict.fromkeys([*active.rules, *phrases]))
    session.remember(**{_TRIAL: trial_text(active.before, ruled, rules)})


def _undo(active: AddedRules) -> None:
    session.edit(active.before)
    session.remember(**{_TRIAL: None})
