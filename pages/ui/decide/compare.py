"""Two to five plans side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import streamlit as st

from pages.ui.decide.parts import choose_button, plan_line
from pages.ui.state import session
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import bound, key_for
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.frames import differences_frame, shortlist_frame
from tdmckp_core.analysis.decision.verdicts import beating, review
from tdmckp_core.analysis.odds.sentences import confidence_text
from tdmckp_core.charts.decision import place_figure, timelines_figure
from tdmckp_core.formatting import count_of, listed, short_number, unique_name
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.plan import Plan
from tdmckp_core.workspace.workspace import SavedTerms

_MOST = 5
_MOST_NAMED = 4
_PICKED = "compared_names"


def alternatives(decision: Decision) -> None:
    plans = {plan.name: plan for plan in _on_offer(decision)}
    if len(plans) == 1:
        st.caption("No other option really differs. To compare a plan of your own, open “Why not my plan?”.")
        return
    names = list(plans)
    if len(plans) > _MOST:
        names = _picked(decision, plans)
    if len(shown := [plan for name, plan in plans.items() if name in names]) < 2:
        st.caption("Pick two to five plans to see them side by side.")
    else:
        compare(decision, shown, "compare")
    if len(decision.ranked.plans) > 1:
        st.markdown("**Where they lie among all options**")
        chart.show(place_figure(decision), "place", alt="The plans among all options", toolbar=False)


def compare(decision: Decision, plans: Sequence[Plan], key: str, terms: SavedTerms | None = None) -> None:
    """Cards, each set against the first, and then where they differ. A choice here is made on `terms`."""
    for number, (column, plan) in enumerate(zip(st.columns(len(plans), border=True), plans, strict=True)):
        with column:
            with st.container(gap="xsmall", height="stretch"):
                plan_card(plan, plans[0] if number else None, _badge(decision, plan))
                if not plan.broken and (missed := decision.shortfalls(plan)):
                    st.markdown(f":orange[{plain(f'It would mean {listed(missed)}.')}]")
            if not plan.broken:
                holding = None if decision.terms.missed_by(plan) else terms
                choose_button(decision, plan, key_for(f"choose_{key}", (plan.name, plan.named)), holding)
    if not decision.problem.periods:
        chart.show(timelines_figure(plans), f"{key}_timelines", alt="Each plan's projects", toolbar=False)
        with st.container(horizontal_alignment="right"):
            tables.download_csv(lambda: shortlist_frame(plans), f"{key}_plans")
    else:
        differing_projects(plans, key)


def differing_projects(plans: Sequence[Plan], key: str) -> None:
    """With a calendar."""
    if len(differences := differences_frame(plans)):
        with st.expander(f"The {count_of(len(differences), 'project')} on which they differ"):
            tables.show_table(differences, f"{key}_differences", row_height=28)


def _picked(decision: Decision, plans: Mapping[str, Plan]) -> list[str]:
    """At first, the user's own pins go before the automatic shortlist."""
    offered, picked = st.session_state.get(_PICKED, ((), ()))
    pinned = {noted.sequence for noted in session.workspace().shortlist}
    leading = (decision.chosen, decision.recommended)
    first = sorted(plans, key=lambda name: (plans[name] not in leading, plans[name].named not in pinned))
    names = list(picked) if offered == tuple(plans) else first[:_MOST]

    def pick(new: list[str]) -> None:
        # A sixth plan takes the place of the fifth.
        added = [name for name in new if name not in names]
        staying = [name for name in plans if name in names and name in new]
        st.session_state[_PICKED] = tuple(plans), staying[: max(0, _MOST - len(added))] + added[:_MOST]

    st.pills(
        "Plans to compare",
        list(plans),
        selection_mode="multi",
        format_func=lambda name: plain(name, 44),
        **bound("compared", names, pick, "default"),
    )
    return names


def _on_offer(decision: Decision) -> list[Plan]:
    plans, work = list(decision.shortlist), session.workspace()
    earlier = [("Earlier choice", noted.sequence) for noted in work.earlier_choices]
    for name, sequence in (("Selected on Explore", work.selected), ("My plan", work.own_plan), *earlier):
        plan = None if sequence is None else review(decision.result, sequence).allowed
        if plan is not None and plan not in plans:
            plans.append(plan.called(unique_name(name, [known.name for known in plans])))
    return plans


def plan_card(plan: Plan, other: Plan | None = None, badge: str = "") -> None:
    """Its figures, and how it differs from `other`."""
    problem, lines = plan.problem, []
    st.markdown(f"**{plain(plan.name, 60)}** {badge}")
    for criterion, value, base in zip(problem.criteria, plan.vector, (other or plan).vector, strict=True):
        figure = f"**{plain(plan.problem.value_text(criterion, value))}**"
        if not same(value, base):
            figure = f":{'green' if criterion.sign * (value - base) < 0 else 'red'}[{figure}]"
        lines.append(f"{plain(criterion.name, 24)} {figure}")
    spent = zip(problem.budgets, plan.amounts, strict=True)
    amounts = [f"{budget.column} {short_number(amount, budget.unit)}" for budget, amount in spent]
    lines.append(f":gray[{count_of(len(plan.runs_of), 'project')} · {plain(' · '.join(amounts))}]")
    st.markdown("  \n".join(lines))
    if other is not None:
        changes = plan_changes(other, plan)
        st.markdown(plain(f"Against “{other.name}”: {changes.difference.text}."))
        st.caption(plain(f"It {changes.brief(_MOST_NAMED)}."))
    elif not problem.periods:
        st.caption(plan_line(plan, 8))


def _badge(decision: Decision, plan: Plan) -> str:
    if plan.broken:
        return ":red-badge[not allowed]"
    if decision.terms.confidence and not decision.terms.missed_by(plan).confidence:
        return f":green-badge[{confidence_text(decision.terms.confidence)} confidence]"
    if decision.terms:
        return ""
    is_beaten = len(beating(decision.problem.criteria, decision.result.plans.values, plan.vector))
    return ":orange-badge[can be bettered]" if is_beaten else ""
