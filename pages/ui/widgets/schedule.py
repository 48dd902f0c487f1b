"""When each project of a plan takes place, at any size."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound, kept
from tdmckp_core.charts.gantt import CHANGED, MOST_PROJECT_ROWS, gantt_figure, head_and_body, outline
from tdmckp_core.charts.period_limits import limit_uses
from tdmckp_core.charts.schedule_figures import limit_figure, use_figure
from tdmckp_core.charts.timeline import timeline_figure
from tdmckp_core.formatting import count_of
from tdmckp_core.model.plan import Plan

_MOST_BUDGETS_DRAWN, _MOST_LIMITS_DRAWN = 4, 4
_MOST_WITHOUT_SEARCH = 30
_TALLEST, _SCROLLING_HEIGHT = 600, 480
_OPENED, _FOUND = "schedule_open_group", "schedule_found_project"
_ALT = "When each project takes place"


def schedule(plan: Plan, by: str | None) -> None:
    """`by` is the column that gives a calendar's bars their colours, and their groups where they are many."""
    show = partial(chart.show, key="schedule", alt=_ALT, toolbar=False)
    if not plan.problem.periods:
        figure = timeline_figure(plan)
        with st.container(
            height=_SCROLLING_HEIGHT if figure.layout.height > _TALLEST else "content", border=False
        ):
            show(figure)
        return
    found = _search(plan) if len(plan.runs) > _MOST_WITHOUT_SEARCH else ""
    opened = st.session_state.get(_OPENED, "" if found else CHANGED)
    inputs = plan, plan.problem.source, by, opened, found
    figure = kept("schedule", inputs, lambda: gantt_figure(plan, by, outline(plan, by, opened, found), found))
    if figure.layout.height <= _TALLEST:
        show(figure, on_pick=_open)
    else:
        head, body = head_and_body(figure)
        with st.container(height=_SCROLLING_HEIGHT, border=False, gap=None, key="scrolling_chart"):
            show(head, key="schedule_head", alt="The schedule's periods and legend")
            show(body, on_pick=_open)
    if plan.problem.adopted:
        st.caption("An outline is where a project stood in the adopted plan.")
    if len(plan.runs) > MOST_PROJECT_ROWS:
        st.caption("Each number counts the projects under way. Click one to open or close its group.")


def _search(plan: Plan) -> str:
    names = plan.problem.project_names
    funded = {names[project] for project in plan.runs_of}
    found = name if (name := st.session_state.get(_FOUND)) in names else None
    st.selectbox(
        "Find a project",
        names,
        index=None,
        placeholder="Find a project",
        label_visibility="collapsed",
        **bound(_FOUND, found, lambda _: st.session_state.pop(_OPENED, None)),
    )
    if found is not None and found not in funded:
        st.caption("This plan leaves it out.")
    return found or ""


def _open(pick: chart.Gesture) -> None:
    group = "" if pick.point == st.session_state.get(_OPENED, CHANGED) else pick.point
    st.session_state.update({_OPENED: group, _FOUND: None})


def by_period(plan: Plan, by: str | None, key: str) -> None:
    """With a calendar: the budgets, and then the tightest of the other limits by period."""
    for k, budget in enumerate(plan.problem.budgets[:_MOST_BUDGETS_DRAWN]):
        alt = f"Use of {budget.column} in each period, against its limit"
        chart.show(use_figure(plan, k, by), f"{key}_{k}", alt=alt, toolbar=False)
    uses = limit_uses(plan)
    for k, use in enumerate(uses[:_MOST_LIMITS_DRAWN]):
        chart.show(limit_figure(plan, use), f"{key}_limit_{k}", alt=f"{use.name}, by period", toolbar=False)
    if rest := uses[_MOST_LIMITS_DRAWN:]:
        st.caption(
            f"The workbook on Present has {count_of(len(rest), 'more limit')} by period, with more room."
        )
