"""The box in which to try another limit, for the Budget tab and for a scenario."""

from __future__ import annotations

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.sensitivity.new_limit import NewLimit, limit_choices
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import heading
from tdmckp_core.model.problem import Problem

_HELP = "Type the new limit, such as 9M. With a sign, as in +500k or −10%, it is a change from today's."


def limit_box(problem: Problem, key: str) -> NewLimit | None:
    """None while it is blank or cannot be read; it then says why."""
    budgets = {budget.column: budget for budget in problem.budgets}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        budget = budgets[_pick("Budget", list(budgets), f"{key}_budget")]
        choices = {c.name: c for c in limit_choices(session.workspace().draft, problem, budget)}
        choice = choices[_pick("Limit", list(choices), f"{key}_span")]
        label, hint = plain(heading("Try another limit", budget.unit)), f"Today: {choice.today}"
        text = st.text_input(label, key=f"{key}_amount", placeholder=hint, help=_HELP, width=260)
    if not text.strip():
        return None
    try:
        limit = choice.read(text)
    except ProblemError as error:
        st.error(plain(str(error)))
        return None
    st.caption(plain(f"{limit.echo} Today: {choice.today}."))
    for warning in limit.warnings:
        st.warning(plain(warning), icon=":material/warning:")
    return limit


def _pick(label: str, options: list[str], key: str) -> str:
    width = 170 if max(map(len, options)) < 16 else 280
    return st.selectbox(label, options, key=key, width=width) if len(options) > 1 else options[0]
