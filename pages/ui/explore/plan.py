"""The selected plan: its values, its timeline, its runs and its alternatives."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide import changes, parts
from pages.ui.explore import shortlist
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound_option, key_for, next_step
from pages.ui.widgets.locks import lock_menu
from pages.ui.widgets.schedule import by_period, schedule
from pages.ui.widgets.tables import show_table
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.exploring.selection import Selection
from tdmckp_core.analysis.exploring.view import FrontView, tied_plans
from tdmckp_core.analysis.filters import passing
from tdmckp_core.analysis.groups import usual_grouping
from tdmckp_core.charts.schedule import group_bounds, money_budget, whole_of_shares
from tdmckp_core.charts.schedule_figures import group_figure
from tdmckp_core.formatting import count_of, full_number
from tdmckp_core.model.plan import NamedPlan, Plan
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import MAX_ALTERNATIVES

_LONGEST_TITLE = 180
_DECISION = "decision_when_last_explored"


def clicked() -> NamedPlan | None:
    """The user's selection. It lapses with a new choice or new priorities, so the pages open on one plan."""
    workspace = session.workspace()
    basis = workspace.choice and workspace.choice.sequence, workspace.preferences
    token, before = st.session_state.get(_DECISION, (None, None))
    if token == session.token() and before != basis:
        session.update(selected=None)
    st.session_state[_DECISION] = session.token(), basis
    return session.workspace().selected


def card(view: FrontView, selected: Selection, decision: Decision | None) -> None:
    problem, plan = view.problem, selected.plan
    with st.container(border=True, gap="xsmall", key="selected_plan"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            is_new = selected.row is not None and view.new[selected.row]
            st.caption(plain(selected.reason) + (" :blue-badge[New]" if is_new else ""))
            shortlist.pin_button(plan.named)
            is_other = decision is None or plan != decision.chosen
            next_step(
                "decide",
                "Choose this plan" if is_other else "Next: decide",
                on_click=partial(parts.mark, plan) if is_other else None,
            )
        title = plan.text
        if plan.runs and (problem.periods or len(title) > _LONGEST_TITLE):
            title = f"Funds {len(plan.runs_of):,} of {count_of(len(problem.projects), 'project')}"
        if revision := changes.revision_of(plan):
            title = revision.headline
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"#### {plain(title)}", anchors=False, width="stretch")
            lock_menu(plan)
        with st.container(horizontal=True, gap="medium", key="plan_figures"):
            for c, value in zip(problem.criteria, plan.vector, strict=True):
                st.metric(plain(c.name, 24), plain(problem.value_text(c, value)), width="content")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(plain(f"Spent: {plan.spending_text}"), width="stretch")
            navigation.link("model", "Change budgets and rules")
        if revision:
            changes.overview(revision, is_narrow=True)
        if plan.runs:
            _pictures(plan)
        else:
            st.caption(
                "This plan starts no project. It is here because no other plan beats it in every criterion."
            )
        if not jobs.searching() and selected.row is not None:
            _alternatives(view, plan, selected.row)
        if plan.runs and (table := st.expander("As a table", key="runs_table", on_change="rerun")).open:
            with table:
                _runs(plan)


def _pictures(plan: Plan) -> None:
    problem, by = plan.problem, usual_grouping(plan.problem)
    show = partial(chart.show, toolbar=False)
    with st.container(gap=None):
        schedule(plan, by)
        if problem.periods:
            by_period(plan, by, "use")
    if by is not None and (money := money_budget(problem)) is not None:
        has_marks = bool(group_bounds(problem, money))
        marks = " The upright marks are what the rules ask for." if has_marks else ""
        st.caption(
            plain(f"Spending by {by}, with its share of the {whole_of_shares(plan, money)[1]}.{marks}")
        )
        show(group_figure(plan, by), "groups", alt=f"Spending by {by}")


def _runs(plan: Plan) -> None:
    height = "content" if len(plan.runs) <= 12 else 380
    alt = "What each run costs, and what it yields at its start time"
    long_names = any(len(plan.problem.project_names[row]) > 24 for row in plan.runs_of)
    columns = {"Project": st.column_config.TextColumn(width=170 if long_names else None)}
    frame, problem = plan.to_frame(), plan.problem
    if problem.periods:
        starts = [problem.start_text(run.start) for run in plan.runs]
        finishes = [problem.finish_text(run.finish) for run in plan.runs]
        frame = frame.drop(columns="Period").assign(Start=starts, Finish=finishes)
    show_table(frame, "runs", row_height=28, height=height, column_config=columns, alt=alt)


def _alternatives(view: FrontView, plan: Plan, row: int) -> None:
    problem, tied = view.problem, tied_plans(view.result, row)
    cut_off = bool(view.result.alternatives.truncated[row])
    if len(tied) == 1:
        return
    passes = passing(view.filters, problem, tied).tolist()
    ways = [plan_at(problem, tied, way) for way in range(len(tied)) if passes[way]]
    labels = {
        way.named: f"{way.text} · spends {full_number(way.amounts[0], problem.budgets[0].unit)}"
        for way in ways
    }
    labels.setdefault(plan.named, plan.text)
    key = key_for("alternative", view.result.plans.values[row].tolist())
    st.selectbox(
        f"{count_of(len(tied) - 1, 'alternative')}{' or more' if cut_off else ''} with the very same values",
        format_func=labels.__getitem__,
        help="Other plans that tie with this one in every criterion, cheapest first. Choose one to see it.",
        **bound_option(key, list(labels), plan.named, lambda way: session.update(selected=way)),
    )
    if hidden := passes.count(False):
        st.caption(f"The filters hide {hidden} of them.")
    if cut_off:
        st.caption(f"There are more; the list was cut off at {MAX_ALTERNATIVES}.")
