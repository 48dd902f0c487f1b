"""The top of the Decide page: the plan, its figures, its place among the candidates, and marking it."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.decide.parts import figures, filters_note, mark, plan_line
from pages.ui.decide.preferences import preference
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.charts.decision import place_figure, timelines_figure

_HEADING_LENGTH = 60
_EFFICIENT = "A plan is efficient if no other is better on one criterion without being worse on another."


def answer(advice: Advice) -> None:
    problem, chosen = advice.problem, advice.chosen
    with st.container(gap="xsmall", key="answer"):
        title = "Your choice" if advice.is_marked else "Recommended"
        if len(chosen.text) <= _HEADING_LENGTH:
            st.subheader(f"{title}: {plan_line(chosen)}", anchor=False)
        else:
            st.subheader(f"{title}: {len(chosen.runs_of)} of {len(problem.projects)} projects", anchor=False)
            st.markdown(f"**{plan_line(chosen, 30)}**")
        st.markdown(plain(_why(advice)), help=_EFFICIENT)
        filters_note(advice)
    figures(chosen)
    if len(advice.ranked.plans) == len(advice.shortlist) == 1:
        chart.show(timelines_figure([chosen]), "place", alt="The plan's projects", toolbar=False)
    else:
        chart.show(place_figure(advice), "place", alt="The plan among all candidates", toolbar=False)
    _size_note(advice)


def choice_card(advice: Advice) -> None:
    marked = advice.marked
    if marked is None or advice.chosen is not advice.recommended or not advice.is_marked:
        st.button(
            "Mark as my choice" if marked is None else "Choose the recommended plan instead",
            type="primary" if marked is None else "secondary",
            icon=":material/check:",
            width="stretch",
            help="The What-if and Present pages then use this plan, whatever happens to the weights.",
            on_click=mark,
            args=(advice.recommended,),
        )
    if marked is not None:
        note = bound(
            "choice_note", marked.text, lambda t: session.update(choice=replace(marked, text=t)), "value"
        )
        with st.container(gap="xsmall"):
            hint = "Why this plan? It goes into the report."
            st.text_area("Note on your choice", height=80, placeholder=hint, **note)
            st.button("Clear the choice", type="tertiary", on_click=lambda: session.update(choice=None))


def _why(advice: Advice) -> str:
    if not advice.is_marked:
        return advice.basis
    if advice.chosen is advice.recommended:
        return f"This is also the recommendation. {advice.basis}"
    change = trade_off(advice.problem.criteria, advice.chosen.vector, advice.recommended.vector)
    return f"The recommendation is “{advice.recommended.name}”. Against your choice: {change}"


def _size_note(advice: Advice) -> None:
    preferences = session.workspace().preferences
    if advice.size_note is None and not preferences.allow_near_empty:
        return
    note, switch = st.columns([7, 2], vertical_alignment="center")
    note.caption(plain(advice.size_note or ""))
    if preferences.allow_near_empty or advice.ranked.winner != advice.ranked.ranking.order[0]:
        switch.toggle("Allow very small plans", **preference("allow_near_empty", "value"))
