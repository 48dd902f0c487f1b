"""Two to five plans side by side."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from pages.ui.decide.parts import choose_button, plan_line
from pages.ui.state import session
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import bound
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.frames import shortlist_frame
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.decision.verdicts import beating, review
from tdmckp_core.charts.decision import timelines_figure
from tdmckp_core.formatting import listed, short_number, unique_name
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.plan import Plan

_MOST = 5
_PICKED = "compared_names"


def shortlisted(advice: Advice) -> None:
    plans = {plan.name: plan for plan in _on_offer(advice)}
    if len(plans) == 1:
        st.caption("There is no other candidate. To compare a plan of your own, open “Why not mine?”.")
        return
    offered, picked = st.session_state.get(_PICKED, ((), ()))
    names = list(picked) if offered == tuple(plans) else _first_picks(advice, list(plans.values()))

    def pick(new: list[str]) -> None:
        # A sixth plan takes the place of the fifth.
        added = [name for name in new if name not in names]
        staying = [name for name in plans if name in names and name in new]
        st.session_state[_PICKED] = tuple(plans), staying[: max(0, _MOST - len(added))] + added[:_MOST]

    st.pills(
        "Shortlist",
        list(plans),
        selection_mode="multi",
        format_func=lambda name: plain(name, 44),
        help="Plans that really differ from one another, and those that you pinned on Explore.",
        **bound("compared", names, pick, "default"),
    )
    shown = [plan for name, plan in plans.items() if name in names]
    if len(shown) < 2:
        st.caption("Pick two to five plans to see them side by side.")
    else:
        compare(advice, shown, "compare")


def compare(advice: Advice, plans: Sequence[Plan], key: str) -> None:
    """Cards and timelines. Each plan is set against the first; in a pair, each against the other."""
    for number, (column, plan) in enumerate(zip(st.columns(len(plans), border=True), plans, strict=True)):
        with column:
            with st.container(gap="xsmall", height="stretch"):
                _card(advice, plans, number)
            if not plan.broken:
                choose_button(advice, plan, f"choose_{key}_{number}")
    chart.show(timelines_figure(plans), f"{key}_timelines", alt="Each plan's projects", toolbar=False)
    shared = [name for name in dict.fromkeys(plans[0].sequence) if all(name in p.sequence for p in plans)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Projects in common:** {plain(listed(shared)) or 'none'}", width="stretch")
        tables.download_csv(lambda: shortlist_frame(plans), f"{key}_plans")


def _first_picks(advice: Advice, plans: Sequence[Plan]) -> list[str]:
    """The user's own pins go before the automatic shortlist."""
    pinned = {noted.sequence for noted in session.workspace().shortlist}
    ordered = sorted(
        plans, key=lambda p: (p not in (advice.chosen, advice.recommended), p.named not in pinned)
    )
    return [plan.name for plan in ordered[:_MOST]]


def _on_offer(advice: Advice) -> list[Plan]:
    plans, work = list(advice.shortlist), session.workspace()
    for name, sequence in (("Selected on Explore", work.selected), ("My plan", work.own_plan)):
        plan = None if sequence is None else review(advice.result, sequence).allowed
        if plan is not None and plan not in plans:
            plans.append(plan.called(unique_name(name, [known.name for known in plans])))
    return plans


def _card(advice: Advice, plans: Sequence[Plan], number: int) -> None:
    problem, plan, other = advice.problem, plans[number], plans[0 if number else 1]
    beaten = len(beating(problem.criteria, advice.result.plans.values, plan.vector))
    st.markdown(f"**{plain(plan.name, 60)}**" + (" :orange-badge[not efficient]" if beaten else ""))
    lines = []
    for criterion, value, base in zip(problem.criteria, plan.vector, other.vector, strict=True):
        figure = f"**{plain(short_number(value, criterion.unit))}**"
        if number and not same(value, base):
            figure = f":{'green' if criterion.sign * (value - base) < 0 else 'red'}[{figure}]"
        lines.append(f"{plain(criterion.name, 24)} {figure}")
    spent = zip(problem.budgets, plan.amounts, strict=True)
    amounts = [f"{budget.column} {short_number(amount)}" for budget, amount in spent]
    lines.append(f":gray[spent: {plain(' · '.join(amounts))}]")
    st.markdown("  \n".join(lines))
    if number or len(plans) == 2:
        st.markdown(
            plain(f"Against “{other.name}”: {trade_off(problem.criteria, other.vector, plan.vector)}")
        )
    st.caption(plan_line(plan, 8))
