"""The selected plan: its values, its timeline, its runs and its alternatives."""

from __future__ import annotations

from typing import Literal

import streamlit as st

from pages.ui.explore import shortlist
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound_option
from pages.ui.widgets.tables import show_table
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.view import FrontView, Located, tied_plans
from tdmckp_core.analysis.filters import passing
from tdmckp_core.analysis.frames import runs_frame
from tdmckp_core.charts.timeline import timeline_figure
from tdmckp_core.formatting import count_of, full_number, short_number
from tdmckp_core.model.plan import Plan, value_plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import MAX_ALTERNATIVES
from tdmckp_core.model.wording import names_of, plan_text, spending_text

_LONGEST_TITLE = 180


def card(view: FrontView, selected: Located, note: str) -> None:
    problem = view.problem
    schedule = value_plan(problem, selected.sequence)
    with st.container(border=True, gap="xsmall", key="selected_plan"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(note + (" :blue-badge[New]" if view.new[selected.row] else ""))
            shortlist.pin_button(names_of(problem, selected.sequence))
        st.markdown(f"#### {plain(plan_text(problem, selected.sequence), _LONGEST_TITLE)}", anchors=False)
        _figures(problem, schedule)
        if schedule.runs:
            alt = "When each run of the selected plan takes place"
            chart.show(timeline_figure(problem, schedule), "timeline", alt=alt, toolbar=False)
        else:
            st.caption(
                "This plan starts no project. It is here because no other plan beats it in every criterion."
            )
        if not jobs.searching():
            _alternatives(view, selected)
        if schedule.runs:
            height: int | Literal["content"] = "content" if len(schedule.runs) <= 12 else 380
            alt = "What each run costs, and what it yields at its start time"
            long_names = max(map(len, names_of(problem, selected.sequence))) > 24
            columns = {"Project": st.column_config.TextColumn(width=170 if long_names else None)}
            frame = runs_frame(problem, schedule)
            show_table(frame, "runs", row_height=28, height=height, column_config=columns, alt=alt)


def _figures(problem: Problem, schedule: Plan) -> None:
    with st.container(horizontal=True, gap="medium", key="plan_figures"):
        for criterion, value in zip(problem.criteria, schedule.values, strict=True):
            st.metric(plain(criterion.name, 24), plain(short_number(value, criterion.unit)), width="content")
    st.caption(plain(f"Spent: {spending_text(problem, schedule.spent)}"))


def _alternatives(view: FrontView, selected: Located) -> None:
    problem, tied = view.problem, tied_plans(view.result, selected.row)
    cut_off = bool(view.result.alternatives.truncated[selected.row])
    if len(tied) == 1:
        if view.result.status == "exact" and not cut_off:
            st.caption("No alternatives: no other plan has the very same values.")
        return
    passes = passing(view.filters, problem, tied).tolist()
    labels = {
        tied.sequence(way): f"{plan_text(problem, tied.sequence(way))} · spends {full_number(spent)}"
        for way, spent in enumerate(tied.spent[:, 0].tolist())
        if passes[way]
    }
    labels.setdefault(selected.sequence, plan_text(problem, selected.sequence))
    st.selectbox(
        f"{count_of(len(tied) - 1, 'alternative')}{' or more' * cut_off} with the very same values",
        format_func=labels.__getitem__,
        help="Other plans that tie with this one in every criterion, cheapest first. Choose one to see it.",
        **bound_option(
            "alternative",
            list(labels),
            selected.sequence,
            lambda way: session.update(selected=names_of(problem, way)),
        ),
    )
    if hidden := passes.count(False):
        st.caption(f"The filters hide {hidden} of them.")
    if cut_off:
        st.caption(f"There are more; the list was cut off at {MAX_ALTERNATIVES}.")
