"""The top of the Decide page: the plan, what it yields and gains, its schedule, and marking it."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide import changes
from pages.ui.decide.last_change import last_change
from pages.ui.decide.parts import figures, filters_note, grouping, list_comparison, mark, plan_line
from pages.ui.decide.preferences import preference
from pages.ui.decide.proof import proof
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound, kept, key_for
from pages.ui.widgets.schedule import by_period, schedule
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.revision import worth_of_changes
from tdmckp_core.analysis.decision.sentences import size_note, why_on_terms, why_recommended
from tdmckp_core.analysis.odds.limits import uncertain_budgets
from tdmckp_core.analysis.odds.sentences import chance_sentence
from tdmckp_core.charts.schedule_figures import group_figure
from tdmckp_core.model.plan import Plan
from tdmckp_core.workspace.workspace import NotedPlan

_HEADING_LENGTH = 60
_OPTIONS = "The best options are the plans that no other plan beats on every criterion at once."
_OFFICIAL = (
    "Mandatory work first, then the others by rank, each as soon as there is room, under the same rules."
)
_RANKED_LIST = (
    "The usual way of budgeting: mandatory work first, then the other projects by value per cost, each as "
    "soon as there is room. It keeps the same rules. Of the lists for each benefit and for your priorities, "
    "this is the one that does best."
)


def answer(decision: Decision) -> None:
    problem, chosen = decision.problem, decision.chosen
    with st.container(gap="xsmall", key="answer"):
        title, what = "Your choice" if decision.is_marked else "Recommended", plan_line(chosen)
        if len(chosen.text) > _HEADING_LENGTH:
            what = f"fund {len(chosen.runs_of):,} of {len(problem.projects):,} projects"
        if revision := changes.revision_of(chosen):
            what = plain(revision.headline[0].lower() + revision.headline[1:])
        st.subheader(f"{title}: {what}", anchor=False)
        st.markdown(plain(_why(decision)), help=_OPTIONS)
        _search_again(decision)
        filters_note(decision)
    figures(chosen)
    if revision and (against := f"{revision.comparison} {worth_of_changes(decision)}".strip()):
        st.markdown(plain(against))
    if (usual := list_comparison(decision)) is not None:
        st.markdown(plain(usual.sentence), help=_OFFICIAL if problem.ranks else _RANKED_LIST)
    proof(decision)
    _chance(decision)
    if not decision.is_marked:
        last_change(decision, mark)
    _size_note(decision)
    if revision:
        changes.overview(revision)
    if chosen.runs:
        _schedule(chosen)


def choice_card(decision: Decision) -> None:
    marked = decision.marked
    if marked is None or decision.chosen is not decision.recommended or not decision.is_marked:
        st.button(
            "Mark as my choice" if marked is None else "Choose the recommended plan instead",
            icon=":material/check:",
            width="stretch",
            help="The What-if and Present pages then use this plan, whatever happens to the priorities.",
            on_click=mark,
            args=(decision.recommended,),
        )
    if marked is not None:
        note = bound(key_for("choice_note", marked.sequence), marked.text, partial(_note, marked), "value")
        with st.container(gap="xsmall"):
            hint = "Why this plan? It goes into the report."
            st.text_area("Note on your choice", height=80, placeholder=hint, **note)
            st.button("Clear the choice", type="tertiary", on_click=mark, args=(None,))


def _note(noted: NotedPlan, text: str) -> None:
    """It goes to the plan that it was typed for, even if another has been chosen meanwhile."""
    work = session.workspace().noting(noted.sequence, text)
    session.update(choice=work.choice, earlier_choices=work.earlier_choices)


def _schedule(plan: Plan) -> None:
    by = grouping(plan.problem)
    with st.container(gap="xxsmall"):
        if plan.problem.timing.has_time:
            schedule(plan, by)
        if plan.problem.periods:
            by_period(plan, by, "use")
        if by:
            chart.show(group_figure(plan, by), "groups", alt=f"Spending by {by}", toolbar=False)


def _why(decision: Decision) -> str:
    if not decision.is_marked:
        return why_recommended(decision)
    if decision.is_recommended and not decision.shortfalls(decision.recommended):
        same = "is also" if decision.chosen == decision.recommended else "has the very same values as"
        return f"{why_on_terms(decision) or f'This {same} the recommendation.'} {why_recommended(decision)}"
    against = (
        f"Against your choice, the recommended plan has {decision.difference_to(decision.recommended).text}."
    )
    return f"{why_on_terms(decision)} {against}".strip()


def _search_again(decision: Decision) -> None:
    if (
        decision.marked
        and decision.marked.terms.searched_in
        and decision.terms
        and not decision.follows_priorities
    ):
        changed = "The model, the priorities or the filters have changed since this plan was found"
        how = "Search again on What-if, under Uncertain inputs."
        if not decision.terms.confidence:
            how = "Clear the choice, and ask “Why not this project?” again."
        st.caption(f"{changed}, so a better one may now meet its terms. {how}")


def _chance(decision: Decision) -> None:
    problem, plan = decision.problem, decision.chosen
    if not (problem.uncertainty and (uncertain_budgets(problem) or problem.uncertainty.sums)):
        return
    if (chance := kept("chance", (problem.source, plan), lambda: decision.terms.chance(plan))) is not None:
        tip = "What-if has the odds in full, under Uncertain inputs, and can search for a safer plan."
        st.markdown(f"{plain(chance_sentence(problem, chance))}.", help=tip)


def _size_note(decision: Decision) -> None:
    preferences, remark = session.workspace().preferences, size_note(decision)
    if not remark and not preferences.allow_near_empty:
        return
    note, switch = st.columns([7, 2], vertical_alignment="center")
    note.caption(plain(remark))
    if preferences.allow_near_empty or decision.ranked.winner != decision.ranked.ranking.order[0]:
        switch.toggle("Allow very small plans", **preference("allow_near_empty", "value"))
